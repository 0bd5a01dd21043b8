//! Makes a lattice keep the gap on the real surfaces, and fit its room if it can.
//!
//! The members' offsets and the periods are the unknowns of a linear program. Its constraints are
//! the walls, and the planes between each pair of neighbours.

use super::lattice::{Lattice, Site};
use super::simplex::{self, Constraint};
use crate::contact::body::Body;
use crate::contact::parting::Parting;
use crate::contact::planes::{SeparatingPlanes, StepLimits};
use crate::geometry::Vec3;
use crate::tuning::PatternTuning;
use rayon::prelude::*;

/// The unknowns after the vectors, by their index: how far the gap is missed, how far the wall is
/// passed along each axis, and the offset of the last copy along each.
const SHORTFALL: usize = 0;
const OVERFLOW: usize = 1;
const LAST_OFFSET: usize = 4;
const EXTRAS: usize = 7;

pub(super) struct Fitting<'a> {
    /// For each member, with its box's low corner at the origin.
    pub bodies: Vec<Body>,
    /// The copies that should fit.
    pub sites: &'a [Site],
    pub play: Vec3,
    pub gap: f64,
    pub open_axis: usize,
    /// How far the lattice may be off at the start, and at the end.
    pub blur: f64,
    pub slack: f64,
    pub tuning: &'a PatternTuning,
}

/// A member, and another copy near it.
struct Neighbours {
    own: Site,
    other: Site,
    planes: SeparatingPlanes,
}

