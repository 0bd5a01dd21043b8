//! Form fields that are tied to a job's rules: each shows one rule, and sends its changes.

use super::UiState;
use super::form::{self, Caption, Scale};
use crate::work::{Change, Edit, PartId, PartRule, Preferences, Rule, Value, change};
use bevy_egui::egui::{Ui, emath::Numeric};
use voxnest_engine::{Job, Part, PlateRules, PowderRules};

/// Picks a rule out of a `T`.
type Field<T, V> = fn(&mut T) -> &mut V;

pub(super) struct Fields<'a, T> {
    /// A copy to read the rules from, since a [`Field`] needs one that could change.
    now: T,
    send: Box<dyn Fn(Change<T>) + 'a>,
}

impl UiState<'_, '_> {
    fn fields<'a, T>(&'a self, now: T, edit: impl Fn(Change<T>) -> Edit + 'a) -> Fields<'a, T> {
        Fields { now, send: Box::new(move |change| self.send(edit(change))) }
    }

    pub(super) fn job_fields(&self) -> Fields<'_, Job> {
        let job = &self.document().job;
        // Without the parts, which may be thousands.
        let rules = Job {
            parts: Vec::new(),
            pins: Vec::new(),
            warnings: Vec::new(),
            machine: job.machine.clone(),
            rotations: job.rotations.clone(),
            material: job.material.clone(),
            ..*job
        };
        self.fields(rules, |change| Edit::Rule(Rule::Job(change)))
    }

    pub(super) fn plate_fields(&self) -> Fields<'_, PlateRules> {
        self.fields(self.document().job.plate().clone(), |change| Edit::Rule(Rule::Plate(change)))
    }

    pub(super) fn powder_fields(&self) -> Fields<'_, PowderRules> {
        self.fields(self.document().job.powder().clone(), |change| Edit::Rule(Rule::Powder(change)))
    }

    pub(super) fn preference_fields(&self) -> Fields<'_, Preferences> {
        self.fields(self.document().preferences.clone(), Edit::Preference)
    }

    /// They show one part's rules, and change those of all `ids`.
    pub(super) fn part_fields<'a>(&'a self, shown: &Part, ids: &'a [PartId]) -> Fields<'a, Part> {
        self.fields(shown.clone(), |change| Edit::Parts(ids.to_vec(), PartRule::Other(change)))
    }
}

impl<T: 'static> Fields<'_, T> {
    /// Sends the new value of a widget, if it has one.
    pub fn set<V: Value>(&self, field: Field<T, V>, new: Option<V>) {
        new.into_iter().for_each(|value| (self.send)(change(field, value)));
    }

    /// The `widget` takes the present value.
    pub fn show<V: Value>(&mut self, field: Field<T, V>, widget: impl FnOnce(&V) -> Option<V>) {
        let new = widget(field(&mut self.now));
        self.set(field, new);
    }

    pub fn check(&mut self, ui: &mut Ui, caption: Caption, field: Field<T, bool>) {
        self.show(field, |&old| form::check(ui, caption, old));
    }

    pub fn label(&mut self, ui: &mut Ui, caption: Caption, field: Field<T, Option<String>>) {
        self.show(field, |old| form::label(ui, caption, old, "None"));
    }

    /// See [`form::optional`].
    pub fn optional<N: Value + Numeric>(
        &mut self,
        ui: &mut Ui,
        caption: Caption,
        field: Field<T, Option<N>>,
        first: f64,
        scale: &Scale,
    ) {
        self.show(field, |&old| form::optional(ui, caption, old, first, scale));
    }
}
