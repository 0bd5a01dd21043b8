//! The changes that a user can make to a document.

use super::{Document, Instance, InstanceId, PartId};
use bevy::prelude::Message;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use voxnest_engine::{Job, Mode, Part, PartRules, Placement, Strategy, Transform, Volume};
use voxnest_formats::{Error, Printer, Settings, workflow};

#[derive(Message, Clone)]
pub(crate) enum Edit {
    Parts(Vec<PartId>, PartRule),
    RemoveParts(Vec<PartId>),
    Rule(Rule),
    Strategy(Strategy),
    Seconds(f64),
    /// New poses. What a cage holds moves with it, and on a plate everything stays on the bed.
    Place(Vec<(InstanceId, Transform)>),
    Pin(HashSet<InstanceId>, bool),
    /// Also lowers the parts' quantities.
    RemoveCopies(HashSet<InstanceId>),
    /// A typed value that makes no sense, and why. It is only told.
    Refused(String),
}

/// Sets one field and leaves the others, so that it can go to several parts at once.
type Change<T> = Arc<dyn Fn(&mut T) + Send + Sync>;

fn change<T: 'static, V: Value>(field: fn(&mut T) -> &mut V, value: V) -> Change<T> {
    Arc::new(move |whole| *field(whole) = value.clone())
}

pub(crate) trait Value: Clone + Send + Sync + 'static {}

impl<V: Clone + Send + Sync + 'static> Value for V {}

#[derive(Clone)]
pub(crate) enum PartRule {
    Name(String),
    Quantity(usize),
    Other(Change<PartRules>),
}

#[derive(Clone)]
pub(crate) enum Rule {
    Printer(Box<Printer>),
    Volume(Volume),
    /// `None` is the bare volume.
    Material(Option<String>),
    Mode(Mode),
    Job(Change<Job>),
    Setting(Change<Settings>),
}

impl PartRule {
    pub fn of<V: Value>(field: fn(&mut PartRules) -> &mut V, value: V) -> Self {
        Self::Other(change(field, value))
    }

    fn set(&self, part: &mut Part) {
        match self {
            Self::Name(name) => part.name = name.clone(),
            Self::Quantity(quantity) => part.quantity = *quantity,
            Self::Other(change) => {
                let mut rules = part.rules();
                change(&mut rules);
                part.set_rules(rules);
            }
        }
    }
}

impl Rule {
    pub fn of_job<V: Value>(field: fn(&mut Job) -> &mut V, value: V) -> Self {
        Self::Job(change(field, value))
    }

    /// For a setting that a job has no field for.
    pub fn of_settings<V: Value>(field: fn(&mut Settings) -> &mut V, value: V) -> Self {
        Self::Setting(change(field, value))
    }
}

impl Edit {
    /// Follows "Undo".
    pub fn label(&self) -> &'static str {
        match self {
            Self::Parts(_, PartRule::Quantity(_)) => "change of quantity",
            Self::Parts(..) | Self::Refused(_) => "change of part",
            Self::RemoveParts(_) | Self::RemoveCopies(_) => "removal",
            Self::Rule(Rule::Printer(_) | Rule::Volume(_)) => "change of volume",
            Self::Rule(_) => "change of rule",
            Self::Strategy(_) | Self::Seconds(_) => "change of search",
            Self::Place(_) => "move",
            Self::Pin(_, true) => "pinning",
            Self::Pin(_, false) => "unpinning",
        }
    }

    /// Whether a job file holds what it changes.
    pub(super) fn is_saved(&self) -> bool {
        !matches!(self, Self::Strategy(_) | Self::Seconds(_))
    }
}

impl Document {
    /// After an error, the document may be half changed.
    pub(super) fn apply(&mut self, edit: Edit) -> Result<(), String> {
        match edit {
            Edit::Refused(cause) => return Err(cause),
            Edit::Parts(ids, rule) => {
                let parts = self.ids.iter().zip(&mut self.job.parts);
                parts.filter(|(id, _)| ids.contains(id)).for_each(|(_, part)| rule.set(part));
            }
            Edit::RemoveParts(ids) => ids.into_iter().for_each(|id| self.remove_part(id)),
            Edit::Rule(rule) => self.set(rule).map_err(|error| error.to_string())?,
            Edit::Strategy(strategy) => self.strategy = strategy,
            Edit::Seconds(seconds) => self.seconds = seconds,
            Edit::Place(poses) => self.place(poses.into_iter().collect()),
            Edit::Pin(ids, pinned) => self.pin(&ids, pinned),
            Edit::RemoveCopies(ids) => self.remove_copies(&ids),
        }
        Ok(())
    }

