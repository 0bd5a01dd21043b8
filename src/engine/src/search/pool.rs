//! A pool of values that are costly to make, such as layouts. A thread borrows one for each task.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A task's result must not depend on which value it gets.
pub(super) struct Pool<T>(Mutex<Vec<Idle<T>>>);

/// A value is kept with the thread that used it last, whose cache may still hold it.
type Idle<T> = (Option<usize>, T);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn with<R>(&self, make: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let thread = rayon::current_thread_index();
        let mut value = self.take(thread).unwrap_or_else(make);
        let result = task(&mut value);
        self.idle().push((thread, value));
        result
    }

    fn take(&self, thread: Option<usize>) -> Option<T> {
        let mut idle = self.idle();
        let own = idle.iter().position(|(last_user, _)| *last_user == thread);
        own.or(idle.len().checked_sub(1)).map(|index| idle.swap_remove(index).1)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Idle<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
