//! The bodies or items of one file: joined into one part, counted as copies, or found to touch.

use super::{faces, invalid};
use crate::error::quoted;
use crate::{Error, limits};
use std::collections::HashMap;
use std::sync::Arc;
use voxnest_engine::{Mesh, Part, Transform, Warning, WarningKind};

/// Surfaces that are closer than this, in mm, touch.
const CONTACT: f64 = 0.005;

/// One rigid part, with each of these where its file puts it.
pub(crate) fn joined(parts: &[Part]) -> Result<Part, Error> {
    if let [only] = parts {
        return Ok(only.clone());
    }
    limits::check_triangles(parts.iter().map(|part| part.mesh.triangles().len()).sum())?;
    let faces = parts.iter().flat_map(|part| faces(&part.mesh, part.frame));
    let triangles = faces.map(|face| face.map(|corner| corner.map(|value| value as f32)));
    let deviation = parts.iter().map(|part| part.mesh.deviation()).fold(0., f64::max);
    let mesh = Mesh::from_triangles(triangles).map_err(invalid)?;
    Ok(Part::new("", mesh.with_deviation(deviation)))
}

/// Parts that share a mesh become copies of the first. One that lies askew gets its own axes back,
/// since its rotations start from its frame.
pub(crate) fn counted(parts: Vec<Part>) -> Vec<Part> {
    let mut kinds: Vec<Part> = Vec::new();
    let mut known = HashMap::new();
    for mut part in parts {
        let next = kinds.len();
        let kind = *known.entry(Arc::as_ptr(&part.mesh)).or_insert(next);
        if let Some(first) = kinds.get_mut(kind) {
            first.quantity += part.quantity;
            continue;
        }
        let [x, y, z, _] = part.frame.rows();
        let is_square = |row: &[f64; 4]| row[..3].iter().any(|value| value.abs() > 1. - 1e-9);
        if ![x, y, z].iter().all(is_square) {
            part.frame = Transform::translation([x[3], y[3], z[3]]);
        }
        kinds.push(part);
    }
    kinds
}

/// A warning, if two of the parts touch where their file puts them.
pub(crate) fn touching(parts: &[Part]) -> Option<Warning> {
    if parts.len() < 2 {
        return None;
    }
    let placed: Vec<_> = parts.iter().map(|part| (&*part.mesh, part.frame)).collect();
    let [first, second] =
        Mesh::touching_pair(&placed, CONTACT)?.map(|index| match parts[index].name.trim() {
            "" => format!("body {}", index + 1),
            name => quoted(name),
        });
    let what = format!("{first} and {second} touch, but are packed as separate parts");
    Some(WarningKind::Input.warning(what).with_cure("give `--join` if the file is one piece"))
}
