//! The form that scales the selected parts.

use super::{Screen, Slot, UiState, form, theme};
use crate::work::{Open, Reshape, start_pose};
use bevy::{math::DVec3, prelude::*};
use bevy_egui::EguiPrimaryContextPass;

#[derive(Resource, Default)]
pub(super) struct Scaling {
    /// `None` while the form is closed.
    factors: Option<DVec3>,
    is_uneven: bool,
}

impl Scaling {
    pub fn begun() -> Self {
        Self { factors: Some(DVec3::ONE), is_uneven: false }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Scaling>().add_systems(EguiPrimaryContextPass, show.in_set(Slot::OverView));
}

fn show(mut screen: Screen, state: UiState, mut scaling: ResMut<Scaling>) {
    let Some(old) = scaling.factors else { return };
    let Some(part) = state.selected_part() else { return scaling.factors = None };
    let ids = state.selection.part_list(state.document());
    let size = DVec3::from(part.mesh.bounds_at(&start_pose(part)).size());
    let mut new = old;
    let mut choice = None;
    let is_dismissed = theme::modal(&screen.context(), "Scale", 330., |ui| {
        ui.label(match ids.len() {
            1 => format!("{}, with all its copies", part.name),
            count => format!("{count} parts. The size is that of {}.", part.name),
        });
        let caption = ("Per cent", "Of its present size");
        if let Some(percent) =
            form::vector(ui, caption, (old * 100.).into(), &form::Scale(0.01..=1e6, ""))
        {
            new = DVec3::from(percent) / 100.;
        }
        let caption = ("Size, mm", "In its start pose");
        if let Some(wanted) =
            form::vector(ui, caption, (old * size).into(), &form::Scale(0.001..=1e6, ""))
        {
            new = DVec3::select(size.cmpgt(DVec3::ZERO), DVec3::from(wanted) / size, old);
        }
        let caption = ("Keep the proportions", "One factor for all axes");
        scaling.is_uneven =
            !form::check(ui, caption, !scaling.is_uneven).unwrap_or(!scaling.is_uneven);
        choice = theme::buttons(ui, &["Scale", "Cancel"]);
    });
    if !scaling.is_uneven {
        new = DVec3::splat(new[(new - old).abs().max_position()]);
    }
    if choice == Some(0) && new != DVec3::ONE {
        state.send(Open::Reshape(ids, Reshape::Scale(new.into())));
    }
    scaling.factors = (choice.is_none() && !is_dismissed).then_some(new);
}
