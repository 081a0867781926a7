//! A list of places that is prepared once, and asked again and again.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;

use super::Oracle;
use super::rows::{Rows, Table, Work};
use super::vertex::references;
use crate::assume::Scene;
use crate::distance::{Distance, Scale};
use crate::error::Result;
use crate::graph::{Side, ToVertex, Vertex};
use crate::search::Search;
use crate::store::Meta;
use crate::system::parallel::{Pool, lock};
use crate::table::{Buckets, Copies, Found, Goals, Limit, Merge, Targets};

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
/// threads. Like ids, they do not outlast a [`rebuild`](crate::Builder::rebuild).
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
    vertices: Vec<Vertex>,
    prepared: Mutex<Option<Arc<Prepared>>>,
    merges: Pool<Merge>,
    searches: Pool<Search>,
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

/// The forms that the places have taken in one generation. Each is made when it is first needed.
struct Prepared {
    meta: Meta,
    /// That of a view can differ from its store's.
    scale: Scale,
    /// The sources so far.
    asked: AtomicUsize,
    targets: OnceLock<Arc<Targets>>,
    buckets: OnceLock<Buckets>,
    goals: OnceLock<Arc<Goals>>,
    nearest_of_all: OnceLock<Vec<Found>>,
}

impl Prepared {
    fn new(scene: Scene) -> Arc<Self> {
        let (meta, scale) = (*scene.store.meta(), scene.scale());
        let (targets, buckets, goals, nearest_of_all) = Default::default();
        Arc::new(Self { meta, scale, asked: 0.into(), targets, buckets, goals, nearest_of_all })
    }
}

