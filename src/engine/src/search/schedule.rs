//! Chooses the method with the most gain for its time. One that has rested gets another slice,
//! the sooner the more it has gained before and the nearer it is to the lead.

use crate::tuning::PortfolioTuning;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub method: usize,
    /// Of what it would start from.
    pub reach: f64,
}

#[derive(Clone, Copy, Default)]
struct Record {
    recent_gain: f64,
    recent_time: f64,
    all_gain: f64,
}

pub(super) struct Schedule<'a> {
    records: Vec<Record>,
    tuning: &'a PortfolioTuning,
}

impl<'a> Schedule<'a> {
    pub fn new(methods: usize, tuning: &'a PortfolioTuning) -> Self {
        Self { records: vec![Record::default(); methods], tuning }
    }

    /// The first of those that promise most.
    pub fn choose(&self, candidates: &[Candidate]) -> Option<Candidate> {
        let lowest = candidates.iter().map(|it| it.reach).fold(f64::INFINITY, f64::min);
        candidates
            .iter()
            .rev()
            .copied()
            .max_by(|a, b| self.promise(a, lowest).total_cmp(&self.promise(b, lowest)))
    }

    fn promise(&self, candidate: &Candidate, lowest: f64) -> f64 {
        let record = self.records[candidate.method];
        if record.recent_time == 0. {
            return f64::INFINITY;
        }
        let all_gain: f64 = self.records.iter().map(|record| record.all_gain).sum();
        let hope = self.tuning.hope * (0.1 + record.all_gain / (all_gain + 1e-9));
        let lag = candidate.reach / lowest - 1.;
        (record.recent_gain + hope) / record.recent_time * (-lag / self.tuning.lag).exp()
    }

    pub fn has_tried(&self, candidates: &[Candidate]) -> bool {
        candidates.iter().all(|it| self.records[it.method].recent_time > 0.)
    }

    /// `gain` is a share of the reach, and `time` a share of the budget.
    pub fn record(&mut self, method: usize, gain: f64, time: f64) {
        self.records.iter_mut().for_each(|record| record.recent_time *= self.tuning.time_memory);
        let record = &mut self.records[method];
        record.recent_gain = record.recent_gain * self.tuning.gain_memory + gain.max(0.);
        // A method that ends at once must not look cheap enough to take every slice.
        record.recent_time += time.max(self.tuning.slice / 4.);
        record.all_gain += gain.max(0.);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_method_that_gains_gets_most_of_the_time_until_it_stalls() {
        let tuning = PortfolioTuning::default();
        let mut schedule = Schedule::new(2, &tuning);
        let both = [0, 1].map(|method| Candidate { method, reach: 1. });
        let mut slices = |gaining: usize| {
            let slice = |_: &u32| {
                let method = schedule.choose(&both).unwrap().method;
                schedule.record(method, if method == gaining { 0.005 } else { 0. }, 0.025);
                method == gaining
            };
            (0..20).filter(slice).count()
        };
        assert!(slices(1) >= 17);
        assert!(slices(0) >= 8);
    }
}
