//! What a filament or resin printer needs on a plate beyond the parts themselves: room for skirt,
//! brim, supports and tower, for the head between objects that print one at a time, and time.

mod apron;
mod checks;
mod pace;

pub(crate) use apron::{Apron, Footprint, on_the_bed};
pub(crate) use pace::Demand;
pub use pace::{Pace, Usage};

use super::{Bed, Build, Job, Mode, Part, Placement};
use crate::geometry::{Bounds, Vec2};

/// A zone this near a wall, beyond the skirt's own width, has no skirt pass behind it. In mm.
const AT_THE_EDGE: f64 = 10.;

impl Job {
    /// How far the part's brim reaches beyond its first layer.
    pub fn brim_of(&self, part: &Part) -> f64 {
        part.brim.or(self.plate().brim).unwrap_or(0.)
    }

    /// How far the part's supports reach beyond its overhangs. `None` if it gets none.
    pub fn supports_of(&self, part: &Part) -> Option<f64> {
        part.supports.or(self.plate().supports).filter(|width| *width > 0.)
    }

    /// A side that must face up wins, and so does the depth to which someone has sunk the part.
    pub(crate) fn lays_flat(&self, part: &Part) -> bool {
        let is_chosen = part.up.is_some() || part.sink.is_some();
        self.mode() == Mode::Plate && part.lay_flat.unwrap_or(self.plate().lay_flat) && !is_chosen
    }

    /// How far the skirt reaches beyond all else. `None` where only the margin counts at the walls.
    pub(crate) fn skirt_on_the_bed(&self) -> Option<f64> {
        (self.mode() == Mode::Plate && !self.plate().margin_only)
            .then(|| self.plate().skirt.unwrap_or(0.))
    }

    /// What the printer itself lays on a plate, and no part may enter.
    pub(crate) fn printed_zones(&self) -> impl Iterator<Item = Bounds> {
        let zones =
            [self.plate().tower, self.plate().purge_line.filter(|_| !self.plate().margin_only)];
        zones.into_iter().flatten().filter(|_| self.mode() == Mode::Plate)
    }

    /// The zones that a skirt would cross if it went around them. It does go around the tower.
    pub(crate) fn zones_at_the_edge(&self) -> Vec<Bounds> {
        let Some(skirt) = self.skirt_on_the_bed().filter(|skirt| *skirt > 0.) else {
            return Vec::new();
        };
        let zones = self.machine.volume.keep_out.iter().chain(&self.plate().purge_line);
        let is_at_the_edge = |zone: &&Bounds| {
            let corners = zone.corners_from_above();
            zone.min[2] <= 0. && corners.iter().any(|&it| self.to_wall(it) < skirt + AT_THE_EDGE)
        };
        zones.filter(is_at_the_edge).copied().collect()
    }

    /// How far a point is inside the bare bed.
    pub(crate) fn to_wall(&self, point: Vec2) -> f64 {
        match self.machine.volume.bed {
            Bed::Rectangle { x, y } => point.min(Vec2::new(x, y) - point).min_element(),
            Bed::Round { diameter } => diameter / 2. - (point - diameter / 2.).length(),
        }
    }

    /// The least distance between the convex outlines of two objects that print one at a time.
    pub(crate) fn head_room(&self) -> Option<f64> {
        self.plate().head_clearance.filter(|_| self.plate().sequential)
    }

    /// Whether the gantry could not pass over a finished object of this height.
    pub(crate) fn blocks_the_gantry(&self, height: f64) -> bool {
        let top = height + self.plate().lift.unwrap_or(0.);
        self.plate().sequential
            && self.plate().gantry_height.is_some_and(|gantry| top > gantry + 1e-4)
    }

    /// Whether the job prints one object at a time, and the gantry cannot pass over this copy.
    pub fn must_print_last(&self, copy: &Placement) -> bool {
        self.plate().sequential && self.blocks_the_gantry(self.bounds_of(copy).max[2])
    }
}

impl Build {
    /// The indices of its copies, so that they can be printed one at a time: one that the gantry
    /// cannot pass over comes last.
    pub fn print_order(&self, job: &Job) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.placements.len()).collect();
        if job.plate().sequential {
            order.sort_by_cached_key(|&index| job.must_print_last(&self.placements[index]));
        }
        order
    }
}
