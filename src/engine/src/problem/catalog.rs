//! Parts that the search cannot tell apart are one kind, and share their poses.

use crate::geometry::{Freedom, Mat3, Mesh, Side, Transform};
use crate::{Job, Mode, PackError, Part, Removal, Rotations, limits};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// With more distinct parts than this, tilting them by eighths costs more time than it saves height.
const GENEROUS_PARTS: usize = 12;

pub(crate) struct Kind {
    pub mesh: Arc<Mesh>,
    /// From the mesh's axes to the build's.
    pub turns: Vec<Mat3>,
    /// The share of the gap that this kind keeps around itself.
    pub clearance: f64,
    /// Nothing may go into its bounding box.
    pub is_cage: bool,
    /// Copies that the search has to place.
    pub copies: usize,
    /// Of the bounding box in the first orientation, with the clearance.
    pub extent: [f64; 3],
    /// Whether any orientation's bounding box fits the volume's.
    pub may_fit: bool,
}

/// The kinds of a job, and what is known of it before any cell size is chosen.
pub(crate) struct Catalog {
    pub kinds: Vec<Kind>,
    pub kind_of: Vec<usize>,
    /// For each part, the copies that are not pinned.
    pub loose: Vec<usize>,
    /// Half the most usual gap.
    pub clearance: f64,
    pub slack: f64,
    /// The order in which the pins come apart.
    pub pinned_removal: Vec<Removal>,
}

impl Catalog {
    /// Parts from `first_cage` on are generated cages.
    pub fn new(
        job: &Job,
        first_cage: usize,
        pinned_removal: Vec<Removal>,
    ) -> Result<Self, PackError> {
        let mut loose: Vec<usize> = job.parts.iter().map(|part| part.quantity).collect();
        job.pins.iter().for_each(|pin| loose[pin.part] -= 1);
        let clearance = usual_gap(job) / 2.;
        let slack = limits::slack(job.smallest_diagonal());
        let (mut kinds, mut kind_of) = (Vec::<Kind>::new(), Vec::new());
        let mut lookalikes: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        let all_turns: Vec<_> = job.parts.par_iter().map(|part| allowed_turns(job, part)).collect();
        for (index, (part, turns)) in job.parts.iter().zip(all_turns).enumerate() {
            let (turns, is_cage) = (turns?, index >= first_cage);
            let own = clearance.max(job.gap_of(part) - clearance);
            let same = |kind: &Kind| {
                (kind.clearance, kind.is_cage) == (own, is_cage)
                    && kind.turns.len() == turns.len()
                    && turns.iter().all(|turn| kind.turns.contains(turn))
                    && (Arc::ptr_eq(&kind.mesh, &part.mesh) || kind.mesh == part.mesh)
            };
            let candidates = lookalikes.entry(part.mesh.area().to_bits()).or_default();
            let kind = candidates.iter().copied().find(|&kind| same(&kinds[kind]));
            let kind = kind.unwrap_or_else(|| {
                candidates.push(kinds.len());
                kinds.push(Kind::new(job, part, turns, own, is_cage, slack));
                kinds.len() - 1
            });
            kinds[kind].copies += loose[index];
            kind_of.push(kind);
        }
        Ok(Self { kinds, kind_of, loose, clearance, slack, pinned_removal })
    }

    /// The kinds that will be voxelized.
    pub fn in_use(&self) -> impl Iterator<Item = &Kind> + Clone {
        self.kinds.iter().filter(|kind| kind.is_in_use())
    }
}

impl Kind {
    fn new(
        job: &Job,
        part: &Part,
        turns: Vec<Mat3>,
        clearance: f64,
        is_cage: bool,
        slack: f64,
    ) -> Self {
        let extent = |turn: &Mat3| part.mesh.bounds_at(&Transform::turned(*turn)).extent();
        let room = job.room().extent() + slack;
        Self {
            mesh: part.mesh.clone(),
            may_fit: turns.iter().any(|turn| extent(turn).cmple(room).all()),
            extent: (extent(&turns[0]) + 2. * clearance).to_array(),
            turns,
            clearance,
            is_cage,
            copies: 0,
        }
    }

    pub fn is_in_use(&self) -> bool {
        self.copies > 0 && self.may_fit
    }
}

/// Every part keeps half of this gap, and one with a larger gap keeps the rest as well.
/// That is exact except between two such parts, which end up further apart than they must.
fn usual_gap(job: &Job) -> f64 {
    let mut shares: Vec<(f64, f64)> = (job.parts.iter())
        .map(|part| (job.gap_of(part), part.mesh.area() * part.quantity as f64))
        .collect();
    shares.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = shares.iter().map(|share| share.1).sum::<f64>() / 2.;
    let median = shares.iter().find(|share| {
        rest -= share.1;
        rest <= 0.
    });
    median.map_or(job.gap, |share| share.0)
}

/// From the mesh's axes to the build's.
pub(crate) fn allowed_turns(job: &Job, part: &Part) -> Result<Vec<Mat3>, PackError> {
    let default = if job.mode == Mode::Stack { Rotations::All } else { Rotations::Z };
    let rotations = part.rotations.as_ref().or(job.rotations.as_ref()).unwrap_or(&default);
    if *rotations == Rotations::Free {
        let stand = Rotations::None.turns_with_up(part.up.unwrap_or(Side::PlusZ))[0];
        let upright = part.up.is_some() || job.mode != Mode::Stack;
        let generous = upright || job.parts.len() <= GENEROUS_PARTS;
        let freedom = Freedom { upright, generous, room: job.room().extent() };
        return Ok(freedom.turns(&part.mesh, stand * part.frame.turn));
    }
    let listed = matches!(rotations, Rotations::Listed(_));
    let turns = match (part.up, job.mode) {
        (Some(side), _) => rotations.turns_with_up(side),
        (None, Mode::Plate) if !listed => rotations.turns_with_up(Side::PlusZ),
        (None, Mode::Sheet) => {
            rotations.turns().into_iter().filter(|turn| turn.z_axis.z.abs() > 1. - 1e-9).collect()
        }
        _ => rotations.turns(),
    };
    if turns.is_empty() || !turns.iter().all(Mat3::is_finite) {
        let side = part.up.unwrap_or(Side::PlusZ);
        return Err(PackError::Conflict(format!(
            "{}: none of its rotations ({rotations}) has its {side} side up; \
             add one that has, or drop one of the two rules",
            part.name
        )));
    }
    Ok(turns.into_iter().map(|turn| turn * part.frame.turn).collect())
}
