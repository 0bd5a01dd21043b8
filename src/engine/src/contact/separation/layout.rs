//! Parts at continuous positions, where they may overlap. They lie in one build or in several side
//! by side, of which the last is being lowered.

use super::escape::Escape;
use super::shapes::{Item, Pair, Shapes};
use super::table::Boxes;
use crate::contact::solver::{Leeway, Link, solve};
use crate::geometry::{Side, Vec3};
use parry3d_f64::glamx::Vec3A;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Layout {
    pub shapes: Arc<Shapes>,
    /// The obstacles, the pins, and then the loose copies.
    items: Vec<Item>,
    first_copy: usize,
    first_loose: usize,
    /// The index of the last build.
    pub last: usize,
    /// The items' positions and boxes in single precision.
    places: Vec<Vec3A>,
    boxes: Vec<Boxes>,
}

/// Where an item is tried.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub index: usize,
    pub pose: usize,
    pub place: Vec3A,
}

/// How one step of settling is solved.
struct Relaxation {
    stride: f64,
    /// How hard the lid presses, and how often it does so anew.
    force: f64,
    presses: usize,
    sweeps: usize,
    cushion: f64,
}

impl Layout {
    /// The first `pinned` copies stay.
    pub fn new(shapes: Arc<Shapes>, copies: Vec<Item>, pinned: usize) -> Self {
        let last = copies.iter().map(|copy| shapes.build_at(copy.at)).max().unwrap_or(0);
        let mut items: Vec<Item> = (0..=last).flat_map(|build| shapes.obstacles(build)).collect();
        let first_copy = items.len();
        items.extend(copies);
        let places = vec![Vec3A::ZERO; items.len()];
        let boxes = vec![Boxes::EMPTY; items.len().div_ceil(8)];
        let first_loose = first_copy + pinned;
        let mut layout = Self { shapes, items, first_copy, first_loose, last, places, boxes };
        (0..layout.items.len()).for_each(|index| layout.set(index, layout.items[index]));
        layout
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The indices of the items that may move.
    pub fn loose(&self) -> Range<usize> {
        self.first_loose..self.items.len()
    }

    pub fn size_of(&self, index: usize) -> f32 {
        self.shapes.of_pose(self.items[index].pose).size
    }

    pub fn set(&mut self, index: usize, item: Item) {
        let [low, high] = self.shapes.poses[item.pose].padded_box;
        let place = item.at.as_vec3a();
        self.items[index] = item;
        self.places[index] = place;
        self.boxes[index / 8].set(index % 8, place + low, place + high);
    }

    pub fn as_it_lies(&self, index: usize) -> Attempt {
        Attempt { index, pose: self.items[index].pose, place: self.places[index] }
    }

    fn top(&self, index: usize) -> f64 {
        let Item { pose, at } = self.items[index];
        at[self.shapes.axis] + self.shapes.poses[pose].bounds.max[self.shapes.axis]
    }

    pub fn build_of(&self, index: usize) -> usize {
        self.shapes.build_at(self.items[index].at)
    }

    /// The loose copies in the last build.
    pub fn in_last(&self) -> impl Iterator<Item = usize> {
        self.loose().filter(|&index| self.build_of(index) == self.last)
    }

    /// Of the loose copies in the last build. It is zero once they have all left.
    pub fn height(&self) -> f64 {
        self.in_last().map(|index| self.top(index)).fold(0., f64::max)
    }

    /// Calls `visit` with each other item whose box is within `skin` of the attempt's, in order.
    /// `false` ends the visits.
    #[inline(always)]
    pub fn visit_near(
        &self,
        attempt: Attempt,
        skin: f32,
        mut visit: impl FnMut(usize, Pair) -> bool,
    ) {
        let Attempt { index, pose, place } = attempt;
        let [low, high] = self.shapes.poses[pose].padded_box;
        for (group, boxes) in self.boxes.iter().enumerate() {
            for lane in boxes.meeting(place + low - skin, place + high + skin) {
                let other = group * 8 + lane;
                let offset = place - self.places[other];
                let pair = Pair { fixed: self.items[other].pose, moving: pose, offset };
                if other != index && !visit(other, pair) {
                    return;
                }
            }
        }
    }

    /// The loose copies that are left after pulling out, one by one, each whose hulls have a free path.
    pub fn locked(&self, work: &mut u64) -> Vec<usize> {
        let mut blockers = vec![[0; 6]; self.items.len()];
        let mut blocked: Vec<Vec<(usize, usize)>> = vec![Vec::new(); self.items.len()];
        for a in self.loose() {
            for b in (self.first_copy..a).filter(|&b| self.build_of(b) == self.build_of(a)) {
                for side in Side::ALL.into_iter().filter(|&side| self.is_blocked(a, b, side)) {
                    for (part, blocker, way) in [(a, b, side as usize), (b, a, side as usize ^ 1)] {
                        blockers[part][way] += 1;
                        blocked[blocker].push((part, way));
                    }
                    *work += 500;
                }
            }
        }
        let mut left: Vec<usize> = (self.first_copy..self.items.len()).collect();
        while let Some(free) = left.iter().position(|&part| blockers[part].contains(&0)) {
            for &(part, way) in &blocked[left.swap_remove(free)] {
                blockers[part][way] -= 1;
            }
        }
        left.retain(|&index| index >= self.first_loose);
        left
    }

    fn is_blocked(&self, moving: usize, fixed: usize, side: Side) -> bool {
        let [own, other] = [moving, fixed].map(|index| self.items[index]);
        let bounds = |item: Item| self.shapes.poses[item.pose].bounds.moved(item.at);
        let apart = bounds(own).separation(&bounds(other));
        let offset = self.places[moving] - self.places[fixed];
        let pair = Pair { fixed: other.pose, moving: own.pose, offset };
        apart[(side.axis() + 1) % 3].max(apart[(side.axis() + 2) % 3]) < 0.
            && self.shapes.blocks(pair, side.direction().as_vec3a())
    }

    /// For each pair of pieces within `skin`, the face that parts them most easily.
    fn links(&self, skin: f64, work: &mut u64) -> Vec<Link> {
        let mut links: Vec<Link> = Vec::new();
        for index in self.loose() {
            self.visit_near(self.as_it_lies(index), skin as f32, |other, pair| {
                if other < index {
                    let offset = self.items[index].at - self.items[other].at;
                    let first = links.len();
                    let add = |_, Escape { normal, clear_at }| {
                        let need = clear_at - normal.dot(offset);
                        // Of a pair's links with the same normal, only the tightest matters.
                        match links[first..].iter_mut().find(|known| known.normal == normal) {
                            Some(known) => known.need = known.need.max(need),
                            None => links.push(Link::new(other, index, normal, need)),
                        }
                    };
                    *work += 2 * self.shapes.depths::<true>(pair, skin as f32, add);
                }
                other < index
            });
        }
        links
    }

    fn leeway(&self, index: usize, stride: f64) -> Leeway {
        let Item { pose, at } = self.items[index];
        let build = self.build_of(index);
        let roof = if build == self.last { f64::INFINITY } else { self.shapes.roof() };
        let at = at - self.shapes.origin(build);
        let range = self.shapes.range(pose, roof).filter(|_| index >= self.first_loose);
        range
            .unwrap_or([at; 2])
            .map(|end| (end - at).clamp(Vec3::splat(-stride), Vec3::splat(stride)))
    }

    /// Moves all loose copies at once to part them under the lid. Returns the deepest overlap that
    /// the moves leave.
    fn relax(&mut self, how: Relaxation, work: &mut u64) -> f64 {
        let up = Vec3::AXES[self.shapes.axis];
        let lid = self.items.len();
        let height = self.height();
        let mut links = self.links(2.5 * how.stride, work);
        let contacts = links.len();
        links.iter_mut().for_each(|link| link.need += how.cushion);
        let below_lid =
            self.in_last().map(|index| Link::new(index, lid, up, self.top(index) - height));
        links.extend(below_lid.filter(|link| link.need > -2. * how.stride));
        let mut leeway: Vec<Leeway> =
            (0..lid).map(|index| self.leeway(index, how.stride)).collect();
        leeway.push([-up * how.stride, up * how.stride]);
        let precision = self.shapes.slack / 16.;
        let mut moves = vec![Vec3::ZERO; lid + 1];
        for _ in 0..how.presses {
            moves[lid] -= up * how.force;
            moves = solve(&moves, &leeway, &mut links, how.sweeps, precision, work);
        }
        for index in self.loose() {
            self.set(index, Item { at: self.items[index].at + moves[index], ..self.items[index] });
        }
        links[..contacts].iter().map(|link| link.shortfall(&moves) - how.cushion).fold(0., f64::max)
    }

    /// The nearby layout without overlap that is lowest, if it is lower than `wanted`.
    /// `size` is that of a typical part.
    pub fn settled(&self, size: f64, wanted: f64, work: &mut u64) -> Option<Self> {
        let tuning = &self.shapes.tuning;
        let mut layout = self.clone();
        let mut stride = size * tuning.first_stride;
        for step in 0..tuning.settling_steps {
            let before = layout.height();
            let force = stride * tuning.lid_force;
            let left = layout
                .relax(Relaxation { stride, force, presses: 3, sweeps: 25, cushion: 0. }, work);
            // The lid keeps parts pressed into each other, so the layout can only rise from here.
            let hope = if step < 2 { stride } else { 0. };
            if layout.height() - hope >= wanted || (step > 0 && left > stride * tuning.hopeless) {
                return None;
            }
            if step > 0 && before - layout.height() < stride / 4. {
                stride /= 3.;
            }
            if stride < size * tuning.last_stride {
                break;
            }
        }
        for share in [tuning.small_cushion, 0., tuning.large_cushion, 0.] {
            let (stride, cushion) = (size * 5e-3, share * size);
            layout.relax(Relaxation { stride, force: 0., presses: 1, sweeps: 1500, cushion }, work);
            if layout.height() >= wanted {
                return None;
            }
            let links = layout.links(size * 1e-3, work);
            if links.iter().all(|link| link.need <= 2. * self.shapes.slack) {
                return Some(layout);
            }
        }
        None
    }
}
