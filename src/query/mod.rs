//! Chooses how a question about two vertices is answered, and holds the ways to do it.
//!
//! [`Context::strategy`] is the one place that chooses. Tables ask it too.

mod along;
mod batch;
mod exact;
mod guided;
mod lists;
mod radius;
mod table;
mod view;

use std::sync::Arc;

pub(crate) use batch::in_chunks;
use guided::GuidedSearch;
pub(crate) use lists::references;
pub(crate) use table::{MeasureTables, PreparedPlaces};
pub(crate) use view::{Snapshot, View};

use crate::distance::{Distance, INFINITY};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Reference, Side, Vertex};
use crate::index::{Bounds, Labels, Stop};
use crate::monitor::Monitor;
use crate::options::Mode;
use crate::search::{Bidirectional, BidirectionalBfs};
use crate::store::Connection;
use crate::system::parallel::{self, Pool};
use crate::update::{UpdateOptions, Worker, WorkerOptions};

pub use table::{Nearby, Rows};

/// A store, and all that a caller has said about how to ask it.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) connection: Connection,
    /// The changes of a view.
    pub(crate) view: Option<Arc<View>>,
    /// Without one, the store has its own.
    pub(crate) mode: Option<Mode>,
    /// The side of a query's first vertex that is read.
    pub(crate) side: Side,
    pub(crate) monitor: Monitor,
    pub(crate) update_options: UpdateOptions,
    pub(crate) scratch: Arc<Scratch>,
    pub(crate) worker: Arc<Worker>,
}

/// What searches reuse. The clones of an oracle share it.
#[derive(Default)]
pub(crate) struct Scratch {
    searches: Pool<Bidirectional>,
    bfs: Pool<BidirectionalBfs>,
    guided: Pool<GuidedSearch>,
}

#[derive(Clone, Copy)]
pub(crate) enum Strategy<'a> {
    /// Two labels give the answer.
    Labels(Labels<'a>),
    /// A search of the stored graph for something shorter than its labels offer, if it has any.
    Search,
    /// A search of a view's graph, which the labels of the stored graph steer if they can.
    GuidedSearch,
}

/// What a search between two vertices has found.
struct Searched {
    distance: u64,
    /// If it was asked for, and the labels have no route as short.
    path: Option<Vec<Vertex>>,
}

impl Context {
    pub(crate) fn new(connection: Connection, options: WorkerOptions) -> Self {
        let (view, mode, side, monitor, scratch) = Default::default();
        let update_options =
            UpdateOptions { has_worker: !options.is_on_demand, ..UpdateOptions::default() };
        let worker = Arc::new(Worker::new(connection.clone(), options));
        worker.wake(None);
        Self { connection, view, mode, side, monitor, update_options, scratch, worker }
    }

    #[inline(always)]
    pub(crate) fn mode(&self, snapshot: Snapshot) -> Mode {
        self.mode.unwrap_or_else(|| snapshot.store.meta().usual_mode())
    }

