//! What each command does.

use super::{UiState, adjust, ask::Ask, commands::Command, parts, questions::Help};
use super::{scale::Scaling, tools::Tool};
use crate::{
    Step,
    scene::{Select, Tab},
    work::{Edit, Format, History, Leave, Open, Reshape, Run, Save, Transfer},
};
use bevy::{math::DVec3, prelude::*};

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Command>().add_systems(Update, obey.before(Step::Work));
}

fn obey(mut commands: MessageReader<Command>, state: UiState) {
    let chosen = || state.selection.on_show(&state.project, &state.view);
    let parts = || state.selection.part_list(state.document());
    let build = state.view.build();
    let reshape = |how| state.send(Open::Reshape(parts(), how));
    // The keys of one frame all see the copies where they were before it.
    let (mut turn, mut shift) = (0., DVec3::ZERO);
    for &command in commands.read().filter(|command| command.obstacle(&state).is_none()) {
        match command {
            Command::New => state.send(Leave::New),
            Command::Open => state.send(Ask::Work),
            Command::AddFiles => state.send(Ask::Files),
            Command::AddFolder => state.send(Ask::Folder),
            Command::Save => match state.project.file() {
                Some(file) => state.send(Save(file.to_owned())),
                None => state.send(Ask::Save),
            },
            Command::SaveAs => state.send(Ask::Save),
            Command::Export => state.send(Ask::Export(Format::usual(state.document()))),
            Command::Quit => state.send(Leave::Quit),
            Command::Undo => state.send(History::Undo),
            Command::Redo => state.send(History::Redo),
            Command::SelectAll => state.send(Select::All),
            Command::Deselect => state.send(Select::Nothing),
            Command::Search => state.send(parts::FocusSearch),
            Command::Remove if state.selection.copies.is_empty() => {
                state.send(Edit::RemoveParts(parts()));
            }
            Command::Remove => state.send(Edit::RemoveCopies(state.selection.copies.clone())),
            Command::Pin => {
                let ids = chosen().map(|copy| copy.id).collect();
                state.send(Edit::Pin(ids, chosen().any(|copy| !copy.pinned)));
            }
            Command::Turn => turn += 90.,
            Command::Nudge(way) => shift += DVec3::from(way.map(f64::from)),
            Command::Hide => state.send(Select::Hide),
            Command::Isolate => state.send(Select::Isolate),
            Command::ShowAll => state.send(Select::ShowAll),
            Command::Look(look) => state.send(look),
            Command::TopUp => state.send(Ask::TopUp),
            Command::SettingsFrom => state.send(Ask::SettingsFrom),
            Command::Lock => {
                let build = build.unwrap_or_default();
                state.send(Edit::Lock(build, !state.project.layout().is_locked(build)));
            }
            Command::Duplicate if state.selection.copies.is_empty() => {
                state.send(Edit::DuplicateParts(parts()));
            }
            Command::Duplicate => duplicate_copies(&state),
            Command::Scale => state.set(Scaling { factors: Some(DVec3::ONE), is_even: true }),
            Command::Mirror(axis) => {
                reshape(Reshape::Scale((DVec3::ONE - 2. * DVec3::AXES[axis]).into()))
            }
            Command::Split => reshape(Reshape::Split),
            Command::Replace => parts().into_iter().for_each(|id| state.send(Ask::Replace(id))),
            Command::Reload => reshape(Reshape::Reload),
            Command::ReloadAll => {
                let in_files = state.document().parts().filter(|(_, part)| !part.source.is_empty());
                state.send(Open::Reshape(in_files.map(|(id, _)| id).collect(), Reshape::Reload));
            }
            Command::LayOnFace => state.set(state.tool.toggled(Tool::LayOnFace)),
            Command::Measure => state.set(state.tool.toggled(Tool::Measure([None; 2]))),
            Command::EndTool => state.set(Tool::Select),
            Command::AllBuilds => state.turn_to(Tab::All),
            Command::PreviousBuild => state.turn_to(Tab::Build(build.map_or(0, |it| it - 1))),
            Command::NextBuild => state.turn_to(Tab::Build(build.map_or(0, |it| it + 1))),
            Command::Pack => state.send(Run::Start),
            Command::Improve => state.send(Run::Improve),
            Command::Stop => state.send(Run::Stop),
            Command::Help => state.set(Help(true)),
        }
        if matches!(command, Command::Turn | Command::Nudge(_)) {
            let turn = voxnest_engine::Transform::rotation([0., 0., turn]);
            state.send_any(adjust::Grip::of(&state).map(|grip| grip.turned(turn, shift.into())));
        }
    }
}

/// Each in its own build.
fn duplicate_copies(state: &UiState) {
    for (to, build) in state.project.layout().builds.iter().enumerate() {
        let ids = build.iter().map(|copy| copy.id).filter(|id| state.selection.copies.contains(id));
        let transfer = Transfer { copies: ids.collect(), to, shift: None, duplicates: true };
        if !transfer.copies.is_empty() {
            state.send(transfer);
        }
    }
}
