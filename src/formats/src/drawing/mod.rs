//! Flat parts: DXF, SVG and benchmark instances in; DXF and SVG out.

mod dxf;

mod instance;
mod layers;
mod sheet;
mod svg;
#[cfg(test)]
mod tests;

pub(crate) use dxf::to_dxf;
pub(crate) use instance::read as read_instance;
pub(crate) use svg::to_svg;

use crate::source::Source;
use crate::{Error, ReadOptions, Units};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use voxnest_engine::{Bounds, Curve, Outline, OutlineError, Part, WarningKind};

/// The layers of a written sheet.
const PARTS: &str = "PARTS";
const STOCK: &str = "STOCK";
/// A comment at the top of a written sheet, by which it is known again.
pub(crate) const MARK: &str = "Nested by voxnest";
/// The widest gap between two pieces of an outline that is closed unasked, in mm.
const JOINING_TOLERANCE: f64 = 0.05;
/// A part that is longer than this, in mm, was probably not drawn in the large unit that its file states.
const IMPLAUSIBLE: f64 = 1500.;

/// The rows of a 2×3 matrix.
type Affine = [[f64; 3]; 2];

/// Why a drawing cannot be read. The caller adds the file's name.
#[derive(Debug)]
pub(crate) struct Flaw {
    cause: String,
    cure: &'static str,
}

/// The curves of a file in mm, before they are joined into outlines.
#[derive(Default)]
struct Sketch {
    /// Each with its layer.
    paths: Vec<(String, Vec<Curve>)>,
    /// All that hold something, whether chosen or not.
    layers: BTreeSet<String>,
    /// How many things of each kind were passed over.
    skipped: BTreeMap<String, usize>,
    notes: BTreeSet<String>,
    /// If the scale is in doubt: from the largest part's size to the unit that was probably meant.
    suspect_units: Option<fn(f64) -> Option<Units>>,
}

