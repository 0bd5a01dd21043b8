//! A part with its own rules, and a copy of it in a build.

use super::{Date, Mode};
use crate::geometry::outline::Outline;
use crate::geometry::{Bounds, Mesh, Rotations, Side, Transform, Vec3};
use std::any::Any;
use std::sync::Arc;

/// A rigid shape, how many copies are wanted, and its own rules.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// The name in the exported build.
    pub name: String,
    /// The file that it came from, for reports and messages.
    pub source: String,
    /// The surface. Parts that share a mesh share the work on it.
    pub mesh: Arc<Mesh>,
    /// A flat part's exact curves, in the mesh's coordinates. The mesh encloses them.
    pub outline: Option<Arc<Outline>>,
    /// Where the source file puts the mesh. Rotations start from this pose, unless `start` is set.
    pub frame: Transform,
    /// What its reader hands on to a writer, such as its file's colours.
    pub attached: Option<Attachment>,
    /// Whether it is a sinter cage that voxnest made, and so no part of anyone's order.
    pub is_cage: bool,
    /// The number of copies; for a filler, the most that are wanted.
    pub quantity: usize,
    /// Replaces the job's rotations.
    pub rotations: Option<Rotations>,
    /// The side, in the source file's axes, that must face up.
    pub up: Option<Side>,
    /// Replaces the job's gap. Two parts keep the larger of their gaps.
    pub gap: Option<f64>,
    /// Higher priorities go into earlier builds, and are the last to be left over.
    pub priority: i32,
    /// Copies are added only where they cost no height, and are never left over.
    pub filler: bool,
    /// All copies of all parts with this label go into one build, or none do.
    pub set: Option<String>,
    /// Parts with this label are packed into sinter cages that bear it.
    pub cage: Option<String>,
    /// The pose that `rotations` and `up` start from, in place of the frame.
    pub start: Option<Transform>,
    /// Replaces the job's tilt.
    pub tilt: Option<f64>,
    /// Replaces the job's material. Parts of different materials never share a build.
    pub material: Option<String>,
    /// Within a priority, earlier dates go into earlier builds, and parts with none come last.
    pub due: Option<Date>,
    /// Whose it is. A cage holds the parts of one customer.
    pub customer: Option<String>,
    /// The order that it belongs to. A cage holds the parts of one order.
    pub order: Option<String>,
    /// Parts of different colours never share a build.
    pub colour: Option<String>,
    /// Replaces the job's `lay_flat`.
    pub lay_flat: Option<bool>,
    /// Replaces the job's brim.
    pub brim: Option<f64>,
    /// Replaces the job's supports; 0 is none.
    pub supports: Option<f64>,
    /// How far it is sunk into a plate's bed, where it is not printed.
    pub sink: Option<f64>,
    /// The box that its nozzle reaches on a plate.
    pub within: Option<Bounds>,
}

/// One copy of a part in a build.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// An index into [`crate::Job::parts`].
    pub part: usize,
    /// From the mesh's coordinates to the build's.
    pub transform: Transform,
    /// The index, in the same build, of the sinter cage that holds this copy.
    pub cage: Option<usize>,
    /// Whether its part's rules of orientation and caging are waived for this copy, as for one
    /// that was laid by hand. A search never makes such a copy.
    pub exempt: bool,
}

impl Placement {
    /// A copy that is in no cage.
    pub fn new(part: usize, transform: Transform) -> Self {
        Self { part, transform, cage: None, exempt: false }
    }

    /// Equal for copies of one part in one pose.
    pub fn key(&self) -> PlacementKey {
        (self.part, self.transform.rows().map(|row| row.map(f64::to_bits)))
    }
}

/// A part and a pose, in a form that can be hashed.
pub type PlacementKey = (usize, [[u64; 4]; 4]);

/// A value that packing does not look at. Two are equal if they are the same allocation.
#[derive(Clone, Debug)]
pub struct Attachment(Arc<dyn Any + Send + Sync>);

impl PartialEq for Attachment {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Part {
    /// One copy, with no rules of its own.
    pub fn new(name: impl Into<String>, mesh: impl Into<Arc<Mesh>>) -> Self {
        Self {
            name: name.into(),
            source: String::new(),
            mesh: mesh.into(),
            outline: None,
            frame: Transform::IDENTITY,
            attached: None,
            is_cage: false,
            quantity: 1,
            priority: 0,
            filler: false,
            rotations: None,
            up: None,
            gap: None,
            set: None,
            cage: None,
            start: None,
            tilt: None,
            material: None,
            due: None,
            customer: None,
            order: None,
            colour: None,
            lay_flat: None,
            brim: None,
            supports: None,
            sink: None,
            within: None,
        }
    }

    /// The pose that its rotations start from.
    pub fn start_pose(&self) -> Transform {
        self.start.unwrap_or(self.frame)
    }

    /// The size of its box in that pose.
    pub(crate) fn start_extent(&self) -> Vec3 {
        self.mesh.bounds_at(&self.start_pose()).extent()
    }

    /// What density counts: the area of a flat part, and otherwise the volume.
    pub(crate) fn matter(&self, mode: Mode) -> f64 {
        match (mode, &self.outline) {
            (Mode::Sheet, Some(outline)) => outline.area(),
            (Mode::Sheet, None) => self.mesh.volume() / self.mesh.bounds().size()[2],
            _ => self.mesh.volume(),
        }
    }

    /// Has the part carry something that packing does not look at, such as its file's colours.
    pub fn attach(&mut self, value: impl Any + Send + Sync) {
        self.attached = Some(Attachment(Arc::new(value)));
    }

    /// What was attached, if it is of this type.
    pub fn attached<T: Any>(&self) -> Option<&T> {
        self.attached.as_ref()?.0.downcast_ref()
    }

    /// The same part with another quantity.
    pub fn times(self, quantity: usize) -> Self {
        Self { quantity, ..self }
    }
}
