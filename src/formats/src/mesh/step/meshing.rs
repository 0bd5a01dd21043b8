//! One solid's triangles, checked against the solid, since OpenCASCADE fails without a word.

use super::kernel::failure;
use crate::Error;
use occt_wasm::{OcctError, OcctKernel, ShapeHandle};
use voxnest_engine::Mesh;

/// The share of the tolerance that the mesher is allowed, since it strays to twice what it is told.
const SHARE: f64 = 0.5;
/// The widest turn of the surface within one triangle, in radians. It keeps thin pins round.
const ANGLE: f64 = 0.5;
/// The share by which a mesh's volume may differ from its solid's, beyond what the tolerance explains.
const VOLUME_SLACK: f64 = 0.005;

pub(super) struct Meshed {
    pub mesh: Mesh,
    pub has_true_volume: bool,
}

/// `None` if it gives no triangle.
pub(super) fn mesh_solid(
    kernel: &mut OcctKernel,
    solid: ShapeHandle,
    tolerance: f64,
) -> Result<Option<Meshed>, Error> {
    let triangles = unless_refused(kernel.tessellate(solid, tolerance * SHARE, ANGLE))?;
    let mesh = triangles.and_then(|triangles| {
        Mesh::new(triangles.positions.as_chunks().0, triangles.indices.as_chunks().0).ok()
    });
    let Some(mesh) = mesh else { return Ok(None) };
    let volume = unless_refused(kernel.get_volume(solid))?.unwrap_or(0.).abs();
    let slack = VOLUME_SLACK * volume + mesh.area() * tolerance * SHARE;
    let has_true_volume = (mesh.volume() - volume).abs() <= slack;
    Ok(Some(Meshed { mesh: mesh.with_deviation(tolerance), has_true_volume }))
}

/// After a refusal the kernel can go on with other solids; after any other failure it cannot.
fn unless_refused<T>(result: Result<T, OcctError>) -> Result<Option<T>, Error> {
    match result {
        Err(OcctError::Operation { .. }) => Ok(None),
        other => other.map(Some).map_err(failure),
    }
}
