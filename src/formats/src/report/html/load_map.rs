//! A heat map of the packing density over the bed, as seen from above.

use super::{percent, pixels};
use crate::report::load::{LoadMap, PATCHES};
use maud::{Markup, html};
use voxnest_engine::{Build, Job};

/// The length of the bed's longer side in the picture, in pixels.
const SIDE: f64 = 280.;

/// A figure with its caption.
pub(super) fn figure(job: &Job, build: &Build) -> Markup {
    let LoadMap { quarters, map } = LoadMap::of(job, build);
    let [x, y, _] = job.machine.volume.size();
    let [width, depth] = [x, y].map(|side| SIDE * (side / x.max(y)).max(0.5));
    let [across, back] = [width, depth].map(|side| side / PATCHES as f64);
    // An even load is a middle tone, so that a hot patch stands out.
    let darkest = map.iter().flatten().fold(2. * build.density(job), |most, it| most.max(*it));
    let [front_left, front_right, back_left, back_right] = quarters.map(percent);
    html! {
        figure {
            h3 { "Load over the bed" }
            svg.load viewBox=(format!("0 0 {width:.0} {depth:.0}")) width=(format!("{width:.0}"))
                role="img" aria-label="Density over each patch of the bed" {
                @for (row, densities) in map.iter().rev().enumerate() {
                    @for (column, density) in densities.iter().enumerate() {
                        @let (left, top) = (column as f64 * across, row as f64 * back);
                        @let opacity = 0.8 * density / darkest.max(f64::MIN_POSITIVE);
                        rect x=(pixels(left)) y=(pixels(top)) width=(pixels(across))
                            height=(pixels(back)) fill-opacity=(format!("{opacity:.2}")) {}
                        text x=(pixels(left + across / 2.)) y=(pixels(top + back / 2.)) {
                            (format!("{:.0}", 100. * density))
                        }
                    }
                }
            }
            figcaption {
                "Density in %, from above, with the front at the bottom. The quarters hold "
                (back_left) " and " (back_right) "\u{a0}% of the material at the back, and "
                (front_left) " and " (front_right) "\u{a0}% at the front."
            }
        }
    }
}
