//! Checks builds on their triangles. Nothing here reads a voxel or any other result of the search.

mod body;
mod escape;
mod inspector;
mod layers;
mod pairs;
mod removal;
mod rules;
#[cfg(test)]
mod tests;
mod triangles;

pub use inspector::{Approach, Inspector};
pub use removal::{Removal, Separation};

use crate::{Build, Job, Packing, limits};
use body::{Body, Shape};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::{fmt, sync::Arc};

/// Faults beyond this many are counted, not printed.
const MOST_PRINTED: usize = 20;

/// A packing that keeps every rule of its job. Only [`verify`] and [`crate::pack`] make one.
#[derive(Clone, Debug)]
pub struct Verified {
    packing: Packing,
    removal: Vec<Option<Vec<Removal>>>,
    /// For [`crate::improve`]. The verifier neither sets nor reads it.
    pub(crate) origin: Option<Arc<crate::api::pack::Origin>>,
}

impl Verified {
    /// The builds, and what was left over.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// The order in which a build comes apart, with every placement in exactly one step.
    /// `None` where the job allows interlocking.
    pub fn removal(&self, build: usize) -> Option<&[Removal]> {
        self.removal.get(build)?.as_deref()
    }
}

/// One broken rule.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Fault {
    /// An index into [`Packing::builds`].
    pub build: usize,
    /// The offenders, as indices into that build's placements.
    pub placements: Vec<usize>,
    /// What is wrong, with the parts' names.
    pub message: String,
}

/// Every broken rule of a packing; never empty.
#[derive(Clone, Debug, thiserror::Error)]
pub struct Faults(pub Vec<Fault>);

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

/// Checks that every copy is inside the volume and its margin, out of the keep-out zones, at
/// least the gap from the others and buried in none; that each build keeps the caps and comes
/// apart; and that no copy is lost.
pub fn verify(packing: Packing) -> Result<Verified, Faults> {
    Verifier::new(&packing.job).verify(packing)
}

/// Keeps the meshes' search trees between checks of one job.
pub(crate) struct Verifier {
    shapes: Vec<Arc<Shape>>,
    tolerance: f64,
}

impl Verifier {
    pub fn new(job: &Job) -> Self {
        let mut known = FxHashMap::default();
        let shapes = job.parts.iter().map(|part| {
            let shape = known.entry(Arc::as_ptr(&part.mesh));
            shape.or_insert_with(|| Arc::new(Shape::new(part.mesh.clone()))).clone()
        });
        Self { shapes: shapes.collect(), tolerance: limits::tolerance(job.smallest_diagonal()) }
    }

    pub fn verify(&self, packing: Packing) -> Result<Verified, Faults> {
        let mut faults = rules::bookkeeping(&packing);
        let mut removal = Vec::new();
        if faults.is_empty() {
            for (index, build) in packing.builds.iter().enumerate() {
                match self.check(&packing.job, build) {
                    Ok(steps) => removal.push(steps),
                    Err(found) => faults.extend(found.0.into_iter().map(|mut fault| {
                        fault.build = index;
                        if packing.builds.len() > 1 {
                            fault.message = format!("build {}: {}", index + 1, fault.message);
                        }
                        fault
                    })),
                }
            }
        }
        if faults.is_empty() {
            Ok(Verified { packing, removal, origin: None })
        } else {
            Err(Faults(faults))
        }
    }

    /// The rules that one build can break by itself.
    pub fn check(&self, job: &Job, build: &Build) -> Result<Option<Vec<Removal>>, Faults> {
        let mut used: Vec<usize> = build.placements.iter().map(|copy| copy.part).collect();
        used.sort_unstable();
        used.dedup();
        used.par_iter().with_max_len(1).for_each(|&part| self.shapes[part].prepare());
        let bodies = build
            .placements
            .par_iter()
            .map(|copy| Body::new(&self.shapes[copy.part], copy.transform));
        let scene = Scene { job, build, bodies: bodies.collect(), tolerance: self.tolerance };
        let mut faults = rules::faults(&scene);
        let (order, close) = rayon::join(
            || (!job.allow_interlock).then(|| removal::straight(&scene)),
            || pairs::faults(&scene),
        );
        faults.extend(close);
        if !faults.is_empty() {
            return Err(Faults(faults));
        }
        order.map(|order| order.finish()).transpose()
    }
}

/// One build under inspection.
struct Scene<'a> {
    job: &'a Job,
    build: &'a Build,
    bodies: Vec<Body<'a>>,
    tolerance: f64,
}

impl Scene<'_> {
    /// A fault whose message is the offenders' names followed by `wrong`.
    fn fault(&self, placements: &[usize], wrong: impl fmt::Display) -> Fault {
        const MOST_NAMED: usize = 8;
        let name = |&index: &usize| {
            format!(
                "{} (item {})",
                self.job.parts[self.build.placements[index].part].name,
                index + 1
            )
        };
        let mut names: Vec<String> = placements.iter().take(MOST_NAMED).map(name).collect();
        if placements.len() > MOST_NAMED {
            names.push(format!("{} more", placements.len() - MOST_NAMED));
        }
        let message = match &names[..] {
            [] => wrong.to_string(),
            [only] => format!("{only} {wrong}"),
            [others @ .., last] => format!("{} and {last} {wrong}", others.join(", ")),
        };
        Fault { build: 0, placements: placements.to_vec(), message }
    }
}
