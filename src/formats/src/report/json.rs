//! The report for programs. Fields may be added; a change of meaning raises `version`.

use super::Report;
use crate::stored::forms::mode_name;
use serde::Serialize;
use std::io::{self, Write};
use voxnest_engine::{Bounds, Build, Mode};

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
}

#[derive(Serialize)]
struct BuildEntry<'a> {
    file: Option<String>,
    height: f64,
    density: f64,
    parts: Vec<PartEntry<'a>>,
    removal: Option<Vec<Step<'a>>>,
    layers: Option<Layers>,
}

#[derive(Serialize)]
struct PartEntry<'a> {
    name: &'a str,
    source: &'a str,
    transform: [[f64; 4]; 4],
    angles: [f64; 3],
    cage: Option<usize>,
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
}

pub(super) fn write(sink: &mut impl Write, report: &Report) -> io::Result<()> {
    let packing = report.verified.packing();
    let job = &packing.job;
    let builds = packing.builds.iter().enumerate();
    let unplaced = packing.unplaced.iter().map(|left| UnplacedEntry {
        name: &job.parts[left.part].name,
        source: &job.parts[left.part].source,
        quantity: left.quantity,
        reason: left.explain(job),
    });
    let document = Document {
        version: 1,
        seconds: report.seconds,
        volume: job.volume.to_string(),
        keep_out: &job.volume.keep_out,
        mode: mode_name(job.mode),
        gap: job.gap,
        margin: job.margin,
        voxel: packing.cell,
        builds: builds.map(|(index, build)| build_entry(report, index, build)).collect(),
        unplaced: unplaced.collect(),
    };
    serde_json::to_writer_pretty(&mut *sink, &document)?;
    writeln!(sink)
}

fn build_entry<'a>(report: &Report<'a>, index: usize, build: &Build) -> BuildEntry<'a> {
    let job = &report.verified.packing().job;
    let height = build.height(job);
    let parts = build.placements.iter().map(|placement| {
        let (part, transform) = (&job.parts[placement.part], placement.source_transform(job));
        PartEntry {
            name: &part.name,
            source: &part.source,
            transform: transform.rows(),
            angles: transform.angles(),
            cage: placement.cage,
        }
    });
    let removal = report.verified.removal(index).map(|steps| {
        let steps = steps.iter().map(|step| Step {
            parts: &step.placements,
            direction: step.direction.map(|side| side.to_string()),
            separations: (step.separations.iter())
                .map(|group| Step {
                    parts: &group.placements,
                    direction: Some(group.direction.to_string()),
                    separations: Vec::new(),
                })
                .collect(),
        });
        steps.collect()
    });
    let layers = (job.mode != Mode::Sheet && height > 0.).then(|| {
        let thickness = (height / LAYERS.0).min(1.).max(height / LAYERS.1);
        Layers { thickness, areas: build.layer_areas(job, thickness) }
    });
    BuildEntry {
        file: report.files.get(index).map(|file| file.display().to_string()),
        height,
        density: build.density(job),
        parts: parts.collect(),
        removal,
        layers,
    }
}
