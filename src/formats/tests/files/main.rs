//! The formats, through the crate's public functions and small files made here.

mod archives;
mod damage;
mod export;
mod folders;
mod handoff;
mod job_versions;
mod jobs;
mod meshes;
mod orders;
mod projects;
mod real_files;
mod records;
mod settings;
mod support;
mod threemf;
mod typos;
mod units;
mod workbooks;
