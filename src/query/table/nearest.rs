//! The plan for the nearest places of many sources.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::buckets::{Limit, Merge};
use super::prepared::{PreparedPlaces, made};
use crate::distance::{Distance, Scale};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Vertex};
use crate::index::{Found, NO_PATH, Nearest, StoredTree};
use crate::monitor::Stage;
use crate::query::Context;
use crate::search::Search;
use crate::system::parallel::lock;
use crate::system::{MemoryBudget, prefetch};

/// The sources that are answered at a time by one thread.
const CHUNK: usize = 256;

/// A sweep keeps so many places for each vertex at most. Its time grows with their square.
const MOST_SWEPT: usize = 24;

/// One of some [`Places`](crate::oracle::Places), and its distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Nearby {
    /// Its position in the list of places.
    pub place: usize,
    /// Its distance.
    pub distance: Distance,
}

/// One question, and its answers so far.
struct Round<'a> {
    from: &'a [Vertex],
    limit: Limit,
    scale: Scale,
    room: MemoryBudget,
    stage: Stage<'a>,
}

type Answers = [Vec<Nearby>];

impl Round<'_> {
    fn told(&self, found: &[Found]) -> Result<Vec<Nearby>> {
        self.room.take((found.len() * size_of::<Nearby>()) as u64, "so many nearest places")?;
        let nearby = |one: &Found| Nearby {
            place: one.place as usize,
            distance: self.scale.distance(one.distance),
        };
        Ok(found.iter().map(nearby).collect())
    }

    /// Has `answer` write the nearest places of so many sources at a time, on all threads.
    fn in_chunks(
        &self,
        chunk: usize,
        all: &mut Answers,
        answer: &(dyn Fn(&[Vertex], &mut Answers) -> Result<()> + Sync),
    ) -> Result<()> {
        let chunks = self.from.par_chunks(chunk).zip(all.par_chunks_mut(chunk));
        chunks.try_for_each(|(from, outs)| {
            answer(from, outs).and_then(|()| self.stage.advance(from.len()))
        })
    }
}

impl PreparedPlaces {
    pub(crate) fn nearest(
        &self,
        context: &Context,
        from: &[Vertex],
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Vec<Nearby>>> {
        let from = &*context.ids_on(from, context.side)?;
        let asked = self.asked.fetch_add(from.len(), Relaxed) + from.len();
        let most = count.min(self.vertices.len()).saturating_mul(from.len()) as u64;
        let scale = self.meta.profile.scale;
        let round = Round {
            from,
            limit: Limit { count, radius: scale.units_within(radius.unwrap_or(u64::MAX.into())) },
            scale,
            room: MemoryBudget::up_to(most.saturating_mul(size_of::<Nearby>() as u64)),
            stage: context.monitor.stage("finding the nearest", from.len()),
        };
        let (searches, is_exact) = (self.prefers_searches(context, from.len()), self.is_exact);
        // One search of the whole graph costs as much as an eighth of its labels do.
        let are_many = from.len() > CHUNK && asked > self.meta.id_count as usize / 8;
        let can_sweep = self.has_tree && (1..=MOST_SWEPT).contains(&count);
        let mut all = vec![Vec::new(); from.len()];
        match () {
            () if is_exact && are_many && (count == 1 || can_sweep) => {
                self.for_everyone(context, &round, &mut all)
            }
            () if searches => self.by_a_search_each(context, &round, &mut all),
            () if is_exact && self.is_worth_preparing() => {
                self.by_buckets(context, &round, &mut all)
            }
            () => self.by_rows(context, &round, &mut all),
        }?;
        Ok(all)
    }

    /// The `count` nearest places of every vertex, by one sweep of the shortcuts or one search of the graph.
    fn nearest_of_all(&self, context: &Context, count: usize) -> Result<Arc<Nearest>> {
        if let Some(known) = lock(&self.nearest_of_all).clone().filter(|known| known.count >= count)
        {
            return Ok(known);
        }
        let bytes = u64::from(self.meta.id_count) * (count * size_of::<Found>()) as u64;
        MemoryBudget::require(bytes, "the nearest places of every vertex")?;
        let places = self.vertices.iter().filter(|&&v| v != NO_VERTEX);
        context.read(|snapshot| places.clone().try_for_each(|&v| snapshot.require_live(v)))?;
        let sweep = |tree: StoredTree| {
            Nearest::by_sweep(tree, &self.vertices, context.side, count, &context.monitor)
        };
        let nearest = Arc::new(match context.read(|it| it.tree().map(sweep).transpose())? {
            Some(swept) => swept,
            None => {
                let targets = self.search_targets(context)?;
                Nearest {
                    count,
                    found: targets.nearest_of_all(),
                    removed: targets.graph.removed.clone(),
                }
            }
        });
        *lock(&self.nearest_of_all) = Some(nearest.clone());
        Ok(nearest)
    }

    fn for_everyone(&self, context: &Context, round: &Round, all: &mut Answers) -> Result<()> {
        let (nearest, radius) =
            (self.nearest_of_all(context, round.limit.count)?, round.limit.radius.min(NO_PATH - 1));
        context.require_in(&nearest.removed, round.from)?;
        round.in_chunks(CHUNK, all, &|from, outs| {
            let first = |v: Vertex| {
                nearest.found.as_ptr().wrapping_add((v as usize).wrapping_mul(nearest.count))
            };
            from.iter().for_each(|&v| prefetch(first(v)));
            for (&v, out) in from.iter().zip(outs).filter(|&(&v, _)| v != NO_VERTEX) {
                let found = &nearest.found[v as usize * nearest.count..][..round.limit.count];
                *out = round.told(&found[..found.partition_point(|one| one.distance <= radius)])?;
            }
            Ok(())
        })
    }

    fn by_a_search_each(&self, context: &Context, round: &Round, all: &mut Answers) -> Result<()> {
        let search_targets = self.search_targets(context)?;
        context.require_in(&search_targets.graph.removed, round.from)?;
        round.in_chunks(1, all, &|from, outs| {
            let found = self.searches.with(Search::default, |search| {
                search_targets.nearest(from[0], round.limit, search)
            });
            round.told(&found).map(|told| outs[0] = told)
        })
    }

    fn by_buckets(&self, context: &Context, round: &Round, all: &mut Answers) -> Result<()> {
        let buckets = made(&self.buckets, || self.make_buckets(context))?;
        context.preload_for(round.from.len())?;
        round.in_chunks(CHUNK, all, &|from, outs| {
            self.merges.with(Merge::default, |merge| {
                context.read_labels(|labels| {
                    for (at, (&v, out)) in from.iter().zip(&mut *outs).enumerate() {
                        from.get(at + 2)
                            .into_iter()
                            .for_each(|&soon| labels.prefetch(soon, context.side));
                        *out = labels.with(v, context.side, |source| {
                            round.told(buckets.nearest(&source, round.limit, merge))
                        })??;
                    }
                    Ok(())
                })
            })
        })
    }

    fn by_rows(&self, context: &Context, round: &Round, all: &mut Answers) -> Result<()> {
        let table = self.table(context, round.from)?;
        let at_a_time = table.rows_at_a_time(1 << 20);
        for (first, outs) in (0..).step_by(at_a_time).zip(all.chunks_mut(at_a_time)) {
            let mut found = vec![Vec::new(); outs.len()];
            table.write(
                first,
                &mut found,
                |out, row| *out = round.limit.select(row),
                &context.monitor,
            )?;
            for (out, found) in outs.iter_mut().zip(found) {
                *out = round.told(&found)?;
            }
            round.stage.advance(outs.len())?;
        }
        Ok(())
    }
}
