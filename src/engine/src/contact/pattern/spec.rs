//! How a lattice is put together: a copy or a pair is repeated into a row, the row into a layer and
//! the layer into the whole. At each level, every other one may be flipped and shifted. Each is
//! pushed along its axis until it rests on those before it, so every spec keeps the gap.

use super::lattice::{Lattice, Member, steps_within};
use super::relief::across;
use super::stance::{Flip, Stance, signs};
use crate::geometry::Vec3;
use crate::random::below;
use crate::tuning::PatternTuning;
use fastrand::Rng;

/// Shifts, as shares of a period, that patterns often have.
const USUAL_SHIFTS: [f64; 6] = [0., 0., 0.5, 0.5, 1. / 3., 0.25];

/// A second copy of all that there is so far.
#[derive(Clone, Copy, PartialEq)]
struct Twin {
    flip: Flip,
    /// For each axis, as a share of the period along it, or else of the part's length.
    shift: Vec3,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Level {
    twin: Option<Twin>,
    /// Along the earlier levels' axes, as shares of their periods.
    shear: Vec3,
    /// A period that is longer than it must be lets the next level sink in further. It grows by
    /// this share, and then `to_walls` until whole or half steps span the room.
    stretch: f64,
    to_walls: bool,
}

/// The choices that give one lattice in any room. The search changes these, not the lattice.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LatticeSpec {
    pub stance: usize,
    axes: [usize; 3],
    levels: [Level; 3],
    /// The axis along which the first level's twin is pushed against its partner.
    pair_axis: usize,
    /// Where the lattice starts, as shares of its periods.
    anchor: Vec3,
}

impl LatticeSpec {
    /// With `levels` of 2 or 3.
    pub fn random(stance: usize, levels: usize, random: &mut Rng) -> Self {
        let mut axes = [0, 1, 2];
        crate::random::shuffle(&mut axes[..levels], random);
        let pair_axis = below(levels, random);
        let mut spec =
            Self { stance, axes, levels: Default::default(), pair_axis, anchor: Vec3::ZERO };
        for level in &mut spec.levels[..levels] {
            level.shear = Vec3::from([(); 3].map(|()| any_shift(random)));
            level.to_walls = random.bool();
            level.stretch = if random.u8(..3) == 0 { 0.6 * random.f64() } else { 0. };
        }
        if random.u8(..3) > 0 {
            spec.levels[below(levels, random)].twin = Some(Twin::random(random));
        }
        spec
    }

    /// The same with one random change, and at times with more.
    pub fn changed(
        mut self,
        stances: usize,
        levels: usize,
        tuning: &PatternTuning,
        random: &mut Rng,
    ) -> Self {
        let axis = below(levels, random);
        let twins = self.levels.iter().filter(|level| level.twin.is_some()).count();
        let twinned = self.levels.iter().rposition(|level| level.twin.is_some());
        let kind = random.u8(..20);
        let level = match twinned {
            Some(twinned) if kind < 6 && random.bool() => twinned,
            _ => below(levels, random),
        };
        let level = &mut self.levels[level];
        match (kind, &mut level.twin) {
            (0..=5, Some(twin)) => twin.shift[axis] = changed_shift(twin.shift[axis], random),
            (6, twin @ Some(_)) => *twin = random.bool().then(|| Twin::random(random)),
            (6, twin) if twins < tuning.most_twins => *twin = Some(Twin::random(random)),
            (0..=11, _) => level.shear[axis] = changed_shift(level.shear[axis], random),
            (12, _) => level.to_walls ^= true,
            (13 | 14, _) => level.stretch = (level.stretch + nudge(random)).max(0.),
            (15 | 16, _) => self.anchor[axis] = changed_shift(self.anchor[axis], random),
            (17, _) => self.stance = below(stances, random),
            (18, _) => self.axes.swap(axis, (axis + 1) % levels),
            _ => self.pair_axis = axis,
        }
        if random.u8(..3) == 0 { self.changed(stances, levels, tuning, random) } else { self }
    }

    /// The discrete choices. Specs with the same structure differ only in shifts and stretches.
    pub fn structure(&self) -> (usize, [usize; 3], [Option<Flip>; 3]) {
        (self.stance, self.axes, self.levels.map(|level| level.twin.map(|twin| twin.flip)))
    }

    /// For a room in which the part's box has this much `play`. `None` if the spec makes no
    /// lattice, or needs a flip that is not allowed. Adds to `work`.
    pub fn lattice(
        &self,
        stance: &Stance,
        levels: usize,
        play: Vec3,
        tuning: &PatternTuning,
        work: &mut u64,
    ) -> Option<Lattice> {
        let members = vec![Member { flip: 0, offset: Vec3::ZERO }];
        let lattice = Lattice { members, axes: self.axes, periods: Vec::with_capacity(3) };
        let mut builder = Builder { stance, lattice, levels, tuning, work };
        for (index, level) in self.levels[..levels].iter().enumerate() {
            let axis = self.axes[index];
            if let Some(twin) = level.twin {
                builder.double(if index == 0 { self.pair_axis } else { axis }, twin)?;
            }
            builder.repeat(axis, level, play[axis])?;
        }
        let mut lattice = builder.lattice;
        let offsets = lattice.members.iter().map(|member| member.offset);
        let start = lattice.along_periods(self.anchor) - offsets.fold(Vec3::MAX, Vec3::min);
        lattice.members.iter_mut().for_each(|member| member.offset += start);
        Some(lattice)
    }
}

