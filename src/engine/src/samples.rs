//! Parts made by code, to try voxnest without any files.

use crate::geometry::{Bounds, Mesh};
use crate::model::{Job, Part, Volume};
use std::f64::consts::TAU;

const SEGMENTS: usize = 48;

/// A mixed order of 86 parts for a 120 × 120 × 200 mm volume.
pub fn job() -> Job {
    let cup = [[0., 0.], [17., 0.], [22., 42.], [20., 42.], [15.3, 2.], [0., 2.]];
    let funnel = [[3., 0.], [4.5, 0.], [5., 16.], [21., 34.], [19., 34.], [3.5, 16.5]];
    let pulley =
        [[2.5, 0.], [12., 0.], [12., 2.], [9., 4.], [9., 8.], [12., 10.], [12., 12.], [2.5, 12.]];
    let knob = [[0., 0.], [4., 0.], [4., 6.], [8., 9.], [8., 13.], [5., 16.], [0., 17.]];
    let bracket = vec![[0., 0.], [44., 0.], [44., 4.], [12., 4.], [4., 12.], [4., 32.], [0., 32.]];
    let clip = [arc([0., 0.], 9., 0.1, 0.9), arc([0., 0.], 6.5, 0.9, 0.1)].concat();
    let link = [arc([40., 0.], 6., -0.25, 0.25), arc([0., 0.], 6., 0.25, 0.75)].concat();
    let frame = [rectangle(0., 62., 48.), rectangle(5., 57., 43.)];
    let parts = [
        ("cup", revolved(&cup), 4),
        ("frame", prism(&frame, 8.), 3),
        ("funnel", revolved(&funnel), 4),
        ("bracket", prism(&[bracket], 18.), 8),
        ("gear", prism(&[gear(18, 21.), circle([0., 0.], 6.)], 6.), 7),
        ("pinion", prism(&[gear(9, 10.5), circle([0., 0.], 2.5)], 8.), 10),
        ("pulley", revolved(&pulley), 8),
        ("link", prism(&[link, circle([0., 0.], 3.), circle([40., 0.], 3.)], 4.), 12),
        ("clip", prism(&[clip], 8.), 16),
        ("knob", revolved(&knob), 14),
    ];
    let parts = parts.map(|(name, mesh, quantity)| Part::new(name, mesh).times(quantity));
    Job::new(parts.into(), Volume::cuboid(120., 120., 200.))
}

/// A box from the origin to `size`.
///
/// # Panics
/// If a side is not a number above zero.
pub fn cuboid(size: [f64; 3]) -> Mesh {
    Mesh::from_boxes(&[Bounds { min: [0.; 3], max: size }]).expect("the sides are above zero")
}

fn prism(rings: &[Vec<[f64; 2]>], thickness: f64) -> Mesh {
    Mesh::prism(rings, thickness).expect("the samples' outlines are simple polygons")
}

/// An outline of radius and height, turned once round Z.
pub(crate) fn revolved(outline: &[[f64; 2]]) -> Mesh {
    let point = |corner: usize, segment: usize| {
        let [radius, z] = outline[corner % outline.len()];
        let (sin, cos) = (TAU * (segment % SEGMENTS) as f64 / SEGMENTS as f64).sin_cos();
        [radius * cos, radius * sin, z].map(|value| value as f32)
    };
    let quads =
        (0..outline.len()).flat_map(|corner| (0..SEGMENTS).map(move |segment| (corner, segment)));
    let soup = quads.flat_map(|(i, j)| {
        let [a, b, c, d] = [point(i, j), point(i, j + 1), point(i + 1, j + 1), point(i + 1, j)];
        [[a, b, c], [a, c, d]]
    });
    Mesh::from_triangles(soup).expect("the samples' outlines have an area")
}

fn polar([x, y]: [f64; 2], radius: f64, turns: f64) -> [f64; 2] {
    let (sin, cos) = (TAU * turns).sin_cos();
    [x + radius * cos, y + radius * sin]
}

fn arc(centre: [f64; 2], radius: f64, from: f64, to: f64) -> Vec<[f64; 2]> {
    let steps = (SEGMENTS as f64 * (to - from).abs()).round();
    (0..=steps as u32)
        .map(|step| polar(centre, radius, from + (to - from) * f64::from(step) / steps))
        .collect()
}

fn circle(centre: [f64; 2], radius: f64) -> Vec<[f64; 2]> {
    arc(centre, radius, 0., 1.)[..SEGMENTS].to_vec()
}

fn rectangle(low: f64, x: f64, y: f64) -> Vec<[f64; 2]> {
    vec![[low, low], [x, low], [x, y], [low, y]]
}

fn gear(teeth: u32, radius: f64) -> Vec<[f64; 2]> {
    let flank = [(0., -3.5), (0.12, -1.5), (0.22, 0.), (0.42, 0.), (0.52, -1.5), (0.64, -3.5)];
    let tooth = |tooth: u32| {
        flank.map(|(along, depth)| {
            polar([0., 0.], radius + depth, (f64::from(tooth) + along) / f64::from(teeth))
        })
    };
    (0..teeth).flat_map(tooth).collect()
}
