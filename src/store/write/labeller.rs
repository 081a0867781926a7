//! Brings labels to a store while its edits go on.
//!
//! The work starts from one generation, and holds no lock that a reader or a writer needs. Edits that come meanwhile
//! leave the labels alone, and only add to the backlog. So the labels that result fit the graph less those edits, which
//! become the next backlog.

use std::fs;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::writer::stage_contents;
use super::{Contents, Patch, Properties, Writer};
use crate::error::{At, Error, ErrorKind, Remedy, Result, message};
use crate::monitor::Monitor;
use crate::options::LabelState;
use crate::store::disk::failpoint;
use crate::store::format::{Backlog, RecordMap};
use crate::store::sled::{Task, TaskLock, batches, footprint, outdated};
use crate::store::{Connection, Edit, Key, Meta, Pending, Store};
use crate::system::parallel::lock;

/// The file that tells other processes why labels could not be made: the start of their backlog, and then the cause.
const FAILURE: &str = "failure";

/// The right to write labels. One thread of one process has it at a time.
pub(crate) struct Labeller<'a> {
    connection: Connection,
    monitor: &'a Monitor,
    lock: Mutex<Option<TaskLock>>,
    start: Start,
}

/// Where the backlog stood when the work began.
#[derive(Clone, Copy)]
struct Start(Pending);

impl Start {
    /// False once a rebuild or a repair by someone else has ended that backlog.
    fn leads_to(self, store: &Store) -> bool {
        store.meta.pending.is_some_and(|pending| pending.since == self.0.since)
    }
}

impl<'a> Labeller<'a> {
    /// `None` if no labels are pending, or if another has the right. Otherwise it comes with the generation that the
    /// stale labels fit, and the edit that leads from there to the newest.
    pub(crate) fn begin(
        connection: &Connection,
        monitor: &'a Monitor,
    ) -> Result<Option<(Self, Store, Edit)>> {
        // Loading the graph would hold edits up.
        connection.read(monitor, |store| store.graph().map(drop))?;
        let writer = Writer::new(connection, monitor)?;
        writer.lease()?.remove_other_databases();
        let newest = writer.store();
        let Some(start) = newest.meta.pending.map(Start) else { return Ok(None) };
        let Some(lock) = Task::Labelling.try_begin(newest.path())? else { return Ok(None) };
        newest.graph()?;
        // Names and input edges may come from a later generation. The backlog has their vertices then, so they are
        // written again before the swap.
        let has_same = move |store: &Store, key: Key| {
            start.leads_to(store)
                && (!key.keyspace.is_of_labels() || store.meta.stored_kind().is_some())
        };
        let first = connection.detach(&newest, newest.meta, monitor, has_same);
        drop((newest, writer));
        let (store, edit) =
            first.before_backlog(|meta| connection.detach(&first, meta, monitor, has_same))?;
        let labeller =
            Self { connection: connection.patient(), monitor, lock: Some(lock).into(), start };
        Ok(Some((labeller, store, edit)))
    }

    /// Runs `commit` with a writer and the newest generation.
    fn write(&self, commit: impl FnOnce(&Writer, Arc<Store>) -> Result<()>) -> Result<()> {
        self.monitor.check()?;
        let writer = Writer::new(&self.connection, self.monitor)?;
        let newest = writer.store();
        if self.start.leads_to(&newest) { commit(&writer, newest) } else { Err(outdated()) }
    }

    /// Like [`write`](Self::write), for the last commit. The very next edit may repair labels again.
    fn finish(&self, commit: impl FnOnce(&Writer, Arc<Store>) -> Result<()>) -> Result<()> {
        self.write(|writer, newest| {
            let failure = newest.path().join(FAILURE);
            commit(writer, newest)?;
            let _ = fs::remove_file(failure);
            *lock(&self.lock) = None;
            Ok(())
        })
    }

