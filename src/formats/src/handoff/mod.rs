//! Builds in the form that another program keeps as packed. `docs/slicers.md` says what each
//! slicer does to a file as it loads it, which is the reason for most of what is here.

mod bambu;
mod cura;
mod grid;
mod launch;
mod object_list;
mod parts;
mod preform;
mod project;
mod prusa;
mod scene;
mod writing;

pub use launch::Installed;
pub(crate) use parts::{check_export_parts, export_parts};
pub use preform::PreForm;
pub(crate) use project::ON_THE_BED;
pub use project::Project;
pub(crate) use writing::export_for;
pub use writing::{Handoff, Plates};

use crate::threemf::{Document, Place};
use grid::Layout;
use scene::Scene;
use std::fmt;

/// A program that prepares a build for a printer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slicer {
    /// PrusaSlicer, and forks that read its projects.
    Prusa,
    /// OrcaSlicer.
    Orca,
    /// Bambu Studio.
    Bambu,
    /// UltiMaker Cura.
    Cura,
}

/// What tells a slicer from the others. Each has its own beside its `document`.
struct Facts {
    name: &'static str,
    /// What `--for` calls it. In upper case, it ends the variable that names its executable.
    word: &'static str,
    /// Executables, without `.exe`. Flatpak's are the dotted ones.
    commands: &'static [&'static str],
    /// How its AppImage, its macOS bundle or its Windows folder starts, in lower-case letters.
    product: &'static str,
    /// Slicers of one family open each other's projects as their own.
    family: Slicer,
    layout: Layout,
    /// The 3MF that it keeps as packed, and where each copy is in that.
    document: for<'a> fn(&Scene<'a>) -> (Document<'a>, Vec<Place>),
}

impl Slicer {
    /// Every slicer.
    pub const ALL: &[Self] = &[Self::Prusa, Self::Orca, Self::Bambu, Self::Cura];

    fn facts(self) -> Facts {
        match self {
            Self::Prusa => prusa::PRUSA,
            Self::Orca => bambu::ORCA,
            Self::Bambu => bambu::BAMBU,
            Self::Cura => cura::CURA,
        }
    }

    /// What `--for` calls it.
    pub fn word(self) -> &'static str {
        self.facts().word
    }

    /// Whether it opens the other's projects as its own.
    pub fn reads_projects_of(self, other: Self) -> bool {
        self.facts().family == other.facts().family
    }

    /// Whether every version of it has several plates in one project.
    fn has_plates(self) -> bool {
        self.facts().layout == Layout::Table
    }
}

impl fmt::Display for Slicer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.facts().name)
    }
}
