//! Takes an outcome the rest of the way: fillers, the cages' contents and the check.

use crate::grid::GridProblem;
use crate::problem::cages::Cages;
use crate::problem::{Build, PackError, Packing, Unplaced, pin_name};
use crate::search::{self, Envelope, Outcome, Scored};
use crate::verify::{Verified, Verifier};

pub(super) struct Finisher<'a> {
    grid: &'a GridProblem<'a>,
    cages: &'a Cages,
    /// For the job that the search packs, and for that with the real cages.
    outer: &'a Verifier,
    whole: Verifier,
}

impl<'a> Finisher<'a> {
    pub fn new(grid: &'a GridProblem<'a>, cages: &'a Cages, outer: &'a Verifier) -> Self {
        Self { grid, cages, outer, whole: outer.for_job(&cages.whole) }
    }

    /// To be shown: without fillers, and unchecked.
    pub fn draft(&self, outcome: &Outcome) -> Packing {
        self.packing(
            outcome.builds.clone(),
            outcome.unplaced(self.grid.problem, |_| true),
            outcome.cell,
        )
    }

    fn packing(&self, mut builds: Vec<Build>, unplaced: Vec<Unplaced>, cell: f64) -> Packing {
        builds.iter_mut().for_each(|build| self.cages.unfold(build));
        Packing {
            job: self.cages.whole.clone(),
            builds,
            unplaced: self.cages.with_contents(unplaced),
            cell: Some(cell),
        }
    }

    pub fn finish(&self, outcome: &Outcome) -> Result<Verified, PackError> {
        let unplaced =
            outcome.unplaced(self.grid.problem, |part| search::set_fits_alone(self.grid, part));
        self.check_pins_are_served(outcome, &unplaced)?;
        let mut builds = outcome.builds.clone();
        search::add_fillers(self.grid, self.outer, &mut builds).map_err(PackError::Unverified)?;
        let verified =
            |builds| self.whole.verify(self.packing(builds, unplaced.clone(), outcome.cell));
        let mut failure = None;
        for envelope in [Envelope::Columns, Envelope::BoundingBox] {
            match search::spread(self.grid.problem, &builds, envelope).map(verified) {
                Some(Ok(spread)) => return Ok(spread),
                Some(Err(faults)) => failure = Some(faults),
                None => break,
            }
        }
        let mut unspread = verified(builds).map_err(PackError::Unverified)?;
        unspread.warnings.extend(failure.map(|faults| {
            format!(
                "the parts are not spread over the bed, since that failed its check: {}",
                faults.0[0]
            )
        }));
        Ok(unspread)
    }

    /// Pins can ask for what no packing gives: the rest of their set, or a copy high enough to make
    /// up for their density.
    fn check_pins_are_served(
        &self,
        outcome: &Outcome,
        unplaced: &[Unplaced],
    ) -> Result<(), PackError> {
        let problem = self.grid.problem;
        let job = &self.cages.whole;
        let unplaced = self.cages.with_contents(unplaced.to_vec());
        for (build, pins) in job.pins_by_build().enumerate() {
            for (index, pin) in pins.iter().enumerate() {
                let part = &job.parts[pin.part];
                let Some(set) = &part.set else { continue };
                if unplaced.iter().any(|left| job.parts[left.part].set == part.set) {
                    let cause = if outcome.was_stopped {
                        "was not placed before the stop"
                    } else {
                        "finds no room around the pins"
                    };
                    return Err(PackError::Conflict(format!(
                        "{} holds {} of the set `{set}`, and the rest of that set {cause}; unpin it, or divide the set",
                        pin_name(build, index),
                        part.name
                    )));
                }
            }
        }
        match outcome.builds.iter().position(|build| !problem.is_loose_enough(&build.placements)) {
            Some(build) if build < self.grid.pinned_builds() => {
                let checked = self.outer.check(problem.job, &outcome.builds[build]);
                checked.map(drop).map_err(|faults| {
                    PackError::BadPins(faults.in_build(build, outcome.builds.len()))
                })
            }
            _ => Ok(()),
        }
    }

    /// A fault in a search must not cost a user the other builds, and must not be hidden either.
    pub fn first_to_pass(
        &self,
        found: impl Iterator<Item = Scored>,
        warnings: &mut Vec<String>,
    ) -> Option<(Verified, Outcome)> {
        let mut failed: Option<Vec<Build>> = None;
        for Scored { outcome, method, .. } in found {
            if failed.as_ref() == Some(&outcome.builds) {
                continue;
            }
            match self.finish(&outcome) {
                Ok(verified) => return Some((verified, outcome)),
                Err(error) => {
                    let cause = match &error {
                        PackError::Unverified(faults) => faults.0[0].to_string(),
                        other => other.to_string(),
                    };
                    warnings.push(format!(
                        "a better packing, found by {method}, failed its check, so an earlier one \
                         is used; please report this job: {cause}"
                    ));
                    failed = Some(outcome.builds);
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Fixture, crooked};

    #[test]
    fn a_searched_build_that_fails_its_check_is_reported_and_passed_over() {
        let fixture = Fixture::new(&crooked());
        let problem = fixture.problem();
        let grid = Fixture::grid(&problem, 1.);
        let sound = search::first_pass(&grid, &fixture.options, &()).best;
        let mut fused = search::Scored::new(&problem, sound.outcome.clone(), "beam");
        let copies = &mut fused.outcome.builds[0].placements;
        copies[1].transform = copies[0].transform;
        let mut warnings = Vec::new();
        let (_, outcome) = Finisher::new(&grid, &fixture.cages, &fixture.verifier)
            .first_to_pass([fused, sound.clone()].into_iter(), &mut warnings)
            .unwrap();
        assert_eq!(outcome.builds, sound.outcome.builds);
        assert!(
            matches!(&warnings[..], [only] if only.contains("found by beam, failed its check"))
        );
    }
}
