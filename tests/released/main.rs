//! What earlier releases promised. These tests and their fixtures are never edited, only added to:
//! if one fails, the change is at fault.
//!
//! A program written against the public items, flags, events or report fields keeps working, and
//! stored jobs, printer profiles and builds open whole. What a search finds, the wording of
//! messages and the figures of built-in profiles may change, so nothing here depends on them.

// An item may be deprecated later, but must still work.
#![allow(deprecated)]
// A signature is pinned by writing it out.
#![allow(clippy::type_complexity)]

#[cfg(feature = "app")]
mod app;
mod commands;
mod events;
mod geometry;
mod jobs;
mod nest_flags;
mod orders;
mod outlines;
mod pack_flags;
mod packing;
mod printers;
mod reading;
mod reports;
mod slicers;
mod stored_builds;
mod stored_jobs;
mod support;
mod traits;
mod verifying;
mod writing;
