//! A job of several materials is one search for each, and their builds are put in order of urgency.
//!
//! Every material gets its first pass before any gets a search, so a stop finds them all packed.

use super::pack::{self, Origin};
use crate::problem::{
    Build, Job, Objective, Options, PackError, Packing, Placement, Reason, Stage, Strategy, Turn,
    Unplaced, Watch,
};
use crate::search::Clock;
use crate::verify::{Verified, verify};

/// One material's part of the job. Its parts keep their indices, and all others have no copies.
struct Share {
    job: Job,
    /// For each of its builds with pins, the place among all such builds.
    pinned_ranks: Vec<usize>,
    /// About the room that it takes.
    worth: f64,
}

struct Shares<'a> {
    given: &'a Job,
    objective: Objective,
    shares: Vec<Share>,
}

pub(super) fn run(given: &Job, options: &Options, mut clock: Clock) -> Result<Verified, PackError> {
    let mut warnings = Vec::new();
    let all = Shares::new(given, &mut warnings);
    let searches = options.strategy != Strategy::Greedy;
    let greedy = Options { strategy: Strategy::Greedy, ..options.clone() };
    let mut packings: Vec<Packing> = Vec::new();
    for share in &all.shares {
        let first_build = packings.iter().map(|packing| packing.builds.len()).sum();
        let watch = FirstPass { clock: &clock, first_build, start: clock.seconds() };
        let found = pack::run(&share.job, None, &greedy, Clock::new(None, &watch))?;
        warnings.extend_from_slice(found.warnings());
        packings.push(found.packing().clone());
    }
    clock.watch.improved(&all.merged(&packings));

    let whole: f64 = all.shares.iter().map(|share| share.worth).sum();
    let mut until = 0.;
    for (index, share) in all.shares.iter().enumerate() {
        until += share.worth / whole;
        if !searches || !clock.is_running() {
            continue;
        }
        let watch = Searching {
            all: &all,
            packings: &packings,
            index,
            clock: &clock,
            shares: [clock.used(), until],
            start: clock.seconds(),
        };
        let own_clock = Clock::new(clock.budget_until(until), &watch).with_checks(2);
        let found = pack::run(&share.job, None, options, own_clock)?;
        clock.spend(pack::work_of(&found) as u64);
        warnings.extend_from_slice(found.warnings());
        if is_better(found.packing(), &packings[index]) {
            packings[index] = found.packing().clone();
        }
    }
    clock.watch.progress(Stage::Verifying, 0.);
    let mut verified = verify(all.merged(&packings)).map_err(PackError::Unverified)?;
    clock.watch.progress(Stage::Verifying, 1.);
    verified.warnings = warnings;
    verified.provenance = Some(Origin::new(given, None));
    Ok(verified)
}

fn is_better(packing: &Packing, than: &Packing) -> bool {
    let score =
        |it: &Packing| Objective::new(&it.job).score_builds(&it.job, &it.builds, &it.unplaced);
    score(packing).beats(&score(than))
}

impl Share {
    fn new(given: &Job, parts: &[usize], objective: &Objective) -> Self {
        let mut job = Job { pins: Vec::new(), later_pins: Vec::new(), ..given.clone() };
        job.parts.iter_mut().for_each(|part| part.quantity = 0);
        parts.iter().for_each(|&part| job.parts[part].quantity = given.parts[part].quantity);
        let mut pinned_ranks = Vec::new();
        for (rank, pins) in given.pinned_builds().enumerate() {
            if parts.contains(&pins[0].part) {
                if pinned_ranks.is_empty() {
                    job.pins = pins.to_vec();
                } else {
                    job.later_pins.push(pins.to_vec());
                }
                pinned_ranks.push(rank);
            }
        }
        let pinned_elsewhere = given.pinned_builds().count() - pinned_ranks.len();
        job.max_builds = given.max_builds.map(|most| (most - pinned_elsewhere).max(1));
        let wanted = parts.iter().filter(|&&part| !given.parts[part].filler);
        let worth: f64 =
            wanted.map(|&it| objective.worth(it) * given.parts[it].quantity as f64).sum();
        Self { job, pinned_ranks, worth: worth.max(f64::MIN_POSITIVE) }
    }
}

impl<'a> Shares<'a> {
    fn new(given: &'a Job, warnings: &mut Vec<String>) -> Self {
        let objective = Objective::new(given);
        let pinned = given.pinned_counts();
        let needs_a_build = |&part: &usize| !given.parts[part].filler || pinned[part] > 0;
        let mut shares = Vec::new();
        for parts in given.parts_by_build_kind() {
            if parts.iter().any(needs_a_build) {
                shares.push(Share::new(given, &parts, &objective));
            } else {
                let name = &given.parts[parts[0]].name;
                warnings.push(format!(
                    "the filler {name} is left out: no build is of its material and colour"
                ));
            }
        }
        Self { given, objective, shares }
    }

