//! The report as one HTML page that needs no other file and runs no script.
//!
//! `maud` escapes every value that is put into the markup, so a user's text cannot become a tag.
//! Only the style sheet is `PreEscaped`, and it holds none of that text.

mod load_map;
mod orders;
mod picture;
mod plot;
mod raster;
mod tables;
#[cfg(test)]
mod tests;

pub use picture::Thumbnail;
pub(super) use picture::shadow_area;

use super::Report;
use super::estimate::Term;
use super::picks::picks;
use super::prices::Prices;
use crate::text::decimal;
use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;
use voxnest_engine::{Bed, Job, Mode, Verified};

/// Lets the page load nothing but its own pictures and styles.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// What all sections of the page are made from.
struct Page<'a> {
    verified: &'a Verified,
    job: &'a Job,
    report: &'a Report<'a>,
    prices: Prices<'a>,
    /// What a build and its height are called, such as "Sheet" and "Length".
    words: [&'static str; 2],
}

pub(super) fn page(title: &str, report: &Report) -> String {
    let verified = report.verified;
    let (job, builds) = (&verified.packing().job, &verified.packing().builds);
    let (kind, words) = match job.mode() {
        Mode::Sheet if job.machine.volume.size()[0].is_finite() => ("nesting", ["Sheet", "Length"]),
        Mode::Sheet => ("nesting", ["Strip", "Length"]),
        Mode::Plate => ("build", ["Plate", "Height"]),
        _ => ("build", ["Build", "Height"]),
    };
    let page = Page { verified, job, report, prices: Prices::new(verified.packing()), words };
    let thumbnail = |(index, part)| {
        let address = picture::thumbnail(part, index, job.mode() == Mode::Sheet).to_address();
        format!(".p{index} {{ background-image: url({address}); }}\n")
    };
    let thumbnails: String = job.parts.par_iter().enumerate().map(thumbnail).collect();
    let sections: Vec<Markup> = (0..builds.len()).into_par_iter().map(|i| page.build(i)).collect();
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (title) " · voxnest" }
                style { (PreEscaped(include_str!("page.css"))) (PreEscaped(thumbnails)) }
            }
            body { main {
                header {
                    p.brand { "voxnest " (kind) " report" }
                    h1 { (title) }
                    (page.machine())
                    p.note { (page.rules()) }
                }
                (page.tiles()) (page.leftovers()) (page.overview()) (page.orders())
                @for section in sections { (section) }
                (page.sorting_sheets()) (page.parts()) (page.rates())
                footer {
                    "Made by voxnest " (env!("CARGO_PKG_VERSION")) ". Lengths are in millimetres."
                }
            } }
        }
    };
    // A control character in a name could steer a terminal that prints the file.
    let is_illegal = |c: char| c.is_control() && !matches!(c, '\n' | '\r');
    markup.into_string().replace(is_illegal, "\u{fffd}")
}

