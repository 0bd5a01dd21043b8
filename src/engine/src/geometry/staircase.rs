//! Boxes that cover one side of a polygon. They are exact along edges that follow an axis.

use super::{Bounds, Vec2, edges};

/// How far a step may stand off a slanted edge, in mm, unless that takes too many steps.
const STEP: f64 = 1.;
const MOST_STEPS: f64 = 48.;

type Edge = [Vec2; 2];

/// What lies in `frame` and inside the polygon, by the even-odd rule.
pub(crate) fn inside(polygon: &[Vec2], frame: &Bounds) -> Vec<Bounds> {
    cover(polygon, frame, 1)
}

/// What lies in `frame` and outside the polygon.
pub(crate) fn outside(polygon: &[Vec2], frame: &Bounds) -> Vec<Bounds> {
    cover(polygon, frame, 0)
}

/// Takes the stretches along Y that have an even or an odd number of edges before them.
fn cover(polygon: &[Vec2], frame: &Bounds, parity: usize) -> Vec<Bounds> {
    let edges: Vec<Edge> = edges(polygon).collect();
    let mut done: Vec<Bounds> = Vec::new();
    let mut open: Vec<Bounds> = Vec::new();
    for slab in breaks(&edges, frame).windows(2) {
        let [left, right] = [slab[0], slab[1]];
        let mut before = std::mem::take(&mut open);
        for pair in borders(&edges, left, right, frame).windows(2).skip(parity).step_by(2) {
            let front = pair[0][0].max(frame.min[1]);
            let back = pair[1][1].min(frame.max[1]);
            if back - front <= 1e-9 {
                continue;
            }
            let same = before.iter().position(|it| [it.min[1], it.max[1]] == [front, back]);
            let start = same.map_or(left, |index| before.remove(index).min[0]);
            let [bottom, top] = [frame.min[2], frame.max[2]];
            open.push(Bounds { min: [start, front, bottom], max: [right, back, top] });
        }
        done.extend(before);
    }
    done.extend(open);
    done
}

/// Where along X a box may start or end.
fn breaks(edges: &[Edge], frame: &Bounds) -> Vec<f64> {
    let mut breaks = vec![frame.min[0], frame.max[0]];
    for [from, to] in edges {
        let steps = ((to - from).abs().min_element() / STEP).ceil().clamp(1., MOST_STEPS) as u32;
        let along = |step: u32| from.x + (to.x - from.x) * f64::from(step) / f64::from(steps);
        breaks.extend((0..steps).map(along));
    }
    breaks.retain(|x| (frame.min[0]..=frame.max[0]).contains(x));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|a, b| *a - *b < 1e-9);
    breaks
}

/// The least and the greatest Y of each edge that crosses a slab, from the frame's front to its back.
fn borders(edges: &[Edge], left: f64, right: f64, frame: &Bounds) -> Vec<[f64; 2]> {
    let middle = left.midpoint(right);
    let crossing = edges.iter().filter(|[from, to]| (from.x < middle) != (to.x < middle));
    let range = |[from, to]: &Edge| {
        let [a, b] =
            [left, right].map(|x| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x));
        [a.min(b), a.max(b)]
    };
    let mut borders: Vec<[f64; 2]> = crossing.map(range).collect();
    borders.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
    borders.insert(0, [frame.min[1]; 2]);
    borders.push([frame.max[1]; 2]);
    borders
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Bounds = Bounds { min: [0.; 3], max: [100., 100., 9.] };

    fn covers(boxes: &[Bounds], point: Vec2) -> bool {
        boxes.iter().any(|it| (0..2).all(|k| (it.min[k]..=it.max[k]).contains(&point[k])))
    }

    #[test]
    fn each_side_of_a_star_is_covered_and_little_more() {
        let random = &mut fastrand::Rng::with_seed(1);
        let corner = |step: u32| {
            50. + Vec2::from_angle(f64::from(step) * 0.628) * [20., 48.][step as usize % 2]
        };
        let star: Vec<Vec2> = (0..10).map(corner).collect();
        let sides = [outside(&star, &FRAME), inside(&star, &FRAME)];
        let mut in_both = 0;
        for _ in 0..4000 {
            let point = Vec2::new(random.f64(), random.f64()) * 100.;
            let crosses = |&at: &usize| {
                let [a, b] = [star[at], star[(at + 1) % 10]];
                (a.y < point.y) != (b.y < point.y)
                    && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
            };
            let side = (0..10).filter(crosses).count() % 2;
            assert!(covers(&sides[side], point), "{point}");
            in_both += usize::from(covers(&sides[1 - side], point));
        }
        assert!(in_both < 200, "{in_both}");
    }

    #[test]
    fn a_frame_with_an_open_side_is_three_boxes() {
        let outer = [[0., 0.], [100., 0.], [100., 100.], [0., 100.], [0., 0.]];
        let inner = [[10., 0.], [10., 95.], [90., 95.], [90., 0.], [10., 0.]];
        let polygon: Vec<Vec2> = outer.into_iter().chain(inner).map(Vec2::from).collect();
        let sizes: Vec<_> = inside(&polygon, &FRAME).iter().map(Bounds::size).collect();
        assert_eq!(sizes, [[10., 100., 9.], [80., 5., 9.], [10., 100., 9.]]);
    }
}
