//! The windows that want an answer: unsaved work, recovery, missing files and files in the way.
//! And the list of keys.

use super::{
    Screen, Slot, UiState, ask::Ask, commands::Command, dialogs::Dialog, shortcuts, theme, words,
};
use crate::work::{Answer, Keeping, Missing, Open, Recover, Recovery, Replacing};
use bevy::prelude::*;
use bevy_egui::egui;

#[derive(Resource, Default)]
pub(super) struct Help(pub bool);

pub(super) fn plugin(app: &mut App) {
    let is_free = |dialog: Res<Dialog>| !dialog.is_open();
    let systems = (unsaved, recovery, missing, replacing, help).run_if(is_free);
    app.init_resource::<Help>();
    Slot::OverView.add(app, systems);
}

/// Gives the index of the chosen button. Escape is the last.
fn ask_for_click(screen: &mut Screen, title: &str, text: &str, buttons: &[&str]) -> Option<usize> {
    theme::modal(&screen.context(), title, 420., buttons.len() - 1, |ui| {
        ui.label(text);
        theme::buttons(ui, buttons)
    })
}

/// The same, and Enter is the first.
fn ask(screen: &mut Screen, title: &str, text: &str, buttons: &[&str]) -> Option<usize> {
    let choice = ask_for_click(screen, title, text, buttons);
    let enter = |input: &mut egui::InputState| input.consume_key(default(), egui::Key::Enter);
    choice.or(screen.context().input_mut(enter).then_some(0))
}

fn unsaved(mut screen: Screen, state: UiState, keeping: Res<Keeping>) {
    if keeping.question.is_none() || keeping.is_saving() || !state.project.is_unsaved() {
        return;
    }
    let name = state.project.name();
    let text = format!("The job “{name}” has changes that will be lost unless you save it.");
    match ask(&mut screen, "Save your work?", &text, &["Save", "Don't save", "Cancel"]) {
        Some(0) => state.send(Command::Save),
        Some(1) => state.send(Answer::Discard),
        Some(_) => state.send(Answer::Cancel),
        None => {}
    }
}

fn recovery(mut screen: Screen, state: UiState, recovery: Res<Recovery>) {
    let Some((age, file)) = recovery.offer() else { return };
    let job = file.map_or("a job that had no file yet".into(), |file| words::file_name(&file));
    let text =
        format!("voxnest ended without saving {job}. It kept a copy {} ago.", words::age(age));
    let choice =
        ask(&mut screen, "Restore your work?", &text, &["Restore", "Delete the copy", "Later"]);
    state.send_any(choice.map(|it| [Recover::Restore, Recover::Discard, Recover::Later][it]));
}

/// The first few, one to a line.
fn listed(mut names: Vec<String>) -> String {
    const MOST_NAMED: usize = 6;
    let more = names.len().saturating_sub(MOST_NAMED);
    names.truncate(MOST_NAMED);
    names.extend((more > 0).then(|| format!("and {more} more")));
    names.join("\n")
}

fn missing(mut screen: Screen, state: UiState, mut missing: ResMut<Missing>) {
    let Some((job, files)) = &missing.0 else { return };
    let text = format!(
        "{} names files that are not there:\n\n{}\n\nChoose a folder that holds them, at any depth up \
         to four, and voxnest corrects their paths in the job. Or open it without those parts, \
         which leaves the job's file as it is.",
        words::file_name(job),
        listed(files.clone())
    );
    let buttons = ["Choose a folder…", "Open without them", "Cancel"];
    let Some(choice) = ask(&mut screen, "Files are missing", &text, &buttons) else { return };
    state.send_any((choice == 0).then(|| Ask::Moved(job.clone())));
    state.send_any((choice == 1).then(|| Open::Incomplete(job.clone())));
    missing.0 = None;
}

fn replacing(mut screen: Screen, state: UiState, mut replacing: ResMut<Replacing>) {
    let Some((export, files)) = &replacing.0 else { return };
    let names = listed(files.iter().map(|file| words::file_name(file)).collect());
    let text = format!("The export would replace what is there now:\n\n{names}");
    let title = format!("Replace {}?", words::count(files.len(), "file", "files"));
    // Not by Enter, which may still be down from the dialog that asked for the name.
    let choice = ask_for_click(&mut screen, &title, &text, &["Replace", "Cancel"]);
    state.send_any((choice == Some(0)).then(|| export.clone()));
    replacing.0.take_if(|_| choice.is_some());
}

fn help(mut screen: Screen, mut help: ResMut<Help>) {
    const OTHERS: [(&str, &str); 7] = [
        ("Select", "Click"),
        ("Select several", "Ctrl+click, Shift+click"),
        ("Orbit", "Drag"),
        ("Pan", "Right-drag"),
        ("Zoom", "Scroll"),
        ("Turn by single degrees", "Shift+drag a ring"),
        ("Move by 1 mm", "Arrows, Page Up, Page Down"),
    ];
    if !help.0 {
        return;
    }
    let context = screen.context();
    let commands =
        shortcuts::KEYS.iter().map(|entry| entry.0).filter(|it| !matches!(it, Command::Nudge(_)));
    let keyed = commands.map(|it| {
        (it.words().0.trim_end_matches('…'), shortcuts::text(&context, it).unwrap_or_default())
    });
    let mut lines: Vec<_> =
        OTHERS.into_iter().map(|(what, how)| (what, how.to_owned())).chain(keyed).collect();
    lines.dedup();
    let answer = theme::modal(&context, "Mouse and keys", 660., 0, |ui| {
        let (left, right) = lines.split_at(lines.len().div_ceil(2));
        egui::Grid::new("keys").spacing([22., 2.]).min_row_height(0.).show(ui, |ui| {
            for (index, line) in left.iter().enumerate() {
                for (what, how) in [line].into_iter().chain(right.get(index)) {
                    ui.label(*what);
                    ui.weak(how);
                }
                ui.end_row();
            }
        });
        theme::buttons(ui, &["Close"])
    });
    help.0 = answer.is_none();
}
