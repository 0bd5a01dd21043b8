//! Shapes and their marks, from a drawing whose paths lie on layers.

use super::{Curve, Mark, Outline, OutlineError, Path, Vec2, chain, corner_loops, marks, nesting};
use crate::geometry::planar::distance_to_edge;
use std::collections::{BTreeMap, BTreeSet};

impl Outline {
    /// As [`Outline::trace`], for paths with the names of their layers. Open lines inside a shape
    /// become its marks, as does all that is on a layer for which `is_for_marks` holds. Tiny loops
    /// at corners are cut off where they would make an outline cross itself.
    #[doc(hidden)]
    pub fn trace_layers(
        paths: &[Mark],
        tolerance: f64,
        is_for_marks: impl Fn(&str) -> bool,
    ) -> Result<Vec<Self>, OutlineError> {
        paths.iter().flat_map(|(_, path)| path).try_for_each(Curve::check)?;
        let (named, cuts): (Vec<&Mark>, Vec<&Mark>) =
            paths.iter().partition(|(layer, _)| is_for_marks(layer));
        let (loops, mut lines) = loops_and_lines(&cuts, tolerance)?;
        if lines.iter().any(|(_, line)| marks::is_nearly_closed(line)) {
            lines.sort_by_key(|(_, line)| !marks::is_nearly_closed(line));
            return Err(chain::gap(lines.iter().map(|(_, line)| line)));
        }
        for (layer, paths) in by_layer(&named) {
            let chains = chain::join(paths, tolerance)?;
            let all = chains.closed.into_iter().chain(chains.open);
            lines.extend(all.map(|line| (layer.to_owned(), line)));
        }
        let mut shapes = match nesting::shapes(loops.clone()) {
            Err(OutlineError::Crossing { .. }) => {
                nesting::shapes(loops.into_iter().map(corner_loops::without).collect())?
            }
            other => other?,
        };
        let strays = marks::attach(&mut shapes, lines, tolerance)?;
        if !strays.is_empty() {
            return Err(chain::gap(strays.iter().map(|(_, line)| line)));
        }
        Ok(shapes)
    }
}

impl OutlineError {
    /// The layers of the paths that pass the place of the fault.
    #[doc(hidden)]
    pub fn layers<'a>(&self, paths: &'a [Mark], tolerance: f64) -> BTreeSet<&'a str> {
        let place = match self {
            Self::Open { from: place, .. }
            | Self::Crossing { point: place }
            | Self::Tangled { point: place } => Vec2::from(*place),
            _ => return BTreeSet::new(),
        };
        let passes = |curve: &Curve| match self {
            Self::Open { .. } => [curve.start(), curve.end()].contains(&place),
            _ => (marks::flattened(curve).windows(2))
                .any(|pair| distance_to_edge(place, [pair[0], pair[1]]) <= tolerance),
        };
        let near = paths.iter().filter(|(_, path)| path.iter().any(passes));
        near.map(|(layer, _)| layer.as_str()).collect()
    }
}

fn by_layer<'a>(paths: &[&'a Mark]) -> BTreeMap<&'a str, Vec<Path>> {
    let mut layers = BTreeMap::<&str, Vec<Path>>::new();
    for (layer, path) in paths {
        layers.entry(layer).or_default().push(path.clone());
    }
    layers
}

/// The closed loops, and the open lines with their layers.
fn loops_and_lines(cuts: &[&Mark], tolerance: f64) -> Result<(Vec<Path>, Vec<Mark>), OutlineError> {
    let together = chain::join(cuts.iter().map(|(_, path)| path.clone()).collect(), tolerance)?;
    if together.open.is_empty() {
        return Ok((together.closed, Vec::new()));
    }
    // Layer by layer, a bend that ends at a corner cannot be taken for the outline's next piece.
    let mut loops = Vec::new();
    let mut lines = Vec::new();
    for (layer, paths) in by_layer(cuts) {
        let chains = chain::join(paths, tolerance)?;
        loops.extend(chains.closed);
        lines.extend(chains.open.into_iter().map(|line| (layer.to_owned(), line)));
    }
    // What is left may still close, if an outline changes its layer on the way.
    let across = chain::join(lines.iter().map(|(_, line)| line.clone()).collect(), tolerance)?;
    loops.extend(across.closed);
    let open_curves: BTreeSet<_> = across.open.iter().flatten().map(place_of).collect();
    lines.retain(|(_, line)| open_curves.contains(&place_of(&line[0])));
    Ok((loops, lines))
}

/// The same whichever way the curve runs.
fn place_of(curve: &Curve) -> [[i64; 2]; 2] {
    let mut ends = curve.ends().map(|end| end.map(|value| (value * 1e4).round() as i64));
    ends.sort_unstable();
    ends
}
