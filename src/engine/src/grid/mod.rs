//! A problem on a grid of cells, and the layout in which copies are placed there.

mod blocking_graph;
mod cell_size;
mod contact_samples;
mod container;
mod cursor;
mod frame;
mod kernel;
mod layer_budget;
mod layout;
mod occupancy;
mod pose;
mod problem;
mod resolution;
mod score;
mod silhouette;
mod stencil;
mod strides;
#[cfg(test)]
mod tests;
mod typical;
mod voxelizing;

pub(crate) use cell_size::{Fineness, choose_cell};
pub(crate) use container::GridContainer;
pub(crate) use kernel::Isa;
pub(crate) use layout::{EVERYWHERE, Floors, GridLayout, Move};
pub(crate) use problem::{GridPlacement, GridProblem};
pub(crate) use resolution::{Resolution, affordable_subcell};
pub(crate) use score::ScoreWeights;
pub(crate) use typical::typical_size;
