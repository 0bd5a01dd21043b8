//! The one definition of "better": less left over by priority and date, urgent parts in earlier
//! builds, fewer builds, and then less height. Among plates of equal height, the last should be the
//! emptiest. Where a job asks to fill a build, more copies come first.

use super::{Build, Date, Job, Mode, Packing, Part, Unplaced};
use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

/// Rounding alone is no gain.
const ROUNDING: f64 = 1e-9;

pub(crate) struct Objective {
    /// For each part, its class of urgency. 0 is the most urgent.
    classes: Vec<usize>,
    class_count: usize,
    /// For each part, what it costs to leave a copy over.
    worths: Vec<f64>,
    is_flat: bool,
}

/// Lower is better, field by field.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// For each class, the worth of what is left over.
    left_over: Vec<f64>,
    /// For each class but the least urgent, the last build that holds some of it.
    finished_in: Vec<usize>,
    pub builds: usize,
    /// The sum of the plates' heights, which a search leaves at zero until it groups the parts by height.
    plate_heights: f64,
    /// All builds' heights in a stack; the last one's length otherwise.
    pub reach: f64,
}

impl Objective {
    pub fn new(job: &Job) -> Self {
        Self::with_bands(job, &vec![0; job.parts.len()])
    }

    /// Among parts that are equally urgent, those of a lower band go into earlier builds.
    pub fn with_bands(job: &Job, bands: &[usize]) -> Self {
        let urgencies = urgencies(job, bands);
        let wanted = job.parts.iter().zip(&urgencies).filter(|(part, _)| !part.filler);
        let mut distinct: Vec<_> = wanted.map(|(_, urgency)| *urgency).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let last = distinct.len().saturating_sub(1);
        let class = |(part, urgency): (&Part, _)| {
            if part.filler { last } else { distinct.partition_point(|other| other < urgency) }
        };
        Self {
            classes: job.parts.iter().zip(&urgencies).map(class).collect(),
            class_count: last + 1,
            worths: job.parts.iter().map(|part| worth(job, part)).collect(),
            is_flat: job.mode().is_flat(),
        }
    }

    /// 0 is the most urgent.
    pub fn class_of(&self, part: usize) -> usize {
        self.classes[part]
    }

    /// About the room that a copy takes: a volume in a stack, and an area otherwise.
    pub fn worth(&self, part: usize) -> f64 {
        self.worths[part]
    }

    pub fn has_classes(&self) -> bool {
        self.class_count > 1
    }

    /// For each class, the worth of these copies. Equal copies give equal sums in any order.
    pub fn worth_by_class(&self, parts: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let mut counts: BTreeMap<usize, f64> = BTreeMap::new();
        parts.into_iter().for_each(|part| *counts.entry(part).or_default() += 1.);
        let mut sums = vec![0.; self.class_count];
        for (part, count) in counts {
            sums[self.classes[part]] += self.worths[part] * count;
        }
        sums
    }

    /// Each build is the parts of its copies, and how far it reaches along the open axis.
    pub fn score(
        &self,
        builds: impl Iterator<Item = (impl Iterator<Item = usize>, f64)>,
        left_over: impl IntoIterator<Item = usize>,
    ) -> Score {
        let mut score = Score {
            left_over: self.worth_by_class(left_over),
            finished_in: vec![0; self.class_count],
            builds: 0,
            plate_heights: 0.,
            reach: 0.,
        };
        for (parts, reach) in builds {
            parts.for_each(|part| score.finished_in[self.classes[part]] = score.builds);
            score.builds += 1;
            score.reach = if self.is_flat { reach } else { score.reach + reach };
        }
        score.finished_in.pop();
        score
    }
}

impl Job {
    /// Whether it asks for a full build. An order of fillers alone does too, up to their quantities.
    pub(crate) fn asks_to_fill(&self) -> bool {
        let has_only_fillers = self.pinned_builds().next().is_none()
            && self.parts.iter().all(|part| part.filler || part.quantity == 0);
        self.fill || has_only_fillers
    }

