//! Why a job could not be packed.

use super::Faults;

/// Why a job could not be packed.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum PackError {
    #[error("there is nothing to pack; add a part with a quantity above zero")]
    NoParts,
    #[error("{what} is {value}; it must be {wanted}")]
    BadValue { what: String, value: f64, wanted: String },
    #[error(
        "cells of {cell} mm would need too much memory for these parts and this volume; \
         use larger cells, or let voxnest choose their size"
    )]
    CellTooSmall { cell: f64 },
    #[error("{0}")]
    Conflict(String),
    #[error("the pinned parts break the job's rules; unpin them or relax the rules:\n{0}")]
    BadPins(Faults),
    #[error("the worker threads could not be started ({0}); ask for fewer")]
    Threads(String),
    #[error("the packed build failed its check and was not kept; please report this job:\n{0}")]
    Unverified(Faults),
}

impl PackError {
    pub(crate) fn check(holds: bool, what: &str, value: f64, wanted: &str) -> Result<(), Self> {
        let fault = || Self::BadValue { what: what.into(), value, wanted: wanted.into() };
        if holds { Ok(()) } else { Err(fault()) }
    }

    pub(crate) fn check_positive(what: &str, value: f64) -> Result<(), Self> {
        Self::check(value > 0. && value.is_finite(), what, value, "a number above zero")
    }

    pub(crate) fn check_not_negative(what: &str, value: f64) -> Result<(), Self> {
        Self::check((0. ..=1e9).contains(&value), what, value, "between 0 and 1e9")
    }
}
