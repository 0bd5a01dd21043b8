//! The report for programs. Fields may be added; a change of meaning raises `version`.

use super::Report;
use super::estimate::MASS_DENSITY;
use super::load::{FullestLayer, LoadMap};
use super::prices::{Line, Price, PricedBuild, Prices, sharing_rule};
use crate::stored::forms::mode_name;
use serde::Serialize;
use std::io::{self, Write};
use voxnest_engine::{Bounds, Job, Mode, Part, Removal, Separation, Shrinkage, Warning};

/// Layers are 1 mm thick, unless that gives fewer or more of them than this.
const LAYERS: (f64, f64) = (20., 2000.);

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    seconds: f64,
    volume: String,
    keep_out: &'a [Bounds],
    mode: &'a str,
    gap: f64,
    margin: f64,
    voxel: Option<f64>,
    builds: Vec<BuildEntry<'a>>,
    unplaced: Vec<UnplacedEntry<'a>>,
    printer: Option<&'a str>,
    shrinkage: Option<[f64; 3]>,
    tilt: Option<f64>,
    orders: Vec<OrderEntry<'a>>,
    sharing: &'a str,
    warnings: &'a [Warning],
}

#[derive(Serialize)]
struct Estimate {
    hours: f64,
    powder: Option<f64>,
    cost: f64,
    grams: Option<f64>,
}

impl Estimate {
    fn of(price: Price, job: &Job) -> Self {
        let grams = (job.mode() == Mode::Plate).then_some(price.material * 1e3);
        Self { hours: price.hours, powder: price.powder(job.mode()), cost: price.cost, grams }
    }
}

#[derive(Serialize)]
struct Labels<'a> {
    customer: Option<&'a str>,
    order: Option<&'a str>,
    set: Option<&'a str>,
    material: Option<&'a str>,
    due: Option<String>,
    colour: Option<&'a str>,
}

impl<'a> Labels<'a> {
    fn of(part: &'a Part, job: &'a Job) -> Self {
        Self {
            customer: part.customer.as_deref(),
            order: part.order.as_deref(),
            set: part.set.as_deref(),
            material: job.recipe_of(part).material,
            due: part.due.map(|due| due.to_string()),
            colour: part.colour.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct OrderEntry<'a> {
    customer: Option<&'a str>,
    order: Option<&'a str>,
    placed: usize,
    left_over: usize,
    estimate: Estimate,
}

#[derive(Serialize)]
struct BuildEntry<'a> {
    file: Option<String>,
    height: f64,
    density: f64,
    parts: Vec<PartEntry<'a>>,
    removal: Option<Vec<Step<'a>>>,
    layers: Option<Layers>,
    material: Option<&'a str>,
    colour: Option<&'a str>,
    estimate: Estimate,
    mass_density: Option<f64>,
    refresh: Option<f64>,
    fullest_layer: Option<FullestLayer>,
    load: Option<LoadMap>,
}

#[derive(Serialize)]
struct PartEntry<'a> {
    name: &'a str,
    source: &'a str,
    transform: [[f64; 4]; 4],
    angles: [f64; 3],
    cage: Option<usize>,
    is_cage: bool,
    #[serde(flatten)]
    labels: Labels<'a>,
    #[serde(flatten)]
    share: Estimate,
}

#[derive(Serialize)]
struct Step<'a> {
    parts: &'a [usize],
    direction: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    separations: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Layers {
    thickness: f64,
    areas: Vec<f64>,
}

#[derive(Serialize)]
struct UnplacedEntry<'a> {
    name: &'a str,
    source: &'a str,
    quantity: usize,
    reason: String,
    #[serde(flatten)]
    labels: Labels<'a>,
}

pub(super) fn write(sink: &mut impl Write, report: &Report) -> io::Result<()> {
    let packing = report.verified.packing();
    let job = &packing.job;
    let prices = Prices::new(packing);
    let builds = prices.builds.iter().enumerate();
    let unplaced = packing.unplaced.iter().map(|left| UnplacedEntry {
        name: &job.parts[left.part].name,
        source: &job.parts[left.part].source,
        quantity: left.quantity,
        reason: left.explain(job),
        labels: Labels::of(&job.parts[left.part], job),
    });
    let orders = prices.orders.values().map(|order| OrderEntry {
        customer: order.customer,
        order: order.order,
        placed: order.lines.values().map(Line::placed).sum(),
        left_over: order.lines.values().map(|line| line.left_over).sum(),
        estimate: Estimate::of(order.price, job),
    });
    let document = Document {
        version: 1,
        seconds: report.seconds,
        volume: job.machine.volume.to_string(),
        keep_out: &job.machine.volume.keep_out,
        mode: mode_name(job.mode()),
        gap: job.gap,
        margin: job.machine.margin,
        voxel: packing.cell,
        builds: builds.map(|(index, priced)| build_entry(report, index, priced)).collect(),
        unplaced: unplaced.collect(),
        printer: job.machine.printer.as_ref().map(|printer| printer.name.as_str()),
        shrinkage: job.machine.shrinkage.map(Shrinkage::percent),
        tilt: job.powder().tilt,
        orders: orders.collect(),
        sharing: sharing_rule(job.mode()),
        warnings: report.warnings,
    };
    serde_json::to_writer_pretty(&mut *sink, &document)?;
    writeln!(sink)
}

fn build_entry<'a>(report: &Report<'a>, index: usize, priced: &PricedBuild) -> BuildEntry<'a> {
    let (job, build) = (&report.verified.packing().job, &report.verified.packing().builds[index]);
    let height = build.height(job);
    let parts = build.placements.iter().zip(&priced.copies).map(|(placement, price)| {
        let (part, transform) = (&job.parts[placement.part], placement.source_transform(job));
        PartEntry {
            name: &part.name,
            source: &part.source,
            transform: transform.rows(),
            angles: transform.angles(),
            cage: placement.cage,
            is_cage: part.is_cage,
            labels: Labels::of(part, job),
            share: Estimate::of(*price, job),
        }
    });
    let separation = |group: &'a Separation| Step {
        parts: &group.placements,
        direction: Some(group.direction.to_string()),
        separations: Vec::new(),
    };
    let step = |step: &'a Removal| Step {
        parts: &step.placements,
        direction: step.direction.map(|side| side.to_string()),
        separations: step.separations.iter().map(separation).collect(),
    };
    let layers = (job.mode() != Mode::Sheet && height > 0.).then(|| {
        let thickness = (height / LAYERS.0).min(1.).max(height / LAYERS.1);
        Layers { thickness, areas: build.layer_areas(job, thickness) }
    });
    let is_stack = job.mode() == Mode::Stack;
    let mass_density = priced.terms.iter().find(|term| term.name == MASS_DENSITY);
    BuildEntry {
        material: build.recipe(job).material,
        colour: build.recipe(job).colour,
        estimate: Estimate::of(priced.whole, job),
        mass_density: mass_density.map(|term| term.value / 100.),
        refresh: is_stack.then(|| priced.rates.value("refresh", job.mode()) / 100.),
        fullest_layer: layers
            .as_ref()
            .and_then(|it| FullestLayer::among(&it.areas, it.thickness, job)),
        load: is_stack.then(|| LoadMap::of(job, build)),
        file: report.files.get(index).map(|file| file.display().to_string()),
        height,
        density: build.density(job),
        parts: parts.collect(),
        removal: report.verified.removal(index).map(|steps| steps.iter().map(step).collect()),
        layers,
    }
}
