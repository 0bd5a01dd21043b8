//! Says why a part is left over, and what would place it. Each cure is tried before it is named.

use crate::geometry::{Rotations, Side};
use crate::model::{
    Demand, HeatCaps, Job, Machine, Mode, OrientationRule, Part, PlateRules, Reason, Unplaced,
};

/// A part this many times too long may have been read in the wrong unit.
const WRONG_UNIT: f64 = 3.;

impl Unplaced {
    /// The reason, with the part's size and the flag or the column that would place it.
    pub fn explain(&self, job: &Job) -> String {
        let Some(part) = job.parts.get(self.part) else { return self.reason.to_string() };
        let size = size_of(job, part);
        match &self.reason {
            Reason::TooLarge => format!("at {size}, it {}", too_large(job, part)),
            Reason::OverDensityCap => format!("at {size}, it {}", too_dense(job, part)),
            Reason::OverPlateCap => format!("at {size}, it {}", over_plate_cap(job, part)),
            Reason::NoRoom => format!("no room is left for its {size}; {}", more_builds(job)),
            Reason::SetDoesNotFit(set) => set_does_not_fit(job, set, &size),
            Reason::Stopped => self.reason.to_string(),
        }
    }
}

fn size_of(job: &Job, part: &Part) -> String {
    let sides = part.start_extent().to_array();
    let sides = &sides[..if job.mode() == Mode::Sheet { 2 } else { 3 }];
    format!("{} mm", sides.iter().map(|side| rounded(*side)).collect::<Vec<_>>().join(" × "))
}

