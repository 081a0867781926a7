//! A list of places in one generation, and the plan for a table to them.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashSet;

use super::buckets::{Merge, PlaceBuckets};
use super::rows::{Rows, Table, Work};
use super::searches::SearchTargets;
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::{LabelCopies, Labels, Nearest, TableCost, Targets};
use crate::options::Mode;
use crate::query::Context;
use crate::search::Search;
use crate::store::{Kind, Meta};
use crate::system::parallel::Pool;
use crate::system::{CACHE_LINE, MemoryBudget, prefetch};

/// Preparing the places costs about as much as this many sources do without it.
const FEW_SOURCES: usize = 48;

/// With so few places, preparing them never pays.
const FEW_PLACES: usize = 6;

/// Places in one generation, and the forms that they have taken. Each is made when it is first needed.
///
/// Its methods take a snapshot of that generation. It keeps none itself, since it may lie idle for long.
pub(crate) struct PreparedPlaces {
    /// The [serial](crate::query::Snapshot::serial) of that generation.
    pub(crate) serial: u64,
    listed: Vec<Vertex>,
    /// The internal ids at which paths to them end.
    pub(super) vertices: Vec<Vertex>,
    /// The kind of the labels that answer, unless a search does.
    pub(super) kind: Option<Kind>,
    /// Whether the answers are true distances.
    pub(super) is_exact: bool,
    pub(super) has_tree: bool,
    mode: Mode,
    /// With the scale and the vertex ids of the view, if there is one.
    pub(super) meta: Meta,
    /// The sources so far.
    pub(super) asked: AtomicUsize,
    targets: OnceLock<Arc<Targets>>,
    pub(super) buckets: OnceLock<PlaceBuckets>,
    search_targets: OnceLock<Arc<SearchTargets>>,
    pub(super) nearest_of_all: Mutex<Option<Arc<Nearest>>>,
    pub(super) merges: Pool<Merge>,
    pub(super) searches: Pool<Search>,
}

pub(super) fn made<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}

impl PreparedPlaces {
    /// A place that is `NO_VERTEX` cannot be reached.
    pub(crate) fn new(context: &Context, listed: Vec<Vertex>) -> Result<Self> {
        let vertices = context.ids_on(&listed, context.side.opposite())?;
        context.read(|snapshot| {
            let (labels, mut meta) = (context.labels(snapshot), *snapshot.store.meta());
            (meta.profile.scale, meta.id_count) = (snapshot.scale(), snapshot.id_count());
            Ok(Self {
                serial: snapshot.serial(),
                listed: listed.to_vec(),
                vertices: vertices.to_vec(),
                kind: labels.map(Labels::kind),
                is_exact: labels.is_none_or(Labels::are_exact),
                has_tree: snapshot.tree().is_some(),
                meta,
                mode: context.mode(snapshot),
                asked: 0.into(),
                targets: OnceLock::new(),
                buckets: OnceLock::new(),
                search_targets: OnceLock::new(),
                nearest_of_all: Mutex::default(),
                merges: Pool::default(),
                searches: Pool::default(),
            })
        })
    }

    pub(crate) fn vertex(&self, place: usize) -> Vertex {
        self.listed[place]
    }

    pub(crate) fn rows(&self, context: &Context, from: &[Vertex]) -> Result<Rows> {
        self.asked.fetch_add(from.len(), Relaxed);
        Ok(Rows::new(self.table(context, &context.ids_on(from, context.side)?)?, &context.monitor))
    }

    pub(super) fn is_worth_preparing(&self) -> bool {
        let (sources, places) = (self.asked.load(Relaxed), self.vertices.len());
        // A list that is longer than the graph is mostly repeats, which are prepared only once.
        let is_repetitive = sources > 1 && places / 2 > self.meta.id_count as usize;
        (sources > FEW_SOURCES || is_repetitive) && places > FEW_PLACES
    }

