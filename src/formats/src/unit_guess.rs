//! Parts that seem to be drawn in another unit than millimetres.

use crate::Units;
use crate::paths::{extension, names};
use crate::source::Source;
use std::path::{Path, PathBuf};
use voxnest_engine::{Part, Warning, WarningKind};

/// The unit that a part was probably drawn in, if it is tiny in millimetres and its kind of file
/// can be read in another unit.
pub fn suspected_units(part: &Part) -> Option<Units> {
    let is_open =
        ["stl", "obj", "dxf", "svg"].contains(&extension(Path::new(&part.source)).as_str());
    Units::suspected(part.mesh.bounds().size().into_iter().fold(0., f64::max)).filter(|_| is_open)
}

/// One line for all the files that seem to be drawn in this unit.
pub(crate) fn warning(units: Units, files: &[PathBuf], sources: &[Source]) -> Option<Warning> {
    let suspects = files.iter().zip(sources).filter(|(_, it)| it.suspected_units == Some(units));
    let (suspects, sources): (Vec<&PathBuf>, Vec<&Source>) = suspects.unzip();
    let flag = match suspects.len() {
        0 => return None,
        all if all == files.len() => format!("`--units {units}`"),
        _ => "`--fix-units` (`--units` would scale the other files too)".into(),
    };
    let sign = match units {
        Units::Millimetres => "metres wide in the unit that it states",
        _ => "tiny when read as mm",
    };
    let what = format!("{}: {sign}, so perhaps drawn in {}", names(suspects), units.word());
    let cure = format!("if so, give {flag}, or `{units}` under `units` in an order or job");
    let parts = sources.iter().flat_map(|source| &source.parts).map(|part| &part.name);
    Some(WarningKind::Units.warning(what).with_cure(cure).about(parts))
}
