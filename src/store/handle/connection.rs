//! One caller's way to an open store. All reads go through it.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_utils::sync::ShardedLockReadGuard;

use super::Handle;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::store::access::Wait;
use crate::store::pack::{PackFile, Packer};
use crate::store::read::Store;
use crate::store::sled::is_parked;
use crate::store::turns::{Need, Turn};
use crate::system::parallel;

#[derive(Clone)]
pub(crate) struct Connection {
    pub(in crate::store) handle: Arc<Handle>,
    /// How long a call waits for another process.
    pub(crate) timeout: Duration,
    /// Keeps other processes out, unless the store was opened as shared.
    _turn: Option<Arc<Turn>>,
}

impl Connection {
    pub(super) fn new(handle: Arc<Handle>, timeout: Duration, turn: Option<Turn>) -> Self {
        Self { handle, timeout, _turn: turn.map(Arc::new) }
    }

    pub(in crate::store) fn wait<'a>(&self, monitor: &'a Monitor) -> Wait<'a> {
        Wait { timeout: self.timeout, monitor }
    }

    fn turn(&self, need: Need, monitor: &Monitor) -> Result<Option<Turn>> {
        self.handle.turn(need, self.wait(monitor))
    }

    /// Runs short work on the newest generation that any process has committed. If the work needs a record from disk
    /// between this process's turns, it runs again during one.
    #[inline(always)]
    pub(crate) fn ask<T>(
        &self,
        monitor: &Monitor,
        mut work: impl FnMut(&Store) -> Result<T>,
    ) -> Result<T> {
        let (mut needs_turn, mut turn) = (self.handle.may_be_behind(), None);
        loop {
            if needs_turn {
                turn = self.turn(Need::Read, monitor)?;
            }
            match work(&self.handle.read()) {
                Err(error) if turn.is_none() && is_parked(&error) => needs_turn = true,
                outcome => return outcome,
            }
        }
    }

    /// Like [`ask`](Self::ask), for work that reports to its monitor and so must run once.
    pub(crate) fn ask_once<T>(
        &self,
        monitor: &Monitor,
        work: impl FnOnce(&Store) -> Result<T>,
    ) -> Result<T> {
        let _turn = self.turn(Need::Read, monitor)?;
        work(&self.handle.read())
    }

    /// The newest generation for a call that cannot fail. If its turn does not come, the last that was seen.
    pub(crate) fn latest(&self, monitor: &Monitor) -> ShardedLockReadGuard<'_, Store> {
        let _ = self.ask(monitor, |_| Ok(()));
        self.read()
    }

    pub(crate) fn read(&self) -> ShardedLockReadGuard<'_, Store> {
        self.handle.read()
    }

    /// Runs long reading work while no update can start, in this process or another.
    pub(crate) fn undisturbed<T>(
        &self,
        monitor: &Monitor,
        work: impl FnOnce(&Store) -> Result<T>,
    ) -> Result<T> {
        let _no_writer = self.handle.writer.take(monitor)?;
        let _turn = self.turn(Need::Work, monitor)?;
        work(&self.read())
    }

    /// Runs work that takes the read lock a little at a time, so that it holds up neither updates
    /// nor queries. If an update came between, it runs again, and the next one waits to take effect.
    pub(crate) fn consistently<T: Send>(
        &self,
        monitor: &Monitor,
        mut work: impl FnMut() -> Result<T> + Send,
    ) -> Result<T> {
        let switches = || self.handle.switches.load(std::sync::atomic::Ordering::SeqCst);
        self.ask(monitor, |_| Ok(()))?;
        let (before, outcome) = (switches(), work());
        if switches() == before {
            return outcome;
        }
        let _turn = self.turn(Need::Read, monitor)?;
        let _pin = self.handle.writer.pin(monitor);
        parallel::isolated(None, work)
    }

    pub(crate) fn pack(&self, path: &Path, monitor: &Monitor) -> Result<u64> {
        self.undisturbed(monitor, |store| {
            let stage = monitor.stage("packing", store.meta.record_count() as usize);
            let file = PackFile::claim(path)?;
            let packer = Packer::new(file.draft()?, store.meta, path)?;
            store.copy_to(&packer, &stage)?;
            let size = packer.finish()?;
            file.publish(monitor).map(|()| size)
        })
    }
}
