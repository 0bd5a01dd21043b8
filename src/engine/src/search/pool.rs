//! Costly tools that threads take in turn.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Which tool does a task must not change its result.
pub(super) struct Pool<T>(Mutex<Vec<Idle<T>>>);

/// A tool is kept with the thread that used it last, whose cache may still hold it.
struct Idle<T> {
    thread: Option<usize>,
    tool: T,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn with<R>(&self, make: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let thread = rayon::current_thread_index();
        let mut tool = self.take(thread).unwrap_or_else(make);
        let result = task(&mut tool);
        self.idle().push(Idle { thread, tool });
        result
    }

    fn take(&self, thread: Option<usize>) -> Option<T> {
        let mut idle = self.idle();
        let own = idle.iter().position(|it| it.thread == thread);
        own.or(idle.len().checked_sub(1)).map(|index| idle.swap_remove(index).tool)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Idle<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
