//! A job as the search sees it. Nothing here changes during a search.
//!
//! Parts that the search cannot tell apart are one kind, and share their poses.

mod edge;
mod instance;
mod leftovers;
mod sets;
mod stand_in;

pub(crate) use instance::{CageContents, Instance};

use crate::geometry::{Mat3, Mesh, Transform, Vec3};
use crate::model::{
    HeatCaps, Job, Load, Mode, Objective, OrientationRule, PackError, Part, Placement, Reason,
    Removal, SectionProfile, Shares, limits,
};
use crate::run::Shared;
use crate::shapes::PoseCache;
use crate::tuning::Tuning;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sets::Sets;
use std::sync::{Arc, Mutex, PoisonError};

/// A rotation whose fullest layer is within this factor of the best one's is as good.
const NEARLY_AS_COOL: f64 = 1.05;
/// A part and its gap that are thinner than this share of its diagonal are a bare surface.
const THINNEST: f64 = 1e-4;

pub(crate) struct Kind {
    pub mesh: Arc<Mesh>,
    /// The first part of this kind.
    pub part: usize,
    /// From the mesh's axes to the build's.
    pub rotations: Vec<Mat3>,
    /// The share of the gap that this kind keeps around itself.
    pub clearance: f64,
    /// Copies that the search has to place.
    pub copies: usize,
    /// Of the bounding box in the first orientation, with the clearance.
    pub extent: Vec3,
    /// Why an empty build does not take it, if it does not.
    pub misfit: Option<Reason>,
}

impl Kind {
    pub fn is_in_use(&self) -> bool {
        self.copies > 0 && self.misfit.is_none()
    }
}

/// A kind, and the direction in its mesh that points up.
type Stance = (usize, [u64; 3]);

