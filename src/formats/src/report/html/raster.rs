//! A small depth-buffer rasteriser, for the reports and the app. Its pictures have a palette, which keeps the PNG small.

use base64::Engine;
use voxnest_engine::{Mesh, Transform};

const COLOURS: [[u8; 3]; 12] = [
    [86, 156, 230],
    [245, 166, 72],
    [88, 194, 160],
    [235, 118, 118],
    [166, 140, 226],
    [232, 205, 88],
    [96, 198, 220],
    [232, 142, 192],
    [150, 200, 98],
    [200, 154, 120],
    [128, 142, 226],
    [160, 176, 192],
];
/// Of each colour; the darkest is for edges.
const SHADES: u8 = 16;
const BRIGHTEST: f64 = 1.1;
const EMPTY: u32 = u32::MAX;

/// A parallel view, fitted to a picture. In it X is to the right, Y down and Z toward the eye.
#[derive(Clone, Copy)]
pub(super) struct Camera {
    turn: Transform,
    scale: f64,
    corner: [f64; 2],
    pub size: [usize; 2],
}

impl Camera {
    /// Looks along Z after `turn`, at a picture just large enough for the points.
    pub fn fit(turn: Transform, points: impl Iterator<Item = [f64; 3]>, most: [f64; 2]) -> Self {
        const BORDER: f64 = 3.;
        let seen = voxnest_engine::Bounds::around(points.map(|point| turn.apply(point)));
        let [width, height, _] = seen.size();
        let scale = ((most[0] - 2. * BORDER) / width).min((most[1] - 2. * BORDER) / height);
        let size =
            [width, height].map(|side| ((side * scale + 2. * BORDER).round() as usize).max(1));
        let corner = [seen.min[0] * scale - BORDER, seen.max[1] * scale + BORDER];
        Self { turn, scale, corner, size }
    }

    pub fn project(&self, point: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = self.turn.apply(point).map(|value| value * self.scale);
        [x - self.corner[0], self.corner[1] - y, z]
    }
}

#[derive(Clone, Copy)]
struct Pixel {
    depth: f32,
    object: u32,
    /// An index into the palette, where 0 is transparent.
    ink: u8,
}

pub(super) struct Canvas {
    pub camera: Camera,
    pixels: Vec<Pixel>,
}

impl Canvas {
    pub fn new(camera: Camera) -> Self {
        let blank = Pixel { depth: f32::MIN, object: EMPTY, ink: 0 };
        Self { camera, pixels: vec![blank; camera.size[0] * camera.size[1]] }
    }

    /// Draws both sides of each triangle, since meshes need not be closed.
    pub fn draw(&mut self, mesh: &Mesh, at: &Transform, object: usize, colour: usize) {
        let project = |vertex: &[f32; 3]| self.camera.project(at.apply(vertex.map(f64::from)));
        let points: Vec<[f64; 3]> = mesh.vertices().iter().map(project).collect();
        let darkest = 1 + (colour % COLOURS.len()) as u8 * SHADES;
        for &[a, b, c] in mesh.triangles() {
            let corners = [points[a as usize], points[b as usize], points[c as usize]];
            self.triangle(corners, object as u32, darkest);
        }
    }

