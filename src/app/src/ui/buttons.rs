//! Commands as buttons and as entries of menus.

use super::{Desk, commands::Command, shortcuts};
use crate::work::History;
use bevy_egui::egui::{self, Ui};

impl Command {
    /// Gives a widget the command's tooltip, and sends the command when it is clicked.
    pub fn wire(self, response: egui::Response, desk: &Desk) {
        let response = response
            .on_disabled_hover_ui(|ui| _ = ui.label(self.obstacle(desk).unwrap_or_default()));
        let response = response.on_hover_ui(|ui| {
            let keys = shortcuts::text(ui.ctx(), self).map(|keys| format!(" ({keys})"));
            ui.label(format!("{}{}", self.words().1, keys.unwrap_or_default()));
        });
        if response.clicked() {
            desk.send(self);
        }
    }

    pub fn button(self, ui: &mut Ui, desk: &Desk, button: egui::Button) {
        self.wire(ui.add_enabled(self.obstacle(desk).is_none(), button), desk);
    }

    /// An entry of a menu.
    pub fn entry(self, ui: &mut Ui, desk: &Desk) {
        let step = match self {
            Self::Undo => desk.project.next(History::Undo),
            Self::Redo => desk.project.next(History::Redo),
            _ => None,
        };
        let name = format!("{} {}", self.words().0, step.unwrap_or_default());
        let keys = shortcuts::text(ui.ctx(), self).unwrap_or_default();
        self.button(ui, desk, egui::Button::new(name).shortcut_text(keys));
    }
}
