//! A job on a grid of cells, and the layouts in which parts are placed there.

mod bin;
mod blocking_graph;
mod cell_size;
mod choices;
mod contact_samples;
mod cursor;
mod frame;
mod kernel;
mod layer_budget;
mod occupancy;
mod pins;
mod pose;
mod prepared;
mod score;
mod silhouette;
mod stencil;
#[cfg(test)]
mod tests;
mod yard;

pub(crate) use crate::problem::{Catalog, Kind, allowed_turns};
pub(crate) use bin::{Bin, GridPlacement};
pub(crate) use blocking_graph::BlockingGraph;
pub(crate) use cell_size::{Fineness, choose_cell};
pub(crate) use contact_samples::ContactSamples;
pub(crate) use frame::GridFrame;
pub(crate) use kernel::Isa;
pub(crate) use layer_budget::{LayerBudget, Profile};
pub(crate) use occupancy::Strides;
pub(crate) use pins::Pins;
pub(crate) use pose::Pose;
pub(crate) use prepared::Prepared;
pub(crate) use score::ScoreWeights;
pub(crate) use silhouette::Silhouette;
pub(crate) use stencil::Stencil;
pub(crate) use yard::{Berth, Yard};
