//! One row of the table of parts.

use super::{UiState, form, part_rules, theme, thumbnails::Thumbnails, volume, words};
use crate::{
    scene::Select,
    work::{Edit, PartId, PartRule},
};
use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Sense, Ui, UiBuilder, pos2, vec2};
use voxnest_engine::Part;

pub(super) const ROW: f32 = 46.;
/// From the right edge: each column's title and width.
pub(super) const COLUMNS: [(&str, f32); 4] =
    [("", 22.), ("Turns", 42.), ("Priority", 40.), ("Copies", 46.)];
/// A narrower table leaves the turns and the priority to the form under it.
const ROOM_FOR_ALL: f32 = 400.;

pub(super) fn columns(row: Rect) -> [Option<Rect>; 4] {
    let mut right = row.max.x - 8.;
    COLUMNS.map(|(title, width)| {
        if row.width() < ROOM_FOR_ALL && matches!(title, "Turns" | "Priority") {
            return None;
        }
        right -= width + 3.;
        let corner = pos2(right + 3., row.center().y - form::HEIGHT / 2.);
        Some(Rect::from_min_size(corner, vec2(width, form::HEIGHT)))
    })
}

/// Where a part's copies are.
#[derive(Clone, Default)]
pub(super) struct Whereabouts {
    /// In rising order.
    pub builds: Vec<usize>,
    pub left_over: usize,
}

impl Whereabouts {
    /// For each of the job's parts.
    pub fn of_all(state: &UiState) -> Vec<Self> {
        let layout = state.project.layout();
        let mut all = vec![Self::default(); state.document().ids.len() + layout.cages.len()];
        for (index, build) in layout.builds.iter().enumerate() {
            for copy in build {
                let builds = &mut all[copy.part].builds;
                builds.extend((builds.last() != Some(&index)).then_some(index));
            }
        }
        layout.unplaced.iter().for_each(|left| all[left.part].left_over += left.quantity);
        all
    }

    /// Nothing where there is no choice of builds.
    fn words(&self, state: &UiState) -> Option<String> {
        let plural = if self.builds.len() > 1 { "s" } else { "" };
        let is_telling = !self.builds.is_empty() && state.project.layout().builds.len() > 1;
        is_telling.then(|| {
            format!("{}{plural} {}", state.document().noun(), words::numbers(&self.builds))
        })
    }
}

/// A change in a selected row goes to all selected rows.
pub(super) fn targets(state: &UiState, id: PartId) -> Vec<PartId> {
    if state.selection.parts.contains(&id) {
        state.selection.part_list(state.document())
    } else {
        vec![id]
    }
}

pub(super) fn row(
    ui: &mut Ui,
    state: &UiState,
    thumbnails: &Thumbnails,
    id: PartId,
    part: &Part,
    whereabouts: &Whereabouts,
) -> egui::Response {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
    let response = ui.interact(rect, egui::Id::new(("row", id)), Sense::CLICK);
    if state.selection.parts.contains(&id) {
        ui.painter().rect_filled(rect, 0., theme::ACCENT.gamma_multiply(0.45));
    } else if response.contains_pointer() {
        ui.painter().rect_filled(rect, 0., Color32::from_white_alpha(6));
    }
    let (is_hidden, cells) = (state.hidden.parts.contains(&id), columns(rect));
    let picture = Rect::from_center_size(rect.left_center() + vec2(30., 0.), vec2(40., 40.));
    let colour = theme::part_colour(id.colour).gamma_multiply(if is_hidden { 0.3 } else { 1. });
    thumbnails.paint(ui, picture, part, colour);

    let left = picture.max.x + 8.;
    let room = cells[3].map_or(rect.max.x, |cell| cell.min.x) - left - 4.;
    let write = |down: f32, text: &str, size, colour| {
        let font = FontId::proportional(size);
        let text = shorten(ui, text, font.clone(), room);
        ui.painter().text(pos2(left, rect.min.y + down), Align2::LEFT_CENTER, text, font, colour);
    };
    let warnings = part_rules::warnings(state, id, part);
    let size = part.mesh.bounds().size();
    let size = words::size(&size[..if state.document().is_flat() { 2 } else { 3 }]);
    write(15., &part.name, 14., if is_hidden { theme::WEAK } else { Color32::from_gray(236) });
    match warnings.first() {
        Some((short, _)) => write(32., &format!("⚠ {short}"), 12., theme::WARNING),
        None if whereabouts.left_over > 0 => {
            write(32., &format!("⚠ {} left over", whereabouts.left_over), 12., theme::WARNING);
        }
        None => write(32., &whereabouts.words(state).unwrap_or(size.clone()), 12., theme::WEAK),
    }
    fields(ui, state, id, part, cells);
    response.on_hover_ui_at_pointer(|ui| {
        ui.strong(&part.name);
        ui.label(format!("{size}, {} triangles", part.mesh.triangles().len()));
        whereabouts.words(state).into_iter().for_each(|builds| _ = ui.label(builds));
        warnings.iter().for_each(|(_, long)| _ = ui.colored_label(theme::WARNING, long));
        ui.weak(if part.source.is_empty() { "In no file" } else { &part.source });
    })
}

