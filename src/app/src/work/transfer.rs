//! Takes copies to another build, or doubles them, and finds room for them on a worker.
//! Invariant: nothing else moves, and where there is no room nothing changes.

use super::layout::placements;
use super::{Document, Instance, InstanceId, Notices, Project, Review, Task, Workers};
use bevy::prelude::*;
use std::collections::{HashMap, HashSet};
use voxnest_engine::{Build, Fault, Inspector, Job, Options, Packing, Reason, Strategy, Transform};

#[derive(Message, Clone)]
pub(crate) struct Transfer {
    pub copies: HashSet<InstanceId>,
    /// One past the last is a new build.
    pub to: usize,
    /// Where they were dropped, from where they are. They stay there if that is free.
    pub shift: Option<[f64; 3]>,
    /// Leaves them, and takes new copies instead.
    pub duplicates: bool,
}

#[derive(Default)]
struct Transfers {
    waiting: std::collections::VecDeque<Transfer>,
    /// Gives the name of the step, and a document that still has the revision that it started from.
    task: Option<Task<(&'static str, Document)>>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Transfer>().add_systems(Update, run.in_set(super::Phase::Read));
}

fn run(
    mut asks: MessageReader<Transfer>,
    mut transfers: Local<Transfers>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    review: Res<Review>,
    workers: Res<Workers>,
) {
    if let Some((label, new)) = Task::take(&mut transfers.task, &mut notices) {
        let now = project.document();
        notices.unless_failed(if now.revision == new.revision {
            let preferences = now.preferences.clone();
            project.advance(label, Document { preferences, ..new })
        } else {
            Err("The job changed while room was looked for. Try again.".into())
        });
    }
    transfers.waiting.extend(asks.read().cloned());
    if transfers.task.is_none()
        && let Some(ask) = transfers.waiting.pop_front()
    {
        let mut document = project.document().clone();
        let inspector = review.inspector.clone();
        let label = if ask.duplicates { "duplication" } else { "move to another build" };
        transfers.task = Some(workers.spawn("The search for room", move || {
            document.moved.clear();
            document.transfer(&ask, &inspector)?;
            Ok((label, document))
        }));
    }
}

impl Document {
    fn transfer(&mut self, ask: &Transfer, inspector: &Inspector) -> Result<(), String> {
        let to = ask.to.min(self.layout.builds.len());
        let name = self.build_name(to);
        self.check_build_is_unlocked(to)?;
        let stayers = self.layout.build(to).len();
        let movers = if ask.duplicates { self.twins(&ask.copies) } else { self.lift(ask, to)? };
        if movers.is_empty() {
            return Ok(());
        }
        self.layout.builds.resize(self.layout.builds.len().max(to + 1), Vec::new());
        self.layout.builds[to].extend(movers);
        if let Some(shift) = ask.shift {
            let movers = &self.layout.builds[to][stayers..];
            let shifted =
                |copy: &Instance| (copy.id, copy.transform.then(&Transform::translation(shift)));
            self.place(&movers.iter().map(shifted).collect())?;
            if self.is_clear(to, stayers, inspector) {
                return Ok(());
            }
        }
        match self.room_in(to, stayers) {
            Ok(poses) => self.place(&poses),
            // They wait for a run, as when the quantity is raised.
            Err(_) if ask.duplicates => {
                self.layout.builds[to].truncate(stayers);
                Ok(())
            }
            Err(cause) => Err(format!("Nothing was moved to {name}: {cause}")),
        }
    }

    /// Takes the copies out of the other builds. A cage goes with all that it holds.
    fn lift(&mut self, ask: &Transfer, to: usize) -> Result<Vec<Instance>, String> {
        self.check_unlocked(|copy| ask.copies.contains(&copy.id))?;
        let units = self.layout.units_of(&ask.copies);
        let mut movers = Vec::new();
        for (_, build) in self.layout.builds.iter_mut().enumerate().filter(|it| it.0 != to) {
            movers.extend(build.extract_if(.., |copy| units.contains(&copy.unit())));
        }
        Ok(movers)
    }

    /// Raises the quantities. Only a run can fill a cage, so what belongs in one has to wait.
    fn twins(&mut self, ids: &HashSet<InstanceId>) -> Vec<Instance> {
        let mut twins = Vec::new();
        for copy in self.layout.copies().filter(|copy| ids.contains(&copy.id)) {
            let Some(part) = self.job.parts.get_mut(copy.part) else { continue };
            part.quantity += 1;
            if part.cage.is_none() {
                twins.push(Instance::new(copy.part, part, copy.transform));
            }
        }
        twins
    }

    /// The job of one build that holds just these copies, with the cages among its parts.
    fn job_of(&self, copies: &[Instance]) -> Job {
        let mut job = self.job.clone();
        job.parts.extend_from_slice(&self.layout.cages);
        job.max_builds = Some(1);
        job.fill = false;
        job.push_out = false;
        for part in &mut job.parts {
            part.quantity = 0;
            part.filler = false;
            part.set = None;
        }
        copies.iter().for_each(|copy| job.parts[copy.part].quantity += 1);
        job
    }

    /// Whether the copies of a build from `first` on take part in no fault.
    fn is_clear(&self, build: usize, first: usize, inspector: &Inspector) -> bool {
        let copies = self.layout.build(build);
        let build = Build::new(placements(copies));
        let faults = inspector.verify(Packing::new(self.job_of(copies), vec![build])).err();
        let is_of_others =
            |fault: Fault| fault.placements.iter().max().is_some_and(|last| *last < first);
        faults.into_iter().flat_map(|faults| faults.0).all(is_of_others)
    }

    /// Poses for the copies of a build from `first` on, from a quick pass round the others.
    fn room_in(
        &self,
        build: usize,
        first: usize,
    ) -> Result<HashMap<InstanceId, Transform>, String> {
        let (stayers, movers) = self.layout.build(build).split_at(first);
        let movers = Vec::from_iter(movers.iter().filter(|copy| copy.cage.is_none()));
        let mut job = self.job_of(stayers);
        job.pins = vec![placements(stayers)];
        let first_mover = job.parts.len();
        for copy in &movers {
            let mut part = job.parts[copy.part].clone().times(1);
            part.cage = None;
            // Unlike a cage that a run makes, one that finds no room must be told of.
            part.is_cage = false;
            job.parts.push(part);
        }
        let mut options = Options::default();
        options.strategy = Strategy::Greedy;
        let found = voxnest_engine::pack(&job, &options, &()).map_err(|error| error.to_string())?;
        if let Some(left) = found.packing().unplaced.first() {
            let name = &job.parts[left.part].name;
            return Err(match &left.reason {
                Reason::NoRoom => {
                    format!("it has no room for {name}, or is for another material or colour.")
                }
                reason => format!("{name} {reason}"),
            });
        }
        let placed = found.packing().builds.iter().flat_map(|build| &build.placements);
        let pose = |copy: &voxnest_engine::Placement| {
            Some((movers.get(copy.part.checked_sub(first_mover)?)?.id, copy.transform))
        };
        Ok(placed.filter_map(pose).collect())
    }
}
