//! The binary, run as its users run it.

#[cfg(feature = "app")]
mod app;
mod bad_input;
mod damaged;
mod edits;
mod fill;
mod guide;
mod handoff;
mod kits;
mod leftovers;
mod nest;
mod pack;
mod plates;
mod powder;
mod preform;
mod queries;
mod random;
mod records;
mod reports;
#[cfg(target_os = "linux")]
mod safety;
mod support;
mod top_up;
mod trace;
mod verify;
#[cfg(windows)]
mod windows;