/// A unit in the options replaces the unit that the file states.
pub(crate) fn read_dxf(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Source, Flaw> {
    dxf::read(bytes, options)?.trace(name, options)
}

/// A unit in the options takes the place of the pixel in a file that states no physical size.
pub(crate) fn read_svg(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Source, Flaw> {
    svg::read(bytes, options)?.trace(name, options)
}

/// Whether the parts are all flat. A mixture is an error.
pub(crate) fn are_flat(parts: &[Part]) -> Result<bool, Error> {
    let first = |is_flat| parts.iter().find(|part| part.outline.is_some() == is_flat);
    match (first(true), first(false)) {
        (Some(flat), Some(solid)) => Err(Error::plain(format!(
            "{} is a drawing and {} is a mesh; nest the drawings and pack the meshes separately",
            flat.source, solid.source
        ))),
        (flat, _) => Ok(flat.is_some()),
    }
}

impl Sketch {
    fn skip(&mut self, kind: String) {
        *self.skipped.entry(kind).or_default() += 1;
    }

    /// Whether what is on this layer is to be read.
    fn takes(&mut self, layer: &str, options: &ReadOptions) -> bool {
        self.layers.insert(layer.to_owned());
        layers::is_chosen(layer, options)
    }

    fn trace(mut self, name: &str, options: &ReadOptions) -> Result<Source, Flaw> {
        self.check_layers(options)?;
        let skipped = self.skipped.iter().map(|(kind, count)| format!("{count} {kind}")).join(", ");
        let skipped = (!skipped.is_empty()).then(|| format!("left out: {skipped}"));
        let outlines = self.outlines()?;
        let parts = to_parts(&outlines, name).map_err(|mut flaw| {
            flaw.cause.extend(skipped.iter().map(|skipped| format!(" ({skipped})")));
            flaw
        })?;
        let marks = outlines.iter().flat_map(Outline::marks);
        let marked: BTreeSet<&String> = marks.map(|(layer, _)| layer).collect();
        if !marked.is_empty() {
            let marked = layers::listed(marked);
            self.notes.insert(format!("lines on {marked} travel with their parts, as marks"));
        }
        let largest = parts.iter().flat_map(|part| part.mesh.bounds().size()).fold(0., f64::max);
        let suspected_units = self.suspect_units.and_then(|suspect| suspect(largest));
        let notes = self.notes.into_iter().chain(skipped);
        let warnings = notes.map(|it| WarningKind::Input.warning(it)).collect();
        Ok(Source { parts, warnings, suspected_units, strip: None })
    }

    fn check_layers(&mut self, options: &ReadOptions) -> Result<(), Flaw> {
        let named = options.layers.iter().chain(&options.skip_layers);
        let is_absent = |name: &&String| !self.layers.iter().any(|it| layers::is_same(it, name));
        let absent: Vec<&String> = named.filter(is_absent).collect();
        let present = layers::listed(&self.layers);
        let is_any_chosen = self.layers.iter().any(|layer| layers::is_chosen(layer, options));
        if !self.layers.is_empty() && !is_any_chosen {
            let cause = format!("nothing is on the chosen layers, since it has only {present}");
            return Err(Flaw::new(cause, "change `--layers` or `--skip-layers`"));
        } else if !absent.is_empty() {
            let absent = layers::listed(absent);
            self.notes.insert(format!("nothing is on {absent}; it has {present}"));
        }
        Ok(())
    }

    fn outlines(&self) -> Result<Vec<Outline>, Flaw> {
        let mut traced =
            Outline::trace_layers(&self.paths, JOINING_TOLERANCE, layers::is_for_marks);
        // A layer's name is only a hint: it may hold the parts after all.
        if traced.is_err() && self.layers.iter().any(|layer| layers::is_for_marks(layer)) {
            traced = Outline::trace_layers(&self.paths, JOINING_TOLERANCE, |_| false);
        }
        traced.map_err(|error| {
            let layers = error.layers(&self.paths, JOINING_TOLERANCE);
            let mut flaw = Flaw::from(error);
            if !layers.is_empty() {
                flaw.cause += &format!(", on {}", layers::listed(layers));
            }
            flaw
        })
    }
}

fn to_parts(outlines: &[Outline], name: &str) -> Result<Vec<Part>, Flaw> {
    if outlines.is_empty() {
        let cure = "draw each part as a closed line on a visible layer, and turn text into curves";
        return Err(Flaw::new("it has no closed outline", cure));
    }
    let corners = outlines.iter().map(Outline::bounds).flat_map(|bounds| [bounds.min, bounds.max]);
    let [x, y, _] = Bounds::around(corners).size();
    // A power of two is exact in the mesh's single precision.
    let thickness = (x.max(y) / 64.).log2().floor().min(0.).exp2();
    let part = |(index, outline): (usize, &Outline)| match outlines.len() {
        1 => outline.to_part(name, thickness),
        _ => outline.to_part(format!("{name}-{}", index + 1), thickness),
    };
    let parts: Vec<_> = outlines.par_iter().enumerate().map(part).collect();
    let mut parts = parts.into_iter().collect::<Result<Vec<Part>, _>>()?;
    // Copies of one shape share a mesh, and so the work on it.
    let mut meshes = HashMap::new();
    for part in &mut parts {
        let key: Vec<u32> =
            part.mesh.vertices().as_flattened().iter().map(|v| v.to_bits()).collect();
        let known = meshes.entry(key).or_insert_with(|| part.mesh.clone());
        if *known == part.mesh {
            part.mesh = known.clone();
        }
    }
    Ok(parts)
}

impl Flaw {
    fn new(cause: impl Into<String>, cure: &'static str) -> Self {
        Self { cause: cause.into(), cure }
    }

    fn damaged(cause: String) -> Self {
        Self::new(cause, "export it again from the program that made it")
    }

    fn too_complex() -> Self {
        OutlineError::TooComplex.into()
    }
}

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        Self::plain(format!("{}; {}", flaw.cause, flaw.cure))
    }
}

impl From<OutlineError> for Flaw {
    fn from(error: OutlineError) -> Self {
        let cure = match error {
            OutlineError::Open { .. } => {
                "close the gap (coordinates are in mm), or give `--skip-layers` if it is not a cut"
            }
            OutlineError::Crossing { .. } | OutlineError::Tangled { .. } => {
                "move the shapes apart or merge them into one (coordinates are in mm)"
            }
            OutlineError::TooComplex => "divide the drawing, and give copies as a quantity",
            _ => return Self::damaged(error.to_string()),
        };
        Self::new(error.to_string(), cure)
    }
}

/// `inner` first, and then `outer`.
fn compose(outer: Affine, inner: Affine) -> Affine {
    let [top, bottom] = inner;
    outer.map(|[a, b, shift]| [0, 1, 2].map(|i| a * top[i] + b * bottom[i] + [0., 0., shift][i]))
}

fn polygon(points: &[[f64; 2]]) -> Vec<Curve> {
    points.iter().circular_tuple_windows().map(|(&from, &to)| Curve::Line { from, to }).collect()
}
