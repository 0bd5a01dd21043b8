//! What to pack, on which machine, and under which rules.

use super::{Machine, Mode, Part, Placement, PlateRules, PowderRules, Volume, Warning};
use crate::geometry::{Bounds, Rotations};

/// Parts, a machine, and the rules that hold under any process. Lengths are in millimetres.
#[derive(Clone, Debug)]
pub struct Job {
    /// The distinct parts.
    pub parts: Vec<Part>,
    /// What the builds are made on.
    pub machine: Machine,
    /// The least distance between two parts' surfaces.
    pub gap: f64,
    /// For parts with no rule of their own. `None` is 24 in a stack, and those about Z otherwise.
    pub rotations: Option<Rotations>,
    /// Accepts builds whose parts are linked or trapped.
    pub allow_interlock: bool,
    /// The material of the parts that state none.
    pub material: Option<String>,
    /// Lets parts of different materials and colours share a build.
    pub mix: bool,
    /// The most builds to fill.
    pub max_builds: Option<usize>,
    /// Asks for as many whole multiples of the parts as one build holds. Pinned copies and fillers
    /// are not multiplied. The packing's job has the quantities that were reached.
    pub fill: bool,
    /// Lets a part unpin those of a lower priority, where it finds no room beside the pins. The
    /// packing's job has the pins that stayed.
    pub push_out: bool,
    /// For each build from the first on, the copies that stay where they are. They count toward
    /// their parts' quantities. A search puts the builds with pins first.
    pub pins: Vec<Vec<Placement>>,
    /// What the reader of its files found. [`crate::pack`] hands these on with its own.
    pub warnings: Vec<Warning>,
}

impl Job {
    /// A stack with a gap of 2 mm and no margin.
    pub fn new(parts: Vec<Part>, volume: Volume) -> Self {
        Self::on(Machine::new(volume, Mode::Stack), parts)
    }

    /// A job on this machine, with a gap of 2 mm.
    pub fn on(machine: Machine, parts: Vec<Part>) -> Self {
        Self {
            parts,
            machine,
            gap: 2.,
            rotations: None,
            allow_interlock: false,
            material: None,
            mix: false,
            max_builds: None,
            fill: false,
            push_out: false,
            pins: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A job of other parts, with the rules that decide whether a part fits an empty build.
    pub(crate) fn with_only(&self, parts: Vec<Part>) -> Self {
        Self {
            gap: self.gap,
            rotations: self.rotations.clone(),
            ..Self::on(self.machine.without_caps(), parts)
        }
    }

    /// Stack, plate or sheet.
    pub fn mode(&self) -> Mode {
        self.machine.process.mode()
    }

    /// As [`Machine::powder`].
    pub fn powder(&self) -> &PowderRules {
        self.machine.powder()
    }

    /// As [`Machine::plate`].
    pub fn plate(&self) -> &PlateRules {
        self.machine.plate()
    }

    /// The pins of each build that has any.
    pub(crate) fn pinned_builds(&self) -> impl Iterator<Item = &[Placement]> + Clone {
        self.pins.iter().map(Vec::as_slice).filter(|pins| !pins.is_empty())
    }

    /// For each part, the copies that are pinned.
    pub(crate) fn pinned_counts(&self) -> Vec<usize> {
        self.counts(self.pins.iter().flatten())
    }

    /// For each part, how many of these copies are of it.
    pub(crate) fn counts<'a>(&self, copies: impl IntoIterator<Item = &'a Placement>) -> Vec<usize> {
        let mut counts = vec![0; self.parts.len()];
        copies.into_iter().for_each(|copy| counts[copy.part] += 1);
        counts
    }

    pub(crate) fn gap_of(&self, part: &Part) -> f64 {
        // Twice, since two parts keep only the larger of their gaps and both may be curved.
        part.gap.unwrap_or(self.gap) + 2. * part.mesh.deviation()
    }

    pub(crate) fn bounds_of(&self, copy: &Placement) -> Bounds {
        self.parts[copy.part].mesh.bounds_at(&copy.transform)
    }

    /// How far a copy extends along the open axis.
    pub(crate) fn top_of(&self, copy: &Placement) -> f64 {
        self.bounds_of(copy).max[self.mode().open_axis()]
    }

    /// The highest top among the copies.
    pub(crate) fn reach_of(&self, copies: &[Placement]) -> f64 {
        copies.iter().map(|copy| self.top_of(copy)).fold(0., f64::max)
    }

    /// A single layer always comes apart.
    pub(crate) fn must_come_apart(&self) -> bool {
        !self.mode().is_flat() && !self.allow_interlock
    }

    pub(crate) fn smallest_diagonal(&self) -> f64 {
        let diagonals = self.parts.iter().map(|part| part.mesh.bounds().extent().length());
        diagonals.fold(f64::INFINITY, f64::min)
    }
}
