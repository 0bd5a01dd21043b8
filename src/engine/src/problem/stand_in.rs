//! The job that the search packs in place of a plate's. Each rule of a plate becomes a gap, a
//! margin, a zone, a simpler mesh or a share of a cap, so every method keeps it without knowing it.
//! A stand-in lies in its part's own coordinates, so a placement of one is a placement of the other.

use super::edge::outside_a_convex_region;
use crate::geometry::planar::convex_outline;
use crate::geometry::stance::Stance;
use crate::geometry::{Bounds, Mat3, Mesh, Rotations, Transform, Vec3, staircase};
use crate::model::{
    Apron, Demand, Job, Mode, OrientationRule, Part, PlateRules, Process, Shares, limits,
    on_the_bed,
};
use rayon::prelude::*;
use std::sync::Arc;

/// Forgives the rounding of a stand-in's corners, in mm.
const ROUNDING: f64 = 1e-3;
/// A band of heights reaches down to this share of its top, and at least by so many mm.
const BAND: f64 = 0.6;
const LEAST_BAND: f64 = 5.;

/// A part as the search has it, before the others are known.
struct Draft {
    part: Part,
    apron: Apron,
    demand: Demand,
}

pub(super) struct PlateStandIn {
    /// It has the same parts in the same order, and every packing of it keeps the plate's rules.
    pub job: Job,
    pub shares: Vec<Shares>,
    pub bands: Vec<usize>,
}

impl PlateStandIn {
    /// `None` if the job is no plate's, or has no rule that needs one.
    pub fn of(real: &Job) -> Option<Self> {
        needs_stand_in(real).then_some(())?;
        let mut pins: Vec<Vec<Mat3>> = vec![Vec::new(); real.parts.len()];
        real.pins.iter().flatten().for_each(|pin| pins[pin.part].push(pin.transform.rotation));
        let draft = |(part, pins): (&Part, Vec<Mat3>)| Draft::new(real, part.clone(), pins);
        let drafts: Vec<Draft> = real.parts.par_iter().zip(pins).map(draft).collect();
        let wanted = || drafts.iter().filter(|draft| draft.part.quantity > 0);
        let widest = wanted().map(|draft| draft.apron).fold(Apron::default(), Apron::or_wider);
        let is_in_time =
            |it: &Demand| real.plate().max_hours.is_none_or(|cap| it.hours_alone(real) <= cap);
        let demands = wanted().map(|draft| draft.demand).filter(is_in_time);
        let tallest = demands.map(|demand| demand.height).fold(0., f64::max);
        // With plates to spare, the tall parts of a resin job are worth a plate of their own.
        let is_by_height = real.pace().follows_height() && real.max_builds.is_none();
        let tops = band_tops(wanted().filter(|_| is_by_height).map(|draft| draft.demand.height));
        let band = |draft: &Draft| tops.iter().filter(|top| **top >= draft.demand.height).count();
        let bands = drafts.iter().map(band).collect();
        let shares = drafts.iter().map(|draft| draft.demand.shares(real, tallest)).collect();
        let mut job = room_beside(real, widest, wanted().filter_map(|draft| draft.part.within));
        job.parts = drafts.into_iter().map(|draft| draft.finished(real)).collect();
        Some(Self { job, shares, bands })
    }
}

fn needs_stand_in(job: &Job) -> bool {
    // The stand-in has no rule of a plate, so each must be accounted for here.
    let PlateRules {
        // These become a margin, zones and a lower roof.
        skirt,
        lift,
        tower: _,
        purge_line: _,
        margin_only: _,
        // These become gaps and poses, part by part.
        lay_flat: _,
        brim: _,
        supports: _,
        // These become prisms and wider gaps.
        convex,
        sequential,
        head_clearance: _,
        // These become shares of caps.
        gantry_height: _,
        max_hours,
        max_grams,
        // These do not bear on where a copy may go.
        trust_pins: _,
        by_filament: _,
    } = *job.plate();
    let has_own = |part: &Part| {
        job.lays_flat(part)
            || job.brim_of(part) > 0.
            || job.supports_of(part).or(part.sink).is_some()
            || part.within.is_some()
    };
    job.mode() == Mode::Plate
        && (sequential
            || convex
            || job.pace().follows_height()
            || [skirt, lift, max_hours, max_grams].into_iter().flatten().any(|it| it > 0.)
            || job.printed_zones().next().is_some()
            || job.parts.iter().any(has_own))
}

