//! Commands as buttons and as entries of menus.

use super::{UiState, commands::Command, shortcuts};
use crate::work::History;
use bevy_egui::egui::{self, Ui};

impl Command {
    /// Gives a widget the command's tooltip, and sends the command when it is clicked.
    pub fn wire(self, response: egui::Response, state: &UiState) {
        let response = response
            .on_disabled_hover_ui(|ui| _ = ui.label(self.obstacle(state).unwrap_or_default()));
        let response = response.on_hover_ui(|ui| {
            let keys = shortcuts::text(ui.ctx(), self).map(|keys| format!(" ({keys})"));
            ui.label(format!("{}{}", self.words().1, keys.unwrap_or_default()));
        });
        if response.clicked() {
            state.send(self);
        }
    }

    pub fn button(self, ui: &mut Ui, state: &UiState, button: egui::Button) {
        self.wire(ui.add_enabled(self.obstacle(state).is_none(), button), state);
    }

    /// An entry of a menu.
    pub fn entry(self, ui: &mut Ui, state: &UiState) {
        let step = match self {
            Self::Undo => state.project.next(History::Undo),
            Self::Redo => state.project.next(History::Redo),
            _ => None,
        };
        let name = format!("{} {}", self.words().0, step.unwrap_or_default());
        let keys = shortcuts::text(ui.ctx(), self).unwrap_or_default();
        self.button(ui, state, egui::Button::new(name).shortcut_text(keys));
    }
}
