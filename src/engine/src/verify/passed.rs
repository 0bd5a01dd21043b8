//! The builds that have passed their check, so that a run which puts several searches' builds
//! together checks each of them once.

use crate::model::{Build, Job, Packing, Part, PlacementKey, Removal};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The order in which a build comes apart, or `None` where the job allows interlocking.
type Proof = Option<Vec<Removal>>;

/// Each is filed under its first copy, with the job that it passed under.
type Filed = FxHashMap<PlacementKey, Vec<(Arc<Job>, Build, Proof)>>;

#[derive(Clone, Default)]
pub(super) struct PassedBuilds(Arc<Mutex<Filed>>);

impl PassedBuilds {
    pub fn add(&self, packing: &Packing, proofs: &[Proof]) {
        let job = Arc::new(packing.job.clone());
        let mut filed = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (build, proof) in packing.builds.iter().zip(proofs) {
            if let Some(first) = build.placements.first() {
                let passed = (job.clone(), build.clone(), proof.clone());
                filed.entry(first.key()).or_default().push(passed);
            }
        }
    }

    /// The proof of the same build under the same rules.
    pub fn proof_of(&self, job: &Job, build: &Build) -> Option<Proof> {
        let filed = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut alike = filed.get(&build.placements.first()?.key())?.iter();
        let found =
            alike.find(|(old_job, old, _)| old == build && ask_the_same(old_job, job, build));
        found.map(|(.., proof)| proof.clone())
    }
}

/// Whether two jobs ask the same of one build. What decides only which build a copy goes into is
/// bookkeeping, which is checked anew for every packing.
fn ask_the_same(old: &Job, new: &Job, build: &Build) -> bool {
    let Job {
        parts,
        machine,
        gap,
        rotations,
        allow_interlock,
        material,
        pins,
        mix: _,
        max_builds: _,
        fill: _,
        push_out: _,
        warnings: _,
    } = new;
    let is_same_part = |index: usize| {
        let Part { quantity, priority, filler, ref set, .. } = parts[index];
        Part { quantity, priority, filler, set: set.clone(), ..old.parts[index].clone() }
            == parts[index]
    };
    let counts = new.counts(&build.placements);
    (machine, gap, rotations, allow_interlock, material, pins)
        == (&old.machine, &old.gap, &old.rotations, &old.allow_interlock, &old.material, &old.pins)
        && old.smallest_diagonal() == new.smallest_diagonal()
        && (0..parts.len()).filter(|&part| counts[part] > 0).all(is_same_part)
}
