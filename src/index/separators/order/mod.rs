//! Nested dissection: cuts the graph at a small separator, and then each of its parts.

mod cut;
mod peel;

use std::cmp::Reverse;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cut::{Cut, cut};
use peel::peel;
use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{Adjacency, NO_VERTEX, Vertex};
use crate::index::separators::tree::Tree;
use crate::monitor::{Monitor, Stage};

/// A piece of so few vertices is not cut, but ordered by degree.
const TINY: usize = 7;

/// From this size on a piece is cut along two axes, and then along four. The best cut counts.
const TWO_AXES: usize = 100;
const FOUR_AXES: usize = 2000;

/// From this size on, a piece's work is worth sharing between threads.
const SHARED: usize = 1000;

struct Dissection<'a> {
    /// The label entries that the separators may cost, and what they have cost so far.
    allowed: u64,
    spent: AtomicU64,
    stage: Stage<'a>,
}

/// The elimination tree of the graph. With `only_if_small`, it gives up as soon as the separators turn out
/// larger than those of a square grid, which the first cut usually shows.
pub(crate) fn dissect(
    graph: &Adjacency,
    only_if_small: bool,
    monitor: &Monitor,
) -> Result<Option<Tree>> {
    let (count, (mut order, pieces)) = (graph.vertices().len() as u64, peel(graph));
    let dissection = Dissection {
        allowed: if only_if_small { count * (3 * count.isqrt() + 16) } else { u64::MAX },
        spent: 0.into(),
        stage: monitor.stage("finding separators", count as usize - order.len()),
    };
    let Some(cut) = dissection.order_all(pieces)? else { return Ok(None) };
    order.extend(cut);
    // The vertices that were peeled off have labels too, and can be most.
    Ok(Tree::new(parents(graph, &order)).filter(|tree| tree.entries(&[]) <= dissection.allowed))
}

impl Dissection<'_> {
    /// Their vertices, the lowest first; `None` if the separators are too large.
    fn order_all(&self, pieces: Vec<Piece>) -> Result<Option<Vec<Vertex>>> {
        let orders: Option<Vec<_>> = if pieces.iter().map(Piece::len).sum::<usize>() < SHARED {
            pieces.into_iter().map(|piece| self.order(piece)).collect::<Result<_>>()?
        } else {
            pieces.into_par_iter().map(|piece| self.order(piece)).collect::<Result<_>>()?
        };
        Ok(orders.map(|orders| orders.concat()))
    }

    fn order(&self, piece: Piece) -> Result<Option<Vec<Vertex>>> {
        let name = |v: u32| piece.vertices[v as usize];
        if piece.len() <= TINY {
            let mut order: Vec<_> = (0..piece.len() as u32).collect();
            order.sort_by_key(|&v| piece.neighbours(v).len());
            return self
                .stage
                .advance(order.len())
                .map(|()| Some(order.into_iter().map(name).collect()));
        }
        // The parts will cost more than this separator does.
        let most = self.allowed / 2 / piece.len() as u64;
        let Some(Cut { vertices: separator, .. }) =
            best_cut(&piece, most.try_into().unwrap_or(usize::MAX))
        else {
            return Ok(None);
        };
        let cost = separator.len() as u64 * piece.len() as u64;
        if self.spent.fetch_add(cost, Relaxed) + cost > self.allowed {
            return Ok(None);
        }
        self.stage.advance(separator.len())?;
        let parts = Piece::components(piece.len(), &separator, |v| piece.neighbours(v), name);
        let separator: Vec<_> = separator.into_iter().map(name).collect();
        drop(piece);
        Ok(self.order_all(parts)?.map(|mut order| {
            order.extend(separator);
            order
        }))
    }
}

