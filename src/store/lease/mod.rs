//! This process's hold on a store's folder and database.
//!
//! sled serves one process at a time, so work that needs the files takes a [`Lease`]. Once no lease is left, a [thread]
//! releases the files as soon as another process asks, or after an idle moment. What is in memory stays there, and
//! answers until the folder's [stamp](Stamp) tells of a commit. An oracle that does not share keeps one lease for as
//! long as it lives.

mod thread;

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Condvar, Mutex, Weak};
use std::thread::JoinHandle;

use super::sled::Claim;
use crate::error::{Error, Result};
use crate::store::access::Wait;
use crate::store::sled::{Change, Database, Folder, Stamp, replaced};
use crate::system::fork;
use crate::system::parallel::lock;
use crate::system::tick::tick;

pub(super) struct LeaseManager {
    path: PathBuf,
    /// The last tick in which this process was seen to have the newest generation.
    checked_at: AtomicU64,
    /// What the files were when this process left them, until it has caught up with them again. It has a lock of its
    /// own, since queries must not wait while sled is opened or closed.
    released: Mutex<Option<Released>>,
    /// Whether a lease was taken since the lease thread last looked.
    is_used: AtomicBool,
    is_abandoned: AtomicBool,
    state: Mutex<State>,
    /// Wakes the lease thread.
    closing: Condvar,
}

#[derive(Default)]
struct State {
    /// Set while this process has the files.
    folder: Option<Arc<Folder>>,
    database: Weak<Database>,
    /// From when the store is first opened as shared.
    is_shared: bool,
    leases: usize,
    /// How many of the leases are for [`Need::Life`].
    lasting: usize,
    /// Whether another process waits.
    is_wanted: bool,
    is_closing: bool,
    has_thread: bool,
    thread: Option<JoinHandle<()>>,
}

#[derive(Clone, Copy)]
struct Released {
    stamp: Stamp,
    /// False if a commit was under way.
    is_settled: bool,
}

/// What a lease is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// A read is served at once if this process has the files. Reads need a lease only after a commit or a pause, so
    /// they cannot keep others out for long.
    Read,
    /// Other work lets a waiting process go first.
    Work,
    /// The life of an oracle that does not share.
    Life,
}

/// While this lives, no other process has the store.
pub(crate) struct Lease {
    leases: Arc<LeaseManager>,
    folder: Arc<Folder>,
    need: Need,
}

