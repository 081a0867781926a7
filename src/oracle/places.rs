//! A list of places that is prepared once, and asked again and again.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashSet;
use rayon::prelude::*;

use super::Oracle;
use super::vertex::references;
use crate::buckets::Found;
use crate::distance::{Distance, Scale};
use crate::error::Result;
use crate::graph::{Names, Reference, Side, ToVertex, Vertex};
use crate::search::Search;
use crate::store::Meta;
use crate::system::Allotment;
use crate::system::parallel::{Pool, lock};
use crate::table::{Copies, Goals, Limit, Merge, PlaceBuckets, Targets};
use crate::table::{Rows, Table, Work};

/// Preparing the places costs about as much as this many sources do without it.
const FEW_SOURCES: usize = 48;

/// With so few places, preparing them never pays.
const FEW_PLACES: usize = 6;

/// The sources that are answered under one read lock.
const CHUNK: usize = 256;

/// Vertices that many distances are wanted to, such as all schools. From [`Oracle::places`].
///
/// The first few questions are answered pair by pair. Then the places are prepared, and later questions
/// are many times quicker. They answer as their oracle does, follow its updates, and can be shared by
/// threads. They are held by name, so they outlast a [`rebuild`](crate::Builder::rebuild) too.
///
/// Places count as they are listed: two at one vertex are two. In a [view](Oracle::assuming), a place or a
/// source that the view removes has no path to anything.
///
#[doc = with_town!()]
/// let schools = ["Fort", "Mill", "Rock"];
/// let places = oracle.places(&schools)?;
/// let nearest = places.nearest_each(&["Quay", "Isle"], 1, None)?;
/// assert_eq!([schools[nearest[0][0].place], schools[nearest[1][0].place]], ["Fort", "Rock"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Each call can give those of [`Oracle::matrix`].
pub struct Places {
    oracle: Oracle,
    names: Names,
    latest: Mutex<Arc<Prepared>>,
}

/// One of some [`Places`], and its distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Nearby {
    /// Its position in the list of places.
    pub place: usize,
    /// Its distance.
    pub distance: Distance,
}

/// Writes the nearest places of some sources.
type AnswerChunk<'a> = dyn Fn(&[Vertex], &mut [Vec<Nearby>]) -> Result<()> + Sync + 'a;

/// Places in one generation, and the forms that they have taken. Each is made when it is first needed.
pub(super) struct Prepared {
    oracle: Oracle,
    vertices: Vec<Vertex>,
    meta: Meta,
    /// That of a view can differ from its store's.
    scale: Scale,
    /// The sources so far.
    asked: AtomicUsize,
    targets: OnceLock<Arc<Targets>>,
    buckets: OnceLock<PlaceBuckets>,
    goals: OnceLock<Arc<Goals>>,
    nearest_of_all: OnceLock<Vec<Found>>,
    merges: Pool<Merge>,
    searches: Pool<Search>,
}

