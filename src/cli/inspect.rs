//! `voxnest inspect`

use super::reading::ReadArgs;
use super::terminal::{self, count, measure, say};
use super::{CommandResult, Status};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use voxnest::{Bounds, Part, Warning};

const EXAMPLES: &str = "\
Examples:
  voxnest inspect bracket.stl project.3mf
  voxnest inspect order.csv --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Anything that `pack` or `nest` reads
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print a list with one entry a file, for programs
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

/// A file that cannot be read is reported, and the others are still shown.
pub fn run(args: Args) -> CommandResult {
    let options = args.reading.options();
    let (mut entries, mut status) = (Vec::new(), Status::Done);
    for file in &args.files {
        match voxnest::read_inputs(&[file], &options) {
            Ok(inputs) => {
                inputs.warnings.iter().for_each(terminal::warn);
                if args.json {
                    entries.push(entry(file, &inputs.parts, &inputs.warnings));
                } else {
                    describe(file, &inputs.parts);
                }
            }
            Err(error) => {
                terminal::error(error);
                status = Status::Failed;
            }
        }
    }
    if args.json {
        terminal::say_json(&entries.into());
    }
    Ok(status)
}

fn entry(file: &Path, parts: &[Part], warnings: &[Warning]) -> Value {
    let part_entry = |part: &Part| {
        let size = size(std::slice::from_ref(part));
        let mut entry = json!({ "name": part.name, "source": part.source, "quantity": part.quantity, "size": size });
        if let Some(outline) = &part.outline {
            entry["area"] = outline.area().into();
            entry["holes"] = (outline.loops().len() - 1).into();
            entry["marks"] = outline.marks().len().into();
        } else {
            entry["volume"] = part.mesh.volume().into();
            entry["triangles"] = part.mesh.triangles().len().into();
            entry["closed"] = part.mesh.is_closed().into();
        }
        entry
    };
    let material_key = if are_flat(parts) { "area" } else { "volume" };
    json!({
        "file": file.display().to_string(),
        "objects": parts.len(),
        "copies": copies(parts),
        "size": size(parts),
        material_key: material(parts),
        "parts": parts.iter().map(part_entry).collect::<Value>(),
        "warnings": warnings.iter().map(Warning::to_string).collect::<Value>(),
    })
}

fn describe(file: &Path, parts: &[Part]) {
    let file = file.display();
    match parts {
        [only] if only.quantity == 1 => say(format!("{file}: {}", facts(only))),
        _ => {
            let (kinds, material) = (count(parts.len(), "part"), measure(material(parts)));
            let unit = if are_flat(parts) { "mm²" } else { "mm³" };
            say(format!(
                "{file}: {kinds}, {} with their copies, {material} {unit} in all",
                copies(parts)
            ));
            for part in parts {
                say(format!("  {} × {}: {}", part.quantity, part.name, facts(part)));
            }
        }
    }
}

fn facts(part: &Part) -> String {
    if let Some(outline) = &part.outline {
        let [x, y, _] = outline.bounds().size().map(measure);
        let holes = count(outline.loops().len() - 1, "hole");
        let marks = match outline.marks().len() {
            0 => String::new(),
            marks => format!(", {}", count(marks, "mark")),
        };
        return format!("{x} × {y} mm, {} mm², {holes}{marks}", measure(outline.area()));
    }
    format!(
        "{} mm, {} mm³, {}{}",
        size(std::slice::from_ref(part)).map(measure).join(" × "),
        measure(part.mesh.volume()),
        count(part.mesh.triangles().len(), "triangle"),
        if part.mesh.is_closed() { "" } else { ", not closed" },
    )
}

/// Of all the parts, where their files put them.
fn size(parts: &[Part]) -> [f64; 3] {
    let boxes = parts.iter().map(|part| match part.outline.as_ref().map(|flat| flat.bounds()) {
        Some(bounds) => Bounds::around([bounds.min, bounds.max].map(|end| part.frame.apply(end))),
        None => part.mesh.bounds_at(&part.frame),
    });
    Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max])).size()
}

fn are_flat(parts: &[Part]) -> bool {
    parts.iter().any(|part| part.outline.is_some())
}

/// The volume of all copies, or their area if they are flat.
fn material(parts: &[Part]) -> f64 {
    let each = |part: &Part| part.outline.as_ref().map_or(part.mesh.volume(), |flat| flat.area());
    parts.iter().map(|part| each(part) * part.quantity as f64).sum()
}

fn copies(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.quantity).fold(0, usize::saturating_add)
}
