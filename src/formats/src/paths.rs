//! What a path says about its file, and how paths are written.

use crate::error::few;
use itertools::Itertools;
use std::path::{Component, Path, PathBuf};

/// The extensions that a folder is searched for.
pub(crate) const MESH_EXTENSIONS: [&str; 3] = ["stl", "obj", "3mf"];
const TABLE_EXTENSIONS: [&str; 5] = ["csv", "tsv", "txt", "xlsx", "xlsm"];

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// In lower case, without the dot.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&extension(path).as_str()) || cfg!(feature = "step") && is_step(path)
}

pub(crate) fn is_step(path: &Path) -> bool {
    ["step", "stp"].contains(&extension(path).as_str())
}

/// Whether it names a DXF or an SVG file.
pub fn is_drawing(path: &Path) -> bool {
    ["dxf", "svg"].contains(&extension(path).as_str())
}

pub(crate) fn is_part(path: &Path) -> bool {
    is_mesh(path) || is_drawing(path)
}

/// Whether it could be an order.
pub(crate) fn is_table(path: &Path) -> bool {
    TABLE_EXTENSIONS.contains(&extension(path).as_str())
}

/// What is directly in a folder, by name. One that cannot be read holds nothing.
pub(crate) fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).sorted()
}

/// Empty for a path that ends in `..`.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The first few paths, and how many more there are.
pub(crate) fn names<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> String {
    few(&paths.into_iter().map(|path| path.display().to_string()).collect::<Vec<_>>())
}

/// With forward slashes. Absolute only where no relative path exists, as between drives.
pub(crate) fn relative(file: &Path, folder: &Path) -> Option<String> {
    // The nearest folder that is real: a file in an archive has others after it.
    let whole = std::path::absolute(file).ok()?;
    let real = whole.ancestors().skip(1).find(|folder| folder.is_dir())?;
    let file = real.canonicalize().ok()?.join(whole.strip_prefix(real).ok()?);
    let folder = folder.canonicalize().ok()?;
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return file.to_str().map(Into::into);
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps = up.chain(file.components().skip(shared)).map(|step| step.as_os_str().to_str());
    Some(steps.collect::<Option<Vec<_>>>()?.join("/"))
}
