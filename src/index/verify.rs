//! Checks a whole store, by computing its labels afresh and comparing them byte for byte.

use std::sync::Arc;

use super::for_kind;
use super::labels::Labels;
use super::plan::{Job, Workspace};
use super::routes::stored_labels;
use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::monitor::Monitor;
use crate::store::{
    BLOCK, Counts, Key, Keyspace, LabelRecords, Records, Store, StoredGraph, item_of,
};
use crate::system::available_memory;

/// Stale labels are checked against the graph that they were made for.
pub(crate) fn verify(store: &Arc<Store>, monitor: &Monitor) -> Result<()> {
    verify_labels(store, &store.verify_graph(&stored_labels(store)?, monitor)?, monitor)?;
    store
        .of_stale_labels()?
        .map_or(Ok(()), |earlier| verify_labels(&earlier, earlier.graph()?, monitor))
}

fn verify_labels(store: &Store, graph: &StoredGraph, monitor: &Monitor) -> Result<()> {
    let meta = store.meta();
    let counts = if meta.has_graph {
        // A packed file may lie where nothing can be written.
        let folder = if store.is_packed() { std::env::temp_dir() } else { store.path().to_owned() };
        let workspace = Workspace { folder, memory: available_memory() / 4 };
        let job = Job { profile: meta.profile, graph, workspace, monitor };
        Counts::of(graph, for_kind(meta.profile.kind).verify(store, &job)?)
    } else {
        // A matrix is not stored, so its labels can only be checked for their form.
        let labels = Labels::required(store)?;
        let entries =
            (0..meta.id_count).map(|v| labels.with(v, Side::Out, |it| it.entries().len() as u64));
        Counts {
            components: meta.counts.components,
            ..Counts::of(graph, entries.sum::<Result<_>>()?)
        }
    };
    store.require(counts == meta.counts, || "its counts are wrong".into())
}

/// Fails unless the store has just these labels. Returns the number of their entries.
pub(super) fn compare(store: &Store, job: &Job, labels: impl LabelRecords) -> Result<u64> {
    let stage = job.monitor.stage("comparing labels", job.graph.removed.len());
    let entries = labels.entries();
    Box::new(labels).write(store.meta(), job.graph, &Comparison(store), &stage).map(|()| entries)
}

/// Takes records as a new store would, and compares them with those of a store instead.
struct Comparison<'a>(&'a Store);

impl Records for Comparison<'_> {
    fn put(&self, key: Key, fresh: &[u8]) -> Result<()> {
        let Self(store) = self;
        if key.keyspace == Keyspace::Hops {
            return Ok(());
        }
        let stored = store.read(key)?;
        if *stored == *fresh {
            return Ok(());
        }
        let first = key.index * BLOCK as u32;
        let differs = |&v: &Vertex| item_of((*stored).into(), v) != item_of(fresh.into(), v);
        let v = store.owner(key).or_else(|| (first..).take(BLOCK).find(differs)).unwrap_or(first);
        Err(store.damaged(format!("the label of {:?} does not fit the graph", store.name(v)?)))
    }
}
