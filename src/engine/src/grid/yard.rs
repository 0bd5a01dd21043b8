//! A build on the grid whose parts can be taken out in any order.

use super::ScoreWeights;
use super::cursor::Cursor;
use super::occupancy::OccupancyGrid;
use crate::geometry::voxel::Block;
use crate::grid::{Pins, Pose, Prepared};
use std::sync::Arc;

/// How far above the lowest place others may win by their contact, in typical parts.
const WINDOW: f64 = 0.2;
const CONTACT_WORK: u64 = 1200;

/// A copy's pose and position.
pub(crate) type Berth = (usize, [usize; 3]);

pub(crate) struct Yard<'a> {
    prepared: &'a Prepared<'a>,
    space: OccupancyGrid,
    /// The part of each copy, and where the copy is.
    parts: Arc<[usize]>,
    berths: Vec<Option<Berth>>,
    /// Where each copy was at the last search. The space's longer runs are updated only then,
    /// so a copy that has come and gone, or gone and come back, costs nothing.
    searched: Vec<Option<Berth>>,
    /// The copies that have moved since.
    moved: Vec<usize>,
    /// For each kind, a cursor for each pose.
    cursors: Vec<Vec<Cursor>>,
    pub work: u64,
}

impl<'a> Yard<'a> {
    pub fn new(prepared: &'a Prepared<'a>, pins: &Pins, parts: Arc<[usize]>) -> Self {
        let space = OccupancyGrid::new(prepared.frame.strides, prepared.isa, pins.blocks.clone());
        let cursors = vec![Vec::new(); prepared.poses.len()];
        let (berths, searched) = (vec![None; parts.len()], vec![None; parts.len()]);
        Self { prepared, space, berths, searched, moved: Vec::new(), parts, cursors, work: 0 }
    }

    pub fn berths(&self) -> &[Option<Berth>] {
        &self.berths
    }

