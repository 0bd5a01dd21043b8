//! The form that scales the selected parts.

use super::{Screen, UiState, form, theme};
use crate::work::{Open, Reshape};
use bevy::{math::DVec3, prelude::*};

#[derive(Resource, Default)]
pub(super) struct Scaling {
    /// `None` while the form is closed.
    pub factors: Option<DVec3>,
    pub is_even: bool,
}

pub(super) fn show(mut screen: Screen, state: UiState, mut scaling: ResMut<Scaling>) {
    let Some(old) = scaling.factors else { return };
    let Some(part) = state.selected_part() else { return scaling.factors = None };
    let ids = state.selection.part_list(state.document());
    let size = DVec3::from(part.mesh.bounds_at(&part.start_pose()).size());
    let mut new = old;
    let choice = theme::modal(&screen.context(), "Scale", 330., 1, |ui| {
        ui.label(match ids.len() {
            1 => format!("{}, with all its copies", part.name),
            count => format!("{count} parts. The size is that of {}.", part.name),
        });
        let caption = ("Per cent", "Of its present size");
        let scale = form::Scale(0.01..=1e6, "");
        if let Some(percent) = form::vector(ui, caption, (old * 100.).into(), &scale) {
            new = DVec3::from(percent) / 100.;
        }
        let caption = ("Size, mm", "In its start pose");
        if let Some(wanted) = form::vector(ui, caption, (old * size).into(), &form::LENGTHS) {
            new = DVec3::select(size.cmpgt(DVec3::ZERO), DVec3::from(wanted) / size, old);
        }
        let caption = ("Keep the proportions", "One factor for all axes");
        scaling.is_even = form::check(ui, caption, scaling.is_even).unwrap_or(scaling.is_even);
        theme::buttons(ui, &["Scale", "Cancel"])
    });
    if scaling.is_even {
        new = DVec3::splat(new[(new - old).abs().max_position()]);
    }
    if choice == Some(0) && new != DVec3::ONE {
        state.send(Open::Reshape(ids, Reshape::Scale(new.into())));
    }
    scaling.factors = choice.is_none().then_some(new);
}
