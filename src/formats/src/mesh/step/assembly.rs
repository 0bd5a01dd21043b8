//! From a STEP file's tree of products to its distinct solids and their copies.

use super::kernel::failure;
use super::meshing::{Meshed, mesh_solid};
use crate::{Error, affine::Affine, limits};
use occt_wasm::{DocumentHandle, EvolutionData, OcctKernel, OcctResult, ShapeHandle};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use voxnest_engine::Mesh;

/// What programs call a shape that nobody has named.
const NO_NAMES: [&str; 6] = ["SOLID", "COMPOUND", "SHELL", "NONE", "ASSEMBLY", "(UNSAVED)"];
const LONGEST_NAME: usize = 255;

#[derive(Default)]
pub(super) struct Assembly {
    pub bodies: Vec<Body>,
    /// An index into `bodies`, and where that copy lies.
    pub copies: Vec<(usize, Affine)>,
    /// The names of the solids that gave no triangle.
    pub unmeshed: Vec<String>,
    /// Those of the products with faces that bound no solid.
    pub with_loose_faces: Vec<String>,
}

pub(super) struct Body {
    /// Empty if the file has none for it.
    pub name: String,
    pub mesh: Arc<Mesh>,
    pub has_true_volume: bool,
}

struct Walk<'a> {
    kernel: &'a mut OcctKernel,
    document: DocumentHandle,
    tolerance: f64,
    handles: Handles,
    /// The shapes that have been meshed, and their bodies.
    products: Vec<(ShapeHandle, Range<usize>)>,
    /// The kernel numbers a label anew whenever it is asked, so products are known by their shapes.
    by_hash: HashMap<i32, Vec<usize>>,
    visits: usize,
    triangles: usize,
    found: Assembly,
}

/// A label gives its shape as a bare number. The library's only way from a number to a handle leads
/// through the record of an operation.
struct Handles(EvolutionData);

impl Handles {
    fn new(kernel: &mut OcctKernel) -> OcctResult<Self> {
        let any_shape = kernel.make_box(1., 1., 1.)?;
        kernel.translate_with_history(any_shape, 0., 0., 0., &[], 1).map(Self)
    }

    fn of(&mut self, number: u32) -> ShapeHandle {
        self.0.result_id = number;
        self.0.result()
    }
}

impl Assembly {
    pub fn read(kernel: &mut OcctKernel, text: &str, tolerance: f64) -> Result<Self, Error> {
        let document = kernel.xcaf_import_step(text).map_err(failure)?;
        let roots = kernel.xcaf_get_root_labels(document).map_err(failure)?;
        let mut walk = Walk {
            handles: Handles::new(kernel).map_err(failure)?,
            kernel,
            document,
            tolerance,
            products: Vec::new(),
            by_hash: HashMap::new(),
            visits: 0,
            triangles: 0,
            found: Self::default(),
        };
        for root in roots {
            walk.visit(root, Affine::IDENTITY, "", 0)?;
        }
        Ok(walk.found)
    }
}

impl Walk<'_> {
    /// `above` is the nearest name further up the tree.
    fn visit(&mut self, label: i32, at: Affine, above: &str, depth: usize) -> Result<(), Error> {
        self.visits += 1;
        if depth > 2 * limits::NESTING
            || self.visits.max(self.found.copies.len()) > limits::INSTANCES
        {
            return Err(Error::plain("its assembly is too deep or too large; divide it"));
        }
        let info = self.kernel.xcaf_get_label_info(self.document, label).map_err(failure)?;
        let name = proper_name(&info.name).unwrap_or_else(|| above.to_owned());
        let product = self.kernel.xcaf_get_referred_label(self.document, label).map_err(failure)?;
        if product > 0 {
            let place = self.kernel.xcaf_get_label_location(self.document, label);
            // Its twelve numbers run row by row.
            let rows = place.map_err(failure)?.as_chunks().0.try_into();
            let at = rows.map_or(at, |rows| Affine(rows).then(&at));
            return self.visit(product, at, above, depth + 1);
        }
        if info.is_assembly {
            for child in self.kernel.xcaf_get_child_labels(self.document, label).map_err(failure)? {
                self.visit(child, at, &name, depth + 1)?;
            }
        } else if info.shape_id > 0 {
            let shape = self.handles.of(info.shape_id);
            let bodies = self.bodies_of(shape, &name)?;
            self.found.copies.extend(bodies.map(|body| (body, at)));
        }
        Ok(())
    }

    fn bodies_of(&mut self, shape: ShapeHandle, name: &str) -> Result<Range<usize>, Error> {
        let hash = self.kernel.hash_code(shape, i32::MAX).map_err(failure)?;
        for &index in self.by_hash.get(&hash).into_iter().flatten() {
            let (other, bodies) = &self.products[index];
            if self.kernel.is_same(shape, *other).map_err(failure)? {
                return Ok(bodies.clone());
            }
        }
        let first = self.found.bodies.len();
        self.add_bodies(shape, name)?;
        let bodies = first..self.found.bodies.len();
        self.by_hash.entry(hash).or_default().push(self.products.len());
        self.products.push((shape, bodies.clone()));
        Ok(bodies)
    }

    fn add_bodies(&mut self, shape: ShapeHandle, name: &str) -> Result<(), Error> {
        let solids = self.kernel.get_sub_shapes(shape, "solid").map_err(failure)?;
        let mut loose_faces = self.count_faces(shape)?;
        for (&solid, number) in solids.iter().zip(1..) {
            loose_faces = loose_faces.saturating_sub(self.count_faces(solid)?);
            let name = match name {
                _ if solids.len() == 1 || name.is_empty() => name.to_owned(),
                _ => format!("{name}-{number}"),
            };
            match mesh_solid(self.kernel, solid, self.tolerance)? {
                Some(meshed) => self.add(name, meshed)?,
                None => self.found.unmeshed.push(name),
            }
        }
        // Surface modellers save a closed skin without calling it a solid.
        if solids.is_empty() && loose_faces > 0 {
            let skin = mesh_solid(self.kernel, shape, self.tolerance)?;
            if let Some(skin) = skin.filter(|it| it.mesh.is_closed() && it.mesh.volume() > 0.) {
                return self.add(name.to_owned(), skin);
            }
        }
        if loose_faces > 0 {
            self.found.with_loose_faces.push(name.to_owned());
        }
        Ok(())
    }

    fn add(&mut self, name: String, Meshed { mesh, has_true_volume }: Meshed) -> Result<(), Error> {
        self.triangles += mesh.triangles().len();
        self.found.bodies.push(Body { name, mesh: Arc::new(mesh), has_true_volume });
        limits::check_triangles(self.triangles)
    }

    fn count_faces(&mut self, shape: ShapeHandle) -> Result<usize, Error> {
        let count = self.kernel.sub_shape_count(shape, "face").map_err(failure)?;
        Ok(usize::try_from(count).unwrap_or(0))
    }
}

fn proper_name(name: &str) -> Option<String> {
    let name = name.trim();
    let is_proper = !name.is_empty()
        && !NO_NAMES.contains(&name.to_uppercase().as_str())
        && !name.starts_with("=>[")
        && !name.starts_with("Open CASCADE STEP translator");
    is_proper.then(|| name.chars().take(LONGEST_NAME).collect())
}
