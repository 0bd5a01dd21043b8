//! The map of the load, as seen from above.

use super::percent;
use crate::report::load::{LoadMap, PATCHES};
use std::fmt::Write;
use voxnest_engine::{Build, Job};

/// Of the bed's longer side, in the picture's units.
const SIDE: f64 = 280.;

/// A figure with its caption.
pub(super) fn figure(job: &Job, build: &Build) -> String {
    let LoadMap { quarters, map } = LoadMap::of(job, build);
    let [x, y, _] = job.volume.size();
    let [width, depth] = [x, y].map(|side| SIDE * (side / x.max(y)).max(0.5));
    let [across, back] = [width, depth].map(|side| side / PATCHES as f64);
    // An even load is a middle tone, so that a hot patch stands out.
    let darkest = map.iter().flatten().fold(2. * build.density(job), |most, it| most.max(*it));
    let mut svg = format!(
        r#"<figure><h3>Load over the bed</h3><svg class="load" viewBox="0 0 {width:.0} {depth:.0}" width="{width:.0}" role="img" aria-label="Density over each patch of the bed">"#
    );
    for (row, densities) in map.iter().rev().enumerate() {
        for (column, density) in densities.iter().enumerate() {
            let [left, top] = [column as f64 * across, row as f64 * back];
            _ = write!(
                svg,
                r#"<rect x="{left:.1}" y="{top:.1}" width="{across:.1}" height="{back:.1}" fill-opacity="{:.2}"/><text x="{:.1}" y="{:.1}">{:.0}</text>"#,
                0.8 * density / darkest.max(f64::MIN_POSITIVE),
                left + across / 2.,
                top + back / 2.,
                100. * density,
            );
        }
    }
    let [front_left, front_right, back_left, back_right] = quarters.map(percent);
    svg + &format!(
        "</svg><figcaption>Density in %, from above, with the front at the bottom. The quarters hold \
         {back_left} and {back_right}&nbsp;% of the material at the back, and {front_left} and \
         {front_right}&nbsp;% at the front.</figcaption></figure>"
    )
}
