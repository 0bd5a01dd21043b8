//! The result of a search, before it is verified.

use super::{Job, Mode, Part, Placement};
use crate::geometry::Transform;
use std::fmt;

impl Placement {
    /// From the source file's coordinates to the build's.
    pub fn source_transform(&self, job: &Job) -> Transform {
        job.parts[self.part].frame.inverse().then(&self.transform)
    }
}

/// What one run of the printer makes, or one sheet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Build {
    /// The copies.
    pub placements: Vec<Placement>,
}

impl Build {
    /// A build of these copies.
    pub fn new(placements: Vec<Placement>) -> Self {
        Self { placements }
    }

    /// How many of its copies were ordered. A cage is none of those.
    pub fn part_count(&self, job: &Job) -> usize {
        self.placements.iter().filter(|copy| !job.parts[copy.part].is_cage).count()
    }

    /// The top of the meshes in mm; for a sheet, the length used.
    pub fn height(&self, job: &Job) -> f64 {
        let top = |copy: &Placement| job.bounds_of(copy).max[job.mode().height_axis()];
        self.placements.iter().map(top).fold(0., f64::max)
    }

    /// See [`Job::density`].
    pub fn density(&self, job: &Job) -> f64 {
        job.density(self.placements.iter().map(|copy| &job.parts[copy.part]), self.height(job))
    }
}

impl Job {
    /// The copies' volume over base area × height; for a sheet, their area over width × length.
    pub fn density<'a>(&self, copies: impl Iterator<Item = &'a Part>, height: f64) -> f64 {
        let volume = &self.machine.volume;
        let base = if self.mode() == Mode::Sheet { volume.size()[1] } else { volume.base_area() };
        let material: f64 = copies.map(|part| part.matter(self.mode())).sum();
        if base * height > 0. { material / (base * height) } else { 0. }
    }
}

/// Why copies were left over. [`Unplaced::explain`] says more.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// The part does not fit an empty build in any allowed orientation.
    TooLarge,
    /// Every allowed build is full.
    NoRoom,
    /// The part's set, with this label, does not fit into one build.
    SetDoesNotFit(String),
    /// The search was stopped first.
    Stopped,
    /// The part alone has more volume than the cap on density allows a full build.
    OverDensityCap,
    /// The part alone takes more hours or grams than a plate may.
    OverPlateCap,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge => f.write_str(
                "does not fit the volume in any allowed orientation; \
                 allow more rotations or use a larger volume",
            ),
            Self::NoRoom => {
                f.write_str("no room is left; allow more builds or use a larger volume")
            }
            Self::SetDoesNotFit(set) => {
                write!(f, "its set `{set}` does not fit into one build; divide the set")
            }
            Self::Stopped => f.write_str("packing was stopped before it was placed; pack again"),
            Self::OverPlateCap => f.write_str(
                "it alone would put a plate over the cap on hours or grams; raise the cap",
            ),
            Self::OverDensityCap => f.write_str(
                "it alone would put a full build over the cap on density; raise the cap",
            ),
        }
    }
}

/// Copies of one part that are in no build.
#[derive(Clone, Debug, PartialEq)]
pub struct Unplaced {
    /// An index into [`Job::parts`].
    pub part: usize,
    /// How many.
    pub quantity: usize,
    /// Why.
    pub reason: Reason,
}

impl Unplaced {
    /// Copies that were left over elsewhere, as in a saved job.
    pub fn new(part: usize, quantity: usize, reason: Reason) -> Self {
        Self { part, quantity, reason }
    }
}

/// Builds that nobody has checked yet; see [`crate::verify`].
#[derive(Clone, Debug)]
pub struct Packing {
    /// The job, with any generated cages added to the end of its parts.
    pub job: Job,
    /// The builds, none of them empty.
    pub builds: Vec<Build>,
    /// What is left over.
    pub unplaced: Vec<Unplaced>,
    /// The edge of the search's grid cells in mm, if a search made this packing.
    pub cell: Option<f64>,
}

impl Packing {
    /// Builds that were arranged elsewhere, with nothing left over.
    pub fn new(job: Job, builds: Vec<Build>) -> Self {
        Self { job, builds, unplaced: Vec::new(), cell: None }
    }

    /// Lists copies as left over, once for each part and reason. A filler is never left over, and
    /// a cage that is not placed is not made.
    pub(crate) fn leave_over(&mut self, copies: impl IntoIterator<Item = Unplaced>) {
        for left in copies {
            match &mut self.job.parts[left.part] {
                cage if cage.is_cage => cage.quantity -= left.quantity,
                part if part.filler => {}
                _ => self.unplaced.push(left),
            }
        }
        self.unplaced.sort_by_key(|left| left.part);
        self.unplaced.dedup_by(|next, kept| {
            let is_same = (next.part, &next.reason) == (kept.part, &kept.reason);
            kept.quantity += if is_same { next.quantity } else { 0 };
            is_same
        });
    }

    /// The copies of all builds.
    pub fn copies(&self) -> impl Iterator<Item = &Placement> + Clone {
        self.builds.iter().flat_map(|build| &build.placements)
    }
}
