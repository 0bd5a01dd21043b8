//! Broken rules.

use super::{Warning, WarningKind};
use std::fmt;

/// Faults beyond this many are counted, not printed.
const MOST_PRINTED: usize = 20;

/// Which rule is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    /// A number, an index or a position makes no sense.
    Invalid,
    /// A part has more or fewer copies than are wanted.
    Count,
    /// A set is not all in one build.
    Set,
    /// A pin has moved.
    Pin,
    /// There are more builds than are allowed.
    Builds,
    /// A copy reaches out of the volume, or into its margin.
    Outside,
    /// A copy enters a keep-out zone.
    KeepOut,
    /// A copy on a plate or a sheet does not rest on it.
    Floating,
    /// A copy is turned in a way that its part's rules do not allow.
    Orientation,
    /// A copy is not inside the sinter cage that it needs.
    Cage,
    /// Two copies are closer than their gap.
    Gap,
    /// Two copies share material, or one is buried in the other.
    Overlap,
    /// On a plate or a sheet, one copy lies over another.
    Stacked,
    /// Copies are not proven to come apart.
    Interlock,
    /// A build is over the cap on density.
    Density,
    /// A layer is over the cap on its area.
    LayerArea,
    /// A large flat face lies closer to level than the tilt allows.
    Tilt,
    /// A build holds parts of different materials or colours.
    Material,
    /// A skirt, a brim or supports leave the bed, enter a zone or cross another part's; or a
    /// copy is in the room of the tower or the purge line.
    Adhesion,
    /// A copy lies outside the range of its nozzle.
    NozzleRange,
    /// The head or the gantry would hit an object that was printed before.
    Head,
    /// A plate is over the cap on hours or on grams.
    PlateCap,
}

/// One broken rule.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    /// The rule.
    pub kind: FaultKind,
    /// An index into [`crate::Packing::builds`].
    pub build: usize,
    /// The offenders, as indices into that build's placements.
    pub placements: Vec<usize>,
    /// What is wrong, with the parts' names.
    pub message: String,
}

/// Every broken rule of a packing; never empty.
#[derive(Clone, Debug, thiserror::Error)]
pub struct Faults(pub Vec<Fault>);

impl Faults {
    /// Tells the user what became of a step whose result failed its check.
    pub(crate) fn warning(&self, consequence: &str) -> Warning {
        let what = format!("{consequence}, since that failed its check: {}", self.0[0]);
        WarningKind::FailedCheck.warning(what).with_cure("please report this job")
    }

    /// Says that they are in this build, in their messages too if there are several builds.
    pub(crate) fn in_build(mut self, build: usize, builds: usize) -> Self {
        for fault in &mut self.0 {
            fault.build = build;
            if builds > 1 {
                fault.message = format!("build {}: {}", build + 1, fault.message);
            }
        }
        self
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut lines: Vec<String> =
            self.0.iter().take(MOST_PRINTED).map(Fault::to_string).collect();
        if self.0.len() > MOST_PRINTED {
            lines.push(format!("and {} more", self.0.len() - MOST_PRINTED));
        }
        f.write_str(&lines.join("\n"))
    }
}