    /// Whether so many rows are to come from searches: because there are no labels, or because searches give the same
    /// answers sooner. They do for a few rows that span much of a graph.
    pub(super) fn prefers_searches(&self, context: &Context, rows: usize) -> bool {
        /// The nanoseconds that a search takes for a vertex. An arc takes a tenth of that.
        const SEARCHING: f64 = 30.0;
        /// Bringing the graph into memory takes as long as so many searches.
        const LOADING: f64 = 4.0;
        let Some(kind) = self.kind else { return true };
        let Some(TableCost { pair, preparing, cell }) = TableCost::of(kind) else { return false };
        let Meta { counts, profile, id_count, .. } = self.meta;
        let (rows, places, sides) =
            (rows as f64, self.vertices.len() as f64, profile.direction.side_count() as f64);
        let is_prepared = self.targets.get().is_some() || self.buckets.get().is_some();
        let an_entry = match self.is_worth_preparing() {
            true if is_prepared => rows * cell,
            true => rows * cell + preparing,
            false => rows * pair,
        };
        let is_loaded =
            context.view.is_none() && context.connection.last_seen().has_graph_in_memory();
        let searches = rows.min(places) + if is_loaded { 0.0 } else { LOADING };
        let arcs = counts.edges as f64 * 2.0 / sides;
        let a_search = SEARCHING * (f64::from(id_count) + arcs / 10.0);
        searches * a_search < places * an_entry * counts.entries_a_vertex() / sides
    }

    pub(super) fn table(&self, context: &Context, from: &[Vertex]) -> Result<Table> {
        let Meta { profile, id_count, .. } = self.meta;
        let work = if self.prefers_searches(context, from.len()) {
            let to = self.search_targets(context)?.clone();
            context.require_in(&to.graph.removed, from)?;
            Work::Searches { from: from.to_vec(), to, scratch: Pool::default() }
        } else if let Some(kind) = self.kind.filter(|_| self.is_worth_preparing()) {
            let targets = || {
                let labels = self.copies(context, &self.vertices, context.side.opposite())?;
                Ok(Arc::new(Targets::new(labels, kind, self.mode, id_count as usize)))
            };
            let (to, from) = rayon::join(
                || made(&self.targets, targets),
                || self.copies(context, from, context.side),
            );
            Work::Labels { to: to?.clone(), from: from? }
        } else {
            let cells = (from.len() as u64).saturating_mul(self.vertices.len() as u64);
            MemoryBudget::require(cells.saturating_mul(8), "so many distances")?;
            Work::Done(context.all_pairs(from, &self.vertices)?)
        };
        Ok(Table { height: from.len(), width: self.vertices.len(), scale: profile.scale, work })
    }

    fn copies(&self, context: &Context, vertices: &[Vertex], side: Side) -> Result<LabelCopies> {
        const AHEAD: usize = 4;
        self.require_memory(vertices)?;
        LabelCopies::new(vertices, |vertices, copy| {
            context.monitor.check()?;
            // A read that runs again goes on where it stopped.
            let mut done = 0;
            context.read_labels(|labels| {
                vertices.iter().for_each(|&v| labels.prefetch_offset(v, side));
                while let Some(&v) = vertices.get(done) {
                    let soon = vertices.get(done + AHEAD).and_then(|&v| labels.cached(v, side));
                    soon.iter()
                        .flat_map(|it| it.chunks(CACHE_LINE))
                        .for_each(|it| prefetch(it.as_ptr()));
                    match v {
                        NO_VERTEX => copy(&labels.place_bytes(v, side)?),
                        _ => labels.with(v, side, |label| copy(label.bytes()))?,
                    }
                    done += 1;
                }
                Ok(())
            })
        })
    }

    pub(super) fn make_buckets(&self, context: &Context) -> Result<PlaceBuckets> {
        let Context { side, monitor, .. } = context;
        self.require_memory(&self.vertices)?;
        PlaceBuckets::new(&self.vertices, |v, hubs| {
            context.read_labels(|labels| {
                labels.with(v, side.opposite(), |label| label.for_each_hub(|hub| hubs.push(hub)))
            })?;
            monitor.check()
        })
    }

    /// Refuses vertices whose labels could not be held and inverted.
    fn require_memory(&self, vertices: &[Vertex]) -> Result<()> {
        const BYTES_AN_ENTRY: u64 = 32;
        let (counts, sides) = (self.meta.counts, self.meta.profile.direction.side_count() as u64);
        let entries =
            (counts.entries / counts.vertices.max(1) / sides).min(self.meta.id_count.into());
        let bytes = |labels: usize| (labels as u64).saturating_mul(entries * BYTES_AN_ENTRY);
        let what = "the labels of so many vertices";
        MemoryBudget::require(bytes(vertices.len()), what).or_else(|_| {
            MemoryBudget::require(bytes(vertices.iter().collect::<HashSet<_>>().len()), what)
        })
    }

    pub(super) fn search_targets(&self, context: &Context) -> Result<&Arc<SearchTargets>> {
        made(&self.search_targets, || {
            let graph = context.stored_graph("exact mode")?;
            context.require_in(&graph.removed, &self.vertices)?;
            Ok(Arc::new(SearchTargets::new(graph, context.side, &self.vertices)))
        })
    }
}
