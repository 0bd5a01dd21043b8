//! The rules of a plate in a few words each, for reports and for the terminal.

use crate::text::decimal;
use voxnest_engine::{Job, Mode, Part};

/// What a plate of the job keeps room for, and the caps that it keeps.
pub fn room_kept(job: &Job) -> Vec<String> {
    if job.mode() != Mode::Plate {
        return Vec::new();
    }
    let widest = |of: &dyn Fn(&Part) -> f64| job.parts.iter().map(of).fold(0., f64::max);
    let amounts = [
        ("skirt", job.plate().skirt.filter(|_| !job.plate().margin_only), "mm"),
        ("brim", Some(widest(&|part| job.brim_of(part))), "mm"),
        ("supports", Some(widest(&|part| job.supports_of(part).unwrap_or(0.))), "mm"),
        ("head clearance", job.plate().head_clearance.filter(|_| job.plate().sequential), "mm"),
        ("at most", job.plate().max_hours, "h"),
        ("at most", job.plate().max_grams, "g"),
    ];
    let in_words = |(name, amount, unit): (&str, Option<f64>, &str)| {
        Some(format!("{name} {} {unit}", decimal(amount.filter(|amount| *amount > 0.)?, 1)))
    };
    let places = [
        ("purge line", job.plate().purge_line.is_some() && !job.plate().margin_only),
        ("tower", job.plate().tower.is_some()),
        ("each nozzle's reach", job.parts.iter().any(|part| part.within.is_some())),
    ];
    let places = places.into_iter().filter(|(_, is_kept)| *is_kept).map(|(name, _)| name.into());
    amounts.into_iter().filter_map(in_words).chain(places).collect()
}
