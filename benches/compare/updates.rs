//! The cost of edits, each made durable on its own.

use std::path::Path;

use distoracle::graph::EdgeRef;
use distoracle::update::Outcome;
use distoracle::{Changes, Oracle};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use crate::support::{Fallible, median, report, timed};

/// Each is removed or doubled, and then put back: 200 edits.
const EDGES: usize = 100;

/// The seconds of each update, and how many of them rebuilt the store.
#[derive(Default)]
pub(crate) struct Times {
    pub(crate) seconds: Vec<f64>,
    rebuilds: usize,
}

impl Times {
    /// Times some changes to `edges`, and then the changes that put them back.
    fn there_and_back(&mut self, oracle: &Oracle, edges: &[&EdgeRef], remove: bool) -> Fallible {
        let (mut there, mut back) = (Changes::new(), Changes::new());
        for edge in edges {
            if remove {
                there.remove(edge.u, edge.v);
            } else {
                there.set(edge.u, edge.v, 2.0 * edge.weight.to_f64());
            }
            back.set(edge.u, edge.v, edge.weight);
        }
        for changes in [there, back] {
            let (update, seconds) = timed(|| oracle.apply(&changes).map(|report| report.update));
            self.rebuilds += usize::from(matches!(update?.outcome, Outcome::Rebuilt(_)));
            self.seconds.push(seconds);
        }
        Ok(())
    }

    fn report(self, name: &str) {
        let count = self.seconds.len() as f64;
        report(&format!("{name}.mean"), self.seconds.iter().sum::<f64>() / count);
        report(&format!("{name}.worst"), self.seconds.iter().copied().fold(0.0, f64::max));
        report(&format!("{name}.rebuilt"), self.rebuilds as f64 / count);
        report(&format!("{name}.median"), median(self.seconds));
    }
}

pub(crate) fn single(kind: &str, store: &Path) -> Fallible {
    one_by_one(&Oracle::open(store)?).map(|times| times.report(&format!("{kind}-edge")))
}

pub(crate) fn one_by_one(oracle: &Oracle) -> Fallible<Times> {
    let (graph, mut times) = (oracle.graph()?, Times::default());
    let edges: Vec<_> = graph.edges().collect();
    for (at, edge) in edges.sample(&mut Xoshiro256PlusPlus::seed_from_u64(2), EDGES).enumerate() {
        times.there_and_back(oracle, &[edge], at % 2 == 0)?;
    }
    Ok(times)
}

/// Doubles a share of the weights at once, and puts them back, twice.
pub(crate) fn batches(kind: &str, store: &Path) -> Fallible {
    let (oracle, rng) = (Oracle::open(store)?, &mut Xoshiro256PlusPlus::seed_from_u64(3));
    let graph = oracle.graph()?;
    let edges: Vec<_> = graph.edges().collect();
    for one_in in [1000, 100] {
        let mut times = Times::default();
        for _ in 0..2 {
            let batch: Vec<_> = edges.sample(rng, edges.len().div_ceil(one_in)).collect();
            times.there_and_back(&oracle, &batch, false)?;
        }
        times.report(&format!("{kind}-{one_in}"));
    }
    Ok(())
}
