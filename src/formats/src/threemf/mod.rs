//! The 3D Manufacturing Format: the core specification, the production extension's model files,
//! and the slicers' marks for meshes that are not printed.

mod build_list;
mod identity;
mod labelling;
mod model;
mod notes;
mod package;
mod palette;
mod printed;
mod read;
pub(crate) mod record;
mod slicer;
mod supports;
mod write;
mod xml;

pub(crate) use build_list::{ANCHOR_NAME, BUILD_LIST, BuildList, ListedBuild, Piece, Place};
pub(crate) use identity::{is_painted, is_piece, join_identities, slicer_notes};
pub(crate) use model::{Marks, millimetres};
pub(crate) use notes::SlicerNotes;
pub(crate) use package::is_our_build;
pub(crate) use printed::PrintedItem;
pub(crate) use read::{Contents, read, read_copies};
pub(crate) use slicer::{PRUSA_3_PROJECT, refusal_of_prusa_3};
pub use supports::fit_supports;
pub(crate) use supports::has_mesh_of;
pub(crate) use write::{Document, entry_options, mesh_text, middle_of, write};

/// The namespace of voxnest's own metadata.
const NAMESPACE: &str = "urn:voxnest:3mf:1";
/// How a model that voxnest wrote says so.
pub(crate) const SIGNATURE: &str = r#"<metadata name="Application">voxnest</metadata>"#;
pub(crate) const ROOT_MODEL: &str = "3D/3dmodel.model";
