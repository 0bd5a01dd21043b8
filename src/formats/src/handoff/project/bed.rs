//! The printer's bed in a project's settings.

use super::config::{Config, Polygon};
use super::cura_stack;
use itertools::Itertools;
use voxnest_engine::{Bounds, Volume};

/// The fewest corners of an outline that is meant as a circle.
const ROUND: usize = 12;
/// Outlines with more corners are taken for damage.
const MOST_CORNERS: usize = 2000;

#[derive(Clone)]
pub(in crate::handoff) struct Bed {
    /// Where the volume starts, in the project's coordinates.
    pub origin: [f64; 2],
    /// Of the box around its outline.
    pub size: [f64; 2],
    pub volume: Volume,
}

impl Bed {
    pub(super) fn of_prusa(config: &Config) -> Option<Self> {
        Self::new(&config.polygon("bed_shape")?, config.number("max_print_height")?, &[])
    }

    pub(super) fn of_bambu(config: &Config) -> Option<Self> {
        let mut excluded = excluded_areas(config.polygon("bed_exclude_area").unwrap_or_default());
        if config.is_on("enable_wrapping_detection") {
            excluded.extend(config.polygon("wrapping_exclude_area"));
        }
        Self::new(&config.polygon("printable_area")?, config.number("printable_height")?, &excluded)
    }

    pub(super) fn of_cura(config: &Config) -> Option<Self> {
        let width = config.number("machine_width")?;
        let depth = config.number("machine_depth")?;
        let on_ellipse = |step: u32| {
            let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / 32.).sin_cos();
            [width / 2. * (1. + cos), depth / 2. * (1. + sin)]
        };
        let outline: Polygon = match config.text("machine_shape") {
            "elliptic" => (0..32).map(on_ellipse).collect(),
            _ => vec![[0., 0.], [width, 0.], [width, depth], [0., depth]],
        };
        // They are given from the bed's middle, with Y toward the front.
        let keys = ["machine_disallowed_areas", "nozzle_disallowed_areas"];
        let areas = keys.into_iter().flat_map(|key| cura_stack::polygons(config, key));
        let on_bed =
            |area: Polygon| area.iter().map(|[x, y]| [width / 2. + x, depth / 2. - y]).collect();
        let excluded: Vec<Polygon> = areas.map(on_bed).collect();
        Self::new(&outline, config.number("machine_height")?, &excluded)
    }

    fn new(outline: &[[f64; 2]], height: f64, excluded: &[Polygon]) -> Option<Self> {
        let bounds = box_around(outline);
        let [width, depth, _] = bounds.size();
        let corners = outline.len() + excluded.iter().map(Vec::len).sum::<usize>();
        if !(width > 0. && depth > 0. && height > 0.) || corners > MOST_CORNERS {
            return None;
        }
        let mut origin = [bounds.min[0], bounds.min[1]];
        let mut volume = Volume::cuboid(width, depth, height);
        let outline = from(origin, outline);
        if let Some(diameter) = inner_circle(&outline, [width, depth]) {
            origin = [origin[0] + (width - diameter) / 2., origin[1] + (depth - diameter) / 2.];
            volume = Volume::cylinder(diameter, height);
        } else {
            volume.exclude_all_but(&outline);
        }
        excluded.iter().for_each(|area| volume.exclude(&from(origin, area)));
        Some(Self { origin, size: [width, depth], volume })
    }

    /// The box around points of the project, in the volume's coordinates and of its height.
    pub fn zone(&self, points: &[[f64; 2]]) -> Bounds {
        let mut zone = box_around(&from(self.origin, points));
        zone.max[2] = self.volume.height;
        zone
    }
}

fn from(origin: [f64; 2], points: &[[f64; 2]]) -> Polygon {
    points.iter().map(|[x, y]| [x - origin[0], y - origin[1]]).collect()
}

fn box_around(points: &[[f64; 2]]) -> Bounds {
    Bounds::around(points.iter().map(|&[x, y]| [x, y, 0.]))
}

/// The diameter inside an outline that is meant as a circle, which the slicer checks against.
fn inner_circle(outline: &[[f64; 2]], [width, depth]: [f64; 2]) -> Option<f64> {
    let radius = |point: &[f64; 2]| (point[0] - width / 2.).hypot(point[1] - depth / 2.);
    let is_round = outline.len() >= ROUND
        && outline.iter().all(|point| (2. * radius(point) / width - 1.).abs() < 0.02);
    let middles = outline
        .iter()
        .circular_tuple_windows()
        .map(|(a, b)| [a[0].midpoint(b[0]), a[1].midpoint(b[1])]);
    let inner = middles.map(|middle| radius(&middle)).fold(f64::MAX, f64::min);
    (is_round && inner > 0.45 * width).then(|| (inner * 200.).floor() / 100.)
}

/// Bambu Studio takes every four points as a rectangle, and OrcaSlicer all of them as one polygon.
/// Their profiles are written for either, and the points show which.
fn excluded_areas(points: Polygon) -> Vec<Polygon> {
    let is_rectangle = |corners: &[[f64; 2]]| {
        corners.len() == 4
            && corners
                .iter()
                .circular_tuple_windows()
                .all(|(a, b)| (a[0] == b[0]) != (a[1] == b[1]))
    };
    if points.chunks(4).all(is_rectangle) {
        points.chunks(4).map(Vec::from).collect()
    } else {
        vec![points]
    }
}
