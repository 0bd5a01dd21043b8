//! The card in the corner of the view: a build's figures and standing, or the leftovers' reasons.

use super::{Desk, Screen, Slot, commands::Command, theme, words};
use crate::{
    scene::{Tab, View},
    work::Verdict,
};
use bevy::prelude::*;
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, Align2, RichText, Ui},
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(Slot::OverView));
}

fn show(mut screen: Screen, desk: Desk) {
    if desk.document().ids.is_empty() {
        return;
    }
    let room = screen.room.0;
    let mouse = match desk.document().is_flat() {
        true => "Click to select  ·  Drag to pan  ·  Scroll to zoom",
        false => "Click to select  ·  Drag to orbit  ·  Right-drag to pan  ·  Scroll to zoom",
    };
    if desk.selection.is_empty() && room.width() > 440. {
        let (painter, at) =
            (screen.context().layer_painter(egui::LayerId::background()), room.left_bottom());
        let font = egui::FontId::proportional(12.);
        painter.text(
            at + egui::vec2(14., -10.),
            Align2::LEFT_BOTTOM,
            mouse,
            font,
            egui::Color32::from_gray(140),
        );
    }
    screen.float("figures", Align2::LEFT_TOP, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_max_width((room.width() - 140.).clamp(160., 400.));
            ui.spacing_mut().interact_size.y = 18.;
            match desk.view.tab {
                Tab::Build(index) => {
                    figures(ui, &desk, index);
                    standing(ui, &desk);
                }
                Tab::Leftovers => leftovers(ui, &desk),
                Tab::Parts if desk.project.layout().has_run() => {
                    _ = ui.weak("One of each part, beside the volume.")
                }
                Tab::Parts => _ = ui.weak("One of each part. Set the quantities, then press Pack."),
            }
            if Command::ShowAll.obstacle(&desk).is_none() {
                Command::ShowAll.wire(
                    ui.link(RichText::new("Not all is shown. Show all").color(theme::LINE)),
                    &desk,
                );
            }
        });
    });
}

fn figures(ui: &mut Ui, desk: &Desk, index: usize) {
    let (job, layout, flat) =
        (&desk.document().job, desk.project.layout(), desk.document().is_flat());
    let copies = layout.build(index);
    let pins = copies.iter().filter(|copy| copy.pinned).count();
    let height = format!("{} mm", words::length(layout.height(job, index)));
    let mut columns = vec![
        (if flat { "Length" } else { "Height" }, height),
        ("Density", format!("{:.1} %", layout.density(job, index) * 100.)),
        ("Copies", copies.iter().filter(|copy| copy.part < job.parts.len()).count().to_string()),
    ];
    columns.extend((pins > 0).then(|| ("Pinned", pins.to_string())));
    egui::Grid::new(("figures", columns.len())).spacing([22., 0.]).min_row_height(0.).show(
        ui,
        |ui| {
            columns.iter().for_each(|(name, _)| _ = ui.label(theme::caption(name)));
            ui.end_row();
            columns
                .iter()
                .for_each(|(_, value)| _ = ui.label(RichText::new(value).heading().strong()));
            ui.end_row();
        },
    );
}

fn standing(ui: &mut Ui, desk: &Desk) {
    let (job, layout) = (&desk.document().job, desk.project.layout());
    let flaws = desk.review.flaws(&desk.project);
    let mut point_to_findings = |text: String, colour| {
        let link =
            ui.link(RichText::new(text).color(colour)).on_hover_text("Lists them under Inspect");
        if link.clicked() {
            desk.set(View { is_inspecting: true, ..*desk.view });
        }
    };
    if desk.project.is_live() {
        ui.weak("Packing…");
        return;
    } else if let Some(first) = flaws.first() {
        point_to_findings(
            format!("⚠ {}", words::count(flaws.len(), "fault", "faults")),
            theme::BAD,
        );
        ui.add(egui::Label::new(RichText::new(&first.message).small()).wrap());
    } else if let Some(Verdict::Passed(_)) = desk.review.verdict(&desk.project) {
        let exempt = desk.review.cautions().map_or(0, |cautions| cautions.exempt.len());
        if exempt > 0 {
            let copies = words::count(exempt, "copy is", "copies are");
            let text = format!("⚠ {copies} exempt from the rules of rotation and cage");
            point_to_findings(text, theme::WARNING);
        }
        ui.colored_label(
            theme::GOOD,
            format!("✔ Verified with a gap of {} mm", words::length(job.gap)),
        );
    } else {
        ui.weak("Checking…");
    }
    let waiting: usize = layout.waiting(job).iter().sum();
    if waiting > 0 {
        let copies = words::count(waiting, "copy is", "copies are");
        ui.colored_label(theme::WARNING, format!("{copies} not packed yet. Press Repack."));
    }
}

fn leftovers(ui: &mut Ui, desk: &Desk) {
    let (document, layout) = (desk.document(), desk.project.layout());
    let mut groups: Vec<(String, Vec<(usize, usize)>)> = Vec::new();
    let waiting = layout.waiting(&document.job).into_iter().enumerate();
    let waiting = waiting.filter(|(_, count)| *count > 0 && !desk.project.is_live());
    let waiting = waiting.map(|entry| ("Not packed yet; press Repack".to_owned(), entry));
    let unplaced =
        layout.unplaced.iter().map(|left| (desk.review.explain(left), (left.part, left.quantity)));
    for (reason, entry) in
        waiting.chain(unplaced).filter(|(_, (part, _))| *part < document.ids.len())
    {
        match groups.iter_mut().find(|group| group.0 == reason) {
            Some(group) => group.1.push(entry),
            None => groups.push((reason, vec![entry])),
        }
    }
    ui.label(theme::caption("In no build"));
    egui::ScrollArea::vertical().max_height(220.).min_scrolled_height(220.).show(ui, |ui| {
        for (reason, entries) in groups {
            ui.colored_label(theme::WARNING, words::sentence(&reason));
            for (part, quantity) in entries {
                ui.horizontal(|ui| {
                    theme::swatch(ui, theme::part_colour(document.ids[part].colour()));
                    ui.add(
                        egui::Label::new(format!("{quantity} × {}", document.job.parts[part].name))
                            .truncate(),
                    );
                });
            }
        }
    });
}
