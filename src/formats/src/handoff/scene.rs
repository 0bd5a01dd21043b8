//! Where builds lie in a slicer's scene.

use super::Project;
use super::grid::{Grid, bed_size};
use crate::threemf::{BuildList, Place};
use std::sync::LazyLock;
use voxnest_engine::{Bounds, Build, Job, Mesh, Mode, Part, Transform, samples};

/// Slicers ask whether an object of under 9 mm³ is in inches.
const ANCHOR_SIDE: f64 = 3.;
/// The anchor is a cube of two halves. With an object of several parts first in the file, slicers
/// do not offer to merge all objects into one.
static ANCHOR_HALF: LazyLock<Mesh> =
    LazyLock::new(|| samples::cuboid([ANCHOR_SIDE, ANCHOR_SIDE, ANCHOR_SIDE / 2.]));

/// The builds of one file, in the slicer's coordinates.
pub(super) struct Scene<'a> {
    /// The copies on each plate.
    pub plates: Vec<Vec<(&'a Part, Transform)>>,
    /// Slicers drop each object to the bed, so a stack must be one object.
    pub is_one_object: bool,
    /// The project whose print settings the file gets.
    pub settings: Option<&'a Project>,
    pub job: &'a Job,
    builds: &'a [Build],
    grid: Grid,
}

impl<'a> Scene<'a> {
    pub fn new(
        job: &'a Job,
        builds: &'a [Build],
        grid: Grid,
        settings: Option<&'a Project>,
    ) -> Self {
        let plate = |(index, build): (usize, &Build)| {
            let onto = grid.onto(index);
            let copies = build.print_order(job).into_iter().map(|index| &build.placements[index]);
            copies.map(|copy| (&job.parts[copy.part], copy.transform.then(&onto))).collect()
        };
        let plates = builds.iter().enumerate().map(plate).collect();
        Self { plates, is_one_object: job.mode() == Mode::Stack, settings, job, builds, grid }
    }

    /// The record of the builds. `places` says where each copy of each plate is in the model.
    pub fn build_list(&self, places: Vec<Place>) -> BuildList {
        let mut places = places.into_iter();
        let mut list = BuildList::default();
        for (index, build) in self.builds.iter().enumerate() {
            let copies = build.print_order(self.job).into_iter().zip(places.by_ref());
            list.add((self.job, build), &self.grid.onto(index), copies);
        }
        list
    }

    /// The PrusaSlicer family moves a file without print settings until the box around all its
    /// objects, printed or not, is centred on the bed. This is where an object that is not printed
    /// makes that so already, if one is needed.
    pub fn anchor(&self) -> Option<Transform> {
        if self.settings.is_some() {
            return None;
        }
        let boxes = self.plates.iter().flatten().map(|(part, at)| part.mesh.bounds_at(at));
        let all = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]));
        let mut corner = [0.; 3];
        let mut is_centred = true;
        for (axis, centre) in bed_size(self.job).map(|length| length / 2.).into_iter().enumerate() {
            let (below, above) = (centre - all.min[axis], all.max[axis] - centre);
            is_centred &= (below - above).abs() < 1e-3;
            corner[axis] =
                if below > above { centre + below - ANCHOR_SIDE } else { centre - above };
        }
        (!is_centred).then(|| Transform::translation(corner))
    }
}

pub(super) fn anchor_halves() -> [(&'static Mesh, Transform); 2] {
    [0., ANCHOR_SIDE / 2.].map(|z| (&*ANCHOR_HALF, Transform::translation([0., 0., z])))
}

/// The name of the object that is a whole build.
pub(super) fn build_name(plate: usize, plates: usize) -> String {
    if plates == 1 { "Build".into() } else { format!("Build {}", plate + 1) }
}
