//! Whether the rules of a plate make sense.

use crate::model::{Job, Mode, PackError, Part};

impl Job {
    pub(in crate::model) fn check_plate_numbers(&self) -> Result<(), PackError> {
        let rules = self.plate();
        for (what, length) in [
            ("the skirt", rules.skirt),
            ("the brim", rules.brim),
            ("the room for supports", rules.supports),
            ("the lift", rules.lift),
            ("the head's clearance", rules.head_clearance),
            ("the gantry's height", rules.gantry_height),
        ] {
            PackError::check_not_negative(what, length.unwrap_or(0.))?;
        }
        for part in &self.parts {
            for (what, length) in
                [("brim", part.brim), ("supports", part.supports), ("sink", part.sink)]
            {
                if let Some(length) = length {
                    PackError::check_not_negative(&format!("the {what} of {}", part.name), length)?;
                }
            }
        }
        for (what, cap) in
            [("the cap on hours", rules.max_hours), ("the cap on grams", rules.max_grams)]
        {
            PackError::check_positive(what, cap.unwrap_or(1.))?;
        }
        let ranges = self.parts.iter().filter_map(|part| part.within);
        let mut zones = rules.tower.into_iter().chain(rules.purge_line).chain(ranges);
        let wrong = if zones.any(|zone| !zone.low().cmplt(zone.high()).all()) {
            "the tower, the purge line or a part's `within` is empty; \
             its `min` must be below its `max` on every axis"
        } else if rules.sequential
            && (rules.head_clearance.is_none() || rules.gantry_height.is_none())
        {
            "printing one object at a time needs the size of the head; choose a printer that \
             knows it, or give `--head-clearance` and `--gantry-height`"
        } else {
            return Ok(());
        };
        Err(PackError::Conflict(wrong.into()))
    }

    pub(in crate::model) fn plate_conflict(&self) -> Option<String> {
        if self.mode() == Mode::Plate {
            return (self.plate().sequential && self.machine.max_layer_area.is_some()).then(|| {
                "objects that print one at a time share no layer; drop the cap on layer area".into()
            });
        }
        let with_rule = |part: &Part| Some(format!("{}: {}", part.name, plate_rule_of(part)?));
        let rule = self.parts.iter().find_map(with_rule)?;
        Some(format!("{rule} needs the plate mode; drop it, or give `--mode plate`"))
    }
}

fn plate_rule_of(part: &Part) -> Option<&'static str> {
    let rules = [
        ("its brim", part.brim.is_some_and(|brim| brim > 0.)),
        ("its room for supports", part.supports.is_some_and(|width| width > 0.)),
        ("its `sink`", part.sink.is_some()),
        ("its `within`", part.within.is_some()),
        ("its `lay_flat`", part.lay_flat == Some(true)),
    ];
    rules.iter().find(|(_, is_stated)| *is_stated).map(|(name, _)| *name)
}
