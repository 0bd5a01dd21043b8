//! Sinter cages: small parts are packed into cages first, and the cages are packed as boxes.

mod design;
mod font;
mod shell;

use super::{Build, Job, PackError, Part, Placement, Reason, Unplaced};
use crate::geometry::{Mesh, Transform};
use design::Design;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What packing the inside of one label's cages gave.
pub(crate) enum Filling {
    /// One build for each cage.
    Cages(Vec<Build>),
    /// This part of the inner job does not fit.
    Misfit(usize),
    Stopped,
}

pub(crate) struct Cages {
    /// The job with the cages added to its parts.
    pub whole: Job,
    /// The same with a box for each cage, and without the caged copies: what the search packs.
    /// For a plate, it has the parts' stand-ins.
    pub outer: Job,
    /// The index of the first cage among the parts.
    first: usize,
    /// What each cage holds, in its own coordinates.
    contents: Vec<Vec<Placement>>,
    /// Copies whose cages were not made because the run was stopped.
    uncaged: Vec<Unplaced>,
}

/// The copies that share a label, a set, a customer and an order.
struct Batch<'a> {
    label: &'a str,
    set: Option<&'a str>,
    /// Indices into the job's parts, and those parts with only their loose copies.
    indices: Vec<usize>,
    parts: Vec<Part>,
}

/// A cage that has no number yet.
struct Filled<'a> {
    batch: &'a Batch<'a>,
    design: &'a Design,
    build: &'a Build,
    number: usize,
}

impl Cages {
    /// `fill` packs the job of one label's insides. `keep_going` is asked before each cage is made.
    pub fn new(
        job: &Job,
        fill: impl Fn(&Job) -> Result<Filling, PackError> + Sync,
        keep_going: impl Fn() -> bool + Sync,
    ) -> Result<Self, PackError> {
        let mut cages = Self::none(job);
        // A plate has no cages.
        if job.mode.is_flat() {
            return Ok(Self { outer: job.for_the_search(), ..cages });
        }
        let batches = batches(job);
        let design_and_fill = |batch: &Batch| {
            let design = Design::new(job, batch.parts.clone(), batch.label)?;
            let filling = fill(&design.inside)?;
            Ok((design, filling))
        };
        let fillings: Vec<Result<_, PackError>> = batches.par_iter().map(design_and_fill).collect();
        let fillings = fillings.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
        let mut filled = Vec::new();
        for (batch, (design, filling)) in batches.iter().zip(&fillings) {
            for (&index, part) in batch.indices.iter().zip(&batch.parts) {
                cages.outer.parts[index].quantity -= part.quantity;
            }
            match filling {
                Filling::Misfit(part) => return Err(misfit(&batch.parts[*part], batch.label)),
                Filling::Stopped => {
                    let parts = batch.indices.iter().zip(&batch.parts);
                    let left = parts
                        .map(|(&index, part)| Unplaced::new(index, part.quantity, Reason::Stopped));
                    cages.uncaged.extend(left);
                }
                Filling::Cages(builds) => {
                    for build in builds {
                        let number = numbers.entry(batch.label).or_default();
                        *number += 1;
                        filled.push(Filled { batch, design, build, number: *number });
                    }
                }
            }
        }
        let parts: Vec<_> = filled.par_iter().map(|it| keep_going().then(|| it.part())).collect();
        for (filled, part) in filled.iter().zip(parts) {
            cages.add(filled, part);
        }
        Ok(cages)
    }

    pub fn none(job: &Job) -> Self {
        Self {
            whole: job.clone(),
            outer: job.clone(),
            first: job.parts.len(),
            contents: Vec::new(),
            uncaged: Vec::new(),
        }
    }

    fn add(&mut self, filled: &Filled, cage: Option<Part>) {
        let inset = filled.design.inset();
        let hold = |copy: &Placement| {
            Placement::new(filled.batch.indices[copy.part], copy.transform.then(&inset))
        };
        let held: Vec<Placement> = filled.build.placements.iter().map(hold).collect();
        let Some(cage) = cage else {
            return self
                .uncaged
                .extend(held.iter().map(|copy| Unplaced::new(copy.part, 1, Reason::Stopped)));
        };
        let mesh = Mesh::from_boxes(&[cage.mesh.bounds()]).map_or(cage.mesh.clone(), Arc::new);
        self.outer.has_blocks = true;
        self.outer.parts.push(Part { mesh, ..cage.clone() });
        self.whole.parts.push(cage);
        self.contents.push(held);
    }

