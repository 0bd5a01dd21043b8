//! The rules that concern one copy: where it lies, and how it is turned.

use super::body::{Body, Shape};
use super::pairs;
use super::scene::{Scene, length};
use crate::geometry::{Bounds, Mesh, Transform, Vec3};
use crate::model::{Fault, FaultKind, Mode, OrientationRule, SLOPE_TOLERANCE, limits};
use rayon::prelude::*;
use std::sync::Arc;

pub(super) fn faults(scene: &Scene) -> Vec<Fault> {
    let zones = scene.job.machine.volume.keep_out.iter().copied().chain(scene.job.printed_zones());
    let zones: Vec<Zone> = zones.filter_map(|zone| Zone::new(scene, &zone)).collect();
    let faults_of = |copy: usize| {
        let misplaced = outside(scene, copy)
            .or_else(|| in_zone(scene, copy, &zones))
            .or_else(|| floating(scene, copy))
            .or_else(|| uncaged(scene, copy));
        misplaced.into_iter().chain(misturned(scene, copy)).chain(too_level(scene, copy))
    };
    (0..scene.bodies.len()).into_par_iter().flat_map_iter(faults_of).collect()
}

/// The part of a keep-out zone that is near the build, so that it stays finite.
struct Zone {
    shape: Shape,
    corner: Transform,
    name: &'static str,
    kind: FaultKind,
}

impl Zone {
    fn new(scene: &Scene, zone: &Bounds) -> Option<Self> {
        let build =
            Bounds::around(scene.bodies.iter().flat_map(|body| [body.bounds.min, body.bounds.max]));
        // A mesh with no height would only touch a zone that ends at the bed.
        let below_bed = if zone.min[2] <= 0. { limits::THINNEST } else { 0. };
        let low = (zone.low() - below_bed * Vec3::Z).max(build.low() - 1.);
        let high = zone.high().min(build.high() + 1.);
        if !low.cmplt(high).all() {
            return None;
        }
        let mesh = Mesh::from_boxes(&[Bounds::between(Vec3::ZERO, high - low)]).ok()?;
        let (name, kind) = match Some(*zone) {
            zone if zone == scene.job.plate().tower => ("the tower's room", FaultKind::Adhesion),
            zone if zone == scene.job.plate().purge_line => {
                ("the purge line's room", FaultKind::Adhesion)
            }
            _ => ("a keep-out zone", FaultKind::KeepOut),
        };
        let corner = Transform::translation(low.into());
        Some(Self { shape: Shape::new(Arc::new(mesh)), corner, name, kind })
    }
}

/// How far the body reaches out of a box along each axis.
fn beyond(body: &Body, room: &Bounds) -> Vec3 {
    (room.low() - body.bounds.low()).max(body.bounds.high() - room.high())
}

fn outside(scene: &Scene, copy: usize) -> Option<Fault> {
    let job = scene.job;
    let body = &scene.bodies[copy];
    let mut room = scene.room;
    room.min[2] -= scene.part(copy).sink.unwrap_or(0.);
    if job.mode() == Mode::Plate {
        room.max[2] -= job.plate().lift.unwrap_or(0.);
    }
    let mut outside = beyond(body, &room);
    let radius = job.room_radius();
    if radius > 0. {
        // A rounded room is all that lies within the radius of a smaller box.
        let [low, high] = [scene.room.low() + radius, scene.room.high() - radius];
        let points = body.shape.mesh.points().map(|point| body.transform.point(point));
        let off_box = points.map(|point| (low - point).max(point - high).max(Vec3::ZERO));
        outside.x = off_box.map(|offset| offset.truncate().length()).fold(0., f64::max) - radius;
    }
    if outside.max_element() <= limits::wall_tolerance(&body.shape.mesh, scene.tolerance) {
        return None;
    }
    let in_margin = outside.max_position() < 2 && job.machine.margin > 0.;
    let is_reduced = job.machine.shrinkage.is_some()
        || job.powder().floor_clearance.or(job.machine.corner_radius).is_some();
    let place = if is_reduced {
        "out of the room that shrinkage, floor clearance, corners and margin leave"
    } else if in_margin {
        "into the margin or past it"
    } else {
        "out of the volume"
    };
    let wrong = format!("reaches {} mm {place}", length(outside.max_element()));
    Some(scene.fault(FaultKind::Outside, &[copy], wrong))
}

fn in_zone(scene: &Scene, copy: usize, zones: &[Zone]) -> Option<Fault> {
    let enters = |zone: &&Zone| {
        let zone = Body::new(&zone.shape, zone.corner);
        pairs::conflict(&scene.bodies[copy], &zone, 0., scene.tolerance).is_some()
    };
    let zone = zones.iter().find(enters)?;
    Some(scene.fault(zone.kind, &[copy], format!("enters {}", zone.name)))
}

fn floating(scene: &Scene, copy: usize) -> Option<Fault> {
    let bottom = scene.bodies[copy].bounds.min[2] + scene.part(copy).sink.unwrap_or(0.);
    let floats = scene.job.mode().is_flat() && bottom > scene.tolerance;
    let wrong = floats.then(|| format!("floats {} mm above the bed", length(bottom)))?;
    Some(scene.fault(FaultKind::Floating, &[copy], wrong))
}

fn uncaged(scene: &Scene, copy: usize) -> Option<Fault> {
    let placement = &scene.copies[copy];
    let sticks_out =
        |cage: usize| beyond(&scene.bodies[copy], &scene.bodies[cage].bounds).max_element() > 0.;
    let wrong = match (placement.cage, &scene.part(copy).cage) {
        (Some(cage), _) if sticks_out(cage) => "is not inside its cage".to_owned(),
        (None, Some(label)) if !placement.exempt => {
            format!("belongs in a cage `{label}`, and is in none")
        }
        _ => return None,
    };
    Some(scene.fault(FaultKind::Cage, &[copy], wrong))
}

fn misturned(scene: &Scene, copy: usize) -> Option<Fault> {
    let placement = &scene.copies[copy];
    let rule = OrientationRule::of(scene.job, scene.part(copy));
    if placement.exempt || rule.allows(&placement.transform.rotation) {
        return None;
    }
    let wrong = match (rule.stated().filter(|_| !rule.is_free()), rule.upright_side()) {
        (Some(set), Some(side)) if scene.part(copy).up.is_some() => {
            format!("is turned against its rule: the rotations `{set}`, with its {side} side up")
        }
        (Some(set), _) => format!("is turned against its rule: the rotations `{set}`"),
        (None, Some(side)) => format!("does not have its {side} side up"),
        (None, None) => "is turned against its rule".to_owned(),
    };
    Some(scene.fault(FaultKind::Orientation, &[copy], wrong))
}

fn too_level(scene: &Scene, copy: usize) -> Option<Fault> {
    let placement = &scene.copies[copy];
    let tilt = scene.job.tilt_of(scene.part(copy)).filter(|_| !placement.exempt)?;
    let slopes = scene.bodies[copy].shape.large_faces().iter().map(|face| {
        let normal = placement.transform.rotation * face.normal;
        (normal.truncate().length().atan2(normal.z.abs()).to_degrees(), face.area)
    });
    let (slope, area) = slopes.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_cage = || scene.copies.iter().any(|other| other.cage == Some(copy));
    (slope < tilt - 2. * SLOPE_TOLERANCE && !is_cage()).then(|| {
        let wrong =
            format!("has a face of {area:.0} mm² {slope:.2}° from level; the tilt is {tilt}°");
        scene.fault(FaultKind::Tilt, &[copy], wrong)
    })
}
