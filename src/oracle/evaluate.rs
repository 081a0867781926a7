//! Measures stretch and query time against true distances in the stored graph.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Oracle;
use crate::error::{Error, Result, Unsupported};
use crate::graph::{ArcLists, Arcs, Vertex};
use crate::index::{Labels, Rng};
use crate::options::Mode;
use crate::query::Snapshot;
use crate::search::Search;
use crate::store::Store;
use crate::system::parallel::{self, Pool};

/// Each source costs a whole search, and gives this many random pairs.
const PAIRS_A_SOURCE: usize = 20;

/// And this many at each distance rank.
const PAIRS_A_RANK: usize = 2;

/// How good one mode's answers are.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Evaluation {
    /// The mode.
    pub mode: Mode,
    /// On random connected pairs, which are nearly all far apart.
    pub random: Accuracy,
    /// From near pairs to far ones.
    pub by_rank: Vec<RankAccuracy>,
}

/// The accuracy on pairs at one distance rank.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RankAccuracy {
    /// A power of two. The target is the r-th nearest vertex to the source, for an r from `rank`
    /// up to twice that.
    pub rank: u64,
    /// The figures.
    pub accuracy: Accuracy,
}

/// The stretch of some answers: each one over its true distance.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Accuracy {
    /// The number of pairs.
    pub pairs: usize,
    /// The mean stretch.
    pub mean: f64,
    /// The median.
    pub p50: f64,
    /// The 90th percentile.
    pub p90: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The largest.
    pub worst: f64,
    /// The share of answers that equal the true distance, from 0 to 1.
    pub exact_share: f64,
    /// The mean time of a query whose labels have just been read.
    pub query_nanos: f64,
}

struct SampledPair {
    source: Vertex,
    target: Vertex,
    distance: u64,
    /// `None` for a random pair.
    rank: Option<u64>,
}

impl Oracle {
    /// Evaluates every mode on about `pairs` random pairs, and on pairs at each distance rank.
    ///
    #[doc = with_town!()]
    /// for evaluation in oracle.evaluate(100, 0)? {
    ///     assert!(evaluation.random.worst <= 5.0);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store has no edges, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn evaluate(&self, pairs: usize, seed: u64) -> Result<Vec<Evaluation>> {
        let evaluate = |store: &Arc<Store>| self.evaluate_in(store, pairs, seed);
        self.with_labels(|| {
            self.0.stored("evaluation")?.read_exclusively(&self.0.monitor, evaluate)
        })
    }

    fn evaluate_in(&self, store: &Store, pairs: usize, seed: u64) -> Result<Vec<Evaluation>> {
        store.require_graph("evaluation")?;
        store.require_no_pending_labels()?;
        let graph = store.graph()?.adjacency.side(self.0.side);
        let mut groups: BTreeMap<Option<u64>, Vec<SampledPair>> = BTreeMap::new();
        for sample in parallel::isolated(None, || self.sample(graph, pairs, seed))? {
            groups.entry(sample.rank).or_default().push(sample);
        }
        let random = groups
            .remove(&None)
            .ok_or_else(|| Error::unsupported("the graph", Unsupported::NoEdges))?;
        let stage = self.0.monitor.stage("timing queries", Mode::ALL.len() * (groups.len() + 1));
        let evaluate = |&mode: &Mode| {
            let oracle = self.with_mode(mode);
            let accuracy = |samples: &[SampledPair]| {
                stage.advance(1).and_then(|()| oracle.accuracy(store, samples))
            };
            let by_rank = groups.iter().map(|(rank, samples)| {
                Ok(RankAccuracy { rank: rank.unwrap_or(0), accuracy: accuracy(samples)? })
            });
            Ok(Evaluation {
                mode,
                random: accuracy(&random)?,
                by_rank: by_rank.collect::<Result<_>>()?,
            })
        };
        Mode::ALL.iter().map(evaluate).collect()
    }

    fn sample(&self, graph: &ArcLists, pairs: usize, seed: u64) -> Result<Vec<SampledPair>> {
        let connected: Vec<Vertex> =
            graph.vertices().filter(|&v| !graph.arcs(v).is_empty()).collect();
        let sources = pairs.div_ceil(PAIRS_A_SOURCE).max(1);
        let stage = self.0.monitor.stage("finding true distances", sources);
        let searches = Pool::default();
        let from_source = |index: usize| {
            let rng = &mut Rng::seed_from_u64(seed ^ (index as u64) << 32);
            let Some(&source) = connected.choose(rng) else { return Ok(Vec::new()) };
            let mut order = Vec::new();
            searches
                .with(Search::default, |search| search.explore(graph, [source], |v| order.push(v)));
            let ranks =
                (0..usize::BITS - 1).map(|power| 1 << power).take_while(|&rank| rank < order.len());
            let ranked = ranks.flat_map(|rank| {
                std::iter::repeat_n(
                    (Some(rank as u64), rank..order.len().min(2 * rank)),
                    PAIRS_A_RANK,
                )
            });
            let random = std::iter::repeat_n((None, 1..order.len()), PAIRS_A_SOURCE);
            let samples = ranked.chain(random).filter(|(_, positions)| !positions.is_empty()).map(
                |(rank, positions)| {
                    let target = order[rng.random_range(positions)];
                    SampledPair { source, target: target.vertex, distance: target.distance, rank }
                },
            );
            stage.advance(1).map(|()| samples.collect())
        };
        let samples: Result<Vec<Vec<SampledPair>>> =
            (0..sources).into_par_iter().map(from_source).collect();
        Ok(samples?.into_iter().flatten().collect())
    }

    fn accuracy(&self, store: &Store, samples: &[SampledPair]) -> Result<Accuracy> {
        if let Some(labels) = Labels::of(store) {
            let read = |it: &SampledPair| {
                labels.with_pair([it.source, it.target], self.0.side, |_, _| Ok(()))
            };
            samples.iter().try_for_each(read)?;
        }
        let mut answers = Vec::with_capacity(samples.len());
        let start = Instant::now();
        for sample in samples {
            self.0.monitor.check()?;
            answers.push(self.0.distance(Snapshot::of(store), [sample.source, sample.target])?);
        }
        let elapsed = start.elapsed();

        let pairs = samples.len();
        let truths = || samples.iter().map(|sample| sample.distance).zip(&answers);
        let stretch = |(truth, &answer): (u64, &u64)| {
            if answer == truth { 1.0 } else { answer as f64 / truth as f64 }
        };
        let mut stretches: Vec<f64> = truths().map(stretch).collect();
        stretches.sort_unstable_by(f64::total_cmp);
        let percentile = |percent: usize| stretches[(pairs * percent).div_ceil(100) - 1];
        Ok(Accuracy {
            pairs,
            mean: stretches.iter().sum::<f64>() / pairs as f64,
            p50: percentile(50),
            p90: percentile(90),
            p99: percentile(99),
            worst: percentile(100),
            exact_share: truths().filter(|&(truth, &answer)| answer == truth).count() as f64
                / pairs as f64,
            query_nanos: elapsed.as_nanos() as f64 / pairs as f64,
        })
    }
}
