//! Box generators send the beam round a tiny loop at each inner corner. The corner is what counts.

use super::{Curve, Vec2, extent};

/// The widest loop that is taken for such a detour, in mm.
const WIDEST: f64 = 1.;
/// The most curves in one.
const MOST_CURVES: usize = 4;

/// A closed loop, with each detour cut off where the path crosses itself.
pub(super) fn without(mut curves: Vec<Curve>) -> Vec<Curve> {
    let widest = WIDEST.min(extent(&curves) / 4.);
    let is_tiny = |curve: &Curve| extent(std::slice::from_ref(curve)) <= widest;
    let is_side = |curve: &Curve| !is_tiny(curve);
    let Some(first_side) = curves.iter().position(is_side) else { return curves };
    curves.rotate_left(first_side);
    let count = curves.len();
    let sides: Vec<usize> = (0..count).filter(|&index| is_side(&curves[index])).collect();
    let mut is_kept = vec![true; count];
    for (&before, &after) in sides.iter().zip(sides.iter().skip(1).chain([&count])) {
        let detour = before + 1..after;
        if !(1..=MOST_CURVES).contains(&detour.len()) || extent(&curves[detour.clone()]) > widest {
            continue;
        }
        let after = after % count;
        if curves[before].end().distance(curves[after].start()) < 1e-6 {
            is_kept[detour].fill(false);
        } else if let Some(corner) = meeting(&curves[before], &curves[after], widest) {
            is_kept[detour].fill(false);
            curves[before] = Curve::Line { from: curves[before].start().into(), to: corner.into() };
            curves[after] = Curve::Line { from: corner.into(), to: curves[after].end().into() };
        }
    }
    curves.into_iter().zip(is_kept).filter_map(|(curve, kept)| kept.then_some(curve)).collect()
}

/// Where two lines cross, if that is just before the end of one and just after the other's start.
fn meeting(before: &Curve, after: &Curve, widest: f64) -> Option<Vec2> {
    let (Curve::Line { .. }, Curve::Line { .. }) = (before, after) else { return None };
    let back = (before.start() - before.end()).normalize_or_zero();
    let onward = (after.end() - after.start()).normalize_or_zero();
    let apart = after.start() - before.end();
    let overshoots = [apart.perp_dot(onward), apart.perp_dot(back)];
    let [first, second] = overshoots.map(|overshoot| overshoot / back.perp_dot(onward));
    let is_slight = |overshoot: f64| (0. ..=widest).contains(&overshoot);
    (is_slight(first) && is_slight(second)).then(|| before.end() + back * first)
}
