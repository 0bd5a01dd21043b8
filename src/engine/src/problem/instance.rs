//! A job, lowered for one search: parts of one recipe, with no rule that a method would have to
//! know about. A cage is a solid box, and the rules of a plate are gaps, zones and shares of caps.

use super::stand_in::PlateStandIn;
use crate::geometry::{Mesh, Transform};
use crate::model::{Build, Job, Packing, Placement, Shares, Unplaced};
use crate::verify::StandIns;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the sinter cages among a job's parts hold. A pinned cage is not listed, since its contents
/// are pins too.
#[derive(Clone, Default)]
pub(crate) struct CageContents {
    /// By the cage's part, in the cage's own coordinates.
    pub held: BTreeMap<usize, Vec<Placement>>,
    /// Copies whose cages were not made, because the run was stopped.
    pub uncaged: Vec<Unplaced>,
}

pub(crate) struct Instance {
    /// What the result is checked against.
    pub real: Job,
    /// What the search packs. It has the same parts in the same order, and each placement of a
    /// stand-in is a placement of the real part.
    pub job: Job,
    pub stand_ins: StandIns,
    /// For each part, what a copy takes of a plate's caps.
    pub shares: Vec<Shares>,
    /// For each part, its band of heights. Lower bands are taller, and go onto earlier plates.
    pub bands: Vec<usize>,
    cages: CageContents,
}

impl Instance {
    /// Of the `cages`, only those count that the job wants a copy of.
    pub fn new(real: Job, cages: &CageContents) -> Self {
        let mut cages = cages.clone();
        cages.held.retain(|&cage, _| real.parts[cage].quantity > 0);
        cages.uncaged.retain(|left| real.parts[left.part].quantity > 0);
        if let Some(PlateStandIn { job, shares, bands }) = PlateStandIn::of(&real) {
            return Self { real, job, stand_ins: StandIns::ForPlate, shares, bands, cages };
        }
        let mut job = real.clone();
        for (&cage, held) in &cages.held {
            let mesh = &mut job.parts[cage].mesh;
            *mesh = Mesh::from_boxes(&[mesh.bounds()]).map_or(mesh.clone(), Arc::new);
            held.iter().for_each(|copy| job.parts[copy.part].quantity -= 1);
        }
        cages.uncaged.iter().for_each(|left| job.parts[left.part].quantity -= left.quantity);
        Self {
            stand_ins: if cages.held.is_empty() { StandIns::None } else { StandIns::ForCages },
            shares: vec![Shares::default(); job.parts.len()],
            bands: vec![0; job.parts.len()],
            real,
            job,
            cages,
        }
    }

    /// Whether the search has another mesh for the part than its own.
    pub fn is_replaced(&self, part: usize) -> bool {
        !Arc::ptr_eq(&self.real.parts[part].mesh, &self.job.parts[part].mesh)
    }

    fn contents_of(&self, part: usize) -> &[Placement] {
        self.cages.held.get(&part).map_or(&[], Vec::as_slice)
    }

    /// All that is melted for a part, in its own coordinates: itself, and what it holds.
    pub fn meshes_of(&self, part: usize) -> impl Iterator<Item = (&Mesh, Transform)> {
        let held = self.contents_of(part).iter().map(|copy| (copy.part, copy.transform));
        let all = [(part, Transform::IDENTITY)].into_iter().chain(held);
        all.map(|(part, at)| (&*self.real.parts[part].mesh, at))
    }

    /// A result of the search as one of the real job: the cages get their contents, and a cage that
    /// is left over takes its contents with it.
    pub fn packing(&self, mut builds: Vec<Build>, unplaced: &[Unplaced], cell: f64) -> Packing {
        for Build { placements } in &mut builds {
            for index in 0..placements.len() {
                let cage = placements[index].clone();
                placements.extend(self.contents_of(cage.part).iter().map(|copy| Placement {
                    cage: Some(index),
                    ..Placement::new(copy.part, copy.transform.then(&cage.transform))
                }));
            }
        }
        let held = unplaced.iter().flat_map(|cage| {
            let contents = self.contents_of(cage.part).iter();
            contents.map(|copy| Unplaced::new(copy.part, 1, cage.reason.clone()))
        });
        let mut packing = Packing { cell: Some(cell), ..Packing::new(self.real.clone(), builds) };
        packing.leave_over(unplaced.iter().chain(&self.cages.uncaged).cloned().chain(held));
        packing
    }
}
