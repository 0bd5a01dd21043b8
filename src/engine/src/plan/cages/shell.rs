//! The cage itself: six grilles of square bars, and a plate with raised letters on the lid.

use super::font;
use crate::geometry::{Bounds, Mesh, Vec3};
use crate::model::PackError;

/// All in mm.
const THINNEST_SLIT: f64 = 0.3;
const PIXEL: f64 = 0.6;
/// Pixels overlap their neighbours, so that none meet along an edge alone.
const BLEED: f64 = 0.2;
const RELIEF: f64 = 0.6;
/// The least room between the parts and the bars, so that they do not fuse at a gap of zero.
const LEAST_PLAY: f64 = 0.5;
const LONGEST_LABEL: usize = 10;
/// Bars along one side. More would make a mesh of millions of triangles.
const MOST_BARS: f64 = 250.;

pub(super) struct Shell {
    /// The base on which the parts are packed.
    pub floor: [f64; 2],
    bar: f64,
    opening: f64,
    play: f64,
}

impl Shell {
    /// A floor this deep leaves openings beside the label's plate.
    pub const NARROWEST: f64 = 12.;

    pub fn new(bar: f64, opening: f64, gap: f64) -> Self {
        Self { floor: [0.; 2], bar, opening, play: gap.max(LEAST_PLAY) + 0.01 }
    }

    pub fn check_bars(&self, height: f64, label: &str) -> Result<(), PackError> {
        let longest = height.max(self.floor[0]).max(self.floor[1]);
        if longest / (self.bar + self.opening) <= MOST_BARS {
            return Ok(());
        }
        Err(PackError::Conflict(format!(
            "the cage `{label}` would have over {MOST_BARS} bars along one side; \
             give it thicker bars, wider openings or a smaller size"
        )))
    }

    /// From the cage's corner to the corner of the parts' room.
    pub fn inset(&self) -> f64 {
        self.bar + self.play
    }

    /// How much larger the cage is than the parts' room.
    pub fn walls(&self) -> Vec3 {
        Vec3::splat(2. * self.inset()) + Vec3::Z * RELIEF
    }

    /// The width of floor over which a label and a one-digit number can be written.
    pub fn width_for(&self, label: &str) -> f64 {
        (label.chars().count().min(LONGEST_LABEL) + 2) as f64 * font::ADVANCE as f64 * PIXEL
    }

    pub fn mesh(&self, height: f64, label: &str, number: usize) -> Mesh {
        let size = Vec3::new(self.floor[0], self.floor[1], height) + 2. * self.inset();
        let bars = size.to_array().map(|length| self.bars_across(length));
        let mut boxes = Vec::new();
        for along in 0..3 {
            let (u, v) = ((along + 1) % 3, (along + 2) % 3);
            let is_outer = |axis: usize, index: usize| index == 0 || index + 1 == bars[axis].len();
            for (i, j) in (0..bars[u].len()).flat_map(|i| (0..bars[v].len()).map(move |j| (i, j))) {
                if is_outer(u, i) || is_outer(v, j) {
                    let (mut min, mut max) = ([0.; 3], size.to_array());
                    ([min[u], max[u]], [min[v], max[v]]) = (bars[u][i], bars[v][j]);
                    boxes.push(Bounds { min, max });
                }
            }
        }
        boxes.extend(self.label(size, &bars[1], label, number));
        Mesh::from_many_boxes(&boxes).expect("a cage has bars")
    }

    /// Where each bar starts and ends, evenly spaced from wall to wall. Where whole bars would
    /// leave only slits, the inner ones change their thickness, so no opening is ever too wide.
    fn bars_across(&self, length: f64) -> Vec<[f64; 2]> {
        let free = length - 2. * self.bar;
        let mut openings = ((free + self.bar) / (self.bar + self.opening)).ceil();
        let mut opening = (free - (openings - 1.) * self.bar) / openings;
        if opening <= THINNEST_SLIT && openings > 1. {
            openings = (openings - 1.).max(2.);
            opening = self.opening.min(free / (openings + 1.));
        }
        let inner_bar = (free - openings * opening) / (openings - 1.);
        let inner = (1..openings as u32).map(|index| {
            let end = self.bar + f64::from(index) * (opening + inner_bar);
            [end - inner_bar, end]
        });
        [[0., self.bar]].into_iter().chain(inner).chain([[length - self.bar, length]]).collect()
    }

    /// The plate, from the lid's near edge to a bar, and as much of the text as it has room for.
    fn label(&self, size: Vec3, bars: &[[f64; 2]], label: &str, number: usize) -> Vec<Bounds> {
        let needed = 2. * self.bar + font::HEIGHT as f64 * PIXEL;
        let depth = bars.iter().map(|bar| bar[1]).find(|&end| end >= needed).unwrap_or(size.y);
        let plate = Bounds { min: [0., 0., size.z - self.bar], max: [size.x, depth, size.z] };
        let room = if depth >= needed {
            (size.x - 2. * self.bar) / PIXEL / font::ADVANCE as f64
        } else {
            0.
        };
        let number = format!(" {number}");
        let letters = (room as usize).saturating_sub(number.len()).min(LONGEST_LABEL);
        let text: String =
            label.chars().take(letters).chain(number.chars()).take(room as usize).collect();
        let pixel = |[column, row]: [usize; 2]| {
            let [x, y] = [column, row].map(|index| self.bar + index as f64 * PIXEL);
            Bounds {
                min: [x, y, size.z],
                max: [x + PIXEL + BLEED, y + PIXEL + BLEED, size.z + RELIEF],
            }
        };
        font::pixels(&text).map(pixel).chain([plate]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_opening_is_wider_than_asked_at_any_length() {
        for (bar, opening) in [(1.5, 1.), (1.5, 8.), (5., 1.), (0.5, 0.5)] {
            let shell = Shell::new(bar, opening, 0.);
            for step in 1..900 {
                let bars = shell.bars_across(2. * shell.inset() + f64::from(step) * 0.07);
                assert!(bars.iter().all(|[start, end]| start < end));
                let mut openings = bars.windows(2).map(|pair| pair[1][0] - pair[0][1]);
                assert!(openings.all(|it| it > 0.29 && it <= opening + 1e-9), "{bars:?}");
            }
        }
    }
}
