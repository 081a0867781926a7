//! Progress reports and cancellation for long work.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::error::{Error, Result};

/// Something that long work has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A stage has begun or advanced.
    #[non_exhaustive]
    Progress {
        /// What is being done, in words for a person, such as "writing labels".
        stage: &'static str,
        /// The share of this stage that is done, from 0 to 1.
        fraction: f32,
    },
    /// A reader says in one line what it took its input for: format, columns and counts.
    Understood(String),
    /// A build has settled on its plan, and has written nothing yet.
    #[non_exhaustive]
    Predicted {
        /// The k it will use.
        k: u32,
        /// The expected number of entries in all labels.
        label_entries: u64,
        /// The expected size of the store on disk.
        bytes: u64,
    },
    /// Another process has the store, and we are waiting for it.
    Waiting,
    /// The work goes on, but a person should know this.
    Warning(String),
}

type Listener = dyn Fn(Event) + Send + Sync;

/// Receives the [`Event`]s of long work, and can cancel it from any thread.
///
/// Clones share one listener and one cancellation flag. A cancelled monitor stays cancelled.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
}

impl Monitor {
    /// A monitor that passes each event to `listener`, on whichever thread does the work.
    pub fn new(listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), cancelled: Arc::default() }
    }

    /// Makes the work end soon with [`Error::Cancelled`], leaving things as they were before it.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn emit(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }

    pub(crate) fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        warnings.into_iter().for_each(|warning| self.emit(Event::Warning(warning)));
    }

    /// Begins a stage whose steps are not counted.
    pub(crate) fn announce(&self, stage: &'static str) {
        self.emit(Event::Progress { stage, fraction: 0.0 });
    }

    /// Begins a stage of `total` steps.
    pub(crate) fn stage(&self, name: &'static str, total: usize) -> Stage<'_> {
        self.announce(name);
        Stage { monitor: self, name, total: total.max(1) as u64, done: AtomicU64::new(0) }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// Counts the steps of one stage, from any thread.
pub(crate) struct Stage<'a> {
    monitor: &'a Monitor,
    name: &'static str,
    total: u64,
    done: AtomicU64,
}

impl Stage<'_> {
    /// Reports at most once a percent; fails once the work is cancelled.
    pub(crate) fn advance(&self, steps: usize) -> Result<()> {
        let before = self.done.fetch_add(steps as u64, Relaxed);
        let percent = |done: u64| (done * 100 / self.total).min(100);
        let now = percent(before + steps as u64);
        if now > percent(before) {
            self.monitor.emit(Event::Progress { stage: self.name, fraction: now as f32 / 100.0 });
        }
        self.monitor.check()
    }
}
