//! The methods of search.

pub(super) mod beam;
pub(super) mod genetic;
pub(super) mod ruin_recreate;
