//! Colours, type, and the small widgets that the panels share.

use super::Screen;
use crate::palette;
use bevy::{color::ColorToPacked, prelude::*};
use bevy_egui::egui::{self, Color32, FontId, RichText, Stroke, TextStyle, Ui, vec2};

pub(super) const ACCENT: Color32 = Color32::from_rgb(24, 112, 196);
pub(super) const GOOD: Color32 = Color32::from_rgb(104, 211, 176);
pub(super) const WARNING: Color32 = Color32::from_rgb(245, 190, 80);
pub(super) const BAD: Color32 = Color32::from_rgb(255, 135, 110);
pub(super) const LINE: Color32 = Color32::from_rgb(110, 190, 255);
pub(super) const WEAK: Color32 = Color32::from_rgb(152, 161, 176);
pub(super) const WELL: Color32 = Color32::from_rgb(20, 23, 28);
pub(super) const PANEL: Color32 = Color32::from_rgb(32, 36, 44);
pub(super) const RULE: Color32 = Color32::from_rgb(54, 60, 72);

pub(super) fn apply(mut screen: Screen) {
    let context = screen.context();
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        let sizes = [
            (TextStyle::Small, 12.),
            (TextStyle::Body, 14.),
            (TextStyle::Button, 14.),
            (TextStyle::Heading, 22.),
        ];
        style.text_styles.extend(sizes.map(|(text, size)| (text, FontId::proportional(size))));
        style.spacing.item_spacing = vec2(8., 6.);
        style.spacing.button_padding = vec2(10., 4.);
        style.spacing.interact_size.y = 26.;
        // Always visible, so that a list shows that it goes on.
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.bar_width = 5.;
        style.interaction.selectable_labels = false;
        // Whatever moves by itself keeps the whole scene redrawing.
        style.animation_time = 0.;
        style.visuals.text_cursor.blink = false;

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (PANEL, PANEL);
        visuals.window_stroke = Stroke::new(1., RULE);
        visuals.extreme_bg_color = WELL;
        visuals.weak_text_color = Some(WEAK);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke = Stroke::new(1., Color32::WHITE);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke = Stroke::new(1., RULE);
        for (widget, fill, text) in [
            (&mut widgets.noninteractive, PANEL, 226),
            (&mut widgets.inactive, Color32::from_rgb(50, 56, 68), 232),
            (&mut widgets.hovered, Color32::from_rgb(66, 74, 90), 255),
            (&mut widgets.active, Color32::from_rgb(78, 88, 106), 255),
            (&mut widgets.open, Color32::from_rgb(66, 74, 90), 255),
        ] {
            (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
            widget.fg_stroke.color = Color32::from_gray(text);
            widget.corner_radius = 5.into();
        }
    });
}

pub(super) fn panel(x: i8, y: i8) -> egui::Frame {
    egui::Frame::new().fill(PANEL).inner_margin(egui::Margin::symmetric(x, y))
}

pub(super) fn card() -> egui::Frame {
    panel(14, 10).stroke(Stroke::new(1., RULE)).corner_radius(8)
}

/// It scrolls where its contents are higher than this.
pub(super) fn list(height: f32) -> egui::ScrollArea {
    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height)
}

/// The button for the next step.
pub(super) fn primary(text: &str) -> egui::Button<'static> {
    egui::Button::new(RichText::new(text).color(Color32::WHITE)).fill(ACCENT)
}

pub(super) fn caption(text: &str) -> RichText {
    RichText::new(text.to_uppercase()).size(11.5).extra_letter_spacing(1.).weak()
}

pub(super) fn part_colour(index: usize) -> Color32 {
    tint(palette::colour(index))
}

pub(super) fn tint(colour: Color) -> Color32 {
    let [r, g, b] = colour.to_srgba().to_u8_array_no_alpha();
    Color32::from_rgb(r, g, b)
}

/// A few words on a dark plate that ends at `right`, or as near it as stays in the painter's view.
pub(super) fn tag(painter: &egui::Painter, right: egui::Pos2, text: String) {
    let words = painter.layout_no_wrap(text, FontId::proportional(13.), Color32::WHITE);
    let room = painter.clip_rect().shrink(10.);
    let wanted = egui::Align2::RIGHT_CENTER.anchor_size(right, words.size());
    let corner = wanted.min.min(room.max - words.size()).max(room.min);
    let plate = egui::Rect::from_min_size(corner, words.size()).expand2(vec2(6., 3.));
    let over = painter.ctx().layer_painter(egui::LayerId::new(egui::Order::Middle, "tags".into()));
    over.rect(plate, 4., PANEL, Stroke::new(1., RULE), egui::StrokeKind::Inside);
    over.galley(corner, words, Color32::WHITE);
}

/// True if it is clicked.
pub(super) fn button(ui: &mut Ui, text: &str, hint: &str) -> bool {
    ui.button(text).on_hover_text(hint).clicked()
}

/// A quiet button that removes or closes.
pub(super) fn cross(ui: &mut Ui, hint: &str) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(20., 20.), egui::Sense::click());
    let colour = if response.hovered() { Color32::WHITE } else { ui.visuals().weak_text_color() };
    for arm in [vec2(4., 4.), vec2(4., -4.)] {
        let ends = [rect.center() - arm, rect.center() + arm];
        ui.painter().line_segment(ends, Stroke::new(1.3, colour));
    }
    response.on_hover_text(hint).clicked()
}

/// A window that holds up the rest, until its `contents` give an answer or the user turns away.
pub(super) fn modal<T>(
    context: &egui::Context,
    title: &str,
    width: f32,
    if_dismissed: T,
    contents: impl FnOnce(&mut Ui) -> Option<T>,
) -> Option<T> {
    let modal = egui::Modal::new(egui::Id::new(title)).frame(card().inner_margin(20));
    let shown = modal.show(context, |ui| {
        ui.set_width(width);
        ui.label(RichText::new(title).heading().strong());
        ui.add_space(4.);
        contents(ui)
    });
    let is_dismissed = shown.should_close();
    shown.inner.or(is_dismissed.then_some(if_dismissed))
}

/// The foot of a modal, from the right: the main choice first. Gives the index of the one clicked.
pub(super) fn buttons(ui: &mut Ui, texts: &[&str]) -> Option<usize> {
    ui.add_space(10.);
    let mut clicked = None;
    let all = |ui: &mut Ui| {
        for (index, &text) in texts.iter().enumerate() {
            let button = if index == 0 { primary(text) } else { egui::Button::new(text) };
            clicked =
                ui.add(button.min_size(vec2(84., 28.))).clicked().then_some(index).or(clicked);
        }
    };
    row(ui, |_| {}, all);
    clicked
}

/// One line: `right` is laid out from the right edge, and `left` gets what remains.
pub(super) fn row<T>(
    ui: &mut Ui,
    left: impl FnOnce(&mut Ui),
    right: impl FnOnce(&mut Ui) -> T,
) -> T {
    egui::Sides::new().shrink_left().truncate().show(ui, left, right).1
}

/// A [`row`] with a title on its left.
pub(super) fn titled(ui: &mut Ui, title: String, right: impl FnOnce(&mut Ui)) {
    row(ui, |ui| _ = ui.strong(title), right);
}
