//! The stores that this process has, so that it never waits for itself.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use crate::error::Error;
use crate::system::parallel::lock;

/// Values by the path of their store, for as long as they live.
pub(super) struct Registry<T>(Mutex<Vec<(PathBuf, Weak<T>)>>);

impl<T> Registry<T> {
    pub(super) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub(super) fn add(&self, path: &Path, value: &Arc<T>) {
        let mut all = lock(&self.0);
        all.retain(|(other, value)| other != path && value.strong_count() > 0);
        all.push((path.to_owned(), Arc::downgrade(value)));
    }

    pub(super) fn remove(&self, path: &Path) {
        lock(&self.0).retain(|(other, _)| other != path);
    }

    pub(super) fn find(&self, path: &Path) -> Option<Arc<T>> {
        lock(&self.0).iter().find(|(other, _)| other == path)?.1.upgrade()
    }

    /// Fails if this process has the store at `path`.
    pub(super) fn require_none(&self, path: &Path) -> Result<(), Error> {
        self.find(path)
            .map_or(Ok(()), |_| Err(Error::Locked { path: path.to_owned(), by_this_process: true }))
    }
}
