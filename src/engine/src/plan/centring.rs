//! A search fills a plate from its left edge. One that is not full is then gathered in the middle,
//! where the bed is flattest and warmest, and the head's paths are short.

use crate::geometry::{Bounds, Rotations, Transform, Vec2};
use crate::model::{
    Build, Job, Machine, Mode, OrientationRule, Packing, Part, Placement, Volume, WarningKind,
    Watch,
};
use crate::problem::{CageContents, Instance};
use crate::run::Run;
use crate::search::solve;
use std::collections::BTreeMap;

/// The places along each axis that are tried where a zone is in the middle.
const PLACES: u32 = 40;

/// `None` if no plate changes.
pub(super) fn centred(searched: &Packing, run: &Run) -> Option<Packing> {
    let Packing { job, builds, .. } = searched;
    if job.mode() != Mode::Plate || !job.machine.volume.base_area().is_finite() {
        return None;
    }
    let mut packing = searched.clone();
    let pinned = job.pinned_builds().count();
    for (index, build) in packing.builds.iter_mut().enumerate().skip(pinned) {
        let plate = Plate::new(job, build);
        let is_among_the_last = builds.len() - index <= run.options.tuning.plan.most_repacked;
        let may_repack = is_among_the_last && run.watch.keep_going() && !run.is_late();
        let mut layouts = if may_repack { plate.in_strips(run) } else { Vec::new() };
        layouts.insert(0, build.placements.clone());
        layouts.sort_by_cached_key(|copies| {
            plate.bounds(copies).extent().truncate().length().to_bits()
        });
        if let Some(centred) = layouts.iter().find_map(|copies| plate.centred(copies)) {
            build.placements = centred;
        }
        let in_order = build.print_order(job).into_iter().map(|it| build.placements[it].clone());
        build.placements = in_order.collect();
    }
    (packing.builds != *builds).then_some(packing)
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
        let alone = whole.with_only(parts.values().cloned().collect()).for_the_search();
        let area = |part: &Part| {
            let size = part.start_extent().truncate() + alone.gap_of(part);
            size.element_product() * part.quantity as f64
        };
        let area = alone.parts.iter().map(area).sum();
        Self { whole, alone, parts: parts.into_keys().collect(), area }
    }

    fn bounds(&self, copies: &[Placement]) -> Bounds {
        let boxes = copies.iter().map(|copy| self.whole.bounds_of(copy));
        Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]))
    }

    /// The copies, packed again into heaps that are about square.
    fn in_strips(&self, run: &Run) -> Vec<Vec<Placement>> {
        let room = self.alone.room().extent();
        let is_alone = matches!(&self.alone.parts[..], [only] if only.quantity == 1);
        // A list of rotations may tip a part over, and so change the plate's height and time.
        let may_tip = |part: &Part| {
            matches!(OrientationRule::of(&self.alone, part).stated(), Some(Rotations::Listed(_)))
        };
        if is_alone || self.alone.parts.iter().any(may_tip) {
            return Vec::new();
        }
        let narrowest = |part: &Part| part.start_extent().truncate().min_element();
        let least = self.alone.parts.iter().map(narrowest).fold(0., f64::max);
        let tuning = &run.options.tuning.plan;
        let mut widths = [1., tuning.wider_strip]
            .map(|sides| (sides * self.area.sqrt()).max(least + 0.01))
            .to_vec();
        widths.dedup();
        widths.retain(|width| *width < tuning.nearly_the_bed * room.y);
        let greedy = run.options.for_side_job();
        let in_strip = |width: f64| {
            let mut job = self.alone.with_only(self.alone.parts.clone());
            job.machine = Machine::new(Volume::cuboid(room.x, width, room.z), Mode::Plate);
            job.max_builds = Some(1);
            let found =
                solve(&Instance::new(job, &CageContents::default()), None, run.trial(&greedy));
            let not_gathered =
                |error| format!("a plate is moved to the middle as it lies: {error}");
            let found =
                found.map_err(|it| run.warn(WarningKind::FailedCheck.warning(not_gathered(it))));
            let Packing { builds, unplaced, .. } = found.ok()?.packing;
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
    let as_laid = job.lays_flat(part).then(|| Transform::turned(copy.transform.rotation));
    Part {
        start: as_laid.or(part.start),
        lay_flat: Some(false),
        quantity: 0,
        priority: 0,
        due: None,
        filler: false,
        set: None,
        ..part.clone()
    }
}
