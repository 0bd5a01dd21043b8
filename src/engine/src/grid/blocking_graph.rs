//! Keeps a build able to come apart.
//!
//! Invariant: taken in `sequence`, each part can be pulled straight along its `exit` past all the
//! parts after it. Taking a part away never blocks another, so if any such sequence exists with
//! a new part, putting off whatever is blocked finds one.

use super::Silhouette;
use crate::Side;
use crate::geometry::voxel::Block;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Directions are numbered as [`Side`] is, so `d ^ 1` is the reverse of `d`. Up comes first.
const DIRECTIONS: [usize; 6] = [4, 0, 1, 2, 3, 5];

#[derive(Clone, Default)]
pub(crate) struct BlockingGraph {
    bounds: Vec<Block>,
    silhouettes: Vec<Arc<Silhouette>>,
    /// For each part and direction, the parts in its way, in the order in which they were added.
    blockers: Vec<[Vec<u32>; 6]>,
    exit: Vec<usize>,
    sequence: Vec<u32>,
}

impl BlockingGraph {
    /// Parts in an order of removal that was proven on their triangles. Cells may show blocks
    /// that the proof rules out, and those are dropped.
    pub fn of_pins(steps: Vec<(Arc<Silhouette>, Option<Side>)>) -> Self {
        let mut locks = Self::default();
        for (part, (silhouette, direction)) in (0..).zip(steps) {
            locks.add(silhouette, [0; 3]);
            locks.exit[part as usize] = direction.unwrap_or(Side::PlusZ) as usize;
            locks.sequence.push(part);
        }
        for part in 0..locks.exit.len() {
            let exit = locks.exit[part];
            let earlier = locks.blockers[part][exit].partition_point(|&other| other < part as u32);
            for other in locks.blockers[part][exit].split_off(earlier) {
                locks.blockers[other as usize][exit ^ 1].retain(|&blocker| blocker != part as u32);
            }
        }
        locks
    }

    /// Adds a part, unless the build would then no longer come apart.
    pub fn admit(&mut self, silhouette: &Arc<Silhouette>, at: [usize; 3]) -> bool {
        let admitted = self.add(silhouette.clone(), at) && self.find_turn();
        if !admitted {
            self.pop();
        }
        admitted
    }

    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// Takes out any part; the last one gets its number. Only what is admitted later can be popped.
    pub fn swap_remove(&mut self, part: usize) {
        let (number, last) = (part as u32, self.len() as u32 - 1);
        for (direction, others) in std::mem::take(&mut self.blockers[part]).into_iter().enumerate()
        {
            for other in others {
                self.blockers[other as usize][direction ^ 1].retain(|&blocker| blocker != number);
            }
        }
        let renumber =
            |list: &mut Vec<u32>| list.iter_mut().filter(|n| **n == last).for_each(|n| *n = number);
        for (direction, others) in self.blockers[last as usize].clone().into_iter().enumerate() {
            others
                .into_iter()
                .for_each(|other| renumber(&mut self.blockers[other as usize][direction ^ 1]));
        }
        self.sequence.retain(|&other| other != number);
        renumber(&mut self.sequence);
        self.bounds.swap_remove(part);
        self.silhouettes.swap_remove(part);
        self.blockers.swap_remove(part);
        self.exit.swap_remove(part);
    }

    /// Takes out the part that was added last.
    pub fn pop(&mut self) {
        let Some(blockers) = self.blockers.pop() else { return };
        for (direction, others) in blockers.iter().enumerate() {
            for &other in others {
                self.blockers[other as usize][direction ^ 1].pop();
            }
        }
        let part = self.blockers.len();
        self.bounds.truncate(part);
        self.silhouettes.truncate(part);
        self.exit.truncate(part);
        self.sequence.retain(|&other| other as usize != part);
    }

