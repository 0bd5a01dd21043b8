//! One build on the grid. It answers "may this copy go here?" for every rule, as copies come and
//! go in any order, so that no method has to know which rules are on.
//!
//! Invariant: the occupancy, the blocking graph and the layer budget hold the container and
//! exactly the copies in the slots, and together these keep every rule.

mod choices;
mod local;
mod lowest;
mod sliding;
#[cfg(test)]
mod tests;

pub(crate) use choices::Floors;
pub(crate) use local::EVERYWHERE;

use super::blocking_graph::BlockingGraph;
use super::container::GridContainer;
use super::cursor::Cursor;
use super::layer_budget::LayerBudget;
use super::occupancy::OccupancyGrid;
use super::pose::Pose;
use super::problem::{GridPlacement, GridProblem};
use crate::geometry::voxel::Block;

/// What one slot holds before a change, and after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub slot: usize,
    pub before: Option<GridPlacement>,
    pub after: Option<GridPlacement>,
}

pub(crate) struct GridLayout<'a> {
    grid: &'a GridProblem<'a>,
    slots: Vec<Option<GridPlacement>>,
    obstacles: Obstacles,
    blocking: Option<BlockingGraph>,
    /// The number in the blocking graph of the first slot.
    first_node: usize,
    /// What each slot held at the last search. The occupancy's longer runs are updated only then,
    /// so a copy that has come and gone, or gone and come back, costs nothing.
    searched: Vec<Option<GridPlacement>>,
    /// The slots that have changed since.
    changed: Vec<usize>,
    /// For each kind.
    scans: Vec<Scan>,
    /// The kinds whose scans hold for the present copies.
    resumed: Vec<usize>,
    /// The lowest place is sought below this layer, which rises when that is not enough.
    horizon: usize,
    /// No copy is placed past this, in mm.
    pub ceiling: f64,
    /// Whether a kind's poses are searched on several threads. They find the same place, but how
    /// far the other poses get, and with that the work, varies from run to run.
    pub parallel: bool,
    /// Counts work in about nanoseconds, but the same on any machine.
    pub work: u64,
}

/// Where the search for one kind's places stands.
#[derive(Clone, Default)]
struct Scan {
    /// For each pose.
    cursors: Vec<Cursor>,
    /// Whether no cursor has passed a position that the rules allow.
    is_current: bool,
    /// Whether the cursors were last used within a region.
    is_local: bool,
    /// No pose has a place with a lower score.
    floor: f64,
}

/// What rules a position out without a look at the other copies' ways out.
struct Obstacles {
    occupancy: OccupancyGrid,
    budget: LayerBudget,
    /// The boxes of snug copies.
    snug: Vec<Block>,
}

impl Obstacles {
    fn allow(&mut self, pose: &Pose, at: [usize; 3]) -> bool {
        self.occupancy.grow_to(at[2] + pose.size()[2] + Cursor::HEADROOM);
        self.occupancy.clash(&pose.stencil, at).is_none()
            && self.first_allowed(pose, at[2]) == Some(at[2])
    }

    /// The first layer from `z` on that the rules besides the cells allow.
    fn first_allowed(&self, pose: &Pose, mut z: usize) -> Option<usize> {
        loop {
            if let Some(spending) = &pose.spending {
                z = self.budget.first_allowed(spending, z)?;
            }
            if !pose.is_snug {
                return Some(z);
            }
            let [x, y, _] = pose.allowed.min;
            let own = Block::at([x as usize, y as usize, z], pose.size());
            match self.snug.iter().find(|other| other.shared_with(&own).is_some()) {
                Some(other) => z = other.range(2).end,
                None => return Some(z),
            }
        }
    }

