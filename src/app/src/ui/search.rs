//! The finer settings of the search and of the export.

use super::{UiState, ask::Ask, form, words};
use crate::work::{Edit, Preferences, Rule, Value};
use bevy_egui::egui::Ui;
use form::Scale;
use voxnest_engine::{PartOrder, Strategy};
use voxnest_formats::Plates;

pub(super) fn prefer<V: Value>(
    state: &UiState,
    field: fn(&mut Preferences) -> &mut V,
    new: Option<V>,
) {
    if let Some(value) = new {
        state.send(Edit::of_preferences(field, value));
    }
}

/// A whole number that may be left out.
fn count(
    ui: &mut Ui,
    caption: form::Caption,
    old: Option<u64>,
    first: u32,
    [least, most]: [f64; 2],
) -> Option<Option<u64>> {
    let new = form::optional(
        ui,
        caption,
        old.map(|it| it as f64),
        first.into(),
        &Scale(least..=most, ""),
    )?;
    Some(new.map(|it| it.round() as u64))
}

pub(super) fn search(ui: &mut Ui, state: &UiState) {
    let Preferences { options, effort, seed, .. } = &state.document().preferences;
    let caption =
        ("Effort", "An amount of work in place of the time. With a seed, a run can be repeated.");
    prefer(state, |it| &mut it.effort, count(ui, caption, *effort, 100, [0., 1e9]));
    let caption = ("Seed", "Otherwise each run takes another");
    prefer(state, |it| &mut it.seed, count(ui, caption, *seed, 0, [0., 1e9]));
    let caption = ("Threads", "Otherwise every core");
    let new = count(ui, caption, options.threads.map(|it| it as u64), 1, [1., 1024.]);
    prefer(state, |it| &mut it.options.threads, new.map(|it| it.map(|it| it as usize)));
    let caption = ("Cell size", "The edge of a grid cell. Otherwise the job decides.");
    prefer(
        state,
        |it| &mut it.options.voxel,
        form::optional(ui, caption, options.voxel, 1., &form::SIZE),
    );
    let orders = [
        (PartOrder::Largest, "Largest first"),
        (PartOrder::Given, "As listed"),
        (PartOrder::Random, "Random"),
    ];
    let new = form::choice(
        ui,
        ("First pass", "The order in which it takes the parts"),
        &options.order,
        &orders,
    );
    prefer(state, |it| &mut it.options.order, new);
    let caption = ("Pack bounding boxes", "A baseline to compare with");
    prefer(
        state,
        |it| &mut it.options.bounding_boxes,
        form::check(ui, caption, options.bounding_boxes),
    );
    if options.strategy == Strategy::Genetic {
        genetics(ui, state);
    }
    trace(ui, state);
}

fn genetics(ui: &mut Ui, state: &UiState) {
    let genetics = &state.document().preferences.options.genetics;
    let mut whole = |caption: form::Caption, old| {
        form::line(ui, caption, |ui| form::whole(ui, form::WIDTH, caption.1, old, 1..=100_000))
    };
    let new = whole(("Population", "Individuals in a generation"), genetics.population);
    prefer(state, |it| &mut it.options.genetics.population, new);
    let new = whole(("Stagnation", "Generations without gain that end a run"), genetics.stagnation);
    prefer(state, |it| &mut it.options.genetics.stagnation, new);
    let new = whole(("Generations", "The most in a run"), genetics.generations);
    prefer(state, |it| &mut it.options.genetics.generations, new);
    let caption = ("Orientations as genes", "In place of a greedy choice; a baseline");
    let new = form::check(ui, caption, genetics.orientation_genes);
    prefer(state, |it| &mut it.options.genetics.orientation_genes, new);
}

fn trace(ui: &mut Ui, state: &UiState) {
    let file = &state.document().trace;
    let caption =
        ("Write a trace", "Each turn of each method: its time, its work and what it gained");
    match form::check(ui, caption, file.is_some()) {
        Some(true) => state.send(Ask::Trace),
        Some(false) => state.send(Edit::Rule(Rule::Trace(None))),
        None => {}
    }
    if let Some(file) = file {
        ui.weak(words::place(file)).on_hover_text(file.display().to_string());
    }
}

pub(super) fn export(ui: &mut Ui, state: &UiState) {
    let preferences = &state.document().preferences;
    let ways = [
        (None, "As suits the slicer"),
        (Some(Plates::Together), "In one file"),
        (Some(Plates::Apart), "A file each"),
    ];
    let caption =
        ("Plates", "Where several builds for a slicer go. A repacked project is always one file.");
    prefer(state, |it| &mut it.plates, form::choice(ui, caption, &preferences.plates, &ways));
    let caption = (
        "PreForm port",
        "Of a PreFormServer that runs on this computer. Otherwise the one that VOXNEST_PREFORM names is started.",
    );
    let new = count(ui, caption, preferences.preform_port.map(u64::from), 44388, [1., 65535.]);
    prefer(state, |it| &mut it.preform_port, new.map(|it| it.map(|port| port as u16)));
}
