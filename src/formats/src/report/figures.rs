//! The few figures of each build that the app shows.

use super::html::shadow_area;
use super::prices::Prices;
use std::collections::HashMap;
use std::sync::Arc;
use voxnest_engine::{Mode, Packing, Placement};

/// Those of one build. The estimates are the reports'.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// The share of a plate that its parts cover, seen from above; otherwise 0.
    pub coverage: f64,
    /// How long it prints.
    pub hours: f64,
    /// In kg, or m² of stock. For a stack, it is the fresh powder.
    pub material: f64,
    /// In the currency of the rates.
    pub cost: f64,
}

/// For each build. The packing need not be valid.
pub fn figures(packing: &Packing) -> Vec<Figures> {
    let job = &packing.job;
    let mut shadows = HashMap::new();
    // A turn about Z keeps the area.
    let mut shadow = |copy: &Placement| {
        let mesh = &job.parts[copy.part].mesh;
        let [x, y, z, _] = copy.transform.rows()[2];
        let up = [x, y, z].map(|share| (share * 1e4).round() as i64);
        *shadows
            .entry((Arc::as_ptr(mesh), up))
            .or_insert_with(|| shadow_area(mesh, &copy.transform))
    };
    let prices = Prices::new(packing);
    let mut figures = Vec::new();
    for (build, priced) in packing.builds.iter().zip(prices.builds) {
        let on_plate = build.placements.iter().filter(|_| job.mode() == Mode::Plate);
        figures.push(Figures {
            coverage: on_plate.map(&mut shadow).sum::<f64>() / job.machine.volume.base_area(),
            hours: priced.whole.hours,
            material: priced.whole.material,
            cost: priced.whole.cost,
        });
    }
    figures
}
