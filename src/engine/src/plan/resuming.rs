//! What [`crate::improve`] goes on from.

use crate::model::{Build, Checkpoint, Job, Packing, Placement, Slack};
use crate::verify::Verified;
use rustc_hash::FxHashSet;

pub(super) struct Earlier<'a> {
    pub result: &'a Verified,
    pub asked: &'a Job,
    /// The result as its search left it, before plates were centred.
    pub packing: Packing,
    checkpoints: &'a [Checkpoint],
}

impl<'a> Earlier<'a> {
    pub fn of(result: &'a Verified) -> Self {
        let mut packing = result.packing().clone();
        let Some(history) = &result.history else {
            return Self { result, asked: &result.packing().job, packing, checkpoints: &[] };
        };
        packing.builds.clone_from(&history.uncentred);
        Self { result, asked: &history.asked, packing, checkpoints: &history.checkpoints }
    }

    /// For the search of a `job` that wants some or all of the parts. Builds that no search made,
    /// or that were stored since, are their own checkpoint.
    pub fn checkpoint_for(&self, job: &Job) -> Checkpoint {
        let is_its_own = |build: &Build| {
            let part = build.placements.first().and_then(|copy| job.parts.get(copy.part));
            part.is_some_and(|part| part.quantity > 0)
        };
        let stored = self.checkpoints.iter().find(|it| it.best.first().is_some_and(is_its_own));
        stored.cloned().unwrap_or_else(|| {
            let own = self.packing.builds.iter().filter(|build| is_its_own(build));
            let best = as_a_search_has_them(job, own.collect());
            Checkpoint { best, slack: Slack::Cells, cell: None, on_grid: None, work: 0. }
        })
    }
}

/// The builds with pins come first, and each starts with its pins. Fillers and the contents of
/// cages are left out, since they are added after a search.
fn as_a_search_has_them(job: &Job, mut builds: Vec<&Build>) -> Vec<Build> {
    let with_pins = |pins: &[Placement], build: &Build| {
        let pinned: FxHashSet<_> = pins.iter().map(Placement::key).collect();
        let loose = build.placements.iter().filter(|copy| {
            !pinned.contains(&copy.key()) && copy.cage.is_none() && !job.parts[copy.part].filler
        });
        Build::new(pins.iter().chain(loose).cloned().collect())
    };
    let mut ordered = Vec::new();
    for pins in job.pinned_builds() {
        let has_the_pins = |build: &&Build| {
            let present: FxHashSet<_> = build.placements.iter().map(Placement::key).collect();
            pins.iter().all(|pin| present.contains(&pin.key()))
        };
        let home = builds.iter().position(has_the_pins).map(|index| builds.remove(index));
        ordered.push(with_pins(pins, home.unwrap_or(&Build::default())));
    }
    ordered.extend(builds.into_iter().map(|build| with_pins(&[], build)));
    ordered.retain(|build| !build.placements.is_empty());
    ordered
}
