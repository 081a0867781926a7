//! The one shortest-path search: Dijkstra's, or breadth-first where all weights are equal.
//!
//! A caller truncates it with an `admit` test, as in Thorup-Zwick section 4.1.1: a vertex is only
//! reached at a distance that the test accepts. Starting again costs only what the last search
//! touched, so one [`Search`] serves millions of small clusters.

mod bidirectional;
mod breadth;
mod queue;
mod resumable;

pub(crate) use bidirectional::{Bidirectional, Known, are_searches_short};
pub(crate) use breadth::{BidirectionalBfs, Meeting};
use queue::Queue;
pub(crate) use resumable::Resumable;

use crate::distance::INFINITY;
use crate::graph::{Arcs, HalfEdge, NO_VERTEX, Vertex};
use crate::system::prefetch;

/// A vertex whose distance is final.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settled {
    pub(crate) vertex: Vertex,
    pub(crate) distance: u64,
    /// The vertex before it on its path; [`NO_VERTEX`] at a source.
    pub(crate) parent: Vertex,
    /// The port that leads to the parent; 0 at a source.
    pub(crate) port: u32,
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Mark {
    distance: u64,
    parent: Vertex,
}

const UNREACHED: Mark = Mark { distance: INFINITY, parent: NO_VERTEX };

/// Reusable scratch space for searches.
#[derive(Default)]
pub(crate) struct Search {
    marks: Vec<Mark>,
    /// Every marked vertex. In a breadth-first search this is the queue too.
    reached: Vec<Vertex>,
    next: usize,
    queue: Queue,
    breadth_first: bool,
}

impl Search {
    /// Settles all that `admit` lets the sources reach, nearest first.
    #[inline]
    pub(crate) fn run(
        &mut self,
        graph: &impl Arcs,
        sources: impl IntoIterator<Item = Vertex>,
        mut admit: impl FnMut(Vertex, u64) -> bool,
        mut visit: impl FnMut(Settled),
    ) {
        self.restart(graph);
        for source in sources {
            if admit(source, 0) {
                self.offer(source, 0, NO_VERTEX);
            }
        }
        while let Some(settled) = self.settle(graph, &mut admit) {
            visit(settled);
        }
    }

    /// Settles all that the sources reach, nearest first.
    #[inline]
    pub(crate) fn explore(
        &mut self,
        graph: &impl Arcs,
        sources: impl IntoIterator<Item = Vertex>,
        visit: impl FnMut(Settled),
    ) {
        self.run(graph, sources, |_, _| true, visit);
    }

    /// Settles vertices, nearest to `source` first, for as long as `visit` returns true.
    #[inline]
    pub(crate) fn explore_while(
        &mut self,
        graph: &impl Arcs,
        source: Vertex,
        mut visit: impl FnMut(Settled) -> bool,
    ) {
        self.restart(graph);
        self.offer(source, 0, NO_VERTEX);
        while self.settle(graph, |_, _| true).is_some_and(&mut visit) {}
    }

    /// Forgets the last search. Sources must then be offered at one and the same distance, unless
    /// the graph reports no common weight.
    pub(crate) fn restart(&mut self, graph: &impl Arcs) {
        self.restart_for(graph.vertex_count());
        self.breadth_first = graph.common_weight().is_some();
    }

    /// Like [`restart`](Self::restart), but never breadth-first. A caller that has no graph in memory hands the arcs to
    /// [`relax`](Self::relax).
    pub(crate) fn restart_for(&mut self, vertex_count: usize) {
        if self.reached.len() > self.marks.len() / 4 {
            self.marks.fill(UNREACHED);
        } else {
            self.reached.iter().for_each(|&v| self.marks[v as usize] = UNREACHED);
        }
        self.marks.resize(vertex_count, UNREACHED);
        self.reached.clear();
        self.next = 0;
        self.queue.clear();
        self.breadth_first = false;
    }

    /// Reaches `v` through `parent`, at a distance below any it has so far.
    #[inline(always)]
    pub(crate) fn offer(&mut self, v: Vertex, distance: u64, parent: Vertex) {
        self.mark(v, distance, parent);
        if !self.breadth_first {
            self.queue.push(distance, v);
        }
    }

    /// Like [`offer`](Self::offer), for a caller that will settle `v` by itself.
    #[inline(always)]
    pub(crate) fn mark(&mut self, v: Vertex, distance: u64, parent: Vertex) {
        let before = std::mem::replace(&mut self.marks[v as usize], Mark { distance, parent });
        if before.distance == INFINITY {
            self.reached.push(v);
        }
    }

