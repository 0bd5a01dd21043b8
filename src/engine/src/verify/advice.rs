//! What keeps every rule and may still print badly.

use super::plate::Claim;
use crate::geometry::Transform;
use crate::geometry::flats::flats;
use crate::geometry::stance::Stance;
use crate::model::WarningKind::{Adhesion, FlatFace, Heat, Waiting};
use crate::model::{Build, HeatCaps, Job, LARGE_FACE, Mode, Packing, Placement, Reason, Warning};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// A face within this many degrees of level lies flat.
const LEVEL: f64 = 5.;
/// The layers in which a part and a build are measured.
const PART_LAYERS: f64 = 100.;
const BUILD_LAYERS: f64 = 1000.;
/// Empty layers are a slab if they are this many mm thicker than the gap.
const SLAB: f64 = 5.;
/// Forgives the rounding in a build that is just at the advised density.
const ROUNDING: f64 = 1. + 1e-5;
/// Parts beyond this many are counted, not named.
const MOST_NAMED: usize = 6;

impl Packing {
    /// What keeps every rule and may still print badly, or wait longer than it should. The packing
    /// must have passed its check.
    pub fn advice(&self) -> Vec<Warning> {
        let job = &self.job;
        let numbered = || self.builds.iter().zip(1..);
        let mut advice = Vec::new();
        if job.mode() == Mode::Plate {
            advice.extend(on_points(job, &stances(self)));
            advice.extend(off_the_bed(self));
        } else if job.mode() == Mode::Stack {
            let stances = stances(self);
            advice.extend(flat_faces(job, &stances));
            if let Some(even_area) = HeatCaps::of(job).even_area {
                advice.extend(hot_parts(job, &stances, even_area));
                advice.extend(numbered().filter_map(|(build, number)| slab(job, build, number)));
            }
            advice.extend(numbered().filter_map(|(build, number)| too_dense(job, build, number)));
        }
        advice.extend(waiting_rush_parts(self));
        advice
    }
}

fn too_dense(job: &Job, build: &Build, number: usize) -> Option<Warning> {
    let material = job.machine.printer.as_ref()?.material(build.recipe(job).material?)?;
    let density = build.density(job);
    let advised = material.advised_density.filter(|advised| density > advised * ROUNDING)?;
    let advised = (1e5 * advised).round() / 1e3;
    let what = format!(
        "build {number} has a density of {:.1} %, over the {advised} % that the profile advises \
         for {}",
        100. * density,
        material.name
    );
    Some(Heat.warning(what).with_cure(format!("`--max-density {advised}` would keep to that")))
}

/// Names the parts that found no room beside pins of a lower priority.
fn waiting_rush_parts(packing: &Packing) -> Option<Warning> {
    let job = Some(&packing.job).filter(|job| !job.push_out)?;
    let lowest = job.pins.iter().flatten().map(|pin| job.parts[pin.part].priority).min()?;
    let later = packing.builds.iter().skip(job.pinned_builds().count());
    let no_room = packing.unplaced.iter().filter(|left| left.reason == Reason::NoRoom);
    let waiting = later.flat_map(|build| &build.placements).map(|copy| copy.part);
    let waiting = waiting.chain(no_room.map(|left| left.part)).map(|part| &job.parts[part]);
    let rush = waiting.filter(|part| part.priority > lowest && !part.filler && !part.is_cage);
    let names = Vec::from_iter(BTreeSet::from_iter(rush.map(|part| part.name.clone())));
    let what = "not beside the pinned parts, some of which have a lower priority";
    let warning = Waiting.warning(format!("{}: {what}", listed(names.clone())?));
    Some(warning.with_cure("`--push-out` lets those give way").about(names))
}

/// For each part in a build, one copy for each direction that it has up. Cages are left out.
fn stances(packing: &Packing) -> Vec<Vec<&Placement>> {
    let mut stances: BTreeMap<usize, BTreeMap<[i64; 3], &Placement>> = BTreeMap::new();
    for Build { placements } in &packing.builds {
        for copy in placements.iter().filter(|copy| !packing.job.parts[copy.part].is_cage) {
            let up = copy.transform.rotation.row(2).to_array().map(|n| (n * 1e4).round() as i64);
            stances.entry(copy.part).or_default().insert(up, copy);
        }
    }
    stances.into_values().map(|of_part| of_part.into_values().collect()).collect()
}

fn on_points(job: &Job, stances: &[Vec<&Placement>]) -> Option<Warning> {
    let on_a_point = |copies: &&Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        let is_held = job.supports_of(part).or(part.sink).is_some();
        !is_held
            && copies.iter().any(|it| !Stance::of(&part.mesh, it.transform.rotation).is_on_a_face)
    };
    let parts: Vec<_> =
        stances.par_iter().filter(on_a_point).map(|it| &job.parts[it[0].part]).collect();
    let cure = match parts.iter().all(|part| job.lays_flat(part)) {
        true => "it has no flat face to lie on, so give it supports",
        false => "`--lay-flat` puts a part on its best face",
    };
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let what = "stands on a point or an edge, and will not hold to the bed";
    let warning = Adhesion.warning(format!("{}: {what}", listed(names.clone())?));
    Some(warning.with_cure(cure).about(names))
}

