//! The surface of a union of boxes.

use super::{Bounds, Mesh, MeshError};
use rustc_hash::FxHashSet;

/// The numbers of three planes, one across each axis.
type Corner = [usize; 3];

impl Mesh {
    /// The surface of a union of boxes, with no faces inside it.
    /// The work grows with the product of the numbers of distinct X, Y and Z values.
    pub fn from_boxes(boxes: &[Bounds]) -> Result<Self, MeshError> {
        let cells = Cells::of(boxes);
        let squares = cells.all().flat_map(|cell| [0, 1, 2].map(|axis| cells.square(cell, axis)));
        let faces =
            squares.flatten().flat_map(|square| square.triangles(square.corners().to_vec()));
        Self::from_triangles(faces.map(|face| face.map(|corner| cells.point(corner))))
    }

    /// The same with far fewer triangles where the boxes have many distinct values.
    pub(crate) fn from_many_boxes(boxes: &[Bounds]) -> Result<Self, MeshError> {
        let cells = Cells::of(boxes);
        let rectangles = cells.rectangles();
        let used: FxHashSet<Corner> = rectangles.iter().flat_map(Rectangle::corners).collect();
        // A neighbour's corner on an edge is a corner here too, or the surface would have a crack.
        let faces = rectangles.iter().flat_map(|rectangle| {
            rectangle.triangles(rectangle.rim().filter(|corner| used.contains(corner)).collect())
        });
        Self::from_triangles(faces.map(|face| face.map(|corner| cells.point(corner))))
    }
}

/// The cells between the planes of all the boxes' sides.
struct Cells {
    planes: [Vec<f32>; 3],
    is_solid: Vec<bool>,
}

impl Cells {
    fn of(boxes: &[Bounds]) -> Self {
        let planes: [Vec<f32>; 3] = std::array::from_fn(|axis| {
            let ends = boxes.iter().flat_map(|bounds| [bounds.min[axis], bounds.max[axis]]);
            let mut planes: Vec<f32> = ends.map(|end| end as f32).collect();
            planes.sort_by(f32::total_cmp);
            planes.dedup();
            planes
        });
        let is_solid = vec![false; planes.iter().map(Vec::len).product()];
        let mut cells = Self { planes, is_solid };
        for bounds in boxes {
            for cell in between(cells.corner(bounds.min), cells.corner(bounds.max)) {
                let index = cells.index(cell);
                cells.is_solid[index] = true;
            }
        }
        cells
    }

    fn corner(&self, point: [f64; 3]) -> Corner {
        [0, 1, 2].map(|axis| self.planes[axis].partition_point(|&plane| plane < point[axis] as f32))
    }

    fn point(&self, corner: Corner) -> [f32; 3] {
        [0, 1, 2].map(|axis| self.planes[axis][corner[axis]])
    }

    fn index(&self, [x, y, z]: Corner) -> usize {
        (z * self.planes[1].len() + y) * self.planes[0].len() + x
    }

    fn all(&self) -> impl Iterator<Item = Corner> + use<> {
        between([0; 3], self.planes.each_ref().map(Vec::len))
    }

    /// The cell's low side across `axis`, if that is part of the surface.
    fn square(&self, cell: Corner, axis: usize) -> Option<Rectangle> {
        let mut before = cell;
        before[axis] = cell[axis].wrapping_sub(1);
        let faces_up = cell[axis] > 0 && self.is_solid[self.index(before)];
        let square = Rectangle { first: cell, axis, size: [1, 1], faces_up };
        (faces_up != self.is_solid[self.index(cell)]).then_some(square)
    }

