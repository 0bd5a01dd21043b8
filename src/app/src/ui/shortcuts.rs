//! The keys for the commands.

use super::{Screen, UiState, commands::Command, keys::Presses};
use crate::scene::Look;
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers};

const PLAIN: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A command's first keys are the ones that menus show. Of two commands with the same keys, the
/// first that is possible is taken.
pub(super) const KEYS: &[(Command, Modifiers, Key)] = &[
    (Command::New, CTRL, Key::N),
    (Command::Open, CTRL, Key::O),
    (Command::AddFiles, CTRL, Key::I),
    (Command::Save, CTRL, Key::S),
    (Command::SaveAs, CTRL_SHIFT, Key::S),
    (Command::Export, CTRL, Key::E),
    (Command::Quit, CTRL, Key::Q),
    (Command::Pack, CTRL, Key::Enter),
    (Command::Improve, CTRL_SHIFT, Key::Enter),
    (Command::Undo, CTRL, Key::Z),
    (Command::Redo, CTRL, Key::Y),
    (Command::Redo, CTRL_SHIFT, Key::Z),
    (Command::Search, CTRL, Key::F),
    (Command::SelectAll, CTRL, Key::A),
    (Command::EndTool, PLAIN, Key::Escape),
    (Command::Deselect, PLAIN, Key::Escape),
    (Command::Stop, PLAIN, Key::Escape),
    (Command::Remove, PLAIN, Key::Delete),
    (Command::Pin, PLAIN, Key::P),
    (Command::Lock, PLAIN, Key::L),
    (Command::Duplicate, CTRL, Key::D),
    (Command::LayOnFace, PLAIN, Key::D),
    (Command::Scale, PLAIN, Key::S),
    (Command::ReloadAll, PLAIN, Key::F5),
    (Command::Measure, PLAIN, Key::M),
    (Command::AllBuilds, PLAIN, Key::A),
    (Command::PreviousBuild, PLAIN, Key::Comma),
    (Command::NextBuild, PLAIN, Key::Period),
    (Command::Turn, PLAIN, Key::R),
    (Command::Nudge([-1, 0, 0]), PLAIN, Key::ArrowLeft),
    (Command::Nudge([1, 0, 0]), PLAIN, Key::ArrowRight),
    (Command::Nudge([0, -1, 0]), PLAIN, Key::ArrowDown),
    (Command::Nudge([0, 1, 0]), PLAIN, Key::ArrowUp),
    (Command::Nudge([0, 0, -1]), PLAIN, Key::PageDown),
    (Command::Nudge([0, 0, 1]), PLAIN, Key::PageUp),
    (Command::Hide, PLAIN, Key::H),
    (Command::Isolate, PLAIN, Key::I),
    (Command::ShowAll, Modifiers::SHIFT, Key::H),
    (Command::Look(Look::Corner), PLAIN, Key::Num0),
    (Command::Look(Look::Top), PLAIN, Key::Num1),
    (Command::Look(Look::Front), PLAIN, Key::Num2),
    (Command::Look(Look::Side), PLAIN, Key::Num3),
    (Command::Look(Look::Bottom), PLAIN, Key::Num4),
    (Command::Look(Look::Fit), PLAIN, Key::F),
    (Command::Look(Look::Selection), PLAIN, Key::Z),
    (Command::Help, PLAIN, Key::F1),
];

pub(super) fn text(context: &egui::Context, command: Command) -> Option<String> {
    let &(_, modifiers, key) = KEYS.iter().find(|entry| entry.0 == command)?;
    Some(context.format_shortcut(&KeyboardShortcut::new(modifiers, key)))
}

pub(super) fn listen(
    mut screen: Screen,
    state: UiState,
    presses: Res<Presses>,
    mut last_frame: Local<[bool; 2]>,
) {
    let context = screen.context();
    let is_covered = context.memory(|memory| memory.top_modal_layer().is_some())
        || egui::Popup::is_any_open(&context);
    // The key may just have closed what it was meant for.
    let [is_typing, is_covered] =
        std::mem::replace(&mut *last_frame, [context.egui_wants_keyboard_input(), is_covered]);
    for &(held, key) in presses.0.iter().filter(|_| !is_covered) {
        let is_for_field = is_typing && (!held.command || matches!(key, Key::A | Key::Z | Key::Y));
        let mut pressed = KEYS.iter().filter(|entry| (entry.1, entry.2) == (held, key));
        if let Some(entry) = pressed.find(|it| !is_for_field && it.0.obstacle(&state).is_none()) {
            state.send(entry.0);
        }
    }
}
