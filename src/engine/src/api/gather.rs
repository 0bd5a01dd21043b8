//! A search fills a plate from its left edge. One that is not full is then gathered in the middle,
//! where the bed is flattest and warmest, and the head's paths are short.

use super::pack::{self, Origin, Unseen};
use crate::geometry::{Bounds, Rotations, Transform, Vec2};
use crate::problem::{
    Build, Job, Mode, Options, OrientationRule, Packing, Part, Placement, Strategy, Volume, Watch,
};
use crate::search::Clock;
use crate::verify::{Verified, verify};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The widths of the strips in which a plate's copies are packed again, in sides of a square of
/// their boxes' area.
const STRIPS: [f64; 2] = [1., 1.2];
/// A strip that is wider than this share of the bed gains nothing.
const NEARLY_THE_BED: f64 = 0.85;
/// Plates beyond this many are only moved.
const MOST_REPACKED: usize = 32;
/// The places along each axis that are tried where a zone is in the middle.
const PLACES: u32 = 40;

pub(super) fn gathered(searched: Verified, options: &Options, watch: &dyn Watch) -> Verified {
    let Packing { job, builds, .. } = searched.packing();
    if job.mode != Mode::Plate || !job.volume.base_area().is_finite() {
        return searched;
    }
    let mut packing = searched.packing().clone();
    let pinned = job.pinned_builds().count();
    for (index, build) in packing.builds.iter_mut().enumerate().skip(pinned) {
        let plate = Plate::new(job, build);
        let may_repack = builds.len() - index <= MOST_REPACKED && watch.keep_going();
        let mut layouts = if may_repack { plate.in_strips(options, watch) } else { Vec::new() };
        layouts.insert(0, build.placements.clone());
        layouts.sort_by_cached_key(|copies| {
            plate.bounds(copies).extent().truncate().length().to_bits()
        });
        if let Some(centred) = layouts.iter().find_map(|copies| plate.centred(copies)) {
            build.placements = centred;
        }
        build.placements = build.in_order_of_printing(job).into_iter().cloned().collect();
    }
    if packing.builds == *builds {
        return searched;
    }
    match verify(packing) {
        Ok(mut verified) => {
            let as_searched = Some(builds.clone());
            let origin =
                Origin::of(&searched).map(|origin| Origin { as_searched, ..origin.clone() });
            verified.provenance = origin.map(|origin| Arc::new(origin) as _);
            verified.warnings = searched.warnings;
            verified
        }
        Err(faults) => {
            let mut searched = searched;
            searched.warnings.push(format!(
                "the plates are not gathered in the middle, since that failed its check: {}",
                faults.0[0]
            ));
            searched
        }
    }
}

struct Plate<'a> {
    whole: &'a Job,
    /// The search's job of only this plate's copies.
    alone: Job,
    /// For each of its parts, the index in the whole job.
    parts: Vec<usize>,
    /// That the copies' boxes and gaps take.
    area: f64,
}

impl<'a> Plate<'a> {
    fn new(whole: &'a Job, build: &Build) -> Self {
        let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
        for copy in &build.placements {
            let part = parts.entry(copy.part).or_insert_with(|| as_it_stands(whole, copy));
            part.quantity += 1;
        }
        let mut alone = whole.of_only(&whole.parts[build.placements[0].part]);
        alone.parts = parts.values().cloned().collect();
        let alone = alone.for_the_search();
        let area = |part: &Part| {
            let size = part.mesh.bounds_at(&part.start.unwrap_or(part.frame)).extent();
            (size.truncate() + alone.gap_of(part)).element_product() * part.quantity as f64
        };
        let area = alone.parts.iter().map(area).sum();
        Self { whole, alone, parts: parts.into_keys().collect(), area }
    }

