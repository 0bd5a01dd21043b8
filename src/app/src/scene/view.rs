//! What the user has chosen to look at, and how.

use crate::work::Project;
use bevy::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tab {
    /// One of each part, beside the empty volume.
    #[default]
    Parts,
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
}

#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(crate) struct View {
    pub tab: Tab,
    pub style: Style,
    pub colouring: Colouring,
    /// The height in mm above which the build is cut away.
    pub cut: Option<f64>,
    /// Whether the panel on the right shows the findings, and not the settings.
    pub is_inspecting: bool,
}

impl View {
    pub fn build(&self) -> Option<usize> {
        if let Tab::Build(index) = self.tab { Some(index) } else { None }
    }
}

/// What made the view turn to a tab last time.
#[derive(Default)]
pub(super) struct Followed {
    was_live: bool,
    had_run: bool,
    tab: Tab,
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
    let (layout, live) = (project.layout(), project.is_live());
    let (builds, has_run) = (layout.builds.len(), layout.has_run() || live);
    let waits = layout.waiting(&project.document().job).iter().any(|&count| count > 0);
    let has_leftovers = !layout.unplaced.is_empty() || waits && !live;
    let began = !seen.had_run || live && !seen.was_live && view.build().is_none();
    let tab = match if began { Tab::Build(0) } else { view.tab } {
        _ if !has_run => Tab::Parts,
        Tab::Build(_) if builds == 0 && !live => Tab::Leftovers,
        Tab::Build(index) => Tab::Build(index.min(builds.saturating_sub(1))),
        Tab::Leftovers if !has_leftovers => Tab::Build(0),
        other => other,
    };
    let cut = view.cut.filter(|_| tab == seen.tab && !live);
    *seen = Followed { was_live: live, had_run: has_run, tab };
    view.set_if_neq(View { tab, cut, ..*view });
}
