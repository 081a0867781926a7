//! Progress reports and cancellation for long work.

mod event;

use std::cell::RefCell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

pub use event::{Event, Notice, NoticeKind};

use crate::error::{Error, Result};

type Listener = dyn Fn(Event) + Send + Sync;

thread_local! {
    /// The monitors whose listeners this thread is inside. It has no destructor, so that it still works while the
    /// thread ends, as in a C program's `atexit` handlers.
    static LISTENING: ManuallyDrop<RefCell<Vec<Arc<Shared>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// Ends the last entry of [`LISTENING`], even if its listener panics.
struct Listening;

impl Drop for Listening {
    fn drop(&mut self) {
        LISTENING.with(|monitors| {
            let mut monitors = monitors.borrow_mut();
            monitors.pop();
            // Nothing else would free its memory.
            monitors.shrink_to_fit();
        });
    }
}

/// What the clones of a monitor share.
#[derive(Default)]
struct Shared {
    is_cancelled: AtomicBool,
    /// The updates that its listener has begun.
    updates: AtomicU64,
}

/// Receives the [`Event`]s of long work, and can cancel it from any thread.
///
/// Clones share one listener and one cancellation flag. A cancelled monitor stays cancelled.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    wants_notices: bool,
    shared: Arc<Shared>,
}

impl Monitor {
    /// Superseded by [`with_notices`](Self::with_notices). Its listener gets notices as bare text.
    #[doc(hidden)]
    pub fn new(listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// A monitor that passes each event to `listener`, on whichever thread does the work.
    ///
    /// The listener may query the store that is being worked on. A call that would have to wait for
    /// that work, such as an update, fails with [`Reentrant`](crate::ErrorKind::Reentrant).
    ///
    /// ```
    /// # use distoracle::input::Source;
    /// # use distoracle::monitor::{Event, NoticeKind};
    /// # use distoracle::{Monitor, Reader};
    /// let (sender, kinds) = std::sync::mpsc::channel();
    /// let monitor = Monitor::with_notices(move |event| match event {
    ///     Event::Notice(notice) if notice.is_warning() => sender.send(notice.kind).unwrap(),
    ///     _ => {}
    /// });
    /// Reader::new().monitor(monitor).graph(Source::stream("one way", &b"p sp 2 1\na 1 2 5"[..]))?;
    /// assert_eq!(kinds.try_recv(), Ok(NoticeKind::Directed));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn with_notices(listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { wants_notices: true, ..Self::new(listener) }
    }

    /// Makes the work end soon with [`Error::Cancelled`], leaving things as they were before it.
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.shared.is_cancelled.load(Relaxed)
    }

    /// A clone that is cancelled with it, and has no listener.
    pub(crate) fn silent(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn emit(&self, event: Event) {
        if let Some(listener) = &self.listener {
            LISTENING.with(|monitors| monitors.borrow_mut().push(self.shared.clone()));
            let _until_it_returns = Listening;
            listener(event);
        }
    }

    /// A number, never 0, that only its clones share.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.shared).addr()
    }

    /// Whether this thread is inside the listener of the monitor with that identity.
    pub(crate) fn is_calling_listener(identity: usize) -> bool {
        let is_it = |shared: &Arc<Shared>| Arc::as_ptr(shared).addr() == identity;
        LISTENING.with(|monitors| monitors.borrow().iter().any(is_it))
    }

    /// Whether this thread is inside any listener.
    pub(crate) fn is_calling_any_listener() -> bool {
        LISTENING.with(|monitors| !monitors.borrow().is_empty())
    }

    /// Counts an update for each listener that this thread is inside.
    pub(crate) fn note_update() {
        let count = |shared: &Arc<Shared>| _ = shared.updates.fetch_add(1, Relaxed);
        LISTENING.with(|monitors| monitors.borrow().iter().for_each(count));
    }

    pub(crate) fn updates_by_listener(&self) -> u64 {
        self.shared.updates.load(Relaxed)
    }

    pub(crate) fn tell(&self, notice: Notice) {
        self.emit(match notice {
            notice if self.wants_notices => Event::Notice(notice),
            notice if notice.is_warning() => Event::Warning(notice.to_string()),
            notice => Event::Understood(notice.to_string()),
        });
    }

    pub(crate) fn warn(&self, warnings: impl IntoIterator<Item = Notice>) {
        warnings.into_iter().for_each(|warning| self.tell(warning));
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
