//! Slow work on its own thread, looked in on once a frame.

use super::Notices;
use bevy::prelude::*;
use std::{
    any::Any,
    io,
    sync::Arc,
    thread::{self, JoinHandle},
};

/// Starts tasks, and knows whether any result is still to be taken.
#[derive(Resource, Default)]
pub(crate) struct Workers(Arc<()>);

impl Workers {
    /// `name` begins the message if the work panics.
    pub fn spawn<T: Send + 'static>(
        &self,
        name: &'static str,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) -> Task<T> {
        // As much stack as the command line has on its main thread.
        let thread = thread::Builder::new().name(name.into()).stack_size(8 << 20).spawn(work);
        Task { name, thread, _token: self.0.clone() }
    }

    pub fn are_busy(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

pub(crate) struct Task<T> {
    name: &'static str,
    thread: io::Result<JoinHandle<Result<T, String>>>,
    _token: Arc<()>,
}

impl<T> Task<T> {
    pub fn wait(self) {
        _ = self.thread.map(JoinHandle::join);
    }

    /// As [`Self::finish`], but a failure becomes a notice.
    pub fn take(slot: &mut Option<Self>, notices: &mut Notices) -> Option<T> {
        notices.unless_failed(Self::finish(slot)?)
    }

    /// Empties the slot and gives the result, if the work has ended in any way.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T, String>> {
        let Self { name, thread, .. } =
            slot.take_if(|task| task.thread.as_ref().map_or(true, JoinHandle::is_finished))?;
        Some(match thread.map(JoinHandle::join) {
            Ok(Ok(result)) => result,
            Ok(Err(panic)) => Err(format!(
                "{name} failed through a bug in voxnest: {}. Your work is kept; please report it.",
                panic_text(&*panic)
            )),
            Err(error) => Err(format!("{name} could not start: {error}. Close other programs.")),
        })
    }
}

pub(crate) fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given")
}

#[test]
fn a_panic_becomes_a_message() {
    let workers = Workers::default();
    let mut slot = Some(workers.spawn::<()>("Packing", || panic!("out of {}", "cheese")));
    assert!(workers.are_busy());
    let message = std::iter::repeat_with(|| Task::finish(&mut slot)).flatten().next().unwrap();
    assert!(
        message.unwrap_err().starts_with("Packing failed through a bug in voxnest: out of cheese")
    );
    assert!(!workers.are_busy());
}
