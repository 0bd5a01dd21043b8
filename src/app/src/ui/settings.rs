//! The panel on the right: the volume and the rules or the findings, and under them the run.

use super::{Screen, UiState, findings, form, printers::Picker};
use super::{plate, powder, results, run, search, theme, volume, words};
use crate::{
    scene::{Sidebar, View},
    work::{Edit, Rule},
};
use bevy_egui::egui::{self, Ui};
use form::{DISTANCE, Scale};
use voxnest_engine::{Mode, Rate};

pub(super) fn show(mut screen: Screen, state: UiState, mut picker: Picker) {
    let panel = egui::Panel::right("settings").exact_size(276.).frame(theme::panel(0, 0));
    screen.panel("settings", panel, |ui| {
        let head = egui::Panel::top("side").resizable(false).frame(theme::panel(14, 8));
        head.show(ui, |ui| {
            let findings = "Faults, colours, the closest pairs, and the order of removal";
            let sides = [
                (Sidebar::Setup, "Setup", "The printer and the rules"),
                (Sidebar::Inspect, "Inspect", findings),
                (Sidebar::Results, "Results", "Earlier results of this job"),
            ];
            let width = ui.available_width();
            let side = ui.horizontal(|ui| form::segments(ui, width, &state.view.sidebar, &sides));
            if let Some(sidebar) = side.inner {
                state.set(View { sidebar, ..*state.view });
            }
        });
        let foot = egui::Panel::bottom("run").resizable(false).frame(theme::panel(14, 12));
        foot.exact_size(run::height(ui, &state)).show(ui, |ui| run::show(ui, &state));
        let contents = |ui: &mut Ui| match state.view.sidebar {
            Sidebar::Inspect => findings::show(ui, &state),
            Sidebar::Results => results::show(ui, &state),
            Sidebar::Setup => {
                ui.add_enabled_ui(!state.project.is_live(), |ui| setup(ui, &state, &mut picker));
            }
        };
        let list = egui::ScrollArea::vertical().id_salt(state.view.sidebar).auto_shrink(false);
        list.show(ui, |ui| theme::panel(14, 4).show(ui, contents));
    });
}

fn send(state: &UiState, rule: Option<Rule>) {
    state.send_any(rule.map(Edit::Rule));
}

fn setup(ui: &mut Ui, state: &UiState, picker: &mut Picker) {
    let job = &state.document().job;
    let flat = state.document().is_flat();
    if flat {
        form::heading(ui, "Stock");
        send(state, volume::stock(ui, &job.machine.volume).map(Rule::Volume));
    } else {
        picker.show(ui, state);
        project(ui, state);
        send(state, volume::solid(ui, &job.machine.volume).map(Rule::Volume));
    }

    form::heading(ui, "Rules");
    if !flat {
        send(state, volume::mode(ui, job.mode()).map(Rule::Mode));
    }
    let mut fields = state.job_fields();
    fields.show(|it| &mut it.gap, |&old| form::number(ui, volume::GAP, old, &DISTANCE));
    let margin = form::number(ui, volume::MARGIN, job.machine.margin, &DISTANCE);
    fields.set(|it| &mut it.machine.margin, margin);
    let hint = "How parts with no rule of their own may be turned";
    fields.show(|it| &mut it.rotations, |old| volume::rotations(ui, hint, old, job.mode(), false));

    if job.mode() == Mode::Plate {
        plate::room_kept(ui, state);
        form::section(ui, "Plate", |ui| plate::show(ui, state));
    }
    form::section(ui, "Limits", |ui| limits(ui, state));
    if job.mode() == Mode::Stack {
        form::section(ui, "Powder", |ui| {
            powder::job_material(ui, state);
            powder::room_and_tilt(ui, state);
        });
        form::section(ui, "Sinter cages", |ui| powder::cages(ui, state));
    }
    form::section(ui, "Keep-out zones", |ui| {
        send(state, volume::keep_out(ui, &job.machine.volume).map(Rule::Volume))
    });
    form::section(ui, "Rates for time and cost", |ui| rates(ui, state));
    form::section(ui, "Search and export", |ui| {
        search::search(ui, state);
        if !flat {
            search::export(ui, state);
        }
    });
}

/// Names the slicer's project that the builds go back into.
fn project(ui: &mut Ui, state: &UiState) {
    let Some(project) = &state.document().slicer_project else { return };
    let name = |ui: &mut Ui| {
        let text = egui::RichText::new(format!("Settings of the {} project", project.slicer()));
        ui.label(text.small().weak()).on_hover_text(project.path().display().to_string());
    };
    theme::row(ui, name, |ui| {
        send(state, theme::cross(ui, "Export without them").then_some(Rule::NoProject));
    });
}

fn limits(ui: &mut Ui, state: &UiState) {
    let job = &state.document().job;
    let flat = state.document().is_flat();
    let mut fields = state.job_fields();
    let caption =
        (if flat { "Sheets" } else { "Builds" }, "The most to fill. The rest is left over.");
    fields.optional(ui, caption, |it| &mut it.max_builds, 1., &Scale(1.0..=1e4, ""));
    let label = if flat { "Fill one sheet" } else { "Fill one build" };
    let hint = "As many copies as it holds. Of several parts, whole multiples of their quantities.";
    fields.check(ui, (label, hint), |it| &mut it.fill);
    if job.mode() == Mode::Stack {
        let caption = ("Density", "The most of a build that may be parts, in %");
        let old = job.powder().max_density.map(|share| share * 100.);
        let new = form::optional(ui, caption, old, 12., &Scale(0.1..=100., " %"));
        let new = new.map(|most| most.map(|percent| percent / 100.));
        state.powder_fields().set(|it| &mut it.max_density, new);
    }
    if !flat || job.machine.max_layer_area.is_some() {
        let caption = ("Layer area", "The most that any layer may melt, in mm²");
        let first = (job.machine.volume.base_area() / 4.).ceil();
        let scale = Scale(0.001..=1e9, " mm²");
        fields.optional(ui, caption, |it| &mut it.machine.max_layer_area, first, &scale);
    }
    if job.mode() == Mode::Plate {
        plate::caps(ui, state);
    }
    fields.check(ui, ("Mix materials and colours", "Lets them share a build"), |it| &mut it.mix);
    let caption = ("Push out pins of lower priority", "Where a part finds no room beside them");
    fields.check(ui, caption, |it| &mut it.push_out);
    if job.mode() == Mode::Stack {
        let hint = "Skips the proof that the build comes apart";
        fields.check(ui, ("Allow linked or trapped parts", hint), |it| &mut it.allow_interlock);
    }
}

fn rates(ui: &mut Ui, state: &UiState) {
    let job = &state.document().job;
    let all = job.machine.rates_for(job.material.as_deref());
    for (&Rate { name, meaning, unit, .. }, old, _) in all.in_use(job.mode()) {
        let label = words::sentence(&name.replace('_', " "));
        let hint = format!("{meaning} ({unit})");
        let value = form::line(ui, (label.trim_end_matches('.'), &hint), |ui| {
            let unit = egui::RichText::new(unit).small().weak();
            ui.add_sized([46., form::HEIGHT], egui::Label::new(unit));
            form::drag(ui, 74., &hint, old, &Scale(0.0..=1e9, ""))
        });
        let mut new = job.machine.rates.clone();
        if value.is_some_and(|value| new.set(name, value).is_ok()) {
            state.job_fields().set(|it| &mut it.machine.rates, Some(new));
        }
    }
}
