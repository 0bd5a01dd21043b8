//! The methods of search. A new one needs its own file, and a line in [`all`].

pub(super) mod absorb;
mod anew;
pub(super) mod beam;
pub(super) mod compaction;
pub(super) mod exchange;
pub(super) mod genetic;
pub(super) mod grouping;
pub(super) mod incremental_fill;
pub(super) mod lowering;
pub(super) mod patterns;
pub(super) mod refine;
pub(super) mod rows;
mod ruin_recreate;
pub(super) mod separation;
pub(super) mod trim;

use super::method::Method;
use crate::grid::GridProblem;
use crate::problem::Problem;
use std::cell::OnceCell;

/// Those that the default strategy explores with, in the order of their first slices. Of those
/// that ask for their time in one piece, the later goes first.
/// `finer` will hold a grid that one of them makes.
pub(super) fn all<'a>(
    problem: &Problem,
    finer: &'a OnceCell<GridProblem<'a>>,
    may_pack_anew: bool,
) -> Vec<Box<dyn Method<'a> + 'a>> {
    vec![
        Box::new(beam::Beam::default()),
        Box::new(absorb::Absorb::default()),
        Box::new(lowering::Lowering::default()),
        Box::new(separation::Separation::default()),
        Box::new(refine::Refine { finer: Some(finer) }),
        Box::new(incremental_fill::IncrementalFill::new(may_pack_anew)),
        Box::new(patterns::Patterns::new(problem)),
        Box::new(grouping::Grouping::default()),
        Box::new(exchange::Exchange::default()),
    ]
}
