//! A sheet as DXF. Lines and circular arcs that follow each other become one polyline.

use super::skeleton::Document;
use crate::drawing::sheet::{Ellipse, Sheet, is_closed};
use crate::drawing::{PARTS, STOCK};
use std::f64::consts::{PI, TAU};
use voxnest_engine::{Build, Curve, Job};

pub(crate) fn to_dxf(job: &Job, build: &Build) -> String {
    let sheet = Sheet::new(job, build);
    let layers: Vec<String> = sheet.marks.keys().map(|layer| layer_name(layer)).collect();
    Document::compose(sheet.size, &layers, |dxf| {
        write_path(dxf, &sheet.stock, true, STOCK);
        // Marks are made while their part is still held by the sheet.
        for (layer, marks) in layers.iter().zip(sheet.marks.values()) {
            marks.iter().for_each(|curves| write_path(dxf, curves, is_closed(curves), layer));
        }
        for curves in sheet.copies.iter().flat_map(|(_, loops)| loops) {
            write_path(dxf, curves, true, PARTS);
        }
    })
}

/// Without the characters that DXF forbids, and in ASCII, as its version has no Unicode.
fn layer_name(layer: &str) -> String {
    let written = |letter: char| match letter {
        _ if letter.is_control() || "<>/\\\":;?*|=,`".contains(letter) => "_".into(),
        ' '..='~' => letter.to_string(),
        ..='\u{ffff}' => format!("\\U+{:04X}", u32::from(letter)),
        _ => "_".into(),
    };
    layer.trim().chars().map(written).collect()
}

fn fits_polyline(curve: &Curve) -> bool {
    matches!(curve, Curve::Line { .. }) || Ellipse::of(curve).is_some_and(|arc| arc.is_circle())
}

fn write_path(dxf: &mut Document, curves: &[Curve], is_closed: bool, layer: &str) {
    for run in curves.chunk_by(|a, b| fits_polyline(a) && fits_polyline(b)) {
        match (&run[0], Ellipse::of(&run[0])) {
            (_, Some(arc)) if arc.is_circle() && is_closed && curves.len() == 1 => {
                dxf.entity("CIRCLE", "AcDbCircle", layer).point(10, arc.center).number(30, 0.);
                dxf.number(40, arc.radii[0]);
            }
            (_, Some(arc)) if !arc.is_circle() => ellipse(dxf, &arc, layer),
            (Curve::Spline { degree, knots, points, weights }, _) => {
                let is_rational = weights.iter().any(|weight| *weight != 1.);
                dxf.entity("SPLINE", "AcDbSpline", layer).point(210, [0., 0.]).number(230, 1.);
                dxf.tag(70, if is_rational { 12 } else { 8 }).tag(71, degree);
                dxf.tag(72, knots.len()).tag(73, points.len()).tag(74, 0);
                knots.iter().for_each(|knot| _ = dxf.number(40, *knot));
                for (point, weight) in points.iter().zip(weights) {
                    dxf.point(10, *point).number(30, 0.);
                    if is_rational {
                        dxf.number(41, *weight);
                    }
                }
            }
            _ => polyline(dxf, run, is_closed && run.len() == curves.len(), layer),
        }
    }
}

fn ellipse(dxf: &mut Document, arc: &Ellipse, layer: &str) {
    // DXF runs anticlockwise only.
    let from = arc.start.min(arc.start + arc.sweep).rem_euclid(TAU);
    let is_whole = arc.sweep.abs() > TAU - 1e-9;
    let [from, to] = if is_whole { [0., TAU] } else { [from, (from + arc.sweep.abs()) % TAU] };
    dxf.entity("ELLIPSE", "AcDbEllipse", layer).point(10, arc.center).number(30, 0.);
    dxf.point(11, [arc.tilt.cos(), arc.tilt.sin()].map(|value| value * arc.radii[0]));
    dxf.number(31, 0.).number(40, arc.radii[1] / arc.radii[0]).number(41, from).number(42, to);
}

fn polyline(dxf: &mut Document, run: &[Curve], is_closed: bool, layer: &str) {
    let mut corners = Vec::new();
    for curve in run {
        let start = curve.ends()[0];
        match Ellipse::of(curve) {
            None => corners.push((start, 0.)),
            // The bulge grows without bound as an arc nears a whole turn.
            Some(arc) if arc.sweep.abs() > 1.5 * PI => {
                corners.extend([start, arc.at(0.5)].map(|point| (point, (arc.sweep / 8.).tan())));
            }
            Some(arc) => corners.push((start, (arc.sweep / 4.).tan())),
        }
    }
    corners.extend(run.last().filter(|_| !is_closed).map(|curve| (curve.ends()[1], 0.)));
    dxf.entity("LWPOLYLINE", "AcDbPolyline", layer);
    dxf.tag(90, corners.len()).tag(70, u8::from(is_closed));
    for (point, bulge) in corners {
        dxf.point(10, point);
        if bulge != 0. {
            dxf.number(42, bulge);
        }
    }
}
