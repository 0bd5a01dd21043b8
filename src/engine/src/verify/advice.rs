//! What keeps every rule and may still print badly.

use super::plate::Claim;
use crate::geometry::Transform;
use crate::geometry::flats::flats;
use crate::geometry::stance::Stance;
use crate::problem::{Build, HeatCaps, Job, LARGE_FACE, Mode, Packing, Placement};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A face within this many degrees of level lies flat.
const LEVEL: f64 = 5.;
/// The layers in which a part and a build are measured.
const PART_LAYERS: f64 = 100.;
const BUILD_LAYERS: f64 = 1000.;
/// Empty layers are a slab if they are this many mm thicker than the gap.
const SLAB: f64 = 5.;
/// Parts beyond this many are counted, not named.
const MOST_NAMED: usize = 6;

impl Packing {
    /// Warnings about stacks: large faces that lie flat with no tilt asked for, and parts that make
    /// an even load impossible under the cap on density. About plates: parts that stand on a point
    /// or an edge, and a margin too small for the skirt. The packing must have passed its check.
    pub fn advice(&self) -> Vec<String> {
        if self.job.mode == Mode::Plate {
            return on_points(&self.job, &stances(self))
                .into_iter()
                .chain(off_the_bed(self))
                .collect();
        }
        if self.job.mode != Mode::Stack {
            return Vec::new();
        }
        let stances = stances(self);
        let mut advice = Vec::from_iter(flat_faces(&self.job, &stances));
        if let Some(even_area) = HeatCaps::of(&self.job).even_area() {
            advice.extend(hot_parts(&self.job, &stances, even_area));
            let builds = self.builds.iter().zip(1..);
            advice.extend(builds.filter_map(|(build, number)| slab(&self.job, build, number)));
        }
        advice
    }
}

/// For each part in a build, one copy for each direction that it has up. Cages are left out.
fn stances(packing: &Packing) -> Vec<Vec<&Placement>> {
    let mut stances: BTreeMap<usize, BTreeMap<[i64; 3], &Placement>> = BTreeMap::new();
    for Build { placements } in &packing.builds {
        let mut is_cage = vec![false; placements.len()];
        placements.iter().filter_map(|copy| copy.cage).for_each(|cage| is_cage[cage] = true);
        for (copy, _) in placements.iter().zip(is_cage).filter(|(_, is_cage)| !is_cage) {
            let up = copy.transform.turn.row(2).to_array().map(|n| (n * 1e4).round() as i64);
            stances.entry(copy.part).or_default().insert(up, copy);
        }
    }
    stances.into_values().map(|of_part| of_part.into_values().collect()).collect()
}

fn on_points(job: &Job, stances: &[Vec<&Placement>]) -> Option<String> {
    let on_a_point = |copies: &&Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        let is_held = job.supports_of(part).or(part.sink).is_some();
        !is_held && copies.iter().any(|it| !Stance::of(&part.mesh, it.transform.turn).is_on_a_face)
    };
    let parts: Vec<_> =
        stances.par_iter().filter(on_a_point).map(|it| &job.parts[it[0].part]).collect();
    let cure = match parts.iter().all(|part| job.lays_flat(part)) {
        true => "it has no flat face to lie on, so give it supports",
        false => "`--lay-flat` puts a part on its best face",
    };
    let names = listed(parts.iter().map(|part| part.name.clone()).collect())?;
    Some(format!("{names}: stands on a point or an edge, and will not hold to the bed; {cure}"))
}

/// Where the user's margin has replaced the room that the slicer needs.
fn off_the_bed(packing: &Packing) -> Option<String> {
    let job = Some(&packing.job).filter(|job| job.margin_only)?;
    let copies: Vec<_> = packing.builds.iter().flat_map(|build| &build.placements).collect();
    let beyond = |copy: &&Placement| Claim::new(job, copy).off_the_bed(job.skirt.unwrap_or(0.));
    if let Some(beyond) = copies.par_iter().filter_map(beyond).reduce_with(f64::max) {
        return Some(format!(
            "with a margin of {} mm, a skirt, a brim or supports may reach {beyond:.1} mm off the \
             bed; leave `--margin` out, or print without them",
            job.margin
        ));
    }
    let purge_line = job.purge_line?;
    let is_on_it =
        |copy: &&Placement| purge_line.separation(&job.bounds_of(copy)).max_element() < 0.;
    copies.iter().any(is_on_it).then(|| {
        "a part lies where the stock start code purges the nozzle; leave `--margin` out, or move \
         that line in the slicer"
            .into()
    })
}

fn flat_faces(job: &Job, stances: &[Vec<&Placement>]) -> Option<String> {
    let name_if_flat = |copies: &Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        // Even a tilt of 0 shows that the user has thought of it.
        if part.tilt.or(job.tilt).is_some() {
            return None;
        }
        let flat = flats(&part.mesh, LARGE_FACE).into_iter().find(|flat| {
            copies.iter().any(|copy| flat.slope(copy.transform.turn.row(2)) < LEVEL)
        })?;
        Some(format!("{} ({:.0} mm²)", part.name, flat.area))
    };
    let names = listed(stances.par_iter().filter_map(name_if_flat).collect())?;
    Some(format!("large faces lie flat, where they may warp: {names}; `--tilt 20` would tilt them"))
}

fn hot_parts(job: &Job, stances: &[Vec<&Placement>], even_area: f64) -> Option<String> {
    let name_if_hot = |copies: &Vec<&Placement>| {
        let part = &job.parts[copies[0].part];
        // No section is more than half the surface.
        if part.mesh.area() <= 2. * even_area {
            return None;
        }
        let peak = copies.iter().map(|copy| peak_area(job, copy)).fold(0., f64::max);
        let percent = 100. * peak / job.volume.base_area();
        (peak > even_area).then(|| format!("{} ({percent:.0} % of the bed)", part.name))
    };
    let names = listed(stances.par_iter().filter_map(name_if_hot).collect())?;
    Some(format!(
        "the load cannot be even, since one part alone melts too much of a layer: {names}; \
         allow it more rotations, hollow it, or raise `--max-density`"
    ))
}

fn peak_area(job: &Job, copy: &Placement) -> f64 {
    let bounds = job.bounds_of(copy);
    let on_floor = copy.transform.then(&Transform::translation([0., 0., -bounds.min[2]]));
    let alone = Build::new(vec![Placement::new(copy.part, on_floor)]);
    alone.layer_areas(job, bounds.size()[2] / PART_LAYERS).into_iter().fold(0., f64::max)
}

/// The thickest run of empty layers, and the largest part that it lies under.
fn slab(job: &Job, build: &Build, number: usize) -> Option<String> {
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
    Some(format!(
        "build {number} keeps the cap on density only with {thickness:.0} mm of empty powder \
         under {}; add smaller parts, or raise `--max-density`",
        largest.name
    ))
}

fn listed(mut names: Vec<String>) -> Option<String> {
    names.dedup();
    let more = names.len().saturating_sub(MOST_NAMED);
    names.truncate(MOST_NAMED);
    names.extend((more > 0).then(|| format!("and {more} more")));
    (!names.is_empty()).then(|| names.join(", "))
}
