//! What workers find out about the build on show: its layers, and its closest pairs.

use super::View;
use crate::work::{Derived, Gesture, InstanceId, Notices, Project, Review, Workers};
use bevy::prelude::*;
use voxnest_engine::{Approach, Packing};

const LAYERS: f64 = 400.;
const PAIRS: usize = 8;

pub(crate) struct Layers {
    pub thickness: f64,
    /// In mm², from the floor up.
    pub areas: Vec<f64>,
}

/// The document's revision and the build.
type Key = (u64, usize);

#[derive(Resource, Default)]
pub(crate) struct Analysis {
    key: Option<Key>,
    layers: Derived<Key, Layers>,
    pairs: Derived<Key, Vec<([InstanceId; 2], Approach)>>,
}

impl Analysis {
    /// Those from before an edit stand in until the new ones are known.
    pub fn layers(&self) -> Option<&Layers> {
        let ((_, build), layers) = self.layers.latest()?;
        (*build == self.key?.1).then_some(layers)
    }

    pub fn pairs(&self) -> Option<&[([InstanceId; 2], Approach)]> {
        self.pairs.get(&self.key?).map(Vec::as_slice)
    }
}

pub(super) fn study(
    mut analysis: ResMut<Analysis>,
    mut notices: ResMut<Notices>,
    (project, review): (Res<Project>, Res<Review>),
    (view, gesture): (Res<View>, Res<Gesture>),
    workers: Res<Workers>,
) {
    let Analysis { key, layers, pairs } = &mut *analysis;
    layers.receive(&mut notices);
    pairs.receive(&mut notices);
    let document = project.document();
    let build =
        view.build().filter(|&build| !project.is_live() && build < document.layout.builds.len());
    *key = build.map(|build| (document.revision, build));
    let Some(key @ (_, build)) = key.filter(|_| !gesture.is_held) else { return };
    if !document.is_flat() {
        layers.want(key, &workers, "Slicing", document, move |document| {
            let Packing { job, builds, .. } = document.packing();
            let thickness = document.layout.height(&job, build) / LAYERS;
            Layers { thickness, areas: builds[build].layer_areas(&job, thickness) }
        });
    }
    if view.is_inspecting() {
        let inspector = review.inspector.clone();
        pairs.want(key, &workers, "Measuring", document, move |document| {
            let Packing { job, builds, .. } = document.packing();
            let copies = document.layout.build(build);
            let named = |pair: Approach| (pair.placements.map(|index| copies[index].id), pair);
            inspector.closest(&job, &builds[build], PAIRS).into_iter().map(named).collect()
        });
    }
}