    /// The squares, each merged with as many as it can along one axis and then along the other.
    fn rectangles(&self) -> Vec<Rectangle> {
        let mut is_merged = vec![[false; 3]; self.is_solid.len()];
        let mut rectangles = Vec::new();
        for (cell, axis) in self.all().flat_map(|cell| [0, 1, 2].map(|axis| (cell, axis))) {
            let square = self.square(cell, axis).filter(|_| !is_merged[self.index(cell)][axis]);
            let Some(mut rectangle) = square else { continue };
            let faces_up = rectangle.faces_up;
            let can_join = |cell: Corner| {
                self.square(cell, axis).is_some_and(|square| square.faces_up == faces_up)
                    && !is_merged[self.index(cell)][axis]
            };
            while can_join(rectangle.step(rectangle.size[0], 0)) {
                rectangle.size[0] += 1;
            }
            while (0..rectangle.size[0]).all(|u| can_join(rectangle.step(u, rectangle.size[1]))) {
                rectangle.size[1] += 1;
            }
            for [u, v, _] in between([0; 3], [rectangle.size[0], rectangle.size[1], 1]) {
                is_merged[self.index(rectangle.step(u, v))][axis] = true;
            }
            rectangles.push(rectangle);
        }
        rectangles
    }
}

fn between(min: Corner, max: Corner) -> impl Iterator<Item = Corner> {
    let rows = (min[2]..max[2]).flat_map(move |z| (min[1]..max[1]).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (min[0]..max[0]).map(move |x| [x, y, z]))
}

/// A part of the surface across `axis`.
struct Rectangle {
    first: Corner,
    axis: usize,
    /// In cells along the next axis, and the one after it.
    size: [usize; 2],
    faces_up: bool,
}

impl Rectangle {
    fn step(&self, u: usize, v: usize) -> Corner {
        let mut corner = self.first;
        corner[(self.axis + 1) % 3] += u;
        corner[(self.axis + 2) % 3] += v;
        corner
    }

    fn corners(&self) -> [Corner; 4] {
        let [u, v] = self.size;
        [self.step(0, 0), self.step(u, 0), self.step(u, v), self.step(0, v)]
    }

    /// Every corner of a cell on the way round.
    fn rim(&self) -> impl Iterator<Item = Corner> {
        let [width, depth] = self.size;
        let front = (0..width).map(|u| self.step(u, 0));
        let right = (0..depth).map(move |v| self.step(width, v));
        let back = (1..=width).rev().map(move |u| self.step(u, depth));
        let left = (1..=depth).rev().map(|v| self.step(0, v));
        front.chain(right).chain(back).chain(left)
    }

    /// Triangles over the points of the rim, which starts at the first corner. They step from there
    /// to the opposite corner along both ways round, so none has three points on one side.
    fn triangles(&self, rim: Vec<Corner>) -> Vec<[Corner; 3]> {
        let far = rim.iter().position(|&corner| corner == self.corners()[2]).unwrap_or(2);
        let mut faces = Vec::with_capacity(rim.len() - 2);
        if rim.len() == 4 {
            faces.extend([[rim[0], rim[1], rim[2]], [rim[0], rim[2], rim[3]]]);
        } else {
            let mut ahead = 1;
            let mut behind = rim.len() - 1;
            faces.push([rim[0], rim[ahead], rim[behind]]);
            while ahead + 1 < far || behind > far + 1 {
                let progress = |index: usize| rim[index].iter().sum::<usize>();
                if behind == far + 1
                    || ahead + 1 < far && progress(ahead + 1) < progress(behind - 1)
                {
                    faces.push([rim[ahead], rim[ahead + 1], rim[behind]]);
                    ahead += 1;
                } else {
                    faces.push([rim[ahead], rim[behind - 1], rim[behind]]);
                    behind -= 1;
                }
            }
            faces.push([rim[ahead], rim[far], rim[behind]]);
        }
        if !self.faces_up {
            faces.iter_mut().for_each(|face| face.swap(1, 2));
        }
        faces
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::normal;

    #[test]
    fn merged_squares_enclose_the_same_solid_with_no_crack() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let boxes = [(); 6].map(|()| {
                let min = [(); 3].map(|()| f64::from(random.u8(..9)));
                Bounds { min, max: min.map(|low| low + f64::from(random.u8(1..9))) }
            });
            let plain = Mesh::from_boxes(&boxes).unwrap();
            let merged = Mesh::from_many_boxes(&boxes).unwrap();
            assert!(merged.is_closed() && merged.triangles().len() < plain.triangles().len());
            assert!(merged.faces().all(|face| normal(&face).length() > 0.));
            assert!((merged.volume() - plain.volume()).abs() < 1e-6);
            assert!((merged.area() - plain.area()).abs() < 1e-6);
        }
    }
}
