//! A value that a worker makes again whenever its key changes.

use super::{Notices, Task, Workers};

pub(crate) struct Derived<K, T> {
    value: Option<(K, T)>,
    asked: Option<K>,
    task: Option<Task<(K, T)>>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { value: None, asked: None, task: None }
    }
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> Derived<K, T> {
    /// Starts the `work` on a copy of the `input`, unless the key has been asked for or a worker is
    /// still busy with another. Call it every frame.
    pub fn want<I: Clone + Send + 'static>(
        &mut self,
        key: K,
        workers: &Workers,
        name: &'static str,
        input: &I,
        work: impl FnOnce(&I) -> T + Send + 'static,
    ) {
        if self.task.is_none() && self.asked.as_ref() != Some(&key) {
            let input = input.clone();
            self.asked = Some(key.clone());
            self.task = Some(workers.spawn(name, move || Ok((key, work(&input)))));
        }
    }

    /// Takes in a finished value, and says whether there was one.
    pub fn receive(&mut self, notices: &mut Notices) -> bool {
        Task::take(&mut self.task, notices).map(|value| self.value = Some(value)).is_some()
    }

    pub fn set(&mut self, key: K, value: T) {
        *self = Self { asked: Some(key.clone()), value: Some((key, value)), task: None };
    }

    pub fn get(&self, key: &K) -> Option<&T> {
        self.value.as_ref().filter(|(own, _)| own == key).map(|(_, value)| value)
    }

    /// The last value, which may be out of date.
    pub fn latest(&self) -> Option<&(K, T)> {
        self.value.as_ref()
    }
}
