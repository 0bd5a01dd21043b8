//! The list of printers, and the editor for the user's own.

use super::{Screen, UiState, form, plate, theme, volume, words};
use crate::work::{Edit, Printers, Profile, Rule};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Ui};
use voxnest_engine::{Mode, Printer};

/// The profile in the editor.
#[derive(Resource, Default)]
pub(super) struct Draft {
    printer: Option<Printer>,
    is_deleting: bool,
}

#[derive(SystemParam)]
pub(super) struct Picker<'w, 's> {
    printers: Res<'w, Printers>,
    draft: ResMut<'w, Draft>,
    search: Local<'s, String>,
}

impl Picker<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui, state: &UiState) {
        let job = &state.document().job;
        let chosen = state.document().printer.as_deref();
        let known = self.printers.all.iter().find(|it| Some(&*it.name) == chosen).cloned();
        let project = state.document().slicer_project.as_ref();
        let is_projects =
            project.is_some_and(|it| it.volume().as_ref() == Some(&job.machine.volume));
        let nameless = if is_projects { "The project's printer" } else { "Own volume" };
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 3.;
            ui.spacing_mut().button_padding.x = 6.;
            let hint = "Keeps this volume and these rules as a printer of your own";
            let is_new = theme::button(ui, "New", hint);
            let edit = ui.add_enabled(known.is_some(), egui::Button::new("Edit"));
            (is_new, edit.on_hover_text("Changes or deletes this printer's profile").clicked())
        };
        let (is_new, is_edit) =
            theme::row(ui, |ui| _ = ui.label(theme::caption("Printer")), buttons);
        let list =
            egui::ComboBox::from_id_salt("printer").selected_text(chosen.unwrap_or(nameless));
        let list = list.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        let list = list.width(ui.available_width()).height(f32::INFINITY).truncate();
        if list.show_ui(ui, |ui| self.list(ui, state)).inner.is_none() {
            self.search.clear();
        }
        if is_new || is_edit {
            let blank = || Printer::new(&self.printers.free_name(), job.machine.volume.clone());
            let mut draft = known.filter(|_| !is_new).unwrap_or_else(blank);
            // Or the estimates would change with nothing but the name.
            if let Some(old) = state.document().job.machine.printer.as_deref().filter(|_| is_new) {
                draft.process.clone_from(&old.process);
                draft.rates = old.rates_for(job.material.as_deref());
            }
            draft.mode = job.mode();
            draft.gap = job.gap;
            draft.margin = job.machine.margin;
            if job.mode() == Mode::Plate {
                draft.skirt = job.plate().skirt;
                draft.purge_line = job.plate().purge_line;
                draft.head_clearance = job.plate().head_clearance;
                draft.gantry_height = job.plate().gantry_height;
            }
            *self.draft = Draft { printer: Some(draft), is_deleting: false };
        }
    }

    /// Typing searches it, and Enter takes the first that is found.
    fn list(&mut self, ui: &mut Ui, state: &UiState) {
        ui.set_width(380.);
        let field =
            egui::TextEdit::singleline(&mut *self.search).hint_text("🔍 Maker, model or process");
        ui.add(field.margin(4).desired_width(f32::INFINITY).return_key(None)).request_focus();
        let group = |printer: &Printer| match self.printers.own.contains(&printer.id) {
            true => (0, "Your own".to_owned()),
            false => (1, printer.process.clone()),
        };
        let mut found: Vec<&Printer> = self.printers.matching(&self.search).collect();
        found.sort_by_key(|printer| group(printer));
        let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter));
        let mut choice = found.first().copied().filter(|_| is_entered);
        let height = (ui.ctx().viewport_rect().height() - 230.).min(480.);
        theme::list(height).auto_shrink([false, true]).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.;
            if found.is_empty() {
                ui.weak("None is called so. Press New to add it.");
            }
            for members in found.chunk_by(|a, b| group(a) == group(b)) {
                ui.add_space(5.);
                ui.label(theme::caption(&group(members[0]).1));
                for &printer in members {
                    let is_chosen = state.document().printer.as_ref() == Some(&printer.name);
                    let size =
                        egui::RichText::new(words::size(&printer.volume.size())).small().weak();
                    let entry = egui::Button::selectable(is_chosen, &printer.name).right_text(size);
                    if ui.add(entry).on_hover_text(&printer.notes).clicked() {
                        choice = Some(printer);
                    }
                }
            }
        });
        if let Some(printer) = choice {
            state.send(Edit::Rule(Rule::Printer(printer.clone().into())));
            ui.close();
        }
    }
}

