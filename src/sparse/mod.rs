//! Spanners and emulators: sparse graphs whose distances are close to a given graph's.

mod emulator;
mod spanners;

use rand::SeedableRng;

use crate::distance::{Bound, Guarantee};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::index::Rng;
use crate::index::bunches::two_one_spanner;
use crate::monitor::Monitor;
use crate::options::{Centers, Method, Parameters};
use crate::store::Hierarchy;

pub use crate::options::SpannerMethod;

/// A spanner or an emulator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sparse {
    /// The same vertices, with fewer edges. No distance in it is shorter than in the original.
    pub graph: Graph,
    /// How much longer a distance can be.
    pub guarantee: Guarantee,
}

/// Makes spanners and emulators, on the current rayon pool.
///
/// ```
/// # use distoracle::sparse::{SpannerMethod, Sparsifier};
/// # use distoracle::Graph;
/// let clique = Graph::from_edges((0..100).flat_map(|u| (0..u).map(move |v| (u, v, ()))))?;
/// let spanner = Sparsifier::new().k(2).spanner(&clique, SpannerMethod::Clusters)?;
/// assert!(spanner.graph.edge_count() < clique.edge_count() / 4);
/// # Ok::<(), distoracle::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sparsifier {
    k: u32,
    seed: u64,
    monitor: Monitor,
}

impl Default for Sparsifier {
    fn default() -> Self {
        Self { k: 3, seed: 0, monitor: Monitor::default() }
    }
}

impl Sparsifier {
    /// k = 3 and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of levels. More give fewer edges and a weaker guarantee.
    pub fn k(self, k: u32) -> Self {
        Self { k, ..self }
    }

    /// One seed gives the same edges at any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Where to report progress, and how to cancel.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// A subgraph with k·n^(1+1/k) edges in expectation.
    ///
    #[doc = with_town!()]
    /// let spanner = Sparsifier::new().k(2).spanner(&graph, SpannerMethod::Clusters)?;
    /// assert_eq!(spanner.guarantee.to_string(), "3d");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsUndirected`](crate::ErrorKind::NeedsUndirected),
    /// [`NeedsUnweighted`](crate::ErrorKind::NeedsUnweighted),
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if k is too small, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn spanner(&self, graph: &Graph, method: SpannerMethod) -> Result<Sparse> {
        let (adjacency, monitor) = (&graph.adjacency, &self.monitor);
        graph.require_undirected("a spanner")?;
        if method != SpannerMethod::Clusters {
            graph.require_unweighted(method)?;
        }
        monitor.warn(graph.rounding.clone());
        let (adjacency, guarantee) = match method {
            SpannerMethod::Clusters => {
                let k = self.levels(1, method.name())?;
                let bound = if graph.is_weighted() || k == 1 {
                    Method::ThorupZwick.guarantee(k)
                } else {
                    Guarantee(Bound::Clusters { k: k.into() })
                };
                (spanners::clusters(adjacency, &self.sample(graph, k), monitor)?, bound)
            }
            SpannerMethod::Balls => {
                let k = self.levels(2, method.name())?;
                let bound = Guarantee(Bound::Balls { k: k.into() });
                (spanners::balls(adjacency, &self.sample(graph, k), monitor)?, bound)
            }
            SpannerMethod::TwoOne => {
                (two_one_spanner(adjacency, self.sample(graph, 2).top()), Guarantee::TWO_ONE)
            }
        };
        Ok(Sparse { graph: graph.with_adjacency(adjacency), guarantee })
    }

    /// A weighted graph with k·n^(1+1/(2^k-1)) edges in expectation, which need not be edges of
    /// `graph`. Unweighted graphs only.
    ///
    /// ```
    /// # use distoracle::*;
    /// let ring = Graph::from_edges((0..50).map(|v| (v, (v + 1) % 50, ())))?;
    /// assert_eq!(Sparsifier::new().k(2).emulator(&ring)?.guarantee.to_string(), "d+4");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsUndirected`](crate::ErrorKind::NeedsUndirected),
    /// [`NeedsUnweighted`](crate::ErrorKind::NeedsUnweighted),
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if k is too small, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn emulator(&self, graph: &Graph) -> Result<Sparse> {
        graph.require_undirected("the emulator")?;
        graph.require_unweighted("the emulator")?;
        let k = self.levels(2, "the emulator")?;
        let adjacency = emulator::emulator(&graph.adjacency, k, &mut self.rng(), &self.monitor)?;
        Ok(Sparse {
            graph: graph.with_adjacency(adjacency),
            guarantee: Guarantee(Bound::Emulator { k: k.into() }),
        })
    }

    fn levels(&self, least: u32, what: &str) -> Result<u8> {
        if self.k < least {
            return Err(Error::invalid_option(format!("k must be {least} or more for {what}")));
        }
        Ok(self.parameters(self.k).levels())
    }

    fn rng(&self) -> Rng {
        Rng::seed_from_u64(self.seed)
    }

    fn parameters(&self, k: u32) -> Parameters {
        Parameters { k, centers: Centers::Uniform, seed: self.seed, ..Parameters::default() }
    }

    fn sample(&self, graph: &Graph, levels: u8) -> Hierarchy {
        self.parameters(levels.into()).sample(graph.vertex_count(), &mut self.rng())
    }
}