fn rounded(length: f64) -> String {
    let text = if length < 1. { format!("{length:.4}") } else { format!("{length:.2}") };
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Whether an empty build would take the part after this change to the machine.
fn fits_if(job: &Job, part: &Part, change: impl FnOnce(&mut Machine)) -> bool {
    let mut changed = job.with_only(Vec::new());
    change(&mut changed.machine);
    changed.takes(part)
}

fn too_large(job: &Job, part: &Part) -> String {
    // The other parts do not matter, and there may be many.
    let alone = job.with_only(vec![part.clone()]);
    let room = if job.mode() == Mode::Sheet { "the stock" } else { "the volume" };
    if let Some(cure) = less_tilt(&alone, part) {
        return format!("does not fit {room} at its tilt; {cure} would place it");
    }
    if let Some(cause) = room_on_the_plate(&alone, part) {
        return cause;
    }
    if let Some(cure) = other_orientation(&alone, part) {
        return format!("does not fit {room} in any allowed orientation; {cure} would place it");
    }
    if job.machine.margin > 0. && fits_if(job, part, |machine| machine.margin = 0.) {
        return format!("does not fit {room} inside its margin; `--margin 0` would place it");
    }
    let make_bare = |machine: &mut Machine| {
        (machine.shrinkage, machine.corner_radius) = (None, None);
        machine.powder_mut().into_iter().for_each(|rules| rules.floor_clearance = None);
    };
    if fits_if(job, part, make_bare) {
        let [x, y, z] = job.room().size().map(rounded);
        return format!(
            "does not fit the {x} × {y} × {z} mm that shrinkage, floor clearance and corners \
             leave of the volume; it fits the bare `--volume {}`",
            job.machine.volume
        );
    }
    if fits_if(job, part, |machine| machine.volume.keep_out.clear()) {
        let volume = &job.machine.volume;
        return format!("does not fit beside the keep-out zones; `--volume {volume}` has none");
    }
    let longest = part.mesh.bounds().extent().max_element();
    let sides = job.room().size().into_iter().filter(|side| side.is_finite());
    let units = match longest > WRONG_UNIT * sides.fold(0., f64::max) {
        true => "check its units (`--units`), or ",
        false => "",
    };
    let larger = match job.mode() {
        Mode::Sheet => "a larger `--sheet` or `--strip`",
        _ => "a larger `--volume` or `--printer`",
    };
    format!("does not fit {room} in any orientation; {units}use {larger}")
}

/// What keeps out a part that the bare plate would take.
fn room_on_the_plate(job: &Job, part: &Part) -> Option<String> {
    let fits_under = |change: fn(&mut PlateRules)| {
        fits_if(job, part, |machine| machine.plate_mut().into_iter().for_each(change))
    };
    let cause = if job.mode() != Mode::Plate {
        return None;
    } else if fits_under(|rules| rules.margin_only = true) {
        "the bed with room for its skirt, brim, supports and purge line; \
         make those smaller, or give `--margin 0` and print without them"
    } else if job.plate().tower.is_some() && fits_under(|rules| rules.tower = None) {
        "beside the tower; move the tower, or give `--by-filament`"
    } else if job.plate().lift.is_some() && fits_under(|rules| rules.lift = None) {
        "the height on its raft or its supports; make those lower"
    } else if part.within.is_some() && job.takes(&Part { within: None, ..part.clone() }) {
        "the reach of its nozzle; give it a filament of the other nozzle"
    } else {
        return None;
    };
    Some(format!("does not fit {cause}"))
}

fn over_plate_cap(job: &Job, part: &Part) -> String {
    let laid = job.with_only(vec![part.clone()]).for_the_search().parts.swap_remove(0);
    let rotations = OrientationRule::of(job, &laid).candidates().unwrap_or_default();
    let demand = Demand::of(job, part, &rotations);
    if job.plate().max_grams.is_some_and(|cap| demand.grams > cap) {
        format!("alone weighs about {:.0} g; raise `--max-grams`", demand.grams.ceil())
    } else {
        let hours = (demand.hours_alone(job) * 10.).ceil() / 10.;
        format!("alone takes about {hours} h; raise `--max-hours`")
    }
}

/// The largest whole tilt that lets the part in, if its own is in the way.
fn less_tilt(job: &Job, part: &Part) -> Option<String> {
    let fits_at = |&tilt: &u32| job.takes(&Part { tilt: Some(tilt.into()), ..part.clone() });
    let lower: Vec<u32> = (0..job.tilt_of(part)?.ceil() as u32).collect();
    let most = lower[..lower.partition_point(fits_at)].last().filter(|tilt| fits_at(tilt))?;
    Some(format!("`{most}` in its `tilt` column"))
}

/// The least change of its rules of orientation that lets the part in.
fn other_orientation(job: &Job, part: &Part) -> Option<String> {
    let widest = if job.mode().is_flat() { Rotations::Z } else { Rotations::All };
    let with_set = |set: &Rotations| Part { rotations: Some(set.clone()), ..part.clone() };
    let sets = [widest, Rotations::Free];
    if let Some(set) = sets.iter().find(|set| job.takes(&with_set(set))) {
        return Some(match part.rotations {
            Some(_) => format!("`{set}` in its `rotations` column"),
            None => format!("`--rotations {set}`"),
        });
    }
    if job.mode() == Mode::Sheet || job.mode() == Mode::Stack && part.up.is_none() {
        return None;
    }
    for set in &sets {
        let fits_with = |side: &Side| job.takes(&Part { up: Some(*side), ..with_set(set) });
        if let Some(side) = Side::ALL.into_iter().find(fits_with) {
            return Some(format!("`{side}` in its `up` column, with the rotations `{set}`,"));
        }
    }
    None
}

fn too_dense(job: &Job, part: &Part) -> String {
    let cap = job.powder().max_density.unwrap_or(1.) * 100.;
    let needed = cap * HeatCaps::of(job).least_height(part.mesh.volume()) / job.room().max[2];
    if needed <= cap {
        return format!(
            "is over the cap of {} % with what it holds; raise `--max-density`",
            rounded(cap)
        );
    }
    format!(
        "alone fills {needed:.1} % of the volume, over the cap of {} %; \
         `--max-density {}` would place it",
        rounded(cap),
        ((needed * 10.).floor() + 1.) / 10.
    )
}

fn more_builds(job: &Job) -> String {
    let flag = if job.mode() == Mode::Sheet { "--max-sheets" } else { "--max-builds" };
    let cap = match (job.powder().max_density, job.machine.max_layer_area) {
        (Some(_), _) => " or `--max-density`",
        (_, Some(_)) => " or `--max-layer-area`",
        _ if job.plate().max_hours.is_some() => " or `--max-hours`",
        _ if job.plate().max_grams.is_some() => " or `--max-grams`",
        _ => "",
    };
    match job.max_builds {
        Some(most) => format!("raise `{flag}` above {most}{cap}"),
        None => "use a larger volume".into(),
    }
}

fn set_does_not_fit(job: &Job, set: &str, size: &str) -> String {
    let members = || job.parts.iter().filter(|part| part.set.as_deref() == Some(set));
    if let Some(large) = members().find(|part| !job.takes(part)) {
        let size = size_of(job, large);
        return format!(
            "its set `{set}` holds {}, which at {size} {}",
            large.name,
            too_large(job, large)
        );
    }
    let volume: f64 = members().map(|part| part.mesh.volume() * part.quantity as f64).sum();
    let cure = match HeatCaps::of(job).least_height(volume) > job.room().max[2] {
        true => "raise `--max-density`",
        false => "give the search more `--time`",
    };
    format!(
        "its set `{set}` does not fit into one build (this part is {size}); divide the set, or {cure}"
    )
}