/// Where the user's margin has replaced the room that the slicer needs.
fn off_the_bed(packing: &Packing) -> Option<Warning> {
    let job = Some(&packing.job).filter(|job| job.plate().margin_only)?;
    let copies: Vec<_> = packing.builds.iter().flat_map(|build| &build.placements).collect();
    let beyond =
        |copy: &&Placement| Claim::new(job, copy).off_the_bed(job.plate().skirt.unwrap_or(0.));
    if let Some(beyond) = copies.par_iter().filter_map(beyond).reduce_with(f64::max) {
        let what = format!(
            "with a margin of {} mm, a skirt, a brim or supports may reach {beyond:.1} mm off the bed",
            job.machine.margin
        );
        let cure = "leave `--margin` out, or print without them";
        return Some(Adhesion.warning(what).with_cure(cure));
    }
    let purge_line = job.plate().purge_line?;
    let is_on_it =
        |copy: &&Placement| purge_line.separation(&job.bounds_of(copy)).max_element() < 0.;
    copies.iter().any(is_on_it).then(|| {
        let warning = Adhesion.warning("a part lies where the stock start code purges the nozzle");
        warning.with_cure("leave `--margin` out, or move that line in the slicer")
    })
}

fn flat_faces(job: &Job, stances: &[Vec<&Placement>]) -> Option<Warning> {
    let name_if_flat = |copies: &Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        // Even a tilt of 0 shows that the user has thought of it.
        if part.tilt.or(job.powder().tilt).is_some() {
            return None;
        }
        let flat = flats(&part.mesh, LARGE_FACE).into_iter().find(|flat| {
            copies.iter().any(|copy| flat.slope(copy.transform.rotation.row(2)) < LEVEL)
        })?;
        Some((&part.name, format!("{} ({:.0} mm²)", part.name, flat.area)))
    };
    let (names, sized): (Vec<_>, _) = stances.par_iter().filter_map(name_if_flat).unzip();
    let what = format!("large faces lie flat, where they may warp: {}", listed(sized)?);
    Some(FlatFace.warning(what).with_cure("`--tilt 20` would tilt them").about(names))
}

fn hot_parts(job: &Job, stances: &[Vec<&Placement>], even_area: f64) -> Option<Warning> {
    let name_if_hot = |copies: &Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        // No section is more than half the surface.
        if part.mesh.area() <= 2. * even_area {
            return None;
        }
        let peak = copies.iter().map(|copy| peak_area(job, copy)).fold(0., f64::max);
        let percent = 100. * peak / job.machine.volume.base_area();
        (peak > even_area)
            .then(|| (&part.name, format!("{} ({percent:.0} % of the bed)", part.name)))
    };
    let (names, sized): (Vec<_>, _) = stances.par_iter().filter_map(name_if_hot).unzip();
    let what = "the load cannot be even, since one part alone melts too much of a layer";
    let warning = Heat.warning(format!("{what}: {}", listed(sized)?)).about(names);
    Some(warning.with_cure("allow it more rotations, hollow it, or raise `--max-density`"))
}

fn peak_area(job: &Job, copy: &Placement) -> f64 {
    let bounds = job.bounds_of(copy);
    let on_floor = copy.transform.then(&Transform::translation([0., 0., -bounds.min[2]]));
    let alone = Build::new(vec![Placement::new(copy.part, on_floor)]);
    alone.layer_areas(job, bounds.size()[2] / PART_LAYERS).into_iter().fold(0., f64::max)
}

/// The thickest run of empty layers, and the largest part that it lies under.
fn slab(job: &Job, build: &Build, number: usize) -> Option<Warning> {
    let mut copies: Vec<_> = build.placements.iter().map(|it| (job.bounds_of(it), it)).collect();
    copies.sort_by(|a, b| a.0.min[2].total_cmp(&b.0.min[2]));
    let mut top = job.room().min[2];
    let mut thickest = (0., 0);
    for (index, (bounds, _)) in copies.iter().enumerate() {
        if bounds.min[2] - top > thickest.0 {
            thickest = (bounds.min[2] - top, index);
        }
        top = top.max(bounds.max[2]);
    }
    let (thickness, first_above) = thickest;
    if thickness <= (job.gap + SLAB).max(top / BUILD_LAYERS) {
        return None;
    }
    let above = copies[first_above..].iter().map(|(_, copy)| &job.parts[copy.part]);
    let largest = above.max_by(|a, b| a.mesh.volume().total_cmp(&b.mesh.volume()))?;
    let what = format!(
        "build {number} keeps the cap on density only with {thickness:.0} mm of empty powder \
         under {}",
        largest.name
    );
    let warning = Heat.warning(what).about([&largest.name]);
    Some(warning.with_cure("add smaller parts, or raise `--max-density`"))
}

fn listed(mut names: Vec<String>) -> Option<String> {
    names.dedup();
    let more = names.len().saturating_sub(MOST_NAMED);
    names.truncate(MOST_NAMED);
    names.extend((more > 0).then(|| format!("and {more} more")));
    (!names.is_empty()).then(|| names.join(", "))
}
