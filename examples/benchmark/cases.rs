//! The cases, and the figures that they are compared with.

use crate::Fallible;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use voxnest::{Job, Mode, Packing, Part, ReadOptions, Settings, Volume};

/// The best height in Chekanin 2023.
const PAPER_HEIGHT: f64 = 87.4;
/// The chamber that single parts of the kits fill, and their gap.
const CHAMBER: &str = "165x165x300";
const SERIES_GAP: f64 = 3.;
const PLATE: &str = "250x210x300";
/// Kits in the very large job.
const MANY_KITS: usize = 100;

/// What a case is judged by.
#[derive(Clone, Copy, PartialEq)]
pub enum Figure {
    Height,
    Copies,
    Plates,
}

impl Figure {
    pub fn of(self, packing: &Packing) -> f64 {
        let builds = packing.builds.iter();
        match self {
            Self::Height => builds.map(|build| build.height(&packing.job)).sum(),
            Self::Copies => builds.map(|build| build.placements.len() as f64).sum(),
            Self::Plates => builds.len() as f64,
        }
    }
}

pub struct Case {
    pub name: String,
    input: PathBuf,
    settings: Settings,
    selection: Selection,
    pub figure: Figure,
    /// A baseline or a record. Without one, a case is compared with its own first result.
    pub reference: Option<f64>,
}

enum Selection {
    Times(usize),
    /// The one part that is this many quarters up the list of parts, by the volume of their boxes.
    Quartile(usize),
}

impl Case {
    fn new(name: String, input: PathBuf, volume: Option<&str>, gap: f64) -> Fallible<Self> {
        let settings = Settings {
            volume: volume.map(str::parse::<Volume>).transpose()?,
            gap: Some(gap),
            // The published results let parts touch and interlock. The others keep the default rules.
            allow_interlock: Some(gap == 0.),
            ..Settings::default()
        };
        let selection = Selection::Times(1);
        Ok(Self { name, input, settings, selection, figure: Figure::Height, reference: None })
    }

    fn filling(mut self) -> Self {
        self.settings.fill = Some(true);
        Self { figure: Figure::Copies, ..self }
    }

    pub fn job(&self, overrides: Settings) -> Fallible<Job> {
        let inputs = voxnest::read_inputs(&[&self.input], &ReadOptions::default())?;
        let mut job = inputs.into_job(overrides.over(self.settings.clone()))?;
        match self.selection {
            Selection::Times(times) => job.parts.iter_mut().for_each(|part| part.quantity *= times),
            Selection::Quartile(quarters) => {
                let bulk = |part: &Part| part.mesh.bounds().size().iter().product::<f64>();
                job.parts.sort_by(|a, b| bulk(a).total_cmp(&bulk(b)));
                job.parts = vec![job.parts.swap_remove(job.parts.len() * quarters / 4).times(1)];
            }
        }
        Ok(job)
    }
}

pub fn all(data: &Path) -> Fallible<Vec<Case>> {
    let order = data.join("paper/order.csv");
    let paper = Case::new("paper".into(), order, Some("80x80x1000"), 0.)?;
    let mut cases = kits(data)?;
    cases.extend(series(data)?);
    cases.push(Case { reference: Some(PAPER_HEIGHT), ..paper });
    cases.extend(solid_instances(data)?);
    cases.extend(flat_instances(data)?);
    Ok(cases)
}

/// Each kit as a batch, on plates, and by single parts, and the first as a very large job.
fn kits(data: &Path) -> Fallible<Vec<Case>> {
    let (mut batches, mut plates, mut fills, mut large) = (vec![], vec![], vec![], vec![]);
    for row in rows(&data.join("kits/baseline.csv"))? {
        let kit = &row["kit"];
        let folder = data.join("kits").join(kit);
        let order = || folder.join("order.csv");
        let batch =
            Case::new(format!("kits/{kit}"), folder.join("batch.csv"), Some(&row["volume"]), 2.)?;
        batches.push(Case { reference: Some(row["greedy_height"].parse()?), ..batch });

        let mut laid = Case::new(format!("plates/{kit}"), order(), Some(PLATE), 3.)?;
        laid.settings.mode = Some(Mode::Plate);
        plates.push(Case { figure: Figure::Plates, ..laid });

        for quarters in 1..=3 {
            let name = format!("fills/{kit}-{quarters}");
            let fill = Case::new(name, order(), Some(CHAMBER), SERIES_GAP)?.filling();
            fills.push(Case { selection: Selection::Quartile(quarters), ..fill });
        }
        if large.is_empty() {
            let many = Case::new(format!("large/{kit}"), order(), Some("380x284x20000"), 2.)?;
            large.push(Case { selection: Selection::Times(MANY_KITS), ..many });
        }
    }
    Ok([batches, plates, fills, large].into_iter().flatten().collect())
}

fn series(data: &Path) -> Fallible<Vec<Case>> {
    let folder = data.join("cases/series");
    let mut cases = Vec::new();
    for row in rows(&folder.join("counts.csv"))? {
        let part = &row["part"];
        let mesh = folder.join(format!("{part}.stl"));
        let mut case = Case::new(format!("series/{part}"), mesh, Some(&row["volume"]), SERIES_GAP)?;
        case.settings.mode = (row["mode"] == "plate").then_some(Mode::Plate);
        case.settings.margin = Some(row["margin"].parse()?);
        case.settings.rotations = Some(row["rotations"].parse()?);
        case.reference = Some(row["reference"].parse()?);
        cases.push(case.filling());
    }
    Ok(cases)
}

fn solid_instances(data: &Path) -> Fallible<Vec<Case>> {
    let mut cases = Vec::new();
    let records = rows(&data.join("benchmarks/3d/records.csv"))?;
    for row in records.iter().filter(|row| row["rotations"] != "none") {
        let name = format!("3d/{}", row["instance"]);
        let order = data.join(format!("benchmarks/{name}/order.csv"));
        let volume = format!("{}x{}x1000", row["base_x"], row["base_y"]);
        let mut case = Case::new(name, order, Some(&volume), 0.)?;
        case.settings.rotations = Some(row["rotations"].parse()?);
        case.reference = Some(row["best_height"].parse()?);
        cases.push(case);
    }
    Ok(cases)
}

/// Each brings its own strip, and is compared with the length at the published median density.
fn flat_instances(data: &Path) -> Fallible<Vec<Case>> {
    let mut cases = Vec::new();
    for row in rows(&data.join("benchmarks/2d/records.csv"))? {
        let name = format!("2d/{}", row["instance"]);
        let instance = data.join(format!("benchmarks/{name}.json"));
        let median: f64 =
            row["typical_density_and_time"].split(' ').next().unwrap_or_default().parse()?;
        let mut case = Case::new(name, instance, None, 0.)?;
        let job = case.job(Settings::default())?;
        let area = |part: &Part| {
            part.outline.as_ref().map_or(0., |outline| outline.area()) * part.quantity as f64
        };
        let area: f64 = job.parts.iter().map(area).sum();
        case.reference = Some(area / job.machine.volume.size()[1] / median);
        cases.push(case);
    }
    Ok(cases)
}

/// The tables of results have no quoted fields.
fn rows(file: &Path) -> Fallible<Vec<HashMap<String, String>>> {
    let text =
        std::fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let fields = |line: &str| line.split(',').map(String::from).collect::<Vec<_>>();
    let names = fields(text.lines().next().unwrap_or_default());
    Ok(text.lines().skip(1).map(|line| names.iter().cloned().zip(fields(line)).collect()).collect())
}
