//! A sheet as SVG, one unit to the millimetre, with one path for each part.

use crate::drawing::sheet::{Ellipse, Sheet, is_closed};
use crate::drawing::{MARK, PARTS, STOCK};
use crate::text::{decimal, escape};
use itertools::Itertools;
use std::f64::consts::PI;
use std::fmt::Write;
use voxnest_engine::{Build, Curve, Job};

/// How closely cubics follow the splines that SVG cannot hold, in mm.
const TOLERANCE: f64 = 1e-5;
/// Cutters tell operations apart by colour.
const MARK_COLOURS: [&str; 5] = ["#ff0000", "#0000ff", "#00aa00", "#ff00ff", "#ff8000"];

pub(crate) fn to_svg(job: &Job, build: &Build) -> String {
    let sheet = Sheet::new(job, build);
    let [width, height] = sheet.size.map(|length| decimal(length, 6));
    let pen = decimal((sheet.size[0].min(sheet.size[1]) / 1000.).max(0.1), 2);
    let stock = path_data(&sheet.stock, sheet.size[1]) + " Z";
    let marks = mark_layers(&sheet);
    let mut svg = format!(
        r##"<?xml version="1.0" encoding="UTF-8"?>
<!-- {MARK} -->
<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" fill="none" fill-rule="evenodd" stroke-width="{pen}">
<g id="{STOCK}" inkscape:groupmode="layer" inkscape:label="{STOCK}" stroke="#999999">
<path d="{stock}"/>
</g>
{marks}<g id="{PARTS}" inkscape:groupmode="layer" inkscape:label="{PARTS}" stroke="#000000">
"##
    );
    for (name, loops) in &sheet.copies {
        let data = loops.iter().map(|curves| path_data(curves, sheet.size[1]) + " Z").join(" ");
        _ = writeln!(svg, r#"<path d="{data}"><title>{}</title></path>"#, escape(name));
    }
    svg + "</g>\n</svg>\n"
}

/// They come first, so that marks are made while their part is still held by the sheet.
fn mark_layers(sheet: &Sheet) -> String {
    let mut svg = String::new();
    for (index, (layer, marks)) in sheet.marks.iter().enumerate() {
        let digits = layer.strip_prefix('#').unwrap_or_default();
        let is_colour = digits.len() == 6 && digits.chars().all(|c| c.is_ascii_hexdigit());
        let colour = if is_colour { layer } else { MARK_COLOURS[index % MARK_COLOURS.len()] };
        let label = escape(layer);
        _ = writeln!(
            svg,
            r#"<g id="marks-{index}" inkscape:groupmode="layer" inkscape:label="{label}" stroke="{colour}">"#
        );
        for curves in marks {
            let end = if is_closed(curves) { " Z" } else { "" };
            _ = writeln!(svg, r#"<path d="{}{end}"/>"#, path_data(curves, sheet.size[1]));
        }
        svg += "</g>\n";
    }
    svg
}

fn path_data(curves: &[Curve], page_height: f64) -> String {
    let at = |[x, y]: [f64; 2]| format!("{} {}", decimal(x, 6), decimal(page_height - y, 6));
    let mut data = format!("M{}", at(curves[0].ends()[0]));
    for curve in curves {
        let end = curve.ends()[1];
        if let Some(arc) = Ellipse::of(curve) {
            let [major, minor] = arc.radii.map(|radius| decimal(radius, 6));
            let tilt = decimal(if arc.is_circle() { 0. } else { -arc.tilt.to_degrees() }, 6);
            let turn = u8::from(arc.sweep < 0.);
            // Near a half turn, two ends and a radius fix the centre only poorly.
            let count = (arc.sweep.abs() / (0.7 * PI)).ceil() as u32;
            let count = if count == 3 { 4 } else { count };
            let stops = (1..count).map(|i| arc.at(f64::from(i) / f64::from(count)));
            for stop in stops.chain([end]) {
                _ = write!(data, " A{major} {minor} {tilt} 0 {turn} {}", at(stop));
            }
        } else if let Curve::Line { .. } = curve {
            _ = write!(data, " L{}", at(end));
        }
        for [_, a, b, to] in curve.cubics(TOLERANCE) {
            _ = write!(data, " C{} {} {}", at(a), at(b), at(to));
        }
    }
    data
}
