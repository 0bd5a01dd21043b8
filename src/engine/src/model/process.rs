//! How a machine makes parts, and the rules that only that process has. Lengths are in mm.

use crate::geometry::Bounds;

/// A process with its rules. A rule of another process, such as a brim on a powder build, cannot
/// be stated.
#[derive(Clone, Debug, PartialEq)]
pub enum Process {
    /// Parts lie in a bed of powder, stacked in three dimensions.
    Powder(PowderRules),
    /// Parts of filament or resin stand on a plate, with no part over another.
    Plate(Box<PlateRules>),
    /// Flat parts are cut from stock, using the least length along X.
    Sheet,
}

/// A [`Process`] without its rules, as `--mode` names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Mode {
    #[default]
    Stack,
    Plate,
    Sheet,
}

/// The rules of a powder build.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PowderRules {
    /// The least distance to the floor.
    pub floor_clearance: Option<f64>,
    /// The cap on a build's density, as a fraction.
    pub max_density: Option<f64>,
    /// No flat face over 2,000 mm² lies within this many degrees of level.
    pub tilt: Option<f64>,
    /// The thickness of the cages' bars. `None` is 1.5.
    pub cage_bar: Option<f64>,
    /// The widest opening in a cage. `None` chooses it from the parts.
    pub cage_opening: Option<f64>,
    /// The longest side of a cage's inside, unless one part needs more. `None` is 60.
    pub cage_size: Option<f64>,
}

/// The rules of a filament or resin plate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlateRules {
    /// Puts each part on its best face before it is packed.
    pub lay_flat: bool,
    /// How far the skirt extends beyond all that it surrounds.
    pub skirt: Option<f64>,
    /// How far a brim or a raft extends beyond a part's first layer.
    pub brim: Option<f64>,
    /// How far supports extend beyond a part's overhangs.
    pub supports: Option<f64>,
    /// The brim lies around and under each part's whole convex outline, as a resin pad does.
    pub convex: bool,
    /// How far a raft, or a pad and its supports, raise the parts.
    pub lift: Option<f64>,
    /// The room of a wipe or prime tower on each plate.
    pub tower: Option<Bounds>,
    /// Where the printer purges its nozzle on each plate.
    pub purge_line: Option<Bounds>,
    /// Only the margin counts at the walls: a skirt, a brim or supports may leave the bed, and
    /// parts may lie on the purge line.
    pub margin_only: bool,
    /// The pins lie where a slicer's user put them. The room for skirt, brims, supports, tower and
    /// purge line is an estimate, so pins that lack it get only a warning.
    pub trust_pins: bool,
    /// The objects of a plate are printed one at a time.
    pub sequential: bool,
    /// How far their convex outlines must then be apart.
    pub head_clearance: Option<f64>,
    /// How tall all but the last of them may be.
    pub gantry_height: Option<f64>,
    /// The cap on a plate's estimated time.
    pub max_hours: Option<f64>,
    /// The cap on a plate's estimated mass.
    pub max_grams: Option<f64>,
    /// The filaments that a slicer's project gives each part are its colour.
    pub by_filament: bool,
}

impl Process {
    /// The process of this mode, with no rule set.
    pub fn new(mode: Mode) -> Self {
        match mode {
            Mode::Stack => Self::Powder(PowderRules::default()),
            Mode::Plate => Self::Plate(Box::default()),
            Mode::Sheet => Self::Sheet,
        }
    }

    /// Which process it is.
    pub fn mode(&self) -> Mode {
        match self {
            Self::Powder(_) => Mode::Stack,
            Self::Plate(_) => Mode::Plate,
            Self::Sheet => Mode::Sheet,
        }
    }
}

impl Mode {
    /// Whether the parts lie in one layer.
    pub(crate) fn is_flat(self) -> bool {
        self != Self::Stack
    }

    /// The axis along which the search saves room. A build's extent along it is its *reach*.
    pub(crate) fn open_axis(self) -> usize {
        if self.is_flat() { 0 } else { 2 }
    }

    /// The axis along which a build is measured. A plate is filled along X, but is as high as its
    /// tallest part.
    pub(crate) fn height_axis(self) -> usize {
        if self == Self::Plate { 2 } else { self.open_axis() }
    }
}
