//! Builds as the user edits them.
//! Invariant after `tidy`: no build is empty, every cage is in a build, pinned cages come first,
//! and a build's copies are all locked or none is.

use std::collections::{HashMap, HashSet};
use voxnest_engine::{
    Bounds, Build, Job, Mode, Packing, Part, Placement, PlacementKey, Transform, Unplaced,
};

/// Stays with a copy while it is moved, and while others come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct InstanceId(u64);

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub id: InstanceId,
    /// An index into the job's parts, followed by the layout's cages.
    pub part: usize,
    pub transform: Transform,
    pub bounds: Bounds,
    pub cage: Option<InstanceId>,
    pub pinned: bool,
    /// Whether its build is locked. It is then pinned too.
    pub locked: bool,
    /// As `Placement::exempt`.
    pub exempt: bool,
}

impl Instance {
    pub fn new(part: usize, of: &Part, transform: Transform) -> Self {
        Self::of(&Placement::new(part, transform), of)
    }

    /// Outside any cage.
    fn of(placement: &Placement, of: &Part) -> Self {
        let &Placement { part, transform, exempt, .. } = placement;
        let (id, bounds) = (InstanceId(super::serial()), of.mesh.bounds_at(&transform));
        Self { id, part, transform, bounds, cage: None, pinned: false, locked: false, exempt }
    }

    pub fn all(placements: &[Placement], parts: &[Part]) -> Vec<Self> {
        let mut copies = Vec::from_iter(placements.iter().map(|at| Self::of(at, &parts[at.part])));
        for (index, placement) in placements.iter().enumerate() {
            copies[index].cage = placement.cage.and_then(|cage| Some(copies.get(cage)?.id));
        }
        copies
    }

