//! Whole jobs.

use super::{boxes, random_mesh};
use crate::*;
use fastrand::Rng;

fn sometimes<T>(random: &mut Rng, value: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (random.u8(..5) == 0).then(|| value(random))
}

pub fn random_job(random: &mut Rng) -> Job {
    let mode = [Mode::Stack, Mode::Stack, Mode::Stack, Mode::Plate][random.usize(..4)];
    let part = |index: usize| {
        let mut part =
            Part::new(format!("part {index}"), random_mesh(random)).times(random.usize(1..7));
        let sets = ["none", "z", "6", "12", "24", "free", "0 0 0; 10 20 30"];
        part.rotations = sometimes(random, |random| random.choice(sets).unwrap().parse().unwrap());
        part.gap = sometimes(random, |random| random.f64() * 3.);
        part.priority = random.i32(0..2);
        part.filler = index > 0 && random.u8(..8) == 0;
        part.set = sometimes(random, |_| "set".into()).filter(|_| !part.filler);
        part
    };
    let parts = (0..4).map(part).collect();
    let [x, y, z] = [(); 3].map(|()| 14. + random.f64() * 30.);
    let volume = if random.u8(..4) == 0 {
        Volume::cylinder(x + 15., z)
    } else {
        Volume::cuboid(x, y, 2. * z)
    };
    let mut job = Job::on(Machine::new(volume, mode), parts);
    job.gap = [0., 0.3, 1., 2.][random.usize(..4)];
    job.machine.margin = sometimes(random, |random| random.f64() * 2.).unwrap_or(0.);
    job.allow_interlock = random.u8(..4) == 0;
    job.max_builds = sometimes(random, |_| 1);
    let max_density = sometimes(random, |_| 0.15);
    if let Some(powder) = job.machine.powder_mut() {
        powder.max_density = max_density;
    }
    job.machine.max_layer_area = sometimes(random, |_| 400.);
    job.machine
        .volume
        .keep_out
        .extend(sometimes(random, |_| Bounds { min: [0.; 3], max: [9., 7., 12.] }));
    if mode == Mode::Plate && random.bool() {
        add_plate_rules(&mut job, random);
    }
    job
}

fn add_plate_rules(job: &mut Job, random: &mut Rng) {
    let mut length = |most: f64| random.bool().then(|| random.f64() * most);
    plate_rules(job).skirt = length(2.);
    plate_rules(job).brim = length(2.);
    plate_rules(job).supports = length(2.);
    job.parts[0].brim = length(3.);
    job.parts[1].sink = length(1.);
    plate_rules(job).head_clearance = Some(1. + random.f64() * 5.);
    plate_rules(job).gantry_height = Some(random.f64() * 10.);
    plate_rules(job).sequential = random.u8(..3) == 0 && job.machine.max_layer_area.is_none();
    plate_rules(job).convex = random.u8(..5) == 0;
    plate_rules(job).lay_flat = random.bool();
    plate_rules(job).max_hours = sometimes(random, |random| 0.3 + random.f64());
    plate_rules(job).max_grams = sometimes(random, |random| random.f64() * 5. + 0.1);
    plate_rules(job).tower =
        sometimes(random, |_| Bounds { min: [8., 8., 0.], max: [12., 13., 50.] });
    job.parts[2].within = sometimes(random, |_| Bounds { min: [3., 0., 0.], max: [40., 40., 50.] });
    job.parts[3].colour =
        sometimes(random, |_| "red".into()).filter(|_| job.parts[3].set.is_none());
}

/// Crooked pieces of several sizes, which no order packs well by luck.
pub fn crooked() -> Job {
    let piece = |v: f64| {
        boxes(&[
            ([0.; 3], [v, v, 3. * v]),
            ([0., 0., 2. * v], [3. * v, v, 3. * v]),
            ([2. * v, 0., 2. * v], [3. * v, 3. * v, 3. * v]),
        ])
    };
    let parts = [3., 4., 5., 6.].map(|v| Part::new(format!("piece {v}"), piece(v)).times(6));
    Job { gap: 0., ..Job::new(parts.into(), Volume::cuboid(36., 36., 500.)) }
}

pub fn small_sample() -> Job {
    let mut job = samples::job();
    job.parts.iter_mut().for_each(|part| part.quantity = part.quantity.div_ceil(3));
    job.machine.volume = Volume::cuboid(75., 75., 400.);
    job
}

pub fn powder_rules(job: &mut Job) -> &mut PowderRules {
    job.machine.powder_mut().unwrap()
}

pub fn plate_rules(job: &mut Job) -> &mut PlateRules {
    job.machine.plate_mut().unwrap()
}

pub fn in_mode(mode: Mode, job: Job) -> Job {
    edited(job, |job| job.machine.process = Process::new(mode))
}

pub fn edited(mut job: Job, edit: impl FnOnce(&mut Job)) -> Job {
    edit(&mut job);
    job
}
