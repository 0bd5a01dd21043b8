//! Messages at the foot of the view. They stay while they hold; good news, until the next click.

use super::{Screen, theme};
use crate::work::{Gesture, Notice, Notices, Tone};
use bevy::prelude::*;
use bevy_egui::egui;

pub(super) fn show(
    mut screen: Screen,
    mut notices: ResMut<Notices>,
    gesture: Res<Gesture>,
    mut seen: Local<Option<u64>>,
) {
    if std::mem::replace(&mut *seen, gesture.number) != gesture.number {
        notices.0.retain(|notice| notice.tone != Tone::Done);
    }
    if notices.0.is_empty() {
        return;
    }
    let width = (screen.room.0.width() - 58.).max(100.);
    let height = (screen.room.0.height() * 0.25).min(150.);
    let area = screen.float("notices", egui::Align2::LEFT_BOTTOM, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(width);
            ui.spacing_mut().interact_size.y = 20.;
            ui.horizontal_top(|ui| {
                ui.vertical(|ui| {
                    ui.set_width(width - 28.);
                    ui.add_space(2.);
                    theme::list(height).auto_shrink([false, true]).show(ui, |ui| {
                        for Notice { tone, text, .. } in notices.0.iter().rev() {
                            let (sign, colour) = match tone {
                                Tone::Done => ("✔", theme::GOOD),
                                Tone::Warning => ("⚠", theme::WARNING),
                                Tone::Error => ("⚠", theme::BAD),
                            };
                            let text = egui::RichText::new(format!("{sign}  {text}")).size(13.);
                            ui.colored_label(colour, text);
                        }
                    });
                });
                if theme::cross(ui, "Close") {
                    notices.0.clear();
                }
            });
        });
    });
    screen.room.0.max.y = area.min.y;
}