    /// The first free position among `allowed` in a layer that is `wanted` and that the rules allow.
    fn seek(
        &self,
        cursor: &mut Cursor,
        pose: &Pose,
        allowed: &Block,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<[usize; 3]> {
        if pose.spending.is_none() && !pose.is_snug {
            return cursor.seek(&self.occupancy, &pose.stencil, allowed, wanted);
        }
        while wanted(cursor.z) {
            let z = self.first_allowed(pose, cursor.z).unwrap_or(allowed.range(2).end);
            if z != cursor.z {
                cursor.climb(z);
            }
            let at = cursor.seek(&self.occupancy, &pose.stencil, allowed, &wanted)?;
            if at[2] == z {
                return Some(at);
            }
        }
        None
    }
}

impl<'a> GridLayout<'a> {
    /// Its ceiling is the roof.
    pub fn new(grid: &'a GridProblem<'a>, container: &GridContainer) -> Self {
        let blocking = container.blocking.clone();
        let first_node = blocking.as_ref().map_or(0, BlockingGraph::len);
        Self { blocking, first_node, ..Self::draft(grid, container) }
    }

    /// A layout for trying changes. It keeps every rule but coming apart, which the real layout
    /// checks when a change is applied there.
    pub fn draft(grid: &'a GridProblem<'a>, container: &GridContainer) -> Self {
        let obstacles = Obstacles {
            occupancy: OccupancyGrid::new(grid.frame.strides, grid.isa, container.blocks.clone()),
            budget: container.budget.clone(),
            snug: container.snug.clone(),
        };
        Self {
            grid,
            slots: Vec::new(),
            obstacles,
            blocking: None,
            first_node: 0,
            searched: Vec::new(),
            changed: Vec::new(),
            scans: vec![Scan::default(); grid.poses.len()],
            resumed: Vec::new(),
            horizon: 0,
            ceiling: grid.frame.roof(),
            parallel: false,
            work: 0,
        }
    }

    /// How many slots there are. Some may be empty.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, slot: usize) -> Option<GridPlacement> {
        self.slots.get(slot).copied().flatten()
    }

    pub fn slots(&self) -> &[Option<GridPlacement>] {
        &self.slots
    }

