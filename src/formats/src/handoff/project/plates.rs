//! Where a project has its parts, and what it calls its printer.

use super::{BAMBU_SETTINGS, PRUSA_SETTINGS, Project};
use crate::handoff::grid::{Layout, bed_size};
use voxnest_engine::{Job, Placement};

/// PrusaSlicer lists no plates, and has at most so many.
const UNLISTED_PLATES: usize = 9;

impl Project {
    /// The job's parts that came from this project, on the plates where it has them. What lies
    /// beside the plates is on none.
    #[doc(hidden)]
    pub fn plates(&self, job: &Job) -> Vec<Vec<Placement>> {
        let count = self.listed_plates.unwrap_or(UNLISTED_PLATES.max(job.parts.len()));
        let grid = self.grid(job, count);
        let size = bed_size(job);
        let mut plates = vec![Vec::new(); count];
        for (index, part) in job.parts.iter().enumerate().filter(|(_, part)| self.gave(part)) {
            let bounds = part.mesh.bounds_at(&part.frame);
            let back = |plate: usize| grid.onto(plate).inverse();
            let holds_it = |&plate: &usize| {
                let [min, max] = [bounds.min, bounds.max].map(|end| back(plate).apply(end));
                // Beside a single bed, only what lies as voxnest lays it is another build.
                let must_be_inside = plate > 0 && grid.layout == Layout::Row;
                (0..2).all(|axis| match must_be_inside {
                    true => min[axis] > -0.01 && max[axis] < size[axis] + 0.01,
                    false => (0.0..=size[axis]).contains(&min[axis].midpoint(max[axis])),
                })
            };
            if let Some(plate) = (0..count).find(holds_it) {
                plates[plate].push(Placement::new(index, part.frame.then(&back(plate))));
            }
        }
        plates
    }

    /// The name of the printer's preset in the slicer.
    #[doc(hidden)]
    pub fn printer_name(&self) -> Option<String> {
        const KEY: &str = "printer_settings_id";
        let name_in = |(file, content): &(String, Vec<u8>)| match file.as_str() {
            BAMBU_SETTINGS => {
                let settings: serde_json::Value = serde_json::from_slice(content).ok()?;
                Some(settings.get(KEY)?.as_str()?.to_owned())
            }
            PRUSA_SETTINGS => String::from_utf8_lossy(content).lines().find_map(|line| {
                let (key, value) = line.split_once('=')?;
                (key.trim_matches([';', ' ']) == KEY).then(|| value.trim().to_owned())
            }),
            _ => None,
        };
        self.print_settings.iter().find_map(name_in).filter(|name| !name.is_empty())
    }
}
