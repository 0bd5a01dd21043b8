//! Parts at continuous positions under a ceiling, where they may overlap.

use super::shapes::Shapes;
use super::table::Boxes;
use crate::Side;
use crate::contact::solver::{Leeway, Link, solve};
use crate::geometry::Vec3;
use parry3d_f64::glamx::Vec3A;

/// The first stride of settling, in typical parts.
const FIRST_STRIDE: f64 = 0.04;
/// In strides: how hard the lid presses, and the overlap left by a step that ends the attempt.
const LID_FORCE: f64 = 0.5;
const HOPELESS: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Item {
    pub pose: usize,
    pub at: Vec3,
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub shapes: &'a Shapes,
    items: Vec<Item>,
    /// The items' positions and boxes in single precision.
    places: Vec<Vec3A>,
    boxes: Vec<Boxes>,
}

impl<'a> Layout<'a> {
    pub fn new(shapes: &'a Shapes, items: Vec<Item>) -> Self {
        let (places, boxes) =
            (vec![Vec3A::ZERO; items.len()], vec![Boxes::EMPTY; items.len().div_ceil(8)]);
        let mut layout = Self { shapes, items, places, boxes };
        (0..layout.items.len()).for_each(|index| layout.set(index, layout.items[index]));
        layout
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn set(&mut self, index: usize, item: Item) {
        let ([low, high], place) = (self.shapes.poses[item.pose].reach, item.at.as_vec3a());
        (self.items[index], self.places[index]) = (item, place);
        self.boxes[index / 8].set(index % 8, place + low, place + high);
    }

    pub fn top(&self, item: &Item) -> f64 {
        item.at[self.shapes.axis] + self.shapes.poses[item.pose].bounds.max[self.shapes.axis]
    }

    pub fn height(&self) -> f64 {
        self.items.iter().map(|item| self.top(item)).fold(0., f64::max)
    }

    /// Calls `visit` with each other item whose box is within `skin` of a part in this pose and
    /// place, and with both poses and the part's offset from it. `false` ends the visits.
    #[inline(always)]
    pub fn visit_near(
        &self,
        (index, pose, place): (usize, usize, Vec3A),
        skin: f32,
        mut visit: impl FnMut(usize, (usize, usize, Vec3A)) -> bool,
    ) {
        let [low, high] = self.shapes.poses[pose].reach;
        for (group, boxes) in self.boxes.iter().enumerate() {
            for other in
                boxes.meeting(place + low - skin, place + high + skin).map(|lane| group * 8 + lane)
            {
                if other != index
                    && !visit(other, (self.items[other].pose, pose, place - self.places[other]))
                {
                    return;
                }
            }
        }
    }

    /// The items that stay when all are pulled out that the hulls let go.
    pub fn locked(&self, work: &mut u64) -> Vec<usize> {
        let boxes = |index: usize| {
            self.shapes.poses[self.items[index].pose].bounds.moved(self.items[index].at)
        };
        let mut blockers = vec![[0; 6]; self.items.len()];
        let mut blocked: Vec<Vec<(usize, usize)>> = vec![Vec::new(); self.items.len()];
        for (a, b) in (0..self.items.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let apart = boxes(a).separation(&boxes(b));
            let pair = (self.items[b].pose, self.items[a].pose, self.places[a] - self.places[b]);
            for side in Side::ALL {
                let axis = side.axis();
                if apart[(axis + 1) % 3].max(apart[(axis + 2) % 3]) < 0.
                    && self.shapes.blocks(pair, side.direction().as_vec3a())
                {
                    for (part, blocker, way) in [(a, b, side as usize), (b, a, side as usize ^ 1)] {
                        blockers[part][way] += 1;
                        blocked[blocker].push((part, way));
                    }
                    *work += 500;
                }
            }
        }
        let mut left: Vec<usize> = (0..self.items.len()).collect();
        while let Some(free) = left.iter().position(|&part| blockers[part].contains(&0)) {
            blocked[left.swap_remove(free)]
                .iter()
                .for_each(|&(part, way)| blockers[part][way] -= 1);
        }
        left
    }

    /// For each pair of pieces within `skin`, the face that parts them most easily.
    fn links(&self, skin: f64, work: &mut u64) -> Vec<Link> {
        let mut links: Vec<Link> = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            self.visit_near((index, item.pose, self.places[index]), skin as f32, |other, pair| {
                if other < index {
                    let offset = item.at - self.items[other].at;
                    *work +=
                        2 * self.shapes.depths::<true>(pair, skin as f32, |_, (normal, reach)| {
                            // Of links with the same normal, only the tightest matters.
                            let link = Link::new(other, index, normal, reach - normal.dot(offset));
                            let same_pair = links
                                .iter_mut()
                                .rev()
                                .take_while(|known| (known.a, known.b) == (link.a, link.b));
                            match same_pair.into_iter().find(|known| known.normal == normal) {
                                Some(known) => known.need = known.need.max(link.need),
                                None => links.push(link),
                            }
                        });
                }
                other < index
            });
        }
        links
    }

