//! Labelled fields. Each takes the present value, and gives the new one if the user has changed it.

use super::theme;
use bevy_egui::egui::{self, Ui, emath::Numeric};
use std::ops::RangeInclusive;

pub(super) const WIDTH: f32 = 146.;
pub(super) const HEIGHT: f32 = 26.;

pub(super) const AXES: [&str; 3] = ["X", "Y", "Z"];

/// A field's label, and its tooltip.
pub(super) type Caption<'a> = (&'a str, &'a str);

/// What a number may be, and its unit.
pub(super) struct Scale(pub RangeInclusive<f64>, pub &'static str);

pub(super) const SIZE: Scale = Scale(0.001..=1e6, " mm");
pub(super) const DISTANCE: Scale = Scale(0.0..=1e3, " mm");
pub(super) const LENGTHS: Scale = Scale(0.001..=1e6, "");
pub(super) const POSITION: Scale = Scale(-1e6..=1e6, "");
pub(super) const ANGLE: Scale = Scale(-360.0..=360., "°");

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(10.);
    ui.label(theme::caption(text));
}

/// A part of a form that is closed at first.
pub(super) fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(2.);
    egui::CollapsingHeader::new(theme::caption(title)).show_unindented(ui, contents);
}

pub(super) fn line<T>(
    ui: &mut Ui,
    (label, hint): Caption,
    field: impl FnOnce(&mut Ui) -> Option<T>,
) -> Option<T> {
    let name = |ui: &mut Ui| _ = ui.label(label).on_hover_text(hint);
    ui.push_id(label, |ui| theme::row(ui, name, field)).inner
}

/// Without a label.
pub(super) fn drag(ui: &mut Ui, width: f32, hint: &str, old: f64, scale: &Scale) -> Option<f64> {
    field(ui, width, hint, old, scale, 3)
}

/// With the letter of its axis in front of it.
pub(super) fn along(
    ui: &mut Ui,
    width: f32,
    axis: usize,
    hint: &str,
    old: f64,
    scale: &Scale,
) -> Option<f64> {
    const LETTER: f32 = 10.;
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let contents = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 1.;
        ui.spacing_mut().button_padding.x = 1.;
        ui.spacing_mut().interact_size.x = 0.;
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(13.));
        let letter = egui::RichText::new(AXES[axis]).size(11.).weak();
        ui.add_sized([LETTER, HEIGHT], egui::Label::new(letter).extend());
        // So that the number fits its box.
        let decimals = if width > 70. { 2 } else { 1 };
        field(ui, width - LETTER - 1., &format!("{}: {hint}", AXES[axis]), old, scale, decimals)
    };
    ui.allocate_ui_with_layout(egui::vec2(width, HEIGHT), layout, contents).inner
}

fn field(
    ui: &mut Ui,
    width: f32,
    hint: &str,
    old: f64,
    scale: &Scale,
    decimals: i32,
) -> Option<f64> {
    let mut new = old;
    let speed = if scale.1 == "°" { 1. } else { (old.abs() / 200.).clamp(0.02, 50.) };
    let field =
        egui::DragValue::new(&mut new).range(scale.0.clone()).clamp_existing_to_range(false);
    let field = field.speed(speed).suffix(scale.1).update_while_editing(false);
    let steps = 10f64.powi(if old.abs() < 10. { decimals.max(2) } else { decimals });
    let shown = |value: f64| (value * steps).round() / steps + 0.;
    ui.add_sized([width, HEIGHT], field.custom_formatter(|value, _| shown(value).to_string()))
        .on_hover_text(hint);
    // A field that is only entered and left must not round its value.
    (new != old && new != shown(old) && new.is_finite()).then_some(new)
}

pub(super) fn whole<T: Numeric>(
    ui: &mut Ui,
    width: f32,
    hint: &str,
    old: T,
    range: RangeInclusive<T>,
) -> Option<T> {
    let mut new = old;
    let field = egui::DragValue::new(&mut new).range(range).clamp_existing_to_range(false);
    ui.add_sized([width, HEIGHT], field.speed(0.1).update_while_editing(false)).on_hover_text(hint);
    (new != old).then_some(new)
}

pub(super) fn number(ui: &mut Ui, caption: Caption, old: f64, scale: &Scale) -> Option<f64> {
    line(ui, caption, |ui| drag(ui, WIDTH, caption.1, old, scale))
}

/// Three numbers for X, Y and Z.
pub(super) fn vector(
    ui: &mut Ui,
    caption: Caption,
    old: [f64; 3],
    scale: &Scale,
) -> Option<[f64; 3]> {
    let each = ((ui.available_width() - 76.).min(210.) - 6.) / 3.;
    line(ui, caption, |ui| {
        let mut new = old;
        ui.spacing_mut().item_spacing.x = 3.;
        // A line is laid out from the right.
        for axis in (0..3).rev() {
            new[axis] = along(ui, each, axis, caption.1, old[axis], scale).unwrap_or(old[axis]);
        }
        (new != old).then_some(new)
    })
}

