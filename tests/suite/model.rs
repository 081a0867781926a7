//! The independent reference: a graph as a plain map, and all its distances by Floyd-Warshall.

#![allow(dead_code, reason = "the library's unit tests share this file, and use less of it")]

use std::collections::{BTreeMap, BTreeSet};

use distoracle::{Changes, Distance, Graph, GraphBuilder, Oracle};
use rand::seq::{IteratorRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

pub(crate) type Rng = rand::rngs::Xoshiro256PlusPlus;

pub(crate) fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// The model's weights and distances are in thousandths.
pub(crate) const ONE: u64 = 1000;

pub(crate) fn decimal(thousandths: u64) -> Distance {
    Distance::new(thousandths, 3)
}

/// Goes by the printed form, to rely on nothing else.
pub(crate) fn thousandths(distance: Distance) -> u64 {
    let text = distance.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    assert!(fraction.len() <= 3, "{text}");
    format!("{whole}{fraction:0<3}").parse().unwrap()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weights {
    Unit,
    /// Many ties, and edges of no length.
    Small,
    Decimal,
    /// From one byte to eight.
    Wide,
}

impl Weights {
    pub(crate) fn for_seed(seed: u64) -> Self {
        [Self::Unit, Self::Small, Self::Decimal, Self::Wide][seed as usize % 4]
    }

    pub(crate) fn draw(self, rng: &mut Rng) -> u64 {
        match self {
            Self::Unit => ONE,
            Self::Small => ONE * rng.random_range(0..4),
            Self::Decimal => rng.random_range(1..5000),
            Self::Wide => ONE << rng.random_range(0..36),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Model {
    pub(crate) vertices: BTreeSet<usize>,
    /// By ends: the lower first, unless it is directed.
    pub(crate) edges: BTreeMap<(usize, usize), u64>,
    pub(crate) is_directed: bool,
}

pub(crate) fn name(v: usize) -> String {
    format!("v{v}")
}

pub(crate) fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

impl Model {
    pub(crate) fn unweighted(edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut model = Self::default();
        edges.into_iter().for_each(|(u, v)| model.set(u, v, ONE));
        model
    }

    /// Sparse or dense, a grid or a long thin tree, in one piece or many.
    pub(crate) fn random(rng: &mut Rng, most: usize, weights: Weights) -> Self {
        let n = rng.random_range(1..=most);
        let mut model = Self { vertices: (0..n).collect(), ..Self::default() };
        let (shape, side, pieces) =
            (rng.random_range(0..4), n.isqrt(), [1, 1, 3][rng.random_range(0..3)]);
        let density = [1.3 / n as f64, 0.3, 0.0, 0.1 / n as f64][shape];
        for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
            let is_planned = match shape {
                2 => v == u + side || v == u + 1 && v % side != 0,
                3 => u + 1 + v % 2 == v,
                _ => false,
            };
            if (is_planned || rng.random_bool((2.0 * density).min(0.6)))
                && u * pieces / n == v * pieces / n
            {
                model.set(u, v, weights.draw(rng));
            }
        }
        model
    }

    pub(crate) fn dense(rng: &mut Rng, n: usize, density: f64) -> Self {
        Self::unweighted(
            (0..n).flat_map(|v| (0..v).map(move |u| (u, v))).filter(|_| rng.random_bool(density)),
        )
    }

    pub(crate) fn grid(side: usize) -> Self {
        let across = (0..side * side).filter(|v| v % side > 0).map(|v| (v - 1, v));
        Self::unweighted(across.chain((side..side * side).map(|v| (v - side, v))))
    }

    /// Girth 5.
    pub(crate) fn petersen() -> Self {
        Self::unweighted(
            (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]),
        )
    }

    /// The points and lines of the projective plane of prime order `q`. Girth 6.
    pub(crate) fn projective_plane(q: usize) -> Self {
        let triples = (1..q * q * q).map(|code| [code / q / q, code / q % q, code % q]);
        let points: Vec<_> =
            triples.filter(|triple| triple.iter().find(|&&x| x > 0) == Some(&1)).collect();
        let n = points.len();
        let meets = |&(a, b): &(usize, usize)| {
            (0..3).map(|i| points[a][i] * points[b][i]).sum::<usize>() % q == 0
        };
        Self::unweighted(
            (0..n * n).map(|cell| (cell / n, cell % n)).filter(meets).map(|(a, b)| (a, n + b)),
        )
    }

    pub(crate) fn from_graph(graph: &Graph) -> Self {
        let mut model = Self {
            vertices: graph.vertices().map(number).collect(),
            is_directed: graph.is_directed(),
            ..Self::default()
        };
        graph
            .edges()
            .for_each(|edge| model.set(number(edge.u), number(edge.v), thousandths(edge.weight)));
        model
    }

    /// Makes some edges one-way, in either direction, and gives some a way back of another weight.
    pub(crate) fn directed(&self, rng: &mut Rng, weights: Weights) -> Self {
        let mut model = Self { edges: BTreeMap::new(), is_directed: true, ..self.clone() };
        let one_way = [0.2, 0.6, 1.0][rng.random_range(0..3)];
        for (&(u, v), &weight) in &self.edges {
            let (u, v) = if rng.random() { (u, v) } else { (v, u) };
            model.set(u, v, weight);
            if !rng.random_bool(one_way) {
                model.set(v, u, if rng.random() { weight } else { weights.draw(rng) });
            }
        }
        model
    }

    /// A random graph that is directed for every other run of four seeds, with each kind of weights.
    pub(crate) fn for_seed(seed: u64, most: usize) -> Self {
        let (rng, weights) = (&mut rng(seed), Weights::for_seed(seed));
        let model = Self::random(rng, most, weights);
        if seed % 8 < 4 { model.directed(rng, weights) } else { model }
    }

    fn key(&self, u: usize, v: usize) -> (usize, usize) {
        if self.is_directed { (u, v) } else { (u.min(v), u.max(v)) }
    }

    /// The ends in the other order, where that names the same edge.
    fn respelt(&self, u: usize, v: usize) -> (usize, usize) {
        if self.is_directed { (u, v) } else { (v, u) }
    }

    pub(crate) fn set(&mut self, u: usize, v: usize, weight: u64) {
        self.vertices.extend([u, v]);
        if u != v {
            self.edges.insert(self.key(u, v), weight);
        }
    }

    pub(crate) fn weight(&self, u: usize, v: usize) -> Option<u64> {
        self.edges.get(&self.key(u, v)).copied()
    }

    /// The same graph in a shuffled order, with loops and heavier repeats thrown in.
    pub(crate) fn graph(&self) -> Graph {
        let rng = &mut rng(self.edges.len() as u64);
        let mut edges: Vec<_> =
            self.edges.iter().map(|(&(u, v), &weight)| (u, v, weight)).collect();
        let noise: Vec<_> = edges
            .iter()
            .step_by(5)
            .flat_map(|&(u, v, weight)| {
                [(self.respelt(u, v).0, self.respelt(u, v).1, weight + ONE), (u, u, 0)]
            })
            .collect();
        edges.extend(noise);
        edges.shuffle(rng);
        let mut builder =
            if self.is_directed { GraphBuilder::directed() } else { GraphBuilder::new() };
        edges.into_iter().for_each(|(u, v, weight)| {
            builder.add_edge(&name(u), &name(v), decimal(weight)).unwrap()
        });
        self.vertices.iter().for_each(|&v| builder.add_vertex(&name(v)));
        builder.finish().unwrap()
    }

    pub(crate) fn edge_list(&self) -> String {
        self.edges
            .iter()
            .map(|(&(u, v), &weight)| format!("{} {} {}\n", name(u), name(v), decimal(weight)))
            .collect()
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.vertices.iter().flat_map(|&u| self.vertices.iter().map(move |&v| (u, v)))
    }

    pub(crate) fn distances(&self) -> Vec<Vec<Option<u64>>> {
        let n = self.vertices.last().map_or(0, |last| last + 1);
        let direct = |u, v| if u == v { Some(0) } else { self.weight(u, v) };
        let mut all: Vec<Vec<_>> = (0..n).map(|u| (0..n).map(|v| direct(u, v)).collect()).collect();
        for via in 0..n {
            let onward = all[via].clone();
            for row in &mut all {
                let Some(first) = row[via] else { continue };
                for (best, second) in row.iter_mut().zip(&onward) {
                    *best = best.iter().copied().chain(second.map(|second| first + second)).min();
                }
            }
        }
        all
    }

    pub(crate) fn components(&self) -> usize {
        let mut undirected = Self { vertices: self.vertices.clone(), ..Self::default() };
        self.edges.keys().for_each(|&(u, v)| undirected.set(u, v, ONE));
        let distances = undirected.distances();
        self.vertices.iter().filter(|&&v| distances[v][..v].iter().all(Option::is_none)).count()
    }

    /// Makes a few random changes of every kind, to the model and as a change set.
    pub(crate) fn change(&mut self, rng: &mut Rng, weights: Weights) -> Changes {
        let mut changes = Changes::new();
        for _ in 0..[1, 1, 2, 6][rng.random_range(0..4)] {
            let end = self.vertices.last().map_or(0, |last| last + 1) + 2;
            let (u, v, weight) =
                (rng.random_range(0..end), rng.random_range(0..end), weights.draw(rng));
            match (rng.random_range(0..10), self.edges.keys().copied().choose(rng)) {
                (0..3, Some((u, v))) => {
                    self.edges.remove(&(u, v));
                    let (u, v) = self.respelt(u, v);
                    changes.remove(&name(u), &name(v));
                }
                (3..5, Some((u, v))) => {
                    self.set(u, v, weight);
                    changes.set(&name(u), &name(v), decimal(weight));
                }
                (5, _) if self.vertices.remove(&u) => {
                    self.edges.retain(|&(a, b), _| a != u && b != u);
                    changes.remove_vertex(&name(u));
                }
                (6, _) => {
                    self.vertices.insert(u);
                    changes.add_vertex(&name(u));
                }
                _ => {
                    self.set(u, v, weight);
                    changes.set(&name(u), &name(v), decimal(weight));
                }
            }
        }
        changes
    }

    /// Checks that the oracle's path is real and simple, and returns its length.
    pub(crate) fn walk(&self, oracle: &Oracle, u: usize, v: usize) -> Option<u64> {
        let steps = oracle.path(name(u), name(v)).unwrap()?;
        let vertices: Vec<usize> = steps.iter().map(|step| number(&step.name)).collect();
        assert_eq!((vertices[0], vertices[vertices.len() - 1]), (u, v), "{self:?}");
        assert_eq!(
            vertices.iter().collect::<BTreeSet<_>>().len(),
            vertices.len(),
            "{vertices:?} in {self:?}"
        );
        assert_eq!(steps[0].distance, Distance::ZERO);
        let mut length = 0;
        for (pair, step) in vertices.windows(2).zip(&steps[1..]) {
            length += self
                .weight(pair[0], pair[1])
                .unwrap_or_else(|| panic!("no edge {pair:?} in {self:?}"));
            assert_eq!(thousandths(step.distance), length, "{self:?}");
        }
        Some(length)
    }

    /// On all pairs and in every mode: lower <= d = exact <= tight <= lookup <= bound(d), symmetry,
    /// and paths that are real and no longer than their estimate.
    pub(crate) fn check(&self, oracle: &Oracle, bound: impl Fn(u64) -> u64) {
        let truth = self.distances();
        let modes: Vec<Oracle> =
            distoracle::Mode::ALL.iter().map(|&mode| oracle.with_mode(mode)).collect();
        for (u, v) in self.pairs().filter(|(u, v)| self.is_directed || u <= v) {
            let mut ceiling = truth[u][v].map(&bound);
            for oracle in &modes {
                let context = || format!("{u} to {v}, {oracle:?}, in {self:?}");
                let distance = oracle.distance(name(u), name(v)).unwrap().map(thousandths);
                let answer = oracle.reversed().answer(name(v), name(u)).unwrap();
                let walked = self.walk(oracle, u, v);
                assert_eq!(
                    answer.map(|answer| thousandths(answer.distance)),
                    distance,
                    "{}",
                    context()
                );
                let lower = answer.map(|answer| thousandths(answer.lower_bound));
                let chain = [lower, truth[u][v], walked, distance, ceiling];
                assert!(
                    chain.is_sorted() && chain[0].is_some() == chain[4].is_some(),
                    "{chain:?}: {}",
                    context()
                );
                ceiling = distance;
            }
            assert_eq!(ceiling, truth[u][v], "exact mode, {u} to {v} in {self:?}");
        }
    }
}

/// The bound of Thorup-Zwick.
pub(crate) fn stretch(k: u32) -> impl Fn(u64) -> u64 {
    move |distance| u64::from(2 * k - 1) * distance
}
