//! What the reader of each format is told, and what it gives.

use crate::Units;
use std::sync::OnceLock;
use voxnest_engine::{Part, Warning};

const USUAL_TOLERANCE_MICRONS: u32 = 50;

static SET_UP_LISTENER: OnceLock<fn(&str)> = OnceLock::new();

/// How to read files that leave it open. An order or a job can say so for each file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ReadOptions {
    /// Makes each separate body of an STL or OBJ file a part.
    pub split: bool,
    /// The unit of STL, OBJ and DXF files, and of an SVG file's pixels. `None` is what the file
    /// states, or else millimetres, with a warning where that looks wrong.
    pub units: Option<Units>,
    /// Scales each file that would get that warning by the unit that it seems to be drawn in.
    pub fix_units: bool,
    /// Reads `clip_x4.stl` as four copies, unless an order or a job gives its quantity.
    pub quantities_in_names: bool,
    /// Gives `[a]_clip.stl` the colour `accent`, unless an order or a job gives its colour.
    pub colours_in_names: bool,
    /// Takes a folder's drawings even if it also holds meshes.
    pub prefer_drawings: bool,
    /// Takes a folder's whole tree.
    pub recursive: bool,
    /// Makes the items of a 3MF, or the solids of a STEP file, one rigid part.
    pub join: bool,
    /// How far the mesh of a STEP solid may lie from it, in µm. `None` is 50.
    pub tolerance_microns: Option<u32>,
    /// Reads only these layers of a drawing, unless it is empty.
    pub layers: Vec<String>,
    /// Leaves these layers of a drawing out.
    pub skip_layers: Vec<String>,
}

impl ReadOptions {
    /// Has `listener` told of the STEP reader's set-up, which happens once and takes a while.
    /// A program has one listener; later ones are ignored.
    #[doc(hidden)]
    pub fn report_set_up_to(listener: fn(&str)) {
        SET_UP_LISTENER.get_or_init(|| listener);
    }

    /// In mm.
    pub(crate) fn tolerance(&self) -> f64 {
        f64::from(self.tolerance_microns.unwrap_or(USUAL_TOLERANCE_MICRONS).max(1)) / 1000.
    }
}

#[cfg(feature = "step")]
pub(crate) fn report_set_up(news: &str) {
    if let Some(listener) = SET_UP_LISTENER.get() {
        listener(news);
    }
}

/// What one file holds.
#[derive(Default)]
pub(crate) struct Source {
    pub parts: Vec<Part>,
    pub warnings: Vec<Warning>,
    /// The unit that the sizes suggest, where the stated or assumed one looks wrong.
    pub suspected_units: Option<Units>,
    /// The width of a benchmark instance's strip.
    pub strip: Option<f64>,
}