fn any_shift(random: &mut Rng) -> f64 {
    if random.u8(..3) > 0 {
        USUAL_SHIFTS[below(USUAL_SHIFTS.len(), random)]
    } else {
        random.f64() * 2. - 1.
    }
}

/// A random change to a share, small more often than large.
fn nudge(random: &mut Rng) -> f64 {
    (random.f64() - 0.5) * (0.05 + random.f64()).powi(3)
}

fn changed_shift(shift: f64, random: &mut Rng) -> f64 {
    if random.u8(..4) == 0 { any_shift(random) } else { (shift + nudge(random)).clamp(-1., 1.) }
}

impl Twin {
    fn random(random: &mut Rng) -> Self {
        Self { flip: below(4, random), shift: Vec3::from([(); 3].map(|()| any_shift(random))) }
    }
}

impl Lattice {
    /// Each share of the period along its axis, and nothing along the other axes.
    fn along_periods(&self, shares: Vec3) -> Vec3 {
        let mut offset = Vec3::ZERO;
        for (period, &axis) in self.periods.iter().zip(&self.axes) {
            offset[axis] = period[axis] * shares[axis];
        }
        offset
    }
}

struct Builder<'a> {
    stance: &'a Stance,
    lattice: Lattice,
    levels: usize,
    tuning: &'a PatternTuning,
    work: &'a mut u64,
}

impl Builder<'_> {
    fn double(&mut self, axis: usize, twin: Twin) -> Option<()> {
        let lattice = &self.lattice;
        if let [row, layer] = lattice.periods[..] {
            // A sheared layer keeps its periods only under a flip about its own axis.
            let halves = 2. * layer[lattice.axes[0]] / row[lattice.axes[0]];
            let is_kept =
                twin.flip == 0 || twin.flip == axis + 1 || (halves - halves.round()).abs() < 1e-9;
            is_kept.then_some(())?;
        }
        let mut shift = lattice.along_periods(twin.shift);
        for &open in &lattice.axes[lattice.periods.len()..self.levels] {
            shift[open] = self.stance.span[open] * twin.shift[open];
        }
        shift[axis] = 0.;
        let flipped = |member: &Member| {
            let flip = member.flip ^ twin.flip;
            self.stance.rotations[flip]
                .map(|_| Member { flip, offset: member.offset * signs(twin.flip) })
        };
        let mut twins: Vec<Member> = lattice.members.iter().map(flipped).collect::<Option<_>>()?;
        shift[axis] = self.rest(axis, &twins, shift)?;
        twins.iter_mut().for_each(|member| member.offset += shift);
        self.lattice.members.extend(twins);
        Some(())
    }

    fn repeat(&mut self, axis: usize, level: &Level, play: f64) -> Option<()> {
        let members = self.lattice.members.clone();
        let mut period = self.lattice.along_periods(level.shear);
        let along = members.iter().map(|member| member.offset[axis]);
        let spread = along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min);
        let length = spread + self.stance.span[axis];
        let mut least = length * self.tuning.least_period;
        // Where neighbours sink far into one another, later ones may meet too.
        let mut steps = 1.;
        while steps * least < length * (1. - 1e-6) {
            least = least.max(self.rest(axis, &members, period * steps).unwrap_or(0.) / steps);
            steps += 1.;
        }
        least *= 1. + level.stretch;
        let halves = (2. * play / least).floor();
        period[axis] = if level.to_walls && halves >= 1. { 2. * play / halves } else { least };
        self.lattice.periods.push(period);
        Some(())
    }

    /// How far along `axis` the `upper` members, shifted across it, rest on the lattice so far.
    fn rest(&mut self, axis: usize, upper: &[Member], shift: Vec3) -> Option<f64> {
        let Lattice { members, axes, periods } = &self.lattice;
        let span = self.stance.span;
        let steps = |level: usize, start: Vec3| match periods.get(level) {
            Some(period) => {
                let axis = axes[level];
                steps_within(start[axis], period[axis], -span[axis], span[axis])
            }
            None => 0..=0,
        };
        let [row, layer] = [0, 1].map(|level| periods.get(level).copied().unwrap_or_default());
        debug_assert!(periods.iter().zip(axes).all(|(_, it)| across(axis).contains(it)));
        let mut highest = f64::MIN;
        for (lower, upper) in members.iter().flat_map(|it| upper.iter().map(move |up| (it, up))) {
            let offset = upper.offset + shift - lower.offset;
            for rows in steps(1, offset) {
                let offset = offset + layer * f64::from(rows);
                for step in steps(0, offset) {
                    let offset = offset + row * f64::from(step);
                    let rest = self.stance.rest(axis, [lower.flip, upper.flip], offset);
                    highest = highest.max(rest - offset[axis]);
                    *self.work += 35;
                }
            }
        }
        (highest > -1e20).then_some(highest)
    }
}
