//! The thread that [catches up](super::catch_up) unasked, for as long as an oracle of a store that defers labels is open.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::catch_up::{POLL, round};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::monitor::{Event, Monitor};
use crate::options::LabelState;
use crate::store::{Connection, Meta};
use crate::system::fork;
use crate::system::parallel::{self, lock};

/// How often it looks for the edits of other processes, and for work that a dead one has left.
const IDLE: Duration = Duration::from_millis(500);

/// The pause after a first failure. It doubles with each further one, up to the longest.
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WorkerOptions {
    /// If so, it works only while a caller waits for labels.
    pub(crate) is_on_demand: bool,
    pub(crate) threads: Option<usize>,
    pub(crate) max_memory: Option<u64>,
}

/// Dropping it stops the thread, and waits for that.
pub(crate) struct Worker(Arc<Shared>);

struct Shared {
    connection: Connection,
    /// Cancels the work. It never calls a listener of the app, which could want to close the store.
    monitor: Monitor,
    /// The latest that the monitor has heard.
    progress: Arc<Mutex<Option<Event>>>,
    state: Mutex<State>,
    woken: Condvar,
}

#[derive(Default)]
struct State {
    options: WorkerOptions,
    /// Once started, it runs until the worker is dropped.
    thread: Option<JoinHandle<()>>,
    is_woken: bool,
    /// The callers that wait for labels. While there are any, it makes no pause.
    waiters: usize,
    /// Why a round has failed since the last of those came.
    failure: Option<Cause>,
}

impl Worker {
    /// It has no thread until it is [woken](Self::wake).
    pub(crate) fn new(connection: Connection, options: WorkerOptions) -> Self {
        let progress = Arc::new(Mutex::default());
        let latest = progress.clone();
        let monitor = Monitor::with_notices(move |event| {
            if matches!(event, Event::Progress { .. }) {
                *lock(&latest) = Some(event);
            }
        });
        let state = State { options, ..State::default() }.into();
        Self(Shared { connection, monitor, progress, state, woken: Condvar::new() }.into())
    }

    /// Tells it of a commit, and of the memory that the update had. If the system refuses a thread, the labels stay
    /// pending until the next call.
    pub(crate) fn wake(&self, max_memory: Option<u64>) {
        let store = self.0.connection.last_seen();
        if store.meta().defers_labels && !store.is_packed() && !fork::is_child() {
            let mut state = lock(&self.0.state);
            state.options.max_memory = max_memory.or(state.options.max_memory);
            let _ = self.start(&mut state);
        }
    }

    /// Tells it that a question has found labels pending. Another process may have begun to defer them.
    pub(crate) fn remind(&self) {
        if fork::is_child() {
            return;
        }
        let mut state = lock(&self.0.state);
        if state.thread.is_none() {
            let _ = self.start(&mut state);
        }
    }

    fn start(&self, state: &mut State) -> Result<()> {
        state.is_woken = true;
        self.0.woken.notify_all();
        if state.thread.is_none() && state.has_work() {
            let (shared, thread) =
                (self.0.clone(), std::thread::Builder::new().name("distoracle-labels".into()));
            state.thread = Some(thread.spawn(move || shared.run()).map_err(parallel::refusal)?);
        }
        Ok(())
    }

    /// Whether the labels got ready before the `deadline`. Labels that have failed are tried again at once.
    pub(crate) fn wait(
        &self,
        connection: &Connection,
        deadline: Option<Instant>,
        monitor: &Monitor,
    ) -> Result<bool> {
        let mut waiter = None;
        while connection.read(monitor, |store| Ok(store.meta().pending.is_some()))? {
            if fork::is_child() {
                return Err(Error::forked());
            }
            waiter.get_or_insert_with(|| Waiter::new(&self.0));
            let (mut state, progress) = (lock(&self.0.state), lock(&self.0.progress).take());
            if let Some(Cause { kind, message }) = state.failure.clone() {
                return Err(Error::refused(kind, message));
            }
            self.start(&mut state)?;
            drop(state);
            progress.into_iter().for_each(|event| monitor.emit(event));
            monitor.check()?;
            let left = deadline.map_or(POLL, |it| it.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                return Ok(false);
            }
            std::thread::sleep(left.min(POLL));
        }
        Ok(true)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // A forked child has no such thread, and its locks may be held for ever.
        if fork::is_child() {
            return;
        }
        self.0.monitor.cancel();
        let thread = lock(&self.0.state).thread.take();
        self.0.woken.notify_all();
        let _ = thread.map(JoinHandle::join);
    }
}

