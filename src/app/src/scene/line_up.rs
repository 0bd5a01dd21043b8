//! Where the parts stand before they are packed.

use voxnest_engine::{Bounds, Job, Placement, Transform};

/// One copy of each of these parts, in rows in front of the volume.
pub(super) fn line_up(job: &Job, mut parts: Vec<usize>) -> Vec<Placement> {
    let bounds: Vec<Bounds> =
        job.parts.iter().map(|part| part.mesh.bounds_at(&part.start_pose())).collect();
    parts.sort_by(|&a, &b| bounds[b].size()[1].total_cmp(&bounds[a].size()[1]).then(a.cmp(&b)));
    parts.dedup();
    let sizes = || parts.iter().map(|&part| bounds[part].size());
    let space = sizes().map(|[x, y, _]| x + y).sum::<f64>() / parts.len().max(1) as f64 * 0.12;
    let width = (sizes().map(|[x, y, _]| (x + space) * (y + space)).sum::<f64>() * 2.).sqrt();
    let bed = job.machine.volume.size()[0];
    let left = if bed.is_finite() { ((bed - width) / 2.).min(0.) } else { 0. };
    let (mut x, mut back, mut depth) = (0., -3. * space, 0f64);
    let place = |&part: &usize| {
        let (bounds, size) = (bounds[part], bounds[part].size());
        if x > 0. && x + size[0] > width {
            (x, back, depth) = (0., back - depth - space, 0.);
        }
        let shift = [left + x - bounds.min[0], back - bounds.max[1], -bounds.min[2]];
        (x, depth) = (x + size[0] + space, depth.max(size[1]));
        Placement::new(part, job.parts[part].start_pose().then(&Transform::translation(shift)))
    };
    parts.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxnest_engine::{Part, Volume, samples};

    #[test]
    fn lined_up_parts_stand_apart_and_outside_the_volume() {
        let block = |i: u8| Part::new("", samples::cuboid([f64::from(i), f64::from(20 - i), 3.]));
        let job = Job::new((1..20).map(block).collect(), Volume::cuboid(30., 30., 30.));
        let copies = line_up(&job, (0..19).collect());
        let boxes: Vec<Bounds> =
            copies.iter().map(|c| job.parts[c.part].mesh.bounds_at(&c.transform)).collect();
        assert_eq!(boxes.len(), 19);
        for (i, a) in boxes.iter().enumerate() {
            assert!(a.max[1] < 0. && a.min[2] == 0.);
            for b in &boxes[..i] {
                assert!((0..2).any(|axis| a.max[axis] < b.min[axis] || b.max[axis] < a.min[axis]));
            }
        }
    }
}
