//! A build cut into equal boxes: for balancing the load among them, and for finding neighbours.

use crate::geometry::{Bounds, Vec3};

#[derive(Clone, Copy)]
struct Cells {
    origin: Vec3,
    size: Vec3,
    counts: [usize; 3],
}

impl Cells {
    fn new(space: &Bounds, counts: [usize; 3]) -> Self {
        let size = space.extent() / Vec3::from(counts.map(|count| count as f64));
        Self { origin: space.low(), size, counts }
    }

    fn count(&self) -> usize {
        self.counts.iter().product()
    }

    /// Visits each cell that the box meets, with its number and its place along each axis.
    fn visit(&self, bounds: &Bounds, mut visitor: impl FnMut(usize, [usize; 3])) {
        let [first, last] = [bounds.low(), bounds.high()].map(|corner| {
            let place = (corner - self.origin) / self.size;
            [0, 1, 2].map(|axis| (place[axis] as usize).min(self.counts[axis] - 1))
        });
        for z in first[2]..=last[2] {
            for y in first[1]..=last[1] {
                for x in first[0]..=last[0] {
                    visitor((z * self.counts[1] + y) * self.counts[0] + x, [x, y, z]);
                }
            }
        }
    }
}

/// The share of the material that is in each cell, if each copy filled its box evenly.
pub(super) struct Balance {
    cells: Cells,
    loads: Vec<f64>,
}

impl Balance {
    pub fn new(space: &Bounds, counts: [usize; 3]) -> Self {
        let cells = Cells::new(space, counts);
        Self { cells, loads: vec![0.; cells.count()] }
    }

    /// A negative `share` takes the copy out.
    pub fn book(&mut self, bounds: &Bounds, share: f64) {
        let cells = self.cells;
        cells.visit(bounds, |cell, place| {
            self.loads[cell] += share * part_in(&cells, place, bounds)
        });
    }

    /// By how much a copy would raise the sum of the loads' squares, which is 1 at best.
    pub fn energy(&self, bounds: &Bounds, share: f64) -> f64 {
        let mut energy = 0.;
        self.cells.visit(bounds, |cell, place| {
            let added = share * part_in(&self.cells, place, bounds);
            energy += added * (2. * self.loads[cell] + added);
        });
        energy * self.loads.len() as f64
    }
}

fn part_in(cells: &Cells, place: [usize; 3], bounds: &Bounds) -> f64 {
    let low = cells.origin + Vec3::from(place.map(|index| index as f64)) * cells.size;
    let shared = bounds.high().min(low + cells.size) - bounds.low().max(low);
    (shared / bounds.extent().max(Vec3::splat(1e-9))).max(Vec3::ZERO).element_product()
}

/// The copies whose boxes meet each cell.
pub(super) struct Buckets {
    cells: Cells,
    copies: Vec<Vec<usize>>,
}

impl Buckets {
    pub fn new(space: &Bounds, side: f64) -> Self {
        const MOST_ALONG: usize = 64;
        let counts = space.size().map(|length| ((length / side) as usize).clamp(1, MOST_ALONG));
        let cells = Cells::new(space, counts);
        Self { cells, copies: vec![Vec::new(); cells.count()] }
    }

    pub fn add(&mut self, copy: usize, bounds: &Bounds) {
        self.cells.visit(bounds, |cell, _| self.copies[cell].push(copy));
    }

    pub fn remove(&mut self, copy: usize, bounds: &Bounds) {
        self.cells.visit(bounds, |cell, _| self.copies[cell].retain(|&other| other != copy));
    }

    /// All that may be within `range` of the box, each once.
    pub fn near(&self, bounds: &Bounds, range: f64) -> Vec<usize> {
        let mut found = Vec::new();
        let around = Bounds::between(bounds.low() - range, bounds.high() + range);
        self.cells.visit(&around, |cell, _| found.extend_from_slice(&self.copies[cell]));
        found.sort_unstable();
        found.dedup();
        found
    }
}
