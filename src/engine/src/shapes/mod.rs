//! Meshes as cells, and the one cache that keeps a run from voxelizing the same pose twice.

mod voxelized;

pub(crate) use voxelized::{Sampling, StandIn, Voxelized};

use crate::geometry::Mesh;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The cache is emptied when its polyhedra take this many bytes.
const MOST_BYTES: usize = 128 << 20;

/// Polyhedra by mesh, pose, clearance and resolution. A hit is exactly what voxelizing would give,
/// so the cache changes how long a run takes and never its result.
#[derive(Default)]
pub(crate) struct PoseCache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    /// Each entry holds on to its mesh, so that no other mesh gets the same address.
    known: FxHashMap<(usize, voxelized::Key), (Arc<Mesh>, Arc<Voxelized>)>,
    bytes: usize,
}

impl PoseCache {
    pub fn voxelized(&self, mesh: &Arc<Mesh>, sampling: &Sampling) -> Arc<Voxelized> {
        let key = (Arc::as_ptr(mesh).addr(), sampling.key());
        if let Some((_, known)) = self.entries().known.get(&key) {
            return known.clone();
        }
        let voxelized = Arc::new(Voxelized::new(mesh, sampling));
        let mut entries = self.entries();
        if entries.bytes > MOST_BYTES {
            *entries = Entries::default();
        }
        entries.bytes += size_of_val(&key) + voxelized.bytes();
        entries.known.insert(key, (mesh.clone(), voxelized.clone()));
        voxelized
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Bounds, Transform};
    use crate::testing::{random_mesh, random_rotation};

    #[test]
    fn a_hit_is_what_voxelizing_gives() {
        let random = &mut fastrand::Rng::with_seed(1);
        let cache = PoseCache::default();
        let meshes = [(); 2].map(|()| Arc::new(random_mesh(random)));
        let poses = [Transform::IDENTITY, random_rotation(random)];
        for _ in 0..600 {
            let mesh = random.choice(&meshes).unwrap();
            let pose = random.choice(poses).unwrap();
            let bounds = mesh.bounds_at(&pose);
            let rim = random.choice([1., 1.5]).unwrap();
            let sampling = Sampling {
                pose,
                cells: Bounds::between(bounds.low() - rim, bounds.high() + rim),
                clearance: random.choice([0.4, 1.]).unwrap(),
                cell: random.choice([1., 1.7]).unwrap(),
                subcell: random.choice([0.3, f64::INFINITY]).unwrap(),
                slack: 1e-5,
                is_flat: false,
                stand_in: random.choice([StandIn::Cells, StandIn::BoundingBox]).unwrap(),
            };
            let plain = Voxelized::new(mesh, &sampling);
            assert_eq!(cache.voxelized(mesh, &sampling).grown.blocks, plain.grown.blocks);
        }
        assert!(cache.entries().known.len() <= 128);
    }
}
