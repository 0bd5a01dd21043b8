//! Pictures of builds and parts: rasterised meshes, with the volume and the labels in SVG.

use super::raster::{Camera, Canvas};
use crate::report::picks::Pick;
use maud::{Markup, html};
use std::f64::consts::TAU;
use voxnest_engine::{Bed, Bounds, Build, Job, Mesh, Mode, Part, Transform};

/// Pictures have twice the pixels that they are shown with, which smooths their edges.
const THUMBNAIL: [f64; 2] = [88.; 2];
const SHADOW: [f64; 2] = [512.; 2];
const STACK: [f64; 2] = [1000., 920.];
const FLAT: [f64; 2] = [1900., 960.];

/// From the front right, and above.
fn oblique() -> Transform {
    Transform::rotation([0., 0., -32.]).then(&Transform::rotation([-62., 0., 0.]))
}

/// Draws one mesh, as large as fits.
fn alone(mesh: &Mesh, pose: &Transform, view: (Transform, [f64; 2]), colour: usize) -> Canvas {
    let points = mesh.vertices().iter().map(|vertex| pose.apply(vertex.map(f64::from)));
    let mut canvas = Canvas::new(Camera::fit(view.0, points, view.1));
    canvas.draw(mesh, pose, 0, colour);
    canvas
}

/// A part in the pose that its file gives it.
pub(super) fn thumbnail(part: &Part, colour: usize, is_flat: bool) -> Canvas {
    let turn = if is_flat { Transform::IDENTITY } else { oblique() };
    alone(&part.mesh, &part.frame, (turn, THUMBNAIL), colour)
}

/// The reports' small picture of a part, in grey so that it can be tinted.
pub struct Thumbnail {
    /// Its width and height in pixels.
    pub size: [usize; 2],
    /// Row by row from the top; 0 is the background.
    pub greys: Vec<u8>,
}

impl Thumbnail {
    /// In the pose that its file gives it.
    pub fn of(part: &Part) -> Self {
        let canvas = thumbnail(part, 0, part.outline.is_some());
        Self { size: canvas.camera.size, greys: canvas.to_greys() }
    }
}

/// The area in mm² that a mesh covers, seen from above, to about 1 %.
pub(in crate::report) fn shadow_area(mesh: &Mesh, pose: &Transform) -> f64 {
    // Askew, so that no straight side runs along the pixels' centres.
    let view = (Transform::rotation([0., 0., 20.]), SHADOW);
    alone(mesh, pose, view, 0).covered_area()
}

/// A stack at an angle; a plate or a sheet from above, with the pick list's numbers on the parts.
pub(super) fn build(job: &Job, build: &Build, picks: &[Pick]) -> Markup {
    let is_stack = job.mode() == Mode::Stack;
    let height = build.height(job);
    let floor = floor(job, height);
    let rim: Vec<[f64; 3]> = floor.iter().map(|&[x, y, _]| [x, y, height]).collect();
    let camera = match is_stack {
        true => Camera::fit(oblique(), floor.iter().chain(&rim).copied(), STACK),
        false => Camera::fit(Transform::IDENTITY, floor.iter().copied(), FLAT),
    };
    let mut canvas = Canvas::new(camera);
    for (object, copy) in build.placements.iter().enumerate() {
        canvas.draw(&job.parts[copy.part].mesh, &copy.transform, object, copy.part);
    }
    let polygon = |class: &str, points: &[[f64; 3]]| {
        let points = points.iter().map(|&point| camera.project(point));
        let points: Vec<String> = points.map(|[x, y, _]| format!("{x:.1},{y:.1}")).collect();
        html! { polygon class=(class) points=(points.join(" ")) {} }
    };
    let [width, tall] = camera.size;
    html! {
        svg.scene viewBox={ "0 0 " (width) " " (tall) } width=(width / 2)
            role="img" aria-label="The packed parts" {
            (polygon("floor", &floor))
            @for &Bounds { min: [left, front, z], max: [right, back, _] } in &job.machine.volume.keep_out {
                @let corners = [[left, front], [right, front], [right, back], [left, back]];
                (polygon("keep-out", &corners.map(|[x, y]| [x, y, z.clamp(0., height)])))
            }
            @if is_stack {
                (polygon("wire", &rim))
                @for i in (0..floor.len()).step_by(floor.len() / 4) {
                    (polygon("wire", &[floor[i], rim[i]]))
                }
            }
            image width=(width) height=(tall) href=(canvas.to_address()) {}
            @if !is_stack {
                @let spots = canvas.label_spots(build.placements.len());
                @for pick in picks {
                    @if let ([x, y], 6..) = spots[pick.placement] {
                        text x=(x) y=(y) { (pick.step) }
                    }
                }
            }
        }
    }
}

/// The bed's corners; a strip ends at `length`.
fn floor(job: &Job, length: f64) -> Vec<[f64; 3]> {
    let [x, y, _] = job.machine.volume.size();
    if let Bed::Round { .. } = job.machine.volume.bed {
        let around = (0..96).map(|i| (f64::from(i) / 96. * TAU).sin_cos());
        return around.map(|(sin, cos)| [x / 2. * (1. + cos), y / 2. * (1. + sin), 0.]).collect();
    }
    let x = if x.is_finite() { x } else { length };
    vec![[0., 0., 0.], [x, 0., 0.], [x, y, 0.], [0., y, 0.]]
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;
    use voxnest_engine::samples::cuboid;

    #[test]
    fn a_box_shows_three_sides_and_their_edges() {
        let greys = Thumbnail::of(&Part::new("", cuboid([0.2, 0.1, 0.1]))).greys;
        assert_eq!(greys.into_iter().filter(|grey| *grey > 0).collect::<HashSet<_>>().len(), 4);
    }

    #[test]
    fn a_shadow_leaves_out_the_holes() {
        let square = |low: f64, high: f64| vec![[low, low], [high, low], [high, high], [low, high]];
        let frame = Mesh::prism(&[square(0., 50.), square(10., 40.)], 3.).unwrap();
        for (degrees, area) in [(0., 1600.), (90., 150.)] {
            let found = shadow_area(&frame, &Transform::rotation([degrees, 0., 0.]));
            assert!((found / area - 1.).abs() < 0.01, "{found}");
        }
    }
}