    /// Settles the nearest waiting vertex, and offers its neighbours to `admit`.
    #[inline(always)]
    pub(crate) fn settle(
        &mut self,
        graph: &impl Arcs,
        mut admit: impl FnMut(Vertex, u64) -> bool,
    ) -> Option<Settled> {
        let settled = self.pop()?;
        self.prefetch_ahead(graph);
        let may_come_soon = !self.breadth_first;
        let port = self.relax(settled, graph.arcs(settled.vertex), |v, distance| {
            let is_admitted = admit(v, distance);
            if is_admitted && may_come_soon {
                graph.prefetch(v);
            }
            is_admitted
        });
        Some(Settled { port, ..settled })
    }

    /// A breadth-first search knows its next vertices, and prefetches their arcs and then the state of their heads.
    #[inline(always)]
    fn prefetch_ahead(&self, graph: &impl Arcs) {
        if !self.breadth_first {
            self.ahead(4).into_iter().for_each(|soon| graph.prefetch(soon));
        } else if let Some(&late) = self.reached.get(self.next + 16) {
            graph.prefetch(late);
            self.prefetch(late);
            let soon = self.reached[self.next + 6];
            graph.arcs(soon).iter().take(8).for_each(|arc| self.prefetch(arc.head));
        }
    }

    /// Offers `admit` the heads of the arcs of a settled vertex. Returns the port of its parent.
    #[inline(always)]
    pub(crate) fn relax(
        &mut self,
        Settled { vertex, distance, parent, .. }: Settled,
        arcs: &[HalfEdge],
        mut admit: impl FnMut(Vertex, u64) -> bool,
    ) -> u32 {
        let mut port = 0;
        for (at, arc) in arcs.iter().enumerate() {
            port = if arc.head == parent { at as u32 } else { port };
            let through = distance + arc.weight;
            if through < self.distance(arc.head) && admit(arc.head, through) {
                self.offer(arc.head, through, vertex);
            }
        }
        port
    }

    /// Settles the nearest waiting vertex, and leaves its arcs and its port to the caller.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<Settled> {
        let vertex = self.peek()?;
        if !self.breadth_first {
            self.queue.pop();
        }
        self.next += 1;
        let Mark { distance, parent } = self.marks[vertex as usize];
        Some(Settled { vertex, distance, parent, port: 0 })
    }

    /// A vertex that will be settled in about this many steps, if the search is a wide one.
    #[inline(always)]
    pub(crate) fn ahead(&self, steps: usize) -> Option<Vertex> {
        self.queue.ahead(steps)
    }

    /// Prefetches what the search knows of `v`.
    #[inline(always)]
    pub(crate) fn prefetch(&self, v: Vertex) {
        prefetch(&self.marks[v as usize]);
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<Vertex> {
        if self.breadth_first {
            return self.reached.get(self.next).copied();
        }
        loop {
            let waiting = self.queue.peek()?;
            self.ahead(12).into_iter().for_each(|soon| self.prefetch(soon));
            if waiting.distance == self.distance(waiting.vertex) {
                return Some(waiting.vertex);
            }
            self.queue.pop();
        }
    }

    /// The distance of the vertex that would be settled next.
    #[inline]
    pub(crate) fn frontier(&mut self) -> Option<u64> {
        self.peek().map(|v| self.distance(v))
    }

    /// The vertices that are reached and not settled.
    #[inline]
    fn waiting(&self) -> usize {
        self.reached.len() - self.next
    }

    /// The best distance to `v` so far, or [`INFINITY`].
    #[inline(always)]
    pub(crate) fn distance(&self, v: Vertex) -> u64 {
        self.marks[v as usize].distance
    }

    /// The vertex through which `v` was reached.
    #[inline(always)]
    pub(crate) fn parent(&self, v: Vertex) -> Vertex {
        self.marks[v as usize].parent
    }

    /// The path from its source to `v`, which was reached.
    pub(crate) fn path_to(&self, v: Vertex) -> Vec<Vertex> {
        let mut path: Vec<_> = self.path_from(v).collect();
        path.reverse();
        path
    }

    /// The path from `v`, which was reached, back to its source.
    pub(crate) fn path_from(&self, v: Vertex) -> impl Iterator<Item = Vertex> + '_ {
        std::iter::successors(Some(v), |&v| Some(self.parent(v)).filter(|&it| it != NO_VERTEX))
    }
}