    fn remove_part(&mut self, id: PartId) {
        if let Some(index) = self.index_of(id) {
            self.splice(index..index + 1, Vec::new());
        }
    }

    fn remove_copies(&mut self, ids: &HashSet<InstanceId>) {
        for build in &mut self.layout.builds {
            for copy in build.extract_if(.., |copy| ids.contains(&copy.id)) {
                if let Some(part) = self.job.parts.get_mut(copy.part) {
                    part.quantity -= 1;
                }
            }
        }
    }

    fn set(&mut self, rule: Rule) -> Result<(), Error> {
        let job = &mut self.job;
        match rule {
            Rule::Printer(printer) => {
                job.margin = printer.margin;
                job.volume = printer.volume.clone();
                let kept = job.material.clone().filter(|name| printer.material(name).is_some());
                self.set(Rule::Mode(printer.mode))?;
                printer.set_material(&mut self.job, kept.as_deref())?;
                self.printer = Some(printer.name.clone());
                self.settings.profile = Some(*printer);
            }
            Rule::Volume(volume) => {
                job.volume = volume;
                self.printer = None;
                self.settings.profile = None;
            }
            Rule::Material(name) => match &self.settings.profile {
                Some(printer) if !printer.materials.is_empty() => {
                    printer.set_material(job, Some(name.as_deref().unwrap_or("none")))?;
                }
                _ => job.material = name,
            },
            Rule::Mode(mode) if mode == job.mode => {}
            Rule::Mode(mode) => {
                job.mode = mode;
                // Each mode has its own rotations, and only a stack has the rules of powder.
                job.tilt = None;
                job.shrinkage = None;
                job.floor_clearance = None;
                job.corner_radius = None;
                job.rotations = None;
                job.max_density = None;
            }
            Rule::Job(change) => change(job),
            Rule::Setting(change) => change(&mut self.settings),
        }
        Ok(())
    }

    fn place(&mut self, poses: HashMap<InstanceId, Transform>) {
        let old: HashMap<InstanceId, Transform> =
            self.layout.copies().map(|copy| (copy.id, copy.transform)).collect();
        let mut builds = std::mem::take(&mut self.layout.builds);
        for copy in builds.iter_mut().flatten() {
            let carried = copy.cage.and_then(|cage| {
                Some(copy.transform.then(&old.get(&cage)?.inverse()).then(poses.get(&cage)?))
            });
            if let Some(pose) = carried.or(poses.get(&copy.id).copied()) {
                self.put(copy, pose);
                self.moved.push(copy.id);
            }
        }
        self.layout.builds = builds;
    }

    /// A hand may overrule a default, but not a stated rule. A copy that is only moved stays exempt.
    fn put(&self, copy: &mut Instance, mut pose: Transform) {
        let mesh = &self.layout.part(&self.job, copy.part).mesh;
        if self.job.mode != Mode::Stack {
            pose = pose.then(&Transform::translation([0., 0., -mesh.bounds_at(&pose).min[2]]));
        }
        if !have_same_turn(&pose, &copy.transform) {
            copy.exempt = workflow::needs_exemption(&self.job, &Placement::new(copy.part, pose));
        }
        copy.transform = pose;
        copy.bounds = mesh.bounds_at(&pose);
    }

    /// A cage and its contents are pinned together.
    fn pin(&mut self, ids: &HashSet<InstanceId>, pinned: bool) {
        let chosen = self.layout.copies().filter(|copy| ids.contains(&copy.id));
        let units: HashSet<InstanceId> = chosen.map(Instance::unit).collect();
        let copies = self.layout.builds.iter_mut().flatten();
        copies.filter(|copy| units.contains(&copy.unit())).for_each(|copy| copy.pinned = pinned);
    }
}

fn have_same_turn(one: &Transform, other: &Transform) -> bool {
    let mut rows = one.rows().into_iter().zip(other.rows());
    rows.all(|(a, b)| (0..3).all(|column| (a[column] - b[column]).abs() < 1e-9))
}