impl State {
    fn has_work(&self) -> bool {
        !self.options.is_on_demand || self.waiters > 0
    }
}

/// Counts a caller among the waiters while it lives.
struct Waiter<'a>(&'a Shared);

impl<'a> Waiter<'a> {
    fn new(shared: &'a Shared) -> Self {
        let mut state = lock(&shared.state);
        (state.waiters, state.failure) = (state.waiters + 1, None);
        Self(shared)
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).waiters -= 1;
    }
}

impl Shared {
    fn run(&self) {
        let mut schedule = Schedule::new();
        loop {
            let seen = self.connection.read(&self.monitor, |it| Ok((*it.meta(), it.label_state())));
            let mut state = lock(&self.state);
            let pause = match seen {
                _ if !state.has_work() => Duration::MAX,
                Ok((meta, LabelState::Pending | LabelState::Failed)) => {
                    let pause = schedule.pause(&meta);
                    if state.waiters > 0 && state.failure.is_none() {
                        Duration::ZERO
                    } else {
                        pause.min(IDLE)
                    }
                }
                Ok((meta, _)) => {
                    schedule.rest(&meta);
                    IDLE
                }
                Err(_) => IDLE,
            };
            if pause.is_zero() {
                let options = state.options;
                drop(state);
                let (start, outcome) = (Instant::now(), self.round(options));
                schedule.note_round(start, outcome.is_ok());
                state = lock(&self.state);
                state.failure = outcome.err().map(|error| error.to_cause());
            } else {
                let sleeps = |state: &mut State| !state.is_woken && !self.monitor.is_cancelled();
                state = self
                    .woken
                    .wait_timeout_while(state, pause, sleeps)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
            }
            state.is_woken = false;
            if self.monitor.is_cancelled() {
                return;
            }
        }
    }

    fn round(&self, WorkerOptions { threads, max_memory, .. }: WorkerOptions) -> Result<()> {
        // One core is left to the app.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.filter(|&it| it > 0).unwrap_or(cores).min(cores - 1).max(1);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            round(&self.connection, Some(threads), max_memory, &self.monitor)
        }));
        *lock(&self.progress) = None;
        match outcome {
            Ok(Err(error)) if error.kind() == ErrorKind::Locked => Ok(()),
            Ok(outcome) => outcome,
            Err(_) => {
                Err(Error::refused(ErrorKind::Io, "the thread that makes labels has panicked"))
            }
        }
    }
}

/// When the next round begins. Labels that edits overtake at once are of no use, so it waits for a lull in them: about
/// a tenth of what a round takes. Should none come, it begins all the same, so that the backlog stays short.
struct Schedule {
    /// The generation that it last saw, and since when.
    generation: Option<u64>,
    edited_at: Option<Instant>,
    /// Since when there has been work to do.
    due_at: Instant,
    last_round: Duration,
    /// The pause after the last round, if that has failed.
    retry: Option<Duration>,
}

impl Schedule {
    fn new() -> Self {
        Self {
            generation: None,
            edited_at: None,
            due_at: Instant::now(),
            last_round: Duration::ZERO,
            retry: None,
        }
    }

    fn pause(&mut self, meta: &Meta) -> Duration {
        const LULL_AN_ELEMENT: Duration = Duration::from_nanos(250);
        const LULLS_AT_MOST: u32 = 50;
        if self
            .generation
            .replace(meta.graph_generation())
            .is_some_and(|it| it != meta.graph_generation())
        {
            self.edited_at = Some(Instant::now());
        }
        if let Some(retry) = self.retry {
            return retry.saturating_sub(self.due_at.elapsed());
        }
        let elements =
            meta.counts.vertices.saturating_add(meta.counts.edges).min(u32::MAX.into()) as u32;
        let lull = (LULL_AN_ELEMENT * elements).max(self.last_round / 10).max(POLL);
        let until_lull =
            self.edited_at.map_or(Duration::ZERO, |it| lull.saturating_sub(it.elapsed()));
        until_lull.min((lull * LULLS_AT_MOST).saturating_sub(self.due_at.elapsed()))
    }

    /// Notes that there is nothing for it to do.
    fn rest(&mut self, meta: &Meta) {
        (self.generation, self.due_at, self.retry) =
            (Some(meta.graph_generation()), Instant::now(), None);
    }

    fn note_round(&mut self, start: Instant, has_succeeded: bool) {
        (self.last_round, self.due_at) = (start.elapsed(), Instant::now());
        self.retry = (!has_succeeded)
            .then(|| self.retry.map_or(FIRST_RETRY, |it| LONGEST_RETRY.min(2 * it)));
    }
}
