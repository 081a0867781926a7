//! A breadth-first search from both ends, for graphs whose edges are equally long.
//!
//! In a small-world graph it ends within a few layers, and the bookkeeping of a general search would be most of
//! its time. So it keeps one byte for a vertex, and no distance.

use std::ops::Range;

use crate::graph::{Adjacency, ArcLists, Arcs, Side, Vertex};

/// How a search ended.
pub(crate) enum Meeting {
    /// So many edges lie between the ends.
    After(u64),
    Never,
    /// It stopped at its limit.
    NotYet,
}

/// Reusable scratch space.
#[derive(Default)]
pub(crate) struct BidirectionalBfs {
    /// By vertex, 0, or one more than the index of the wave that has reached it.
    owners: Vec<u8>,
    halves: [Half; 2],
    /// The ends of the edge on which the waves met, one in each.
    bridge: [Vertex; 2],
}

/// The search from one end.
#[derive(Default)]
struct Half {
    /// It has room for all vertices and one more, and is in use up to the end of the last layer.
    reached: Vec<Reached>,
    layer: Range<usize>,
    /// About the arcs that leave that layer.
    burden: usize,
}

/// A vertex, and the position of the one before it. It is a plain array so that untouched room costs no memory.
type Reached = [u32; 2];

impl BidirectionalBfs {
    /// Follows the arcs on `side` from the first of two different ends, for up to `most` edges.
    pub(crate) fn meet(
        &mut self,
        graph: &Adjacency,
        side: Side,
        ends: [Vertex; 2],
        most: u64,
    ) -> Meeting {
        let (Self { owners, halves, .. }, sides) =
            (&mut *self, [graph.side(side), graph.side(side.opposite())]);
        for half in &*halves {
            half.reached[..half.layer.end].iter().for_each(|&[v, _]| owners[v as usize] = 0);
        }
        if owners.len() < graph.vertex_count() {
            *owners = vec![0; graph.vertex_count() + graph.vertex_count() / 8];
            halves.iter_mut().for_each(|half| half.reached = vec![[0; 2]; owners.len() + 1]);
        }
        for (at, (half, end)) in halves.iter_mut().zip(ends).enumerate() {
            (half.reached[0], half.layer, half.burden) =
                ([end, 0], 0..1, sides[at].arcs(end).len());
            owners[end as usize] = at as u8 + 1;
        }
        for edges in 1..=most {
            let at = usize::from(halves[1].burden < halves[0].burden);
            if let Some([ours, theirs]) = halves[at].advance(sides[at], owners, at as u8 + 1) {
                self.bridge = if at == 0 { [ours, theirs] } else { [theirs, ours] };
                return Meeting::After(edges);
            } else if halves[at].layer.is_empty() {
                return Meeting::Never;
            }
        }
        Meeting::NotYet
    }

    /// The path that [`meet`](Self::meet) just found.
    pub(crate) fn path(&self) -> Vec<Vertex> {
        let [mut path, rest] = [0, 1].map(|at| self.halves[at].way_back(self.bridge[at]));
        path.reverse();
        [path, rest].concat()
    }
}

impl Half {
    /// Reaches the next layer, or else returns the first arc that leads to the other wave.
    #[inline]
    fn advance(&mut self, graph: &ArcLists, owners: &mut [u8], own: u8) -> Option<[Vertex; 2]> {
        let (reached, layer) = (&mut self.reached[..], self.layer.clone());
        let mut end = layer.end;
        for at in layer.clone() {
            let v = reached[at][0];
            graph.prefetch(reached[(at + 4).min(layer.end - 1)][0]);
            for arc in graph.arcs(v) {
                let owner = &mut owners[arc.head as usize];
                if *owner == 3 - own {
                    self.layer.end = end;
                    return Some([v, arc.head]);
                }
                // Whether the head is new cannot be predicted, so this has no branch.
                reached[end] = [arc.head, at as u32];
                end += usize::from(std::mem::replace(owner, own) == 0);
            }
        }
        self.layer = layer.end..end;
        let stride = self.layer.len() / 32 + 1;
        let sample = reached[self.layer.clone()].iter().step_by(stride);
        self.burden = stride * sample.map(|&[v, _]| graph.arcs(v).len()).sum::<usize>();
        None
    }

    fn way_back(&self, v: Vertex) -> Vec<Vertex> {
        let start = self.reached[..self.layer.end].iter().rposition(|&[reached, _]| reached == v);
        let before = |&at: &usize| (at > 0).then(|| self.reached[at][1] as usize);
        std::iter::successors(start, before).map(|at| self.reached[at][0]).collect()
    }
}
