//! A few copies, repeated without end in two or three directions, and cut to a box.

use super::stance::Flip;
use crate::geometry::Vec3;
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub flip: Flip,
    /// Of its box's low corner from that of the room.
    pub offset: Vec3,
}

#[derive(Clone)]
pub(super) struct Lattice {
    pub members: Vec<Member>,
    /// The axes along which copies make a row, rows a layer, and layers the whole.
    pub axes: [usize; 3],
    /// For each of those steps. None has any part along a later one's axis. A single layer has two.
    pub periods: Vec<Vec3>,
}

/// One copy in a lattice.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub member: usize,
    pub steps: [i32; 3],
}

/// The steps of `period` that keep `start` from `low` to `high`.
#[inline]
pub(super) fn steps_within(start: f64, period: f64, low: f64, high: f64) -> RangeInclusive<i32> {
    // Truncation is quicker than rounding down, and is the same above zero.
    const LIFT: f64 = (1 << 20) as f64;
    let floor = |steps: f64| (steps + LIFT) as i32 - LIFT as i32;
    -floor((start - low) / period)..=floor((high - start) / period)
}

impl Lattice {
    pub fn offset(&self, site: &Site) -> Vec3 {
        let steps = self.periods.iter().zip(site.steps);
        let along: Vec3 = steps.map(|(period, steps)| *period * f64::from(steps)).sum();
        self.members[site.member].offset + along
    }

    /// Calls `visit` with the first site of each row, its offset, and how many are in the row.
    /// Offsets run from zero to `play`, to within `slack`.
    #[inline]
    pub fn visit_rows(&self, play: Vec3, slack: f64, mut visit: impl FnMut(Site, Vec3, usize)) {
        let steps = |level: usize, start: Vec3| {
            let axis = self.axes[level];
            steps_within(start[axis], self.periods[level][axis], -slack, play[axis] + slack)
        };
        for (member, Member { offset, .. }) in self.members.iter().enumerate() {
            let rise = self.periods.get(2).copied();
            for layer in rise.map_or(0..=0, |_| steps(2, *offset)) {
                let start = offset + rise.unwrap_or_default() * f64::from(layer);
                for row in steps(1, start) {
                    let start = start + self.periods[1] * f64::from(row);
                    let (first, last) = steps(0, start).into_inner();
                    if first <= last {
                        let offset = start + self.periods[0] * f64::from(first);
                        let site = Site { member, steps: [first, row, layer] };
                        visit(site, offset, (last - first + 1) as usize);
                    }
                }
            }
        }
    }

    pub fn sites(&self, play: Vec3, slack: f64) -> Vec<Site> {
        let mut sites = Vec::new();
        self.visit_rows(play, slack, |Site { member, steps: [first, row, layer] }, _, count| {
            let site = |step| Site { member, steps: [step, row, layer] };
            sites.extend((first..).take(count).map(site));
        });
        sites
    }
}
