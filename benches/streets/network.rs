//! A street network, its hub labels, and the same arcs in whole numbers for the peers.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use distoracle::{Builder, Distance, Graph, Method, Oracle, Reader, VertexId};
use petgraph::graph::DiGraph;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use crate::support::{Fallible, median, scratch, time, timed};

/// Its ends are places in the graph's order, and its weight is in the network's `unit`.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub(crate) tail: usize,
    pub(crate) head: usize,
    pub(crate) weight: u64,
}

pub(crate) struct Network {
    pub(crate) path: PathBuf,
    pub(crate) folder: tempfile::TempDir,
    /// It is directed if any street is not the same both ways.
    pub(crate) graph: Graph,
    /// The store in sled, with all labels in memory.
    pub(crate) oracle: Oracle,
    pub(crate) build_seconds: f64,
    pub(crate) ids: Vec<VertexId>,
    /// An undirected edge is two of them.
    pub(crate) arcs: Vec<Arc>,
    pub(crate) unit: f64,
    /// The largest set of vertices that all reach each other.
    core: Vec<usize>,
}

impl Network {
    pub(crate) fn new(path: &Path) -> Fallible<Self> {
        let (directed, folder) = (Reader::new().directed(true).graph(path)?, scratch()?);
        let undirected = Reader::new().directed(false).graph(path)?;
        let weights: HashMap<_, _> =
            directed.edges().map(|edge| ([edge.u, edge.v], edge.weight)).collect();
        let is_two_way =
            weights.iter().all(|(&[u, v], weight)| weights.get(&[v, u]) == Some(weight));
        let is_listed_once = directed.edge_count() == undirected.edge_count();
        let graph = if is_two_way || is_listed_once { undirected } else { directed };

        let store = folder.path().join("store");
        let builds = (0..3).map(|_| build(&graph, &store).map(|(_, seconds)| seconds));
        let build_seconds = median(builds.collect::<Fallible<Vec<_>>>()?);
        let oracle = Oracle::open(&store)?;
        oracle.preload()?;
        let ids = graph.vertices().map(|name| oracle.vertex(name)).collect::<Result<_, _>>()?;

        let decimals = |weight: String| weight.split_once('.').map_or(0, |(_, rest)| rest.len());
        let finest = graph.edges().map(|edge| decimals(edge.weight.to_string())).max();
        let unit = 0.1f64.powi(finest.unwrap_or(0).min(9) as i32);
        let number: HashMap<&str, usize> = graph.vertices().zip(0..).collect();
        let mut arcs = Vec::new();
        for edge in graph.edges() {
            let (tail, head) = (number[edge.u], number[edge.v]);
            let weight = (edge.weight.to_f64() / unit).round() as u64;
            arcs.push(Arc { tail, head, weight });
            arcs.extend((!graph.is_directed()).then_some(Arc { tail: head, head: tail, weight }));
        }
        let links = DiGraph::<(), ()>::from_edges(
            arcs.iter().map(|arc| (arc.tail as u32, arc.head as u32)),
        );
        let core = petgraph::algo::kosaraju_scc(&links).into_iter().max_by_key(Vec::len);
        let core = core.unwrap_or_default().iter().map(|v| v.index()).collect();
        Ok(Self { path: path.into(), folder, graph, oracle, build_seconds, ids, arcs, unit, core })
    }

    pub(crate) fn summary(&self) -> String {
        let edges = if self.graph.is_directed() { "arcs" } else { "undirected edges" };
        let (vertices, build) = (self.ids.len(), time(self.build_seconds));
        format!(
            "{vertices} vertices and {} {edges}. A build takes {build}.",
            self.graph.edge_count()
        )
    }

    /// So many units, exactly.
    pub(crate) fn weight(&self, units: u64) -> Fallible<Distance> {
        Ok(format!("{units}e{}", self.unit.log10().round()).parse()?)
    }

    /// Random vertices that all reach each other.
    pub(crate) fn sample(&self, count: usize, seed: u64) -> Vec<usize> {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        (0..count).filter_map(|_| self.core.choose(rng).copied()).collect()
    }

    pub(crate) fn ids_of(&self, vertices: &[usize]) -> Vec<VertexId> {
        vertices.iter().map(|&v| self.ids[v]).collect()
    }

    /// Takes the vertices two by two.
    pub(crate) fn pairs_of(&self, vertices: &[usize]) -> Vec<(VertexId, VertexId)> {
        vertices.chunks_exact(2).map(|pair| (self.ids[pair[0]], self.ids[pair[1]])).collect()
    }
}

/// Hub labels in sled, and the seconds that they took.
pub(crate) fn build(graph: &Graph, store: &Path) -> Fallible<(Oracle, f64)> {
    let _ = std::fs::remove_dir_all(store);
    let (oracle, seconds) = timed(|| Builder::new().method(Method::HubLabels).build(graph, store));
    Ok((oracle?, seconds))
}