pub(super) fn edit(
    mut screen: Screen,
    state: UiState,
    printers: Res<Printers>,
    mut shared: ResMut<Draft>,
) {
    let Draft { printer: Some(draft), is_deleting } = &mut *shared else { return };
    let namesake = printers.all.iter().find(|printer| printer.name == draft.name.trim());
    draft.id =
        namesake.map_or(Printer::new(&draft.name, draft.volume.clone()).id, |it| it.id.clone());
    if *is_deleting {
        let choice = theme::modal(&screen.context(), "Delete this printer?", 380., 1, |ui| {
            ui.label(format!("Your profile “{}” will be gone, for the command line too. Undo does not bring it back.", draft.name.trim()));
            theme::buttons(ui, &["Delete", "Cancel"])
        });
        *is_deleting = choice.is_none();
        if choice == Some(0) {
            state.send(Profile::Delete(draft.id.clone()));
            shared.printer = None;
        }
        return;
    }
    let is_own = printers.own.contains(&draft.id);
    let is_taken = printers.all.iter().any(|printer| printer.id == draft.id);
    let height = screen.context().viewport_rect().height() - 220.;
    let choice = theme::modal(&screen.context(), "Printer", 320., 1, |ui| {
        theme::list(height).show(ui, |ui| fields(ui, draft));
        ui.add_space(6.);
        ui.weak(match (is_own, is_taken) {
            _ if draft.id.is_empty() => "It needs a name with a letter or a digit.",
            (true, _) => "Saving changes your profile of this name.",
            (_, true) => {
                "Saving puts your figures in the place of the built-in ones, until you delete them."
            }
            _ => "Saving adds it to the list, here and on the command line.",
        });
        theme::buttons(ui, &["Save", "Cancel", "Delete…"][..if is_own { 3 } else { 2 }])
    });
    match choice {
        Some(0) if draft.id.is_empty() => return,
        Some(0) => {
            draft.name = draft.name.trim().into();
            state.send(Profile::Save(draft.clone().into()));
        }
        Some(2) => return *is_deleting = true,
        _ => {}
    }
    shared.printer.take_if(|_| choice.is_some());
}

fn fields(ui: &mut Ui, draft: &mut Printer) {
    let texts = [
        (("Name", "What the list shows"), &mut draft.name),
        (("Process", "Such as SLS, resin or filament"), &mut draft.process),
    ];
    for (caption, text) in texts {
        let field = egui::TextEdit::singleline(text).margin(4).hint_text(caption.1);
        form::line(ui, caption, |ui| Some(ui.add_sized([220., form::HEIGHT], field)));
    }
    draft.volume = volume::solid(ui, &draft.volume).unwrap_or(draft.volume.clone());
    draft.mode = volume::mode(ui, draft.mode).unwrap_or(draft.mode);
    draft.gap = form::number(ui, volume::GAP, draft.gap, &form::DISTANCE).unwrap_or(draft.gap);
    draft.margin =
        form::number(ui, volume::MARGIN, draft.margin, &form::DISTANCE).unwrap_or(draft.margin);
    let lengths = [
        (plate::SKIRT, &mut draft.skirt, 7.),
        (plate::HEAD, &mut draft.head_clearance, 45.),
        (plate::GANTRY, &mut draft.gantry_height, 20.),
    ];
    for (caption, length, first) in lengths.into_iter().filter(|_| draft.mode == Mode::Plate) {
        *length = form::optional(ui, caption, *length, first, &form::DISTANCE).unwrap_or(*length);
    }
    form::heading(ui, "Keep-out zones");
    draft.volume = volume::keep_out(ui, &draft.volume).unwrap_or(draft.volume.clone());
}