    pub fn copies(&self) -> Vec<GridPlacement> {
        self.slots.iter().flatten().copied().collect()
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Puts a copy into an empty slot, if every rule allows it there.
    pub fn try_put(&mut self, slot: usize, copy: GridPlacement) -> bool {
        let pose = self.grid.pose(&copy);
        self.obstacles.budget.sum_up();
        let is_in_room = (0..3).all(|axis| pose.allowed.range(axis).contains(&copy.at[axis]))
            && self.grid.top(&copy) <= self.ceiling + self.grid.frame.slack;
        let is_allowed =
            is_in_room && self.obstacles.allow(pose, copy.at) && self.admit(slot, &copy);
        if is_allowed {
            self.stamp(slot, copy);
        }
        is_allowed
    }

    /// Puts a copy into an empty slot, at a place that this layout has found or held with the
    /// other copies where they are.
    pub fn put(&mut self, slot: usize, copy: GridPlacement) {
        let is_admitted = self.admit(slot, &copy);
        debug_assert!(is_admitted, "a known place comes apart");
        self.stamp(slot, copy);
    }

    /// Empties a slot, and gives what it held.
    pub fn take(&mut self, slot: usize) -> Option<GridPlacement> {
        let copy = self.slots.get_mut(slot)?.take()?;
        self.blocking.iter_mut().for_each(|graph| graph.remove(self.first_node + slot));
        self.book(slot, &copy, -1);
        self.restart_scans();
        Some(copy)
    }

    /// Makes all the moves or none. False if a slot no longer holds what a move expects, or if
    /// the rules forbid the result.
    pub fn try_change(&mut self, moves: &[Move]) -> bool {
        if moves.iter().any(|it| self.get(it.slot) != it.before) {
            return false;
        }
        moves.iter().for_each(|it| _ = self.take(it.slot));
        let is_made =
            moves.iter().all(|it| it.after.is_none_or(|copy| self.try_put(it.slot, copy)));
        if !is_made {
            self.undo(moves);
        }
        is_made
    }

    /// Gives each slot what it held before the moves.
    pub fn undo(&mut self, moves: &[Move]) {
        moves.iter().for_each(|it| _ = self.take(it.slot));
        for Move { slot, before, .. } in moves {
            before.iter().for_each(|&copy| self.put(*slot, copy));
        }
    }

    /// Takes on the slots of another layout of the same container. That is not counted as work,
    /// since it depends on what this one held.
    pub fn follow(&mut self, slots: &[Option<GridPlacement>]) {
        let work = self.work;
        let wanted = |slot: usize| slots.get(slot).copied().flatten();
        let all = 0..self.len().max(slots.len());
        let differing: Vec<usize> = all.filter(|&slot| self.get(slot) != wanted(slot)).collect();
        differing.iter().rev().for_each(|&slot| _ = self.take(slot));
        for slot in differing {
            wanted(slot).into_iter().for_each(|copy| self.put(slot, copy));
        }
        self.slots.resize(slots.len(), None);
        self.restart_scans();
        self.work = work;
    }

    /// Holds exactly these copies, which another layout of the same container has held.
    pub fn load(&mut self, copies: &[GridPlacement]) {
        self.follow(&copies.iter().copied().map(Some).collect::<Vec<_>>());
    }

    /// Undoes what [`Self::place_lowest`] has done since there were `count` slots. `floors` has the
    /// parts that it was asked for, with their [`Self::floor_of`] then. Their scans go back to those,
    /// and all others still hold.
    pub fn take_back(&mut self, count: usize, floors: &[(usize, f64)]) {
        let (work, resumed) = (self.work, std::mem::take(&mut self.resumed));
        (count..self.len()).rev().for_each(|slot| _ = self.take(slot));
        self.slots.truncate(count);
        (self.work, self.resumed) = (work, resumed);
        for &(part, floor) in floors {
            let scan = &mut self.scans[self.grid.problem.kind_of[part]];
            (scan.is_current, scan.floor) = (false, floor);
        }
    }

    fn admit(&mut self, slot: usize, copy: &GridPlacement) -> bool {
        let pose = self.grid.pose(copy);
        self.blocking
            .as_mut()
            .is_none_or(|graph| graph.admit(self.first_node + slot, pose.silhouette(), copy.at))
    }

    fn stamp(&mut self, slot: usize, copy: GridPlacement) {
        self.slots.resize(self.slots.len().max(slot + 1), None);
        debug_assert!(self.slots[slot].is_none(), "a slot holds one copy");
        self.slots[slot] = Some(copy);
        self.book(slot, &copy, 1);
    }

    /// Adds a copy to the obstacles with a `sign` of 1, and takes it out with −1.
    fn book(&mut self, slot: usize, copy: &GridPlacement, sign: i64) {
        let pose = self.grid.pose(copy);
        let Obstacles { occupancy, budget, snug } = &mut self.obstacles;
        occupancy.toggle_cells(&pose.stencil, copy.at);
        pose.spending.iter().for_each(|spending| budget.book(spending, copy.at[2], sign));
        if pose.is_snug {
            let own = Block::at(copy.at, pose.size());
            if sign > 0 { snug.push(own) } else { snug.retain(|other| *other != own) }
        }
        self.work += 300 + 25 * pose.stencil.tiles.len() as u64;
        self.changed.push(slot);
        if self.changed.len() > 2 * self.searched.len().max(self.slots.len()) {
            self.changed.sort_unstable();
            self.changed.dedup();
        }
    }

    /// Brings up to date what is kept only for searching.
    fn prepare_search(&mut self) {
        self.searched.resize(self.searched.len().max(self.slots.len()), None);
        while let Some(slot) = self.changed.pop() {
            let now = self.get(slot);
            let before = self.searched.get_mut(slot).and_then(|held| std::mem::replace(held, now));
            for copy in before.into_iter().chain(now).filter(|_| before != now) {
                self.obstacles.occupancy.spread(&self.grid.pose(&copy).stencil, copy.at);
            }
        }
        self.obstacles.budget.sum_up();
    }

    /// Room has opened, so what the scans have passed may be free again.
    fn restart_scans(&mut self) {
        for kind in self.resumed.drain(..) {
            self.scans[kind].is_current = false;
            self.scans[kind].floor = 0.;
        }
        // So that the work of a pass does not depend on the passes before it.
        self.horizon = 0;
    }
}

impl Scan {
    fn cursors_for(&mut self, poses: &[Pose]) -> &mut [Cursor] {
        if self.cursors.is_empty() {
            self.cursors.extend(poses.iter().map(|pose| Cursor::new(&pose.stencil)));
        }
        &mut self.cursors
    }
}
