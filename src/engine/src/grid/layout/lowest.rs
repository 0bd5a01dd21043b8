//! The lowest place in the whole build. While copies only come, each pose's search goes on from
//! where it last stood.

use super::{GridLayout, GridPlacement, Obstacles};
use crate::grid::cursor::Cursor;
use crate::grid::pose::Pose;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Below this many cells in a layer, handing poses to other threads costs more than it saves.
const SHARED_LAYER: usize = 20_000;
/// Layers by which the horizon rises.
const HORIZON_STEP: usize = 64;

/// A pose's first free position.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub score: f64,
    pub pose: usize,
    pub at: [usize; 3],
}

impl Found {
    fn rank(&self) -> impl Ord + use<> {
        (self.score.to_bits(), self.at[1], self.at[0], self.pose)
    }
}

/// What the searches of one kind's poses share: each stops once another has found a lower score.
struct PoseSearch<'a> {
    obstacles: &'a Obstacles,
    horizon: usize,
    ceiling: f64,
    cell: f64,
    /// Scores within this of the best are wanted too.
    window: f64,
    /// The highest score that is still wanted. Scores are not negative, so their bits are ordered
    /// as they are.
    bound: AtomicU64,
}

impl PoseSearch<'_> {
    fn could_win(&self, pose: &Pose, z: usize) -> bool {
        (z as f64 + pose.bias).to_bits() <= self.bound.load(Relaxed)
            && z < pose.allowed.range(2).end
            && pose.top + z as f64 * self.cell <= self.ceiling
    }

    fn run(&self, index: usize, pose: &Pose, cursor: &mut Cursor) -> Option<Found> {
        let is_wanted = |z| z < self.horizon && self.could_win(pose, z);
        let at = self.obstacles.seek(cursor, pose, &pose.allowed, is_wanted)?;
        let score = at[2] as f64 + pose.bias;
        self.bound.fetch_min((score + self.window).to_bits(), Relaxed);
        Some(Found { score, pose: index, at })
    }
}

impl GridLayout<'_> {
    /// Adds a copy in a new slot where its score is lowest, in any pose or in the `only` one given.
    pub fn place_lowest(&mut self, part: usize, only: Option<usize>) -> Option<GridPlacement> {
        let kind = self.grid.problem.kind_of[part];
        let is_from_start = self.resume(kind);
        let least_shared = if is_from_start { SHARED_LAYER / 8 } else { SHARED_LAYER };
        let parallel = self.parallel && self.grid.frame.layer_cells() >= least_shared;
        loop {
            let found =
                self.first_places(kind, only, 0., parallel).into_iter().min_by_key(Found::rank)?;
            let copy = GridPlacement { part, pose: found.pose, at: found.at };
            self.work += 200 + self.admission_work(&copy);
            if self.admit(self.len(), &copy) {
                self.stamp(self.len(), copy);
                if only.is_none() {
                    self.scans[kind].floor = found.score;
                }
                return Some(copy);
            }
            self.refuse(&copy);
        }
    }

    /// No pose of the part has a place with a lower score.
    pub fn floor_of(&self, part: usize) -> f64 {
        self.scans[self.grid.problem.kind_of[part]].floor
    }

    /// Spares the search below a floor that an earlier pass had with some of these copies in place.
    pub fn assume_floor(&mut self, part: usize, floor: f64) {
        let kind = self.grid.problem.kind_of[part];
        self.scans[kind].floor = floor;
        self.resumed.push(kind);
    }

    /// Frees what is kept for a part that will not be asked for soon.
    pub fn release(&mut self, part: usize) {
        self.scans[self.grid.problem.kind_of[part]].cursors.iter_mut().for_each(Cursor::release);
    }

    pub(super) fn admission_work(&self, copy: &GridPlacement) -> u64 {
        self.blocking.as_ref().map_or(0, |_| 20 * self.grid.pose(copy).stencil.tiles.len() as u64)
    }

    /// Gives up a place that is free but would lock the build.
    pub(super) fn refuse(&mut self, copy: &GridPlacement) {
        let cursor = &mut self.scans[self.grid.problem.kind_of[copy.part]].cursors[copy.pose];
        cursor.refuse(copy.at, self.grid.frame.strides.word);
    }

    /// Brings a kind's cursors up to date. True if they had to start again.
    pub(super) fn resume(&mut self, kind: usize) -> bool {
        let scan = &mut self.scans[kind];
        if std::mem::replace(&mut scan.is_current, true) {
            return false;
        }
        self.resumed.push(kind);
        let floor = scan.floor;
        let was_local = std::mem::take(&mut scan.is_local);
        let poses = &self.grid.poses[kind];
        for (cursor, pose) in scan.cursors_for(poses).iter_mut().zip(poses) {
            let z = ((floor - pose.bias - 1e-6).ceil() as usize).max(pose.allowed.range(2).start);
            if was_local { cursor.retarget(z) } else { cursor.restart(z) }
        }
        true
    }

    /// The first free position of each pose that scores within `window` of the best, and maybe others.
    pub(super) fn first_places(
        &mut self,
        kind: usize,
        only: Option<usize>,
        window: f64,
        parallel: bool,
    ) -> Vec<Found> {
        self.prepare_search();
        let poses = &self.grid.poses[kind];
        let tallest = poses.iter().map(|pose| pose.size()[2]).max().unwrap_or(0);
        loop {
            self.obstacles.occupancy.grow_to(self.horizon + tallest + Cursor::HEADROOM);
            let search = PoseSearch {
                obstacles: &self.obstacles,
                horizon: self.horizon,
                ceiling: self.ceiling + self.grid.frame.slack,
                cell: self.grid.frame.cell,
                window,
                bound: AtomicU64::new(f64::INFINITY.to_bits()),
            };
            let cursors = self.scans[kind].cursors.iter_mut().enumerate();
            let mut cursors: Vec<_> =
                cursors.filter(|(index, _)| only.is_none_or(|only| only == *index)).collect();
            cursors.sort_by_key(|(index, cursor)| (cursor.z as f64 + poses[*index].bias).to_bits());
            let run = |(index, cursor): &mut (usize, &mut Cursor)| {
                search.run(*index, &poses[*index], cursor)
            };
            let found = match parallel {
                true => cursors.par_iter_mut().filter_map(run).collect(),
                false => cursors.iter_mut().filter_map(run).collect(),
            };
            let mut halted_at: Option<usize> = None;
            for (index, cursor) in cursors {
                self.work += 20 + 12 * std::mem::take(&mut cursor.work);
                if cursor.z >= search.horizon && search.could_win(&poses[index], cursor.z) {
                    halted_at = Some(halted_at.map_or(cursor.z, |z| z.min(cursor.z)));
                }
            }
            match halted_at {
                Some(z) => self.horizon = z + HORIZON_STEP,
                None => return found,
            }
        }
    }
}