pub(crate) struct Problem<'a> {
    /// The instance's, or the same with further pins.
    pub job: &'a Job,
    pub instance: &'a Instance,
    pub poses: &'a PoseCache,
    pub tuning: &'a Tuning,
    pub objective: Objective,
    pub caps: HeatCaps,
    pub sets: Sets,
    pub kinds: Vec<Kind>,
    pub kind_of: Vec<usize>,
    /// For each part, the copies that are not pinned.
    pub loose: Vec<usize>,
    /// Half the most usual gap.
    pub clearance: f64,
    pub slack: f64,
    pub tolerance: f64,
    /// For each build with pins, the order in which they come apart.
    pub pinned_removal: Vec<Vec<Removal>>,
    /// No single build of all that fits can reach less far along the open axis.
    pub least_reach: f64,
    sections: Mutex<FxHashMap<Stance, Arc<SectionProfile>>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        instance: &'a Instance,
        tuning: &'a Tuning,
        shared: &'a Shared,
    ) -> Result<Self, PackError> {
        let job = &instance.job;
        let removal_of = |pins| match job.must_come_apart() {
            true => shared.pins.removal_of(pins),
            false => Vec::new(),
        };
        let pinned_removal = job.pinned_builds().map(removal_of).collect();
        Self::of_job(job, instance, tuning, &shared.poses, pinned_removal)
    }

    /// The same problem for a `job` that differs only by further pins.
    pub fn with_pins(
        &self,
        job: &'a Job,
        pinned_removal: Vec<Vec<Removal>>,
    ) -> Result<Self, PackError> {
        Self::of_job(job, self.instance, self.tuning, self.poses, pinned_removal)
    }

    fn of_job(
        job: &'a Job,
        instance: &'a Instance,
        tuning: &'a Tuning,
        poses: &'a PoseCache,
        pinned_removal: Vec<Vec<Removal>>,
    ) -> Result<Self, PackError> {
        let counts = job.parts.iter().zip(job.pinned_counts());
        let loose: Vec<usize> = counts.map(|(part, pinned)| part.quantity - pinned).collect();
        let has_shares = instance.shares.iter().any(|shares| *shares != Shares::default());
        let diagonal = job.smallest_diagonal();
        let mut problem = Self {
            job,
            instance,
            poses,
            tuning,
            objective: Objective::with_bands(job, &instance.bands),
            caps: HeatCaps { has_shares, ..HeatCaps::of(job) },
            kinds: Vec::new(),
            kind_of: Vec::new(),
            sets: Sets::new(job, &loose),
            loose,
            clearance: usual_gap(job) / 2.,
            slack: limits::slack(diagonal),
            tolerance: limits::tolerance(diagonal),
            pinned_removal,
            least_reach: 0.,
            sections: Mutex::default(),
        };
        problem.find_kinds()?;
        let cool: Vec<_> =
            problem.kinds.par_iter().map(|kind| problem.cool_rotations(kind)).collect();
        for (kind, rotations) in problem.kinds.iter_mut().zip(cool) {
            kind.rotations = rotations;
        }
        let misfits: Vec<_> = problem.kinds.par_iter().map(|kind| problem.misfit(kind)).collect();
        for (kind, misfit) in problem.kinds.iter_mut().zip(misfits) {
            kind.misfit = misfit?;
        }
        problem.least_reach = problem.find_least_reach();
        Ok(problem)
    }

    fn find_kinds(&mut self) -> Result<(), PackError> {
        let job = self.job;
        let candidates = |part| OrientationRule::of(job, part).candidates();
        let all_rotations: Vec<_> = job.parts.par_iter().map(candidates).collect();
        let mut lookalikes: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        for (index, (part, rotations)) in job.parts.iter().zip(all_rotations).enumerate() {
            let rotations = rotations?;
            let clearance = self.clearance_of(part);
            let extent =
                part.mesh.bounds_at(&Transform::turned(rotations[0])).extent() + 2. * clearance;
            let mesh = part.mesh.clone();
            let new =
                Kind { mesh, part: index, rotations, clearance, copies: 0, extent, misfit: None };
            let known = lookalikes.entry(part.mesh.area().to_bits()).or_default();
            let same = known.iter().copied().find(|&kind| self.are_alike(&self.kinds[kind], &new));
            let kind = same.unwrap_or_else(|| {
                known.push(self.kinds.len());
                self.kinds.push(new);
                self.kinds.len() - 1
            });
            self.kinds[kind].copies += self.loose[index];
            self.kind_of.push(kind);
        }
        Ok(())
    }

    fn are_alike(&self, a: &Kind, b: &Kind) -> bool {
        // Equal stand-ins may melt different amounts.
        let is_laden = self.instance.is_replaced(a.part) || self.instance.is_replaced(b.part);
        a.clearance == b.clearance
            && self.instance.shares[a.part] == self.instance.shares[b.part]
            && a.rotations.len() == b.rotations.len()
            && b.rotations.iter().all(|rotation| a.rotations.contains(rotation))
            && (Arc::ptr_eq(&a.mesh, &b.mesh) || a.mesh == b.mesh)
            && !(is_laden && self.caps.are_set())
            && (self.job.parts[a.part].filler == self.job.parts[b.part].filler
                || !self.caps.are_set())
    }

    /// Without the rotations in which the part alone makes an even load impossible. If all that fit
    /// do, those that come closest stay.
    fn cool_rotations(&self, kind: &Kind) -> Vec<Mat3> {
        let mut rotations = kind.rotations.clone();
        let Some(even_area) = self.caps.even_area.filter(|_| kind.copies > 0) else {
            return rotations;
        };
        let peak = |rotation: &Mat3| self.peak_area(kind.part, rotation);
        if rotations.iter().any(|rotation| peak(rotation) > even_area)
            && let Some(least) = self.seats(kind).map(|seat| peak(&seat.rotation)).reduce(f64::min)
        {
            rotations.retain(|rotation| peak(rotation) <= even_area.max(least * NEARLY_AS_COOL));
        }
        rotations
    }

    fn misfit(&self, kind: &Kind) -> Result<Option<Reason>, PackError> {
        if kind.copies == 0 || self.seats(kind).next().is_some() {
            return Ok(None);
        }
        let container = self.job.empty_container();
        let fits =
            |rotation: &&Mat3| container.seat(&kind.mesh, **rotation, 0., self.tolerance).is_some();
        let fitting: Vec<&Mat3> = kind.rotations.iter().filter(fits).collect();
        let part = &self.job.parts[kind.part];
        let peaks = fitting.iter().map(|rotation| self.peak_area(kind.part, rotation));
        let Some(least) = peaks.reduce(f64::min) else { return Ok(Some(Reason::TooLarge)) };
        if self.instance.shares[kind.part].iter().any(|share| *share > 1.) {
            return Ok(Some(Reason::OverPlateCap));
        }
        match self.job.machine.max_layer_area {
            Some(cap) if least > cap && !part.filler => Err(PackError::Conflict(format!(
                "{} alone melts {least:.1} mm² in one layer, even in its best orientation, \
                 and the cap is {cap} mm²; raise the cap or allow more rotations",
                part.name
            ))),
            _ => Ok(Some(Reason::OverDensityCap)),
        }
    }

    fn peak_area(&self, part: usize, rotation: &Mat3) -> f64 {
        let load = self.load(&Placement::new(part, Transform::turned(*rotation)));
        load.sections.map_or(0., |sections| sections.peak())
    }

    /// For each rotation that has one, a place that keeps every rule in an empty build.
    pub fn seats(&self, kind: &Kind) -> impl Iterator<Item = Transform> {
        let container = self.job.empty_container();
        let least_top = self.caps.least_height(self.volume_of(kind.part)) * (1. + 1e-9);
        let is_cool = |rotation: &&Mat3| {
            self.caps.layer_area.is_none_or(|cap| self.peak_area(kind.part, rotation) <= cap)
        };
        let is_within_caps = self.instance.shares[kind.part].iter().all(|share| *share <= 1.);
        let rotations = kind.rotations.iter().filter(move |_| is_within_caps).filter(is_cool);
        rotations.filter_map(move |rotation| {
            container.seat(&kind.mesh, *rotation, least_top, self.tolerance)
        })
    }

    fn find_least_reach(&self) -> f64 {
        let job = self.job;
        let pinned = job.reach_of(job.container(0).pins);
        let fitting =
            (0..job.parts.len()).filter(|&part| self.is_wanted(part) && self.can_fit(part));
        let mut tallest = 0_f64;
        let mut material: f64 =
            job.container(0).pins.iter().map(|pin| self.matter_of(pin.part)).sum();
        for part in fitting {
            tallest = tallest.max(job.least_extent(&job.parts[part]));
            material += self.matter_of(part) * self.loose[part] as f64;
        }
        pinned.max(job.least_reach(tallest, material))
    }

    pub fn kind(&self, part: usize) -> &Kind {
        &self.kinds[self.kind_of[part]]
    }

    /// The kinds that will be voxelized.
    pub fn kinds_in_use(&self) -> impl Iterator<Item = &Kind> + Clone {
        self.kinds.iter().filter(|kind| kind.is_in_use())
    }

    pub fn can_fit(&self, part: usize) -> bool {
        self.kind(part).misfit.is_none()
    }

    /// Whether a lattice of it has a pitch. Any number of bare surfaces lie in one place where they
    /// keep no gap.
    pub fn has_a_pitch(&self, part: usize) -> bool {
        let part = &self.job.parts[part];
        let thickness = 2. * part.mesh.volume() / part.mesh.area() + self.job.gap_of(part);
        self.job.mode().is_flat() && part.mesh.volume() > 0.
            || thickness > THINNEST * part.mesh.bounds().extent().length()
    }

    /// Whether it has copies that must be placed or left over.
    pub fn is_wanted(&self, part: usize) -> bool {
        self.loose[part] > 0 && !self.job.parts[part].filler
    }

    /// Whether it matters which copies go into which build.
    pub fn has_assignment_rules(&self) -> bool {
        self.objective.has_classes() || !self.sets.is_empty()
    }

    /// Whether a build keeps the cap on density as a whole. One whose pins are too dense needs a
    /// higher copy for that.
    pub fn is_loose_enough(&self, copies: &[Placement]) -> bool {
        let volume = || copies.iter().map(|copy| self.volume_of(copy.part)).sum();
        self.caps.volume_rate.is_none()
            || self.caps.least_height(volume()) <= self.job.reach_of(copies) * (1. + 1e-7)
    }

    /// Whether copies, of which the first are `pinned`, keep both caps at every height.
    pub fn keeps_caps(&self, copies: &[Placement], pinned: usize) -> bool {
        let loads = || copies.iter().map(|copy| self.load(copy)).collect::<Vec<_>>();
        !self.caps.are_set() || self.caps.are_kept(&loads(), pinned)
    }

    /// Keeps as many of the first copies as the caps allow beside the pins.
    pub fn cut_to_caps(&self, pins: &[Placement], copies: &mut Vec<Placement>) {
        if !self.caps.are_set() {
            return;
        }
        let loads: Vec<Load> = pins.iter().chain(&*copies).map(|copy| self.load(copy)).collect();
        let is_cool = |count: usize| self.caps.are_kept(&loads[..pins.len() + count], pins.len());
        if !is_cool(copies.len()) {
            let counts: Vec<usize> = (1..copies.len()).collect();
            copies.truncate(counts.partition_point(|&count| is_cool(count)));
        }
    }

    pub fn passes_roof(&self, copy: &Placement) -> bool {
        let play = limits::wall_tolerance(&self.job.parts[copy.part].mesh, self.tolerance);
        self.job.bounds_of(copy).max[self.job.mode().open_axis()]
            > self.job.empty_container().roof() + play
    }

    /// Whether a copy must stay in its build while room is made there for copies of the class of
    /// urgency `waiting`. A set moves only as a whole, and no copy gives way to a less urgent one.
    pub fn must_stay(&self, part: usize, waiting: Option<usize>) -> bool {
        self.sets.of(part).is_some() || Some(self.objective.class_of(part)) < waiting
    }

    /// Every part keeps half of the usual gap, and one with a larger gap keeps the rest as well.
    /// That is exact except between two such parts, which end up further apart than they must.
    pub fn clearance_of(&self, part: &Part) -> f64 {
        self.clearance.max(self.job.gap_of(part) - self.clearance)
    }

    pub fn volume_of(&self, part: usize) -> f64 {
        self.instance.meshes_of(part).map(|(mesh, _)| mesh.volume()).sum()
    }

    fn matter_of(&self, part: usize) -> f64 {
        match self.job.mode() {
            Mode::Sheet => self.job.parts[part].matter(Mode::Sheet),
            _ => self.volume_of(part),
        }
    }

    /// What a copy melts. For a cage, that includes what it holds.
    pub fn load(&self, copy: &Placement) -> Load {
        let bounds = self.job.bounds_of(copy);
        let sections =
            self.caps.limit_layers().then(|| self.sections(copy.part, copy.transform.rotation));
        Load {
            bottom: bounds.min[2],
            top: bounds.max[2],
            volume: self.volume_of(copy.part),
            shares: self.instance.shares[copy.part],
            sections,
        }
    }

    fn sections(&self, part: usize, rotation: Mat3) -> Arc<SectionProfile> {
        let known = || self.sections.lock().unwrap_or_else(PoisonError::into_inner);
        let up = rotation.row(2) + 0.;
        let stance = (self.kind_of[part], up.to_array().map(f64::to_bits));
        if let Some(sections) = known().get(&stance) {
            return sections.clone();
        }
        // From `up` alone, so that the answer does not depend on which rotation asked first.
        let (x, y) = up.normalize().any_orthonormal_pair();
        let pose = Transform::turned(Mat3::from_cols(x, y, up).transpose());
        let bounds = self.kind(part).mesh.bounds_at(&pose);
        let faces = self.instance.meshes_of(part).flat_map(|(mesh, at)| {
            let at = at.then(&pose);
            mesh.boundary().map(move |(face, weight)| (at.face(face), weight))
        });
        let sections = Arc::new(SectionProfile::new(faces, bounds.min[2], bounds.max[2]));
        known().entry(stance).or_insert(sections).clone()
    }
}

/// The gap that most of the parts' area has.
fn usual_gap(job: &Job) -> f64 {
    let share = |part: &Part| (job.gap_of(part), part.mesh.area() * part.quantity as f64);
    let mut shares: Vec<(f64, f64)> = job.parts.iter().map(share).collect();
    shares.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = shares.iter().map(|(_, area)| area).sum::<f64>() / 2.;
    for (gap, area) in shares {
        rest -= area;
        if rest <= 0. {
            return gap;
        }
    }
    job.gap
}
