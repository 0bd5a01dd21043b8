//! Checks builds on their triangles. Nothing here reads a voxel or any other result of the search.

mod advice;
mod body;
mod bookkeeping;
mod caps;
mod escape;
mod inspector;
mod layers;
mod load_map;
mod outlines;
mod pairs;
mod passed;
mod pins;
mod plate;
mod positions;
mod removal;
mod scene;
#[cfg(test)]
mod tests;
mod triangles;

pub use inspector::{Approach, Inspector};
pub(crate) use pins::{PinProofs, doubt_of_trusted_pins};

use crate::model::{
    Build, Fault, FaultKind, Faults, History, Job, Packing, Placement, Removal, Warning, limits,
};
use body::{Body, Shape};
use passed::PassedBuilds;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use scene::Scene;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// A packing that keeps every rule of its job. Only [`verify`] and [`crate::pack`] make one.
#[derive(Clone, Debug)]
pub struct Verified {
    packing: Packing,
    removal: Vec<Option<Vec<Removal>>>,
    pub(crate) warnings: Vec<Warning>,
    /// Of the run that made it. The verifier neither sets nor reads it.
    pub(crate) history: Option<Arc<History>>,
}

impl Verified {
    /// The builds, and what was left over.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    pub(crate) fn into_packing(self) -> Packing {
        self.packing
    }

    /// The order in which a build comes apart, with every placement in exactly one step.
    /// `None` where the job allows interlocking.
    pub fn removal(&self, build: usize) -> Option<&[Removal]> {
        self.removal.get(build)?.as_deref()
    }

    /// What the user should know about the run that made it, such as a better build that failed
    /// its check and was dropped.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Checks that every copy is inside the volume and its margin, out of the keep-out zones, turned
/// as its rules allow, at least the gap from the others and buried in none; that each build keeps
/// the caps and comes apart; that a plate has room for all that is printed on it; and that no copy is lost.
pub fn verify(packing: Packing) -> Result<Verified, Faults> {
    Verifier::new(&packing.job).verify(packing)
}

/// How complete the build under check is.
#[derive(Clone, Copy, PartialEq)]
enum Maturity {
    Pinned,
    Candidate,
    Open,
    Finished,
}

/// Which simpler shapes a job has in place of its real parts, for the search's own checks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum StandIns {
    #[default]
    None,
    /// Boxes stand for cages, so the layers say nothing of the real ones.
    ForCages,
    /// The same goes for a plate's prisms. Pins have passed under the plate's own rules, and need
    /// not keep the wider gaps that stand for those.
    ForPlate,
}

/// Keeps the meshes' search trees, and the builds that have passed, between checks.
#[derive(Default)]
pub(crate) struct Verifier {
    shapes: Vec<Arc<Shape>>,
    tolerance: f64,
    stand_ins: StandIns,
    passed: PassedBuilds,
}

impl Verifier {
    pub fn new(job: &Job) -> Self {
        Self::default().for_job(job)
    }

    /// For a job of stand-ins. Such a verifier makes no [`Verified`].
    pub fn with(self, stand_ins: StandIns) -> Self {
        Self { stand_ins, ..self }
    }

    /// Shares what it has kept with a verifier of another job.
    pub fn for_job(&self, job: &Job) -> Self {
        let known = self.shapes.iter().map(|shape| (Arc::as_ptr(&shape.mesh), shape.clone()));
        let mut known: FxHashMap<_, _> = known.collect();
        let shapes = job.parts.iter().map(|part| {
            let shape = known.entry(Arc::as_ptr(&part.mesh));
            shape.or_insert_with(|| Arc::new(Shape::new(part.mesh.clone()))).clone()
        });
        Self {
            shapes: shapes.collect(),
            tolerance: limits::tolerance(job.smallest_diagonal()),
            stand_ins: StandIns::None,
            passed: self.passed.clone(),
        }
    }

