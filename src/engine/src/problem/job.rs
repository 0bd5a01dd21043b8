//! What to pack, where, and under which rules.

use crate::{Part, Placement, Rotations, Volume};

/// How parts share the volume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// In three dimensions, as low as possible.
    #[default]
    Stack,
    /// Upright on the bed, with no part over another.
    Plate,
    /// Flat parts on stock, using the least length along X. The volume's height is ignored.
    Sheet,
}

/// Parts, a volume, and the rules that a build must keep. Lengths are in millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The distinct parts.
    pub parts: Vec<Part>,
    /// The space of one build.
    pub volume: Volume,
    /// The least distance between two parts' surfaces.
    pub gap: f64,
    /// The least distance to the side walls.
    pub margin: f64,
    /// Stack, plate or sheet.
    pub mode: Mode,
    /// For parts with no rule of their own. `None` is 24 in a stack, and the turns about Z otherwise.
    pub rotations: Option<Rotations>,
    /// Accepts builds whose parts are linked or trapped.
    pub allow_interlock: bool,
    /// The most builds to fill.
    pub max_builds: Option<usize>,
    /// The cap on a build's density, as a fraction.
    pub max_density: Option<f64>,
    /// The cap on the melted area of any layer, in mm².
    pub max_layer_area: Option<f64>,
    /// Copies that stay where they are in the first build. They count toward their parts' quantities.
    pub pins: Vec<Placement>,
}

impl Job {
    /// A stack with a gap of 2 mm and no margin.
    pub fn new(parts: Vec<Part>, volume: Volume) -> Self {
        Self {
            parts,
            volume,
            gap: 2.,
            margin: 0.,
            mode: Mode::Stack,
            rotations: None,
            allow_interlock: false,
            max_builds: None,
            max_density: None,
            max_layer_area: None,
            pins: Vec::new(),
        }
    }
}
