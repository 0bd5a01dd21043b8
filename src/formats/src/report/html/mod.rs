//! The report as one HTML page that needs no other file and runs no script.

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
use crate::text::{decimal, escape};
use crate::{Printer, Rates};
use rayon::prelude::*;
use std::fmt::Write;
use voxnest_engine::{Bed, Job, Mode, Verified};

/// What all sections of the page are made from.
struct Page<'a> {
    verified: &'a Verified,
    job: &'a Job,
    /// The name of each build's file, where there is one.
    files: &'a [String],
    /// The user's own.
    rates: &'a Rates,
    printer: Option<&'a Printer>,
    prices: Prices<'a>,
    /// What a build and its height are called.
    words: [&'static str; 2],
}

pub(super) fn page(title: &str, report: &Report) -> String {
    let verified = report.verified;
    let (job, builds) = (&verified.packing().job, &verified.packing().builds);
    let (kind, words) = match job.mode {
        Mode::Sheet if job.volume.size()[0].is_finite() => ("nesting", ["Sheet", "Length"]),
        Mode::Sheet => ("nesting", ["Strip", "Length"]),
        Mode::Plate => ("build", ["Plate", "Height"]),
        _ => ("build", ["Build", "Height"]),
    };
    let page = Page {
        verified,
        job,
        files: &report.file_names(),
        rates: &report.rates,
        printer: report.printer.as_ref(),
        prices: report.prices(),
        words,
    };
    let thumbnail = |(index, part)| {
        let address = picture::thumbnail(part, index, job.mode);
        format!(".p{index} {{ background-image: url({address}); }}\n")
    };
    let thumbnails: String = job.parts.par_iter().enumerate().map(thumbnail).collect();
    let sections: String = (0..builds.len()).into_par_iter().map(|i| page.build(i)).collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title} · voxnest</title>
<style>
{style}{thumbnails}</style>
</head>
<body>
<main>
<header><p class="brand">voxnest {kind} report</p><h1>{title}</h1>{machine}<p class="note">{rules}</p></header>
{tiles}{leftovers}{overview}{orders}{sections}{sheets}{parts}{rates}<footer>Made by voxnest {version}. Lengths are in millimetres.</footer>
</main>
</body>
</html>
"#,
        title = escape(title),
        style = include_str!("page.css"),
        machine = page.machine(),
        rules = page.rules(),
        orders = page.orders(),
        sheets = page.sorting_sheets(),
        tiles = page.tiles(),
        leftovers = page.leftovers(),
        overview = page.overview(),
        parts = page.parts(),
        rates = page.rates(),
        version = env!("CARGO_PKG_VERSION"),
    )
}

impl Page<'_> {
    /// The builds' materials, each once.
    fn materials(&self) -> Vec<Option<&str>> {
        let mut materials = Vec::new();
        for material in self.verified.packing().builds.iter().map(|build| build.material(self.job))
        {
            if !materials.contains(&material) {
                materials.push(material);
            }
        }
        materials
    }

    fn machine(&self) -> String {
        let printer = self.printer.map(|printer| printer.name.as_str());
        let names: Vec<String> =
            [printer].into_iter().chain(self.materials()).flatten().map(escape).collect();
        if names.is_empty() {
            return String::new();
        }
        format!(r#"<p class="machine">{}</p>"#, names.join(" · "))
    }

    fn rules(&self) -> String {
        let job = self.job;
        let [x, y, z] = job.volume.size();
        let space = match job.volume.bed {
            Bed::Round { .. } if job.mode == Mode::Sheet => format!("Sheet Ø{x} mm"),
            Bed::Round { .. } => format!("Volume Ø{x} × {z} mm"),
            _ if x.is_infinite() => format!("Strip {y} mm wide"),
            _ if job.mode == Mode::Sheet => format!("Sheet {x} × {y} mm"),
            _ => format!("Volume {x} × {y} × {z} mm"),
        };
        let checked = match job.mode {
            Mode::Sheet => "gaps checked on the outlines",
            Mode::Stack if job.allow_interlock => "gaps checked on the meshes; parts may interlock",
            Mode::Stack => "gaps and removal checked on the meshes",
            _ => "gaps checked on the meshes",
        };
        let room = job.shrinkage.map(|_| {
            format!(" · room after shrinkage {} mm", job.room().size().map(number).join(" × "))
        });
        let tilt = job.tilt.map(|degrees| format!(" · tilt {degrees}°"));
        let [room, tilt] = [room, tilt].map(Option::unwrap_or_default);
        let plate: String =
            crate::plate_rules::room_kept(job).iter().map(|it| format!(" · {it}")).collect();
        format!(
            "{space} · gap {} mm · margin {} mm{room}{tilt}{plate} · {checked}",
            job.gap, job.margin
        )
    }

    fn tiles(&self) -> String {
        let builds = &self.verified.packing().builds;
        let [build, height] = self.words;
        let copies: usize = builds.iter().map(|build| build.placements.len()).sum();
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
        let mut html = String::from(r#"<dl class="tiles">"#);
        for (label, value, unit) in tiles {
            _ = write!(html, "<div><dt>{label}</dt><dd>{value} <small>{unit}</small></dd></div>");
        }
        html + "</dl>\n"
    }

    fn build(&self, index: usize) -> String {
        let (job, build) = (self.job, &self.verified.packing().builds[index]);
        let picks = picks(self.verified, index);
        let picture = picture::build(job, build, &picks);
        let labels = build.material(job).into_iter().chain(build.colour(job));
        let facts = format!(
            "{} part{} · {} {} mm · density {} %{}",
            picks.len(),
            if picks.len() == 1 { "" } else { "s" },
            self.words[1].to_lowercase(),
            number(build.height(job)),
            percent(build.density(job)),
            labels.map(|name| format!(" · {}", escape(name))).collect::<String>(),
        );
        let priced = &self.prices.builds[index];
        let sums = tables::sums(&priced.terms);
        let plot = || plot::layer_areas(job, build, priced.rates.value("layer", job.mode));
        let columns = match job.mode {
            Mode::Stack => {
                format!(
                    "<figure>{picture}</figure>{sums}{}{}",
                    load_map::figure(job, build),
                    plot()
                )
            }
            Mode::Sheet => {
                format!(r#"<figure class="wide">{picture}</figure><div class="wide">{sums}</div>"#)
            }
            _ => format!(r#"<figure class="wide">{picture}</figure>{sums}{}"#, plot()),
        };
        format!(
            r#"<section class="build" id="build-{number}"><h2>{word} {number} <small>{file}</small></h2><p>{facts}</p>
<div class="columns">{columns}</div>
{list}</section>
"#,
            number = index + 1,
            word = self.words[0],
            file = self.file(index),
            list = tables::pick_list(&picks, job),
        )
    }

    fn file(&self, build: usize) -> String {
        self.files.get(build).map(|file| escape(file)).unwrap_or_default()
    }
}

/// With about as many digits as a reader wants.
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
