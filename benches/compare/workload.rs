//! The pairs that every contender is asked, and the true distances of some.

use std::collections::HashMap;
use std::fmt::Write;
use std::hint::black_box;
use std::path::PathBuf;

use distoracle::Graph;
use petgraph::graph::{NodeIndex, UnGraph};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use crate::support::{Fallible, timed, write_numbered};

pub(crate) const PAIRS: usize = 1_000_000;

/// The two sides of a ratio take turns this often, so that a slow spell of the machine hits both.
pub(crate) const ROUNDS: usize = 5;

/// Two vertices, by their place in the graph's order.
pub(crate) type Pair = [usize; 2];

/// The files of one comparison.
pub(crate) struct Place {
    pub(crate) graph: PathBuf,
    pub(crate) folder: PathBuf,
}

impl Place {
    pub(crate) fn store(&self) -> PathBuf {
        self.folder.join("store")
    }

    pub(crate) fn pack(&self) -> PathBuf {
        self.folder.join("pack")
    }

    /// What `Method::Auto` built.
    pub(crate) fn auto_store(&self) -> PathBuf {
        self.folder.join("auto-store")
    }

    /// It exists only if that is hub labels.
    pub(crate) fn hub_pack(&self) -> PathBuf {
        self.folder.join("hub-pack")
    }

    pub(crate) fn named_pairs(&self) -> PathBuf {
        self.folder.join("named-pairs.tsv")
    }

    pub(crate) fn numbered_pairs(&self) -> PathBuf {
        self.folder.join("numbered-pairs.txt")
    }

    pub(crate) fn numbered_edges(&self) -> PathBuf {
        self.folder.join("numbered-edges.txt")
    }
}

/// The same for every contender, since it follows from the graph and a seed.
pub(crate) struct Workload {
    pub(crate) names: Vec<String>,
    /// Its weights are in units of `unit`.
    pub(crate) graph: UnGraph<(), u64>,
    pub(crate) unit: f64,
    /// Random pairs in the largest component.
    pub(crate) pairs: Vec<Pair>,
}

impl Workload {
    pub(crate) fn load(place: &Place) -> Fallible<Self> {
        Ok(Self::new(&Graph::read(&place.graph)?))
    }

    fn new(source: &Graph) -> Self {
        let names: Vec<String> = source.vertices().map(str::to_owned).collect();
        let number: HashMap<&str, NodeIndex> =
            source.vertices().zip((0..).map(NodeIndex::new)).collect();
        let decimals = source
            .edges()
            .map(|edge| edge.weight.to_string().split_once('.').map_or(0, |(_, rest)| rest.len()));
        let unit = 0.1f64.powi(decimals.max().unwrap_or(0).min(9) as i32);
        let mut graph = UnGraph::default();
        names.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(source.edges().map(|edge| {
            (number[edge.u], number[edge.v], (edge.weight.to_f64() / unit).round() as u64)
        }));

        let largest = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .max_by_key(Vec::len)
            .unwrap_or_default();
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let pairs = (0..PAIRS)
            .map(|_| [(); 2].map(|()| largest.choose(rng).map_or(0, |v| v.index())))
            .collect();
        Self { names, graph, unit, pairs }
    }

    /// Writes the files that other programs read.
    pub(crate) fn prepare(graph: &Graph, place: &Place) -> Fallible {
        let Self { names, pairs, .. } = Self::new(graph);
        let (mut named, mut numbered) = (String::new(), String::new());
        for &[u, v] in &pairs {
            writeln!(named, "{}\t{}", names[u], names[v])?;
            writeln!(numbered, "{u} {v}")?;
        }
        std::fs::write(place.named_pairs(), named)?;
        std::fs::write(place.numbered_pairs(), numbered)?;
        write_numbered(graph, place.numbered_edges()).map(drop)
    }

    /// 10,000 pairs from 200 sources, with their true distances, from petgraph.
    pub(crate) fn truths(&self) -> Truths {
        let groups = self.pairs.chunks(50).take(200).flat_map(|group| {
            let source = group[0][0];
            let distances =
                petgraph::algo::dijkstra(&self.graph, NodeIndex::new(source), None, |edge| {
                    *edge.weight()
                });
            group
                .iter()
                .map(move |&[_, v]| ([source, v], distances[&NodeIndex::new(v)] as f64 * self.unit))
        });
        Truths(groups.filter(|&(_, distance)| distance > 0.0).collect())
    }
}

pub(crate) struct Truths(Vec<(Pair, f64)>);

impl Truths {
    pub(crate) fn mean_stretch(&self, mut answer: impl FnMut(Pair) -> f64) -> f64 {
        self.0.iter().map(|&(pair, truth)| answer(pair) / truth).sum::<f64>() / self.0.len() as f64
    }
}

/// The seconds that one query takes: the mean of five passes, each over as many pairs
/// as fit in about a tenth of a second.
pub(crate) fn per_query<P: Copy, T>(pairs: &[P], mut query: impl FnMut(P) -> T) -> f64 {
    let mut pass = |pairs: &[P]| {
        timed(|| pairs.iter().for_each(|&pair| _ = black_box(query(pair)))).1 / pairs.len() as f64
    };
    let count = ((0.1 / pass(&pairs[pairs.len() - 20..])) as usize).clamp(40, pairs.len() / 5);
    pairs.chunks(count).take(5).map(pass).sum::<f64>() / 5.0
}
