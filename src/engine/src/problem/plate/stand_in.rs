//! The job that the search packs in place of a plate's. Each rule of a plate becomes a gap, a
//! margin, a zone, a simpler mesh or a share of a cap, so every method keeps it without knowing it.
//! A stand-in lies in its part's own coordinates, so a placement of one is a placement of the other.

use super::apron::{Apron, on_the_bed};
use super::edge::outside_a_convex_region;
use super::pace::Demand;
use crate::geometry::planar::convex_outline;
use crate::geometry::stance::Stance;
use crate::geometry::{Bounds, Mat3, Mesh, Rotations, Transform, Vec3, staircase};
use crate::problem::{Job, Mode, OrientationRule, Part, limits};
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

impl Job {
    fn has_plate_rules(&self) -> bool {
        let has_own = |part: &Part| {
            self.lays_flat(part)
                || self.brim_of(part) > 0.
                || self.supports_of(part).or(part.sink).is_some()
                || part.within.is_some()
        };
        let lengths = [self.skirt, self.lift, self.max_hours, self.max_grams];
        self.mode == Mode::Plate
            && (self.sequential
                || self.pace.follows_height()
                || self.convex
                || lengths.into_iter().flatten().any(|length| length > 0.)
                || self.printed_zones().next().is_some()
                || self.parts.iter().any(has_own))
    }

    /// A job with the same parts in the same order, whose every packing keeps this one's rules.
    pub(crate) fn for_the_search(&self) -> Self {
        if !self.has_plate_rules() {
            return self.clone();
        }
        let draft = |index: usize| Draft::new(self, index);
        let drafts: Vec<Draft> = (0..self.parts.len()).into_par_iter().map(draft).collect();
        let wanted = || drafts.iter().filter(|draft| draft.part.quantity > 0);
        let widest = wanted().map(|draft| draft.apron).fold(Apron::default(), Apron::or_wider);
        let is_in_time = |it: &Demand| self.max_hours.is_none_or(|cap| it.hours_alone(self) <= cap);
        let demands = wanted().map(|draft| draft.demand).filter(is_in_time);
        let tallest = demands.map(|demand| demand.height).fold(0., f64::max);
        let mut job = self.room_beside(widest, wanted().filter_map(|draft| draft.part.within));
        // With plates to spare, the tall parts of a resin job are worth a plate of their own.
        let is_by_height = self.pace.follows_height() && self.max_builds.is_none();
        let tops = band_tops(wanted().filter(|_| is_by_height).map(|draft| draft.demand.height));
        let finished = |draft: Draft| {
            let band = tops.iter().filter(|top| **top >= draft.demand.height).count();
            Part { band, ..draft.finished(self, tallest) }
        };
        job.parts = drafts.into_iter().map(finished).collect();
        job
    }

    /// This job with no parts and no rules of a plate, in the room that those leave.
    fn room_beside(&self, apron: Apron, reaches: impl Iterator<Item = Bounds>) -> Self {
        let mut job = Self {
            parts: Vec::new(),
            stands_in: true,
            has_blocks: true,
            // A single layer comes apart, even where the stand-ins of pins overlap.
            allow_interlock: true,
            ..self.without_plate_rules()
        };
        let at_walls = self.skirt_on_the_bed().map_or(0., |skirt| skirt + apron.protrusion);
        let [x, y, z] = self.volume.size();
        job.margin = self.margin.max(at_walls).min(x.min(y) / 2. - ROUNDING);
        job.volume.height = (z - self.lift.unwrap_or(0.)).max(ROUNDING);

        let bed = Bounds { min: [0.; 3], max: [x, y, z.min(1e9)] };
        let zones = self.volume.keep_out.iter().copied().chain(self.printed_zones());
        let mut zones: Vec<Bounds> = zones.map(|zone| widened(&zone, apron.reach)).collect();
        if let Some(common) = reaches.reduce(|a, b| a.shared_with(&b)) {
            let inner = widened(&common, -apron.protrusion);
            let has_room = inner.low().cmplt(inner.high()).all();
            let corners = inner.corners_from_above();
            zones.extend(staircase::outside(if has_room { &corners } else { &[] }, &bed));
            job.volume.height = job.volume.height.min(common.max[2]).max(ROUNDING);
        }
        let inside = widened(&bed, -job.margin);
        zones.extend(outside_a_convex_region(&inside, &self.zones_at_the_edge(), at_walls));
        zones.retain(|zone| zone.separation(&inside).max_element() < 0.);
        job.volume.keep_out = zones;
        job
    }

    /// The parts' own rules stay.
    pub(crate) fn without_plate_rules(&self) -> Self {
        Self {
            skirt: None,
            brim: None,
            supports: None,
            lift: None,
            tower: None,
            purge_line: None,
            convex: false,
            sequential: false,
            lay_flat: false,
            max_hours: None,
            max_grams: None,
            ..self.clone()
        }
    }

