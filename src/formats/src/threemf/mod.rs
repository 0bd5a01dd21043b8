//! The 3D Manufacturing Format: the core specification, the production extension's model files,
//! and the slicers' marks for meshes that are not printed.

mod affine;
mod identity;
mod labelling;
mod model;
mod package;
mod palette;
mod read;
pub(crate) mod record;
mod slicer;
mod write;
mod xml;

pub(crate) use identity::{is_painted, join_identities};
pub(crate) use package::is_our_build;
pub(crate) use read::{Contents, PrintedItem, read};
pub(crate) use write::{Document, entry_options, write};

/// The namespace of voxnest's own metadata.
const NAMESPACE: &str = "urn:voxnest:3mf:1";
/// How a model that voxnest wrote says so.
pub(crate) const SIGNATURE: &str = r#"<metadata name="Application">voxnest</metadata>"#;
pub(crate) const ROOT_MODEL: &str = "3D/3dmodel.model";