impl LeaseManager {
    pub(super) fn new(folder: Arc<Folder>) -> Arc<Self> {
        let (checked_at, released, is_used, is_abandoned, closing) = Default::default();
        let path = folder.path().to_owned();
        let state = State { folder: Some(folder), ..State::default() }.into();
        Arc::new(Self { path, checked_at, released, is_used, is_abandoned, state, closing })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether another process has committed since this one last caught up. It fails if another store has taken the
    /// place of this one. It looks at the disk only once a tick, and writers allow for that.
    #[inline(always)]
    pub(super) fn is_behind(&self) -> Result<bool> {
        if self.is_up_to_date() { Ok(false) } else { self.check(tick()) }
    }

    /// Whether it has seen in this tick that it is not [behind](Self::is_behind).
    #[inline(always)]
    pub(super) fn is_up_to_date(&self) -> bool {
        tick() == self.checked_at.load(Relaxed)
    }

    #[cold]
    fn check(&self, now: u64) -> Result<bool> {
        if fork::is_child() {
            return Ok(false);
        }
        match self.change()? {
            Change::Committed | Change::Renumbered => Ok(true),
            Change::Replaced => Err(replaced(&self.path)),
            // With nothing at its path, what this process has is the newest that there is.
            Change::Nothing | Change::Removed => {
                self.checked_at.store(now, Relaxed);
                Ok(false)
            }
        }
    }

    /// What has become of the store at its path since this process last caught up.
    fn change(&self) -> Result<Change> {
        if self.is_abandoned.load(Relaxed) {
            return Ok(Change::Replaced);
        }
        if let Some(released) = &*lock(&self.released) {
            return released.stamp.change_in(&self.path);
        }
        // This process had the files just now, so nobody else has committed.
        let folder = self.state.try_lock().ok().and_then(|state| state.folder.clone());
        Ok(folder.map_or(Change::Nothing, |folder| folder.change()))
    }

    /// Whether its path no longer leads to its store. In that case it lets go of the files for good, since a backup
    /// that was copied over them has the same locks, and could not be opened.
    pub(super) fn abandon_if_replaced(&self) -> bool {
        if fork::is_child() {
            return false;
        }
        let (state, released) = (lock(&self.state), *lock(&self.released));
        let change = match (released, &state.folder) {
            (Some(released), _) => released.stamp.change_in(&self.path).unwrap_or(Change::Nothing),
            (None, folder) => folder.as_ref().map_or(Change::Nothing, |folder| folder.change()),
        };
        if matches!(change, Change::Removed | Change::Replaced) {
            self.is_abandoned.store(true, Relaxed);
            self.checked_at.store(0, Relaxed);
            state.database.upgrade().inspect(|database| database.park());
            state.folder.as_deref().inspect(|folder| folder.unlock());
        }
        self.is_abandoned.load(Relaxed)
    }

    pub(super) fn is_shared(&self) -> bool {
        !fork::is_child() && lock(&self.state).is_shared
    }

    pub(super) fn take(self: &Arc<Self>, need: Need, wait: Wait) -> Result<Lease> {
        if fork::is_child() {
            return Err(Error::forked());
        }
        let mut claim = Claim::new(&self.path, wait.timeout);
        let mut attempt = || {
            let mut state = lock(&self.state);
            if self.is_abandoned.load(Relaxed) {
                return Err(replaced(&self.path));
            } else if state.folder.is_none() {
                state.folder = self.reacquire(&mut claim, &state.database)?.map(Arc::new);
            }
            let is_due = need != Need::Work || !state.is_wanted || state.lasting > 0;
            let Some(folder) = state.folder.clone().filter(|_| is_due) else { return Ok(None) };
            state.leases += 1;
            state.lasting += usize::from(need == Need::Life);
            self.is_used.store(true, Relaxed);
            self.start_thread(&mut state);
            Ok(Some(Lease { leases: self.clone(), folder, need }))
        };
        // Only a wait is cancelled.
        attempt()?.map_or_else(|| wait.repeat(&self.path, attempt), Ok)
    }

    /// Takes the folder if it is free, and goes on with the same database if nothing has been committed.
    fn reacquire(&self, claim: &mut Claim, database: &Weak<Database>) -> Result<Option<Folder>> {
        let change = || match self.change()? {
            Change::Removed | Change::Replaced => Err(replaced(&self.path)),
            change => Ok(change),
        };
        // Another store must not even be locked.
        change()?;
        let Some(folder) = claim.try_take()? else { return Ok(None) };
        let is_settled =
            lock(&self.released).is_some_and(|released| released.is_settled) && !folder.has_draft();
        if change()? == Change::Nothing
            && is_settled
            && database.upgrade().map_or(Ok(false), |database| database.resume())?
        {
            *lock(&self.released) = None;
        }
        Ok(Some(folder))
    }
}

impl Lease {
    /// Lets other processes have the store from now on, whenever no lease is left.
    pub(super) fn share(&self) -> Result<()> {
        self.folder.share()?;
        let mut state = lock(&self.leases.state);
        state.is_shared = true;
        self.leases.start_thread(&mut state);
        Ok(())
    }

    /// Whether other processes can get the files once the work that is under way lets go of them.
    pub(super) fn is_temporary(&self) -> bool {
        let state = lock(&self.leases.state);
        state.is_shared && state.lasting == 0
    }

    /// How the files have changed since this process left them. `None` once it has caught up.
    pub(super) fn missed_change(&self) -> Option<Change> {
        lock(&self.leases.released).map(|released| released.stamp.change_to(&self.folder.stamp()))
    }

    /// Declares that this process now reads the newest generation, from `database`, and removes what is left over. The
    /// database that it read before goes once no snapshot needs it.
    pub(super) fn adopt(&self, database: &Arc<Database>) {
        let old =
            std::mem::replace(&mut lock(&self.leases.state).database, Arc::downgrade(database));
        old.upgrade()
            .filter(|old| old.folder() != database.folder())
            .inspect(|old| old.set_retired(true));
        *lock(&self.leases.released) = None;
        self.sweep();
    }
}

impl Deref for Lease {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !fork::is_child() {
            let mut state = lock(&self.leases.state);
            state.leases -= 1;
            state.lasting -= usize::from(self.need == Need::Life);
            self.leases.start_thread(&mut state);
        }
    }
}
