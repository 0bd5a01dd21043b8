//! The few good places for the next part, for a search that keeps more than one.

use super::{GridLayout, GridPlacement};
use crate::grid::score::ScoreWeights;
use std::sync::Arc;

/// About what it takes to judge one place.
const JUDGING_WORK: u64 = 1500;

/// For each pose of a kind, a layer below which it has no room.
pub(crate) type Floors = Arc<[usize]>;

pub(crate) struct Choice {
    pub copy: GridPlacement,
    /// In cells times layers.
    pub energy: f64,
}

impl GridLayout<'_> {
    pub fn floors(&mut self, part: usize) -> Floors {
        let kind = self.grid.problem.kind_of[part];
        self.resume(kind);
        self.first_places(kind, None, self.grid.frame.typical / 4., false);
        self.cursor_layers(kind)
    }

    /// The best of the poses' first places above their `floors`, and the floors for the next copy.
    pub fn choices(
        &mut self,
        part: usize,
        floors: &[usize],
        weights: &ScoreWeights,
    ) -> (Vec<Choice>, Floors) {
        let kind = self.grid.problem.kind_of[part];
        let window = self.grid.tuning.beam.window * self.grid.frame.typical;
        self.resume(kind);
        self.scans[kind].cursors.iter_mut().zip(floors).for_each(|(cursor, &z)| cursor.restart(z));
        let mut chosen = Vec::new();
        while chosen.is_empty() {
            let mut found = self.first_places(kind, None, window, false);
            let Some(least) = found.iter().map(|it| it.score).reduce(f64::min) else { break };
            found.retain(|it| it.score <= least + window);
            self.work += JUDGING_WORK * found.len() as u64;
            let mut choices = Vec::new();
            for it in found {
                let copy = GridPlacement { part, pose: it.pose, at: it.at };
                let energy = self.grid.poses_of(part)[0].mass * self.energy(&copy, weights);
                choices.push(Choice { copy, energy });
            }
            choices.sort_by(|a, b| a.energy.total_cmp(&b.energy));
            for choice in choices.into_iter().take(self.grid.tuning.beam.branches) {
                if self.would_come_apart(&choice.copy) {
                    chosen.push(choice);
                } else {
                    self.refuse(&choice.copy);
                }
            }
        }
        (chosen, self.cursor_layers(kind))
    }

    fn cursor_layers(&self, kind: usize) -> Floors {
        self.scans[kind].cursors.iter().map(|cursor| cursor.z).collect()
    }

    fn would_come_apart(&mut self, copy: &GridPlacement) -> bool {
        self.work += self.admission_work(copy);
        let slot = self.len();
        let is_admitted = self.admit(slot, copy);
        self.blocking.iter_mut().for_each(|graph| graph.remove(self.first_node + slot));
        is_admitted
    }
}
