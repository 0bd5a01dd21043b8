//! One search for each group of parts whose recipes agree. Their builds are put in order of urgency.
//!
//! Every group gets its greedy pass before any gets a search, so that a stop finds them all packed.

use super::resuming::Earlier;
use super::{Found, cages};
use crate::model::{
    Build, Job, Objective, PackError, Packing, Reason, Strategy, Unplaced, WarningKind, Watch,
};
use crate::problem::{CageContents, Instance};
use crate::run::Run;
use crate::search::{Solution, solve};

/// Parts that may share builds.
struct Group {
    parts: Vec<usize>,
    /// Its job has all parts, so that they keep their indices, but wants only the group's.
    instance: Instance,
    /// For each of its builds with pins, the place among all such builds.
    pinned_ranks: Vec<usize>,
    /// About the room that it takes, which decides its share of the budget.
    worth: f64,
}

struct Groups {
    job: Job,
    objective: Objective,
    all: Vec<Group>,
}

pub(super) fn pack_each(
    job: Job,
    earlier: Option<&Earlier>,
    mut run: Run,
) -> Result<Found, PackError> {
    let (job, cages) = cages::with_cages(job, earlier.map(|it| &it.packing), &run)?;
    let checkpoint_for = |job: &Job| earlier.map(|earlier| earlier.checkpoint_for(job));
    let mut parts: Vec<Vec<usize>> =
        job.parts_by_recipe().into_iter().flat_map(|parts| job.by_room(parts)).collect();
    if parts.len() == 1 {
        let checkpoint = checkpoint_for(&job);
        let Solution { packing, checkpoint, .. } =
            solve(&Instance::new(job, &cages), checkpoint.as_ref(), run)?;
        return Ok(Found { packing, checkpoints: vec![checkpoint] });
    }
    parts.sort();
    let groups = Groups::new(job, parts, &cages, &run);

    let greedy = run.options.greedy();
    let mut solutions: Vec<Solution> = Vec::new();
    for group in &groups.all {
        let mut child = run.child(&greedy, 1.);
        child.watch.shows_first_pass = solutions.is_empty();
        child.watch.first_build = Some(solutions.iter().map(|it| it.packing.builds.len()).sum());
        solutions.push(solve(&group.instance, None, child)?);
    }
    run.watch.improved(&groups.merged(solutions.iter().map(|it| &it.packing)));

    let whole: f64 = groups.all.iter().map(|group| group.worth).sum();
    let mut until = 0.;
    for (index, Group { instance, worth, .. }) in groups.all.iter().enumerate() {
        until += worth / whole;
        let checkpoint = checkpoint_for(&instance.real);
        if run.options.strategy == Strategy::Greedy || !run.is_running() && checkpoint.is_none() {
            continue;
        }
        let is_gain = |found: &Packing| instance.real.prefers(found, &solutions[index].packing);
        let show_among_the_others = |best: &Packing| {
            if is_gain(best) {
                let mut packings = Vec::from_iter(solutions.iter().map(|it| &it.packing));
                packings[index] = best;
                run.watch.improved(&groups.merged(packings));
            }
        };
        let mut child = run.child(run.options, until);
        child.watch.on_best = Some(&show_among_the_others);
        child.reserve(solutions[index].finishing_time);
        let found = solve(instance, checkpoint.as_ref(), child)?;
        run.spend(found.work);
        if is_gain(&found.packing) {
            solutions[index].packing = found.packing;
        }
        solutions[index].checkpoint = found.checkpoint;
    }
    Ok(Found {
        packing: groups.merged(solutions.iter().map(|it| &it.packing)),
        checkpoints: solutions.into_iter().map(|it| it.checkpoint).collect(),
    })
}

impl Group {
    fn new(whole: &Job, parts: Vec<usize>, cages: &CageContents, objective: &Objective) -> Self {
        let mut job = whole.clone();
        job.parts.iter_mut().for_each(|part| part.quantity = 0);
        parts.iter().for_each(|&part| job.parts[part].quantity = whole.parts[part].quantity);
        let pinned = whole.pinned_builds().enumerate();
        let own = pinned.filter(|(_, pins)| parts.contains(&pins[0].part));
        let pinned_ranks: Vec<usize>;
        (pinned_ranks, job.pins) = own.map(|(rank, pins)| (rank, pins.to_vec())).unzip();
        let pinned_elsewhere = whole.pinned_builds().count() - pinned_ranks.len();
        job.max_builds = whole.max_builds.map(|most| (most - pinned_elsewhere).max(1));
        let wanted = parts.iter().filter(|&&it| !job.parts[it].filler && !job.parts[it].is_cage);
        let worth: f64 =
            wanted.map(|&it| objective.worth(it) * job.parts[it].quantity as f64).sum();
        let instance = Instance::new(job, cages);
        Self { parts, instance, pinned_ranks, worth: worth.max(f64::MIN_POSITIVE) }
    }
}

impl Groups {
    fn new(job: Job, groups: Vec<Vec<usize>>, cages: &CageContents, run: &Run) -> Self {
        let objective = Objective::new(&job);
        let pinned = job.pinned_counts();
        let needs_a_build = |&part: &usize| !job.parts[part].filler || pinned[part] > 0;
        let mut all = Vec::new();
        for parts in groups {
            if parts.iter().any(needs_a_build) {
                all.push(Group::new(&job, parts, cages, &objective));
                continue;
            }
            for name in parts.iter().map(|&part| &job.parts[part].name) {
                let what = format!(
                    "the filler {name} is left out: no build is of its material and colour"
                );
                run.warn(WarningKind::Quantity.warning(what).about([name]));
            }
        }
        Self { job, objective, all }
    }

    /// Builds with pins come first, and then those with the most urgent parts. What lies in builds
    /// beyond the job's limit is left over.
    fn merged<'a>(&self, packings: impl IntoIterator<Item = &'a Packing>) -> Packing {
        let mut merged = Packing::new(self.job.clone(), Vec::new());
        let mut ranked: Vec<(_, &Build)> = Vec::new();
        for (group, packing) in self.all.iter().zip(packings) {
            for &part in &group.parts {
                merged.job.parts[part].quantity = packing.job.parts[part].quantity;
            }
            merged.cell = merged.cell.or(packing.cell);
            merged.unplaced.extend_from_slice(&packing.unplaced);
            for (index, build) in packing.builds.iter().enumerate() {
                let rank = group.pinned_ranks.get(index).copied().unwrap_or(usize::MAX);
                let classes = build.placements.iter().map(|it| self.objective.class_of(it.part));
                ranked.push(((rank, classes.min()), build));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let mut builds = ranked.into_iter().map(|(_, build)| build);
        let allowed = builds.by_ref().take(self.job.max_builds.unwrap_or(usize::MAX));
        merged.builds = allowed.cloned().collect();
        let beyond = builds.flat_map(|build| &build.placements);
        merged.leave_over(beyond.map(|copy| Unplaced::new(copy.part, 1, Reason::NoRoom)));
        merged
    }
}
