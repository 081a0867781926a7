//! This process's hold on a store's folder and database.
//!
//! sled serves one process, so those that share a store take turns. Work that needs the files takes a [`Turn`]. While
//! none is left, a [keeper](keeper) lets go of them as soon as another process asks, or after an idle moment. What is in
//! memory stays there, and answers until the [signal](Signal) tells of a commit. An oracle that does not share simply
//! keeps one turn for as long as it lives.

mod keeper;

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Condvar, Mutex, OnceLock, Weak};
use std::thread::JoinHandle;

use crate::error::{Error, ErrorKind, Result};
use crate::store::access::Wait;
use crate::store::sled::{Claim, Database, Folder, Manifest, Signal};
use crate::system::fork;
use crate::system::parallel::lock;

pub(super) struct Turns {
    path: PathBuf,
    /// From when the store is first opened as shared.
    signal: OnceLock<Signal>,
    /// The signal's count of commits when this process was last known to have the newest generation.
    seen: AtomicU64,
    /// Whether a turn was taken since the keeper last looked.
    is_used: AtomicBool,
    state: Mutex<State>,
    /// Wakes the keeper.
    closing: Condvar,
}

#[derive(Default)]
struct State {
    /// While it is this process's turn.
    folder: Option<Arc<Folder>>,
    database: Weak<Database>,
    /// What the files were when this process left them, until it has caught up with them again.
    left: Option<Left>,
    turns: usize,
    /// Those of them that are [`Need::Life`].
    lasting: usize,
    /// Whether another process waits.
    is_wanted: bool,
    is_closing: bool,
    is_kept: bool,
    keeper: Option<JoinHandle<()>>,
}

struct Left {
    /// `None` if a commit was under way.
    manifest: Option<Manifest>,
    renumberings: u64,
}

/// What a turn is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// It joins a turn that is under way. Reads need one only after a commit or a pause, so they cannot prolong it.
    Read,
    /// It lets a process that waits go first.
    Work,
    /// The life of an oracle that does not share.
    Life,
}

/// While this lives, no other process has the store.
pub(crate) struct Turn {
    turns: Arc<Turns>,
    folder: Arc<Folder>,
    need: Need,
}

/// How the files have changed since this process left them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum News {
    Committed,
    Renumbered,
}

impl Turns {
    pub(super) fn new(folder: Arc<Folder>) -> Arc<Self> {
        let (path, (signal, seen, is_used, closing)) =
            (folder.path().to_owned(), Default::default());
        let state = State { folder: Some(folder), ..State::default() }.into();
        Arc::new(Self { path, signal, seen, is_used, state, closing })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the store is shared, and is still the one at its path.
    pub(super) fn is_shared(&self) -> bool {
        self.signal.get().is_some_and(|signal| signal.is_of(&self.path).unwrap_or(false))
    }

    /// Whether any process may have committed since this one last looked.
    #[inline(always)]
    pub(super) fn may_be_behind(&self) -> bool {
        self.signal
            .get()
            .is_some_and(|signal| signal.words().commits.load(SeqCst) != self.seen.load(SeqCst))
    }

    pub(super) fn take(self: &Arc<Self>, need: Need, wait: Wait) -> Result<Turn> {
        if fork::is_child() {
            return Err(Error::forked());
        }
        let mut claim = Claim::new(&self.path);
        let mut attempt = || {
            let mut state = lock(&self.state);
            if state.folder.is_none()
                && let Some(folder) = claim.try_take()?
            {
                self.come_back(&mut state, folder)?;
            }
            let is_due = need != Need::Work || !state.is_wanted || state.lasting > 0;
            let Some(folder) = state.folder.clone().filter(|_| is_due) else { return Ok(None) };
            state.turns += 1;
            state.lasting += usize::from(need == Need::Life);
            self.is_used.store(true, Relaxed);
            self.keep(&mut state);
            Ok(Some(Turn { turns: self.clone(), folder, need }))
        };
        // Only a wait is cancelled.
        attempt()?.map_or_else(|| wait.repeat(&self.path, attempt), Ok)
    }

    /// Goes on with the same database if nothing has been committed. The manifest also tells of a release that
    /// knows no signal.
    fn come_back(&self, state: &mut State, folder: Folder) -> Result<()> {
        if !self.is_shared() {
            let cause = format!(
                "{} was removed or replaced while it was open; open it again",
                self.path.display()
            );
            return Err(Error::refused(ErrorKind::NotFound, cause));
        }
        let is_as_left = !self.may_be_behind()
            && state
                .left
                .as_ref()
                .is_some_and(|left| left.manifest.is_some() && left.manifest == settled(&folder));
        if is_as_left && state.database.upgrade().map_or(Ok(false), |database| database.resume())? {
            state.left = None;
        }
        state.folder = Some(folder.into());
        Ok(())
    }
}

/// The manifest, unless a commit was cut short.
fn settled(folder: &Folder) -> Option<Manifest> {
    folder.manifest().ok().filter(|_| !folder.has_draft())
}

impl Turn {
    /// Lets other processes have the store from now on, whenever no turn is left.
    pub(super) fn share(&self) -> Result<()> {
        let (turns, mut state) = (&self.turns, lock(&self.turns.state));
        if turns.signal.get().is_none() {
            let signal = Signal::create(&turns.path)?;
            turns.seen.store(signal.words().commits.load(SeqCst), SeqCst);
            turns.signal.get_or_init(|| signal);
        }
        turns.keep(&mut state);
        Ok(())
    }

    /// `None` if this process has the newest generation, which is then noted.
    pub(super) fn news(&self) -> Option<News> {
        let (words, state) = (self.turns.signal.get()?.words(), lock(&self.turns.state));
        let Some(left) = &state.left else {
            self.turns.seen.store(words.commits.load(SeqCst), SeqCst);
            return None;
        };
        // A commit without a signal may have done anything.
        let keeps_ids =
            self.turns.may_be_behind() && words.renumberings.load(SeqCst) == left.renumberings;
        Some(if keeps_ids { News::Committed } else { News::Renumbered })
    }

    /// Declares that this process now reads the newest generation, from `database`.
    pub(super) fn adopt(&self, database: &Arc<Database>) {
        let mut state = lock(&self.turns.state);
        (state.database, state.left) = (Arc::downgrade(database), None);
    }
}

impl Deref for Turn {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if !fork::is_child() {
            let mut state = lock(&self.turns.state);
            state.turns -= 1;
            state.lasting -= usize::from(self.need == Need::Life);
            self.turns.keep(&mut state);
        }
    }
}