/// The job with no rules of a plate, in the room that those leave. `ranges` are the nozzles'.
fn room_beside(real: &Job, apron: Apron, ranges: impl Iterator<Item = Bounds>) -> Job {
    // A single layer comes apart, even where the stand-ins of pins overlap.
    let mut job = Job { allow_interlock: true, ..real.clone() };
    let machine = &mut job.machine;
    machine.process = Process::new(Mode::Plate);
    let at_walls = real.skirt_on_the_bed().map_or(0., |skirt| skirt + apron.protrusion);
    let [x, y, z] = machine.volume.size();
    machine.margin = machine.margin.max(at_walls).min(x.min(y) / 2. - ROUNDING);
    machine.volume.height = (z - real.plate().lift.unwrap_or(0.)).max(ROUNDING);

    let bed = Bounds { min: [0.; 3], max: [x, y, z.min(1e9)] };
    let zones = machine.volume.keep_out.iter().copied().chain(real.printed_zones());
    let mut zones: Vec<Bounds> = zones.map(|zone| widened(&zone, apron.width)).collect();
    if let Some(common) = ranges.reduce(|a, b| a.shared_with(&b)) {
        let inner = widened(&common, -apron.protrusion);
        let has_room = inner.low().cmplt(inner.high()).all();
        let corners = inner.corners_from_above();
        zones.extend(staircase::outside(if has_room { &corners } else { &[] }, &bed));
        machine.volume.height = machine.volume.height.min(common.max[2]).max(ROUNDING);
    }
    let inside = widened(&bed, -machine.margin);
    zones.extend(outside_a_convex_region(&inside, &real.zones_at_the_edge(), at_walls));
    zones.retain(|zone| zone.separation(&inside).max_element() < 0.);
    machine.volume.keep_out = zones;
    job
}

impl Job {
    /// Its stand-in, if it needs one.
    pub(crate) fn for_the_search(self) -> Self {
        PlateStandIn::of(&self).map_or(self, |stand_in| stand_in.job)
    }

    /// The search gives all parts one room, which the widest brim and the shortest range of a nozzle
    /// decide. Parts that fit only their own larger room are grouped apart.
    pub(crate) fn by_room(&self, parts: Vec<usize>) -> Vec<Vec<usize>> {
        let has_own_room = |&index: &usize| {
            let part = &self.parts[index];
            self.brim_of(part) > 0. || self.supports_of(part).is_some() || part.within.is_some()
        };
        if parts.len() < 2 || !parts.iter().any(has_own_room) {
            return vec![parts];
        }
        let together = self.with_only(parts.iter().map(|&it| self.parts[it].clone()).collect());
        let together = together.for_the_search();
        let pinned = self.pinned_counts();
        let needs_its_own = |&(&index, stand_in): &(&usize, &Part)| {
            let part = &self.parts[index];
            let is_tied = pinned[index] > 0 || part.set.is_some() || part.filler;
            !is_tied && !together.seats(stand_in) && self.takes(part)
        };
        let (apart, rest): (Vec<_>, Vec<_>) =
            parts.iter().zip(&together.parts).partition(needs_its_own);
        let apart = apart.into_iter().map(|(&index, _)| vec![index]);
        let rest: Vec<usize> = rest.into_iter().map(|(&index, _)| index).collect();
        apart.chain((!rest.is_empty()).then_some(rest)).collect()
    }

    /// Whether an empty build takes the part, caps aside.
    pub(super) fn takes(&self, part: &Part) -> bool {
        let alone = self.with_only(vec![part.clone().times(1)]).for_the_search();
        alone.seats(&alone.parts[0])
    }

    /// Whether an empty plate takes the part, as the search has both.
    fn seats(&self, part: &Part) -> bool {
        let container = self.empty_container();
        let tolerance = limits::tolerance(self.smallest_diagonal());
        let rotations = OrientationRule::of(self, part).candidates().unwrap_or_default();
        rotations
            .into_iter()
            .any(|rotation| container.seat(&part.mesh, rotation, 0., tolerance).is_some())
    }
}

