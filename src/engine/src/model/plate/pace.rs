//! How long a plate takes and what it weighs, and the caps that are sums over its copies.

use crate::geometry::{Mat3, Transform, normal};
use crate::model::{Build, Job, Mode, Part, Rates, Shares};
use std::iter::Sum;

/// How a printer lays a plate down.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Pace {
    /// In mm.
    pub layer: f64,
    pub shell: f64,
    /// A fraction.
    pub infill: f64,
    /// In g/cm³.
    pub part_density: f64,
    /// In h.
    pub setup_time: f64,
    /// In s: for each layer of the plate, and for each layer of each part.
    pub layer_time: f64,
    pub part_time: f64,
    /// In cm³/h.
    pub build_speed: f64,
    /// In mm/s, along the outlines of the layers.
    pub wall_speed: f64,
}

/// What copies add to a plate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// In cm³: the shell and the infill.
    pub laid: f64,
    /// In m: the outlines of all layers.
    pub outlines: f64,
    /// Each copy's layers, summed.
    pub part_layers: f64,
}

impl Sum for Usage {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, next| Self {
            laid: sum.laid + next.laid,
            outlines: sum.outlines + next.outlines,
            part_layers: sum.part_layers + next.part_layers,
        })
    }
}

impl Pace {
    /// From the rates that matter on a plate.
    pub fn of(rates: &Rates) -> Self {
        let rate = |name| rates.value(name, Mode::Plate);
        Self {
            layer: rate("layer"),
            shell: rate("shell"),
            infill: rate("infill") / 100.,
            part_density: rate("part_density"),
            setup_time: rate("setup_time"),
            layer_time: rate("layer_time"),
            part_time: rate("part_time"),
            build_speed: rate("build_speed"),
            wall_speed: rate("wall_speed"),
        }
    }

    /// Whether a plate takes as long as its layers do, whatever is in them, as with resin.
    pub(crate) fn follows_height(&self) -> bool {
        self.hours(&Usage { laid: 1., outlines: 1., part_layers: 1. }) < 1e-6
    }

    /// Of a copy that is so turned.
    pub fn usage(&self, part: &Part, at: &Transform) -> Usage {
        let mesh = &part.mesh;
        let up = at.rotation.row(2);
        let faces = mesh.boundary().map(|(face, weight)| (normal(&face) / 2., weight.abs()));
        let [walls, surface] = faces.fold([0.; 2], |[walls, surface], (area, weight)| {
            [walls + weight * area.cross(up).length(), surface + weight * area.length()]
        });
        // Where walls are thin, the shells of their two sides meet.
        let solid = mesh.volume().max(f64::MIN_POSITIVE);
        let shell = solid * (surface * self.shell / solid).tanh();
        Usage {
            laid: (shell + (solid - shell) * self.infill) / 1e3,
            outlines: walls / self.layer / 1e3,
            part_layers: mesh.bounds_at(at).size()[2] / self.layer,
        }
    }

    /// Of all the copies on a plate.
    pub fn usage_of(&self, job: &Job, plate: &Build) -> Usage {
        // Copies of a part mostly follow one another, and stand alike.
        let mut last: Option<(_, Usage)> = None;
        let each = plate.placements.iter().map(|copy| {
            let stance = (copy.part, copy.transform.rotation.row(2));
            let known = last.filter(|(known, _)| *known == stance).map(|(_, usage)| usage);
            let usage = known.unwrap_or_else(|| self.usage(&job.parts[copy.part], &copy.transform));
            last = Some((stance, usage));
            usage
        });
        each.sum()
    }

    /// What a plate of this height takes with nothing on it.
    pub fn fixed_hours(&self, height: f64) -> f64 {
        self.setup_time + (height / self.layer - 1e-6).ceil() * self.layer_time / 3600.
    }

    /// Beyond [`Pace::fixed_hours`].
    pub fn hours(&self, usage: &Usage) -> f64 {
        let seconds = usage.outlines * 1e3 / self.wall_speed + usage.part_layers * self.part_time;
        usage.laid / self.build_speed + seconds / 3600.
    }

    /// Without supports.
    pub fn grams(&self, usage: &Usage) -> f64 {
        usage.laid * self.part_density
    }
}

impl Job {
    /// What the caps on hours and grams are measured with.
    pub fn pace(&self) -> Pace {
        Pace::of(&self.machine.rates_for(self.material.as_deref()))
    }
}

/// What one copy asks of a plate, in the most demanding of its stances.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demand {
    pub height: f64,
    pub hours: f64,
    pub grams: f64,
}

impl Demand {
    pub fn of(job: &Job, part: &Part, stances: &[Mat3]) -> Self {
        let mut most = Self::default();
        let pace = job.pace();
        for at in stances.iter().map(|&rotation| super::apron::on_the_bed(part, rotation)) {
            most.height = most.height.max(part.mesh.bounds_at(&at).max[2]);
            if job.plate().max_hours.or(job.plate().max_grams).is_some() {
                let usage = pace.usage(part, &at);
                most.hours = most.hours.max(pace.hours(&usage));
                most.grams = most.grams.max(pace.grams(&usage));
            }
        }
        most
    }

    pub fn hours_alone(&self, job: &Job) -> f64 {
        job.pace().fixed_hours(self.height) + self.hours
    }

    /// Any plate may turn out as high as the `tallest` part that keeps the cap on hours.
    pub fn shares(&self, job: &Job, tallest: f64) -> Shares {
        let of_hours = |cap: f64| match self.hours_alone(job) <= cap {
            // One that needs more than is left beside the tallest has a plate to itself.
            true => (self.hours / (cap - job.pace().fixed_hours(tallest)).max(1e-9)).min(1.),
            false => 2.,
        };
        [
            job.plate().max_hours.map_or(0., of_hours),
            job.plate().max_grams.map_or(0., |cap| self.grams / cap),
            if job.blocks_the_gantry(self.height) { 1. } else { 0. },
        ]
    }
}