impl Fitting<'_> {
    /// `None` if no lattice nearby keeps the gap. It holds for the steps that `sites` span.
    pub fn fitted(&self, mut lattice: Lattice, work: &mut u64) -> Option<Lattice> {
        let mut stride = self.blur;
        let mut cost = f64::INFINITY;
        let mut valid = None;
        for step in 0..=self.tuning.fitting_steps {
            let neighbours = self.neighbours(&lattice, stride, work);
            let planes = neighbours.iter().flat_map(|pair| &pair.planes.planes);
            let shortfall = planes.map(|plane| self.gap - plane.clearance).fold(0., f64::max);
            if shortfall <= 4. * self.slack {
                valid = Some(lattice.clone());
            }
            if step == self.tuning.fitting_steps {
                break;
            }
            let new_cost = self.improve(&mut lattice, &neighbours, stride, work)?;
            if cost - new_cost < 0.02 * self.blur && shortfall <= 4. * self.slack {
                break;
            }
            cost = new_cost;
            stride *= self.tuning.stride_kept;
        }
        valid
    }

    fn neighbours(&self, lattice: &Lattice, stride: f64, work: &mut u64) -> Vec<Neighbours> {
        let limits = StepLimits { travel: 2. * stride, cushion: stride * 0.01 };
        let is_flat = lattice.periods.len() < 3;
        let parting = if is_flat { Parting::Level } else { Parting::Any };
        let with_planes = |(own, other): (Site, Site)| {
            let mut bodies = [own, other].map(|site| self.bodies[site.member].clone());
            bodies[1].shift(lattice.offset(&other) - lattice.offset(&own));
            let mut planes = SeparatingPlanes::new([0, 1], parting, self.gap);
            let work = planes.renew(&bodies, limits);
            (Neighbours { own, other, planes }, work)
        };
        let pairs = self.near_pairs(lattice, self.gap + limits.travel);
        let (neighbours, works): (Vec<_>, Vec<u64>) =
            pairs.into_par_iter().map(with_planes).unzip();
        *work += works.iter().sum::<u64>();
        neighbours
    }

    /// Each pair whose boxes are within `distance`, once.
    fn near_pairs(&self, lattice: &Lattice, distance: f64) -> Vec<(Site, Site)> {
        let mut span = self.bodies[0].bounds.extent() + distance;
        if lattice.periods.len() < 3 {
            span.z = 0.;
        }
        let spanned = [0, 1, 2].map(|level| {
            let steps = self.sites.iter().map(|site| site.steps[level]);
            steps.clone().max().unwrap_or(0) - steps.min().unwrap_or(0)
        });
        let mut pairs = Vec::new();
        for member in 0..lattice.members.len() {
            let mut around = lattice.clone();
            let shift = span - lattice.members[member].offset;
            around.members.iter_mut().for_each(|it| it.offset += shift);
            let own = Site { member, steps: [0; 3] };
            let is_wanted = |other: &Site| {
                (other.member, other.steps) > (member, own.steps)
                    && other.steps.iter().zip(spanned).all(|(steps, most)| steps.abs() <= most)
            };
            let others = around.sites(2. * span, 0.).into_iter().filter(is_wanted);
            pairs.extend(others.map(|other| (own, other)));
        }
        pairs
    }

    /// Changes each offset and period by at most `stride` along each axis. Gives the cost.
    fn improve(
        &self,
        lattice: &mut Lattice,
        neighbours: &[Neighbours],
        stride: f64,
        work: &mut u64,
    ) -> Option<f64> {
        let extras = 3 * (lattice.members.len() + lattice.periods.len());
        let mut constraints = self.wall_constraints(lattice, stride, extras);
        for Neighbours { own, other, planes } in neighbours {
            for plane in &planes.planes {
                let mut weights = vec![0.; extras + EXTRAS];
                add_site(&mut weights, lattice, other, plane.normal);
                add_site(&mut weights, lattice, own, -plane.normal);
                weights[extras + SHORTFALL] = 1.;
                constraints.push(Constraint { weights, least: self.gap - plane.clearance });
            }
        }
        // Costs that all differ keep the simplex method from cycling.
        let mut costs: Vec<f64> =
            (0..extras + EXTRAS).map(|it| 1e-6 * ((it * it) % 37 + 1) as f64).collect();
        costs[extras + SHORTFALL] = self.tuning.shortfall_cost;
        costs[extras + OVERFLOW..][..3].fill(self.tuning.overflow_cost);
        costs[extras + LAST_OFFSET..][..3].fill(self.tuning.height_cost / 20.);
        costs[extras + LAST_OFFSET + self.open_axis] = self.tuning.height_cost;
        let levels = lattice.periods.len();
        let is_free = |index: usize| match (index / 3).checked_sub(lattice.members.len()) {
            Some(level) => lattice.axes[..=level].contains(&(index % 3)),
            None => index % 3 < levels,
        };
        let range = |index: usize| if is_free(index) { [-stride, stride] } else { [0.; 2] };
        let ranges: Vec<[f64; 2]> = (0..extras).map(range).chain([[0., 1e12]; EXTRAS]).collect();
        let solution = simplex::minimise(&costs, &ranges, constraints, self.slack / 8., work)?;
        let offsets = lattice.members.iter_mut().map(|member| &mut member.offset);
        for (vector, change) in offsets.chain(&mut lattice.periods).zip(solution.chunks(3)) {
            *vector += Vec3::from_slice(change);
        }
        Some(simplex::dot(&costs[extras..], &solution[extras..]))
    }

    /// Keeps within the walls each copy that a step could make the outermost.
    fn wall_constraints(&self, lattice: &Lattice, stride: f64, extras: usize) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        let ends = outermost(self.sites);
        for axis in 0..lattice.periods.len() {
            for site in &ends {
                let at = lattice.offset(site)[axis];
                let mut add = |sign: f64, extra: Option<usize>, least: f64| {
                    let mut weights = vec![0.; extras + EXTRAS];
                    add_site(&mut weights, lattice, site, Vec3::AXES[axis] * sign);
                    extra.iter().for_each(|extra| weights[extras + extra + axis] = 1.);
                    constraints.push(Constraint { weights, least });
                };
                add(1., None, -at.max(-stride / 2.));
                add(-1., Some(OVERFLOW), at - self.play[axis]);
                add(-1., Some(LAST_OFFSET), at);
            }
        }
        constraints
    }
}

/// Leaves out the sites that lie midway between two others.
fn outermost(sites: &[Site]) -> Vec<Site> {
    let known: rustc_hash::FxHashSet<_> = sites.iter().map(|it| (it.member, it.steps)).collect();
    let is_between = |site: &Site, way: i32| {
        let step = [way % 3 - 1, way / 3 % 3 - 1, way / 9 - 1];
        let next = |sign: i32| [0, 1, 2].map(|level| site.steps[level] + sign * step[level]);
        known.contains(&(site.member, next(1))) && known.contains(&(site.member, next(-1)))
    };
    sites.iter().copied().filter(|site| !(0..13).rev().any(|way| is_between(site, way))).collect()
}

/// Adds how far the site moves along `normal` for each unknown.
fn add_site(weights: &mut [f64], lattice: &Lattice, site: &Site, normal: Vec3) {
    let periods =
        (0..lattice.periods.len()).map(|level| (lattice.members.len() + level, site.steps[level]));
    for (vector, times) in periods.chain([(site.member, 1)]) {
        for axis in 0..3 {
            weights[3 * vector + axis] += normal[axis] * f64::from(times);
        }
    }
}
