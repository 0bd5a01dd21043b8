//! What the user has yet to be told. Invariant: no notice outlasts what it is about.

use super::wording::for_the_window;
use bevy::prelude::*;
use std::sync::{Arc, Weak};
use voxnest_engine::{Mesh, Part};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Done,
    Warning,
    Error,
}

pub(crate) struct Notice {
    pub tone: Tone,
    pub text: String,
    about: Subject,
}

enum Subject {
    /// The job in this revision; `None` until the work that raised the notice has ended.
    Job(Option<u64>),
    /// The parts with these meshes, while one is in the job and no file that it names is read anew.
    Parts(Vec<Weak<Mesh>>),
}

/// Oldest first.
#[derive(Resource, Default)]
pub(crate) struct Notices(pub Vec<Notice>);

impl Notices {
    /// It goes with the next change to the job.
    pub fn add(&mut self, tone: Tone, text: impl AsRef<str>) {
        self.push(tone, text.as_ref(), Subject::Job(None));
    }

    /// What the reader said as these parts came. If it names some of their files, it is about those.
    fn add_of_reading(&mut self, tone: Tone, text: &str, parts: &[Part]) {
        let names_some = parts.iter().any(|part| is_named(part, text));
        let about = parts.iter().filter(|part| !names_some || is_named(part, text));
        let meshes: Vec<_> = about.map(|part| Arc::downgrade(&part.mesh)).collect();
        let about = if meshes.is_empty() { Subject::Job(None) } else { Subject::Parts(meshes) };
        self.push(tone, text, about);
    }

    fn push(&mut self, tone: Tone, text: &str, about: Subject) {
        let text = for_the_window(text);
        info!("{text}");
        self.0.retain(|old| old.text != text && old.tone != Tone::Done);
        self.0.push(Notice { tone, text, about });
    }

    /// The value, or a notice of why there is none.
    pub fn unless_failed<T>(&mut self, result: Result<T, String>) -> Option<T> {
        result.map_err(|error| self.add(Tone::Error, error)).ok()
    }

    pub fn errors(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|it| it.tone == Tone::Error).map(|it| it.text.as_str())
    }

    /// For a new try at something, after which the outcome of the last one is stale.
    pub(super) fn forget_outcomes(&mut self) {
        self.0.retain(|notice| !matches!(notice.about, Subject::Job(Some(_))));
    }

    /// Drops those that are not about the job as it now stands.
    pub(super) fn follow(&mut self, revision: u64, parts: &[Part]) {
        self.0.retain_mut(|notice| match &mut notice.about {
            Subject::Job(own) => *own.get_or_insert(revision) == revision,
            Subject::Parts(meshes) => {
                let is_own =
                    |part: &Part| meshes.iter().any(|it| it.as_ptr() == Arc::as_ptr(&part.mesh));
                let is_read_anew = |part: &Part| !is_own(part) && is_named(part, &notice.text);
                parts.iter().any(is_own) && !parts.iter().any(is_read_anew)
            }
        });
    }
}

fn is_named(part: &Part, text: &str) -> bool {
    !part.source.is_empty() && text.contains(&part.source)
}

/// What adding files has to say.
#[derive(Clone, Default)]
pub(super) struct Remarks {
    /// Warnings that hold while the files' parts are in the job.
    pub of_files: Vec<String>,
    /// Warnings that hold until the job changes.
    pub of_job: Vec<String>,
    /// Why files are left out.
    pub unread: Vec<String>,
}

impl Remarks {
    /// `parts` are those that came.
    pub fn tell(&self, notices: &mut Notices, parts: &[Part]) {
        self.of_job.iter().for_each(|text| notices.add(Tone::Warning, text));
        self.of_files.iter().for_each(|text| notices.add_of_reading(Tone::Warning, text, parts));
        for cause in &self.unread {
            notices.add_of_reading(Tone::Error, &format!("Left out: {cause}"), parts);
        }
    }
}