    /// Writes the labels of a repair of `store`. Many labels take many commits, so that no edit waits for long.
    /// Nothing is written if the store would come out above `max_size`.
    pub(crate) fn commit(&self, store: &Store, repair: Patch, max_size: Option<u64>) -> Result<()> {
        /// Lets a waiting edit have the writer's lock.
        const PAUSE: Duration = Duration::from_millis(1);
        let (repaired, derived) = (repair.meta, repair.stale.clone());
        let mut records = repair.prepare(store)?.records;
        records.retain(|key, _| key.keyspace.is_of_labels());
        let bytes = records.values().map(|record| record.len() as f64).sum();
        repaired.require_within(store.size_on_disk() + footprint(bytes) as u64, max_size)?;
        let parts = batches(&records);
        let progress = self.monitor.stage("writing labels", parts.len());
        let patch_of = |newest: &Store, part: &[(Key, &[u8])]| {
            // A compaction drops stale labels.
            newest.meta.stored_kind().ok_or_else(outdated)?;
            let records: RecordMap =
                part.iter().map(|&(key, record)| (key, record.into())).collect();
            Ok(Patch::of_labels(newest, records))
        };
        let Some((last, others)) = parts.split_last() else { return Ok(()) };
        for part in others {
            self.write(|writer, newest| {
                let mut patch = patch_of(&newest, part)?;
                let stale = patch.meta.pending.iter_mut().flat_map(|it| &mut it.stale);
                stale.for_each(|it| it.is_torn = true);
                drop(newest);
                writer.commit(patch)
            })?;
            failpoint::reach("labels-torn", store.path())?;
            progress.advance(1)?;
            std::thread::sleep(PAUSE);
        }
        self.finish(|writer, newest| {
            let mut patch = patch_of(&newest, last)?;
            let later = Backlog::read(&newest, self.start.0.backlog)?;
            if later.redone(&newest, repaired.id_count)?.keeps_the_graph() {
                let Meta { profile, counts, .. } = repaired;
                patch.meta = Meta { profile, counts, pending: None, ..patch.meta };
            } else {
                let generation = newest.meta.generation;
                patch.add_to_backlog(Meta { generation, ..repaired }.pending_or_new(), &later);
            }
            patch.stale = derived;
            drop(newest);
            writer.commit(patch)
        })
    }

    /// Stages a whole generation for the graph that the work began with, repeats the later edits in it, and swaps it
    /// in. It works on the current thread pool, which must be an isolated one.
    pub(crate) fn replace(&self, contents: Contents, max_size: Option<u64>) -> Result<()> {
        let (staged, mut store) =
            stage_contents(&self.connection, contents, max_size, self.monitor)?;
        self.finish(|writer, newest| {
            store.meta.generation = newest.meta.generation;
            let edit = Backlog::read(&newest, self.start.0.backlog)?
                .redone(&newest, store.meta.id_count)?;
            let mut patch = match store.meta.has_labels() && !edit.keeps_the_graph() {
                true => Patch::deferred(&store, &edit)?,
                false => Patch::new(&store, &edit)?,
            };
            patch.meta.label_commits = newest.meta.label_commits + 1;
            let patch = patch.with(&Properties::default().or_as_in(&newest)).prepare(&store)?;
            // Nothing reads the staged database after a crash, so the old records need no journal.
            staged.database.commit(&patch.records, &RecordMap::new())?;
            failpoint::reach("edits-repeated", store.path())?;
            store.follow(&patch);
            drop(newest);
            writer.switch_to(staged, store, false)
        })
    }

    /// Tells all processes why the labels could not be made.
    pub(crate) fn note_failure(&self, cause: &str) -> Result<()> {
        self.write(|_, newest| {
            let path = newest.path().join(FAILURE);
            fs::write(&path, format!("{}\n{cause}", self.start.0.since)).at(&path)
        })
    }
}

impl Store {
    pub(crate) fn label_state(&self) -> LabelState {
        match () {
            () if self.meta.pending.is_none() => LabelState::Ready,
            () if Task::Labelling.is_running(self.path()) => LabelState::Building,
            () if self.label_failure().is_some() => LabelState::Failed,
            () => LabelState::Pending,
        }
    }

    /// Why the last try to make its pending labels has failed, if it has.
    pub(crate) fn label_failure(&self) -> Option<String> {
        let since = self.meta.pending?.since;
        let text = fs::read_to_string(self.path().join(FAILURE)).ok()?;
        text.strip_prefix(&format!("{since}\n")).map(String::from)
    }

    pub(crate) fn require_no_pending_labels(&self) -> Result<()> {
        let message = || message!["the labels are pending; make them with ", Remedy::CatchUp];
        self.meta.pending.map_or(Ok(()), |_| Err(Error::refused(ErrorKind::NeedsLabels, message())))
    }
}
