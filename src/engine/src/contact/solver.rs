//! Moves many bodies at once, as little as their contacts allow.
//!
//! It finds the moves nearest to the wanted ones that keep every link, by raising or lowering
//! one link's force at a time (projected Gauss-Seidel).

use crate::geometry::Vec3;

/// Overshooting each correction spreads forces along a chain of bodies sooner.
const OVERSHOOT: f64 = 1.4;

/// Body `b` must move at least `need` further along `normal` than body `a`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub a: u32,
    pub b: u32,
    pub normal: Vec3,
    pub need: f64,
    /// The last solution's, from which the next starts.
    pub force: f64,
}

impl Link {
    pub fn new(a: usize, b: usize, normal: Vec3, need: f64) -> Self {
        Self { a: a as u32, b: b as u32, normal, need, force: 0. }
    }

    /// By how much the moves fall short.
    pub fn shortfall(&self, moves: &[Vec3]) -> f64 {
        self.need - self.normal.dot(moves[self.b as usize] - moves[self.a as usize])
    }
}

/// The least and the greatest move of a body.
pub(super) type Leeway = [Vec3; 2];

/// Where the links' forces would take each body from its `wanted` move, if it had all the leeway.
pub(super) fn pulls(wanted: &[Vec3], links: &[Link]) -> Vec<Vec3> {
    let mut pulls = wanted.to_vec();
    for link in links {
        pulls[link.a as usize] -= link.normal * link.force;
        pulls[link.b as usize] += link.normal * link.force;
    }
    pulls
}

/// Stops after `sweeps`, or when no link changes by more than `precision`. Adds to `work`.
pub(super) fn solve(
    wanted: &[Vec3],
    leeway: &[Leeway],
    links: &mut [Link],
    sweeps: usize,
    precision: f64,
    work: &mut u64,
) -> Vec<Vec3> {
    let confine = |pull: Vec3, body: usize| pull.max(leeway[body][0]).min(leeway[body][1]);
    let mut pulls = pulls(wanted, links);
    let mut moves: Vec<Vec3> = (0..pulls.len()).map(|body| confine(pulls[body], body)).collect();
    for _ in 0..sweeps {
        let mut is_settled = true;
        for link in links.iter_mut() {
            let shortfall = link.shortfall(&moves);
            if shortfall <= 0. && link.force == 0. {
                continue;
            }
            let change = (shortfall * (OVERSHOOT / 2.)).max(-link.force);
            link.force += change;
            is_settled &= change.abs() <= precision;
            for (body, change) in [(link.a as usize, -change), (link.b as usize, change)] {
                pulls[body] += link.normal * change;
                moves[body] = confine(pulls[body], body);
            }
        }
        *work += 7 * links.len() as u64;
        if is_settled {
            break;
        }
    }
    moves
}
