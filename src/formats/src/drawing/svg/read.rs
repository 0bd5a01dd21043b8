//! The visible shapes of an SVG file in mm, with Y upward from the page's lower left corner.

use super::growth::{self, DEEPEST_ELEMENT};
use crate::drawing::{Flaw, IMPLAUSIBLE, STOCK, Sketch, compose};
use crate::{ReadOptions, Units, text};
use std::collections::HashMap;
use usvg::tiny_skia_path::{PathSegment, Point};
use usvg::{Group, Node, Tree, roxmltree};
use voxnest_engine::{Bounds, Curve};

const MM_PER_PIXEL: f64 = 25.4 / 96.;
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

pub(in crate::drawing) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Sketch, Flaw> {
    let text = text::decode(bytes);
    growth::check_text(&text)?;
    let parsing = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let not_svg = |error: &dyn std::error::Error| Flaw::damaged(format!("it is not SVG: {error}"));
    let xml = roxmltree::Document::parse_with_options(&text, parsing).map_err(|e| not_svg(&e))?;
    growth::check_clones(&xml)?;
    let mut sketch = Sketch::default();
    for element in xml.descendants() {
        match (element.tag_name().name(), element.attribute("d"), element.attribute("points")) {
            (kind @ ("text" | "image" | "clipPath" | "mask"), ..) => {
                sketch.skip(format!("<{kind}>"))
            }
            ("path", Some(data), _) if !is_whole(data) => return Err(damaged(element)),
            ("polygon" | "polyline", _, Some(points))
                if !points.trim().is_empty() && !is_whole(&format!("M{points}")) =>
            {
                return Err(damaged(element));
            }
            _ => {}
        }
    }
    let tree = parse(&xml).map_err(|error| not_svg(&error))?;
    let is_physical =
        |size: &str| ["mm", "cm", "in", "pt", "pc"].iter().any(|u| size.trim().ends_with(u));
    let sizes = ["width", "height"].map(|name| xml.root_element().attribute(name));
    let has_size = sizes.into_iter().flatten().any(is_physical);
    let pixel = match (has_size, options.units) {
        (true, _) => MM_PER_PIXEL,
        (false, Some(units)) => units.millimetres(),
        (false, None) if is_from_illustrator(&xml) => {
            let note = "it is from Illustrator, so 72 px are read as one inch; \
                        give `--units px` for 96";
            sketch.notes.insert(note.into());
            Units::Points.millimetres()
        }
        (false, None) => {
            let note = "it states no size in mm or inches, so 96 px are read as one inch; \
                        give `--units mm` if 1 px stands for 1 mm, or `--units pt` for 72 to the inch";
            sketch.notes.insert(note.into());
            MM_PER_PIXEL
        }
    };
    let height = tidy(f64::from(tree.size().height()) * pixel);
    let mut paths = Vec::new();
    gather(tree.root(), None, &layer_labels(&xml), &mut paths, &mut sketch);
    if paths.len() > 1 && is_background(paths[0].1, &tree) {
        paths.remove(0);
        sketch.skip("white background".into());
    }
    for (layer, path) in paths {
        let layer = layer.map_or_else(|| colour_of(path), |name| name.chars().take(255).collect());
        if !sketch.takes(&layer, options) {
            continue;
        }
        let t = path.abs_transform();
        let rows = [[t.sx, t.kx, t.tx], [t.ky, t.sy, t.ty]];
        let in_mm = rows.map(|row| row.map(|value| tidy(f64::from(value) * pixel)));
        let map = compose([[1., 0., 0.], [0., -1., height]], in_mm);
        let mapped = |path: &Vec<Curve>| path.iter().map(|curve| curve.mapped(map)).collect();
        sketch.paths.extend(subpaths(path).iter().map(|path| (layer.clone(), mapped(path))));
    }
    let points = sketch.paths.iter().flat_map(|(_, path)| path).flat_map(Curve::ends);
    let [x, y, _] = Bounds::around(points.map(|[x, y]| [x, y, 0.])).size();
    let is_in_mm = sizes.into_iter().flatten().any(|size| size.trim().ends_with("mm"));
    if has_size && !is_in_mm && x.max(y) > 2. * IMPLAUSIBLE {
        let note = "it is metres wide in the unit that it states; if that is wrong, \
                    correct the unit of its `width` and `height`";
        sketch.notes.insert(note.into());
    }
    Ok(sketch)
}