fn made<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Places {
    pub(super) fn new(oracle: &Oracle, vertices: &[Reference]) -> Result<Self> {
        oracle.handle.consistently(&oracle.monitor, || {
            let latest = Arc::new(Prepared::new(oracle, vertices)?).into();
            Ok(Self { oracle: oracle.clone(), names: oracle.names_of(vertices)?, latest })
        })
    }

    /// The places as the current generation numbers them.
    fn prepared(&self) -> Result<Arc<Prepared>> {
        let latest = lock(&self.latest).clone();
        if latest.meta.generation == self.oracle.handle.read().meta().generation {
            return Ok(latest);
        }
        let names: Vec<_> = self.names.iter().map(Reference::Name).collect();
        let renewed = Arc::new(Prepared::new(&self.oracle, &names)?);
        *lock(&self.latest) = renewed.clone();
        Ok(renewed)
    }

    /// A row for each source, with its distance to each place.
    pub fn matrix(&self, sources: &[impl ToVertex]) -> Result<Rows> {
        let (sources, oracle) = (references(sources), &self.oracle);
        oracle
            .handle
            .consistently(&oracle.monitor, || self.prepared()?.rows(&oracle.resolve_all(&sources)?))
    }

    /// Up to `count` places, nearest first, and none farther than `radius`. Of two as near, the earlier
    /// in the list comes first. Those that cannot be reached are left out.
    pub fn nearest(
        &self,
        source: impl ToVertex,
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Nearby>> {
        Ok(self.nearest_each(&[source], count, radius)?.pop().unwrap_or_default())
    }

    /// What [`nearest`](Self::nearest) gives for each source, all from one generation. It runs on the
    /// current rayon pool.
    pub fn nearest_each(
        &self,
        sources: &[impl ToVertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        let (sources, oracle) = (references(sources), &self.oracle);
        oracle.handle.consistently(&oracle.monitor, || {
            self.prepared()?.nearest_to(&oracle.resolve_all(&sources)?, count, radius)
        })
    }
}

impl Prepared {
    /// If an update comes between, this keeps the older generation's number, and is never used again.
    pub(super) fn new(oracle: &Oracle, vertices: &[Reference]) -> Result<Self> {
        let (meta, scale) = oracle.in_scene(|scene| Ok((*scene.store.meta(), scene.scale())))?;
        let (oracle, vertices) = (oracle.clone(), oracle.resolve_all(vertices)?);
        let (asked, targets, buckets, goals, nearest_of_all, merges, searches) = Default::default();
        Ok(Self {
            oracle,
            vertices,
            meta,
            scale,
            asked,
            targets,
            buckets,
            goals,
            nearest_of_all,
            merges,
            searches,
        })
    }

    pub(super) fn vertex(&self, place: usize) -> Vertex {
        self.vertices[place]
    }

    pub(super) fn rows(&self, from: &[Vertex]) -> Result<Rows> {
        self.asked.fetch_add(from.len(), Relaxed);
        Ok(Rows::new(self.table(from)?, &self.oracle.monitor))
    }

    pub(super) fn nearest_to(
        &self,
        from: &[Vertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        self.asked.fetch_add(from.len(), Relaxed);
        let oracle = &self.oracle;
        let Meta { profile, numbers, .. } = self.meta;
        let scale = self.scale;
        let limit = Limit { count, radius: scale.units_within(radius.unwrap_or(u64::MAX.into())) };
        let most = count.min(self.vertices.len()).saturating_mul(from.len());
        let room = Allotment::up_to((most as u64).saturating_mul(size_of::<Nearby>() as u64));
        let told = |found: &[Found]| -> Result<Vec<Nearby>> {
            room.take((found.len() * size_of::<Nearby>()) as u64, "so many nearest places")?;
            let nearby = |one: &Found| Nearby {
                place: one.place as usize,
                distance: scale.distance(one.distance),
            };
            Ok(found.iter().map(nearby).collect())
        };
        let (searches, has_hubs) =
            (oracle.searches_graph(profile), profile.method.has_exact_labels());
        // One search of the whole graph costs as much as an eighth of its labels do.
        let are_many = from.len() > CHUNK && self.asked.load(Relaxed) > numbers as usize / 8;
        let stage = oracle.monitor.stage("finding the nearest", from.len());
        let mut all = vec![Vec::new(); from.len()];
        let mut each = |chunk: usize, answer: &AnswerChunk| {
            let chunks = from.par_chunks(chunk).zip(all.par_chunks_mut(chunk));
            chunks.try_for_each(|(from, outs)| {
                answer(from, outs).and_then(|()| stage.advance(from.len()))
            })
        };
        if count == 1 && are_many && (searches || has_hubs) {
            let goals = self.goals()?;
            oracle.require_in(&goals.graph, from)?;
            let nearest = made(&self.nearest_of_all, || Ok(goals.nearest_of_all()))?;
            each(CHUNK, &|from, outs| {
                for (&v, out) in from.iter().zip(outs) {
                    let found =
                        nearest.get(v as usize).filter(|found| found.distance <= limit.radius);
                    *out = told(found.copied().as_slice())?;
                }
                Ok(())
            })?;
        } else if searches {
            let goals = self.goals()?;
            oracle.require_in(&goals.graph, from)?;
            each(1, &|from, outs| {
                outs[0] = told(
                    &self
                        .searches
                        .with(Search::default, |search| goals.nearest(from[0], limit, search)),
                )?;
                Ok(())
            })?;
        } else if has_hubs && self.is_worth_preparing() {
            let buckets = made(&self.buckets, || self.buckets())?;
            oracle.preload_for(from.len())?;
            each(CHUNK, &|from, outs| {
                self.merges.with(Merge::default, |merge| {
                    let store = oracle.handle.read();
                    for (at, (&v, out)) in from.iter().zip(outs).enumerate() {
                        from.get(at + 2)
                            .into_iter()
                            .for_each(|&soon| store.prefetch_label(soon, oracle.side));
                        *out = store.with_hubs(v, oracle.side, |source| {
                            told(buckets.nearest(&source, limit, merge))
                        })??;
                    }
                    Ok(())
                })
            })?;
        } else {
            let table = self.table(from)?;
            let at_a_time = table.rows_at_a_time(1 << 20);
            for (first, outs) in (0..).step_by(at_a_time).zip(all.chunks_mut(at_a_time)) {
                let mut found = vec![Vec::new(); outs.len()];
                table.write(
                    first,
                    &mut found,
                    |out, row| *out = limit.select(row),
                    &oracle.monitor,
                )?;
                for (out, found) in outs.iter_mut().zip(found) {
                    *out = told(&found)?;
                }
                stage.advance(outs.len())?;
            }
        }
        Ok(all)
    }

    fn is_worth_preparing(&self) -> bool {
        let (sources, places) = (self.asked.load(Relaxed), self.vertices.len());
        // A list that is longer than the graph is mostly repeats, which are prepared only once.
        let is_repetitive = sources > 1 && places / 2 > self.meta.numbers as usize;
        (sources > FEW_SOURCES || is_repetitive) && places > FEW_PLACES
    }

    fn table(&self, from: &[Vertex]) -> Result<Table> {
        let (oracle, Meta { profile, numbers, .. }) = (&self.oracle, self.meta);
        let work = if oracle.searches_graph(profile) {
            let to = self.goals()?.clone();
            oracle.require_in(&to.graph, from)?;
            Work::Searches { from: from.to_vec(), to, scratch: Pool::default() }
        } else if self.is_worth_preparing() {
            let targets = || {
                let labels = self.copies(&self.vertices, oracle.side.opposite())?;
                Ok(Arc::new(Targets::new(
                    labels,
                    profile.encoding(),
                    oracle.mode,
                    numbers as usize,
                )))
            };
            let (to, from) =
                rayon::join(|| made(&self.targets, targets), || self.copies(from, oracle.side));
            Work::Labels { to: to?.clone(), from: from? }
        } else {
            let cells = (from.len() as u64).saturating_mul(self.vertices.len() as u64);
            Allotment::require(cells.saturating_mul(8), "so many distances")?;
            Work::Done(oracle.all_pairs(from, &self.vertices)?)
        };
        Ok(Table { height: from.len(), width: self.vertices.len(), scale: self.scale, work })
    }

    fn copies(&self, vertices: &[Vertex], side: Side) -> Result<Copies> {
        self.require_memory(vertices)?;
        Copies::new(vertices, |v, bytes| {
            let store = self.oracle.handle.read();
            bytes.extend_from_slice(store.parse(&store.label(v, side)?)?.bytes());
            self.oracle.monitor.check()
        })
    }

    fn buckets(&self) -> Result<PlaceBuckets> {
        let Oracle { handle, side, monitor, .. } = &self.oracle;
        self.require_memory(&self.vertices)?;
        PlaceBuckets::new(&self.vertices, |v, hubs| {
            handle
                .read()
                .with_hubs(v, side.opposite(), |label| label.for_each(|hub| hubs.push(hub)))?;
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

    fn goals(&self) -> Result<&Arc<Goals>> {
        made(&self.goals, || {
            let graph = self.oracle.stored_graph("exact mode")?;
            self.oracle.require_in(&graph, &self.vertices)?;
            Ok(Arc::new(Goals::new(graph, self.oracle.side, &self.vertices)))
        })
    }
}

impl std::fmt::Debug for Places {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Places").field("count", &self.names.len()).finish_non_exhaustive()
    }
}