    pub fn pose(&self, copy: usize, pose: usize) -> &'a Pose {
        &self.prepared.poses_of(self.parts[copy])[pose]
    }

    /// Moves a copy to a free berth, or takes it out.
    pub fn set(&mut self, copy: usize, berth: Option<Berth>) {
        for (pose, at) in std::mem::replace(&mut self.berths[copy], berth).into_iter().chain(berth)
        {
            let stencil = &self.pose(copy, pose).stencil;
            self.space.toggle_cells(stencil, at);
            self.work += 300 + 25 * stencil.tiles.len() as u64;
        }
        self.moved.push(copy);
        if self.moved.len() > 2 * self.berths.len() {
            self.moved.sort_unstable();
            self.moved.dedup();
        }
    }

    fn spread(&mut self) {
        while let Some(copy) = self.moved.pop() {
            let now = self.berths[copy];
            let before = std::mem::replace(&mut self.searched[copy], now);
            for (pose, at) in before.into_iter().chain(now).filter(|_| before != now) {
                self.space.spread(&self.pose(copy, pose).stencil, at);
            }
        }
    }

    /// Takes on the state of another yard. That is not counted as work, since it depends on the last.
    pub fn follow(&mut self, berths: &[Option<Berth>]) {
        let moved: Vec<usize> =
            (0..berths.len()).filter(|&copy| self.berths[copy] != berths[copy]).collect();
        moved.iter().for_each(|&copy| self.set(copy, None));
        moved.iter().for_each(|&copy| self.set(copy, berths[copy]));
        self.work = 0;
    }

    pub fn is_free(&mut self, copy: usize, (pose, at): Berth) -> bool {
        let stencil = &self.pose(copy, pose).stencil;
        self.space.reach(at[2] + stencil.voxels.size()[2] + Cursor::HEADROOM);
        self.space.clash(stencil, at).is_none()
    }

    /// The berth at which about the least of a copy would lie in other parts.
    pub fn emptiest(&mut self, copy: usize, berths: impl Iterator<Item = Berth>) -> Option<Berth> {
        let mut best = (f64::INFINITY, None);
        for berth @ (pose, at) in berths {
            let pose = self.pose(copy, pose);
            self.space.reach(at[2] + pose.stencil.voxels.size()[2]);
            self.work += CONTACT_WORK / 15;
            let overlap =
                pose.contact_samples(&self.prepared.frame).overlap(&self.space, at, best.0);
            if overlap < best.0 {
                best = (overlap, Some(berth));
            }
        }
        best.1
    }

    /// What a copy costs at this berth, in layers: its height, less the pull of what is near.
    pub fn score(&mut self, copy: usize, (pose, at): Berth, weights: &ScoreWeights) -> f64 {
        let (frame, pose) = (&self.prepared.frame, self.pose(copy, pose));
        self.work += CONTACT_WORK;
        weights.rise(pose, at[2], frame) - weights.pull(pose, at, &self.space, frame)
    }

    /// The free berth with the lowest score among each pose's first, with the part within `region`
    /// and below `ceiling` mm. `handicap` is added to each pose's score.
    pub fn best(
        &mut self,
        copy: usize,
        (region, ceiling): (&Block, f64),
        weights: &ScoreWeights,
        mut handicap: impl FnMut() -> f64,
    ) -> Option<Berth> {
        self.spread();
        let (frame, kind) = (&self.prepared.frame, self.prepared.catalog.kind_of[self.parts[copy]]);
        let (poses, cursors) = (&self.prepared.poses[kind], &mut self.cursors[kind]);
        if cursors.is_empty() {
            cursors.extend(poses.iter().map(|pose| Cursor::new(&pose.stencil)));
        }
        // The poses that can score lowest go first, and spare the others most of their search.
        let mut order: Vec<(f64, usize)> =
            (0..poses.len()).map(|index| (handicap(), index)).collect();
        order.sort_by(|a, b| (a.0 + poses[a.1].bias).total_cmp(&(b.0 + poses[b.1].bias)));
        let (mut bound, mut best) = (f64::INFINITY, (f64::INFINITY, None));
        for (handicap, index) in order {
            let (pose, cursor) = (&poses[index], &mut cursors[index]);
            let rise = |z: usize| weights.rise(pose, z, frame) + handicap;
            let allowed = pose.positions_in(region, ceiling, frame);
            let Some(allowed) = allowed.filter(|allowed| rise(allowed.range(2).start) < bound)
            else {
                continue;
            };
            self.space
                .reach(allowed.range(2).end + pose.stencil.voxels.size()[2] + Cursor::HEADROOM);
            cursor.retarget(allowed.range(2).start);
            if let Some(at) = cursor.seek(&self.space, &pose.stencil, &allowed, |z| rise(z) < bound)
            {
                bound = bound.min(rise(at[2]) + WINDOW * frame.typical);
                let score = rise(at[2]) - weights.pull(pose, at, &self.space, frame);
                if score < best.0 {
                    best = (score, Some((index, at)));
                }
                self.work += CONTACT_WORK;
            }
            self.work += 600 + 20 * std::mem::take(&mut cursor.work);
        }
        best.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Catalog;
    use crate::{Options, samples};
    use fastrand::Rng;

    const TASTE: ScoreWeights = ScoreWeights { goal: 200., overshoot: 0., attraction: 0.8 };
    const ANYWHERE: (&Block, f64) = (&Block { min: [0; 3], max: [999; 3] }, 200.);

    fn with_yards(test: impl for<'a> Fn(&dyn Fn() -> Yard<'a>)) {
        let job = samples::job();
        let catalog = Catalog::new(&job, job.parts.len(), Vec::new()).unwrap();
        let prepared = Prepared::new(&job, &catalog, 2., &Options::default(), &()).unwrap();
        let parts: Arc<[usize]> = (0..30).map(|copy| copy % job.parts.len()).collect();
        test(&|| Yard::new(&prepared, &prepared.pins, parts.clone()));
    }

    #[test]
    fn a_yard_with_a_past_finds_what_a_new_one_finds() {
        with_yards(|new| {
            let (mut used, mut random) = (new(), Rng::with_seed(1));
            for _ in 0..120 {
                let [copy, other] = [(); 2].map(|()| random.usize(..30));
                let berth = used.berths()[other];
                used.set(other, None);
                used.set(other, berth.filter(|_| random.u8(..4) > 0));
                used.set(copy, None);
                let mut plain = new();
                for (copy, &berth) in used.berths().iter().enumerate() {
                    plain.set(copy, berth);
                    plain.spread();
                }
                let found = used.best(copy, ANYWHERE, &TASTE, || 0.);
                assert!(found.is_some());
                assert_eq!(found, plain.best(copy, ANYWHERE, &TASTE, || 0.));
                used.set(copy, found);
            }
        });
    }

    #[test]
    fn a_free_berth_is_emptier_than_a_taken_one() {
        with_yards(|new| {
            let mut yard = new();
            let taken = yard.best(0, ANYWHERE, &TASTE, || 0.).unwrap();
            yard.set(0, Some(taken));
            let free = yard.best(0, ANYWHERE, &TASTE, || 0.).unwrap();
            assert_eq!(yard.emptiest(0, [taken, free, taken].into_iter()), Some(free));
        });
    }
}