    /// The search gives all parts one room, which the widest brim and the shortest reach of a nozzle
    /// decide. Parts that fit only their own larger room are grouped apart.
    pub(in crate::problem) fn by_room(&self, parts: Vec<usize>) -> Vec<Vec<usize>> {
        let has_own_room = |&index: &usize| {
            let part = &self.parts[index];
            self.brim_of(part) > 0. || self.supports_of(part).is_some() || part.within.is_some()
        };
        if parts.len() < 2 || !parts.iter().any(has_own_room) {
            return vec![parts];
        }
        let mut together = self.of_only(&self.parts[parts[0]]);
        together.parts = parts.iter().map(|&index| self.parts[index].clone()).collect();
        let together = together.for_the_search();
        let pinned = self.pinned_counts();
        let needs_its_own = |&(&index, stand_in): &(&usize, &Part)| {
            let part = &self.parts[index];
            let is_tied = pinned[index] > 0 || part.set.is_some() || part.filler;
            !is_tied && !together.seats(stand_in) && self.of_only(part).takes_its_part()
        };
        let (apart, rest): (Vec<_>, Vec<_>) =
            parts.iter().zip(&together.parts).partition(needs_its_own);
        let apart = apart.into_iter().map(|(&index, _)| vec![index]);
        let rest: Vec<usize> = rest.into_iter().map(|(&index, _)| index).collect();
        apart.chain((!rest.is_empty()).then_some(rest)).collect()
    }

    /// Whether an empty build takes the first part, caps aside.
    pub(in crate::problem) fn takes_its_part(&self) -> bool {
        let mut job = self.clone();
        job.parts[0].quantity = 1;
        let job = job.for_the_search();
        job.seats(&job.parts[0])
    }

    /// Whether an empty plate takes the part, as the search has both.
    fn seats(&self, part: &Part) -> bool {
        let container = self.empty_container();
        let tolerance = limits::tolerance(self.smallest_diagonal());
        let turns = OrientationRule::of(self, part).candidates().unwrap_or_default();
        turns.into_iter().any(|turn| container.seat(&part.mesh, turn, 0., tolerance).is_some())
    }
}

impl Draft {
    fn new(job: &Job, index: usize) -> Self {
        let mut part = job.parts[index].clone();
        if job.lays_flat(&part) && part.quantity > 0 {
            part.start = Some(Transform::turned(best_face(job, &part)));
        }
        part.lay_flat = Some(false);
        let mut stances =
            stances_of(OrientationRule::of(job, &part).candidates().unwrap_or_default());
        let needs_prism = job.sequential || job.convex || part.sink.is_some();
        if needs_prism && stances.len() > 1 {
            // A prism holds for one side up, and the lowest is the easiest to print around.
            let height = |turn: &Mat3| part.mesh.bounds_at(&Transform::turned(*turn)).size()[2];
            stances.sort_by(|a, b| height(a).total_cmp(&height(b)));
            stances.truncate(1);
            part.start = Some(Transform::turned(stances[0]));
            part.rotations = Some(Rotations::None);
            part.up = None;
        }
        let prism = stances.first().filter(|_| needs_prism).and_then(|&turn| prism(&part, turn));
        let pins = job.pinned_builds().flatten().filter(|pin| pin.part == index);
        let stances = stances_of(stances.into_iter().chain(pins.map(|pin| pin.transform.turn)));
        let aprons = stances.iter().map(|&turn| Apron::of(job, &part, turn));
        Self {
            apron: aprons.fold(Apron::default(), Apron::or_wider),
            demand: Demand::of(job, &part, &stances),
            part: Part { mesh: prism.map_or(part.mesh.clone(), Arc::new), ..part },
        }
    }

    fn finished(self, job: &Job, tallest: f64) -> Part {
        let Self { part, apron, demand } = self;
        // Two parts keep the larger of their gaps, which must do for both aprons.
        let for_head = job.head_room().map_or(0., |clearance| clearance + apron.reach + ROUNDING);
        let needed = for_head.max(2. * apron.reach);
        let own = part.gap.unwrap_or(job.gap);
        Part {
            gap: if needed > own { Some(needed) } else { part.gap },
            shares: demand.shares(job, tallest),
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

/// One of the turns for each side that is up.
fn stances_of(turns: impl IntoIterator<Item = Mat3>) -> Vec<Mat3> {
    let mut stances: Vec<Mat3> = Vec::new();
    for turn in turns {
        if !stances.iter().any(|known| known.row(2).abs_diff_eq(turn.row(2), 1e-9)) {
            stances.push(turn);
        }
    }
    stances
}

fn best_face(job: &Job, part: &Part) -> Mat3 {
    let fits = |turn: &Mat3| {
        let laid =
            Part { start: Some(Transform::turned(*turn)), lay_flat: Some(false), ..part.clone() };
        job.of_only(&laid).takes_its_part()
    };
    Stance::best(&part.mesh, part.start.unwrap_or(part.frame).turn, fits).turn
}

/// The part's convex outline, from the bed to its top.
fn prism(part: &Part, turn: Mat3) -> Option<Mesh> {
    let at = on_the_bed(part, turn);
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
