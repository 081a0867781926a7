//! Labels that lag behind their graph.

use std::time::{Duration, Instant};

use super::Oracle;
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::monitor::Monitor;
use crate::query::Context;
use crate::update;

impl Oracle {
    /// A clone whose updates [defer labels](crate::Builder::defer_labels), or do not. The store remembers the choice with
    /// the next update. One that stops deferring makes the labels that are pending.
    ///
    #[doc = with_town!()]
    /// let report = oracle.with_deferred_labels(true).apply(Changes::new().set("Mill", "Quay", 2.25))?;
    /// assert_eq!(report.update.outcome, Outcome::Deferred);
    /// assert_eq!(oracle.distance("Mill", "Fort")?, Some("3.25".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_deferred_labels(&self, defers: bool) -> Self {
        self.with_options(|options| options.properties.defers_labels = Some(defers))
    }

    /// Waits until the labels are ready, and returns whether they are. The background thread goes on after a timeout.
    /// Its progress goes to the [monitor](Self::with_monitor), and cancelling that ends only the wait.
    ///
    #[doc = with_town!()]
    /// let notes = Builder::new().defer_labels(true).build(&graph, folder.join("notes.store"))?;
    /// assert!(notes.wait_for_labels(None)?);
    /// assert_eq!(notes.info().label_state, LabelState::Ready);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`catch_up`](Self::catch_up).
    pub fn wait_for_labels(&self, timeout: Option<Duration>) -> Result<bool> {
        let Context { connection, worker, monitor, .. } = &self.0;
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Ok(!self.must_wait()? || worker.wait(connection, deadline, monitor)?)
    }

    /// Makes the labels that are pending now, on all threads, and returns once they are ready. If another thread or
    /// process is making them, it waits for that. Edits and questions go on meanwhile.
    ///
    #[doc = with_town!()]
    /// let deferring = Builder::new().defer_labels(true).auto_catch_up(false);
    /// let notes = deferring.build(&graph, folder.join("notes.store"))?;
    /// assert_eq!(notes.info().label_state, LabelState::Pending);
    /// notes.catch_up()?;
    /// assert_eq!(notes.info().label_state, LabelState::Ready);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`DiskTooSmall`](ErrorKind::DiskTooSmall), [`MemoryTooSmall`](ErrorKind::MemoryTooSmall) or
    /// [`OverLimit`](ErrorKind::OverLimit) if the labels do not fit. They stay pending then, and answers stay exact.
    /// Also [`NeedsLabels`](ErrorKind::NeedsLabels) on a snapshot, [`Reentrant`](ErrorKind::Reentrant) in a listener, and
    /// [`Cancelled`](ErrorKind::Cancelled).
    pub fn catch_up(&self) -> Result<()> {
        let Context { connection, update_options, monitor, .. } = &self.0;
        if self.must_wait()? {
            update::catch_up(connection, update_options.max_memory, monitor)
        } else {
            Ok(())
        }
    }

    /// Whether labels are pending. It fails if they are, and could not come while this thread waits.
    fn must_wait(&self) -> Result<bool> {
        let Context { connection, monitor, .. } = &self.0;
        match connection.read(monitor, |store| Ok(store.require_no_pending_labels()))? {
            Ok(()) => Ok(false),
            Err(error) if connection.is_pinned() => Err(error),
            Err(_) if Monitor::is_calling_any_listener() => Err(Error::refused(
                ErrorKind::Reentrant,
                "a listener cannot wait for pending labels; make that call after the work, or from another thread",
            )),
            Err(_) => Ok(true),
        }
    }

    /// Runs `work`, which needs the labels themselves. If it finds them pending, they are made, and it runs again.
    pub(super) fn with_labels<T>(&self, work: impl Fn() -> Result<T>) -> Result<T> {
        let is_pending =
            |error: &Error| error.message().remedies().any(|it| *it == Remedy::CatchUp);
        loop {
            match work() {
                Err(error) if is_pending(&error) => self.catch_up()?,
                outcome => return outcome,
            }
        }
    }
}