    /// Whether `packing` is a better answer to this job than `other`.
    pub(crate) fn prefers(&self, packing: &Packing, other: &Packing) -> bool {
        if self.asks_to_fill() {
            fullness(packing) > fullness(other)
        } else {
            score_of(packing).beats(&score_of(other))
        }
    }
}

/// Higher is better, field by field.
fn fullness(packing: &Packing) -> (bool, usize, usize, f64) {
    let wanted = packing.copies().filter(|copy| !packing.job.parts[copy.part].filler);
    let height = packing.builds.first().map_or(0., |build| build.height(&packing.job));
    (packing.unplaced.is_empty(), wanted.count(), packing.copies().count(), -height)
}

fn score_of(Packing { job, builds, unplaced, .. }: &Packing) -> Score {
    let summaries = builds.iter().map(|Build { placements }| {
        (placements.iter().map(|copy| copy.part), job.reach_of(placements))
    });
    let left_over = unplaced.iter().flat_map(Unplaced::parts);
    Objective::new(job).score(summaries, left_over).with_heights(job, builds)
}

impl Unplaced {
    /// The part, once for each copy.
    pub(crate) fn parts(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::repeat_n(self.part, self.quantity)
    }
}

/// The less is the more urgent, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Urgency {
    /// A set with a pinned copy can be neither put off nor left over.
    can_wait: bool,
    priority: Reverse<i32>,
    has_no_date: bool,
    due: Option<Date>,
    band: usize,
}

/// A set is as urgent as its most urgent part.
fn urgencies(job: &Job, bands: &[usize]) -> Vec<Urgency> {
    let urgency = |(part, &band): (&Part, &usize)| Urgency {
        can_wait: true,
        priority: Reverse(part.priority),
        has_no_date: part.due.is_none(),
        due: part.due,
        band,
    };
    let own: Vec<Urgency> = job.parts.iter().zip(bands).map(urgency).collect();
    let mut of_sets: BTreeMap<&str, Urgency> = BTreeMap::new();
    for ((part, pinned), &own) in job.parts.iter().zip(job.pinned_counts()).zip(&own) {
        if let Some(set) = &part.set {
            let known = of_sets.entry(set).or_insert(own);
            let can_wait = known.can_wait && pinned == 0;
            *known = Urgency { can_wait, ..own.min(Urgency { can_wait: true, ..*known }) };
        }
    }
    let of_part = |(part, own): (&Part, _)| part.set.as_deref().map_or(own, |set| of_sets[set]);
    job.parts.iter().zip(own).map(of_part).collect()
}

/// The room that a copy takes: between its own with its gap, and its bounding box's.
fn worth(job: &Job, part: &Part) -> f64 {
    let gap = job.gap_of(part);
    let extent = part.mesh.bounds_at(&part.frame).extent();
    let size = extent + gap.max(extent.max_element() * 1e-3);
    let own = part.mesh.volume() + part.mesh.area() * gap / 2.;
    let fullness = (own / size.element_product()).clamp(1e-3, 1.);
    let boxed = if job.mode().is_flat() { size.x * size.y } else { size.element_product() };
    boxed * fullness.sqrt()
}

impl Score {
    pub fn with_heights(self, job: &Job, builds: &[Build]) -> Self {
        let plates = builds.iter().filter(|_| job.mode() == Mode::Plate);
        // To a thousandth, so that rounding does not decide.
        Self { plate_heights: plates.map(|plate| (plate.height(job) * 1e3).round()).sum(), ..self }
    }

    pub fn beats(&self, other: &Self) -> bool {
        *self < other.with_reach_times(1. - ROUNDING)
    }

    /// Whether it is better in more than its reach.
    pub fn outranks(&self, other: &Self) -> bool {
        self.with_reach_times(0.) < other.with_reach_times(0.)
    }

    pub fn with_reach_times(&self, factor: f64) -> Self {
        Self { reach: self.reach * factor, ..self.clone() }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}
