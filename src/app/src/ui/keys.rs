//! Follows the modifiers key by key. bevy_egui knows only how they stand at the end of a frame, so
//! it takes a quick Ctrl+Z during a slow frame for a Z.

use bevy::{
    input::keyboard::{self, KeyboardFocusLost, KeyboardInput},
    prelude::*,
};
use bevy_egui::{
    EguiInput, EguiPreUpdateSet,
    egui::{Event, Key, Modifiers},
    helpers::{bevy_to_egui_key, bevy_to_egui_physical_key},
};

/// The keys that went down in this frame, each with the modifiers that were held then.
#[derive(Resource, Default)]
pub(super) struct Presses(pub Vec<(Modifiers, Key)>);

pub(super) fn plugin(app: &mut App) {
    let systems = (note, correct, drop_false_events, super::clipboard::read).chain();
    let systems = systems.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass);
    app.init_resource::<Presses>().add_systems(PreUpdate, systems);
}

fn note(
    mut keys: MessageReader<KeyboardInput>,
    mut focus_lost: MessageReader<KeyboardFocusLost>,
    mut presses: ResMut<Presses>,
    mut held: Local<Modifiers>,
) {
    presses.0.clear();
    for input in keys.read() {
        let is_down = input.state.is_pressed();
        match input.logical_key {
            keyboard::Key::Control if !cfg!(target_os = "macos") => held.command = is_down,
            keyboard::Key::Super if cfg!(target_os = "macos") => held.command = is_down,
            keyboard::Key::Shift => held.shift = is_down,
            keyboard::Key::Alt => held.alt = is_down,
            _ => {}
        }
        // The key's place stands in for a letter of another alphabet.
        let key =
            bevy_to_egui_key(&input.logical_key).or(bevy_to_egui_physical_key(&input.key_code));
        presses.0.extend(key.filter(|_| is_down).map(|key| (*held, key)));
    }
    if focus_lost.read().count() > 0 {
        *held = Modifiers::NONE;
    }
}

/// Gives text fields the Ctrl that they missed, and takes back the letter that it typed.
fn correct(mut input: Single<&mut EguiInput>, presses: Res<Presses>) {
    // AltGr, which types letters, comes as Ctrl and Alt on Windows.
    for &(held, pressed) in presses.0.iter().filter(|(held, _)| held.command && !held.alt) {
        let missed = input.events.iter_mut().find_map(|event| match event {
            Event::Key { key, pressed: true, modifiers, .. }
                if *key == pressed && !modifiers.command =>
            {
                Some(modifiers)
            }
            _ => None,
        });
        let Some(modifiers) = missed else { continue };
        *modifiers = Modifiers { ctrl: !cfg!(target_os = "macos"), ..held };
        let is_its_letter = |event: &Event| matches!(event, Event::Text(text) if text.eq_ignore_ascii_case(pressed.name()));
        if let Some(index) = input.events.iter().position(is_its_letter) {
            input.events.remove(index);
        }
    }
}

/// bevy_egui reports the modifier keys as changed in every frame, and egui answers any event with
/// another frame, so the window would never rest.
fn drop_false_events(mut input: Single<&mut EguiInput>, mut held: Local<Modifiers>) {
    input.events.retain(|event| match event {
        Event::ModifiersChanged(now) => std::mem::replace(&mut *held, *now) != *now,
        _ => true,
    });
}
