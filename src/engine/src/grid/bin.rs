//! One build while it is being filled.
//!
//! Invariant: the space, the locks and the heat hold the pins and exactly the `spots`, and no
//! cursor has passed a position that the rules allow.

use super::cursor::Cursor;
use super::occupancy::OccupancyGrid;
use super::{BlockingGraph, LayerBudget};
use crate::grid::{Pins, Pose, Prepared};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Below this many cells in a layer, handing poses to other threads costs more than it saves.
const SHARED_LAYER: usize = 20_000;

/// A copy on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GridPlacement {
    pub part: usize,
    pub pose: usize,
    pub at: [usize; 3],
    /// When it was placed, no pose of its kind had a position with a lower score.
    pub floor: f64,
    /// For the caller: where in its order the copy came.
    pub step: usize,
}

pub(crate) struct Bin<'a> {
    pub(super) prepared: &'a Prepared<'a>,
    pub(super) space: OccupancyGrid,
    pub(super) locks: Option<BlockingGraph>,
    heat: LayerBudget,
    spots: Vec<GridPlacement>,
    /// For each kind, a cursor for each pose, and whether they hold for the current spots.
    pub(super) cursors: Vec<(Vec<Cursor>, bool)>,
    /// Positions are sought below this layer, which rises when that is not enough.
    horizon: usize,
    /// No part may reach past this, in mm.
    pub ceiling: f64,
    /// Whether to share the poses among threads.
    pub parallel: bool,
    /// Counts work in about nanoseconds, but the same on any machine.
    pub work: u64,
}

impl<'a> Bin<'a> {
    pub fn new(prepared: &'a Prepared<'a>, pins: &Pins) -> Self {
        Self {
            prepared,
            space: OccupancyGrid::new(prepared.frame.strides, prepared.isa, pins.blocks.clone()),
            locks: prepared.job.must_come_apart().then(|| pins.locks.clone()),
            heat: pins.heat.clone(),
            spots: Vec::new(),
            cursors: vec![Default::default(); prepared.poses.len()],
            horizon: 0,
            ceiling: f64::INFINITY,
            parallel: false,
            work: 0,
        }
    }

    pub fn spots(&self) -> &[GridPlacement] {
        &self.spots
    }

    /// Makes the bin hold exactly these spots, which an earlier pass placed in this order.
    pub fn load(&mut self, spots: &[GridPlacement]) {
        let same = self.spots.iter().zip(spots).take_while(|(held, wanted)| held == wanted).count();
        self.truncate(same);
        for spot in &spots[same..] {
            let admitted = self.admit(spot);
            debug_assert!(admitted);
            self.stamp(*spot);
        }
    }

    /// Adds a copy at this spot, if it is free there and the rules allow it.
    pub fn put(&mut self, spot: GridPlacement) -> bool {
        let pose = self.prepared.pose(&spot);
        let is_cool = |profile| self.heat.first_allowed(profile, spot.at[2]) == Some(spot.at[2]);
        if !(0..3).all(|axis| pose.allowed.range(axis).contains(&spot.at[axis]))
            || !pose.profile.as_ref().is_none_or(is_cool)
        {
            return false;
        }
        self.space.reach(spot.at[2] + pose.stencil.voxels.size()[2] + Cursor::HEADROOM);
        let is_admitted = self.space.clash(&pose.stencil, spot.at).is_none() && self.admit(&spot);
        if is_admitted {
            self.stamp(spot);
        }
        is_admitted
    }

    pub fn truncate(&mut self, count: usize) {
        for spot in self.spots.split_off(count).iter().rev() {
            let pose = self.prepared.pose(spot);
            self.space.toggle(&pose.stencil, spot.at);
            self.locks.iter_mut().for_each(BlockingGraph::pop);
            pose.profile.iter().for_each(|profile| self.heat.book(profile, spot.at[2], -1));
        }
        self.cursors.iter_mut().for_each(|(_, current)| *current = false);
        // So that the work of a pass does not depend on the passes before it.
        self.horizon = 0;
    }

    /// Frees what is kept for a part that will not be asked for soon.
    pub fn release(&mut self, part: usize) {
        self.cursors[self.prepared.catalog.kind_of[part]].0.iter_mut().for_each(Cursor::release);
    }

    /// Adds a copy where its score is lowest, in any pose or in the `only` one given.
    pub fn place(
        &mut self,
        part: usize,
        only: Option<usize>,
        step: usize,
    ) -> Option<GridPlacement> {
        let kind = self.prepared.catalog.kind_of[part];
        let first = self.resume(kind);
        let layer = self.prepared.frame.size[0] * self.prepared.frame.size[1];
        let parallel = self.parallel && layer >= SHARED_LAYER / if first { 8 } else { 1 };
        loop {
            let (score, pose, at) =
                self.lowest(kind, only, 0., parallel).into_iter().min_by_key(rank)?;
            let spot = GridPlacement {
                part,
                pose,
                at,
                floor: if only.is_some() { 0. } else { score },
                step,
            };
            let stencil = &self.prepared.poses[kind][pose].stencil;
            self.work += 500 + self.locks.as_ref().map_or(0, |_| 20 * stencil.tiles.len() as u64);
            if self.admit(&spot) {
                self.work += 20 * stencil.tiles.len() as u64;
                self.stamp(spot);
                return Some(spot);
            }
            self.cursors[kind].0[pose].refuse(at, self.space.strides.word);
        }
    }

