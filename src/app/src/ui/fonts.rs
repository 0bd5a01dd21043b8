//! Finds a font of the system for any letter on the screen that the built-in fonts lack.

use crate::work::{Notices, Task, Tone, Workers};
use bevy::prelude::*;
use bevy_egui::{
    EguiContext, EguiFullOutput, EguiPostUpdateSet,
    egui::{
        self,
        epaint::text::{FontInsert, FontPriority, InsertFontFamily},
    },
};
use skrifa::MetadataProvider;
use std::collections::HashSet;

/// The fonts by name, and the letters that none has.
type Found = (Vec<(String, egui::FontData)>, Vec<char>);

#[derive(Default)]
struct Letters {
    seen: HashSet<char>,
    lacking: Vec<char>,
    task: Option<Task<Found>>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        supply.after(EguiPostUpdateSet::EndPass).before(EguiPostUpdateSet::ProcessOutput),
    );
}

fn supply(
    egui: Single<(&mut EguiContext, &EguiFullOutput)>,
    mut notices: ResMut<Notices>,
    workers: Res<Workers>,
    mut letters: Local<Letters>,
) {
    let (mut context, output) = egui.into_inner();
    let (context, Letters { seen, lacking, task }) = (context.get_mut(), &mut *letters);
    if let Some((fonts, lost)) = Task::take(task, &mut notices) {
        for (name, data) in fonts {
            info!("loaded the font {name}");
            let family = InsertFontFamily {
                family: egui::FontFamily::Proportional,
                priority: FontPriority::Lowest,
            };
            context.add_font(FontInsert::new(&name, data, vec![family]));
        }
        if !lost.is_empty() {
            let text = "No installed font has some of the letters in these names. They are saved and \
                        exported as they are. For Chinese, Japanese and Korean, install Noto Sans CJK.";
            notices.add(Tone::Warning, text);
        }
        // The new fonts count from the next frame.
        return;
    }
    for clipped in output.0.iter().flat_map(|output| &output.shapes) {
        if let egui::Shape::Text(text) = &clipped.shape {
            let letters = text.galley.text().chars();
            lacking.extend(letters.filter(|letter| !letter.is_ascii() && seen.insert(*letter)));
        }
    }
    if task.is_none() && !lacking.is_empty() {
        let mut wanted = std::mem::take(lacking);
        let font = egui::FontId::proportional(14.);
        wanted.retain(|&letter| {
            letter.is_alphanumeric() && !context.fonts_mut(|fonts| fonts.has_glyph(&font, letter))
        });
        *task = (!wanted.is_empty())
            .then(|| workers.spawn("The search for fonts", move || Ok(find(wanted))));
    }
}

/// Takes the font that has most of the letters until none is left, preferring a plain sans-serif.
fn find(mut wanted: Vec<char>) -> Found {
    let mut system = fontdb::Database::new();
    system.load_system_fonts();
    let covered = |face: &fontdb::FaceInfo| {
        let letters = system.with_face_data(face.id, |bytes, index| {
            let font = skrifa::FontRef::from_index(bytes, index).ok()?;
            // A font that has only bitmaps cannot be drawn.
            font.outline_glyphs().format()?;
            let map = font.charmap();
            Some(wanted.iter().copied().filter(|&letter| map.map(letter).is_some()).collect())
        });
        (face.clone(), letters.flatten().unwrap_or_default())
    };
    let mut faces: Vec<(fontdb::FaceInfo, Vec<char>)> = system.faces().map(covered).collect();
    let mut fonts = Vec::new();
    loop {
        faces.iter_mut().for_each(|(_, letters)| letters.retain(|letter| wanted.contains(letter)));
        let merit = |(face, letters): &&(fontdb::FaceInfo, Vec<char>)| {
            let is_plain =
                face.style == fontdb::Style::Normal && face.weight == fontdb::Weight::NORMAL;
            let name = &face.post_script_name;
            (letters.len(), is_plain, !name.contains("Serif"), !name.contains("Mono"))
        };
        let Some((face, letters)) =
            faces.iter().filter(|face| !face.1.is_empty()).max_by_key(merit)
        else {
            return (fonts, wanted);
        };
        wanted.retain(|letter| !letters.contains(letter));
        let load = |bytes: &[u8], index| egui::FontData {
            index,
            ..egui::FontData::from_owned(bytes.to_vec())
        };
        let data = system.with_face_data(face.id, load);
        fonts.extend(data.map(|data| (face.post_script_name.clone(), data)));
    }
}
