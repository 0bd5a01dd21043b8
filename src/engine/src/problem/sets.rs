//! Sets: all their copies go into one build, or none do.

use crate::model::Job;
use std::collections::BTreeMap;

pub(crate) struct Sets {
    /// For each part, the number of its set.
    of_part: Vec<Option<usize>>,
    sets: Vec<Set>,
}

#[derive(Default)]
struct Set {
    /// Copies that are not pinned.
    loose: usize,
    /// The build in which some of it is pinned.
    home: Option<usize>,
}

impl Sets {
    /// `loose` has each part's copies that are not pinned.
    pub fn new(job: &Job, loose: &[usize]) -> Self {
        let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
        let mut sets: Vec<Set> = Vec::new();
        let mut of_part = Vec::new();
        for (part, copies) in job.parts.iter().zip(loose) {
            let number =
                part.set.as_deref().map(|label| *numbers.entry(label).or_insert(sets.len()));
            if let Some(number) = number {
                sets.resize_with(sets.len().max(number + 1), Set::default);
                sets[number].loose += copies;
            }
            of_part.push(number);
        }
        for (build, pins) in job.pinned_builds().enumerate() {
            pins.iter()
                .filter_map(|pin| of_part[pin.part])
                .for_each(|set| sets[set].home = Some(build));
        }
        Self { of_part, sets }
    }

    pub fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    pub fn of(&self, part: usize) -> Option<usize> {
        self.of_part[part]
    }

    /// The only build that the part may go into, because some of its set is pinned there.
    pub fn home_of(&self, part: usize) -> Option<usize> {
        self.sets[self.of(part)?].home
    }

    pub fn allow(&self, part: usize, build: usize) -> bool {
        self.home_of(part).is_none_or(|home| home == build)
    }

    /// Tells of a part whether a build with these loose copies would divide its set.
    pub fn divided_by(
        &self,
        parts: &mut dyn Iterator<Item = usize>,
    ) -> impl Fn(usize) -> bool + use<'_> {
        let mut counts = vec![0; self.sets.len()];
        parts.filter_map(|part| self.of(part)).for_each(|set| counts[set] += 1);
        move |part| self.of(part).is_some_and(|set| counts[set] < self.sets[set].loose)
    }
}