    /// Records what blocks the part and what it blocks. False if one neighbour alone locks it.
    fn add(&mut self, silhouette: Arc<Silhouette>, at: [usize; 3]) -> bool {
        let here = silhouette.bounds.shifted(at.map(|n| n as u32));
        let (part, mut blockers, mut free) =
            (self.bounds.len() as u32, <[Vec<u32>; 6]>::default(), true);
        for (other, there) in self.bounds.iter().enumerate() {
            let meet =
                [0, 1, 2].map(|i| (here.min[i] < there.max[i]) & (there.min[i] < here.max[i]));
            if meet.into_iter().map(u8::from).sum::<u8>() < 2 {
                continue;
            }
            let mut ways = 0;
            for axis in (0..3).filter(|axis| meet[(axis + 1) % 3] && meet[(axis + 2) % 3]) {
                // Boxes that follow one another are taken to block: that is rarely wrong, and cheap.
                let blocked = if meet[axis] {
                    silhouette.blocked_by(&here, &self.silhouettes[other], there, axis)
                } else {
                    [here.min[axis] < there.min[axis], here.min[axis] > there.min[axis]]
                };
                for direction in (2 * axis..2 * axis + 2).filter(|direction| blocked[direction % 2])
                {
                    blockers[direction].push(other as u32);
                    self.blockers[other][direction ^ 1].push(part);
                    ways += 1;
                }
            }
            free &= ways < 6;
        }
        self.bounds.push(here);
        self.silhouettes.push(silhouette);
        self.blockers.push(blockers);
        self.exit.push(DIRECTIONS[0]);
        free
    }

    /// Fits the last part into the sequence, which changes only as far as parts must wait for it.
    fn find_turn(&mut self) -> bool {
        let new = self.sequence.len();
        let mut walk = Walk {
            locks: self,
            rank: vec![0; new + 1],
            in_doubt: vec![false; new + 1],
            waiting: 0,
            watchers: FxHashMap::default(),
            pulled: Vec::new(),
        };
        walk.cast_doubt(new);
        let start =
            self.sequence.iter().position(|&part| walk.in_doubt[part as usize]).unwrap_or(new);
        for (rank, &part) in (1..).zip(&self.sequence[start..]) {
            walk.rank[part as usize] = rank;
        }
        (walk.rank[new], walk.in_doubt[new]) = (u32::MAX, true);
        walk.take_turn(new);
        let mut end = start;
        while walk.waiting > 0 {
            let Some(&part) = self.sequence.get(end) else { return false };
            walk.take_turn(part as usize);
            end += 1;
        }
        let pulled = walk.pulled;
        pulled.iter().for_each(|&(part, direction)| self.exit[part] = direction);
        self.sequence.splice(start..end, pulled.iter().map(|&(part, _)| part as u32));
        true
    }
}

/// One attempt to take the build apart.
struct Walk<'a> {
    locks: &'a BlockingGraph,
    /// Zero for a part that is out; otherwise larger for one that will come out later.
    rank: Vec<u32>,
    /// Parts whose exit is blocked by one that had to wait.
    in_doubt: Vec<bool>,
    waiting: usize,
    /// For a part, the waiting parts and directions to try again once it is out.
    watchers: FxHashMap<u32, Vec<(usize, usize)>>,
    pulled: Vec<(usize, usize)>,
}

impl Walk<'_> {
    fn cast_doubt(&mut self, part: usize) {
        for (direction, others) in self.locks.blockers[part].iter().enumerate() {
            for &other in others {
                self.in_doubt[other as usize] |= self.locks.exit[other as usize] == direction ^ 1;
            }
        }
    }

    /// If the way is blocked, waits for the blocker that is likely to stay longest.
    fn is_clear(&mut self, part: usize, direction: usize) -> bool {
        let others = self.locks.blockers[part][direction].iter();
        match others.map(|&other| (self.rank[other as usize], other)).max() {
            None | Some((0, _)) => true,
            Some((_, last)) => {
                self.watchers.entry(last).or_default().push((part, direction));
                false
            }
        }
    }

    fn take_turn(&mut self, part: usize) {
        let direction = if self.in_doubt[part] {
            DIRECTIONS.into_iter().find(|&direction| self.is_clear(part, direction))
        } else {
            Some(self.locks.exit[part])
        };
        let Some(direction) = direction else {
            self.waiting += 1;
            self.rank[part] = u32::MAX;
            return self.cast_doubt(part);
        };
        let mut next = self.pulled.len();
        self.pull(part, direction);
        while let Some(&(out, _)) = self.pulled.get(next) {
            next += 1;
            for (part, direction) in self.watchers.remove(&(out as u32)).unwrap_or_default() {
                if self.rank[part] != 0 && self.is_clear(part, direction) {
                    self.waiting -= 1;
                    self.pull(part, direction);
                }
            }
        }
    }

    fn pull(&mut self, part: usize, direction: usize) {
        self.rank[part] = 0;
        self.pulled.push((part, direction));
    }
}
