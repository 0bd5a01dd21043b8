//! One row of the table of parts.

use super::{Desk, form, part_rules, theme, thumbnails::Thumbnails, volume, words};
use crate::{
    scene::Select,
    work::{Edit, PartId, PartRule},
};
use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Sense, Ui, UiBuilder, pos2, vec2};
use voxnest_engine::Part;

pub(super) const ROW: f32 = 46.;
/// From the right edge: each column's title and width.
pub(super) const COLUMNS: [(&str, f32); 4] =
    [("", 22.), ("Turns", 42.), ("Priority", 40.), ("Copies", 42.)];

pub(super) fn columns(row: Rect) -> [Rect; 4] {
    let mut right = row.max.x - 8.;
    COLUMNS.map(|(_, width)| {
        right -= width + 3.;
        Rect::from_min_size(
            pos2(right + 3., row.center().y - form::HEIGHT / 2.),
            vec2(width, form::HEIGHT),
        )
    })
}

/// A change in a selected row goes to all selected rows.
pub(super) fn targets(desk: &Desk, id: PartId) -> Vec<PartId> {
    if desk.selection.parts.contains(&id) {
        desk.selection.part_list(desk.document())
    } else {
        vec![id]
    }
}

pub(super) fn row(
    ui: &mut Ui,
    desk: &Desk,
    thumbnails: &Thumbnails,
    id: PartId,
    part: &Part,
) -> egui::Response {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
    let response = ui.interact(rect, egui::Id::new(("row", id)), Sense::CLICK);
    if desk.selection.parts.contains(&id) {
        ui.painter().rect_filled(rect, 0., theme::ACCENT.gamma_multiply(0.45));
    } else if response.contains_pointer() {
        ui.painter().rect_filled(rect, 0., Color32::from_white_alpha(6));
    }
    let (is_hidden, cells) = (desk.hidden.parts.contains(&id), columns(rect));
    let picture = Rect::from_center_size(rect.left_center() + vec2(30., 0.), vec2(40., 40.));
    thumbnails.paint(
        ui,
        picture,
        part,
        theme::part_colour(id.colour()).gamma_multiply(if is_hidden { 0.3 } else { 1. }),
    );

    let (left, room) = (picture.max.x + 8., cells[3].min.x - picture.max.x - 12.);
    let write = |down: f32, text: &str, size, colour| {
        let text = shorten(ui, text, FontId::proportional(size), room);
        ui.painter().text(
            pos2(left, rect.min.y + down),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(size),
            colour,
        );
    };
    let warnings = part_rules::warnings(desk, id, part);
    let size = part.mesh.bounds().size();
    let size = words::size(&size[..if desk.document().is_flat() { 2 } else { 3 }]);
    write(15., &part.name, 14., if is_hidden { theme::WEAK } else { Color32::from_gray(236) });
    match warnings.first() {
        Some((short, _)) => write(32., &format!("⚠ {short}"), 12., theme::WARNING),
        None => write(32., &size, 12., theme::WEAK),
    }
    fields(ui, desk, id, part, cells);
    response.on_hover_ui_at_pointer(|ui| {
        ui.strong(&part.name);
        ui.label(format!("{size}, {} triangles", part.mesh.triangles().len()));
        warnings.iter().for_each(|(_, long)| _ = ui.colored_label(theme::WARNING, long));
        ui.weak(if part.source.is_empty() { "In no file" } else { &part.source });
    })
}

fn fields(
    ui: &mut Ui,
    desk: &Desk,
    id: PartId,
    part: &Part,
    [eye, turns, priority, quantity]: [Rect; 4],
) {
    let set = |rule: Option<PartRule>| {
        rule.into_iter().for_each(|rule| desk.send(Edit::Parts(targets(desk, id), rule)))
    };
    let mut cell = |rect: Rect, column: u8| {
        let builder = UiBuilder::new().id(egui::Id::new((id, column))).max_rect(rect);
        let mut cell = ui.new_child(if desk.project.is_live() && column > 0 {
            builder.disabled()
        } else {
            builder
        });
        (cell.spacing_mut().button_padding.x, cell.spacing_mut().interact_size.x) = (2., 0.);
        cell
    };
    let hint = "Copies wanted: click to type, or drag";
    set(form::whole(&mut cell(quantity, 1), quantity.width(), hint, part.quantity, 0..=100_000)
        .map(PartRule::Quantity));
    let hint = "Priority: higher goes into earlier builds, and is the last to be left over";
    set(form::whole(&mut cell(priority, 2), priority.width(), hint, part.priority, -999..=999)
        .map(|priority| PartRule::of(|rules| &mut rules.priority, priority)));

    let job = &desk.document().job;
    let (sets, rule) =
        (volume::rotation_sets(job.mode), part.rotations.as_ref().or(job.rotations.as_ref()));
    let short =
        sets.iter().find(|set| rule.is_none_or(|rule| *rule == set.0)).map_or("List", |set| set.2);
    let text = egui::RichText::new(short).size(13.);
    let button =
        egui::Button::new(if part.rotations.is_some() { text.strong() } else { text.weak() });
    let button = cell(turns, 3)
        .add_sized(turns.size(), button)
        .on_hover_text("How it may be turned; grey follows the job's rule");
    egui::Popup::menu(&button).show(|ui| {
        set(form::pick(ui, &part.rotations, &volume::rotation_choices(job.mode, true))
            .map(|set| PartRule::of(|rules| &mut rules.rotations, set)));
    });

    let is_hidden = desk.hidden.parts.contains(&id);
    let sign = egui::RichText::new("👁").color(if is_hidden { theme::RULE } else { theme::WEAK });
    let button = cell(eye, 0).add_sized(eye.size(), egui::Button::new(sign).frame(false));
    if button.on_hover_text(if is_hidden { "Show" } else { "Hide from the view" }).clicked() {
        desk.send(Select::ToggleHidden(id));
    }
}

/// Cuts the middle, since the files of a kit often differ only at their ends.
pub(super) fn shorten(ui: &Ui, text: &str, font: FontId, room: f32) -> String {
    let letters: Vec<char> = text.chars().collect();
    ui.ctx().fonts_mut(|fonts| {
        let widths: Vec<f32> =
            letters.iter().map(|&letter| fonts.glyph_width(&font, letter)).collect();
        if widths.iter().sum::<f32>() <= room {
            return text.to_owned();
        }
        let (mut head, mut tail, mut left) =
            (0, letters.len(), room - fonts.glyph_width(&font, '…'));
        while head < tail {
            let takes_head = head < letters.len() - tail;
            left -= widths[if takes_head { head } else { tail - 1 }];
            if left < 0. {
                break;
            }
            (head, tail) = if takes_head { (head + 1, tail) } else { (head, tail - 1) };
        }
        letters[..head].iter().chain(&['…']).chain(&letters[tail..]).collect()
    })
}
