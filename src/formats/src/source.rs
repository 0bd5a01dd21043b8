//! What the reader of each format is told, and what it gives.

use crate::Units;
use voxnest_engine::Part;

/// How to read files that leave it open. An order or a job can say so for each file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    /// Takes a folder's drawings even if it also holds meshes.
    pub prefer_drawings: bool,
}

/// What one file holds.
#[derive(Default)]
pub(crate) struct Source {
    pub parts: Vec<Part>,
    pub warnings: Vec<String>,
    /// The unit that the sizes suggest, where none was stated and millimetres look wrong.
    pub suspected_units: Option<Units>,
    /// The width of a benchmark instance's strip.
    pub strip: Option<f64>,
}
