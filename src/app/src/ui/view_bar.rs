//! The bar under the view: the standard views, the tools, and what the mouse does.

use super::{Screen, UiState, commands::Command, theme, tools::Tool};
use crate::{
    scene::{Look, Tab},
    work::Notices,
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Button, RichText, Ui};

pub(super) fn show(mut screen: Screen, state: UiState, notices: Res<Notices>) {
    if state.document().ids.is_empty() {
        return;
    }
    let is_flat = state.document().is_flat();
    let button = |ui: &mut Ui, command: Command, is_down: bool| {
        ui.spacing_mut().item_spacing.x = 2.;
        ui.spacing_mut().button_padding.x = 7.;
        let text = RichText::new(command.words().0).size(13.);
        command.button(ui, &state, Button::new(text).selected(is_down));
    };
    let views = |ui: &mut Ui| {
        let looks = [Look::Corner, Look::Top, Look::Front, Look::Side, Look::Fit];
        for &look in &looks[if is_flat { 4 } else { 0 }..] {
            button(ui, Command::Look(look), false);
        }
    };
    let tools = |ui: &mut Ui| {
        button(ui, Command::Measure, matches!(*state.tool, Tool::Measure(_)));
        if !is_flat {
            button(ui, Command::LayOnFace, *state.tool == Tool::LayOnFace);
        }
    };
    let panel = egui::Panel::bottom("view bar").frame(theme::panel(10, 5));
    screen.panel("view bar", panel, |ui| theme::row(ui, views, tools));

    // Notices take the foot of the view, and a tool's hint must be seen.
    let (text, colour, corner) = match state.tool.hint() {
        Some(hint) => (hint, theme::LINE, egui::Align2::LEFT_TOP),
        None if state.selection.is_empty() && notices.0.is_empty() => {
            (hint(&state), egui::Color32::from_gray(140), egui::Align2::LEFT_BOTTOM)
        }
        None => return,
    };
    let painter = screen.context().layer_painter(egui::LayerId::background());
    let at = corner.pos_in_rect(&screen.room.0.shrink2(egui::vec2(12., 6.)));
    painter.text(at, corner, text, egui::FontId::proportional(12.), colour);
}

fn hint(state: &UiState) -> &'static str {
    match state.view.tab {
        Tab::Parts if state.project.layout().has_run() => "One of each part, beside the volume",
        Tab::Parts => "One of each part. Set the quantities, then press Pack.",
        Tab::All => "Drag a copy to another bed  ·  Double-click a bed to open it",
        _ if state.document().is_flat() => "Click to select  ·  Drag to pan  ·  Scroll to zoom",
        _ => "Click to select  ·  Drag to orbit  ·  Right-drag to pan  ·  Scroll to zoom",
    }
}