    /// Moves all items at once, each by at most `stride`, to part them under a lid that presses
    /// with this `force`. Returns the deepest overlap that the moves leave.
    fn relax(&mut self, stride: f64, force: f64, rounds: &[(usize, f64)], work: &mut u64) -> f64 {
        let (up, lid, height) = (Vec3::AXES[self.shapes.axis], self.items.len(), self.height());
        let mut links = self.links(2.5 * stride, work);
        let contacts = links.len();
        let below_lid = |(index, item)| Link::new(index, lid, up, self.top(item) - height);
        links.extend(
            self.items.iter().enumerate().map(below_lid).filter(|link| link.need > -2. * stride),
        );
        let leeway = |item: &Item| {
            let range = self.shapes.range(item.pose, f64::INFINITY).unwrap_or([item.at; 2]);
            range.map(|end| (end - item.at).clamp(Vec3::splat(-stride), Vec3::splat(stride)))
        };
        let leeway: Vec<Leeway> =
            self.items.iter().map(leeway).chain([[-up * stride, up * stride]]).collect();
        let mut moves = vec![Vec3::ZERO; lid + 1];
        for &(sweeps, cushion) in rounds {
            moves[lid] -= up * force;
            links[..contacts].iter_mut().for_each(|link| link.need += cushion);
            moves = solve(&moves, &leeway, &mut links, (sweeps, self.shapes.slack / 16.), work);
            links[..contacts].iter_mut().for_each(|link| link.need -= cushion);
        }
        for (index, step) in moves[..lid].iter().enumerate() {
            self.set(index, Item { at: self.items[index].at + *step, ..self.items[index] });
        }
        links[..contacts].iter().map(|link| link.shortfall(&moves)).fold(0., f64::max)
    }

    /// The nearby layout without overlap that is lowest, if it is lower than `wanted`.
    /// `size` is that of a typical part.
    pub fn settled(&self, size: f64, wanted: f64, work: &mut u64) -> Option<Self> {
        let mut layout = self.clone();
        let mut stride = size * FIRST_STRIDE;
        for round in 0..12 {
            let (before, force) = (layout.height(), stride * LID_FORCE);
            let left = layout.relax(stride, force, &[(25, 0.); 3], work);
            // The lid keeps parts pressed into each other, so the layout can only rise from here.
            let hope = if round < 2 { stride } else { 0. };
            if layout.height() - hope >= wanted || (round > 0 && left > stride * HOPELESS) {
                return None;
            }
            if round > 0 && before - layout.height() < stride / 4. {
                stride /= 3.;
            }
            if stride < size * 5e-4 {
                break;
            }
        }
        let slack = self.shapes.slack;
        // Parts that fit exactly leave no room for a cushion, and others converge slowly without one.
        for cushion in [size * 1e-5, 0., size * 1e-4, 0.] {
            layout.relax(size * 5e-3, 0., &[(1500, cushion)], work);
            if layout.height() >= wanted {
                return None;
            }
            if layout.links(size * 1e-3, work).iter().all(|link| link.need <= 2. * slack) {
                return Some(layout);
            }
        }
        None
    }
}
