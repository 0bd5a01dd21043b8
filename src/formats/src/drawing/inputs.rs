//! How drawings take part in the reading of folders, orders and jobs.

use super::MARK;
use crate::Error;
use std::io::Read;
use voxnest_engine::Part;

pub(crate) fn is_our_sheet(file: impl Read) -> bool {
    let mut start = Vec::new();
    file.take(100).read_to_end(&mut start).is_ok() && String::from_utf8_lossy(&start).contains(MARK)
}

/// Whether the parts are all flat. A mixture is an error.
pub(crate) fn are_flat(parts: &[Part]) -> Result<bool, Error> {
    let first = |is_flat| parts.iter().find(|part| part.outline.is_some() == is_flat);
    match (first(true), first(false)) {
        (Some(flat), Some(solid)) => Err(Error::plain(format!(
            "{} is a drawing and {} is a mesh; nest the drawings and pack the meshes separately",
            flat.source, solid.source
        ))),
        (flat, _) => Ok(flat.is_some()),
    }
}
