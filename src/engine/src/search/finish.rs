//! Takes an outcome the rest of the way: fillers, an even load, the cages' contents and the check.

use super::outcome::{Outcome, Scored};
use super::spreading::{Envelope, spread};
use super::{first_pass, room};
use crate::grid::GridProblem;
use crate::model::{Build, PackError, Packing, Unplaced, WarningKind, pin_name};
use crate::run::Run;
use crate::verify::Verifier;

pub(super) struct Finisher<'a> {
    grid: &'a GridProblem<'a>,
    run: Run<'a>,
    /// For the job that the search packs, and for the real one.
    stand_in: &'a Verifier,
    real: Verifier,
}

impl<'a> Finisher<'a> {
    pub fn new(grid: &'a GridProblem<'a>, stand_in: &'a Verifier, run: Run<'a>) -> Self {
        let real = run.shared.verifier.for_job(&grid.problem.instance.real);
        Self { grid, run, stand_in, real }
    }

    /// To be shown: without fillers, and unchecked.
    pub fn draft(&self, outcome: &Outcome) -> Packing {
        let problem = self.grid.problem;
        let unplaced = outcome.unplaced(problem, |_| true);
        problem.instance.packing(outcome.builds.clone(), &unplaced, outcome.cell)
    }

    /// The packing has passed its check, unless the run is a trial.
    pub fn finish(&self, outcome: &Outcome) -> Result<Packing, PackError> {
        let draft = self.draft(outcome);
        self.check_pins_are_served(outcome, &draft.unplaced)?;
        if self.run.is_trial {
            return Ok(draft);
        }
        let problem = self.grid.problem;
        let unplaced = outcome.unplaced(problem, first_pass::sets_that_fit_alone(self.grid));
        let mut builds = outcome.builds.clone();
        room::add_fillers(self.grid, self.stand_in, &mut builds).map_err(PackError::Unverified)?;
        let checked = |builds| {
            let packing = problem.instance.packing(builds, &unplaced, outcome.cell);
            self.real.verify(packing).map(|verified| verified.into_packing())
        };
        let mut failure = None;
        for envelope in [Envelope::Columns, Envelope::BoundingBox] {
            match spread(problem, &builds, envelope).map(checked) {
                Some(Ok(spread)) => return Ok(spread),
                Some(Err(faults)) => failure = Some(faults),
                None => break,
            }
        }
        let unspread = checked(builds).map_err(PackError::Unverified)?;
        if let Some(faults) = failure {
            self.run.warn(faults.warning("the parts are not spread over the bed"));
        }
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
        let job = problem.job;
        if let Some(left) = unplaced.iter().find(|it| problem.sets.home_of(it.part).is_some()) {
            let set = &job.parts[left.part].set;
            let cause = match outcome.was_stopped {
                true => "was not placed before the stop",
                false => "finds no room around the pins",
            };
            for (build, pins) in job.pins.iter().enumerate() {
                if let Some(index) = pins.iter().position(|pin| job.parts[pin.part].set == *set) {
                    return Err(PackError::Conflict(format!(
                        "{} holds {} of the set `{}`, and the rest of that set {cause}; \
                         unpin it, or divide the set",
                        pin_name(build, index),
                        job.parts[pins[index].part].name,
                        set.as_deref().unwrap_or_default(),
                    )));
                }
            }
        }
        match outcome.builds.iter().position(|build| !problem.is_loose_enough(&build.placements)) {
            Some(build) if build < self.grid.pinned_builds() => {
                let checked = self.stand_in.check(job, &outcome.builds[build]);
                checked.map(drop).map_err(|faults| {
                    PackError::BadPins(faults.in_build(build, outcome.builds.len()))
                })
            }
            _ => Ok(()),
        }
    }

    /// The first of the `found` that passes its check. One that fails is reported: a fault in a
    /// method must not cost the user the whole run, and must not be hidden either.
    pub fn first_to_pass(&self, found: impl Iterator<Item = Scored>) -> Option<(Packing, Outcome)> {
        let mut failed: Option<Vec<Build>> = None;
        for Scored { outcome, method, .. } in found {
            if failed.as_ref() == Some(&outcome.builds) {
                continue;
            }
            let cause = match self.finish(&outcome) {
                Ok(packing) => return Some((packing, outcome)),
                Err(PackError::Unverified(faults)) => faults.0[0].to_string(),
                Err(other) => other.to_string(),
            };
            let what = format!(
                "a better packing, found by {method}, failed its check, so an earlier one is used: \
                 {cause}"
            );
            self.run
                .warn(WarningKind::FailedCheck.warning(what).with_cure("please report this job"));
            failed = Some(outcome.builds);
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
        let sound = first_pass::first_pass(&grid, &fixture.options, &()).best;
        let mut fused = Scored::new(&problem, sound.outcome.clone(), "beam");
        let copies = &mut fused.outcome.builds[0].placements;
        copies[1].transform = copies[0].transform;
        let (_, outcome) = Finisher::new(&grid, &fixture.shared.verifier, fixture.run())
            .first_to_pass([fused, sound.clone()].into_iter())
            .unwrap();
        assert_eq!(outcome.builds, sound.outcome.builds);
        let warnings = fixture.shared.into_warnings();
        assert!(matches!(&warnings[..], [only] if only.what.contains("found by beam, failed its")));
    }
}
