//! Runs long calls on another thread, so that the caller's can show progress and notice Ctrl-C.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use distoracle::monitor::{Event, NoticeKind};
use distoracle::{Error, Monitor};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{OrRaise, with_keywords};

/// What long work is given.
pub struct Job {
    pub monitor: Monitor,
    reports: Sender<Report>,
}

enum Report {
    Event(Event),
    Progress { stage: &'static str, fraction: f32 },
    Done,
}

impl Job {
    /// For work that is driven from here, which the library cannot report on or cancel.
    pub fn step(&self, stage: &'static str, done: usize, total: usize) -> distoracle::Result<()> {
        if done * 100 / total > (done - 1) * 100 / total {
            _ = self.reports.send(Report::Progress { stage, fraction: done as f32 / total as f32 });
        }
        self.check()
    }

    pub fn check(&self) -> distoracle::Result<()> {
        if self.monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// Whatever `listener` or a signal handler raises cancels the work, and is raised once it has stopped.
pub fn run<T: Send>(
    listener: &Bound<PyAny>,
    work: impl FnOnce(&Job) -> distoracle::Result<T> + Send,
) -> PyResult<T> {
    let (py, (sender, mut reports)) = (listener.py(), channel());
    let events = sender.clone();
    let monitor = Monitor::with_notices(move |event| _ = events.send(Report::Event(event)));
    let job = Job { monitor, reports: sender };
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, || {
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&job)));
            _ = job.reports.send(Report::Done);
            result
        })?;
        let heard = listen(&mut reports, listener).inspect_err(|_| job.monitor.cancel());
        let result = py.detach(|| worker.join().flatten());
        heard.and(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).or_raise())
    })
}

/// The writes that are under way. It changes only while the GIL is held.
static WRITES: AtomicUsize = AtomicUsize::new(0);

/// Runs work that writes, and tells `listener` if it took effect, whatever is raised afterwards.
pub fn write<T: Send>(
    listener: &Bound<PyAny>,
    work: impl FnOnce(&Job) -> distoracle::Result<T> + Send,
) -> PyResult<T> {
    let is_applied = AtomicBool::new(false);
    WRITES.fetch_add(1, Relaxed);
    let outcome = run(listener, |job| work(job).inspect(|_| is_applied.store(true, Relaxed)));
    WRITES.fetch_sub(1, Relaxed);
    listener.setattr("applied", is_applied.into_inner())?;
    outcome
}

/// Passes on whether a store is shared, or defers its labels. From then on, a write by another process or by a
/// background thread may be under way at any time.
pub fn expecting_writes(is_so: bool) -> bool {
    WRITES.fetch_add(is_so.into(), Relaxed);
    is_so
}

/// Runs a short read. Giving up the GIL would cost more than it does, unless it could have to wait for
/// a commit: sled's holds up reads of every store in the process.
pub fn briefly<T: Send>(py: Python, read: impl FnOnce() -> T + Send) -> T {
    if WRITES.load(Relaxed) == 0 { read() } else { py.detach(read) }
}

fn listen(reports: &mut Receiver<Report>, listener: &Bound<PyAny>) -> PyResult<()> {
    loop {
        let reports = &mut *reports;
        match listener.py().detach(move || reports.recv_timeout(Duration::from_millis(50))) {
            Ok(Report::Event(event)) => pass_on(event, listener)?,
            Ok(Report::Progress { stage, fraction }) => {
                listener.call_method1("progress", (stage, fraction))?;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Ok(Report::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        listener.py().check_signals()?;
    }
}

pub fn pass_on(event: Event, listener: &Bound<PyAny>) -> PyResult<()> {
    match event {
        Event::Progress { stage, fraction, .. } => {
            listener.call_method1("progress", (stage, fraction)).map(drop)
        }
        Event::Notice(notice) => {
            let method = match notice.kind {
                NoticeKind::LongBuild => "forewarn",
                _ if notice.is_warning() => "warn",
                _ => "note",
            };
            listener.call_method1(method, (with_keywords(&notice.message),)).map(drop)
        }
        _ => Ok(()),
    }
}

/// The threads of batches. A forked process has none of its parent's, so it starts its own.
pub fn query_threads() -> PyResult<Arc<ThreadPool>> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let (mut known, process) =
        (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = known.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let pool =
        ThreadPoolBuilder::new().build().map_err(|error| PyOSError::new_err(error.to_string()))?;
    let pool = Arc::new(pool);
    // Dropping the parent's pool would wait for locks that its threads may have held.
    std::mem::forget(known.replace((process, pool.clone())));
    Ok(pool)
}
