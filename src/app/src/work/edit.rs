//! The changes that a user can make to a document.

use super::{Document, InstanceId, PartId, Preferences};
use bevy::prelude::Message;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use voxnest_engine::{Job, Mode, Part, PlateRules, PowderRules, Printer, Transform, Volume};
use voxnest_formats::{Error, workflow};

const KEPT_FOR_PROJECT: &str = "The project's settings need more room than that, so it is kept. \
                                Change them in the slicer, or drop them under Printer.";

#[derive(Message, Clone)]
pub(crate) enum Edit {
    Parts(Vec<PartId>, PartRule),
    RemoveParts(Vec<PartId>),
    Rule(Rule),
    /// Gives each part a twin with the same rules.
    DuplicateParts(Vec<PartId>),
    /// Turns a part and its copies so that the face with this normal, in the mesh's axes, is down.
    LayOn(PartId, [f64; 3]),
    Preference(Change<Preferences>),
    /// New poses. What a cage holds moves with it, and on a plate everything stays on the bed.
    Place(Vec<(InstanceId, Transform)>),
    Pin(HashSet<InstanceId>, bool),
    /// A locked build is pinned as a whole, and takes no more parts.
    Lock(usize, bool),
    /// Also lowers the parts' quantities.
    RemoveCopies(HashSet<InstanceId>),
    /// A typed value that makes no sense, and why. It is only told.
    Refused(String),
}

/// Sets one field and leaves the others, so that it can go to several parts at once.
pub(crate) type Change<T> = Arc<dyn Fn(&mut T) + Send + Sync>;

pub(crate) fn change<T: 'static, V: Value>(field: fn(&mut T) -> &mut V, value: V) -> Change<T> {
    Arc::new(move |whole| *field(whole) = value.clone())
}

pub(crate) trait Value: Clone + Send + Sync + 'static {}

impl<V: Clone + Send + Sync + 'static> Value for V {}

#[derive(Clone)]
pub(crate) enum PartRule {
    Quantity(usize),
    /// Multiplies the quantity.
    Times(usize),
    Other(Change<Part>),
}

#[derive(Clone)]
pub(crate) enum Rule {
    Printer(Box<Printer>),
    Volume(Volume),
    /// `None` is the bare volume.
    Material(Option<String>),
    Mode(Mode),
    /// Stops using the slicer's project. Its bed stays.
    NoProject,
    /// Gives each of the project's filaments plates of its own.
    ByFilament(bool),
    Job(Change<Job>),
    /// These two change nothing under another process.
    Plate(Change<PlateRules>),
    Powder(Change<PowderRules>),
    /// The file for the search's trace.
    Trace(Option<PathBuf>),
}

impl PartRule {
    pub fn of<V: Value>(field: fn(&mut Part) -> &mut V, value: V) -> Self {
        Self::Other(change(field, value))
    }

    fn set(&self, part: &mut Part) {
        match self {
            Self::Quantity(quantity) => part.quantity = *quantity,
            Self::Times(factor) => part.quantity = part.quantity.saturating_mul(*factor),
            Self::Other(change) => change(part),
        }
    }
}

impl Edit {
    /// Follows "Undo".
    pub fn label(&self) -> &'static str {
        match self {
            Self::Parts(_, PartRule::Quantity(_) | PartRule::Times(_)) => "change of quantity",
            Self::Parts(..) | Self::Refused(_) => "change of part",
            Self::RemoveParts(_) | Self::RemoveCopies(_) => "removal",
            Self::Rule(Rule::Printer(_) | Rule::Volume(_)) => "change of volume",
            Self::Rule(_) => "change of rule",
            Self::Preference(_) => "change of search",
            Self::DuplicateParts(_) => "duplication",
            Self::LayOn(..) => "laying on a face",
            Self::Lock(_, true) => "locking",
            Self::Lock(_, false) => "unlocking",
            Self::Place(_) => "move",
            Self::Pin(_, true) => "pinning",
            Self::Pin(_, false) => "unpinning",
        }
    }
}

