//! Linear programs with few unknowns and many constraints, by the dual simplex method.

const MOST_PIVOTS: usize = 600;

/// The unknowns, each times its weight, must add up to `least` or more.
pub(super) struct Constraint {
    pub weights: Vec<f64>,
    pub least: f64,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The unknowns within their `ranges` that cost least and meet each constraint to within `precision`.
/// `None` if there are none. Adds to `work`.
pub(super) fn minimise(
    costs: &[f64],
    ranges: &[[f64; 2]],
    mut constraints: Vec<Constraint>,
    precision: f64,
    work: &mut u64,
) -> Option<Vec<f64>> {
    let count = costs.len();
    let unit = |index: usize, sign: f64| -> Vec<f64> {
        (0..count).map(|other| if other == index { sign } else { 0. }).collect()
    };
    // From the cheapest corner of the ranges. Each edge leaves one of the constraints that meet there.
    let mut corner = Vec::new();
    let mut edges = Vec::new();
    for (index, &[low, high]) in ranges.iter().enumerate() {
        let is_low = costs[index] >= 0.;
        corner.push(if is_low { low } else { high });
        edges.push(unit(index, if is_low { 1. } else { -1. }));
        constraints.push(Constraint { weights: unit(index, 1.), least: low });
        constraints.push(Constraint { weights: unit(index, -1.), least: -high });
    }
    for _ in 0..MOST_PIVOTS {
        *work += (constraints.len() * count / 2) as u64;
        let shortfalls = constraints.iter().map(|it| (it.least - dot(&it.weights, &corner), it));
        let (shortfall, worst) = shortfalls.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if shortfall <= precision {
            return Some(corner);
        }
        let rates: Vec<f64> = edges.iter().map(|edge| dot(&worst.weights, edge)).collect();
        // The ratio test: of the edges that reduce the shortfall, take the one that costs least
        // for each unit of it.
        let ratio = |&edge: &usize| dot(costs, &edges[edge]) / rates[edge];
        let eligible = (0..count).filter(|&edge| rates[edge] > 1e-9);
        let chosen = eligible.min_by(|a, b| ratio(a).total_cmp(&ratio(b)))?;
        let step: Vec<f64> = edges[chosen].iter().map(|it| it / rates[chosen]).collect();
        add_times(&mut corner, &step, shortfall);
        edges.iter_mut().zip(rates).for_each(|(edge, rate)| add_times(edge, &step, -rate));
        edges[chosen] = step;
    }
    None
}

fn add_times(sum: &mut [f64], step: &[f64], times: f64) {
    sum.iter_mut().zip(step).for_each(|(sum, step)| *sum += step * times);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_sampled_point_is_cheaper_than_the_solution() {
        let random = &mut fastrand::Rng::with_seed(1);
        let mut point = || -> Vec<f64> { (0..3).map(|_| random.f64() * 2. - 1.).collect() };
        for _ in 0..50 {
            let costs = point();
            let normals: Vec<Vec<f64>> = (0..12).map(|_| point()).collect();
            let holds = |at: &[f64]| normals.iter().all(|normal| dot(normal, at) >= -0.5 - 1e-8);
            let constraints =
                normals.iter().map(|it| Constraint { weights: it.clone(), least: -0.5 });
            let best =
                minimise(&costs, &[[-1., 1.]; 3], constraints.collect(), 1e-9, &mut 0).unwrap();
            assert!(holds(&best));
            for sample in (0..2000).map(|_| point()).filter(|sample| holds(sample)) {
                assert!(dot(&costs, &sample) >= dot(&costs, &best) - 1e-8);
            }
        }
    }
}
