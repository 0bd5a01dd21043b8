//! The finer settings of the search and of the export.

use super::{UiState, ask::Ask, form, words};
use crate::work::{Edit, Rule};
use bevy_egui::egui::Ui;
use form::Scale;
use voxnest_engine::{PartOrder, Strategy};
use voxnest_formats::Plates;

pub(super) fn search(ui: &mut Ui, state: &UiState) {
    let (options, mut fields) = (&state.document().preferences.options, state.preference_fields());
    let hint = "An amount of work in place of the time. With a seed, a run can be repeated.";
    fields.optional(ui, ("Effort", hint), |it| &mut it.effort, 100., &Scale(0.0..=1e9, ""));
    let caption = ("Seed", "Otherwise each run takes another");
    fields.optional(ui, caption, |it| &mut it.seed, 0., &Scale(0.0..=1e9, ""));
    let caption = ("Threads", "Otherwise every core");
    fields.optional(ui, caption, |it| &mut it.options.threads, 1., &Scale(1.0..=1024., ""));
    let caption = ("Cell size", "The edge of a grid cell. Otherwise the job decides.");
    fields.optional(ui, caption, |it| &mut it.options.voxel, 1., &form::SIZE);
    let orders = [
        (PartOrder::Largest, "Largest first"),
        (PartOrder::Given, "As listed"),
        (PartOrder::Random, "Random"),
    ];
    let caption = ("First pass", "The order in which it takes the parts");
    fields.show(|it| &mut it.options.order, |old| form::choice(ui, caption, old, &orders));
    let caption = ("Pack bounding boxes", "A baseline to compare with");
    fields.check(ui, caption, |it| &mut it.options.bounding_boxes);
    if options.strategy == Strategy::Genetic {
        genetics(ui, state);
    }
    trace(ui, state);
}

fn genetics(ui: &mut Ui, state: &UiState) {
    let mut fields = state.preference_fields();
    let mut whole = |caption: form::Caption, old: &_| {
        form::line(ui, caption, |ui| form::whole(ui, form::WIDTH, caption.1, *old, 1..=100_000))
    };
    let caption = ("Population", "Individuals in a generation");
    fields.show(|it| &mut it.options.genetics.population, |old| whole(caption, old));
    let caption = ("Stagnation", "Generations without gain that end a run");
    fields.show(|it| &mut it.options.genetics.stagnation, |old| whole(caption, old));
    let caption = ("Generations", "The most in a run");
    fields.show(|it| &mut it.options.genetics.generations, |old| whole(caption, old));
    let caption = ("Orientations as genes", "In place of a greedy choice; a baseline");
    fields.check(ui, caption, |it| &mut it.options.genetics.orientation_genes);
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
    let mut fields = state.preference_fields();
    let ways = [
        (None, "As suits the slicer"),
        (Some(Plates::Together), "In one file"),
        (Some(Plates::Apart), "A file each"),
    ];
    let caption =
        ("Plates", "Where several builds for a slicer go. A repacked project is always one file.");
    fields.show(|it| &mut it.plates, |old| form::choice(ui, caption, old, &ways));
    let caption = (
        "PreForm port",
        "Of a PreFormServer that runs on this computer. Otherwise the one that VOXNEST_PREFORM names is started.",
    );
    fields.optional(ui, caption, |it| &mut it.preform_port, 44388., &Scale(1.0..=65535., ""));
}
