//! What a folder or an archive holds, and what of that is left out.

use crate::files::{Files, archive_of};
use crate::paths::{extension, is_drawing, is_mesh, is_part, is_step, names, stem};
use crate::{Error, ReadOptions, export::is_our_build, order};
use itertools::Itertools;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use voxnest_engine::{Warning, WarningKind};

const OTHER_SOLIDS: [&str; 6] = ["step", "stp", "iges", "igs", "ply", "amf"];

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
    warnings: &mut Vec<Warning>,
) -> Result<Contents, Error> {
    let entries = if options.recursive { files.tree(folder) } else { files.contents(folder) }?;
    let those = |wanted: &dyn Fn(&Path) -> bool| -> Vec<PathBuf> {
        entries.iter().filter(|path| wanted(path)).cloned().collect()
    };
    let orders = those(&|path| order::is_order(files, path));
    if archive_of(folder).is_some() {
        let own: Vec<_> = orders.iter().filter(|path| order::names_a_file(files, path)).collect();
        if let [only] = own[..] {
            let what = format!("the parts are those of the order {}", only.display());
            warnings.push(WarningKind::Input.warning(what));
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
    let (parts, originals) = without_originals(parts);
    let mut stems = HashSet::new();
    let twins =
        parts.iter().filter(|path| !stems.insert(path.with_extension(""))).cloned().collect();
    let is_lone = |path: &Path, extensions: &[&str]| {
        extensions.contains(&extension(path).as_str()) && !stems.contains(&path.with_extension(""))
    };
    let notes = [
        (builds, if is_flat { "left out as earlier sheets" } else { "left out as earlier builds" }),
        (twins, "taken as well as another file of the same name"),
        (orders, "each part is taken once; for quantities, give the order instead"),
        (originals, "left out, since a mesh has the same name; name them to take them"),
        (those(&|path| is_lone(path, &["zip"])), "archives are left out; unzip or name them"),
        (
            those(&|path| !is_flat && !is_mesh(path) && is_lone(path, &OTHER_SOLIDS)),
            "left out until you export them as STL or 3MF",
        ),
        (
            those(&|path| is_flat && is_lone(path, &["dwg"])),
            "left out until you save them as DXF or SVG",
        ),
    ];
    let notes = notes.iter().filter(|(paths, _)| !paths.is_empty());
    let mut notes: Vec<String> =
        notes.map(|(paths, note)| format!("{note}: {}", names(paths))).collect();
    let is_part_below = if parts.is_empty() && !is_flat { is_part } else { is_wanted };
    notes.extend(subfolders_note(files, &those(&Path::is_dir), is_part_below));
    if parts.is_empty() {
        let kinds = if is_flat { "DXF or SVG" } else { "STL, OBJ, 3MF or STEP" };
        let advice = notes.last().map_or("give one that does", String::as_str);
        return Err(Error::new(folder, format!("it holds no {kinds} parts; {advice}")));
    }
    warnings.extend(notes.into_iter().map(|note| WarningKind::Input.warning(note)));
    Ok(Contents::Parts(parts))
}

/// Kits often hold each part twice, as a mesh and as the STEP file that it was made from.
fn without_originals(parts: Vec<PathBuf>) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let name = |path: &PathBuf| stem(path).to_lowercase();
    let meshes: HashSet<String> = parts.iter().filter(|path| !is_step(path)).map(name).collect();
    parts.into_iter().partition(|path| !is_step(path) || !meshes.contains(&name(path)))
}

/// Names every folder, at any depth, whose parts are not taken.
fn subfolders_note(
    files: &Files,
    subfolders: &[PathBuf],
    is_wanted: fn(&Path) -> bool,
) -> Option<String> {
    let mut holders = BTreeSet::new();
    for subfolder in subfolders.iter().filter(|path| !path.ends_with("__MACOSX")) {
        match files.tree(subfolder) {
            Ok(tree) => {
                let parts = tree.iter().filter(|path| is_wanted(path));
                holders.extend(parts.filter_map(|path| path.parent()).map(Path::to_owned));
            }
            // It is too large or closed to us, so it may hold parts.
            Err(_) => _ = holders.insert(subfolder.clone()),
        }
    }
    (!holders.is_empty()).then(|| {
        let holders = holders.iter().map(|path| path.display()).join(", ");
        format!("subfolders are left out unless you name them or give `--recursive`: {holders}")
    })
}
