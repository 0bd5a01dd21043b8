//! Locked builds take no part in a run: they are set aside before it, and put back after it.

use super::Layout;
use voxnest_engine::Job;

pub(super) struct Locked {
    /// Only the locked builds, with their cages.
    layout: Layout,
    /// The index that each of them had.
    places: Vec<usize>,
    /// For each of the job's parts, the copies in them.
    pub counts: Vec<usize>,
}

impl Locked {
    /// Takes the locked builds out of the layout, and their copies out of the job.
    pub fn take_from(layout: &mut Layout, job: &mut Job) -> Self {
        let places = layout.locked_builds();
        let builds = layout.builds.extract_if(.., |build| build.iter().any(|copy| copy.locked));
        let mut own =
            Layout { builds: builds.collect(), cages: layout.cages.clone(), ..Layout::default() };
        own.tidy(job);
        let mut counts = own.placed(job);
        counts.truncate(job.parts.len());
        job.parts.iter_mut().zip(&counts).for_each(|(part, count)| part.quantity -= count);
        job.max_builds = job.max_builds.map(|most| most.saturating_sub(places.len()));
        layout.tidy(job);
        Self { layout: own, places, counts }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The other builds with these among them, each under its old number if there are enough.
    pub fn put_into(&self, mut others: Layout) -> Layout {
        let first_cage = self.counts.len();
        let mut own = self.layout.clone();
        own.renumber(|part| Some(if part < first_cage { part } else { part + others.cages.len() }));
        others.cages.append(&mut own.cages);
        for (build, &place) in own.builds.into_iter().zip(&self.places) {
            others.builds.insert(place.min(others.builds.len()), build);
        }
        others
    }
}
