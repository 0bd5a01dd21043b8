//! What to pack, where, and under which rules.

use super::{Pace, Part, Placement, Shrinkage, Volume};
use crate::geometry::{Bounds, Rotations};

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

impl Mode {
    /// Whether the parts lie in one layer.
    pub(crate) fn is_flat(self) -> bool {
        self != Self::Stack
    }

    /// The axis along which the search saves room.
    pub(crate) fn open_axis(self) -> usize {
        if self.is_flat() { 0 } else { 2 }
    }

    /// The axis along which a build is measured. A plate is filled along X, but is as high as its
    /// tallest part.
    pub(crate) fn height_axis(self) -> usize {
        if self == Self::Plate { 2 } else { self.open_axis() }
    }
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
    /// The same for the second build, the third and so on. A search puts the builds with pins first.
    pub later_pins: Vec<Vec<Placement>>,
    /// Asks for as many whole multiples of the parts as one build holds. Pinned copies and fillers
    /// are not multiplied. The packing's job has the quantities that were reached.
    pub fill: bool,
    /// The material of the parts that state none.
    pub material: Option<String>,
    /// The room shrinks by this toward the middle of the floor. Parts are never scaled.
    pub shrinkage: Option<Shrinkage>,
    /// The least distance to the floor, in a stack.
    pub floor_clearance: Option<f64>,
    /// The radius of a rectangular bed's corners.
    pub corner_radius: Option<f64>,
    /// In a stack, no flat face over 2,000 mm² lies within this many degrees of level.
    pub tilt: Option<f64>,
    /// Lets a part unpin those of a lower priority, where it finds no room beside the pins. The
    /// packing's job has the pins that stayed.
    pub push_out: bool,
    /// The thickness of the cages' bars. `None` is 1.5.
    pub cage_bar: Option<f64>,
    /// The widest opening in a cage. `None` chooses it from the parts.
    pub cage_opening: Option<f64>,
    /// The longest side of a cage's inside, unless one part needs more. `None` is 60.
    pub cage_size: Option<f64>,
    /// Lets parts of different materials and colours share a build.
    pub mix: bool,
    /// On a plate, first puts each part on its best face.
    pub lay_flat: bool,
    /// How far a plate's skirt reaches beyond all that it surrounds.
    pub skirt: Option<f64>,
    /// How far a brim or a raft reaches beyond a part's first layer.
    pub brim: Option<f64>,
    /// How far supports reach beyond a part's overhangs.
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
    /// The pins lie where a slicer's user put them. Too little room for their skirt, brims and
    /// supports, the tower or the purge line, all of which are estimates, is then only a warning.
    pub trust_pins: bool,
    /// The objects of a plate are printed one at a time.
    pub sequential: bool,
    /// How far their convex outlines must then be apart.
    pub head_clearance: Option<f64>,
    /// And how tall all but the last of them may be.
    pub gantry_height: Option<f64>,
    /// The cap on a plate's estimated time.
    pub max_hours: Option<f64>,
    /// The cap on a plate's estimated mass.
    pub max_grams: Option<f64>,
    /// What those estimates start from.
    #[doc(hidden)]
    pub pace: Pace,
    /// Whether it is the search's simpler job for a plate. Its pins are then checked under the
    /// plate's own.
    pub(crate) stands_in: bool,
    /// Whether boxes or prisms may stand for meshes, so that its layers say nothing of the real ones.
    pub(crate) has_blocks: bool,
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
            later_pins: Vec::new(),
            fill: false,
            material: None,
            shrinkage: None,
            floor_clearance: None,
            corner_radius: None,
            tilt: None,
            push_out: false,
            cage_bar: None,
            cage_opening: None,
            cage_size: None,
            mix: false,
            lay_flat: false,
            skirt: None,
            brim: None,
            supports: None,
            convex: false,
            lift: None,
            tower: None,
            purge_line: None,
            margin_only: false,
            trust_pins: false,
            sequential: false,
            head_clearance: None,
            gantry_height: None,
            max_hours: None,
            max_grams: None,
            pace: Pace::TYPICAL,
            stands_in: false,
            has_blocks: false,
        }
    }

    /// The same room and rules for one part, with no pins and no caps.
    pub(crate) fn of_only(&self, part: &Part) -> Self {
        Self {
            mode: self.mode,
            margin: self.margin,
            rotations: self.rotations.clone(),
            shrinkage: self.shrinkage,
            floor_clearance: self.floor_clearance,
            corner_radius: self.corner_radius,
            tilt: self.tilt,
            gap: self.gap,
            lay_flat: self.lay_flat,
            skirt: self.skirt,
            brim: self.brim,
            supports: self.supports,
            convex: self.convex,
            lift: self.lift,
            tower: self.tower,
            purge_line: self.purge_line,
            margin_only: self.margin_only,
            sequential: self.sequential,
            head_clearance: self.head_clearance,
            gantry_height: self.gantry_height,
            ..Self::new(vec![part.clone()], self.volume.clone())
        }
    }

    /// The pins of each build, from the first on.
    pub(crate) fn pins_by_build(&self) -> impl Iterator<Item = &[Placement]> {
        [&self.pins].into_iter().chain(&self.later_pins).map(Vec::as_slice)
    }

    /// The pins of each build that has any.
    pub(crate) fn pinned_builds(&self) -> impl Iterator<Item = &[Placement]> {
        self.pins_by_build().filter(|pins| !pins.is_empty())
    }

    /// For each part, the copies that are pinned.
    pub(crate) fn pinned_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.parts.len()];
        self.pinned_builds().flatten().for_each(|pin| counts[pin.part] += 1);
        counts
    }

    pub(crate) fn gap_of(&self, part: &Part) -> f64 {
        // Twice, since two parts keep only the larger of their gaps and both may be curved.
        part.gap.unwrap_or(self.gap) + 2. * part.mesh.deviation()
    }

    pub(crate) fn bounds_of(&self, copy: &Placement) -> Bounds {
        self.parts[copy.part].mesh.bounds_at(&copy.transform)
    }

    /// How far the copies reach along the open axis.
    pub(crate) fn reach_of(&self, copies: &[Placement]) -> f64 {
        copies.iter().map(|copy| self.bounds_of(copy).max[self.mode.open_axis()]).fold(0., f64::max)
    }

    /// A single layer always comes apart.
    pub(crate) fn must_come_apart(&self) -> bool {
        !self.mode.is_flat() && !self.allow_interlock
    }

    pub(crate) fn smallest_diagonal(&self) -> f64 {
        let diagonals = self.parts.iter().map(|part| part.mesh.bounds().extent().length());
        diagonals.fold(f64::INFINITY, f64::min)
    }
}