/// A text that may be left out, and then shows as `empty`.
pub(super) fn label(
    ui: &mut Ui,
    caption: Caption,
    old: &Option<String>,
    empty: &str,
) -> Option<Option<String>> {
    let new = text(ui, caption, old.as_deref().unwrap_or_default(), empty)?;
    Some(Some(new).filter(|new| !new.is_empty()))
}

/// A number that may be left out. Ticking it starts from `first`.
pub(super) fn optional<N: Numeric>(
    ui: &mut Ui,
    caption: Caption,
    old: Option<N>,
    first: f64,
    scale: &Scale,
) -> Option<Option<N>> {
    let new = line(ui, caption, |ui| {
        let shown = old.map_or(first, N::to_f64);
        let field = |ui: &mut Ui| drag(ui, WIDTH - 26., caption.1, shown, scale);
        let new = ui.add_enabled_ui(old.is_some(), field).inner;
        let mut is_set = old.is_some();
        ui.spacing_mut().interact_size.x = 0.;
        let toggled = tick_box(ui, &mut is_set, "").on_hover_text(caption.1).changed();
        if toggled { Some(is_set.then_some(first)) } else { new.map(Some) }
    })?;
    Some(new.map(|new| N::from_f64(if N::INTEGRAL { new.round() } else { new })))
}

pub(super) fn check(ui: &mut Ui, (label, hint): Caption, mut value: bool) -> Option<bool> {
    tick_box(ui, &mut value, label).on_hover_text(hint).changed().then_some(value)
}

/// The corners of buttons would make it round, like a radio button.
fn tick_box(ui: &mut Ui, value: &mut bool, label: &str) -> egui::Response {
    let square = |ui: &mut Ui| {
        let widgets = &mut ui.visuals_mut().widgets;
        for widget in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
            (widget.corner_radius, widget.bg_stroke) = (2.into(), (1., theme::WEAK).into());
        }
        ui.checkbox(value, label)
    };
    ui.scope(square).inner
}

/// It gives its text once the user leaves it.
pub(super) fn text(ui: &mut Ui, caption: Caption, old: &str, empty: &str) -> Option<String> {
    line(ui, caption, |ui| {
        let id = ui.id().with("text");
        let mut text =
            ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(|| old.to_owned());
        let field = egui::TextEdit::singleline(&mut text)
            .id(id)
            .hint_text(empty)
            .margin(4)
            .desired_width(WIDTH - 8.);
        let field = ui.add_sized([WIDTH, HEIGHT], field).on_hover_text(caption.1);
        if field.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, text.clone()));
        }
        (field.lost_focus() && text.trim() != old).then(|| text.trim().to_owned())
    })
}

/// Buttons side by side, one of which is down.
pub(super) fn segments<T: PartialEq + Clone>(
    ui: &mut Ui,
    width: f32,
    old: &T,
    sides: &[(T, &str, &str)],
) -> Option<T> {
    let (mut new, mut sides) = (None, sides.to_vec());
    if ui.layout().prefer_right_to_left() {
        sides.reverse();
    }
    let each = (width + 2.) / sides.len() as f32 - 2.;
    ui.spacing_mut().item_spacing.x = 2.;
    ui.spacing_mut().button_padding.x = 2.;
    for (side, text, hint) in sides {
        let button = ui.add_sized([each, HEIGHT], egui::Button::new(text).selected(*old == side));
        if button.on_hover_text(hint).clicked() && *old != side {
            new = Some(side);
        }
    }
    new
}

pub(super) fn switch<T: PartialEq + Clone>(
    ui: &mut Ui,
    caption: Caption,
    old: &T,
    sides: [(T, &str); 2],
) -> Option<T> {
    line(ui, caption, |ui| {
        segments(ui, WIDTH, old, &sides.map(|(side, text)| (side, text, caption.1)))
    })
}

pub(super) fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    caption: Caption,
    old: &T,
    choices: &[(T, &str)],
) -> Option<T> {
    let text =
        choices.iter().find(|(choice, _)| choice == old).map_or("As in the file", |(_, text)| text);
    line(ui, caption, |ui| {
        let list =
            egui::ComboBox::from_id_salt("list").width(WIDTH).height(400.).selected_text(text);
        let list = list.show_ui(ui, |ui| pick(ui, old, choices));
        list.response.on_hover_text(caption.1);
        list.inner.flatten()
    })
}

/// The entries of an open list.
pub(super) fn pick<T: PartialEq + Clone>(ui: &mut Ui, old: &T, choices: &[(T, &str)]) -> Option<T> {
    let mut new = old.clone();
    for (choice, text) in choices {
        ui.selectable_value(&mut new, choice.clone(), *text);
    }
    (new != *old).then_some(new)
}
