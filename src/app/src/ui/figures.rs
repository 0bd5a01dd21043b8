//! The figures of one build or of all, as they suit the process.

use super::{UiState, words};
use crate::work::Layout;
use voxnest_engine::{Job, Mode};
use voxnest_formats::workflow::Figures;

/// Stands for an estimate that is not made yet.
const PENDING: &str = "–";

pub(super) struct Figure {
    pub name: &'static str,
    pub value: String,
    pub hint: &'static str,
}

/// `estimates` has one for each build. `build` is `None` for the totals.
pub(super) fn of(
    job: &Job,
    layout: &Layout,
    estimates: Option<&[Figures]>,
    build: Option<usize>,
) -> Vec<Figure> {
    let count = layout.builds.len();
    let builds = build.map_or(0..count, |index| index..(index + 1).min(count));
    let estimates = estimates.and_then(|all| all.get(builds.clone()));
    let estimate = |field: fn(&Figures) -> f64, words: &dyn Fn(f64) -> String| {
        estimates.map_or(PENDING.into(), |all| words(all.iter().map(field).sum()))
    };
    let figure = |name, value, hint| Figure { name, value, hint };
    let height: f64 = builds.clone().map(|it| layout.height(job, it)).sum();
    let filled: f64 =
        builds.clone().map(|it| layout.density(job, it) * layout.height(job, it)).sum();
    let density = words::percent(if height > 0. { filled / height } else { 0. });
    let height = format!("{} mm", words::length(height + 0.));
    let copies =
        builds.clone().flat_map(|it| layout.build(it)).filter(|it| it.part < job.parts.len());
    let copies = figure("Copies", copies.count().to_string(), "Cages are not counted");

    let mut figures = match job.mode() {
        Mode::Plate => {
            let mean = |sum: f64| words::percent(sum / builds.len().max(1) as f64);
            let plates = match build {
                Some(index) if count > 1 => {
                    figure("Plate", format!("{} of {count}", index + 1), "Each is one print")
                }
                _ => figure("Plates", count.to_string(), "Each is one print"),
            };
            let hint = "The share of the bed that the parts cover, seen from above";
            vec![plates, figure("Covered", estimate(|it| it.coverage, &mean), hint), copies]
        }
        Mode::Sheet => vec![
            figure("Length", height, "Of the stock that is used"),
            figure("Density", density, "The parts' share of the stock that is used"),
            copies,
        ],
        _ => vec![
            figure("Height", height, "To the top of the highest part"),
            figure("Density", density, "The parts' share of the volume, up to that height"),
            copies,
        ],
    };
    if build.is_none() && job.mode() != Mode::Plate {
        let name = if job.mode() == Mode::Sheet { "Sheets" } else { "Builds" };
        figures.pop();
        figures.insert(0, figure(name, count.to_string(), "The other figures are their totals"));
    }
    let hint = "An estimate, from the rates under Setup. The HTML report shows the calculation.";
    let of_powder = "An estimate of the fresh powder, from the rates under Setup";
    let material = match job.mode() {
        Mode::Sheet => figure("Stock", estimate(|it| it.material, &words::area), hint),
        Mode::Plate => figure("Material", estimate(|it| it.material, &words::mass), hint),
        _ => figure("Powder", estimate(|it| it.material, &words::mass), of_powder),
    };
    let money = |cost: f64| format!("{cost:.*}", if cost < 1000. { 2 } else { 0 });
    figures.push(figure("Time", estimate(|it| it.hours, &words::hours), hint));
    figures.push(material);
    figures.push(figure("Cost", estimate(|it| it.cost, &money), hint));
    figures
}

/// For the builds on the bench.
pub(super) fn on_bench(state: &UiState, build: Option<usize>) -> Vec<Figure> {
    of(&state.document().job, state.project.layout(), state.results.figures(&state.project), build)
}

/// The one figure that says how full a build is.
pub(super) fn fullness(state: &UiState, build: usize) -> String {
    let job = &state.document().job;
    if job.mode() != Mode::Plate {
        return format!("{} mm", words::length(state.project.layout().height(job, build)));
    }
    let figures = state.results.figures(&state.project).and_then(|all| all.get(build));
    figures.map(|it| format!("{:.0} %", it.coverage * 100.)).unwrap_or_default()
}
