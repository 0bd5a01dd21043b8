//! The cage itself: six grilles of square bars, and a plate with raised letters on the lid.

use super::font;
use crate::geometry::{Bounds, Mesh, Vec3};

/// All in mm.
const BAR: f64 = 1.5;
const OPENINGS: std::ops::RangeInclusive<f64> = 1.0..=8.0;
const PIXEL: f64 = 0.6;
/// Pixels overlap their neighbours, so that none meet along an edge alone.
const BLEED: f64 = 0.2;
const RELIEF: f64 = 0.6;
/// The least room between the parts and the bars, so that they do not fuse at a gap of zero.
const LEAST_PLAY: f64 = 0.5;
const LONGEST_LABEL: usize = 10;

pub(super) struct Shell {
    /// The base on which the parts are packed.
    pub floor: [f64; 2],
    opening: f64,
    play: f64,
}

impl Shell {
    /// A floor this deep leaves openings beside the label's plate.
    pub const NARROWEST: f64 = 12.;

    /// The design for parts at least `width` wide; `None` if the openings would keep powder in.
    pub fn holding(width: f64, gap: f64) -> Option<Self> {
        let opening = (width / 2.).min(*OPENINGS.end());
        OPENINGS.contains(&opening).then_some(Self {
            floor: [0.; 2],
            opening,
            play: gap.max(LEAST_PLAY) + 0.01,
        })
    }

    /// From the cage's corner to the corner of the parts' room.
    pub fn inset(&self) -> f64 {
        BAR + self.play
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

    /// Where each bar starts and ends, evenly spaced from wall to wall.
    fn bars_across(&self, length: f64) -> Vec<[f64; 2]> {
        let spans = ((length - BAR) / (BAR + self.opening)).ceil();
        let spans = if (length - BAR) / spans > BAR + 0.3 { spans } else { (spans - 1.).max(1.) };
        let bar = |index: u32| {
            let start = (length - BAR) * f64::from(index) / spans;
            if f64::from(index) == spans { [length - BAR, length] } else { [start, start + BAR] }
        };
        (0..=spans as u32).map(bar).collect()
    }

    /// The plate, from the lid's near edge to a bar, and as much of the text as it has room for.
    fn label(&self, size: Vec3, bars: &[[f64; 2]], label: &str, number: usize) -> Vec<Bounds> {
        let needed = 2. * BAR + font::HEIGHT as f64 * PIXEL;
        let depth = bars.iter().map(|bar| bar[1]).find(|&end| end >= needed).unwrap_or(size.y);
        let plate = Bounds { min: [0., 0., size.z - BAR], max: [size.x, depth, size.z] };
        let room =
            if depth >= needed { (size.x - 2. * BAR) / PIXEL / font::ADVANCE as f64 } else { 0. };
        let number = format!(" {number}");
        let letters = (room as usize).saturating_sub(number.len()).min(LONGEST_LABEL);
        let text: String =
            label.chars().take(letters).chain(number.chars()).take(room as usize).collect();
        let pixel = |[column, row]: [usize; 2]| {
            let [x, y] = [column, row].map(|index| BAR + index as f64 * PIXEL);
            Bounds {
                min: [x, y, size.z],
                max: [x + PIXEL + BLEED, y + PIXEL + BLEED, size.z + RELIEF],
            }
        };
        font::pixels(&text).map(pixel).chain([plate]).collect()
    }
}