fn parse(xml: &roxmltree::Document) -> Result<Tree, usvg::Error> {
    // A drawing must not make us open other files.
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let options = usvg::Options {
        max_depth: 2 * DEEPEST_ELEMENT as u32,
        // Arrowheads and dots decorate a line, and would otherwise arrive as shapes.
        style_sheet: Some("* { marker: none !important }".into()),
        ..Default::default()
    };
    Tree::from_xmltree(xml, &options, &usvg::Resolvers { image_href })
}

fn damaged(element: roxmltree::Node) -> Flaw {
    let line = element.document().text_pos_at(element.range().start).row;
    Flaw::damaged(format!("the {} at line {line} has damaged data", element.tag_name().name()))
}

/// Whether path data can be read to its end. A viewer draws it up to the first fault, which would
/// give a wrong part; so a known line is added, and looked for.
fn is_whole(data: &str) -> bool {
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><path d="{} M7 1L-3 19"/></svg>"#,
        quick_xml::escape::escape(if data == "none" { "" } else { data })
    );
    let tree = roxmltree::Document::parse(&svg).ok().and_then(|xml| parse(&xml).ok());
    matches!(tree.as_ref().map(|tree| tree.root().children()), Some([Node::Path(path)])
        if path.data().points().ends_with(&[Point::from_xy(7., 1.), Point::from_xy(-3., 19.)]))
}

/// Undoes the noise of single precision, so that 100 mm stays 100 mm.
fn tidy(value: f64) -> f64 {
    let round: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    if (round - value).abs() <= 3e-7 * value.abs() { round } else { value }
}

/// "Save as" leaves a comment, and "Export as" the name of the only layer.
fn is_from_illustrator(xml: &roxmltree::Document) -> bool {
    let comments = xml.descendants().filter(|node| node.is_comment());
    comments.filter_map(|node| node.text()).any(|text| text.contains("Adobe Illustrator"))
        || xml.root_element().has_attribute("data-name")
}

/// The names of the groups that are layers, by their ids: Inkscape's, or else the topmost groups.
fn layer_labels<'a>(xml: &'a roxmltree::Document) -> HashMap<&'a str, &'a str> {
    let is_layer =
        |node: &roxmltree::Node| node.attribute((INKSCAPE, "groupmode")) == Some("layer");
    let mut layers: Vec<_> = xml.descendants().filter(is_layer).collect();
    if layers.is_empty() {
        layers.extend(xml.root_element().children().filter(|node| node.has_tag_name("g")));
    }
    let labelled = |layer: roxmltree::Node<'a, '_>| {
        let id = layer.attribute("id")?;
        let label = layer.attribute((INKSCAPE, "label")).or(layer.attribute("data-name"));
        Some((id, label.filter(|label| !label.trim().is_empty()).unwrap_or(id)))
    };
    layers.into_iter().filter_map(labelled).collect()
}

/// What stands for the layer of a path that is on none, as it does for laser cutters.
fn colour_of(path: &usvg::Path) -> String {
    match path.stroke().map(usvg::Stroke::paint).or(path.fill().map(usvg::Fill::paint)) {
        Some(usvg::Paint::Color(it)) => format!("#{:02x}{:02x}{:02x}", it.red, it.green, it.blue),
        _ => "#000000".into(),
    }
}