    /// The copy that this one moves with: its cage, or itself.
    pub fn unit(&self) -> InstanceId {
        self.cage.unwrap_or(self.id)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Layout {
    /// The parts that packing has generated.
    pub cages: Vec<Part>,
    pub builds: Vec<Vec<Instance>>,
    pub unplaced: Vec<Unplaced>,
    pub cell: Option<f64>,
    /// How the search went: seconds, and the score.
    pub trace: Vec<[f64; 2]>,
}

impl Layout {
    /// The packing's parts beyond the first `parts` are cages.
    pub fn of(packing: &Packing, parts: usize) -> Self {
        let job = &packing.job;
        let copies = |build: &Build| Instance::all(&build.placements, &job.parts);
        let mut builds: Vec<Vec<Instance>> = packing.builds.iter().map(copies).collect();
        mark_pins(job, &mut builds);
        Self {
            cages: job.parts[parts..].to_vec(),
            builds,
            unplaced: packing.unplaced.clone(),
            cell: packing.cell,
            trace: Vec::new(),
        }
    }

    /// Whether there is anything to show but the list of parts.
    pub fn has_run(&self) -> bool {
        !self.builds.is_empty() || !self.unplaced.is_empty()
    }

    pub fn copies(&self) -> impl Iterator<Item = &Instance> {
        self.builds.iter().flatten()
    }

    pub fn build(&self, index: usize) -> &[Instance] {
        self.builds.get(index).map_or(&[], Vec::as_slice)
    }

    pub fn is_locked(&self, build: usize) -> bool {
        self.build(build).first().is_some_and(|copy| copy.locked)
    }

    pub fn locked_builds(&self) -> Vec<usize> {
        (0..self.builds.len()).filter(|&build| self.is_locked(build)).collect()
    }

    pub(super) fn set_locked(&mut self, build: usize, locked: bool) {
        for copy in self.builds.get_mut(build).into_iter().flatten() {
            copy.locked = locked;
            copy.pinned = locked;
        }
    }

    /// What the plot of a search shows: the number of plates, or else the builds' total height.
    pub fn score(&self, job: &Job) -> f64 {
        let share = |build| if job.mode() == Mode::Plate { 1. } else { self.height(job, build) };
        (0..self.builds.len()).map(share).sum()
    }

    /// The copies that are in no build: those left over, and those that no run has seen.
    pub fn missing(&self, job: &Job) -> usize {
        let left = self.left_over(job).map(|left| left.quantity);
        left.chain(self.waiting(job)).fold(0, usize::saturating_add)
    }

    /// Without the cages.
    pub fn left_over(&self, job: &Job) -> impl Iterator<Item = &Unplaced> {
        self.unplaced.iter().filter(|left| left.part < job.parts.len())
    }

    pub fn has_waiting(&self, job: &Job) -> bool {
        self.waiting(job).iter().any(|&count| count > 0)
    }

    /// What these copies move with; see [`Instance::unit`].
    pub(super) fn units_of(&self, ids: &HashSet<InstanceId>) -> HashSet<InstanceId> {
        self.copies().filter(|copy| ids.contains(&copy.id)).map(Instance::unit).collect()
    }

    pub fn part<'a>(&'a self, job: &'a Job, index: usize) -> &'a Part {
        job.parts.get(index).unwrap_or_else(|| &self.cages[index - job.parts.len()])
    }

    /// The job with its pins and the cages among them: what the next run starts from.
    pub fn pinned_job(&self, job: &Job) -> Job {
        let pins = self.copies().filter(|copy| copy.pinned);
        let end = pins.map(|pin| pin.part + 1).max().unwrap_or(0);
        let mut job = job.clone();
        job.parts.extend_from_slice(&self.cages[..end.saturating_sub(job.parts.len())]);
        let pins_in = |build: &Vec<Instance>| placements(build.iter().filter(|copy| copy.pinned));
        job.pins = self.builds.iter().map(pins_in).collect();
        while job.pins.pop_if(|pins| pins.is_empty()).is_some() {}
        job
    }

    /// What a new run starts from: the pins, in the builds where a search puts them.
    pub fn keep_only_pins(&mut self) {
        self.builds.iter_mut().for_each(|build| build.retain(|copy| copy.pinned));
        self.builds.retain(|build| !build.is_empty());
        self.unplaced.clear();
        self.trace.clear();
    }

    /// Copies that wait for a run are not asked for, so that the rest can be checked.
    pub fn packing(&self, job: &Job) -> Packing {
        let mut whole = self.pinned_job(job);
        whole.parts.extend_from_slice(&self.cages[whole.parts.len() - job.parts.len()..]);
        for (part, waiting) in whole.parts.iter_mut().zip(self.waiting(job)) {
            part.quantity -= waiting;
        }
        let build = |copies: &Vec<Instance>| Build::new(placements(copies));
        let mut packing = Packing::new(whole, self.builds.iter().map(build).collect());
        (packing.unplaced, packing.cell) = (self.unplaced.clone(), self.cell);
        packing
    }

    /// For each of the job's parts, the copies in builds.
    pub fn placed(&self, job: &Job) -> Vec<usize> {
        let mut counts = vec![0; job.parts.len() + self.cages.len()];
        self.copies().for_each(|copy| counts[copy.part] += 1);
        counts
    }

    /// For each of the job's parts, the copies that no run has seen.
    pub fn waiting(&self, job: &Job) -> Vec<usize> {
        let mut seen = self.placed(job);
        for left in &self.unplaced {
            seen[left.part] = left.quantity.saturating_add(seen[left.part]);
        }
        let rest = |(part, seen): (&Part, usize)| {
            part.quantity.saturating_sub(seen) * usize::from(!part.filler)
        };
        job.parts.iter().zip(seen).map(rest).collect()
    }

    /// The top of a build in mm; for flat parts, the length used.
    pub fn height(&self, job: &Job, build: usize) -> f64 {
        let axis = if job.mode() == Mode::Sheet { 0 } else { 2 };
        self.build(build).iter().map(|copy| copy.bounds.max[axis]).fold(0., f64::max)
    }

    /// As `Build::density`, but from the stored bounds, since it is asked for while a copy moves.
    pub fn density(&self, job: &Job, build: usize) -> f64 {
        let parts = self.build(build).iter().map(|copy| self.part(job, copy.part));
        job.density(parts, self.height(job, build))
    }

    /// Gives each part a new index, or takes its copies away.
    pub(super) fn renumber(&mut self, new: impl Fn(usize) -> Option<usize>) {
        let keep = |part: &mut usize| new(*part).map(|index| *part = index).is_some();
        self.builds.iter_mut().for_each(|build| build.retain_mut(|copy| keep(&mut copy.part)));
        self.unplaced.retain_mut(|left| keep(&mut left.part));
    }

    /// Restores the invariant, and gives up the copies that the job no longer wants: leftovers
    /// first, then the last placed, and pinned and locked ones last.
    pub(super) fn tidy(&mut self, job: &Job) {
        let mut counts = self.placed(job);
        self.unplaced.retain_mut(|left| {
            let wanted = job.parts.get(left.part).map_or(0, |part| part.quantity);
            left.quantity = left.quantity.min(wanted.saturating_sub(counts[left.part]));
            counts[left.part] += left.quantity;
            left.quantity > 0
        });
        for (index, part) in job.parts.iter().enumerate() {
            if counts[index] > part.quantity {
                self.keep_at_most(index, part.quantity);
            }
        }
        self.builds.retain(|build| !build.is_empty());
        self.builds.iter_mut().for_each(|build| forget_absent_cages(build));
        for build in self.builds.iter_mut().filter(|it| it.iter().any(|copy| !copy.locked)) {
            build.iter_mut().for_each(|copy| copy.locked = false);
        }
        self.sort_cages(job.parts.len());
    }

    fn keep_at_most(&mut self, part: usize, quantity: usize) {
        let mut ranked = Vec::new();
        for (build, copies) in self.builds.iter().enumerate() {
            for copy in copies.iter().filter(|copy| copy.part == part) {
                let top = copy.bounds.max[2].to_bits();
                ranked.push((!copy.locked, !copy.pinned, build, top, copy.id));
            }
        }
        ranked.sort_unstable();
        let gone: HashSet<InstanceId> = ranked.iter().skip(quantity).map(|(.., id)| *id).collect();
        self.builds.iter_mut().for_each(|build| build.retain(|copy| !gone.contains(&copy.id)));
    }

    /// Pinned ones first, and without those that are in no build.
    fn sort_cages(&mut self, first_cage: usize) {
        let cages = self.copies().filter(|copy| copy.part >= first_cage);
        let mut order: Vec<(bool, usize)> = cages.map(|copy| (!copy.pinned, copy.part)).collect();
        order.sort_unstable();
        order.dedup();
        self.cages = order.iter().map(|&(_, part)| self.cages[part - first_cage].clone()).collect();
        self.renumber(|part| match part < first_cage {
            true => Some(part),
            false => Some(first_cage + order.iter().position(|cage| cage.1 == part)?),
        });
    }
}

fn forget_absent_cages(build: &mut [Instance]) {
    if build.iter().any(|copy| copy.cage.is_some()) {
        let present: HashSet<InstanceId> = build.iter().map(|copy| copy.id).collect();
        build.iter_mut().for_each(|copy| _ = copy.cage.take_if(|cage| !present.contains(cage)));
    }
}

fn key(copy: &Instance) -> PlacementKey {
    Placement::new(copy.part, copy.transform).key()
}

/// A saved build has the pins of its own number, but a search puts the builds with pins first.
fn mark_pins(job: &Job, builds: &mut [Vec<Instance>]) {
    let mut lists: Vec<HashSet<PlacementKey>> =
        job.pins.iter().map(|pins| pins.iter().map(Placement::key).collect()).collect();
    let are_in_place = lists.iter().enumerate().all(|(build, pins)| {
        let copies = builds.get(build).into_iter().flatten();
        copies.filter(|copy| pins.contains(&key(copy))).count() >= pins.len()
    });
    if !are_in_place {
        lists.retain(|pins| !pins.is_empty());
    }
    for (build, pins) in builds.iter_mut().zip(lists) {
        for copy in build {
            copy.pinned = pins.contains(&key(copy));
        }
    }
}

pub(super) fn placements<'a>(copies: impl IntoIterator<Item = &'a Instance>) -> Vec<Placement> {
    let copies = Vec::from_iter(copies);
    let index: HashMap<InstanceId, usize> = copies.iter().map(|copy| copy.id).zip(0..).collect();
    let placement = |copy: &&Instance| {
        let mut placement = Placement::new(copy.part, copy.transform);
        placement.cage = copy.cage.and_then(|cage| index.get(&cage).copied());
        placement.exempt = copy.exempt;
        placement
    };
    copies.iter().map(placement).collect()
}
