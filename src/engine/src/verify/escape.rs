//! Looks for a way out with turns: a flood fill over one part's positions, in exact steps.

use super::body::Body;
use crate::geometry::{Bounds, Side, Vec3};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// Sweeps of one body against another that a build may take in all.
pub(super) const SWEEPS: usize = 1_500_000;
/// Positions in one flood fill.
const POSITIONS: usize = 6_000;
/// Steps across the group, from coarse to fine.
const FINENESS: [f64; 3] = [12., 40., 160.];

pub(super) enum Escape {
    /// This member gets clear.
    Free(usize),
    /// At this step, every position that any member can reach was tried.
    Held {
        step: f64,
    },
    Unknown,
}

/// `members` are rigid groups of bodies, and no straight pull frees any of them.
pub(super) fn search(members: &[Vec<Body>], tolerance: f64, sweeps: &mut usize) -> Escape {
    let around = |bodies: &mut dyn Iterator<Item = &Body>| {
        Bounds::around(bodies.flat_map(|body| [body.bounds.min, body.bounds.max])).extent()
    };
    let width = around(&mut members.iter().flatten()).max_element();
    let mut smallest_first: Vec<usize> = (0..members.len()).collect();
    smallest_first.sort_by_key(|&member| around(&mut members[member].iter()).length().to_bits());
    // Of two, either one moving is the same motion.
    smallest_first.truncate(if members.len() == 2 { 1 } else { usize::MAX });
    let mut outcome = Escape::Unknown;
    for step in FINENESS.map(|steps| width / steps) {
        let mut all_held = true;
        for &member in &smallest_first {
            let others = members.iter().enumerate().filter(|(other, _)| *other != member);
            let fixed: Vec<Body> = others.flat_map(|(_, bodies)| bodies.iter().copied()).collect();
            match flood(&members[member], &fixed, step, tolerance, sweeps) {
                Some(true) => return Escape::Free(member),
                Some(false) => {}
                None => all_held = false,
            }
        }
        if all_held {
            outcome = Escape::Held { step };
        }
    }
    outcome
}

/// Whether `moving` reaches a position from which a straight pull frees it; `None` past a limit.
fn flood(
    moving: &[Body],
    fixed: &[Body],
    step: f64,
    tolerance: f64,
    sweeps: &mut usize,
) -> Option<bool> {
    let mut seen = FxHashSet::from_iter([[0_i32; 3]]);
    let mut queue = VecDeque::from([[0_i32; 3]]);
    while let Some(at) = queue.pop_front() {
        *sweeps = sweeps.checked_sub(12 * moving.len() * fixed.len())?;
        let offset = Vec3::from(at.map(f64::from)) * step;
        let is_clear = |side: Side, length: f64| {
            let mut moved = moving.iter().map(|body| body.moved(offset));
            !moved.any(|body| fixed.iter().any(|other| body.hits(other, side, length, tolerance)))
        };
        for side in Side::ALL {
            let mut next = at;
            next[side.axis()] += if side.is_positive() { 1 } else { -1 };
            if is_clear(side, f64::INFINITY) {
                return Some(true);
            }
            if !seen.contains(&next) && is_clear(side, step) {
                seen.insert(next);
                queue.push_back(next);
            }
        }
        if seen.len() > POSITIONS {
            return None;
        }
    }
    Some(false)
}