    #[inline(always)]
    pub(crate) fn strategy<'a>(&self, snapshot: Snapshot<'a>) -> Strategy<'a> {
        match snapshot.labels() {
            Some(labels) if labels.are_exact() || self.mode(snapshot) != Mode::Exact => {
                Strategy::Labels(labels)
            }
            None if snapshot.overlay.is_some() => Strategy::GuidedSearch,
            _ => Strategy::Search,
        }
    }

    /// The labels that answer its questions, unless a search does.
    pub(crate) fn labels<'a>(&self, snapshot: Snapshot<'a>) -> Option<Labels<'a>> {
        if let Strategy::Labels(labels) = self.strategy(snapshot) { Some(labels) } else { None }
    }

    /// Runs `work` on the labels of a snapshot that is known to have some.
    pub(crate) fn read_labels<T>(&self, mut work: impl FnMut(Labels) -> Result<T>) -> Result<T> {
        self.read(|it| work(it.labels().map_or_else(|| Labels::required(it.store), Ok)?))
    }

    /// The internal ids of the two ends of a question.
    #[inline(always)]
    pub(crate) fn ends(
        &self,
        snapshot: Snapshot,
        u: Reference,
        v: Reference,
    ) -> Result<[Vertex; 2]> {
        let (u, v) = (snapshot.resolve(u)?, snapshot.resolve(v)?);
        Ok(if u == v {
            [u, v]
        } else {
            [snapshot.id_on(u, self.side), snapshot.id_on(v, self.side.opposite())]
        })
    }

    /// Prefetches the labels of a pair, if they are in memory.
    #[inline(always)]
    pub(crate) fn prefetch(&self, snapshot: Snapshot, [u, v]: [Vertex; 2]) {
        if let Some(labels) = snapshot.labels() {
            labels.prefetch(u, self.side);
            labels.prefetch(v, self.side.opposite());
        }
    }

    /// The answer, if two labels in memory give it and nothing else is to be done. This spares the most common query
    /// all that goes with errors, leases and views.
    #[inline(always)]
    pub(crate) fn warm_distance(&self, u: Vertex, v: Vertex) -> Option<Option<Distance>> {
        let store =
            if self.view.is_none() { self.connection.newest_at_hand()? } else { return None };
        let snapshot = Snapshot::of(&store);
        let ends = self.ends(snapshot, Reference::Id(u), Reference::Id(v)).ok()?;
        let Strategy::Labels(labels) = self.strategy(snapshot) else { return None };
        Some(
            snapshot.scale().finite(labels.warm_distance(ends, self.side, || self.mode(snapshot))?),
        )
    }

    /// The distance in units.
    #[inline(always)]
    pub(crate) fn distance(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<u64> {
        match self.strategy(snapshot) {
            Strategy::Labels(labels) => labels.distance(ends, self.side, self.mode(snapshot)),
            Strategy::Search | Strategy::GuidedSearch => self.distance_by_search(snapshot, ends),
        }
    }

    #[inline(never)]
    fn distance_by_search(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<u64> {
        Ok(self.search(snapshot, ends, false)?.distance)
    }

    fn search(&self, snapshot: Snapshot, ends: [Vertex; 2], wants_path: bool) -> Result<Searched> {
        match self.strategy(snapshot) {
            Strategy::GuidedSearch => self.guided_search(snapshot, ends, wants_path),
            _ => self.exact_search(snapshot.store, ends, wants_path),
        }
    }

    pub(crate) fn bounds(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<Bounds> {
        let known = snapshot
            .labels()
            .map(|it| it.bounds(ends, self.side, self.mode(snapshot)))
            .transpose()?;
        match known {
            Some(known) if self.labels(snapshot).is_some() || ends[0] == ends[1] => Ok(known),
            _ => {
                let exact = self.distance_by_search(snapshot, ends)?;
                let center = known.filter(|known| known.upper == exact).and_then(|it| it.center);
                Ok(Bounds { lower: exact, upper: exact, center })
            }
        }
    }

    /// `None` if there is none.
    pub(crate) fn path(&self, snapshot: Snapshot, ends: [Vertex; 2]) -> Result<Option<Vec<Stop>>> {
        if snapshot.measures().next().is_some() && snapshot.tree().is_none() {
            return self.path_in_tree(snapshot, ends);
        } else if self.labels(snapshot).is_none() {
            match self.search(snapshot, ends, true)? {
                Searched { path: Some(path), .. } => {
                    return snapshot.weigh(&path, self.side).map(Some);
                }
                Searched { distance: INFINITY, .. } => return Ok(None),
                // The labels' route is a shortest one.
                Searched { .. } => {}
            }
        }
        snapshot
            .labels()
            .map_or(Ok(None), |labels| labels.path(ends, self.side, self.mode(snapshot)))
    }

    /// Runs work on the store as this context sees it. Unless that is a snapshot, the work should be short. It may [run
    /// twice](Connection::read).
    #[inline(always)]
    pub(crate) fn read<T>(&self, mut work: impl FnMut(Snapshot) -> Result<T>) -> Result<T> {
        self.connection.read(
            &self.monitor,
            #[inline(always)]
            |store| {
                let overlay = match &self.view {
                    Some(view) => Some(view.over(store)?),
                    None => None,
                };
                work(Snapshot { store, overlay: overlay.as_deref() })
            },
        )
    }

    /// Like [`read`](Self::read), for a call that cannot fail. If the newest generation is out of reach, the
    /// work gets the last that was seen.
    pub(crate) fn read_or_last_seen<T>(&self, work: impl Fn(Snapshot) -> T) -> T {
        self.read(|snapshot| Ok(work(snapshot))).unwrap_or_else(|_| {
            let store = self.connection.last_seen();
            let overlay = self.view.as_ref().map(|view| view.last_overlay());
            work(Snapshot { store: &store, overlay: overlay.as_deref() })
        })
    }

    /// Runs `work` with a context that stays at the current generation. It may [run twice](Connection::with_snapshot).
    pub(crate) fn with_snapshot<T, E: From<Error>>(
        &self,
        mut work: impl FnMut(Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.connection.is_pinned() {
            return work(self.clone());
        }
        self.connection.with_snapshot(
            &self.monitor,
            |store| self.view.as_ref().map(|it| it.copy_at(store).map(Arc::new)).transpose(),
            |connection, view| {
                let (monitor, scratch) = (self.monitor.clone(), self.scratch.clone());
                let (update_options, worker) = (self.update_options.clone(), self.worker.clone());
                work(Self { connection, view, monitor, update_options, scratch, worker, ..*self })
            },
        )
    }

    /// Runs long work on a snapshot, with threads at hand. If its own listener makes an update, it runs once more, so
    /// that the answer has that update.
    pub(crate) fn with_snapshot_on_pool<T: Send>(
        &self,
        mut work: impl FnMut(&Self) -> Result<T> + Send,
    ) -> Result<T> {
        let mut run = || parallel::on_current_pool(|| self.with_snapshot(|context| work(&context)));
        let (updates, outcome) = (self.monitor.updates_by_listener(), run());
        if self.monitor.updates_by_listener() == updates { outcome } else { run() }
    }

    /// Runs long work for one thread on a snapshot.
    pub(crate) fn read_pinned<T>(&self, mut work: impl FnMut(Snapshot) -> Result<T>) -> Result<T> {
        self.with_snapshot(|context| context.read(&mut work))
    }

    /// The store itself, for `what`. A view has none of its own.
    pub(crate) fn stored(&self, what: &str) -> Result<&Connection> {
        if self.view.is_none() {
            return Ok(&self.connection);
        }
        let message = format!(
            "{what} needs the stored index, and this is a view with assumed changes; use the oracle that it was made from"
        );
        Err(Error::refused(ErrorKind::ReadOnly, message))
    }
}
