//! Copy, cut and paste in text fields.

use bevy::{prelude::*, winit::DisplayHandleWrapper};
use bevy_egui::{
    EguiInput, EguiOutput, EguiPostUpdateSet,
    egui::{Event, Key, OutputCommand},
};

pub(super) enum Clipboard {
    /// Opened at its first use, and kept: on X11 the copied text goes with it.
    System(Option<arboard::Clipboard>),
    /// Some compositors give the clipboard only to the window in focus. This one shares the
    /// window's connection, which the second field keeps open until the first is dropped.
    #[cfg(all(unix, not(target_os = "macos")))]
    Wayland {
        clipboard: egui_winit::clipboard::Clipboard,
        _display: winit::event_loop::OwnedDisplayHandle,
    },
}

impl Clipboard {
    #[cfg(all(unix, not(target_os = "macos")))]
    fn on(display: &DisplayHandleWrapper) -> Self {
        use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
        match display.0.display_handle().map(|handle| handle.as_raw()) {
            Ok(raw @ RawDisplayHandle::Wayland(_)) => Self::Wayland {
                clipboard: egui_winit::clipboard::Clipboard::new(Some(raw)),
                _display: display.0.clone(),
            },
            _ => Self::System(None),
        }
    }

    #[cfg(not(all(unix, not(target_os = "macos"))))]
    fn on(_: &DisplayHandleWrapper) -> Self {
        Self::System(None)
    }

    fn text(&mut self) -> Option<String> {
        match self {
            Self::System(slot) => opened(slot)?.get_text().ok(),
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Wayland { clipboard, .. } => clipboard.get(),
        }
    }

    fn set_text(&mut self, text: &str) {
        match self {
            Self::System(slot) => _ = opened(slot).map(|clipboard| clipboard.set_text(text)),
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Wayland { clipboard, .. } => clipboard.set_text(text.into()),
        }
    }
}

fn opened(slot: &mut Option<arboard::Clipboard>) -> Option<&mut arboard::Clipboard> {
    *slot = slot.take().or_else(|| arboard::Clipboard::new().ok());
    slot.as_mut()
}

pub(super) fn plugin(app: &mut App) {
    let clipboard = app.world().get_resource().map_or(Clipboard::System(None), Clipboard::on);
    app.insert_non_send(clipboard)
        .add_systems(PostUpdate, write.after(EguiPostUpdateSet::ProcessOutput));
}

pub(super) fn read(mut input: Single<&mut EguiInput>, mut clipboard: NonSendMut<Clipboard>) {
    let meaning = |event: &Event| match event {
        Event::Key { key, pressed: true, modifiers, .. } if modifiers.command => match key {
            Key::C => Some(Event::Copy),
            Key::X => Some(Event::Cut),
            Key::V => clipboard.text().map(Event::Paste),
            _ => None,
        },
        _ => None,
    };
    let events: Vec<Event> = input.events.iter().filter_map(meaning).collect();
    input.events.extend(events);
}

fn write(output: Single<&EguiOutput>, mut clipboard: NonSendMut<Clipboard>) {
    for command in &output.platform_output.commands {
        if let OutputCommand::CopyText(text) = command {
            clipboard.set_text(text);
        }
    }
}
