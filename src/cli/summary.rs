//! What a run prints when it is done.

use super::Status;
use super::events::{emit, say};
use super::terminal::{count, measure};
use serde_json::json;
use std::path::PathBuf;
use std::time::Instant;
use voxnest::{Mode, Packing};

/// Lists the builds and what is left over, which decides the status.
pub fn print(packing: &Packing, files: &[PathBuf], started: Instant) -> Status {
    let job = &packing.job;
    let (extent, unit) =
        if job.mode() == Mode::Sheet { ("long", "sheet") } else { ("high", "build") };
    let is_one_file = files.len() > 1 && files[0] == files[1];
    for ((build, file), number) in packing.builds.iter().zip(files).zip(1..) {
        let parts = build.part_count(job);
        let cages = build.placements.len() - parts;
        let cages =
            if cages > 0 { format!(" and {}", count(cages, "cage")) } else { String::new() };
        let height = build.height(job);
        let density = build.density(job);
        let file = file.display().to_string();
        let plate = if is_one_file { format!(", plate {number}") } else { String::new() };
        let labels = build.recipe(job).material.into_iter().chain(build.recipe(job).colour);
        let material: String = labels.map(|name| format!(", {name}")).collect();
        say(format!(
            "{file}{plate}: {}{cages}, {} mm {extent}, density {:.1} %{material}",
            count(parts, "part"),
            measure(height),
            density * 100.,
        ));
        emit(
            "build",
            json!({ "file": file, "parts": parts, "height": height, "density": density }),
        );
    }
    for left in &packing.unplaced {
        let name = &job.parts[left.part].name;
        let quantity = left.quantity;
        let reason = left.explain(job);
        let order = job.parts[left.part].order.as_ref().map(|order| format!(" of order {order}"));
        say(format!("Left over: {quantity} × {name}{}: {reason}", order.unwrap_or_default()));
        emit("left_over", json!({ "name": name, "quantity": quantity, "reason": reason }));
    }
    let kept = voxnest::workflow::room_kept(job);
    if !kept.is_empty() && !packing.builds.is_empty() {
        say(format!("Each plate keeps: {}.", kept.join(", ")));
    }
    let (placed, left) = counts(packing);
    let share = if left > 0 { format!("{placed} of ") } else { String::new() };
    say(format!(
        "Packed {share}{} into {} in {:.1} s.",
        count(placed + left, "part"),
        count(packing.builds.len(), unit),
        started.elapsed().as_secs_f64(),
    ));
    if left > 0 { Status::LeftOver } else { Status::Done }
}

/// The copies that are placed, and those that are left over.
pub fn counts(packing: &Packing) -> (usize, usize) {
    let placed = packing.builds.iter().map(|build| build.part_count(&packing.job)).sum();
    (placed, packing.unplaced.iter().map(|left| left.quantity).sum())
}