    fn bounds(&self, copies: &[Placement]) -> Bounds {
        let boxes = copies.iter().map(|copy| self.whole.bounds_of(copy));
        Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]))
    }

    /// The copies, packed again into heaps that are about square.
    fn in_strips(&self, options: &Options, watch: &dyn Watch) -> Vec<Vec<Placement>> {
        let room = self.alone.room().extent();
        let is_alone = matches!(&self.alone.parts[..], [only] if only.quantity == 1);
        // A list of turns may tip a part over, and so change the plate's height and time.
        let may_tip = |part: &Part| {
            matches!(OrientationRule::of(&self.alone, part).stated(), Some(Rotations::Listed(_)))
        };
        if is_alone || self.alone.parts.iter().any(may_tip) {
            return Vec::new();
        }
        let narrowest = |part: &Part| {
            let size = part.mesh.bounds_at(&part.start.unwrap_or(part.frame)).extent();
            size.truncate().min_element()
        };
        let least = self.alone.parts.iter().map(narrowest).fold(0., f64::max);
        let mut widths = STRIPS.map(|sides| (sides * self.area.sqrt()).max(least + 0.01)).to_vec();
        widths.dedup();
        widths.retain(|width| *width < NEARLY_THE_BED * room.y);
        let greedy =
            Options { strategy: Strategy::Greedy, kernel: options.kernel, ..Options::default() };
        let in_strip = |width: f64| {
            let mut job = Job::new(self.alone.parts.clone(), Volume::cuboid(room.x, width, room.z));
            job.mode = Mode::Plate;
            job.gap = self.alone.gap;
            job.rotations.clone_from(&self.alone.rotations);
            job.max_builds = Some(1);
            for part in &mut job.parts {
                part.shares = Default::default();
                part.band = 0;
            }
            let found = pack::run(&job, None, &greedy, Clock::new(None, &Unseen(watch))).ok()?;
            let Packing { builds, unplaced, .. } = found.packing();
            let copies = builds.first().filter(|_| unplaced.is_empty())?.placements.iter();
            Some(copies.map(|copy| Placement::new(self.parts[copy.part], copy.transform)).collect())
        };
        widths.into_iter().filter_map(in_strip).collect()
    }

    /// Moved as one, as near the middle as the walls and the zones allow.
    fn centred(&self, copies: &[Placement]) -> Option<Vec<Placement>> {
        let container = self.alone.empty_container();
        let all = self.bounds(copies);
        let least = (container.room.low() - all.low()).truncate();
        let most = (container.room.high() - all.high()).truncate();
        let middle = least.midpoint(most);
        let along = |step: u32| least.lerp(most, f64::from(step) / f64::from(PLACES));
        let mut shifts = vec![middle];
        if !container.is_plain_box() {
            let row = |y: u32| (0..=PLACES).map(move |x| Vec2::new(along(x).x, along(y).y));
            shifts.extend((0..=PLACES).flat_map(row));
            shifts.sort_by_cached_key(|shift| shift.distance(middle).to_bits());
        }
        let on_the_bed = |copy: &Placement| {
            let bounds = self.whole.bounds_of(copy);
            Bounds::between(bounds.low().with_z(0.), bounds.high())
        };
        let boxes: Vec<Bounds> = copies.iter().map(on_the_bed).collect();
        let is_free = |shift: &Vec2| {
            let holds = |it: &Bounds| container.holds(&it.moved(shift.extend(0.)), f64::MAX, 1e-6);
            boxes.iter().all(holds)
        };
        let shift = Transform::translation(shifts.into_iter().find(is_free)?.extend(0.).into());
        let moved = |copy: &Placement| Placement::new(copy.part, copy.transform.then(&shift));
        Some(copies.iter().map(moved).collect())
    }
}

/// The copy's part, with no copies yet, on the face that the search chose, and free of what decides
/// only between plates.
fn as_it_stands(job: &Job, copy: &Placement) -> Part {
    let part = &job.parts[copy.part];
    Part {
        start: if job.lays_flat(part) {
            Some(Transform::turned(copy.transform.turn))
        } else {
            part.start
        },
        lay_flat: Some(false),
        quantity: 0,
        priority: 0,
        due: None,
        filler: false,
        set: None,
        ..part.clone()
    }
}
