//! A street network that is edited at random, as a plain model beside the store.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use distoracle::{Changes, Graph};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IteratorRandom;

/// A network that starts smaller grows to so many vertices that stay.
const LEAST: usize = 5000;

/// At most so many edges are closed at a time, and so many vertices are only passing.
const FEW: usize = 200;

pub(crate) struct Network {
    pub(crate) names: Vec<String>,
    arcs: Vec<BTreeMap<usize, f64>>,
    is_directed: bool,
    /// Those that are never removed or renamed.
    pub(crate) lasting: Vec<usize>,
    passing: Vec<usize>,
    closed: Vec<([usize; 2], f64)>,
    /// One that starts empty has lengths with all the digits of a float, and any other whole ones.
    has_floats: bool,
}

impl Network {
    pub(crate) fn of(graph: &Graph) -> Self {
        let number: HashMap<_, _> = graph.vertices().zip(0..).collect();
        let mut network = Self {
            names: graph.vertices().map(str::to_owned).collect(),
            arcs: vec![BTreeMap::new(); number.len()],
            is_directed: graph.is_directed(),
            lasting: (0..number.len()).collect(),
            passing: Vec::new(),
            closed: Vec::new(),
            has_floats: number.is_empty(),
        };
        for edge in graph.edges() {
            network.set(
                [number[edge.u], number[edge.v]],
                Some(edge.weight.to_f64()),
                &mut Changes::new(),
            );
        }
        network
    }

    fn set(&mut self, [u, v]: [usize; 2], weight: Option<f64>, changes: &mut Changes) {
        for [u, v] in [[u, v], [v, u]].into_iter().take(if self.is_directed { 1 } else { 2 }) {
            match weight {
                Some(weight) => self.arcs[u].insert(v, weight),
                None => self.arcs[u].remove(&v),
            };
        }
        match weight {
            Some(weight) => changes.set(&self.names[u], &self.names[v], weight),
            None => changes.remove(&self.names[u], &self.names[v]),
        };
    }

    fn near(&self, length: f64, rng: &mut Rng) -> f64 {
        let length = length * 2f64.powf(rng.random_range(-1.0..1.0));
        if self.has_floats { length } else { length.round().max(1.0) }
    }

    /// One edit: a new junction, or one that goes or is renamed; a street that closes, opens or gets another length.
    pub(crate) fn edit(&mut self, rng: &mut Rng) -> Changes {
        let (mut changes, is_growing) = (Changes::new(), self.lasting.len() < LEAST);
        let edge = self
            .lasting
            .get(rng.random_range(0..self.lasting.len().max(1)))
            .and_then(|&u| self.arcs[u].iter().choose(rng).map(|(&v, &weight)| ([u, v], weight)));
        match (rng.random_range(0..10), edge) {
            (0 | 1, _) if self.passing.len() >= FEW => {
                let v = self.passing.swap_remove(rng.random_range(0..FEW));
                self.arcs.iter_mut().for_each(|arcs| _ = arcs.remove(&v));
                self.arcs[v].clear();
                self.closed.retain(|(ends, _)| !ends.contains(&v));
                changes.remove_vertex(&self.names[v]);
            }
            (2, _) if let Some(&v) = self.passing.iter().choose(rng) => {
                let name = format!("junction {v}.{}", rng.random::<u32>());
                changes.rename(&std::mem::replace(&mut self.names[v], name), &self.names[v]);
            }
            (3..7, _) if !is_growing && self.closed.len() >= FEW => {
                let (ends, weight) = self.closed.swap_remove(rng.random_range(0..FEW));
                self.set(ends, Some(weight), &mut changes);
            }
            (3..7, Some((ends, weight))) if !is_growing => {
                self.closed.push((ends, weight));
                self.set(ends, None, &mut changes);
            }
            (7.., Some((ends, weight))) => {
                self.set(ends, Some(self.near(weight, rng)), &mut changes)
            }
            _ => self.add_junction(edge, is_growing, rng, &mut changes),
        }
        changes
    }

    /// It joins the start of an edge to where a short walk from there ends.
    fn add_junction(
        &mut self,
        edge: Option<([usize; 2], f64)>,
        lasts: bool,
        rng: &mut Rng,
        changes: &mut Changes,
    ) {
        let new = self.names.len();
        let ([start, next], length) =
            edge.unwrap_or(([new.min(self.lasting.first().copied().unwrap_or(new)); 2], 250.0));
        self.names.push(format!("junction {new}"));
        self.arcs.push(BTreeMap::new());
        changes.add_vertex(&self.names[new]);
        let end = (0..3).fold(next, |v, _| self.arcs[v].keys().copied().choose(rng).unwrap_or(v));
        for ends in [[start, new], [new, end]].into_iter().filter(|[u, v]| u != v) {
            let length = self.near(if self.has_floats { 250.0 } else { 2.0 * length }, rng);
            self.set(ends, Some(length), changes);
        }
        if lasts { &mut self.lasting } else { &mut self.passing }.push(new);
    }

    /// By Dijkstra's search. Floats that are not negative sort as their bits do.
    pub(crate) fn distances_from(&self, source: usize) -> Vec<f64> {
        let (mut distances, mut queue) =
            (vec![f64::INFINITY; self.arcs.len()], BinaryHeap::from([Reverse((0, source))]));
        while let Some(Reverse((bits, v))) = queue.pop() {
            if distances[v].is_infinite() {
                distances[v] = f64::from_bits(bits);
                queue.extend(
                    self.arcs[v]
                        .iter()
                        .map(|(&head, weight)| Reverse(((distances[v] + weight).to_bits(), head))),
                );
            }
        }
        distances
    }
}
