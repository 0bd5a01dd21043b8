//! Sinter cages: small parts are packed into cages first, and the cages are packed as boxes.

mod design;
mod font;
mod shell;

use crate::model::{Build, Job, PackError, Packing, Part, Placement, Reason, Unplaced, Watch};
use crate::problem::{CageContents, Instance};
use crate::run::Run;
use crate::search::solve;
use design::Design;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The copies that share a label, a set, a customer, an order and a recipe.
struct Batch<'a> {
    label: &'a str,
    set: Option<&'a str>,
    /// Indices into the job's parts, and those parts with only their loose copies.
    indices: Vec<usize>,
    parts: Vec<Part>,
}

/// A cage whose contents are packed, before its mesh is made.
struct Filled<'a> {
    batch: &'a Batch<'a>,
    design: &'a Design,
    build: &'a Build,
    number: usize,
}

/// The job with a part for each cage that its copies need, and what those cages hold. The cages in
/// the builds of an `earlier` packing of the same job are kept.
pub(super) fn with_cages(
    mut job: Job,
    earlier: Option<&Packing>,
    run: &Run,
) -> Result<(Job, CageContents), PackError> {
    let held = earlier.map(loose_cages).unwrap_or_default();
    let mut cages = CageContents { held, uncaged: Vec::new() };
    let provided = job.counts(job.pins.iter().chain(cages.held.values()).flatten());
    // A cage with nothing in it is not printed.
    for (index, cage) in job.parts.iter_mut().enumerate().filter(|(_, part)| part.is_cage) {
        cage.quantity = provided[index] + usize::from(cages.held.contains_key(&index));
    }
    let batches = batches(&job, &provided);
    let insides: Vec<_> = batches.par_iter().map(|batch| batch.pack(&job, run)).collect();
    let insides = insides.into_iter().collect::<Result<Vec<_>, _>>()?;

    let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
    let mut filled = Vec::new();
    for (batch, (design, inside)) in batches.iter().zip(&insides) {
        let left = inside.unplaced.iter();
        cages
            .uncaged
            .extend(left.map(|it| Unplaced { part: batch.indices[it.part], ..it.clone() }));
        for build in &inside.builds {
            let number =
                numbers.entry(batch.label).or_insert_with(|| last_number(&job, batch.label));
            *number += 1;
            filled.push(Filled { batch, design, build, number: *number });
        }
    }
    let made: Vec<_> =
        filled.par_iter().map(|it| run.watch.keep_going().then(|| it.part())).collect();
    let mut parts = Vec::new();
    for (filled, cage) in filled.iter().zip(made) {
        let contents = filled.contents();
        if let Some(cage) = cage {
            cages.held.insert(job.parts.len() + parts.len(), contents.collect());
            parts.push(cage);
        } else {
            cages.uncaged.extend(contents.map(|it| Unplaced::new(it.part, 1, Reason::Stopped)));
        }
    }
    job.parts.append(&mut parts);
    Ok((job, cages))
}

/// What each cage holds that is in a build and is not pinned.
fn loose_cages(packing: &Packing) -> BTreeMap<usize, Vec<Placement>> {
    let pinned = packing.job.pinned_counts();
    let mut held: BTreeMap<usize, Vec<Placement>> = BTreeMap::new();
    for Build { placements } in &packing.builds {
        for (copy, cage) in placements.iter().filter_map(|it| Some((it, &placements[it.cage?]))) {
            if pinned[cage.part] == 0 && packing.job.parts[cage.part].quantity == 1 {
                let inside = copy.transform.then(&cage.transform.inverse());
                held.entry(cage.part).or_default().push(Placement::new(copy.part, inside));
            }
        }
    }
    held
}

/// The highest number on the lids of the cages that the job has for this label.
fn last_number(job: &Job, label: &str) -> usize {
    let lead = format!("cage {label} ");
    let cages = job.parts.iter().filter(|part| part.is_cage && part.quantity > 0);
    cages.filter_map(|cage| cage.name.strip_prefix(&lead)?.parse().ok()).max().unwrap_or(0)
}

/// The copies that still need a cage. `provided` counts those of each part that do not.
fn batches<'a>(job: &'a Job, provided: &[usize]) -> Vec<Batch<'a>> {
    let mut batches: BTreeMap<_, Batch> = BTreeMap::new();
    for (index, (part, &provided)) in job.parts.iter().zip(provided).enumerate() {
        let Some(label) = part.cage.as_deref().filter(|_| part.quantity > provided) else {
            continue;
        };
        let set = part.set.as_deref();
        let empty = Batch { label, set, indices: Vec::new(), parts: Vec::new() };
        let key = (label, set, &part.customer, &part.order, job.recipe_key(part));
        let batch = batches.entry(key).or_insert(empty);
        batch.indices.push(index);
        batch.parts.push(Part {
            cage: None,
            set: None,
            ..part.clone().times(part.quantity - provided)
        });
    }
    batches.into_values().collect()
}

impl Batch<'_> {
    /// Its cages' design, and a build for each cage. Only a stop leaves copies over.
    fn pack(&self, job: &Job, run: &Run) -> Result<(Design, Packing), PackError> {
        let design = Design::new(job, self.parts.clone(), self.label)?;
        let mut greedy = run.options.for_side_job();
        // There may be hundreds of labels, and a cage is loosely filled anyway.
        greedy.tuning.cell.pass_most_across = greedy.tuning.cell.pass_fewest_across;
        let instance = Instance::new(design.inside.clone(), &CageContents::default());
        let inside = solve(&instance, None, run.trial(&greedy))?.packing;
        match inside.unplaced.iter().find(|left| left.reason != Reason::Stopped) {
            Some(left) => Err(misfit(&self.parts[left.part], self.label)),
            None => Ok((design, inside)),
        }
    }
}

fn misfit(part: &Part, label: &str) -> PackError {
    PackError::Conflict(format!(
        "{} and a cage around it do not fit the volume; take it out of the cage `{label}`",
        part.name
    ))
}

impl Filled<'_> {
    /// In the cage's own coordinates.
    fn contents(&self) -> impl Iterator<Item = Placement> {
        self.build.placements.iter().map(|copy| {
            Placement::new(self.batch.indices[copy.part], copy.transform.then(&self.design.inset()))
        })
    }

    fn part(&self) -> Part {
        let Batch { label, set, parts, .. } = self.batch;
        let mesh = self.design.mesh(self.build, label, self.number);
        let mut cage = Part::new(format!("cage {label} {}", self.number), mesh);
        cage.is_cage = true;
        cage.set = set.map(String::from);
        cage.priority = parts.iter().map(|part| part.priority).max().unwrap_or(0);
        cage.due = parts.iter().filter_map(|part| part.due).min();
        cage.material.clone_from(&parts[0].material);
        cage.colour.clone_from(&parts[0].colour);
        cage.customer.clone_from(&parts[0].customer);
        cage.order.clone_from(&parts[0].order);
        // Its bars are no panel, though they lie in one plane.
        cage.tilt = self.design.inside.powder().tilt.map(|_| 0.);
        cage.rotations = Some(self.design.rotations());
        cage
    }
}
