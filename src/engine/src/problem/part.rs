//! A part, and its own rules.

use super::{Date, Mode, Shares};
use crate::geometry::outline::Outline;
use crate::geometry::{Bounds, Mesh, Rotations, Side, Transform};
use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// A rigid shape, how many copies are wanted, and its own rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    /// What its reader hands on to a writer. It never changes, so no panic can leave it half made.
    pub(crate) attached: Option<Arc<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>>,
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
    /// Of a stand-in: what a copy takes of a plate's caps.
    pub(crate) shares: Shares,
    /// Of a stand-in: parts of a lower band are taller, and go onto earlier plates.
    pub(crate) band: usize,
}

/// Declares the rules once more as a type of their own. [`Part`] keeps them as plain fields, since
/// programs are written against those.
macro_rules! part_rules {
    ($($rule:ident: $type:ty,)*) => {
        /// A part's own rules, apart from its shape and its quantity. [`Part`] explains each.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        #[allow(missing_docs)]
        pub struct PartRules {
            $(pub $rule: $type,)*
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
                    shares: Shares::default(),
                    band: 0,
                    quantity: 1,
                    $($rule: Default::default(),)*
                }
            }

            /// All its own rules.
            pub fn rules(&self) -> PartRules {
                PartRules { $($rule: Clone::clone(&self.$rule),)* }
            }

            /// Replaces all its own rules.
            pub fn set_rules(&mut self, rules: PartRules) {
                $(self.$rule = rules.$rule;)*
            }
        }
    };
}

part_rules! {
    rotations: Option<Rotations>,
    up: Option<Side>,
    gap: Option<f64>,
    priority: i32,
    filler: bool,
    set: Option<String>,
    cage: Option<String>,
    start: Option<Transform>,
    tilt: Option<f64>,
    material: Option<String>,
    due: Option<Date>,
    customer: Option<String>,
    order: Option<String>,
    colour: Option<String>,
    lay_flat: Option<bool>,
    brim: Option<f64>,
    supports: Option<f64>,
    sink: Option<f64>,
    within: Option<Bounds>,
}

impl Part {
    /// What density counts: the area of a flat part, and otherwise the volume.
    pub(crate) fn matter(&self, mode: Mode) -> f64 {
        match (mode, &self.outline) {
            (Mode::Sheet, Some(outline)) => outline.area(),
            (Mode::Sheet, None) => self.mesh.volume() / self.mesh.bounds().size()[2],
            _ => self.mesh.volume(),
        }
    }

    /// Has the part carry something that packing does not look at, such as its file's colours.
    #[doc(hidden)]
    pub fn attach(&mut self, value: impl Any + Send + Sync) {
        self.attached = Some(Arc::new(AssertUnwindSafe(Box::new(value))));
    }

    /// What was attached, if it is of this type.
    #[doc(hidden)]
    pub fn attached<T: Any>(&self) -> Option<&T> {
        self.attached.as_ref()?.0.downcast_ref()
    }

    /// The same part with another quantity.
    pub fn times(self, quantity: usize) -> Self {
        Self { quantity, ..self }
    }
}
