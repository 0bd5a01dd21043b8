//! What a folder or an archive holds, and what of that is left out.

use crate::files::{Files, archive_of};
use crate::paths::{extension, is_drawing, is_mesh, names};
use crate::{Error, ReadOptions, export::is_our_build, order};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) enum Contents {
    /// One copy of each, by name.
    Parts(Vec<PathBuf>),
    /// An archive's own order.
    Order(PathBuf),
}

/// The meshes in a folder, or its drawings if it has no meshes or drawings are preferred.
pub(crate) fn open(
    files: &Files,
    folder: &Path,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Contents, Error> {
    let entries = files.contents(folder)?;
    let those = |wanted: &dyn Fn(&Path) -> bool| -> Vec<PathBuf> {
        entries.iter().filter(|path| wanted(path)).cloned().collect()
    };
    let orders = those(&|path| order::is_order(files, path));
    if archive_of(folder).is_some() {
        let own: Vec<_> = orders.iter().filter(|path| order::names_a_file(files, path)).collect();
        if let [only] = own[..] {
            warnings.push(format!("the parts are those of the order {}", only.display()));
            return Ok(Contents::Order(only.clone()));
        } else if own.len() > 1 {
            let message = format!("it holds several orders; give one of them: {}", names(own));
            return Err(Error::new(folder, message));
        }
    }

    let has = |kind: fn(&Path) -> bool| entries.iter().any(|path| kind(path));
    let is_flat = options.prefer_drawings || has(is_drawing) && !has(is_mesh);
    let is_wanted = if is_flat { is_drawing } else { is_mesh };
    let (builds, parts): (Vec<_>, Vec<_>) = those(&|path| is_wanted(path) && !path.is_dir())
        .into_iter()
        .partition(|path| is_our_build(path));
    let mut stems = HashSet::new();
    let twins =
        parts.iter().filter(|path| !stems.insert(path.with_extension(""))).cloned().collect();
    let is_lone = |path: &Path, extensions: &[&str]| {
        extensions.contains(&extension(path).as_str()) && !stems.contains(&path.with_extension(""))
    };
    let has_parts = |path: &Path| {
        path.is_dir() && files.entries(path).is_ok_and(|all| all.iter().any(|path| is_wanted(path)))
    };
    let notes = [
        (builds, if is_flat { "left out as earlier sheets" } else { "left out as earlier builds" }),
        (twins, "taken as well as another file of the same name"),
        (orders, "each part is taken once; for quantities, give the order instead"),
        (those(&has_parts), "subfolders are left out unless you name them"),
        (those(&|path| is_lone(path, &["zip"])), "archives are left out; unzip or name them"),
        (
            those(&|path| !is_flat && is_lone(path, &["step", "stp", "iges", "igs", "ply", "amf"])),
            "left out until you export them as STL or 3MF",
        ),
        (
            those(&|path| is_flat && is_lone(path, &["dwg"])),
            "left out until you save them as DXF or SVG",
        ),
    ];
    let notes = notes.iter().filter(|(paths, _)| !paths.is_empty());
    let notes: Vec<String> =
        notes.map(|(paths, note)| format!("{note}: {}", names(paths))).collect();
    if parts.is_empty() {
        let kinds = if is_flat { "DXF or SVG" } else { "STL, OBJ or 3MF" };
        let advice = notes.last().map_or("give one that does", String::as_str);
        return Err(Error::new(folder, format!("it holds no {kinds} parts; {advice}")));
    }
    warnings.extend(notes);
    Ok(Contents::Parts(parts))
}
