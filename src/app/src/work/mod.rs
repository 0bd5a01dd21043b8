//! The app without its window: the project, and reading, packing, checking, saving and export on
//! workers. It changes only through messages.

mod adding;
mod derived;
mod document;
mod edit;
mod export;
mod format;
mod home;
mod keeping;
mod layout;
mod loading;
mod locking;
mod machine;
mod notices;
mod open;
mod packing;
mod posing;
mod printers;
mod project;
mod reading;
mod recovery;
mod reshaping;
mod results;
mod review;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod transfer;
mod wording;

pub(crate) use derived::Derived;
pub(crate) use document::{Document, PartId, Preferences};
pub(crate) use edit::{Change, Edit, PartRule, Rule, Value, change};
pub(crate) use export::{Export, Replacing};
pub(crate) use format::Format;
pub(crate) use home::{Home, Recent};
pub(crate) use keeping::{Answer, Keeping, Leave, Save};
pub(crate) use layout::{Instance, InstanceId, Layout};
pub(crate) use loading::{Loaded, has_extension};
pub(crate) use notices::{Notice, Notices, Tone};
pub(crate) use open::Open;
pub(crate) use packing::Run;
pub(crate) use posing::{middle, rotation_of};
pub(crate) use printers::{Printers, Profile};
pub(crate) use project::{Gesture, History, Project};
pub(crate) use reading::{Missing, WayOfReading};
pub(crate) use recovery::{Recover, Recovery};
pub(crate) use reshaping::Reshape;
pub(crate) use results::{Kept, Recall, Results, have_same_builds};
pub(crate) use review::{Flaw, Review, Verdict};
pub(crate) use task::{Task, Workers, panic_text};
pub(crate) use transfer::Transfer;

use crate::Step;
use bevy::prelude::*;
use voxnest_engine::Stage;

/// What the workers are doing.
#[derive(Resource, Default)]
pub(crate) struct Activity {
    pub reading: bool,
    pub packing: Option<Progress>,
    pub exporting: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    pub stage: Stage,
    pub done: f64,
    pub stopping: bool,
    /// On the clock of the layout's trace.
    pub seconds: f64,
}

/// The order within a frame: each phase sees the changes of those before it.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Phase {
    Edit,
    Keep,
    Read,
    Pack,
    Review,
    Export,
}

/// Needs a [`Home`].
pub(crate) fn plugin(app: &mut App) {
    let phases = (Phase::Edit, Phase::Keep, Phase::Read, Phase::Pack, Phase::Review, Phase::Export);
    app.init_resource::<Activity>()
        .init_resource::<Notices>()
        .init_resource::<Workers>()
        .configure_sets(Update, (Step::Work, Step::ListDrawables, Step::Draw).chain())
        .configure_sets(Update, phases.chain().in_set(Step::Work))
        .add_plugins((project::plugin, printers::plugin, home::plugin, reading::plugin))
        .add_plugins((packing::plugin, review::plugin, export::plugin))
        .add_plugins((keeping::plugin, recovery::plugin, transfer::plugin, results::plugin));
}

/// A number that no other call gives.
fn serial() -> u64 {
    static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
    NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed)
}