impl Page<'_> {
    /// The builds' materials, each once.
    fn materials(&self) -> Vec<Option<&str>> {
        let builds = self.verified.packing().builds.iter();
        builds.map(|build| build.recipe(self.job).material).unique().collect()
    }

    /// The printer and the materials, where they are known.
    fn machine(&self) -> Markup {
        let printer = self.job.machine.printer.as_ref().map(|printer| printer.name.as_str());
        let names: Vec<&str> = [printer].into_iter().chain(self.materials()).flatten().collect();
        html! { @if !names.is_empty() { p.machine { (names.join(" · ")) } } }
    }

    fn rules(&self) -> String {
        let job = self.job;
        let [x, y, z] = job.machine.volume.size();
        let space = match job.machine.volume.bed {
            Bed::Round { .. } if job.mode() == Mode::Sheet => format!("Sheet Ø{x} mm"),
            Bed::Round { .. } => format!("Volume Ø{x} × {z} mm"),
            _ if x.is_infinite() => format!("Strip {y} mm wide"),
            _ if job.mode() == Mode::Sheet => format!("Sheet {x} × {y} mm"),
            _ => format!("Volume {x} × {y} × {z} mm"),
        };
        let checked = match job.mode() {
            Mode::Sheet => "gaps checked on the outlines",
            Mode::Stack if job.allow_interlock => "gaps checked on the meshes; parts may interlock",
            Mode::Stack => "gaps and removal checked on the meshes",
            _ => "gaps checked on the meshes",
        };
        let room = job.machine.shrinkage.map(|_| {
            format!(" · room after shrinkage {} mm", job.room().size().map(number).join(" × "))
        });
        let tilt = job.powder().tilt.map(|degrees| format!(" · tilt {degrees}°"));
        let [room, tilt] = [room, tilt].map(Option::unwrap_or_default);
        let plate: String =
            crate::plate_rules::room_kept(job).iter().map(|it| format!(" · {it}")).collect();
        format!(
            "{space} · gap {} mm · margin {} mm{room}{tilt}{plate} · {checked}",
            job.gap, job.machine.margin
        )
    }

    /// The headline figures.
    fn tiles(&self) -> Markup {
        let builds = &self.verified.packing().builds;
        let [build, height] = self.words;
        let copies: usize = builds.iter().map(|build| build.part_count(self.job)).sum();
        let mut tiles = vec![
            ("Parts".into(), copies.to_string(), ""),
            (format!("{build}s"), builds.len().to_string(), ""),
        ];
        if let Some(first) = self.prices.builds.first().map(|build| &build.terms) {
            let heights: f64 = builds.iter().map(|build| build.height(self.job)).sum();
            let filled: f64 = builds.iter().map(|b| b.density(self.job) * b.height(self.job)).sum();
            let all = if builds.len() > 1 { " in all" } else { "" };
            tiles.push((format!("{height}{all}"), number(heights), "mm"));
            tiles.push(("Density".into(), percent(filled / heights), "%"));
            for (i, term) in first.iter().enumerate().skip(first.len() - 3) {
                let sum = self.prices.builds.iter().map(|build| build.terms[i].value).sum();
                tiles.push((term.name.into(), format!("≈ {}", amount(term, sum)), term.unit));
            }
        }
        html! {
            dl.tiles {
                @for (label, value, unit) in tiles {
                    div { dt { (label) } dd { (value) " " small { (unit) } } }
                }
            }
        }
    }

    fn build(&self, index: usize) -> Markup {
        let (job, build) = (self.job, &self.verified.packing().builds[index]);
        let picks = picks(self.verified, index);
        let count = build.part_count(job);
        let picture = picture::build(job, build, &picks);
        let priced = &self.prices.builds[index];
        let sums = tables::sums(&priced.terms);
        let plot = || plot::layer_areas(job, build, priced.rates.value("layer", job.mode()));
        html! {
            section.build id={ "build-" (index + 1) } {
                h2 { (self.words[0]) " " (index + 1) " " small { (self.report.file_name(index)) } }
                p {
                    (count) @if count == 1 { " part" } @else { " parts" }
                    " · " (self.words[1].to_lowercase()) " " (number(build.height(job))) " mm"
                    " · density " (percent(build.density(job))) " %"
                    @for label in build.recipe(job).material.into_iter().chain(build.recipe(job).colour) {
                        " · " (label)
                    }
                }
                div.columns {
                    @match job.mode() {
                        Mode::Stack => {
                            figure { (picture) } (sums) (load_map::figure(job, build)) (plot())
                        }
                        Mode::Sheet => { figure.wide { (picture) } div.wide { (sums) } }
                        _ => { figure.wide { (picture) } (sums) (plot()) }
                    }
                }
                (tables::pick_list(&picks, job))
            }
        }
    }
}

/// A coordinate in a picture, to a tenth of a pixel.
fn pixels(value: f64) -> String {
    format!("{value:.1}")
}

/// A measurement, rounded to about three significant digits.
fn number(value: f64) -> String {
    let decimals = match value.abs() {
        1000.0.. => 0,
        10.0.. => 1,
        1.0.. => 2,
        0.01.. => 3,
        _ => 5,
    };
    decimal(value, decimals)
}

fn percent(share: f64) -> String {
    format!("{:.1}", 100. * share)
}

fn amount(term: &Term, value: f64) -> String {
    if term.name == "Cost" { format!("{value:.2}") } else { number(value) }
}
