//! What to pack, where, and how to search.

use crate::support::*;
use std::f64::consts::PI;
use std::sync::Arc;
use voxnest::samples::{self, cuboid};
use voxnest::{Bed, Bounds, Budget, Genetics, Job, Kernel, Mesh, Mode, Options, Outline, Part};
use voxnest::{PartOrder, Placement, Rotations, Side, Strategy, Transform, Volume};

const _: fn(f64, f64, f64) -> Volume = Volume::cuboid;
const _: fn(f64, f64) -> Volume = Volume::cylinder;
const _: fn(f64, f64) -> Volume = Volume::sheet;
const _: fn(f64) -> Volume = Volume::strip;
const _: fn(&Volume) -> [f64; 3] = Volume::size;
const _: fn(&Volume) -> f64 = Volume::base_area;

const _: fn(String, Arc<Mesh>) -> Part = Part::new;
const _: fn(&'static str, Mesh) -> Part = Part::new;
const _: fn(Part, usize) -> Part = Part::times;

const _: fn(Vec<Part>, Volume) -> Job = Job::new;
const _: fn(&Job) -> f64 = Job::lower_bound;
const _: fn(&Job, &Part) -> bool = Job::is_too_large;
const _: fn(&Job, &Placement) -> bool = Job::allows_turn;
const _: fn() -> Job = samples::job;

#[test]
fn a_volume_is_a_bed_and_a_height() {
    fields!(Volume::cuboid(30., 20., 10.) => Volume {
        bed: Bed,
        height: f64,
        keep_out: Vec<Bounds>,
    });
    assert_eq!(bed, Bed::Rectangle { x: 30_f64, y: 20_f64 });
    assert_eq!(height, 10.);
    assert!(keep_out.is_empty());
    assert_eq!(Volume::cuboid(30., 20., 10.).size(), [30., 20., 10.]);
    assert_eq!(Volume::cuboid(30., 20., 10.).base_area(), 600.);

    let round = Volume::cylinder(20., 50.);
    assert_eq!(round.bed, Bed::Round { diameter: 20_f64 });
    assert_eq!(round.size(), [20., 20., 50.]);
    assert_near(round.base_area(), 100. * PI);

    assert_eq!(Volume::sheet(30., 20.).size(), [30., 20., f64::INFINITY]);
    assert_eq!(Volume::strip(20.).size(), [f64::INFINITY, 20., f64::INFINITY]);
}

#[test]
fn a_volume_has_a_text_form() {
    let forms = [
        ("165x120.5x300", Volume::cuboid(165., 120.5, 300.)),
        ("d200x300", Volume::cylinder(200., 300.)),
    ];
    for (form, volume) in forms {
        assert_eq!(volume.to_string(), form);
        assert_eq!(form.parse(), Ok(volume));
    }
    assert!("nonsense".parse::<Volume>().is_err());
}

#[test]
fn a_new_part_has_no_rules_of_its_own() {
    assert_eq!(Part::new("cube", cuboid([10.; 3])).quantity, 1);
    fields!(Part::new("cube", cuboid([10.; 3])).times(4) => Part {
        name: String,
        source: String,
        mesh: Arc<Mesh>,
        outline: Option<Arc<Outline>>,
        frame: Transform,
        quantity: usize,
        rotations: Option<Rotations>,
        up: Option<Side>,
        gap: Option<f64>,
        priority: i32,
        filler: bool,
        set: Option<String>,
        cage: Option<String>,
    });
    assert_eq!(name, "cube");
    assert_eq!(source, "");
    assert_eq!(*mesh, cuboid([10.; 3]));
    assert_eq!(frame, Transform::IDENTITY);
    assert_eq!(quantity, 4);
    assert_eq!(priority, 0);
    assert!(outline.is_none() && rotations.is_none() && up.is_none() && gap.is_none());
    assert!(!filler && set.is_none() && cage.is_none());
}

#[test]
fn a_new_job_is_a_stack_with_a_gap_of_2() {
    let job = Job::new(vec![Part::new("cube", cuboid([10.; 3]))], Volume::cylinder(50., 60.));
    fields!(job => Job {
        parts: Vec<Part>,
        volume: Volume,
        gap: f64,
        margin: f64,
        mode: Mode,
        rotations: Option<Rotations>,
        allow_interlock: bool,
        max_builds: Option<usize>,
        max_density: Option<f64>,
        max_layer_area: Option<f64>,
        pins: Vec<Placement>,
    });
    assert_eq!(parts.len(), 1);
    assert_eq!(volume, Volume::cylinder(50., 60.));
    assert_eq!(gap, 2.);
    assert_eq!(margin, 0.);
    assert_eq!(mode, Mode::Stack);
    assert_eq!(Mode::default(), Mode::Stack);
    assert!(rotations.is_none() && !allow_interlock && pins.is_empty());
    assert!(max_builds.is_none() && max_density.is_none() && max_layer_area.is_none());
}

#[test]
fn a_job_knows_what_fits_and_how_it_may_turn() {
    let rod = Part::new("rod", cuboid([80., 5., 5.]));
    let mut job = Job::new(vec![rod], Volume::cuboid(40., 40., 100.));
    let standing = Placement::new(0, Transform::rotation([0., 90., 0.]));
    assert!(!job.is_too_large(&job.parts[0]));
    assert!(job.allows_turn(&standing));
    // It can only stand, so no bound is tighter than its length.
    assert_near(job.lower_bound(), 80.);

    job.parts[0].up = Some(Side::PlusZ);
    assert!(job.is_too_large(&job.parts[0]));
    assert!(!job.allows_turn(&standing));
    assert!(job.allows_turn(&Placement::new(0, Transform::rotation([0., 0., 90.]))));
}

#[test]
fn the_default_options_leave_the_choices_to_voxnest() {
    fields!(Options::default() => Options {
        strategy: Strategy,
        order: PartOrder,
        voxel: Option<f64>,
        budget: Option<Budget>,
        seed: u64,
        threads: Option<usize>,
        genetics: Genetics,
        bounding_boxes: bool,
        kernel: Kernel,
    });
    assert_eq!([strategy, Strategy::default()], [Strategy::Auto; 2]);
    assert_eq!([order, PartOrder::default()], [PartOrder::Largest; 2]);
    assert_eq!([kernel, Kernel::default()], [Kernel::Vector; 2]);
    assert_eq!(seed, 0);
    assert!(voxel.is_none() && budget.is_none() && threads.is_none() && !bounding_boxes);

    for genetics in [genetics, Genetics::default()] {
        fields!(genetics => Genetics {
            population: usize,
            stagnation: usize,
            generations: usize,
            orientation_genes: bool,
        });
        assert_eq!([population, stagnation, generations], [20, 20, 100]);
        assert!(!orientation_genes);
    }
}