impl Document {
    /// Returns the warnings. After an error, the document may be half changed.
    pub(super) fn apply(&mut self, edit: Edit) -> Result<Vec<String>, String> {
        match edit {
            Edit::Refused(cause) => return Err(cause),
            Edit::Parts(ids, rule) => {
                let old = self.job.clone();
                let parts = self.ids.iter().zip(&mut self.job.parts);
                parts.filter(|(id, _)| ids.contains(id)).for_each(|(_, part)| rule.set(part));
                self.check_locked_copies_are_wanted()?;
                return Ok(self.hold_to_new_rules(&old));
            }
            Edit::Rule(rule) => {
                let old = self.job.clone();
                let mut warnings = self.set(rule).map_err(|error| error.to_string())?;
                if self.follow_project() {
                    warnings.push(KEPT_FOR_PROJECT.into());
                }
                warnings.extend(self.hold_to_new_rules(&old));
                return Ok(warnings);
            }
            Edit::RemoveParts(ids) => {
                self.check_unlocked(|copy| {
                    self.ids.get(copy.part).is_some_and(|id| ids.contains(id))
                })?;
                for id in ids {
                    if let Some(index) = self.index_of(id) {
                        self.splice(index..index + 1, Vec::new());
                    }
                }
            }
            Edit::DuplicateParts(ids) => ids.into_iter().for_each(|id| self.duplicate_part(id)),
            Edit::LayOn(id, normal) => self.lay_on(id, normal)?,
            Edit::Preference(change) => change(&mut self.preferences),
            Edit::Place(poses) => self.place(&poses.into_iter().collect())?,
            Edit::Pin(ids, pinned) => self.pin(&ids, pinned)?,
            Edit::Lock(build, locked) => self.layout.set_locked(build, locked),
            Edit::RemoveCopies(ids) => {
                self.check_unlocked(|copy| ids.contains(&copy.id))?;
                for build in &mut self.layout.builds {
                    for copy in build.extract_if(.., |copy| ids.contains(&copy.id)) {
                        if let Some(part) = self.job.parts.get_mut(copy.part) {
                            part.quantity -= 1;
                        }
                    }
                }
            }
        }
        Ok(Vec::new())
    }

    fn check_locked_copies_are_wanted(&self) -> Result<(), String> {
        let mut locked = vec![0; self.ids.len() + self.layout.cages.len()];
        self.layout.copies().filter(|copy| copy.locked).for_each(|copy| locked[copy.part] += 1);
        self.check_unlocked(|copy| {
            self.job.parts.get(copy.part).is_some_and(|it| it.quantity < locked[copy.part])
        })
    }

    fn duplicate_part(&mut self, id: PartId) {
        let Some(index) = self.index_of(id) else { return };
        let mut twin = self.job.parts[index].clone();
        let names = (2..).map(|number| format!("{} ({number})", twin.name));
        let mut free = names.filter(|name| self.job.parts.iter().all(|part| part.name != *name));
        twin.name = free.next().unwrap_or_default();
        self.splice(index + 1..index + 1, vec![twin]);
        if let Some(&matrix) = self.reshaped.get(&id) {
            self.reshaped.insert(self.ids[index + 1], matrix);
        }
    }

    /// Returns the warnings.
    fn set(&mut self, rule: Rule) -> Result<Vec<String>, Error> {
        let job = &mut self.job;
        match rule {
            Rule::Printer(printer) => return self.set_printer(*printer),
            Rule::Mode(mode) => return self.set_mode(mode),
            Rule::Volume(volume) => {
                let is_other_bed = volume.bed != job.machine.volume.bed;
                if let Some(rules) = job.machine.plate_mut().filter(|_| is_other_bed) {
                    rules.purge_line = None;
                }
                job.machine.volume = volume;
                job.machine.printer = None;
                self.printer = None;
            }
            Rule::Material(name) => match job.machine.printer.clone() {
                Some(printer) if !printer.materials.is_empty() => {
                    let name = name.as_deref().unwrap_or("none");
                    workflow::choose_material(job, &printer, Some(name))?;
                }
                _ => job.material = name,
            },
            Rule::NoProject => self.leave_project()?,
            Rule::ByFilament(is_on) => self.part_by_filament(is_on),
            Rule::Job(change) => change(job),
            Rule::Plate(change) => job.machine.plate_mut().into_iter().for_each(|it| change(it)),
            Rule::Powder(change) => job.machine.powder_mut().into_iter().for_each(|it| change(it)),
            Rule::Trace(file) => self.trace = file,
        }
        Ok(Vec::new())
    }

    /// A cage and its contents are pinned together.
    fn pin(&mut self, ids: &HashSet<InstanceId>, pinned: bool) -> Result<(), String> {
        self.check_unlocked(|copy| !pinned && ids.contains(&copy.id))?;
        let units = self.layout.units_of(ids);
        let copies = self.layout.builds.iter_mut().flatten();
        copies.filter(|copy| units.contains(&copy.unit())).for_each(|copy| copy.pinned = pinned);
        Ok(())
    }
}
