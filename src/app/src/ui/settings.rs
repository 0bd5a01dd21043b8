//! The panel on the right: the volume and the rules or the findings, and under them the run.

use super::{Desk, Screen, Slot, findings::Findings, form, printers::Picker};
use super::{plate, powder, results, run, search, theme, volume, words};
use crate::{
    scene::{Sidebar, View},
    work::{Edit, Rule},
};
use bevy::prelude::*;
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, Ui},
};
use form::Scale;
use voxnest_engine::Mode;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(Slot::Settings));
}

fn show(mut screen: Screen, desk: Desk, mut picker: Picker, findings: Findings) {
    let panel = egui::Panel::right("settings").exact_size(276.).frame(theme::panel(0, 0));
    screen.panel("settings", panel, |ui| {
        let head = egui::Panel::top("side").resizable(false).frame(theme::panel(14, 8));
        head.show(ui, |ui| {
            let sides = [
                (Sidebar::Setup, "Setup", "The printer and the rules"),
                (
                    Sidebar::Inspect,
                    "Inspect",
                    "Faults, colours, the closest pairs, and the order of removal",
                ),
                (Sidebar::Results, "Results", "Earlier results of this job"),
            ];
            let width = ui.available_width();
            let side = ui.horizontal(|ui| form::segments(ui, width, &desk.view.sidebar, &sides));
            if let Some(sidebar) = side.inner {
                desk.set(View { sidebar, ..*desk.view });
            }
        });
        let foot = egui::Panel::bottom("run").resizable(false).frame(theme::panel(14, 12));
        foot.exact_size(run::height(ui, &desk)).show(ui, |ui| run::show(ui, &desk));
        let contents = |ui: &mut Ui| match desk.view.sidebar {
            Sidebar::Inspect => findings.show(ui, &desk),
            Sidebar::Results => results::show(ui, &desk),
            Sidebar::Setup => {
                ui.add_enabled_ui(!desk.project.is_live(), |ui| setup(ui, &desk, &mut picker));
            }
        };
        let list = egui::ScrollArea::vertical().id_salt(desk.view.sidebar).auto_shrink(false);
        list.show(ui, |ui| theme::panel(14, 4).show(ui, contents));
    });
}

fn send(desk: &Desk, rule: Option<Rule>) {
    if let Some(rule) = rule {
        desk.send(Edit::Rule(rule));
    }
}

fn setup(ui: &mut Ui, desk: &Desk, picker: &mut Picker) {
    let job = &desk.document().job;
    let flat = desk.document().is_flat();
    if flat {
        form::heading(ui, "Stock");
        send(desk, volume::stock(ui, &job.volume).map(Rule::Volume));
    } else {
        picker.show(ui, desk);
        project(ui, desk);
        send(desk, volume::solid(ui, &job.volume).map(Rule::Volume));
    }

    form::heading(ui, "Rules");
    if !flat {
        send(desk, volume::mode(ui, job.mode).map(Rule::Mode));
    }
    desk.set_rule(|job| &mut job.gap, form::number(ui, volume::GAP, job.gap, &form::DISTANCE));
    desk.set_rule(
        |job| &mut job.margin,
        form::number(ui, volume::MARGIN, job.margin, &form::DISTANCE),
    );
    let hint = "How parts with no rule of their own may be turned";
    desk.set_rule(
        |job| &mut job.rotations,
        volume::rotations(ui, hint, &job.rotations, job.mode, false),
    );

    if job.mode == Mode::Plate {
        plate::room_kept(ui, desk);
        form::section(ui, "Plate", |ui| plate::show(ui, desk));
    }
    form::section(ui, "Limits", |ui| limits(ui, desk));
    if job.mode == Mode::Stack {
        form::section(ui, "Powder", |ui| {
            powder::job_material(ui, desk);
            powder::room_and_tilt(ui, desk);
        });
        form::section(ui, "Sinter cages", |ui| powder::cages(ui, desk));
    }
    form::section(ui, "Keep-out zones", |ui| {
        send(desk, volume::keep_out(ui, &job.volume).map(Rule::Volume))
    });
    form::section(ui, "Rates for time and cost", |ui| rates(ui, desk));
    form::section(ui, "Search and export", |ui| {
        search::search(ui, desk);
        if !flat {
            search::export(ui, desk);
        }
    });
}

