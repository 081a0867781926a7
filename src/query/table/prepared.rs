//! A list of places in one generation, and the plan for a table to them.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashSet;

use super::buckets::{Merge, PlaceBuckets};
use super::rows::{Rows, Table, Work};
use super::searches::SearchTargets;
use super::targets::{LabelCopies, Targets};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::{Nearest, TreeNodes};
use crate::query::{Context, Strategy};
use crate::search::Search;
use crate::store::Meta;
use crate::system::MemoryBudget;
use crate::system::parallel::Pool;

/// Preparing the places costs about as much as this many sources do without it.
const FEW_SOURCES: usize = 48;

/// With so few places, preparing them never pays.
const FEW_PLACES: usize = 6;

/// Places in one generation, and the forms that they have taken. Each is made when it is first needed.
///
/// Its methods take a snapshot of that generation. It keeps none itself, since it may lie idle for long.
pub(crate) struct PreparedPlaces {
    /// The [serial](crate::assume::Snapshot::serial) of that generation.
    pub(crate) serial: u64,
    listed: Vec<Vertex>,
    /// The numbers at which paths to them [end](crate::assume::Snapshot::end).
    pub(super) vertices: Vec<Vertex>,
    pub(super) strategy: Strategy,
    /// With the scale and the vertex numbers of the view, if there is one.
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
        let (serial, meta, strategy) = context.read(|snapshot| {
            let meta = Meta {
                profile: snapshot.profile(),
                id_count: snapshot.id_count(),
                ..*snapshot.store.meta()
            };
            Ok((snapshot.serial(), meta, context.strategy(snapshot)))
        })?;
        let vertices = context.ids_on(&listed, context.side.opposite())?.into_owned();
        let (asked, targets, buckets, search_targets, nearest_of_all, merges, searches) =
            Default::default();
        Ok(Self {
            serial,
            listed,
            vertices,
            strategy,
            meta,
            asked,
            targets,
            buckets,
            search_targets,
            nearest_of_all,
            merges,
            searches,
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

    pub(super) fn table(&self, context: &Context, from: &[Vertex]) -> Result<Table> {
        let Meta { profile, id_count, .. } = self.meta;
        let work = if self.strategy != Strategy::Labels {
            let to = self.search_targets(context)?.clone();
            context.require_in(&to.graph.removed, from)?;
            Work::Searches { from: from.to_vec(), to, scratch: Pool::default() }
        } else if self.is_worth_preparing() {
            let targets = || {
                let labels = self.copies(context, &self.vertices, context.side.opposite())?;
                Ok(Arc::new(Targets::new(labels, profile.kind, context.mode, id_count as usize)))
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
        self.require_memory(vertices)?;
        LabelCopies::new(vertices, |v, bytes| {
            context.read(|snapshot| {
                let label = snapshot.place_label(v, side)?;
                (v != NO_VERTEX).then(|| snapshot.parse(&label)).transpose()?;
                bytes.extend_from_slice(&label);
                context.monitor.check()
            })
        })
    }

    pub(super) fn make_buckets(&self, context: &Context) -> Result<PlaceBuckets> {
        let Context { side, monitor, .. } = context;
        self.require_memory(&self.vertices)?;
        PlaceBuckets::new(&self.vertices, |v, hubs| {
            context.read(|snapshot| {
                snapshot.with_label(v, side.opposite(), |label| {
                    label.for_each_hub(|hub| hubs.push(hub))
                })
            })?;
            monitor.check()
        })
    }

    /// Refuses vertices whose labels could not be held, and turned inside out.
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
