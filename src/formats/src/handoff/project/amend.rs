//! The few print settings that a packing changes: that its objects print one at a time, and that
//! the tower stands where its room is on every plate.

use super::{BAMBU_SETTINGS, PRUSA_SETTINGS, PRUSA_TOWERS, Project};
use crate::Slicer;
use serde_json::{Map, Value, json};
use voxnest_engine::Job;

impl Project {
    /// The settings files that must change for so many plates of the job, with their new texts.
    pub(in crate::handoff) fn amended(&self, job: &Job, plates: usize) -> Vec<(String, String)> {
        // A vase is alone on its plate, and needs no order.
        let is_in_order = job.sequential && job.gantry_height != Some(0.);
        let has_tower = job.tower.is_some();
        match self.slicer {
            Slicer::Prusa => {
                let in_order = self.prusa_in_order().filter(|_| is_in_order);
                in_order
                    .into_iter()
                    .chain(self.prusa_towers(plates).filter(|_| has_tower))
                    .collect()
            }
            Slicer::Orca | Slicer::Bambu => {
                Vec::from_iter(self.bambu_amended(is_in_order, has_tower, plates))
            }
            Slicer::Cura => Vec::from_iter(self.cura_in_order().filter(|_| is_in_order)),
        }
    }

    fn prusa_in_order(&self) -> Option<(String, String)> {
        let text =
            self.setting_file(PRUSA_SETTINGS).filter(|_| !self.config.is_on("complete_objects"))?;
        let others = text.lines().filter(|line| !line.starts_with("; complete_objects "));
        let lines: Vec<&str> = others.chain(["; complete_objects = 1\n"]).collect();
        Some((PRUSA_SETTINGS.into(), lines.join("\n")))
    }

    /// Versions before 2.9 have one bed, and pass this file over.
    fn prusa_towers(&self, plates: usize) -> Option<(String, String)> {
        let [x, y, degrees] = self.prusa_tower();
        let tower = |bed: usize| {
            format!(
                "<wipe_tower_information bed_idx=\"{bed}\" position_x=\"{x}\" position_y=\"{y}\" \
                 rotation_deg=\"{degrees}\"/>\n"
            )
        };
        let towers: String = (0..plates.min(9)).map(tower).collect();
        let text = format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{towers}");
        (plates > 1).then(|| (PRUSA_TOWERS.into(), text))
    }

    /// The place and the turn of the tower on the first bed.
    pub(super) fn prusa_tower(&self) -> [f64; 3] {
        let towers = self.setting_file(PRUSA_TOWERS).unwrap_or_default();
        let first = towers.split("<wipe_tower_information").nth(1).unwrap_or_default();
        let keys = [
            ("position_x", "wipe_tower_x", 180.),
            ("position_y", "wipe_tower_y", 140.),
            ("rotation_deg", "wipe_tower_rotation_angle", 0.),
        ];
        keys.map(|(attribute, key, default)| {
            let value = first
                .split_once(&format!("{attribute}=\""))
                .and_then(|(_, rest)| rest.split('"').next());
            value.and_then(super::config::number).or(self.config.number(key)).unwrap_or(default)
        })
    }

    fn bambu_amended(
        &self,
        is_in_order: bool,
        has_tower: bool,
        plates: usize,
    ) -> Option<(String, String)> {
        let old: Map<String, Value> =
            serde_json::from_str(&self.setting_file(BAMBU_SETTINGS)?).ok()?;
        let mut new = old.clone();
        if is_in_order {
            new.insert("print_sequence".into(), json!("by object"));
        }
        for key in ["wipe_tower_x", "wipe_tower_y"].into_iter().filter(|_| has_tower) {
            let places = self.config.list(key);
            if let Some(first) = places.first() {
                new.insert(key.into(), json!(vec![first; plates.max(places.len())]));
            }
        }
        let text = serde_json::to_string_pretty(&new).ok().filter(|_| new != old)?;
        Some((BAMBU_SETTINGS.into(), text))
    }

    /// The user's own container of the machine, which is the first of its stack.
    fn cura_in_order(&self) -> Option<(String, String)> {
        if self.config.text("print_sequence") == "one_at_a_time" {
            return None;
        }
        let (stack, _) =
            self.print_settings.iter().find(|(name, _)| name.ends_with(".global.cfg"))?;
        let stack = self.setting_file(stack)?;
        let name =
            format!("Cura/{}.inst.cfg", stack.lines().find_map(|line| line.strip_prefix("0 = "))?);
        let text = self.setting_file(&name)?;
        let lines: Vec<&str> =
            text.lines().filter(|line| !line.starts_with("print_sequence ")).collect();
        Some((
            name,
            lines.join("\n").replacen("[values]", "[values]\nprint_sequence = one_at_a_time", 1),
        ))
    }
}
