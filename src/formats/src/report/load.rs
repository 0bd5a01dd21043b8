//! Where a stack's material lies.

use serde::Serialize;
use voxnest_engine::{Build, Job};

/// Patches along each side of the bed. It is even, so that they make up the quarters.
pub(super) const PATCHES: usize = 8;

#[derive(Serialize)]
pub(super) struct LoadMap {
    /// The shares of the material: front left, front right, back left and back right.
    pub quarters: [f64; 4],
    /// The density over each patch of the bed, row by row from the front left.
    pub map: Vec<Vec<f64>>,
}

impl LoadMap {
    pub fn of(job: &Job, build: &Build) -> Self {
        let mut map = build.load_map(job, PATCHES, PATCHES);
        let all = map.iter().flatten().sum::<f64>().max(f64::MIN_POSITIVE);
        let [x, y, _] = job.machine.volume.size();
        let column =
            (x * y * build.height(job) / (PATCHES * PATCHES) as f64).max(f64::MIN_POSITIVE);
        let mut quarters = [0.; 4];
        for (row, volumes) in map.iter_mut().enumerate() {
            for (place, volume) in volumes.iter_mut().enumerate() {
                quarters[2 * (2 * row / PATCHES) + 2 * place / PATCHES] += *volume / all;
                *volume /= column;
            }
        }
        Self { quarters, map }
    }
}

#[derive(Serialize)]
pub(super) struct FullestLayer {
    /// Of its middle, in mm.
    pub height: f64,
    /// In mm², and as a share of the bed.
    pub area: f64,
    pub share: f64,
}

impl FullestLayer {
    /// The lowest of the fullest among layers of this thickness.
    pub fn among(areas: &[f64], thickness: f64, job: &Job) -> Option<Self> {
        let (layer, &area) = areas.iter().enumerate().rev().max_by(|a, b| a.1.total_cmp(b.1))?;
        let height = (layer as f64 + 0.5) * thickness;
        Some(Self { height, area, share: area / job.machine.volume.base_area() })
    }
}
