//! What a release promises its users. If one of these tests fails, the change is at fault.
//!
//! All that the user docs show keeps working: flags, an order's columns, a job's fields, events,
//! report fields, and the Rust in the crate's example, the docs and `examples/pack_boxes.rs`. Stored
//! jobs, printer profiles and builds open whole, and their fixtures are never edited.
//!
//! Every other Rust item may change. The tests use some of those to look into files, and follow
//! them when they do. What a search finds, the wording of messages and the figures of built-in
//! profiles may change too, so nothing here depends on them.

mod commands;
mod events;
mod library;
mod nest_flags;
mod orders;
mod pack_flags;
mod printers;
mod reports;
mod slicers;
mod stored_builds;
mod stored_jobs;
mod stored_version_2;
mod support;
