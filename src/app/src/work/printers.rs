//! The printer profiles, and changes to the user's own.

use super::{Edit, Notices, Rule, Tone};
use bevy::prelude::*;
use std::path::PathBuf;
use voxnest_engine::Printer;
use voxnest_formats::printers;

#[derive(Resource)]
pub(crate) struct Printers {
    pub all: Vec<Printer>,
    /// The ids of those that are in the user's folder.
    pub own: Vec<String>,
}

impl Printers {
    /// Those whose name, id or process has each of the words.
    pub fn matching(&self, search: &str) -> impl Iterator<Item = &Printer> {
        let search = search.to_lowercase();
        self.all.iter().filter(move |printer| {
            let text =
                format!("{} {} {}", printer.name, printer.id, printer.process).to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        })
    }

    /// For a new profile.
    pub fn free_name(&self) -> String {
        let mut names = (1..).map(|number| match number {
            1 => "My printer".into(),
            _ => format!("My printer {number}"),
        });
        names.find(|name| self.all.iter().all(|it| it.name != *name)).unwrap_or_default()
    }

    /// Sources and notes vouch for one machine's figures, so they do not pass to others.
    pub(super) fn with_own_sources_only(&self, mut printer: Printer) -> Printer {
        let old = self.all.iter().find(|old| old.id == printer.id);
        if old.is_none_or(|old| old.volume != printer.volume || old.sources != printer.sources) {
            printer.sources.clear();
            printer.notes.clear();
            printer.shrinkage.clear();
        }
        printer
    }
}

#[derive(Message)]
pub(crate) enum Profile {
    /// Also chooses it.
    Save(Box<Printer>),
    /// Takes an id.
    Delete(String),
}

pub(super) fn plugin(app: &mut App) {
    let printers = read(&mut app.world_mut().resource_mut::<Notices>());
    app.add_message::<Profile>()
        .insert_resource(printers)
        .add_systems(Update, change.in_set(crate::Step::Work).before(super::Phase::Edit));
}

fn file_of(id: &str) -> Option<PathBuf> {
    Some(printers::user_folder()?.join(format!("{id}.ron"))).filter(|file| file.is_file())
}

fn read(notices: &mut Notices) -> Printers {
    let (all, errors) = printers::all();
    errors.iter().for_each(|error| notices.add(Tone::Warning, error.to_string()));
    let own = all.iter().map(|printer| printer.id.clone()).filter(|id| file_of(id).is_some());
    Printers { own: own.collect(), all }
}

fn change(
    mut asks: MessageReader<Profile>,
    mut printers: ResMut<Printers>,
    mut notices: ResMut<Notices>,
    mut edits: MessageWriter<Edit>,
) {
    const NOWHERE: &str = "There is no folder for printers. Set VOXNEST_PRINTERS to one.";
    for ask in asks.read() {
        let done = match ask {
            Profile::Save(printer) => {
                let printer = printers.with_own_sources_only((**printer).clone());
                edits.write(Edit::Rule(Rule::Printer(printer.clone().into())));
                printers::user_folder().ok_or(NOWHERE.to_owned()).and_then(|folder| {
                    printers::write(&printer, &folder).map_err(|error| error.to_string())?;
                    Ok(format!("Saved the printer. The command line knows it as {}.", printer.id))
                })
            }
            Profile::Delete(id) => file_of(id).ok_or(NOWHERE.to_owned()).and_then(|file| {
                let failed = |error| format!("{}: {error}; delete it by hand", file.display());
                std::fs::remove_file(&file).map_err(failed)?;
                Ok(format!("Deleted {}", file.display()))
            }),
        };
        notices.unless_failed(done).into_iter().for_each(|text| notices.add(Tone::Done, text));
        *printers = read(&mut notices);
    }
}