/// The visible paths with their layers, from the back to the front.
fn gather<'a>(
    group: &'a Group,
    layer: Option<&'a str>,
    labels: &HashMap<&str, &'a str>,
    paths: &mut Vec<(Option<&'a str>, &'a usvg::Path)>,
    sketch: &mut Sketch,
) {
    let layer = labels.get(group.id()).copied().or(layer);
    for node in group.children() {
        match node {
            Node::Group(group) if group.id() == STOCK => sketch.skip(format!("on layer {STOCK}")),
            Node::Group(group) if group.opacity().get() > 0. => {
                gather(group, layer, labels, paths, sketch);
            }
            Node::Path(path) if path.is_visible() => paths.push((layer, path)),
            _ => {}
        }
    }
}

/// Many programs paint the page white first, which would turn every part into a hole.
fn is_background(path: &usvg::Path, tree: &Tree) -> bool {
    let is_white = path.fill().is_some_and(|fill| {
        matches!(fill.paint(), usvg::Paint::Color(colour) if *colour == usvg::Color::white())
    });
    let (page, bounds) = (tree.size(), path.abs_bounding_box());
    let covers = bounds
        .is_some_and(|it| it.width() > 0.99 * page.width() && it.height() > 0.99 * page.height());
    is_white && covers && path.stroke().is_none() && path.data().points().len() <= 5
}

fn subpaths(path: &usvg::Path) -> Vec<Vec<Curve>> {
    let widen = |point: Point| [point.x, point.y].map(|value| tidy(value.into()));
    let close = |curves: &mut Vec<Curve>| {
        let ends = curves.last().zip(curves.first()).map(|(a, b)| (a.ends()[1], b.ends()[0]));
        curves.extend(ends.map(|(from, to)| Curve::Line { from, to }));
    };
    let (mut subpaths, mut curves, mut pen) = (Vec::new(), Vec::new(), [0.; 2]);
    for segment in path.data().segments() {
        let mut advance = |to: Point| [std::mem::replace(&mut pen, widen(to)), widen(to)];
        match segment {
            PathSegment::MoveTo(to) => {
                advance(to);
                subpaths.push(std::mem::take(&mut curves));
            }
            PathSegment::LineTo(to) => {
                let [from, to] = advance(to);
                curves.push(Curve::Line { from, to });
            }
            PathSegment::QuadTo(a, to) => {
                let [from, to] = advance(to);
                curves.push(Curve::bezier(&[from, widen(a), to]));
            }
            PathSegment::CubicTo(a, b, to) => {
                let [from, to] = advance(to);
                curves.push(cubic([from, widen(a), widen(b), to]));
            }
            PathSegment::Close => close(&mut curves),
        }
    }
    subpaths.push(curves);
    // A fill closes its shape; a stroke may be one loose piece of an outline.
    if path.stroke().is_none() {
        subpaths.iter_mut().for_each(close);
    }
    subpaths
}

/// The parser turns circular arcs into cubics, with handles of a telling length. This turns them back.
fn cubic(points: [[f64; 2]; 4]) -> Curve {
    let [from, _, _, to] = points;
    let chord = [to[0] - from[0], to[1] - from[1]];
    // A point as shares of the chord: along it, and to its right.
    let local = |[x, y]: [f64; 2]| {
        let (x, y, square) = (x - from[0], y - from[1], chord[0].powi(2) + chord[1].powi(2));
        [(x * chord[0] + y * chord[1]) / square, (x * chord[1] - y * chord[0]) / square]
    };
    let (a, b) = (local(points[1]), local(points[2]));
    let bulge = 0.75 * (a[1] + b[1]);
    let along = (1. - bulge * bulge) / 3.;
    let farthest = points.as_flattened().iter().fold(0., |far, value| value.abs().max(far));
    let noise = (1e-6 * farthest / chord[0].hypot(chord[1])).min(1e-3);
    let is_arc =
        [a[0] - along, 1. - b[0] - along, a[1] - b[1]].iter().all(|off| off.abs() <= noise);
    if is_arc && bulge.abs() < 0.42 {
        Curve::bulged(from, to, bulge)
    } else {
        Curve::bezier(&points)
    }
}
