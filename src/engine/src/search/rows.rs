//! Copies of one part in plain rows, off the grid. No packing of them may be worse than this.

use super::Outcome;
use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::grid::Prepared;
use crate::{Bed, Build, Job, Mode, Placement, Reason};

/// Nothing, unless the job is copies of one kind and has no rule that rows could break.
pub(super) fn arrangements<'a>(prepared: &'a Prepared) -> impl Iterator<Item = Outcome> + 'a {
    let (job, catalog) = (prepared.job, prepared.catalog);
    let mut parts: Vec<usize> = (0..job.parts.len())
        .filter(|&part| !job.parts[part].filler && catalog.loose[part] > 0)
        .collect();
    let misfits: Vec<usize> =
        parts.extract_if(.., |part| !catalog.kinds[catalog.kind_of[*part]].may_fit).collect();
    parts.sort_by_key(|&part| std::cmp::Reverse(job.parts[part].priority));
    let is_plain = job.pins.is_empty()
        && !job.has_caps()
        && job.parts.iter().all(|part| part.set.is_none())
        && parts.windows(2).all(|pair| catalog.kind_of[pair[0]] == catalog.kind_of[pair[1]]);
    let kind =
        parts.first().filter(|_| is_plain).map(|&part| &catalog.kinds[catalog.kind_of[part]]);
    let gap = parts.iter().map(|&part| job.gap_of(&job.parts[part])).fold(0., f64::max);
    let copies: Vec<usize> =
        parts.iter().flat_map(|&part| vec![part; catalog.loose[part]]).collect();
    let is_clear =
        job.volume.keep_out.is_empty() && matches!(job.volume.bed, Bed::Rectangle { .. });
    let leans: &[f64] = if is_clear { &[0.] } else { &[0., 0.5, 1.] };
    let leans = leans.iter().flat_map(move |&x| leans.iter().map(move |&y| Vec3::new(x, y, 0.)));
    let turns = kind.into_iter().flat_map(|kind| kind.turns.iter().map(move |turn| (kind, *turn)));
    let trials =
        turns.flat_map(move |(kind, turn)| leans.clone().map(move |lean| (kind, turn, lean)));
    trials.filter_map(move |(kind, turn, lean)| {
        let bounds = kind.mesh.bounds_at(&Transform::turned(turn));
        let slots = slots(job, bounds.extent(), gap, lean, catalog.slack, copies.len());
        (!slots.is_empty()).then(|| fill(prepared, [&copies, &misfits], &slots, turn, bounds.low()))
    })
}

fn fill(
    prepared: &Prepared,
    [copies, misfits]: [&[usize]; 2],
    slots: &[Vec3],
    turn: Mat3,
    low: Vec3,
) -> Outcome {
    let place = |(&part, slot): (&usize, &Vec3)| {
        Placement::new(part, Transform { turn, shift: *slot - low })
    };
    let mut batches = copies.chunks(slots.len());
    let filled = batches.by_ref().take(prepared.job.max_builds.unwrap_or(usize::MAX));
    let builds =
        filled.map(|batch| Build::new(batch.iter().zip(slots).map(place).collect())).collect();
    let too_large = |&part: &usize| vec![(part, Reason::TooLarge); prepared.catalog.loose[part]];
    let left = batches
        .flatten()
        .map(|&part| (part, Reason::NoRoom))
        .chain(misfits.iter().flat_map(too_large));
    Outcome::new(builds, left, prepared.frame.cell)
}

/// The low corners of at most `most` boxes. `lean` shares out the spare room before and after.
fn slots(job: &Job, extent: Vec3, gap: f64, lean: Vec3, slack: f64, most: usize) -> Vec<Vec3> {
    let (room, pitch) = (job.room(), (extent + gap).max(Vec3::splat(slack * 100.)));
    let mut counts = ((room.extent() - extent + slack) / pitch + 1.).floor().min(Vec3::splat(1e6));
    if job.mode != Mode::Stack {
        counts.z = counts.z.min(1.);
    }
    let spare = room.extent() - extent - (counts - 1.) * pitch;
    let first = room.low() + Vec3::select(spare.is_finite_mask(), spare, Vec3::ZERO) * lean;
    let [x, y, z] = counts.to_array().map(|count| count as usize);
    let cells = (0..z).flat_map(|k| (0..x).flat_map(move |i| (0..y).map(move |j| [i, j, k])));
    let is_free = |low: &Vec3| {
        let slot = Bounds { min: (*low).into(), max: (*low + extent).into() };
        let on_bed = match job.volume.bed {
            Bed::Rectangle { .. } => true,
            Bed::Round { diameter } => {
                let reach =
                    (slot.low() - diameter / 2.).abs().max((slot.high() - diameter / 2.).abs());
                reach.truncate().length() <= diameter / 2. - job.margin + slack
            }
        };
        on_bed
            && job.volume.keep_out.iter().all(|zone| zone.separation(&slot).max_element() >= -slack)
    };
    let corners =
        cells.take(1_000_000).map(|cell| first + Vec3::from(cell.map(|n| n as f64)) * pitch);
    corners.filter(is_free).take(most).collect()
}
