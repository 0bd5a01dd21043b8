//! Shapes and problems for the unit tests.

pub mod damage;
mod jobs;

pub use jobs::{crooked, edited, in_mode, plate_rules, powder_rules, random_job, small_sample};

use crate::grid::{GridProblem, Resolution};
use crate::problem::{CageContents, Instance, Problem};
use crate::run::{Run, Shared};
use crate::samples::revolved;
use crate::{Bounds, Job, Mesh, Options, Slice, Transform, Watch};
use fastrand::Rng;
use std::sync::Mutex;

/// Keeps a run's trace.
#[derive(Default)]
pub struct Trace(Mutex<Vec<Slice>>);

impl Trace {
    pub fn into_slices(self) -> Vec<Slice> {
        self.0.into_inner().unwrap()
    }
}

impl Watch for Trace {
    fn slice_ended(&self, slice: &Slice) {
        self.0.lock().unwrap().push(slice.clone());
    }
}

/// Owns what a [`Problem`] and a [`Run`] borrow.
pub struct Fixture {
    pub instance: Instance,
    pub options: Options,
    pub shared: Shared,
}

impl Fixture {
    pub fn new(job: &Job) -> Self {
        Self {
            instance: Instance::new(job.clone(), &CageContents::default()),
            options: Options::default(),
            shared: Shared::new(job).unwrap(),
        }
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem::new(&self.instance, &self.options.tuning, &self.shared).unwrap()
    }

    pub fn run(&self) -> Run<'_> {
        Run::new(&self.shared, &self.options, &(), &|_| ())
    }

    pub fn grid<'a>(problem: &'a Problem<'a>, cell: f64) -> GridProblem<'a> {
        GridProblem::new(problem, Resolution::plain(cell), &Options::default(), &()).unwrap()
    }
}

pub fn boxes(corners: &[([f64; 3], [f64; 3])]) -> Mesh {
    let boxes: Vec<Bounds> = corners.iter().map(|&(min, max)| Bounds { min, max }).collect();
    Mesh::from_boxes(&boxes).unwrap()
}

/// Lies flat around the origin, with a tube of 2 × 2 mm.
pub fn ring(radius: f64) -> Mesh {
    revolved(&[[radius - 2., -1.], [radius, -1.], [radius, 1.], [radius - 2., 1.]])
}

/// 40 mm wide and high inside, under a neck of this radius. With none it is a closed shell.
pub fn bottle(neck: f64) -> Mesh {
    let wall = [
        [0., 0.],
        [22., 0.],
        [22., 44.],
        [neck, 44.],
        [neck, 42.],
        [20., 42.],
        [20., 2.],
        [0., 2.],
    ];
    revolved(&wall)
}

pub fn random_rotation(random: &mut Rng) -> Transform {
    Transform::rotation([(); 3].map(|()| random.f64() * 360.))
}

pub fn turned(mesh: &Mesh, rotation: &Transform) -> Mesh {
    let corner = |corner| rotation.point(corner).as_vec3().to_array();
    Mesh::from_triangles(mesh.faces().map(|face| face.map(corner))).unwrap()
}

/// A few boxes or a solid of revolution, some 10 mm large; at times askew or damaged.
pub fn random_mesh(random: &mut Rng) -> Mesh {
    let mut length = |most: u32| f64::from(random.u32(1..=2 * most)) / 2.;
    let mesh = if length(2) > 0.5 {
        let mut one = |_| {
            let min = [(); 3].map(|()| length(5));
            (min, min.map(|low| low + length(8)))
        };
        boxes(&[0, 1, 2].map(&mut one))
    } else {
        let (inner, wall, height) = (length(4), length(2), length(10));
        revolved(&[[inner, 0.], [inner + wall, 0.], [inner + length(3), height]])
    };
    let mesh = if random.u8(..3) == 0 { turned(&mesh, &random_rotation(random)) } else { mesh };
    match random.choice(damage::ALL).filter(|_| random.bool()) {
        Some(damage) => damage.done_to(&mesh, random),
        None => mesh,
    }
}
