//! A small picture of each part, drawn once on a worker, in grey so that it can be tinted.

use super::{Screen, theme};
use crate::work::{Notices, Project, Task, Workers};
use bevy::prelude::*;
use bevy_egui::egui;
use std::{
    collections::HashMap,
    sync::{Arc, Weak},
};
use voxnest_engine::{Mesh, Part};
use voxnest_formats::workflow::Thumbnail;

/// The first pictures of a large kit need not wait for the last.
const BATCH: usize = 64;

#[derive(Resource, Default)]
pub(super) struct Thumbnails {
    /// By the mesh's address, which the weak pointer keeps from being used again.
    pictures: HashMap<usize, (Weak<Mesh>, Option<egui::TextureHandle>)>,
    task: Option<Task<Vec<(usize, egui::ColorImage)>>>,
}

fn key(part: &Part) -> usize {
    Arc::as_ptr(&part.mesh).addr()
}

impl Thumbnails {
    pub fn paint(&self, ui: &egui::Ui, rect: egui::Rect, part: &Part, colour: egui::Color32) {
        ui.painter().rect_filled(rect, 5., theme::WELL);
        if let Some((_, Some(texture))) = self.pictures.get(&key(part)) {
            let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1., 1.));
            let size = texture.size_vec2() / texture.size_vec2().max_elem() * rect.width() * 0.9;
            let place = egui::Rect::from_center_size(rect.center(), size);
            ui.painter().image(texture.id(), place, whole, colour);
        }
    }
}

pub(super) fn supply(
    mut screen: Screen,
    mut all: ResMut<Thumbnails>,
    mut notices: ResMut<Notices>,
    project: Res<Project>,
    workers: Res<Workers>,
) {
    let done = Task::finish(&mut all.task);
    if all.task.is_some() || done.is_none() && !project.is_changed() {
        return;
    }
    for (key, image) in done.and_then(|done| notices.unless_failed(done)).unwrap_or_default() {
        let texture =
            screen.context().load_texture("thumbnail", image, egui::TextureOptions::LINEAR);
        all.pictures.entry(key).and_modify(|entry| entry.1 = Some(texture));
    }
    all.pictures.retain(|_, (mesh, _)| mesh.strong_count() > 0);
    let mut orders = Vec::new();
    for part in &project.document().job.parts {
        if orders.len() < BATCH && !all.pictures.contains_key(&key(part)) {
            all.pictures.insert(key(part), (Arc::downgrade(&part.mesh), None));
            orders.push(part.clone());
        }
    }
    if !orders.is_empty() {
        let draw_all = move || Ok(orders.iter().map(|part| (key(part), draw(part))).collect());
        all.task = Some(workers.spawn("Drawing", draw_all));
    }
}

fn draw(part: &Part) -> egui::ColorImage {
    let Thumbnail { size, greys } = Thumbnail::of(part);
    let pixel =
        |grey| if grey == 0 { egui::Color32::TRANSPARENT } else { egui::Color32::from_gray(grey) };
    egui::ColorImage::new(size, greys.into_iter().map(pixel).collect())
}