    pub fn verify(&self, packing: Packing) -> Result<Verified, Faults> {
        assert!(self.stand_ins == StandIns::None, "only real parts are verified");
        let mut faults = bookkeeping::faults(&packing);
        if !faults.is_empty() {
            return Err(Faults(faults));
        }
        let mut removal = Vec::new();
        for (index, build) in packing.builds.iter().enumerate() {
            let known = self.passed.proof_of(&packing.job, build);
            match known.map_or_else(|| self.check(&packing.job, build), Ok) {
                Ok(steps) => removal.push(steps),
                Err(found) => faults.extend(found.in_build(index, packing.builds.len()).0),
            }
        }
        if !faults.is_empty() {
            return Err(Faults(faults));
        }
        self.passed.add(&packing, &removal);
        Ok(Verified { packing, removal, warnings: Vec::new(), history: None })
    }

    /// The rules that one build can break by itself.
    pub fn check(&self, job: &Job, build: &Build) -> Result<Option<Vec<Removal>>, Faults> {
        self.check_with(job, build, Maturity::Finished)
    }

    /// The same for pins. Further copies can still lower their density.
    pub fn check_pins(&self, job: &Job, pins: &Build) -> Result<Option<Vec<Removal>>, Faults> {
        self.check_with(job, pins, Maturity::Pinned)
    }

    /// The same for a build that the search is still lowering, and that may be past the roof.
    pub fn check_open(&self, job: &Job, build: &Build) -> Result<Option<Vec<Removal>>, Faults> {
        self.check_with(job, build, Maturity::Open)
    }

    /// Whether an open build keeps the rules, and single straight pulls take it apart where it
    /// must come apart. No time goes into looking for other ways.
    pub fn is_plainly_valid(&self, job: &Job, build: &Build) -> bool {
        self.check_with(job, build, Maturity::Candidate).is_ok()
    }

    fn check_with(
        &self,
        job: &Job,
        build: &Build,
        maturity: Maturity,
    ) -> Result<Option<Vec<Removal>>, Faults> {
        let mut scene = self.scene(job, &build.placements);
        if matches!(maturity, Maturity::Open | Maturity::Candidate) {
            scene.room.max[job.mode().open_axis()] = f64::INFINITY;
        }
        let near = pairs::neighbours(&scene);
        // Side by side now, so that no thread waits for another's tree later.
        let needed = BTreeSet::from_iter(near.iter().flatten().map(|&it| scene.copies[it].part));
        let needed = Vec::from_iter(needed).into_par_iter().with_max_len(1);
        needed.for_each(|part| _ = self.shapes[part].tree());
        let mut faults = positions::faults(&scene);
        faults.extend(caps::density(&scene, build).filter(|_| maturity == Maturity::Finished));
        if self.stand_ins == StandIns::None {
            faults.extend(caps::layer_area(&scene, build));
        }
        let (teardown, close) = rayon::join(
            || (!job.allow_interlock).then(|| removal::straight(&scene)),
            || pairs::faults(&scene, near),
        );
        faults.extend(close);
        faults.extend(plate::faults(&scene, build));
        let is_of_pins = |fault: &Fault| match &fault.placements[..] {
            [] => (0..scene.copies.len()).any(|copy| scene.is_pin(copy)),
            copies => copies.iter().all(|&copy| scene.is_pin(copy)),
        };
        if self.stand_ins == StandIns::ForPlate {
            faults.retain(|fault| !is_of_pins(fault));
        } else if job.plate().trust_pins {
            faults.retain(|fault| fault.kind != FaultKind::Adhesion || !is_of_pins(fault));
        }
        if maturity == Maturity::Candidate {
            faults.extend(teardown.as_ref().and_then(|teardown| teardown.rest()));
        }
        if !faults.is_empty() {
            return Err(Faults(faults));
        }
        teardown.map(|teardown| teardown.finish()).transpose()
    }

    fn scene<'a>(&'a self, job: &'a Job, copies: &'a [Placement]) -> Scene<'a> {
        let bodies =
            copies.par_iter().map(|copy| Body::new(&self.shapes[copy.part], copy.transform));
        let (bodies, pins) = (bodies.collect(), OnceLock::new());
        Scene { job, room: job.room(), copies, bodies, tolerance: self.tolerance, pins }
    }
}
