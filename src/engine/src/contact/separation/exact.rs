//! The tables of all pairs of poses, for parts that are a few convex pieces.

use super::convex::Piece;
use super::shapes::Pose;
use super::table::Table;
use crate::geometry::Mat3;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Beyond these, the tables would take longer to make than they save.
const MOST_POSES: usize = 1500;
const MOST_PIECE_PAIRS: usize = 1_000_000;
/// Turns that agree to one part in this many are the same.
const GRAIN: f64 = 1e11;

/// Two shapes, and the turn between them.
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
    pub fn new(pieces: Vec<Vec<Piece>>, poses: &[Pose], flat: bool) -> Option<Self> {
        let in_poses: usize = poses.iter().map(|pose| pieces[pose.shape].len()).sum();
        let pairs = in_poses * pieces.iter().map(Vec::len).sum::<usize>();
        (poses.len() <= MOST_POSES && pairs <= MOST_PIECE_PAIRS).then(|| {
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
        let between = (fixed.turn.inverse() * moving.turn).to_cols_array();
        let key =
            ([fixed.shape, moving.shape], between.map(|value| (value * GRAIN).round() as i64));
        let shared = || self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = shared().get(&key) {
            return table.clone();
        }
        // From the rounded turn, so that the table does not depend on which pair asked first.
        let between = Mat3::from_cols_array(&key.1.map(|value| value as f64 / GRAIN));
        let turned: Vec<Piece> =
            self.pieces[moving.shape].iter().map(|piece| piece.turned(&between)).collect();
        let table = Table::new(&self.pieces[fixed.shape], &turned, fixed.gap_to(moving), self.flat);
        shared().entry(key).or_insert(Arc::new(table)).clone()
    }
}