    fn triangle(&mut self, [a, b, c]: [[f64; 3]; 3], object: u32, darkest: u8) {
        // Pixel centres are at whole coordinates.
        let span = |i: usize| {
            let end = (a[i].max(b[i]).max(c[i]) + 1.) as usize;
            (a[i].min(b[i]).min(c[i]) + 0.999_999) as usize..end.min(self.camera.size[i])
        };
        let (columns, rows) = (span(0), span(1));
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let (u, v) =
            ([b[0] - a[0], b[1] - a[1], b[2] - a[2]], [c[0] - a[0], c[1] - a[1], c[2] - a[2]]);
        let [nx, ny, nz] =
            [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
        if nz.abs() < 1e-12 {
            return;
        }
        let lit = (-0.3 * nx - 0.55 * ny + 0.78 * nz) * nz.signum()
            / (nx * nx + ny * ny + nz * nz).sqrt();
        let ink = darkest + 1 + (lit.max(0.) * f64::from(SHADES - 2)).round() as u8;
        for y in rows {
            for x in columns.clone() {
                let (dx, dy) = (x as f64 - a[0], y as f64 - a[1]);
                let (s, t) = ((dx * v[1] - dy * v[0]) / nz, (u[0] * dy - u[1] * dx) / nz);
                if s >= -1e-9 && t >= -1e-9 && s + t <= 1. + 1e-9 {
                    let depth = (a[2] + s * u[2] + t * v[2]) as f32;
                    let pixel = &mut self.pixels[y * self.camera.size[0] + x];
                    if depth > pixel.depth {
                        *pixel = Pixel { depth, object, ink };
                    }
                }
            }
        }
    }

    /// Whether a pixel is on the rim of an object, or of a step in it.
    fn is_edge(&self, index: usize) -> bool {
        let here = self.pixels[index];
        [1, self.camera.size[0]].into_iter().any(|step| {
            let before = index.checked_sub(step).map(|index| &self.pixels[index]);
            let (Some(a), Some(b)) = (before, self.pixels.get(index + step)) else { return true };
            let hides = |other: &Pixel| other.object != here.object && other.depth <= here.depth;
            hides(a) || hides(b) || 2. * here.depth - a.depth - b.depth > 5.
        })
    }

    /// For each of the objects, the visible pixel that is farthest from its rim, and how far.
    pub fn label_spots(&self, objects: usize) -> Vec<([usize; 2], usize)> {
        let (width, count) = (self.camera.size[0], self.pixels.len());
        let mut room = vec![0; count];
        let mut spots = vec![([0, 0], 0); objects];
        let inner = width + 1..count.saturating_sub(width + 1);
        let through = |room: &[usize], from: usize, to: usize| {
            if self.pixels[from].object == self.pixels[to].object { room[from] + 1 } else { 1 }
        };
        let steps = [1, width - 1, width, width + 1];
        for i in inner.clone() {
            room[i] = steps.iter().map(|step| through(&room, i - step, i)).min().unwrap_or(0);
        }
        for i in inner.rev() {
            room[i] =
                steps.iter().map(|step| through(&room, i + step, i)).fold(room[i], usize::min);
            match spots.get_mut(self.pixels[i].object as usize) {
                Some(spot) if room[i] > spot.1 => *spot = ([i % width, i / width], room[i]),
                _ => {}
            }
        }
        spots
    }

    /// What is drawn on, in the scene's units.
    pub fn covered_area(&self) -> f64 {
        let covered = self.pixels.iter().filter(|pixel| pixel.ink > 0).count();
        covered as f64 / self.camera.scale.powi(2)
    }

    /// Row by row from the top; 0 where nothing is drawn.
    pub fn to_greys(&self) -> Vec<u8> {
        let grey = |ink: u8| if ink == 0 { 0 } else { (brightness(ink) / BRIGHTEST * 255.) as u8 };
        self.inks().into_iter().map(grey).collect()
    }

    /// With the edges darkened.
    fn inks(&self) -> Vec<u8> {
        let ink = |(index, pixel): (usize, &Pixel)| match pixel.ink {
            ink if ink > 0 && self.is_edge(index) => ink - (ink - 1) % SHADES,
            ink => ink,
        };
        self.pixels.iter().enumerate().map(ink).collect()
    }

    /// The picture as a PNG in a `data:` address.
    pub fn to_address(&self) -> String {
        let mut inks = self.inks();
        // Only the colours in use are stored: a thumbnail has one.
        let (mut palette, mut slots) = (vec![255; 3], [0; 256]);
        for ink in inks.iter_mut().filter(|ink| **ink > 0) {
            let slot = &mut slots[usize::from(*ink)];
            if *slot == 0 {
                *slot = (palette.len() / 3) as u8;
                palette.extend(colour(*ink));
            }
            *ink = *slot;
        }
        let mut bytes = Vec::new();
        let [width, height] = self.camera.size.map(|side| side as u32);
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_filter(png::Filter::NoFilter);
        encoder.set_palette(palette);
        encoder.set_trns(vec![0]);
        let written = encoder.write_header().and_then(|mut png| png.write_image_data(&inks));
        written.expect("a picture of the stated size is written to memory");
        format!("data:image/png;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
    }
}

fn brightness(ink: u8) -> f64 {
    match (ink - 1) % SHADES {
        0 => 0.36,
        shade => 0.52 + (BRIGHTEST - 0.52) * f64::from(shade) / f64::from(SHADES - 1),
    }
}

fn colour(ink: u8) -> [u8; 3] {
    COLOURS[usize::from((ink - 1) / SHADES)].map(|value| (f64::from(value) * brightness(ink)) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxnest_engine::samples::cuboid;

    #[test]
    fn the_nearer_object_hides_the_farther_whichever_is_drawn_first() {
        let corners = [[0.; 3], [40., 20., 0.]];
        let camera = Camera::fit(Transform::IDENTITY, corners.into_iter(), [46., 46.]);
        assert_eq!(camera.size, [46, 26]);
        let objects = [([40., 20., 1.], [0.; 3]), ([10., 10., 1.], [0., 10., 5.])];
        for order in [[0, 1], [1, 0]] {
            let mut canvas = Canvas::new(camera);
            for i in order {
                canvas.draw(&cuboid(objects[i].0), &Transform::translation(objects[i].1), i, i);
            }
            let seen = |x: usize, y: usize| canvas.pixels[y * 46 + x].object;
            assert_eq!([seen(8, 8), seen(8, 18), seen(30, 8), seen(1, 1)], [1, 0, 0, EMPTY]);
            assert_eq!(canvas.label_spots(2)[1].0, [8, 8]);
        }
    }
}
