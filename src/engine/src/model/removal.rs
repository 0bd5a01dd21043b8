//! How a build is taken apart.

use crate::geometry::Side;

/// One step of taking a build apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Removal {
    /// Groups to pull clear, in this order, before the step. Each is then taken apart on its own.
    pub separations: Vec<Separation>,
    /// One part, or a cage followed by its contents, as indices into the build's placements.
    pub placements: Vec<usize>,
    /// The way to pull it; `None` where its path has turns.
    pub direction: Option<Side>,
}

/// Parts that leave the others only together.
#[derive(Clone, Debug, PartialEq)]
pub struct Separation {
    /// Indices into the build's placements.
    pub placements: Vec<usize>,
    /// The way to pull them.
    pub direction: Side,
}

impl Removal {
    /// Whether it is one straight pull, of one part or one cage.
    pub(crate) fn is_straight(&self) -> bool {
        self.direction.is_some() && self.separations.is_empty()
    }
}
