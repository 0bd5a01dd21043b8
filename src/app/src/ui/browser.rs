//! The app's own file dialog: a path to type, over the list of its folder.

use super::{ask::Ask, theme, words};
use crate::work::has_extension;
use bevy::log::info;
use bevy_egui::egui::{
    self, Ui,
    text::{CCursor, CCursorRange},
};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub(super) struct Browser {
    typed: String,
    /// The folder that is listed, and its entries: whether each is a file, and its path.
    listing: Option<(PathBuf, Vec<(bool, PathBuf)>)>,
    /// The letters to select once the field has the keyboard.
    to_select: Option<[usize; 2]>,
}

impl Browser {
    pub fn new(path: &Path) -> Self {
        let mut browser = Self { typed: String::new(), listing: None, to_select: None };
        browser.go(path);
        // Typing replaces the name, or goes on from a folder.
        let end = browser.typed.chars().count();
        browser.to_select = Some([end - browser.name().chars().count(), end]);
        browser
    }

    fn go(&mut self, path: &Path) {
        self.typed = path.display().to_string();
        self.to_select = Some([self.typed.chars().count(); 2]);
    }

    fn name(&self) -> &str {
        self.typed.rsplit(['/', MAIN_SEPARATOR]).next().unwrap_or_default()
    }

    /// The chosen path, or none if it was cancelled, once it closes.
    pub fn show(&mut self, context: &egui::Context, ask: &Ask) -> Option<Vec<PathBuf>> {
        let (title, verb) = ask.words();
        theme::modal(context, &title, 520., Vec::new(), |ui| {
            let id = egui::Id::new("path");
            let field =
                egui::TextEdit::singleline(&mut self.typed).id(id).desired_width(f32::INFINITY);
            let mut field = field.margin(6).return_key(None).show(ui);
            // A whole path that is pasted after the folder takes its place.
            if let Some(start) = self.typed.rfind("//").filter(|start| *start > 0) {
                self.typed.drain(..=start);
            }
            if !field.response.has_focus() {
                field.response.request_focus();
            } else if let Some([start, end]) = self.to_select.take() {
                let range = CCursorRange::two(CCursor::new(start), CCursor::new(end));
                field.state.cursor.set_char_range(Some(range));
                field.state.store(ui.ctx(), id);
                info!("asks: {title}");
            }
            if self.to_select.is_some() {
                ui.ctx().request_repaint();
            }
            let is_opened = self.list(ui, ask);
            let path = ask.complete(Path::new(self.typed.trim()));
            let replaces = ask.writes() && path.is_file();
            if replaces {
                ui.colored_label(theme::WARNING, format!("{} exists.", words::file_name(&path)));
            }
            let is_entered = is_opened
                || ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
            let choice = theme::buttons(ui, &[if replaces { "Replace" } else { verb }, "Cancel"]);
            let is_named = if ask.writes() { self.name() } else { &self.typed }.trim() != "";
            match choice.or((is_entered && !replaces).then_some(0)) {
                Some(0) => is_named.then(|| vec![path]),
                other => other.map(|_| Vec::new()),
            }
        })
    }

    /// True if a file was double-clicked.
    fn list(&mut self, ui: &mut Ui, ask: &Ask) -> bool {
        let folder = PathBuf::from(&self.typed[..self.typed.len() - self.name().len()]);
        let name = if ask.writes() { self.name().to_owned() } else { String::new() };
        self.listing.take_if(|(listed, _)| *listed != folder);
        let (_, entries) =
            self.listing.get_or_insert_with(|| (folder.clone(), entries(&folder, ask)));
        let (mut next, mut is_opened) = (None, false);
        egui::Frame::new().fill(theme::WELL).corner_radius(5).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.;
            let list = theme::list(260.).id_salt(&folder).auto_shrink(false);
            list.show_rows(ui, 26., entries.len(), |ui, rows| {
                for (is_file, path) in &entries[rows] {
                    let text = match is_file {
                        _ if Some(&**path) == folder.parent() => "⬆  Up".to_owned(),
                        true => words::file_name(path),
                        false => format!("🗀  {}", words::file_name(path)),
                    };
                    let is_chosen = *is_file && Path::new(&self.typed) == path;
                    let entry = egui::Button::selectable(is_chosen, text).right_text("");
                    let entry = ui.add(entry.min_size(egui::vec2(ui.available_width(), 26.)));
                    is_opened |= *is_file && entry.double_clicked();
                    if entry.clicked() {
                        next = Some(if *is_file { path.clone() } else { path.join(&name) });
                    }
                }
            });
        });
        next.iter().for_each(|path| self.go(path));
        is_opened
    }
}

/// The folder above, then the folders, then the files that suit.
fn entries(folder: &Path, ask: &Ask) -> Vec<(bool, PathBuf)> {
    let extensions = ask.extensions();
    let suits = |path: &Path| extensions.iter().any(|it| has_extension(path, it));
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let visible = paths
        .filter(|path| !words::file_name(path).starts_with('.'))
        .map(|path| (!path.is_dir(), path));
    let mut entries: Vec<_> = visible.filter(|(is_file, path)| !is_file || suits(path)).collect();
    entries.sort_by_cached_key(|(is_file, path)| (*is_file, words::file_name(path).to_lowercase()));
    folder.parent().map(|above| (false, above.to_owned())).into_iter().chain(entries).collect()
}
