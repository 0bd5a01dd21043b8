//! Adds filler parts to finished builds, where they cost no height.

use super::items::size;
use crate::grid::Bin;
use crate::grid::{Pins, Prepared};
use crate::{Build, Mode, Removal};

/// The copies of each filler that are still wanted.
pub(crate) struct Fillers<'a> {
    prepared: &'a Prepared<'a>,
    wanted: Vec<(usize, usize)>,
}

impl<'a> Fillers<'a> {
    pub fn new(prepared: &'a Prepared<'a>) -> Self {
        let parts = &prepared.job.parts;
        let mut fillers: Vec<usize> = (0..parts.len()).filter(|&part| parts[part].filler).collect();
        let rank = |&part: &usize| (parts[part].priority, size(prepared, part).to_bits());
        fillers.sort_by_key(|part| std::cmp::Reverse(rank(part)));
        let wanted = fillers.into_iter().map(|part| (part, prepared.catalog.loose[part])).collect();
        Self { prepared, wanted }
    }

    pub fn are_wanted(&self) -> bool {
        self.wanted.iter().any(|&(_, copies)| copies > 0)
    }

    /// `removal` takes the build apart as it is.
    pub fn add_to(&mut self, build: &mut Build, removal: &[Removal]) {
        let (prepared, job) = (self.prepared, self.prepared.job);
        let mut bin =
            Bin::new(prepared, &Pins::new(job, &prepared.frame, &build.placements, removal));
        let height = build.height(job);
        bin.parallel = true;
        if job.mode != Mode::Plate {
            bin.ceiling = height;
        }
        for (part, copies) in &mut self.wanted {
            let tops = prepared
                .poses_of(*part)
                .iter()
                .map(|pose| job.parts[*part].mesh.bounds_at(&pose.at_origin).max[2]);
            if job.mode == Mode::Plate && tops.fold(0., f64::max) > height + prepared.frame.slack {
                continue;
            }
            while *copies > 0 && bin.place(*part, None, 0).is_some() {
                *copies -= 1;
            }
        }
        build.placements.extend(bin.spots().iter().map(|spot| prepared.placement(spot)));
    }
}
