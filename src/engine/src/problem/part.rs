use crate::{Mesh, Outline, Rotations, Side, Transform};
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
    /// Where the source file puts the mesh. Rotations start from this pose.
    pub frame: Transform,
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
            quantity: 1,
            rotations: None,
            up: None,
            gap: None,
            priority: 0,
            filler: false,
            set: None,
            cage: None,
        }
    }

    /// What density counts: the area of a flat part, and otherwise the volume.
    pub(crate) fn material(&self, mode: crate::Mode) -> f64 {
        match (mode, &self.outline) {
            (crate::Mode::Sheet, Some(outline)) => outline.area(),
            (crate::Mode::Sheet, None) => self.mesh.volume() / self.mesh.bounds().size()[2],
            _ => self.mesh.volume(),
        }
    }

    /// The same part with another quantity.
    pub fn times(self, quantity: usize) -> Self {
        Self { quantity, ..self }
    }
}
