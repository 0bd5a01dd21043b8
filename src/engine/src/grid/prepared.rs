//! Everything that the search needs of a job and that never changes during it.

use super::{Catalog, GridFrame, Kind, Pins, Pose, cell_size, pose};

use crate::geometry::{Transform, Vec3};
use crate::grid::{Bin, GridPlacement, Isa};
use crate::{Job, Options, PackError, Placement, Stage, Watch, limits};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) struct Prepared<'a> {
    pub job: &'a Job,
    pub catalog: &'a Catalog,
    pub frame: GridFrame,
    /// The distinct poses of each kind in the catalog.
    pub poses: Vec<Vec<Pose>>,
    pub pins: Pins,
    /// What every build after the first starts from.
    pub no_pins: Pins,
    /// Whether the watcher stopped the run before every kind had its poses.
    stopped: bool,
    pub isa: Isa,
}

impl<'a> Prepared<'a> {
    /// If the watcher stops the run, the kinds that were not reached have no poses.
    pub fn new(
        job: &'a Job,
        catalog: &'a Catalog,
        cell: f64,
        options: &Options,
        watch: &dyn Watch,
    ) -> Result<Self, PackError> {
        limits::check_cells(cell_size::load(job, catalog, cell), cell)?;
        let frame = GridFrame::new(job, catalog, cell);
        let done = AtomicUsize::new(0);
        let poses_of = |kind: &Kind| {
            if !watch.keep_going() {
                return Vec::new();
            }
            let poses = pose::poses(kind, &frame, job, options.bounding_boxes);
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            watch.progress(Stage::Voxelizing, done as f64 / catalog.kinds.len() as f64);
            poses
        };
        let poses = catalog.kinds.par_iter().with_max_len(1).map(poses_of).collect();
        let stopped = done.into_inner() < catalog.kinds.len();
        let pins = Pins::new(job, &frame, &job.pins, &catalog.pinned_removal);
        let (no_pins, isa) = (Pins::new(job, &frame, &[], &[]), Isa::choose(options.kernel));
        let mut prepared = Self { job, catalog, frame, poses, pins, no_pins, stopped, isa };
        prepared.check_layer_cap()?;
        prepared.drop_misfits();
        Ok(prepared)
    }

    fn check_layer_cap(&self) -> Result<(), PackError> {
        let Some(cap) = self.job.max_layer_area else { return Ok(()) };
        for (index, part) in self.job.parts.iter().enumerate().filter(|(_, part)| !part.filler) {
            let peaks =
                self.poses_of(index).iter().filter_map(|pose| Some(pose.profile.as_ref()?.peak()));
            if let Some(least) = peaks.reduce(f64::min).filter(|&least| least > cap) {
                return Err(PackError::Conflict(format!(
                    "{} alone melts {least:.1} mm² in one layer, even in its best orientation, \
                     and the cap is {cap} mm²; raise the cap or allow more rotations",
                    part.name
                )));
            }
        }
        Ok(())
    }

    /// Takes the poses from kinds that the bed's shape or the caps keep out of an empty build.
    fn drop_misfits(&mut self) {
        if self.no_pins.blocks.is_empty() && !self.job.has_caps() {
            return;
        }
        let mut bin = Bin::new(self, &self.no_pins);
        let mut fits = vec![None; self.poses.len()];
        for (part, &kind) in self.catalog.kind_of.iter().enumerate() {
            fits[kind].get_or_insert_with(|| {
                bin.truncate(0);
                let fits = bin.place(part, None, 0).is_some();
                bin.release(part);
                fits
            });
        }
        self.poses
            .iter_mut()
            .zip(fits)
            .filter(|(_, fits)| *fits == Some(false))
            .for_each(|(poses, _)| poses.clear());
    }

    /// False if an empty build is known not to take the part.
    pub fn can_fit(&self, part: usize) -> bool {
        let kind = &self.catalog.kinds[self.catalog.kind_of[part]];
        !self.poses_of(part).is_empty() || (self.stopped && kind.may_fit)
    }

    /// False if the parts' cells alone are more than one build has.
    pub fn may_fit_one_build(&self) -> bool {
        let wanted = self.job.parts.iter().enumerate().filter(|(_, part)| !part.filler);
        let bulk = |index: usize| self.poses_of(index).first().map_or(0., |pose| pose.bulk);
        let bulk: f64 =
            wanted.map(|(index, _)| bulk(index) * self.catalog.loose[index] as f64).sum();
        bulk <= self.frame.size.iter().map(|&cells| cells as f64 * self.frame.cell).product()
    }

    pub fn poses_of(&self, part: usize) -> &[Pose] {
        &self.poses[self.catalog.kind_of[part]]
    }

    pub fn pose(&self, spot: &GridPlacement) -> &Pose {
        &self.poses_of(spot.part)[spot.pose]
    }

    /// How far the part reaches along the open axis, in mm.
    pub fn top(&self, spot: &GridPlacement) -> f64 {
        self.pose(spot).top + spot.at[2] as f64 * self.frame.cell
    }

    /// The highest top among the spots, without the pins.
    pub fn height(&self, spots: &[GridPlacement]) -> f64 {
        spots.iter().map(|spot| self.top(spot)).fold(0., f64::max)
    }

    /// Only the first build has any.
    pub fn pins_of(&self, build: usize) -> &Pins {
        if build == 0 { &self.pins } else { &self.no_pins }
    }

    pub fn placement(&self, spot: &GridPlacement) -> Placement {
        let Transform { turn, shift } = self.pose(spot).at_origin;
        let step = Vec3::from(spot.at.map(|cells| cells as f64)) * self.frame.cell;
        let shift = shift + self.frame.to_grid.transpose() * step;
        Placement::new(spot.part, Transform { turn, shift })
    }
}
