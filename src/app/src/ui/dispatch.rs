//! What each command does.

use super::{Desk, adjust, ask::Ask, commands::Command, parts, questions::Help};
use super::{scale::Scaling, tools::Tool};
use crate::{
    Step,
    scene::{Look, Select, Tab},
    work::{Edit, Format, History, Leave, Open, Reshape, Run, Save, Transfer},
};
use bevy::{math::DVec3, prelude::*};

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Command>().add_systems(Update, obey.before(Step::Work));
}

fn obey(mut commands: MessageReader<Command>, desk: Desk) {
    let chosen = || desk.selection.on_show(&desk.project, &desk.view);
    let parts = || desk.selection.part_list(desk.document());
    let reshape = |how| desk.send(Open::Reshape(parts(), how));
    // The keys of one frame all see the copies where they were before it.
    let (mut turn, mut shift) = (0., DVec3::ZERO);
    for &command in commands.read().filter(|command| command.obstacle(&desk).is_none()) {
        match command {
            Command::New => desk.send(Leave::New),
            Command::Open => desk.send(Ask::Work),
            Command::AddFiles => desk.send(Ask::Files),
            Command::AddFolder => desk.send(Ask::Folder),
            Command::Save => match desk.project.file() {
                Some(file) => desk.send(Save(file.to_owned())),
                None => desk.send(Ask::Save),
            },
            Command::SaveAs => desk.send(Ask::Save),
            Command::Export => desk.send(Ask::Export(Format::usual(desk.document()))),
            Command::Quit => desk.send(Leave::Quit),
            Command::Undo => desk.send(History::Undo),
            Command::Redo => desk.send(History::Redo),
            Command::SelectAll => desk.send(Select::All),
            Command::Deselect => desk.send(Select::Nothing),
            Command::Search => desk.send(parts::FocusSearch),
            Command::Remove if desk.selection.copies.is_empty() => {
                desk.send(Edit::RemoveParts(parts()));
            }
            Command::Remove => desk.send(Edit::RemoveCopies(desk.selection.copies.clone())),
            Command::Pin => {
                desk.send(Edit::Pin(
                    chosen().map(|copy| copy.id).collect(),
                    chosen().any(|copy| !copy.pinned),
                ));
            }
            Command::Turn | Command::Nudge(_) => {
                match command {
                    Command::Nudge(way) => shift += DVec3::from(way.map(f64::from)),
                    _ => turn += 90.,
                }
                let edit = |grip: adjust::Grip| grip.turned_and_moved([0., 0., turn], shift.into());
                adjust::Grip::of(&desk).map(edit).into_iter().for_each(|edit| desk.send(edit));
            }
            Command::Hide => desk.send(Select::Hide),
            Command::Isolate => desk.send(Select::Isolate),
            Command::ShowAll => desk.send(Select::ShowAll),
            Command::Look(look) => desk.send(look),
            Command::Focus => desk.send(Look::Selection),
            Command::TopUp => desk.send(Ask::TopUp),
            Command::SettingsFrom => desk.send(Ask::SettingsFrom),
            Command::Lock => {
                let build = desk.view.build().unwrap_or_default();
                desk.send(Edit::Lock(build, !desk.project.layout().is_locked(build)));
            }
            Command::Duplicate if desk.selection.copies.is_empty() => {
                desk.send(Edit::DuplicateParts(parts()));
            }
            Command::Duplicate => duplicate_copies(&desk),
            Command::Scale => desk.set(Scaling::begun()),
            Command::Mirror(axis) => {
                reshape(Reshape::Scale((DVec3::ONE - 2. * DVec3::AXES[axis]).into()))
            }
            Command::Split => reshape(Reshape::Split),
            Command::Replace => parts().into_iter().for_each(|id| desk.send(Ask::Replace(id))),
            Command::Reload => reshape(Reshape::Reload),
            Command::ReloadAll => {
                let in_files = desk.document().parts().filter(|(_, part)| !part.source.is_empty());
                desk.send(Open::Reshape(in_files.map(|(id, _)| id).collect(), Reshape::Reload));
            }
            Command::LayOnFace => desk.set(desk.tool.toggled(Tool::LayOnFace)),
            Command::Measure => desk.set(desk.tool.toggled(Tool::Measure([None; 2]))),
            Command::EndTool => desk.set(Tool::Select),
            Command::AllBuilds => desk.turn_to(Tab::All),
            Command::PreviousBuild => {
                desk.turn_to(Tab::Build(desk.view.build().map_or(0, |it| it - 1)))
            }
            Command::NextBuild => {
                desk.turn_to(Tab::Build(desk.view.build().map_or(0, |it| it + 1)))
            }
            Command::Pack => desk.send(Run::Start),
            Command::Improve => desk.send(Run::Improve),
            Command::Stop => desk.send(Run::Stop),
            Command::Help => desk.set(Help(true)),
        }
    }
}

/// Each in its own build.
fn duplicate_copies(desk: &Desk) {
    for (to, build) in desk.project.layout().builds.iter().enumerate() {
        let ids = build.iter().map(|copy| copy.id).filter(|id| desk.selection.copies.contains(id));
        let transfer = Transfer { copies: ids.collect(), to, shift: None, duplicates: true };
        if !transfer.copies.is_empty() {
            desk.send(transfer);
        }
    }
}
