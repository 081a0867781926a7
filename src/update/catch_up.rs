//! Makes the labels that updates have left pending.
//!
//! It goes in *rounds*. Each makes labels for the graph as it was when the round began, by a repair of the stale ones or
//! else by a rebuild. Edits that come meanwhile are left to the next round, which so has less to do.

use std::time::Duration;

use super::maintenance::is_wasteful;
use super::rebuild::Rebuild;
use super::{RebuildReason, repair};
use crate::error::{ErrorKind, Result};
use crate::index::RepairLimits;
use crate::monitor::Monitor;
use crate::options::LabelState;
use crate::store::{Connection, Contents, Edit, Labeller, Properties, Store};
use crate::system::parallel;

/// How often a caller looks whether labels that another is making are ready.
pub(super) const POLL: Duration = Duration::from_millis(10);

/// Returns once the labels are ready. While another thread or process is making them, it waits.
pub(crate) fn catch_up(
    connection: &Connection,
    max_memory: Option<u64>,
    monitor: &Monitor,
) -> Result<()> {
    loop {
        match connection.read(monitor, |store| Ok(store.label_state()))? {
            LabelState::Ready => return Ok(()),
            LabelState::Building => {
                monitor.announce("waiting for labels");
                std::thread::sleep(POLL);
            }
            LabelState::Pending | LabelState::Failed => {
                round(connection, None, max_memory, monitor)?
            }
        }
        monitor.check()?;
    }
}

/// Runs one round on so many threads, unless another is under way. A failure is noted for all processes to see.
pub(super) fn round(
    connection: &Connection,
    threads: Option<usize>,
    max_memory: Option<u64>,
    monitor: &Monitor,
) -> Result<()> {
    let is_wasteful = connection.read(monitor, |store| is_wasteful(store))?;
    let Some((labeller, store, edit)) = Labeller::begin(connection, monitor)? else {
        return Ok(());
    };
    let round = Round { labeller, store, edit, max_memory, monitor };
    match parallel::isolated(threads, || round.run(is_wasteful)) {
        // A rebuild or a compaction has overtaken it, or another process keeps the files. The next round will tell.
        Err(error) if error.kind() == ErrorKind::Locked => Ok(()),
        Err(error) if error.kind() != ErrorKind::Cancelled => {
            let _ = round.labeller.note_failure(&error.to_string());
            Err(error)
        }
        outcome => outcome,
    }
}

struct Round<'a> {
    labeller: Labeller<'a>,
    /// The generation that the stale labels fit, and the edit that has come since.
    store: Store,
    edit: Edit,
    max_memory: Option<u64>,
    monitor: &'a Monitor,
}

impl Round<'_> {
    /// A store that `is_wasteful` is rebuilt in any case, since that gives it new files.
    fn run(&self, is_wasteful: bool) -> Result<()> {
        let Self { store, edit, max_memory, monitor, .. } = self;
        if !store.meta().has_labels() {
            return self.rebuild(RebuildReason::Pending);
        }
        monitor.announce("repairing labels");
        let limits = RepairLimits { max_memory: *max_memory, is_quick: false };
        let repaired = if is_wasteful {
            Err(RebuildReason::Widespread)
        } else {
            repair(store, edit, limits, monitor)?
        };
        let max_size = store.meta().request.max_size;
        let outcome = match repaired {
            Ok(patch) => self.labeller.commit(store, patch, max_size),
            Err(reason) if reason.renews() => return self.rebuild(reason),
            Err(reason) => self.rebuild(reason),
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::OverLimit => {
                self.rebuild(RebuildReason::Oversized)
            }
            outcome => outcome,
        }
    }

    fn rebuild(&self, reason: RebuildReason) -> Result<()> {
        let properties = Properties::default().or_as_in(&self.store);
        let mut rebuild = Rebuild::new(&self.store, &self.edit, reason, self.monitor)?;
        rebuild.is_strict = true;
        let replace = |contents: Contents, max_size| {
            self.labeller.replace(contents.with(&properties), max_size)
        };
        rebuild.run(self.max_memory, self.monitor, replace).map(drop)
    }
}