    /// Brings a kind's cursors up to date. True if they had to start again.
    pub(super) fn resume(&mut self, kind: usize) -> bool {
        let (cursors, current) = &mut self.cursors[kind];
        if std::mem::replace(current, true) {
            return false;
        }
        let poses = &self.prepared.poses[kind];
        if cursors.is_empty() {
            cursors.extend(poses.iter().map(|pose| Cursor::new(&pose.stencil)));
        }
        let of_kind = |spot: &&GridPlacement| self.prepared.catalog.kind_of[spot.part] == kind;
        let floor = self.spots.iter().rfind(of_kind).map_or(0., |spot| spot.floor);
        for (cursor, pose) in cursors.iter_mut().zip(poses) {
            let z = (floor - pose.bias - 1e-6).ceil() as usize;
            cursor.restart(z.max(pose.allowed.min[2] as usize));
        }
        true
    }

    /// The first free position of each pose that scores within `window` of the best, and maybe others.
    pub(super) fn lowest(
        &mut self,
        kind: usize,
        only: Option<usize>,
        window: f64,
        parallel: bool,
    ) -> Vec<Found> {
        let poses = &self.prepared.poses[kind];
        let tallest = poses.iter().map(|pose| pose.stencil.voxels.size()[2]).max().unwrap_or(0);
        let cell = self.prepared.frame.cell;
        let ceiling = self.ceiling + self.prepared.frame.slack;
        loop {
            self.space.reach(self.horizon + tallest + Cursor::HEADROOM);
            let (space, heat, horizon) = (&self.space, &self.heat, self.horizon);
            // Scores are not negative, so their bits are ordered as they are.
            let bound = AtomicU64::new(f64::INFINITY.to_bits());
            let could_win = |pose: &Pose, z: usize| {
                (z as f64 + pose.bias).to_bits() <= bound.load(Relaxed)
                    && z < pose.allowed.range(2).end
                    && pose.top + z as f64 * cell <= ceiling
            };
            let seek = |(index, cursor): &mut (usize, &mut Cursor)| {
                let pose = &poses[*index];
                let at = seek(cursor, space, heat, pose, |z| z < horizon && could_win(pose, z))?;
                let score = at[2] as f64 + pose.bias;
                bound.fetch_min((score + window).to_bits(), Relaxed);
                Some((score, *index, at))
            };
            let cursors = self.cursors[kind].0.iter_mut().enumerate();
            let mut runners: Vec<_> =
                cursors.filter(|(i, _)| only.is_none_or(|only| only == *i)).collect();
            runners.sort_by_key(|(index, cursor)| (cursor.z as f64 + poses[*index].bias).to_bits());
            let found = if parallel {
                runners.par_iter_mut().filter_map(seek).collect()
            } else {
                runners.iter_mut().filter_map(seek).collect()
            };
            let mut halted = None;
            for (index, cursor) in runners {
                self.work += 20 + 12 * std::mem::take(&mut cursor.work);
                if cursor.z >= horizon && could_win(&poses[index], cursor.z) {
                    halted = Some(cursor.z.min(halted.unwrap_or(usize::MAX)));
                }
            }
            match halted {
                Some(z) => self.horizon = z + 64,
                None => return found,
            }
        }
    }

    pub(super) fn admit(&mut self, spot: &GridPlacement) -> bool {
        let pose = self.prepared.pose(spot);
        self.locks.as_mut().is_none_or(|locks| locks.admit(pose.silhouette(), spot.at))
    }

    fn stamp(&mut self, spot: GridPlacement) {
        let pose = self.prepared.pose(&spot);
        self.space.toggle(&pose.stencil, spot.at);
        pose.profile.iter().for_each(|profile| self.heat.book(profile, spot.at[2], 1));
        self.spots.push(spot);
    }
}

/// A score, a pose and a position.
pub(super) type Found = (f64, usize, [usize; 3]);

fn rank(&(score, pose, [x, y, _]): &Found) -> impl Ord + use<> {
    (score.to_bits(), y, x, pose)
}

/// The first free position of a pose in a `wanted` layer that the caps allow.
fn seek(
    cursor: &mut Cursor,
    space: &OccupancyGrid,
    heat: &LayerBudget,
    pose: &Pose,
    wanted: impl Fn(usize) -> bool,
) -> Option<[usize; 3]> {
    let Some(profile) = &pose.profile else {
        return cursor.seek(space, &pose.stencil, &pose.allowed, wanted);
    };
    while wanted(cursor.z) {
        let z = heat.first_allowed(profile, cursor.z).unwrap_or(pose.allowed.range(2).end);
        if z != cursor.z {
            cursor.climb(z);
        }
        let at = cursor.seek(space, &pose.stencil, &pose.allowed, &wanted)?;
        if at[2] == z {
            return Some(at);
        }
    }
    None
}