    /// Builds with pins come first, and then those with the most urgent parts. What lies in builds
    /// beyond the job's limit is left over.
    fn merged(&self, packings: &[Packing]) -> Packing {
        let own_parts = self.given.parts.len();
        let mut merged = Packing::new(self.given.clone(), Vec::new());
        let mut ranked = Vec::new();
        for (share, packing) in self.shares.iter().zip(packings) {
            // Each search has added its own cages to the parts.
            let cages_before = merged.job.parts.len() - own_parts;
            let renumbered =
                |part: usize| if part < own_parts { part } else { part + cages_before };
            merged.job.parts.extend_from_slice(&packing.job.parts[own_parts..]);
            merged.cell = merged.cell.or(packing.cell);
            let left = packing.unplaced.iter();
            merged
                .unplaced
                .extend(left.map(|it| Unplaced { part: renumbered(it.part), ..it.clone() }));
            for (index, build) in packing.builds.iter().enumerate() {
                let rank = share.pinned_ranks.get(index).copied().unwrap_or(usize::MAX);
                let copies = build.placements.iter();
                let copies = copies.map(|it| Placement { part: renumbered(it.part), ..it.clone() });
                ranked.push(((rank, self.urgency(build)), Build::new(copies.collect())));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        merged.builds = ranked.into_iter().map(|(_, build)| build).collect();
        leave_over_past_the_limit(&mut merged);
        merged
    }

    /// The class of its most urgent part.
    fn urgency(&self, build: &Build) -> Option<usize> {
        let own = build.placements.iter().filter(|copy| copy.part < self.given.parts.len());
        own.map(|copy| self.objective.class_of(copy.part)).min()
    }
}

fn leave_over_past_the_limit(packing: &mut Packing) {
    let kept = packing.builds.len().min(packing.job.max_builds.unwrap_or(usize::MAX));
    for copy in packing.builds.split_off(kept).iter().flat_map(|build| &build.placements) {
        let is_same =
            |left: &&mut Unplaced| left.part == copy.part && left.reason == Reason::NoRoom;
        match packing.unplaced.iter_mut().find(is_same) {
            _ if packing.job.parts[copy.part].filler => {}
            Some(left) => left.quantity += 1,
            None => packing.unplaced.push(Unplaced::new(copy.part, 1, Reason::NoRoom)),
        }
    }
    packing.unplaced.sort_by_key(|left| left.part);
}

/// Shows one material's first pass as a part of the whole one.
struct FirstPass<'a> {
    clock: &'a Clock<'a>,
    first_build: usize,
    /// In seconds from the start of the run.
    start: f64,
}

impl Watch for FirstPass<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        if self.first_build == 0 && matches!(stage, Stage::Voxelizing | Stage::Placing) {
            self.clock.watch.progress(stage, done);
        }
    }

    fn placed(&self, build: usize, placement: &Placement) {
        self.clock.watch.placed(self.first_build + build, placement);
    }

    fn turn_ended(&self, turn: &Turn) {
        self.clock.watch.turn_ended(&Turn { start: self.start + turn.start, ..turn.clone() });
    }

    fn keep_going(&self) -> bool {
        self.clock.watch.keep_going()
    }
}

/// Shows one material's search, with the builds of the others beside its own.
struct Searching<'a> {
    all: &'a Shares<'a>,
    packings: &'a [Packing],
    index: usize,
    clock: &'a Clock<'a>,
    /// The shares of the budget at which it starts and should end.
    shares: [f64; 2],
    start: f64,
}

impl Watch for Searching<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        let [from, until] = self.shares;
        if stage == Stage::Searching {
            self.clock.watch.progress(stage, from + (until - from).max(0.) * done);
        }
    }

    fn improved(&self, best: &Packing) {
        if is_better(best, &self.packings[self.index]) {
            let mut packings = self.packings.to_vec();
            packings[self.index] = best.clone();
            self.clock.watch.improved(&self.all.merged(&packings));
        }
    }

    fn turn_ended(&self, turn: &Turn) {
        self.clock.watch.turn_ended(&Turn { start: self.start + turn.start, ..turn.clone() });
    }

    fn keep_going(&self) -> bool {
        self.clock.watch.keep_going()
    }
}
