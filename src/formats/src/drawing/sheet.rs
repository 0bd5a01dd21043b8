//! One build as curves, ready to be written.

use super::{PARTS, STOCK, layers};
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use voxnest_engine::{Bed, Build, Curve, Job, Placement};

pub(super) struct Sheet<'a> {
    /// A strip ends where its parts and their margin do.
    pub size: [f64; 2],
    pub stock: Vec<Curve>,
    /// Each one's name and loops. Holes come first, so that a cutter frees each part last.
    pub copies: Vec<(&'a str, Vec<Vec<Curve>>)>,
    /// The marks of all copies, by their layers.
    pub marks: BTreeMap<&'a str, Vec<Vec<Curve>>>,
}

impl<'a> Sheet<'a> {
    /// Every part must have an outline.
    pub fn new(job: &'a Job, build: &Build) -> Self {
        // Small parts first: one in a hole is cut before the part around it comes loose.
        let room = |copy: &Placement| {
            let [x, y, _] = job.parts[copy.part].mesh.bounds().size();
            x * y
        };
        let mut placements: Vec<&Placement> = build.placements.iter().collect();
        placements.sort_by(|a, b| room(a).total_cmp(&room(b)));
        let mut copies = Vec::new();
        let mut marks = BTreeMap::<_, Vec<_>>::new();
        for copy in placements {
            let part = &job.parts[copy.part];
            let outline = part.outline.as_ref().expect("`export` takes only flat parts");
            let [first, second, ..] = copy.transform.rows();
            let map = [first, second].map(|row| [row[0], row[1], row[3]]);
            let place =
                |curves: &Vec<Curve>| curves.iter().map(|curve| curve.mapped(map)).collect();
            for (layer, curves) in outline.marks() {
                let is_taken = [PARTS, STOCK].iter().any(|own| layers::is_same(own, layer));
                marks
                    .entry(if is_taken { "MARKS" } else { layer })
                    .or_default()
                    .push(place(curves));
            }
            copies.push((&*part.name, outline.loops().iter().rev().map(place).collect()));
        }

        let [x, y, _] = job.machine.volume.size();
        let x = if x.is_finite() { x } else { build.height(job) + job.machine.margin };
        let stock = match job.machine.volume.bed {
            Bed::Round { .. } => {
                let axes = [[x / 2., 0.], [0., x / 2.]];
                vec![Curve::Arc { center: [x / 2.; 2], axes, start: 0., sweep: TAU }]
            }
            _ => super::polygon(&[[0., 0.], [x, 0.], [x, y], [0., y]]),
        };
        Self { size: [x, y], stock, copies, marks }
    }
}

pub(super) fn is_closed(curves: &[Curve]) -> bool {
    let ([x, y], [last_x, last_y]) = (curves[0].ends()[0], curves[curves.len() - 1].ends()[1]);
    (last_x - x).hypot(last_y - y) < 1e-6
}

/// An arc in terms of its principal axes, as file formats want it.
pub(super) struct Ellipse {
    pub center: [f64; 2],
    /// The larger first.
    pub radii: [f64; 2],
    /// The direction of the major axis.
    pub tilt: f64,
    /// From the major axis.
    pub start: f64,
    /// Anticlockwise positive.
    pub sweep: f64,
}

impl Ellipse {
    pub fn of(curve: &Curve) -> Option<Self> {
        let &Curve::Arc { center, axes: [u, v], start, sweep } = curve else { return None };
        let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
        let peak = (2. * dot(u, v)).atan2(dot(u, u) - dot(v, v)) / 2.;
        let [x, y] = [0, 1].map(|i| u[i] * peak.cos() + v[i] * peak.sin());
        let (major, spanned) = (x.hypot(y), u[0] * v[1] - u[1] * v[0]);
        Some(Self {
            center,
            radii: [major, (spanned.abs() / major).min(major)],
            tilt: y.atan2(x),
            start: (start - peak) * spanned.signum(),
            sweep: sweep * spanned.signum(),
        })
    }

    pub fn is_circle(&self) -> bool {
        self.radii[0] - self.radii[1] <= 1e-9 * self.radii[0]
    }

    /// The point after a share of the sweep.
    pub fn at(&self, share: f64) -> [f64; 2] {
        let t = self.start + self.sweep * share;
        let (x, y) = (self.radii[0] * t.cos(), self.radii[1] * t.sin());
        let (sin, cos) = self.tilt.sin_cos();
        [self.center[0] + x * cos - y * sin, self.center[1] + x * sin + y * cos]
    }
}