fn made<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Places {
    pub(super) fn new(oracle: &Oracle, vertices: Vec<Vertex>) -> Self {
        let prepared = Mutex::default();
        Self {
            oracle: oracle.clone(),
            vertices,
            prepared,
            merges: Pool::default(),
            searches: Pool::default(),
        }
    }

    /// A row for each source, with its distance to each place.
    pub fn matrix(&self, sources: &[impl ToVertex]) -> Result<Rows> {
        let (sources, oracle) = (references(sources), &self.oracle);
        oracle.handle.consistently(&oracle.monitor, || self.rows(&oracle.resolve_all(&sources)?))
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
            self.nearest_to(&oracle.resolve_all(&sources)?, count, radius)
        })
    }

    pub(super) fn rows(&self, from: &[Vertex]) -> Result<Rows> {
        Ok(Rows::new(self.table(&*self.prepared(from)?, from)?, &self.oracle.monitor))
    }

    pub(super) fn nearest_to(
        &self,
        from: &[Vertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        let (prepared, oracle) = (&*self.prepared(from)?, &self.oracle);
        let Meta { profile, numbers, .. } = prepared.meta;
        let scale = prepared.scale;
        let limit = Limit { count, radius: scale.units_within(radius.unwrap_or(u64::MAX.into())) };
        let told = |found: &[Found]| -> Vec<Nearby> {
            found
                .iter()
                .map(|one| Nearby {
                    place: one.place as usize,
                    distance: scale.distance(one.distance),
                })
                .collect()
        };
        let (searches, has_hubs) =
            (oracle.searches_graph(profile), profile.method.needs_no_search());
        // One search of the whole graph costs as much as an eighth of its labels do.
        let are_many = from.len() > CHUNK && prepared.asked.load(Relaxed) > numbers as usize / 8;
        let stage = oracle.monitor.stage("finding the nearest", from.len());
        let mut all = vec![Vec::new(); from.len()];
        let mut each = |chunk: usize, answer: &AnswerChunk| {
            let chunks = from.par_chunks(chunk).zip(all.par_chunks_mut(chunk));
            chunks.try_for_each(|(from, outs)| {
                answer(from, outs).and_then(|()| stage.advance(from.len()))
            })
        };
        if count == 1 && are_many && (searches || has_hubs) {
            let goals = self.goals(prepared)?;
            oracle.require_in(&goals.graph, from)?;
            let nearest = made(&prepared.nearest_of_all, || Ok(goals.nearest_of_all()))?;
            each(CHUNK, &|from, outs| {
                for (&v, out) in from.iter().zip(outs) {
                    let found = &nearest[v as usize..][..1];
                    *out = told(if found[0].distance <= limit.radius { found } else { &[] });
                }
                Ok(())
            })?;
        } else if searches {
            let goals = self.goals(prepared)?;
            oracle.require_in(&goals.graph, from)?;
            each(1, &|from, outs| {
                outs[0] = told(
                    &self
                        .searches
                        .with(Search::default, |search| goals.nearest(from[0], limit, search)),
                );
                Ok(())
            })?;
        } else if has_hubs && self.is_worth_preparing(prepared) {
            let buckets = made(&prepared.buckets, || self.buckets())?;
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
                        })?;
                    }
                    Ok(())
                })
            })?;
        } else {
            let table = self.table(prepared, from)?;
            let at_a_time = table.rows_at_a_time(1 << 20);
            for (first, outs) in (0..).step_by(at_a_time).zip(all.chunks_mut(at_a_time)) {
                table.write(
                    first,
                    outs,
                    |out, row| *out = told(&limit.select(row)),
                    &oracle.monitor,
                )?;
                stage.advance(outs.len())?;
            }
        }
        Ok(all)
    }

    /// The forms for the current generation, which are about to be asked from these sources.
    fn prepared(&self, from: &[Vertex]) -> Result<Arc<Prepared>> {
        self.oracle.in_scene(|scene| {
            let mut latest = lock(&self.prepared);
            latest.take_if(|prepared| prepared.meta.generation != scene.store.meta().generation);
            let prepared = latest.get_or_insert_with(|| Prepared::new(scene));
            prepared.asked.fetch_add(from.len(), Relaxed);
            Ok(prepared.clone())
        })
    }

    fn is_worth_preparing(&self, prepared: &Prepared) -> bool {
        prepared.asked.load(Relaxed) > FEW_SOURCES && self.vertices.len() > FEW_PLACES
    }

    fn table(&self, prepared: &Prepared, from: &[Vertex]) -> Result<Table> {
        let (oracle, Meta { profile, numbers, .. }) = (&self.oracle, prepared.meta);
        let work = if oracle.searches_graph(profile) {
            let to = self.goals(prepared)?.clone();
            oracle.require_in(&to.graph, from)?;
            Work::Searches { from: from.to_vec(), to, scratch: Pool::default() }
        } else if self.is_worth_preparing(prepared) {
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
                rayon::join(|| made(&prepared.targets, targets), || self.copies(from, oracle.side));
            Work::Labels { to: to?.clone(), from: from? }
        } else {
            Work::Done(oracle.all_pairs(from, &self.vertices)?)
        };
        Ok(Table { height: from.len(), width: self.vertices.len(), scale: prepared.scale, work })
    }

    fn copies(&self, vertices: &[Vertex], side: Side) -> Result<Copies> {
        Copies::new(vertices, |v, bytes| {
            let store = self.oracle.handle.read();
            bytes.extend_from_slice(store.view(&store.label(v, side)?)?.bytes());
            self.oracle.monitor.check()
        })
    }

    fn buckets(&self) -> Result<Buckets> {
        let Oracle { handle, side, monitor, .. } = &self.oracle;
        Buckets::new(self.vertices.len(), |place, hubs| {
            handle.read().with_hubs(self.vertices[place], side.opposite(), |label| {
                label.for_each(|hub| hubs.push(hub))
            })?;
            monitor.check()
        })
    }

    fn goals<'a>(&self, prepared: &'a Prepared) -> Result<&'a Arc<Goals>> {
        made(&prepared.goals, || {
            let graph = self.oracle.stored_graph("exact mode")?;
            self.oracle.require_in(&graph, &self.vertices)?;
            Ok(Arc::new(Goals::new(graph, self.oracle.side, &self.vertices)))
        })
    }
}

impl std::fmt::Debug for Places {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Places").field("count", &self.vertices.len()).finish_non_exhaustive()
    }
}