    pub fn is_cage(&self, part: usize) -> bool {
        part >= self.first
    }

    /// Whether the search has another mesh for it than its own.
    pub fn is_replaced(&self, part: usize) -> bool {
        !Arc::ptr_eq(&self.whole.parts[part].mesh, &self.outer.parts[part].mesh)
    }

    fn contents_of(&self, part: usize) -> &[Placement] {
        part.checked_sub(self.first).map_or(&[], |cage| &self.contents[cage])
    }

    /// All that is melted for a part, in its own coordinates: itself, and what it holds.
    pub fn meshes_of(&self, part: usize) -> impl Iterator<Item = (&Mesh, Transform)> {
        let held = self.contents_of(part).iter().map(|copy| (copy.part, copy.transform));
        let all = [(part, Transform::IDENTITY)].into_iter().chain(held);
        all.map(|(part, at)| (&*self.whole.parts[part].mesh, at))
    }

    /// Puts the contents into the placed cages.
    pub fn unfold(&self, build: &mut Build) {
        for index in 0..build.placements.len() {
            let cage = build.placements[index].clone();
            build.placements.extend(self.contents_of(cage.part).iter().map(|copy| Placement {
                cage: Some(index),
                ..Placement::new(copy.part, copy.transform.then(&cage.transform))
            }));
        }
    }

    /// Adds what the cages that were left over would have held.
    pub fn with_contents(&self, mut unplaced: Vec<Unplaced>) -> Vec<Unplaced> {
        let mut held = self.uncaged.clone();
        for cage in &unplaced {
            let contents = self.contents_of(cage.part).iter();
            held.extend(contents.map(|copy| Unplaced::new(copy.part, 1, cage.reason.clone())));
        }
        held.sort_by_key(|left| left.part);
        for same in held.chunk_by(|a, b| a.part == b.part && a.reason == b.reason) {
            let quantity = same.iter().map(|left| left.quantity).sum();
            unplaced.push(Unplaced { quantity, ..same[0].clone() });
        }
        unplaced
    }
}

fn batches(job: &Job) -> Vec<Batch<'_>> {
    let mut batches: BTreeMap<_, Batch> = BTreeMap::new();
    for (index, (part, pinned)) in job.parts.iter().zip(job.pinned_counts()).enumerate() {
        let Some(label) = part.cage.as_deref().filter(|_| part.quantity > pinned) else { continue };
        let set = part.set.as_deref();
        let empty = Batch { label, set, indices: Vec::new(), parts: Vec::new() };
        let batch = batches.entry((label, set, &part.customer, &part.order)).or_insert(empty);
        batch.indices.push(index);
        batch.parts.push(Part {
            cage: None,
            set: None,
            ..part.clone().times(part.quantity - pinned)
        });
    }
    batches.into_values().collect()
}

fn misfit(part: &Part, label: &str) -> PackError {
    PackError::Conflict(format!(
        "{} and a cage around it do not fit the volume; take it out of the cage `{label}`",
        part.name
    ))
}

impl Filled<'_> {
    fn part(&self) -> Part {
        let Batch { label, set, parts, .. } = self.batch;
        let mesh = self.design.mesh(self.build, label, self.number);
        let mut cage = Part::new(format!("cage {label} {}", self.number), mesh);
        cage.set = set.map(String::from);
        cage.priority = parts.iter().map(|part| part.priority).max().unwrap_or(0);
        cage.due = parts.iter().filter_map(|part| part.due).min();
        cage.material.clone_from(&parts[0].material);
        cage.colour.clone_from(&parts[0].colour);
        cage.customer.clone_from(&parts[0].customer);
        cage.order.clone_from(&parts[0].order);
        // Its bars are no panel, though they lie in one plane.
        cage.tilt = self.design.inside.tilt.map(|_| 0.);
        cage.rotations = Some(self.design.rotations());
        cage
    }
}
