//! What the user has chosen to look at, and how.

use crate::work::{Instance, Layout, Project};
use bevy::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tab {
    /// One of each part, beside the empty volume.
    #[default]
    Parts,
    /// Every build, side by side.
    All,
    Build(usize),
    Leftovers,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Style {
    #[default]
    Meshes,
    Voxels,
    /// Those of the orthogonal polyhedra.
    Boxes,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Colouring {
    #[default]
    Part,
    Priority,
    Removal,
    Heat,
    Overhang,
    Customer,
    Order,
    Due,
    Material,
    Colour,
}

/// What the panel on the right shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Sidebar {
    #[default]
    Setup,
    Inspect,
    Results,
}

/// A plane through the build. What lies on the side of the usual camera is cut away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cut {
    pub axis: usize,
    /// In mm.
    pub at: f64,
}

impl Cut {
    /// 1 if what lies beyond the plane along its axis is cut away, and otherwise -1.
    pub fn sign(self) -> f64 {
        if self.axis == 1 { -1. } else { 1. }
    }
}

#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(crate) struct View {
    pub tab: Tab,
    pub style: Style,
    pub colouring: Colouring,
    pub cut: Option<Cut>,
    pub sidebar: Sidebar,
}

impl View {
    /// The build that is on show alone.
    pub fn build(&self) -> Option<usize> {
        if let Tab::Build(index) = self.tab { Some(index) } else { None }
    }

    /// The copies of the builds on show.
    pub fn copies<'a>(&self, layout: &'a Layout) -> impl Iterator<Item = &'a Instance> + use<'a> {
        let builds = match self.tab {
            Tab::All => Some(&layout.builds[..]),
            Tab::Build(index) => layout.builds.get(index..=index),
            _ => None,
        };
        builds.into_iter().flatten().flatten()
    }

    pub fn is_inspecting(&self) -> bool {
        self.sidebar == Sidebar::Inspect
    }
}

/// What made the view turn to a tab last time.
#[derive(Default)]
pub(super) struct Followed {
    sitting: u64,
    was_live: bool,
    had_run: bool,
    tab: Tab,
    /// The user has chosen no tab, so a second build brings up all of them.
    wants_all: bool,
}

/// Turns to the tab that shows what has just happened.
pub(super) fn follow_work(
    project: Res<Project>,
    mut view: ResMut<View>,
    mut seen: Local<Followed>,
) {
    if !project.is_changed() && seen.tab == view.tab {
        return;
    }
    let layout = project.layout();
    let live = project.is_live();
    let builds = layout.builds.len();
    let has_run = layout.has_run() || live;
    let waits = layout.has_waiting(&project.document().job);
    let has_leftovers = !layout.unplaced.is_empty() || waits && !live;
    let shows_no_build = matches!(view.tab, Tab::Parts | Tab::Leftovers);
    let began = !seen.had_run
        || seen.sitting != project.sitting
        || live && !seen.was_live && shows_no_build;
    let wants_all = began || view.tab == Tab::All || seen.wants_all && seen.tab == view.tab;
    let tab = match if wants_all { Tab::All } else { view.tab } {
        _ if !has_run => Tab::Parts,
        Tab::All | Tab::Build(_) if builds == 0 && !live => Tab::Leftovers,
        Tab::All if builds < 2 => Tab::Build(0),
        Tab::Build(index) => Tab::Build(index.min(builds.saturating_sub(1))),
        Tab::Leftovers if !has_leftovers => Tab::Build(0),
        other => other,
    };
    let cut = view.cut.filter(|_| tab == seen.tab && !live && !began);
    *seen = Followed { sitting: project.sitting, was_live: live, had_run: has_run, tab, wants_all };
    view.set_if_neq(View { tab, cut, ..*view });
}
