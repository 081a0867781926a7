//! Eliminates the vertices with at most two neighbours: dead ends, and the bends of a street.

use super::Piece;
use crate::graph::{Adjacency, Vertex};

/// The neighbours of a vertex with more than this many are left alone, since each would search its list.
const CROWD: u32 = 64;

/// Each round can make the tree one deeper. Dead ends and streets are gone long before this, but a ladder only loses
/// its last rung in each. Separators cut such a part in halves.
const ROUNDS: u32 = 48;

/// The graph without directions, as it shrinks.
struct Shrinking {
    starts: Vec<usize>,
    degrees: Vec<u32>,
    heads: Vec<Vertex>,
}

impl Shrinking {
    fn new(graph: &Adjacency) -> Self {
        let (mut starts, mut degrees, mut heads, mut own) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for v in graph.vertices() {
            own.clear();
            own.extend(graph.neighbours(v));
            own.sort_unstable();
            own.dedup();
            starts.push(heads.len());
            degrees.push(own.len() as u32);
            heads.extend_from_slice(&own);
        }
        Self { starts, degrees, heads }
    }

    fn neighbours(&self, v: Vertex) -> &[Vertex] {
        &self.heads[self.starts[v as usize]..][..self.degrees[v as usize] as usize]
    }

    /// Gives `v` the neighbour `new` in the place of `old`, unless it has that one.
    fn replace(&mut self, v: Vertex, old: Vertex, new: Option<Vertex>) {
        let degree = &mut self.degrees[v as usize];
        let own = &mut self.heads[self.starts[v as usize]..][..*degree as usize];
        let new = new.filter(|new| !own.contains(new));
        *degree -= u32::from(new.is_none());
        let new = new.unwrap_or(own[own.len() - 1]);
        own.iter_mut().filter(|head| **head == old).for_each(|head| *head = new);
    }
}

/// The eliminated vertices in their order, and the pieces that remain.
///
/// A round eliminates no two neighbours. So a long street shrinks evenly, and adds little to the tree's depth.
pub(super) fn peel(graph: &Adjacency) -> (Vec<Vertex>, Vec<Piece>) {
    const GONE: u32 = u32::MAX;
    let (mut left, mut order) = (Shrinking::new(graph), Vec::new());
    // By vertex, the first round in which it may go.
    let mut free_from = vec![0; left.degrees.len()];
    let mut candidates: Vec<_> = graph.vertices().collect();
    for round in 0..ROUNDS {
        let mut next = Vec::new();
        for v in candidates {
            let neighbours = left.neighbours(v);
            if free_from[v as usize] > round
                || neighbours.len() > 2
                || neighbours.iter().any(|&head| left.degrees[head as usize] > CROWD)
            {
                continue;
            }
            let (a, b) = (neighbours.first().copied(), neighbours.get(1).copied());
            for (end, other) in [(a, b), (b, a)] {
                let Some(end) = end else { continue };
                left.replace(end, v, other);
                free_from[end as usize] = round + 1;
                next.push(end);
            }
            free_from[v as usize] = GONE;
            order.push(v);
        }
        if next.is_empty() {
            break;
        }
        candidates = next;
    }
    let pieces = Piece::components(left.degrees.len(), &order, |v| left.neighbours(v), |v| v);
    (order, pieces)
}
