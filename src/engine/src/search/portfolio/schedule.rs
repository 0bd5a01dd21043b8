//! Chooses the method with the most gain for its time. One that has rested gets another turn,
//! the sooner the more it has gained before and the nearer it is to the lead.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    /// Packs everything anew.
    Restart,
    /// Refills holes in the last build under a falling ceiling.
    Lower,
    /// Refills holes in an earlier build, to take in parts of the last.
    Absorb,
    Overlap,
}

/// A method whose build is this much higher than the lowest is worth a third.
const LAG: f64 = 0.015;
/// The gain that is hoped for from a method that has stalled.
const HOPE: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
struct Record {
    recent_gain: f64,
    recent_time: f64,
    all_gain: f64,
}

#[derive(Default)]
pub(super) struct Schedule([Record; 4]);

impl Schedule {
    /// Among the `open` methods, each with the height that it would start from.
    pub fn choose(&self, open: &[(Method, f64)]) -> Option<(Method, f64)> {
        let lowest = open.iter().map(|open| open.1).fold(f64::INFINITY, f64::min);
        let all_gain: f64 = self.0.iter().map(|record| record.all_gain).sum();
        let worth = |&(method, height): &(Method, f64)| {
            let record = self.0[method as usize];
            if record.recent_time == 0. {
                return f64::INFINITY;
            }
            let hope = HOPE * (0.1 + record.all_gain / (all_gain + 1e-9));
            (record.recent_gain + hope) / record.recent_time * ((1. - height / lowest) / LAG).exp()
        };
        open.iter().rev().copied().max_by(|a, b| worth(a).total_cmp(&worth(b)))
    }

    pub fn has_tried(&self, open: &[(Method, f64)]) -> bool {
        open.iter().all(|&(method, _)| self.0[method as usize].recent_time > 0.)
    }

    /// `gain` is a share of the height, and `time` a share of the budget.
    pub fn record(&mut self, method: Method, gain: f64, time: f64) {
        self.0.iter_mut().for_each(|record| record.recent_time *= 0.93);
        let record = &mut self.0[method as usize];
        record.recent_gain = record.recent_gain * 0.6 + gain.max(0.);
        record.recent_time += time;
        record.all_gain += gain.max(0.);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_method_that_gains_gets_most_of_the_time_until_it_stalls() {
        let mut schedule = Schedule::default();
        let mut turns = |gaining: Method| {
            let turn = |_: &u32| {
                let (method, _) =
                    schedule.choose(&[(Method::Restart, 1.), (Method::Lower, 1.)]).unwrap();
                schedule.record(method, if method == gaining { 0.005 } else { 0. }, 0.025);
                method == gaining
            };
            (0..20).filter(turn).count()
        };
        assert!(turns(Method::Lower) >= 17);
        assert!(turns(Method::Restart) >= 8);
    }
}
