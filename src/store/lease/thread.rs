//! The thread that releases a store's files. It runs only while this process has them, so an idle process has none.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use super::{LeaseManager, Released, State};
use crate::store::sled::Signal;
use crate::system::fork;
use crate::system::parallel::lock;

/// How often it looks for a process that waits.
const POLL: Duration = Duration::from_millis(10);

/// A process keeps the files at least this long, or busy processes would do little but open sled.
const SHORTEST: Duration = Duration::from_millis(50);

/// Files that are not used for this long are released unasked.
const IDLE: Duration = Duration::from_secs(2);

impl LeaseManager {
    /// Starts the lease thread if one is needed. Should the system refuse a thread, each lease releases the files as it
    /// ends.
    pub(super) fn start_thread(self: &Arc<Self>, state: &mut State) {
        let is_needed = state.is_shared && state.folder.is_some() && state.lasting == 0;
        if is_needed && !state.has_thread && !state.is_closing {
            let (leases, thread) =
                (self.clone(), std::thread::Builder::new().name("distoracle-keeper".into()));
            // The last one has let go of the lock that this thread holds, and has nothing left to do.
            let _ = state.thread.take().map(|last| last.join());
            state.thread = thread.spawn(move || leases.watch()).ok();
            state.has_thread = state.thread.is_some();
            if !state.has_thread && state.leases == 0 {
                self.release(state);
            }
        }
    }

    fn watch(&self) {
        let (start, mut state) = (Instant::now(), lock(&self.state));
        let mut last_use = start;
        while !state.is_closing && state.lasting == 0 {
            let was_read = state.database.upgrade().is_some_and(|database| database.take_use());
            if self.is_used.swap(false, Relaxed) || was_read || state.leases > 0 {
                last_use = Instant::now();
            }
            let is_wanted =
                || Signal::open(&self.path).is_ok_and(|it| it.is_some_and(|it| it.is_wanted()));
            state.is_wanted = start.elapsed() >= SHORTEST && is_wanted();
            if state.leases == 0 && (state.is_wanted || last_use.elapsed() >= IDLE) {
                self.release(&mut state);
                break;
            }
            state =
                self.closing.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        (state.is_wanted, state.has_thread) = (false, false);
    }

    fn release(&self, state: &mut State) {
        let Some(folder) = state.folder.take() else { return };
        state.database.upgrade().inspect(|database| database.park());
        let released = Released { stamp: folder.stamp(), is_settled: !folder.has_draft() };
        lock(&self.released).get_or_insert(released);
    }

    /// Waits for the lease thread to end, and starts no other.
    pub(in crate::store) fn close(&self) {
        if fork::is_child() {
            return;
        }
        let mut state = lock(&self.state);
        let thread = state.thread.take();
        state.is_closing = true;
        drop(state);
        self.closing.notify_all();
        let _ = thread.map(|thread| thread.join());
    }
}