impl Draft {
    /// `pinned` has the rotations of the part's pins.
    fn new(job: &Job, mut part: Part, pinned: Vec<Mat3>) -> Self {
        if job.lays_flat(&part) && part.quantity > 0 {
            part.start = Some(Transform::turned(best_face(job, &part)));
        }
        part.lay_flat = Some(false);
        let mut stances =
            stances_of(OrientationRule::of(job, &part).candidates().unwrap_or_default());
        let needs_prism = job.plate().sequential || job.plate().convex || part.sink.is_some();
        if needs_prism && stances.len() > 1 {
            // A prism holds for one side up, and the lowest is the easiest to print around.
            let height =
                |rotation: &Mat3| part.mesh.bounds_at(&Transform::turned(*rotation)).size()[2];
            stances.sort_by(|a, b| height(a).total_cmp(&height(b)));
            stances.truncate(1);
            part.start = Some(Transform::turned(stances[0]));
            part.rotations = Some(Rotations::None);
            part.up = None;
        }
        let prism =
            stances.first().filter(|_| needs_prism).and_then(|&rotation| prism(&part, rotation));
        let stances = stances_of(stances.into_iter().chain(pinned));
        let aprons = stances.iter().map(|&rotation| Apron::of(job, &part, rotation));
        Self {
            apron: aprons.fold(Apron::default(), Apron::or_wider),
            demand: Demand::of(job, &part, &stances),
            part: Part { mesh: prism.map_or(part.mesh.clone(), Arc::new), ..part },
        }
    }

    fn finished(self, job: &Job) -> Part {
        let Self { part, apron, .. } = self;
        // Two parts keep the larger of their gaps, which must do for both aprons.
        let for_head = job.head_room().map_or(0., |clearance| clearance + apron.width + ROUNDING);
        let needed = for_head.max(2. * apron.width);
        let own = part.gap.unwrap_or(job.gap);
        Part {
            gap: if needed > own { Some(needed) } else { part.gap },
            brim: None,
            supports: None,
            sink: None,
            within: None,
            ..part
        }
    }
}

/// The greatest height in each band of like heights.
fn band_tops(heights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut tops: Vec<f64> = heights.collect();
    tops.sort_by(|a, b| b.total_cmp(a));
    tops.dedup_by(|height, top| *height > (BAND * *top).min(*top - LEAST_BAND));
    tops
}

/// One of the rotations for each side that is up.
fn stances_of(rotations: impl IntoIterator<Item = Mat3>) -> Vec<Mat3> {
    let mut stances: Vec<Mat3> = Vec::new();
    for rotation in rotations {
        if !stances.iter().any(|known| known.row(2).abs_diff_eq(rotation.row(2), 1e-9)) {
            stances.push(rotation);
        }
    }
    stances
}

fn best_face(job: &Job, part: &Part) -> Mat3 {
    let fits = |rotation: &Mat3| {
        let laid = Part {
            start: Some(Transform::turned(*rotation)),
            lay_flat: Some(false),
            ..part.clone()
        };
        job.takes(&laid)
    };
    Stance::best(&part.mesh, part.start_pose().rotation, fits).rotation
}

/// The part's convex outline, from the bed to its top.
fn prism(part: &Part, rotation: Mat3) -> Option<Mesh> {
    let at = on_the_bed(part, rotation);
    let bounds = part.mesh.bounds_at(&at);
    let mut outline = convex_outline(part.mesh.points().map(|point| at.point(point).truncate()));
    if outline.len() < 3 {
        outline = widened(&bounds, limits::THINNEST).corners_from_above().to_vec();
    }
    let back = at.inverse();
    let corner = |index: usize, z: f64| {
        back.point(outline[index % outline.len()].extend(z)).as_vec3().to_array()
    };
    let low = |index: usize| corner(index, 0.);
    let high = |index: usize| corner(index, bounds.max[2].max(limits::THINNEST));
    let mut faces = Vec::new();
    for index in 0..outline.len() {
        faces.push([low(index), low(index + 1), high(index + 1)]);
        faces.push([low(index), high(index + 1), high(index)]);
        faces.push([low(0), low(index + 1), low(index)]);
        faces.push([high(0), high(index), high(index + 1)]);
    }
    Some(Mesh::from_triangles(faces).ok()?.with_deviation(part.mesh.deviation()))
}

/// Along X and Y.
fn widened(zone: &Bounds, by: f64) -> Bounds {
    let by = Vec3::new(by, by, 0.);
    Bounds::between(zone.low() - by, zone.high() + by)
}