/// An axis tells how much nearer each vertex is to one far end of the piece than to the other. It stands in for
/// coordinates, which a graph does not have.
fn best_cut(piece: &Piece, most: usize) -> Option<Cut> {
    let between = |start| {
        let (from_start, end) = piece.hops_from(start);
        [from_start, piece.hops_from(end).0]
    };
    let combined =
        |a: &[i32], sign: i32, b: &[i32]| a.iter().zip(b).map(|(a, b)| a + sign * b).collect();
    let [a, b] = between(piece.len() as u32 - 1);
    let mut axes: Vec<Vec<i32>> = vec![combined(&a, -1, &b)];
    if piece.len() >= TWO_AXES {
        let aside = (0..piece.len()).max_by_key(|&v| (a[v].min(b[v]), Reverse(v)))?;
        let [c, d] = between(aside as u32);
        axes.push(combined(&c, -1, &d));
    }
    if piece.len() >= FOUR_AXES {
        axes.extend([1, -1].map(|sign| combined(&axes[0], sign, &axes[1])));
    }
    let cuts: Vec<_> = if piece.len() < 16 * SHARED {
        axes.iter().filter_map(|axis| cut(piece, axis, most)).collect()
    } else {
        axes.par_iter().filter_map(|axis| cut(piece, axis, most)).collect()
    };
    cuts.into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

/// As the vertices are eliminated in this order, each becomes the parent of the subtrees that it has an edge
/// into (Liu).
fn parents(graph: &Adjacency, order: &[Vertex]) -> Vec<Vertex> {
    // By eliminated vertex, an ancestor that is nearer to its root; the root has itself.
    let (mut parents, mut higher) = (vec![NO_VERTEX; order.len()], vec![NO_VERTEX; order.len()]);
    for &v in order {
        higher[v as usize] = v;
        for mut lower in graph.neighbours(v) {
            while lower != v && higher[lower as usize] != NO_VERTEX {
                let next = std::mem::replace(&mut higher[lower as usize], v);
                if next == lower {
                    parents[lower as usize] = v;
                    break;
                }
                lower = next;
            }
        }
    }
    parents
}

#[derive(Default)]
pub(super) struct Piece {
    /// The id that each of its vertices has in the whole graph.
    pub(super) vertices: Vec<Vertex>,
    /// Where each vertex's neighbours start, and where the last one's end.
    bounds: Vec<u32>,
    heads: Vec<u32>,
}

impl Piece {
    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn neighbours(&self, v: u32) -> &[u32] {
        &self.heads[self.bounds[v as usize] as usize..self.bounds[v as usize + 1] as usize]
    }

    /// The connected pieces that are left of `count` vertices without those that are `gone`. Each is numbered
    /// breadth-first, so its last vertex is far from its first.
    pub(super) fn components<'a>(
        count: usize,
        gone: &[u32],
        neighbours: impl Fn(u32) -> &'a [u32],
        name: impl Fn(u32) -> Vertex,
    ) -> Vec<Self> {
        const GONE: u32 = NO_VERTEX - 1;
        let (mut id_count, mut pieces) = (vec![NO_VERTEX; count], Vec::new());
        gone.iter().for_each(|&v| id_count[v as usize] = GONE);
        let mut next = Self::default();
        for start in 0..count as u32 {
            if id_count[start as usize] != NO_VERTEX {
                continue;
            }
            let Self { vertices, bounds, heads } = &mut next;
            id_count[start as usize] = 0;
            vertices.push(start);
            bounds.push(0);
            while let Some(&v) = vertices.get(bounds.len() - 1) {
                for &head in neighbours(v) {
                    let number = &mut id_count[head as usize];
                    if *number == NO_VERTEX {
                        *number = vertices.len() as u32;
                        vertices.push(head);
                    }
                    if *number != GONE {
                        heads.push(*number);
                    }
                }
                bounds.push(heads.len() as u32);
            }
            pieces.push(Self {
                vertices: vertices.drain(..).map(&name).collect(),
                bounds: bounds.clone(),
                heads: heads.clone(),
            });
            bounds.clear();
            heads.clear();
        }
        pieces
    }

    /// The number of edges from `start` to each vertex, and a farthest vertex.
    pub(super) fn hops_from(&self, start: u32) -> (Vec<i32>, u32) {
        let (mut hops, mut queue) = (vec![-1; self.len()], vec![start; self.len() + 1]);
        hops[start as usize] = 0;
        let mut end = 1;
        for at in 0..self.len() {
            let onward = hops[queue[at] as usize] + 1;
            // A branch here would be mispredicted half the time.
            for &head in self.neighbours(queue[at]) {
                let known = hops[head as usize];
                queue[end] = head;
                end += usize::from(known < 0);
                hops[head as usize] = (known as u32).min(onward as u32) as i32;
            }
        }
        (hops, queue[self.len() - 1])
    }
}
