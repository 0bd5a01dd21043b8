//! The few print settings that a packing changes: sequential printing, and the wipe tower's
//! position, which must be the same on every plate because room is kept for it there.

use super::config::number;
use super::{BAMBU_SETTINGS, PRUSA_SETTINGS, PRUSA_TOWERS, Project, Slicer, elements};
use itertools::Itertools;
use serde_json::{Map, Value, json};
use voxnest_engine::Job;

impl Project {
    /// The settings files that must change for so many plates of the job, with their new texts.
    pub(in crate::handoff) fn amended(&self, job: &Job, plates: usize) -> Vec<(String, String)> {
        // A vase is alone on its plate, and needs no order.
        let is_in_order = job.plate().sequential && job.plate().gantry_height != Some(0.);
        let has_tower = job.plate().tower.is_some();
        match self.slicer {
            Slicer::Prusa => {
                let in_order = self.prusa_in_order().filter(|_| is_in_order);
                let towers = self.prusa_towers(plates).filter(|_| has_tower);
                in_order.into_iter().chain(towers).collect()
            }
            Slicer::Bambu | Slicer::Orca => {
                Vec::from_iter(self.bambu_amended(is_in_order, has_tower, plates))
            }
            Slicer::Cura => Vec::from_iter(self.cura_in_order().filter(|_| is_in_order)),
        }
    }

    fn prusa_in_order(&self) -> Option<(String, String)> {
        let text =
            self.setting_file(PRUSA_SETTINGS).filter(|_| !self.config.is_on("complete_objects"))?;
        let others = text.lines().filter(|line| !line.starts_with("; complete_objects "));
        Some((PRUSA_SETTINGS.into(), others.chain(["; complete_objects = 1\n"]).join("\n")))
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

    /// The wipe tower on the first bed: its x and y, and its rotation in degrees.
    pub(super) fn prusa_tower(&self) -> [f64; 3] {
        let towers = self.setting_file(PRUSA_TOWERS).unwrap_or_default();
        let first = elements::named("wipe_tower_information", &towers).into_iter().next();
        let keys = [
            ("position_x", "wipe_tower_x", 180.),
            ("position_y", "wipe_tower_y", 140.),
            ("rotation_deg", "wipe_tower_rotation_angle", 0.),
        ];
        keys.map(|(attribute, key, default)| {
            let value = first.as_ref().and_then(|tower| number(&tower.attribute(attribute)?));
            value.or(self.config.number(key)).unwrap_or(default)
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

    /// Turns sequential printing on in the user's overrides, the first container of Cura's stack.
    fn cura_in_order(&self) -> Option<(String, String)> {
        if self.config.text("print_sequence") == "one_at_a_time" {
            return None;
        }
        let (_, stack) = self.print_settings.iter().find(|it| it.0.ends_with(".global.cfg"))?;
        let stack = String::from_utf8_lossy(stack);
        let name =
            format!("Cura/{}.inst.cfg", stack.lines().find_map(|line| line.strip_prefix("0 = "))?);
        let text = self.setting_file(&name)?;
        let others = text.lines().filter(|line| !line.starts_with("print_sequence ")).join("\n");
        Some((name, others.replacen("[values]", "[values]\nprint_sequence = one_at_a_time", 1)))
    }
}
