use std::sync::{Mutex, PoisonError};

/// Costly tools that threads take in turn. Which one does a task must not change its result.
/// Each is kept with the thread that used it last, whose cache may still hold it.
pub(crate) struct Pool<T>(Mutex<Vec<(Option<usize>, T)>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn with<R>(&self, make: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let thread = rayon::current_thread_index();
        let spare = {
            let mut idle = idle();
            let own = idle.iter().position(|(last, _)| *last == thread);
            own.or(idle.len().checked_sub(1)).map(|index| idle.swap_remove(index).1)
        };
        let mut tool = spare.unwrap_or_else(make);
        let result = task(&mut tool);
        idle().push((thread, tool));
        result
    }
}
