//! Files that are not what their names say.

use crate::{Error, mesh, text};

pub(crate) const CONVERT_CAD: &str = "it is a CAD model, not a mesh; open it in your CAD program, FreeCAD or \
                           PrusaSlicer and export it as STL, 3MF or STEP";

/// Catches what a failed download or a renaming leaves under a mesh's name.
pub(crate) fn refuse_impostors(bytes: &[u8]) -> Result<(), Error> {
    if !mesh::is_exact_binary_stl(bytes) && start_of(bytes).starts_with("iso-10303-21") {
        return Err(Error::plain("it is a STEP file; rename it to .step, or export it as STL"));
    }
    refuse_failed_downloads(bytes)
}

pub(crate) fn refuse_failed_downloads(bytes: &[u8]) -> Result<(), Error> {
    if mesh::is_exact_binary_stl(bytes) {
        return Ok(());
    }
    let start = start_of(bytes);
    let is_page = start.starts_with('<')
        && !start.contains("<svg")
        && ["<!doctype html", "<html", "<head>"].iter().any(|tag| start.contains(tag));
    let message = if is_page {
        "it is a web page, not a model; download it again with the site's Raw or Download button"
    } else if start.starts_with("version https://git-lfs") {
        "it is a Git LFS pointer, not a model; run `git lfs pull` in its repository"
    } else {
        return Ok(());
    };
    Err(Error::plain(message))
}

fn start_of(bytes: &[u8]) -> String {
    text::decode(&bytes[..bytes.len().min(512)]).trim_start().to_lowercase()
}
