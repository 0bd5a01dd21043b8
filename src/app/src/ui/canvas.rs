//! What all that is drawn over the view, or picked in it, has to know.

use super::{UiState, projection::Projection};
use crate::scene::{DisplayList, Hit};
use bevy_egui::egui::{Painter, Pos2};

pub(super) struct Canvas<'a, 'w, 's> {
    pub state: &'a UiState<'w, 's>,
    pub display: &'a DisplayList,
    pub projection: Projection<'a>,
    pub painter: Painter,
}

impl Canvas<'_, '_, '_> {
    pub fn pick(&self, at: Pos2) -> Option<Hit<'_>> {
        self.projection.ray(at).and_then(|[origin, direction]| self.display.pick(origin, direction))
    }
}
