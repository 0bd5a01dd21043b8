//! What each command does.

use super::{Desk, adjust, ask::Ask, commands::Command, parts, questions::Help};
use crate::{
    Step,
    scene::{Look, Select, around},
    work::{Edit, Format, History, Leave, Run, Save},
};
use bevy::{math::DVec3, prelude::*};

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Command>().add_systems(Update, obey.before(Step::Work));
}

fn obey(mut commands: MessageReader<Command>, desk: Desk) {
    let chosen = || desk.selection.on_show(&desk.project, &desk.view);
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
            Command::Export => desk.send(Ask::Export(Format::builds(desk.document().is_flat())[0])),
            Command::Quit => desk.send(Leave::Quit),
            Command::Undo => desk.send(History::Undo),
            Command::Redo => desk.send(History::Redo),
            Command::SelectAll => desk.send(Select::All),
            Command::Deselect => desk.send(Select::Nothing),
            Command::Search => desk.send(parts::FocusSearch),
            Command::Remove if desk.selection.copies.is_empty() => {
                desk.send(Edit::RemoveParts(desk.selection.part_list(desk.document())));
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
            Command::Focus => around(chosen().map(|copy| copy.bounds))
                .into_iter()
                .for_each(|bounds| desk.send(Look::At(bounds))),
            Command::Pack => desk.send(Run::Start),
            Command::Improve => desk.send(Run::Improve),
            Command::Stop => desk.send(Run::Stop),
            Command::Help => desk.set(Help(true)),
        }
    }
}
