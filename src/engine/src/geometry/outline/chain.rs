//! Joins loose paths into closed loops.

use super::curve::reverse_path;
use super::{Curve, OutlineError, Path, Vec2, ends_of, extent};
use rustc_hash::{FxHashMap, FxHashSet};

/// Points closer than this, in mm, are one point.
const SAME: f64 = 1e-6;
/// The most pairs of neighbouring ends to look at.
const MOST_PAIRS: usize = 20_000_000;

pub(super) struct Chains {
    pub closed: Vec<Path>,
    pub open: Vec<Path>,
}

/// Names the first line's start, and the loose end that is nearest to it.
pub(super) fn gap<'a>(lines: impl Iterator<Item = &'a Path>) -> OutlineError {
    let mut ends = lines.flat_map(|line| ends_of(line));
    let from = ends.next().unwrap_or_default();
    let nearest = ends.min_by(|a, b| a.distance(from).total_cmp(&b.distance(from)));
    OutlineError::Open { from: from.into(), to: nearest.unwrap_or(from).into() }
}

pub(super) fn join(paths: Vec<Path>, tolerance: f64) -> Result<Chains, OutlineError> {
    let tolerance = tolerance.max(SAME);
    let mut paths = distinct(paths);
    // Path `i` has the ends `2i` and `2i + 1`.
    let ends: Vec<Vec2> = paths.iter().flat_map(|path| ends_of(path)).collect();
    let mates = mates(&paths, &ends, tolerance)?;
    let loose: Vec<usize> = (0..ends.len()).filter(|&end| mates[end].is_none()).collect();
    let mut loops = Vec::new();
    let mut open = Vec::new();
    for first in loose.iter().copied().chain((0..ends.len()).step_by(2)) {
        let mut chain = Vec::new();
        let mut entry = Some(first);
        while let Some(end) = entry.filter(|end| !paths[end / 2].is_empty()) {
            let mut path = std::mem::take(&mut paths[end / 2]);
            if end % 2 == 1 {
                reverse_path(&mut path);
            }
            chain.push(path);
            entry = mates[end ^ 1];
        }
        if chain.is_empty() {
            continue;
        } else if entry.is_some() {
            loops.extend(split_at_revisits(chain).into_iter().map(welded));
        } else if extent(&chain.concat()) > tolerance {
            open.push(chain.concat());
        }
    }
    Ok(Chains { closed: loops, open })
}

fn cell(point: Vec2, size: f64) -> [i64; 2] {
    point.to_array().map(|value| (value / size).round() as i64)
}

/// Without dots, and without second copies of a path.
fn distinct(paths: Vec<Path>) -> Vec<Path> {
    let mut seen = FxHashSet::default();
    let has_length = |curve: &Curve| extent(std::slice::from_ref(curve)) > SAME;
    let is_new = |path: &Path| {
        let marks = path.iter().flat_map(Curve::landmarks).map(|point| cell(point, 100. * SAME));
        let forward: Vec<[i64; 2]> = marks.collect();
        let backward: Vec<[i64; 2]> = forward.iter().rev().copied().collect();
        !path.is_empty() && seen.insert(forward.min(backward))
    };
    let tidy =
        |path: Path| path.into_iter().flat_map(Curve::simplified).filter(has_length).collect();
    paths.into_iter().map(tidy).filter(is_new).collect()
}

/// Pairs the ends: the closest first, and among equals those that are drawn one after the other.
fn mates(paths: &[Path], ends: &[Vec2], widest: f64) -> Result<Vec<Option<usize>>, OutlineError> {
    let mut mates = vec![None; ends.len()];
    // A fine pass first keeps the cells of the wide one nearly empty.
    for tolerance in [SAME, widest / 32., widest] {
        let mut grid: FxHashMap<[i64; 2], Vec<usize>> = FxHashMap::default();
        let (mut pairs, mut looked) = (Vec::new(), 0);
        for (end, &point) in ends.iter().enumerate().filter(|(end, _)| mates[*end].is_none()) {
            let [x, y] = cell(point, tolerance);
            let around = (0..9).filter_map(|i| grid.get(&[x + i % 3 - 1, y + i / 3 - 1]));
            for &other in around.flatten() {
                let distance = point.distance(ends[other]);
                let apart = end / 2 - other / 2;
                looked += 1;
                // A crumb must not close on itself, or the outline through it would stay open.
                if distance <= tolerance && (apart > 0 || extent(&paths[end / 2]) > 2. * distance) {
                    pairs.push(((distance / SAME) as u64, apart, other, end));
                }
            }
            if looked > MOST_PAIRS {
                return Err(OutlineError::TooComplex);
            }
            grid.entry([x, y]).or_default().push(end);
        }
        pairs.sort_unstable();
        for (_, _, a, b) in pairs {
            if mates[a].is_none() && mates[b].is_none() {
                (mates[a], mates[b]) = (Some(b), Some(a));
            }
        }
    }
    Ok(mates)
}

/// Shapes that touch at a corner are separate loops.
fn split_at_revisits(chain: Vec<Path>) -> Vec<Path> {
    let (mut loops, mut open) = (Vec::new(), Vec::<Path>::new());
    let mut visited: FxHashMap<[i64; 2], usize> = FxHashMap::default();
    let key = |path: &Path| cell(path[0].start(), SAME);
    for path in chain {
        if let Some(&first) = visited.get(&key(&path)) {
            let closed = open.split_off(first);
            closed.iter().for_each(|path| _ = visited.remove(&key(path)));
            loops.push(closed.concat());
        }
        visited.insert(key(&path), open.len());
        open.push(path);
    }
    loops.push(open.concat());
    loops
}

/// Closes the small gaps in a loop. Lines give way before other curves do.
fn welded(mut curves: Path) -> Path {
    let mut halves = Vec::new();
    for i in 0..curves.len() {
        let next = (i + 1) % curves.len();
        let (end, start) = (curves[i].end(), curves[next].start());
        if end.distance(start) < SAME / 100. {
            continue;
        }
        match &mut curves[next] {
            Curve::Line { from, .. } => *from = end.into(),
            _ => halves.extend(curves[i].bend_to(start).map(|half| (i + 1, half))),
        }
    }
    for (index, half) in halves.into_iter().rev() {
        curves.insert(index, half);
    }
    curves
}