fn fields(
    ui: &mut Ui,
    state: &UiState,
    id: PartId,
    part: &Part,
    [eye, turns, priority, quantity]: [Option<Rect>; 4],
) {
    let set = |rule: Option<_>| state.send_any(rule.map(|it| Edit::Parts(targets(state, id), it)));
    let mut cell = |rect: Rect, column: u8| {
        let mut builder = UiBuilder::new().id(egui::Id::new((id, column))).max_rect(rect);
        builder.disabled = state.project.is_live() && column > 0;
        let mut cell = ui.new_child(builder);
        (cell.spacing_mut().button_padding.x, cell.spacing_mut().interact_size.x) = (2., 0.);
        cell
    };
    if let Some(rect) = quantity {
        let hint = "Copies wanted: click to type, or drag";
        let new = form::whole(&mut cell(rect, 1), rect.width(), hint, part.quantity, 0..=100_000);
        set(new.map(PartRule::Quantity));
    }
    if let Some(rect) = priority {
        let hint = "Priority: higher goes into earlier builds, and is the last to be left over";
        let new = form::whole(&mut cell(rect, 2), rect.width(), hint, part.priority, -999..=999);
        set(new.map(|priority| PartRule::of(|rules| &mut rules.priority, priority)));
    }
    if let Some(rect) = turns {
        set(rotations(&mut cell(rect, 3), state, part));
    }
    if let Some(rect) = eye {
        let is_hidden = state.hidden.parts.contains(&id);
        let sign =
            egui::RichText::new("👁").color(if is_hidden { theme::RULE } else { theme::WEAK });
        let button = cell(rect, 0).add_sized(rect.size(), egui::Button::new(sign).frame(false));
        if button.on_hover_text(if is_hidden { "Show" } else { "Hide from the view" }).clicked() {
            state.send(Select::ToggleHidden(id));
        }
    }
}

fn rotations(ui: &mut Ui, state: &UiState, part: &Part) -> Option<PartRule> {
    let job = &state.document().job;
    let sets = volume::rotation_sets(job.mode());
    let rule = part.rotations.as_ref().or(job.rotations.as_ref());
    let set = sets.iter().find(|set| rule.is_none_or(|rule| *rule == set.0));
    let text = egui::RichText::new(set.map_or("List", |set| set.2)).size(13.);
    let button =
        egui::Button::new(if part.rotations.is_some() { text.strong() } else { text.weak() });
    let button = ui
        .add_sized(ui.max_rect().size(), button)
        .on_hover_text("How it may be turned; grey follows the job's rule");
    let choices = volume::rotation_choices(job.mode(), true);
    let new =
        egui::Popup::menu(&button).show(|ui| form::pick(ui, &part.rotations, &choices))?.inner?;
    Some(PartRule::of(|rules| &mut rules.rotations, new))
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
