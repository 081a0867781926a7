//! A list of places in one generation, and the plan for a table to them.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashSet;

use super::buckets::{Merge, PlaceBuckets};
use super::rows::{Rows, Table, Work};
use super::searches::Goals;
use super::targets::{Copies, Targets};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::{Nearest, Stars};
use crate::query::{Asker, Strategy};
use crate::search::Search;
use crate::store::Meta;
use crate::system::Allotment;
use crate::system::parallel::Pool;

/// Preparing the places costs about as much as this many sources do without it.
const FEW_SOURCES: usize = 48;

/// With so few places, preparing them never pays.
const FEW_PLACES: usize = 6;

/// Places in one generation, and the forms that they have taken. Each is made when it is first needed.
///
/// Its methods take a snapshot of that generation. It keeps none itself, since it may lie idle for long.
pub(crate) struct Prepared {
    /// The [serial](crate::assume::Scene::serial) of that generation.
    pub(crate) serial: u64,
    listed: Vec<Vertex>,
    /// The numbers at which paths to them [end](crate::assume::Scene::end).
    pub(super) vertices: Vec<Vertex>,
    pub(super) strategy: Strategy,
    /// With the scale and the vertex numbers of the view, if there is one.
    pub(super) meta: Meta,
    /// The sources so far.
    pub(super) asked: AtomicUsize,
    targets: OnceLock<Arc<Targets>>,
    pub(super) buckets: OnceLock<PlaceBuckets>,
    goals: OnceLock<Arc<Goals>>,
    pub(super) nearest_of_all: Mutex<Option<Arc<Nearest>>>,
    pub(super) merges: Pool<Merge>,
    pub(super) searches: Pool<Search>,
}

pub(super) fn made<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Prepared {
    /// A place that is `NO_VERTEX` cannot be reached.
    pub(crate) fn new(asker: &Asker, listed: Vec<Vertex>) -> Result<Self> {
        let (serial, meta, strategy) = asker.in_scene(|scene| {
            let meta =
                Meta { profile: scene.profile(), numbers: scene.numbers(), ..*scene.store.meta() };
            Ok((scene.serial(), meta, asker.strategy(scene)))
        })?;
        let vertices = asker.ends_on(&listed, asker.side.opposite())?.into_owned();
        let (asked, targets, buckets, goals, nearest_of_all, merges, searches) = Default::default();
        Ok(Self {
            serial,
            listed,
            vertices,
            strategy,
            meta,
            asked,
            targets,
            buckets,
            goals,
            nearest_of_all,
            merges,
            searches,
        })
    }

    pub(crate) fn vertex(&self, place: usize) -> Vertex {
        self.listed[place]
    }

    pub(crate) fn rows(&self, asker: &Asker, from: &[Vertex]) -> Result<Rows> {
        self.asked.fetch_add(from.len(), Relaxed);
        Ok(Rows::new(self.table(asker, &asker.ends_on(from, asker.side)?)?, &asker.monitor))
    }

    pub(super) fn is_worth_preparing(&self) -> bool {
        let (sources, places) = (self.asked.load(Relaxed), self.vertices.len());
        // A list that is longer than the graph is mostly repeats, which are prepared only once.
        let is_repetitive = sources > 1 && places / 2 > self.meta.numbers as usize;
        (sources > FEW_SOURCES || is_repetitive) && places > FEW_PLACES
    }

    pub(super) fn table(&self, asker: &Asker, from: &[Vertex]) -> Result<Table> {
        let Meta { profile, numbers, .. } = self.meta;
        let work = if self.strategy != Strategy::Labels {
            let to = self.goals(asker)?.clone();
            asker.require_in(&to.graph.removed, from)?;
            Work::Searches { from: from.to_vec(), to, scratch: Pool::default() }
        } else if self.is_worth_preparing() {
            let targets = || {
                let labels = self.copies(asker, &self.vertices, asker.side.opposite())?;
                Ok(Arc::new(Targets::new(labels, profile.encoding, asker.mode, numbers as usize)))
            };
            let (to, from) = rayon::join(
                || made(&self.targets, targets),
                || self.copies(asker, from, asker.side),
            );
            Work::Labels { to: to?.clone(), from: from? }
        } else {
            let cells = (from.len() as u64).saturating_mul(self.vertices.len() as u64);
            Allotment::require(cells.saturating_mul(8), "so many distances")?;
            Work::Done(asker.all_pairs(from, &self.vertices)?)
        };
        Ok(Table { height: from.len(), width: self.vertices.len(), scale: profile.scale, work })
    }

    fn copies(&self, asker: &Asker, vertices: &[Vertex], side: Side) -> Result<Copies> {
        self.require_memory(vertices)?;
        Copies::new(vertices, |v, bytes| {
            asker.in_scene(|scene| {
                let label = scene.place_label(v, side)?;
                (v != NO_VERTEX).then(|| scene.parse(&label)).transpose()?;
                bytes.extend_from_slice(&label);
                asker.monitor.check()
            })
        })
    }

    pub(super) fn make_buckets(&self, asker: &Asker) -> Result<PlaceBuckets> {
        let Asker { side, monitor, .. } = asker;
        self.require_memory(&self.vertices)?;
        PlaceBuckets::new(&self.vertices, |v, hubs| {
            asker.in_scene(|scene| {
                scene.with_label(v, side.opposite(), |label| {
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
            (counts.entries / counts.vertices.max(1) / sides).min(self.meta.numbers.into());
        let bytes = |labels: usize| (labels as u64).saturating_mul(entries * BYTES_AN_ENTRY);
        let what = "the labels of so many vertices";
        Allotment::require(bytes(vertices.len()), what).or_else(|_| {
            Allotment::require(bytes(vertices.iter().collect::<HashSet<_>>().len()), what)
        })
    }

    pub(super) fn goals(&self, asker: &Asker) -> Result<&Arc<Goals>> {
        made(&self.goals, || {
            let graph = asker.stored_graph("exact mode")?;
            asker.require_in(&graph.removed, &self.vertices)?;
            Ok(Arc::new(Goals::new(graph, asker.side, &self.vertices)))
        })
    }
}
