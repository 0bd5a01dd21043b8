//! The tables of all pairs of poses, for parts that are a few convex pieces.

use super::convex::Piece;
use super::pose::Pose;
use super::table::Table;
use crate::geometry::Mat3;
use crate::tuning::SeparationTuning;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Rotations that agree to one part in this many are the same.
const GRAIN: f64 = 1e11;

/// Two shapes, and the rotation between them.
type Key = ([usize; 2], [i64; 9]);

pub(super) struct Tables {
    /// Of each shape, in its first orientation.
    pieces: Vec<Vec<Piece>>,
    flat: bool,
    pose_count: usize,
    /// For each pair of poses, made when first needed.
    tables: Vec<OnceLock<Arc<Table>>>,
    shared: Mutex<FxHashMap<Key, Arc<Table>>>,
}

impl Tables {
    pub fn new(
        pieces: Vec<Vec<Piece>>,
        poses: &[Pose],
        flat: bool,
        tuning: &SeparationTuning,
    ) -> Option<Self> {
        let in_poses: usize = poses.iter().map(|pose| pieces[pose.shape].len()).sum();
        let pairs = in_poses * pieces.iter().map(Vec::len).sum::<usize>();
        (poses.len() <= tuning.most_table_poses && pairs <= tuning.most_piece_pairs).then(|| {
            let tables = (0..poses.len().pow(2)).map(|_| OnceLock::new()).collect();
            Self { pieces, flat, pose_count: poses.len(), tables, shared: Mutex::default() }
        })
    }

    /// In the axes of the `fixed` pose's pieces.
    #[inline(always)]
    pub fn get(&self, poses: &[Pose], fixed: usize, moving: usize) -> &Table {
        self.tables[moving * self.pose_count + fixed]
            .get_or_init(|| self.make(&poses[fixed], &poses[moving]))
    }

    #[cold]
    fn make(&self, fixed: &Pose, moving: &Pose) -> Arc<Table> {
        let between = (fixed.rotation.inverse() * moving.rotation).to_cols_array();
        let key =
            ([fixed.shape, moving.shape], between.map(|value| (value * GRAIN).round() as i64));
        let shared = || self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = shared().get(&key) {
            return table.clone();
        }
        // From the rounded rotation, so that the table does not depend on which pair asked first.
        let between = Mat3::from_cols_array(&key.1.map(|value| value as f64 / GRAIN));
        let rotated: Vec<Piece> =
            self.pieces[moving.shape].iter().map(|piece| piece.rotated(&between)).collect();
        let table =
            Table::new(&self.pieces[fixed.shape], &rotated, fixed.gap_to(moving), self.flat);
        shared().entry(key).or_insert(Arc::new(table)).clone()
    }
}
