//! The table of parts.

use super::row::{COLUMNS, ROW, Whereabouts, columns, row, targets};
use super::{Screen, UiState, commands::Command, form, part_rules, theme};
use super::{menus, thumbnails::Thumbnails, words};
use crate::{scene::Select, work::PartId};
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, FontId, Rect, Sense, Ui, vec2};
use std::collections::HashSet;
use voxnest_engine::Part;

#[derive(Message)]
pub(super) struct FocusSearch;

#[derive(Default)]
pub(super) struct Table {
    search: String,
    /// Where a Shift+click counts from.
    anchor: Option<PartId>,
    /// The selection that the table has scrolled to.
    followed: HashSet<PartId>,
    /// For each part of the job.
    whereabouts: Vec<Whereabouts>,
}

pub(super) fn show(
    mut screen: Screen,
    state: UiState,
    thumbnails: Res<Thumbnails>,
    mut focus: MessageReader<FocusSearch>,
    mut table: Local<Table>,
) {
    let document = state.document();
    if state.project.is_changed() {
        table.whereabouts = Whereabouts::of_all(&state);
    }
    let width = (screen.room.0.width() * 0.26).round().clamp(288., 440.);
    let panel = egui::Panel::left("parts").exact_size(width).frame(theme::panel(0, 0));
    screen.panel("parts", panel, |ui| {
        egui::Panel::top("search").resizable(false).frame(theme::panel(10, 8)).show(ui, |ui| {
            let search = |ui: &mut Ui| {
                let field =
                    egui::TextEdit::singleline(&mut table.search).hint_text("🔍 Search").margin(4);
                let field = ui.add_sized([ui.available_width(), form::HEIGHT], field);
                if focus.read().count() > 0 {
                    field.request_focus();
                }
            };
            theme::row(ui, search, |ui| {
                Command::AddFiles.button(ui, &state, egui::Button::new("Add parts…"))
            });
        });
        part_rules::show(ui, &state);
        let wanted = table.search.trim().to_lowercase();
        let is_wanted = |(_, part): &(PartId, &Part)| {
            let labels =
                [&part.set, &part.cage, &part.customer, &part.order, &part.material, &part.colour];
            let texts = labels.into_iter().flatten().chain([&part.name]);
            wanted.is_empty() || texts.into_iter().any(|text| text.to_lowercase().contains(&wanted))
        };
        let rows: Vec<(PartId, &Part)> = document.parts().filter(is_wanted).collect();
        header(ui, &state, rows.len());
        ui.spacing_mut().item_spacing.y = 0.;
        let list = egui::ScrollArea::vertical().auto_shrink(false);
        list.show_rows(ui, ROW, rows.len(), |ui, range| {
            table.follow(ui, &state, &rows, range.start);
            for &(id, part) in &rows[range] {
                let whereabouts = &table.whereabouts[document.index_of(id).unwrap_or_default()];
                let response = row(ui, &state, &thumbnails, id, part, whereabouts);
                table.react(&response, &state, &rows, id);
            }
        });
    });
}

fn header(ui: &mut Ui, state: &UiState, found: usize) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 24.), Sense::hover());
    let write = |at, align, text: &str| {
        ui.painter().text(at, align, text, FontId::proportional(12.), theme::WEAK)
    };
    let (parts, copies) =
        (state.document().ids.len(), words::count(state.document().copies(), "copy", "copies"));
    let text = match parts {
        0 => "No parts yet".into(),
        _ if found < parts => format!("{found} of {}", words::count(parts, "part", "parts")),
        _ => format!("{}, {copies}", words::count(parts, "part", "parts")),
    };
    write(rect.left_center() + vec2(12., 2.), Align2::LEFT_CENTER, &text);
    for (cell, (title, _)) in columns(rect).into_iter().zip(COLUMNS).filter(|_| found > 0) {
        let Some(cell) = cell else { continue };
        write(cell.center() + vec2(-2., 2.), Align2::CENTER_CENTER, title);
    }
}

impl Table {
    /// Brings a part that was clicked in the view into sight.
    fn follow(
        &mut self,
        ui: &mut Ui,
        state: &UiState,
        rows: &[(PartId, &Part)],
        first_shown: usize,
    ) {
        let selected = &state.selection.parts;
        let follows = !state.selection.copies.is_empty() || selected.len() == 1;
        let new = selected.difference(&self.followed).next().filter(|_| follows);
        match new.map(|new| rows.iter().position(|row| row.0 == *new)) {
            Some(None) => return self.search.clear(),
            Some(Some(index)) => {
                let top = ui.max_rect().min + vec2(0., (index as f32 - first_shown as f32) * ROW);
                let row = Rect::from_min_size(top, vec2(1., ROW));
                ui.scroll_to_rect_animation(row, None, egui::style::ScrollAnimation::none());
            }
            None => {}
        }
        self.followed.clone_from(selected);
    }

    fn react(
        &mut self,
        response: &egui::Response,
        state: &UiState,
        rows: &[(PartId, &Part)],
        id: PartId,
    ) {
        let keys = response.ctx.input(|input| input.modifiers);
        let place = |id| rows.iter().position(|row| Some(row.0) == id);
        if response.clicked()
            && keys.shift
            && let (Some(from), Some(to)) = (place(self.anchor), place(Some(id)))
        {
            let between = &rows[from.min(to)..=from.max(to)];
            state.send(Select::Parts(between.iter().map(|row| row.0).collect()));
        } else if response.clicked() {
            state.send(if keys.command { Select::TogglePart(id) } else { Select::Parts(vec![id]) });
            self.anchor = Some(id);
        } else if response.secondary_clicked() {
            state.send(Select::Parts(targets(state, id)));
        }
        response.context_menu(|ui| menus::of_selection(ui, state));
    }
}
