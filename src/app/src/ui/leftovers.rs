//! The card that says why copies are in no build.

use super::{Screen, UiState, theme, words};
use crate::scene::Tab;
use bevy_egui::egui::{self, Align2, Ui};

pub(super) fn show(mut screen: Screen, state: UiState) {
    if state.view.tab != Tab::Leftovers {
        return;
    }
    let width = (screen.room.0.width() - 60.).clamp(160., 440.);
    screen.float("leftovers", Align2::LEFT_TOP, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_max_width(width);
            ui.spacing_mut().interact_size.y = 18.;
            leftovers(ui, &state);
        });
    });
}

fn leftovers(ui: &mut Ui, state: &UiState) {
    let (document, layout) = (state.document(), state.project.layout());
    let mut groups: Vec<(String, Vec<(usize, usize)>)> = Vec::new();
    let waiting = layout.waiting(&document.job).into_iter().enumerate();
    let waiting = waiting.filter(|(_, count)| *count > 0 && !state.project.is_live());
    let waiting = waiting.map(|entry| ("Not packed yet; press Repack".to_owned(), entry));
    let unplaced = layout.left_over(&document.job);
    let unplaced = unplaced.map(|left| (state.review.explain(left), (left.part, left.quantity)));
    for (reason, entry) in waiting.chain(unplaced) {
        match groups.iter_mut().find(|group| group.0 == reason) {
            Some(group) => group.1.push(entry),
            None => groups.push((reason, vec![entry])),
        }
    }
    ui.label(theme::caption("In no build"));
    theme::list(180.).show(ui, |ui| {
        for (reason, entries) in groups {
            ui.colored_label(theme::WARNING, words::sentence(&reason));
            for (part, quantity) in entries {
                ui.horizontal(|ui| {
                    let (swatch, _) =
                        ui.allocate_exact_size(egui::vec2(14., 14.), egui::Sense::hover());
                    let colour = theme::part_colour(document.ids[part].colour);
                    ui.painter().rect_filled(swatch, 3., colour);
                    let text = format!("{quantity} × {}", document.job.parts[part].name);
                    ui.add(egui::Label::new(text).truncate());
                });
            }
        }
    });
}
