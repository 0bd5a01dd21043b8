//! `voxnest printers`

use super::terminal::{measure, say, warn};
use super::{CommandResult, Status};
use voxnest::{Material, Printer, printers, workflow::mode_name};

pub const EXAMPLES: &str = "\
Examples:
  voxnest printers
  voxnest printers hp-4200";

pub fn run(name: Option<String>) -> CommandResult {
    match name {
        Some(name) => describe(&printers::find(&name)?),
        None => list(),
    }
    Ok(Status::Done)
}

fn list() {
    let (printers, errors) = printers::all();
    errors.iter().for_each(warn);
    let mut rows =
        vec![["NAME", "VOLUME", "MODE", "GAP", "MARGIN", "PROCESS", "PRINTER"].map(String::from)];
    rows.extend(printers.into_iter().map(|printer| {
        let (volume, mode) = (printer.volume.to_string(), mode_name(printer.mode).into());
        let (gap, margin) = (printer.gap.to_string(), printer.margin.to_string());
        [printer.id, volume, mode, gap, margin, printer.process, printer.name]
    }));
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in &rows {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        say(cells.collect::<String>().trim_end());
    }
    say("");
    say("Lengths are in mm. `voxnest printers NAME` says where a profile's figures come from.");
    if let Some(folder) = printers::user_folder() {
        say(format!("Your own profiles go in {}", folder.display()));
    }
}

fn describe(printer: &Printer) {
    let field = |label: &str, value: &str| {
        if !value.is_empty() {
            say(format!("  {label:10} {value}"));
        }
    };
    say(format!("{} ({})", printer.name, printer.id));
    field("process", &printer.process);
    field("volume", &format!("{} mm", printer.volume));
    for zone in &printer.volume.keep_out {
        field("keep out", &format!("{:?} to {:?}", zone.min, zone.max));
    }
    field("mode", mode_name(printer.mode));
    field("gap", &format!("{} mm", printer.gap));
    field("margin", &format!("{} mm", printer.margin));
    for (label, length) in [
        ("skirt", printer.skirt),
        ("head", printer.head_clearance),
        ("gantry", printer.gantry_height),
    ] {
        length.into_iter().for_each(|length| field(label, &format!("{length} mm")));
    }
    if let Some(zone) = printer.purge_line {
        field("purge", &format!("{:?} to {:?}", zone.min, zone.max));
    }
    field("shrinkage", &printer.shrinkage);
    field("rates", &printer.rates.text());
    for (index, material) in printer.materials.iter().enumerate() {
        let default = if index == 0 { " (default)" } else { "" };
        field("material", &format!("{}{default}{}", material.name, figures(material)));
        field("", &material.notes);
    }
    printer.sources.iter().for_each(|source| field("source", source));
    field("notes", &printer.notes);
}

fn figures(material: &Material) -> String {
    let figures = [
        material.shrinkage.map(|percent| format!("shrinkage {percent} %")),
        material.floor_clearance.map(|length| format!("floor clearance {length} mm")),
        material.corner_radius.map(|length| format!("corner radius {length} mm")),
        material.gap.map(|length| format!("gap {length} mm")),
        material
            .advised_density
            .map(|share| format!("advised density {} %", measure(100. * share))),
        Some(material.rates.text()).filter(|text| !text.is_empty()),
    ];
    figures.into_iter().flatten().map(|figure| format!("; {figure}")).collect()
}