/// Names the slicer's project that the builds go back into.
fn project(ui: &mut Ui, desk: &Desk) {
    let Some(project) = &desk.document().slicer_project else { return };
    let name = |ui: &mut Ui| {
        let text = egui::RichText::new(format!("Settings of the {} project", project.slicer()));
        ui.label(text.small().weak()).on_hover_text(project.path().display().to_string());
    };
    theme::row(ui, name, |ui| {
        send(desk, theme::cross(ui, "Export without them").then_some(Rule::NoProject));
    });
}

fn limits(ui: &mut Ui, desk: &Desk) {
    let job = &desk.document().job;
    let flat = desk.document().is_flat();
    let caption =
        (if flat { "Sheets" } else { "Builds" }, "The most to fill. The rest is left over.");
    let old = job.max_builds.map(|most| most as f64);
    let new = form::optional(ui, caption, old, 1., &Scale(1.0..=1e4, ""));
    desk.set_rule(
        |job| &mut job.max_builds,
        new.map(|most| most.map(|most| most.round() as usize)),
    );
    let caption = (
        if flat { "Fill one sheet" } else { "Fill one build" },
        "As many copies as it holds. Of several parts, whole multiples of their quantities.",
    );
    desk.set_rule(|job| &mut job.fill, form::check(ui, caption, job.fill));
    if job.mode == Mode::Stack || job.max_density.is_some() {
        let caption = ("Density", "The most of a build that may be parts, in %");
        let old = job.max_density.map(|share| share * 100.);
        let new = form::optional(ui, caption, old, 12., &Scale(0.1..=100., " %"));
        desk.set_rule(
            |job| &mut job.max_density,
            new.map(|most| most.map(|percent| percent / 100.)),
        );
    }
    if !flat || job.max_layer_area.is_some() {
        let caption = ("Layer area", "The most that any layer may melt, in mm²");
        let first = (job.volume.base_area() / 4.).ceil();
        let scale = Scale(0.001..=1e9, " mm²");
        let new = form::optional(ui, caption, job.max_layer_area, first, &scale);
        desk.set_rule(|job| &mut job.max_layer_area, new);
    }
    if job.mode == Mode::Plate {
        plate::caps(ui, desk);
    }
    let caption = ("Mix materials and colours", "Lets them share a build");
    desk.set_rule(|job| &mut job.mix, form::check(ui, caption, job.mix));
    let caption = ("Push out pins of lower priority", "Where a part finds no room beside them");
    desk.set_rule(|job| &mut job.push_out, form::check(ui, caption, job.push_out));
    if job.mode == Mode::Stack {
        let caption =
            ("Allow linked or trapped parts", "Skips the proof that the build comes apart");
        desk.set_rule(
            |job| &mut job.allow_interlock,
            form::check(ui, caption, job.allow_interlock),
        );
    }
}

fn rates(ui: &mut Ui, desk: &Desk) {
    let job = &desk.document().job;
    let rates = &desk.document().settings.rates;
    let profile = desk.document().settings.profile.as_ref();
    let of_profile = profile.map(|printer| printer.rates_with(job.material.as_deref()));
    for ([name, meaning, unit], old) in
        rates.clone().over(of_profile.unwrap_or_default()).list(job.mode)
    {
        let label = words::sentence(&name.replace('_', " "));
        let hint = format!("{meaning} ({unit})");
        let value = form::line(ui, (label.trim_end_matches('.'), &hint), |ui| {
            let unit = egui::RichText::new(unit).small().weak();
            ui.add_sized([46., form::HEIGHT], egui::Label::new(unit));
            form::drag(ui, 74., &hint, old, &Scale(0.0..=1e9, ""))
        });
        let mut new = rates.clone();
        if value.is_some_and(|value| new.set(name, value).is_ok()) {
            desk.send(Edit::Rule(Rule::of_settings(|settings| &mut settings.rates, new)));
        }
    }
}
