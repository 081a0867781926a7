//! Renumbers vertices so that near ones have near numbers.
//!
//! A search then stays in the processor's cache, and the labels along a path share pages. Plain
//! breadth-first order makes long thin rings of a road network; compact regions do better.

use std::collections::VecDeque;

use super::adjacency::Adjacency;
use super::arcs::{Arcs, Vertex};
use super::{Graph, Names};

/// The vertices in one region.
const REGION: usize = 512;

impl Graph {
    pub(crate) fn in_locality_order(&self) -> Self {
        let old = &self.adjacency;
        // Where one vertex's neighbours fill a region, no order keeps a search local.
        if 2 * old.edge_count() > REGION * old.vertex_count() {
            return self.clone();
        }
        let order = regions(old);
        let (names, adjacency) = renumbered(&self.names, old, &order);
        let input_edges = self
            .input_edges
            .as_ref()
            .map(|input_edges| input_edges.renumbered(order.len(), &order).into());
        let read_options = self.read_options.clone();
        Self { input_edges, read_options, ..Self::exact(names, adjacency, self.scale) }
    }
}

/// The same graph, with each vertex numbered by its position in `order`.
pub(crate) fn renumbered(names: &Names, graph: &Adjacency, order: &[Vertex]) -> (Names, Adjacency) {
    rayon::join(
        || order.iter().map(|&v| names.get(v)).collect(),
        || {
            Adjacency::renumbered(graph.direction(), order.len(), order, |v, side| {
                graph.side(side).arcs(v)
            })
        },
    )
}

/// All vertices, region by region. Each region grows breadth-first from the rim of an earlier one.
fn regions(graph: &Adjacency) -> Vec<Vertex> {
    let mut order = Vec::with_capacity(graph.vertex_count());
    let mut placed = vec![false; graph.vertex_count()];
    let mut on_rim = placed.clone();
    let mut rim = VecDeque::new();
    for start in graph.vertices() {
        rim.push_back(start);
        while let Some(seed) = rim.pop_front() {
            if std::mem::replace(&mut placed[seed as usize], true) {
                continue;
            }
            let mut next = order.len();
            let full = next + REGION;
            order.push(seed);
            while let Some(&v) = order.get(next) {
                next += 1;
                for head in graph.neighbours(v) {
                    if placed[head as usize] {
                        continue;
                    }
                    if order.len() < full {
                        placed[head as usize] = true;
                        order.push(head);
                    } else if !std::mem::replace(&mut on_rim[head as usize], true) {
                        rim.push_back(head);
                    }
                }
            }
        }
    }
    order
}
