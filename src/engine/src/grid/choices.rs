//! The few good places for the next part, for a search that keeps more than one.

use super::bin::{Bin, Found, GridPlacement};
use super::{BlockingGraph, ScoreWeights};
use std::sync::Arc;

/// How far above the lowest place others are sought, in typical parts.
const WINDOW: f64 = 0.4;
/// How many places are offered.
const BRANCHES: usize = 4;

impl Bin<'_> {
    /// For each of the part's poses, a layer below which it has no room.
    pub fn floors(&mut self, part: usize) -> Arc<[usize]> {
        let kind = self.prepared.catalog.kind_of[part];
        self.resume(kind);
        self.lowest(kind, None, self.prepared.frame.typical / 4., false);
        self.cursors[kind].0.iter().map(|cursor| cursor.z).collect()
    }

    /// The best of the poses' first places above their `floors`, each with its energy; and the
    /// floors for the next copy.
    pub fn choices(
        &mut self,
        part: usize,
        step: usize,
        floors: &[usize],
        weights: &ScoreWeights,
    ) -> (Vec<(GridPlacement, f64)>, Arc<[usize]>) {
        let (prepared, frame) = (self.prepared, &self.prepared.frame);
        let (kind, window) = (prepared.catalog.kind_of[part], WINDOW * frame.typical);
        self.resume(kind);
        self.cursors[kind].0.iter_mut().zip(floors).for_each(|(cursor, &z)| cursor.restart(z));
        let mut chosen: Vec<(GridPlacement, f64)> = Vec::new();
        while chosen.is_empty() {
            let mut found = self.lowest(kind, None, window, false);
            let Some(floor) = found.iter().map(|found| found.0).reduce(f64::min) else { break };
            found.retain(|found| found.0 <= floor + window);
            self.work += 1500 * found.len() as u64;
            let judged = |found: &Found| {
                (
                    GridPlacement { part, pose: found.1, at: found.2, floor, step },
                    self.energy(kind, found, weights),
                )
            };
            let mut judged: Vec<(GridPlacement, f64)> = found.iter().map(judged).collect();
            judged.sort_by(|a, b| a.1.total_cmp(&b.1));
            for (spot, energy) in judged.into_iter().take(BRANCHES) {
                self.work += self
                    .locks
                    .as_ref()
                    .map_or(0, |_| 20 * prepared.pose(&spot).stencil.tiles.len() as u64);
                if self.admit(&spot) {
                    self.locks.iter_mut().for_each(BlockingGraph::pop);
                    chosen.push((spot, energy));
                } else {
                    self.cursors[kind].0[spot.pose].refuse(spot.at, self.space.strides.word);
                }
            }
        }
        (chosen, self.cursors[kind].0.iter().map(|cursor| cursor.z).collect())
    }

    /// In cells times layers.
    fn energy(&self, kind: usize, &(_, pose, at): &Found, weights: &ScoreWeights) -> f64 {
        let (frame, poses) = (&self.prepared.frame, &self.prepared.poses[kind]);
        let pose = &poses[pose];
        poses[0].mass
            * (weights.rise(pose, at[2], frame) - weights.pull(pose, at, &self.space, frame))
    }
}
