//! Contracts vertices, as contraction hierarchies do: takes one out of the graph, and adds *shortcuts*
//! between its neighbours wherever it lay on their only shortest path.
//!
//! Each round contracts many vertices in parallel, no two of them neighbours. The result does not
//! depend on the number of threads.

use rayon::prelude::*;

use super::witness::Witnesses;
use crate::graph::{Adjacency, Arcs, Direction, Edge, HalfEdge, Side, Sided, Vertex};
use crate::system::parallel::Pool;

pub(crate) struct Contraction {
    /// Sorted by head. A vertex that has left keeps the arcs that it had then.
    arcs: Sided<Vec<Vec<HalfEdge>>>,
    states: Vec<State>,
    rounds: Vec<Vec<Vertex>>,
    remaining: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Stays,
    /// It may leave in this round.
    Leaving,
    /// It loses a neighbour in this round.
    Touched,
    Gone,
}

/// What a round did.
pub(super) struct Round {
    /// The vertices that were proposed and did not leave, with the shortcuts they would have needed,
    /// unless those were too many.
    pub(super) kept: Vec<(Vertex, Option<usize>)>,
    /// The neighbours of those that left, ascending.
    pub(super) touched: Vec<Vertex>,
}

/// The vertices that left in one round, with the arcs that they had then.
pub(super) struct ContractedRound {
    vertices: Vec<Vertex>,
    direction: Direction,
    /// Where the arcs of each side of each vertex start, and where the last end.
    bounds: Vec<usize>,
    arcs: Vec<HalfEdge>,
}

impl ContractedRound {
    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    pub(super) fn get(&self, at: usize) -> (Vertex, Sided<&[HalfEdge]>) {
        let bounds = &self.bounds[at * self.direction.side_count()..];
        let arcs = |side| &self.arcs[bounds[side as usize]..bounds[side as usize + 1]];
        (self.vertices[at], Sided::new(self.direction, arcs))
    }
}

impl Contraction {
    pub(super) fn new(graph: &Adjacency) -> Self {
        let lists = |side| {
            graph.vertices().into_par_iter().map(|v| graph.side(side).arcs(v).to_vec()).collect()
        };
        Self {
            arcs: Sided::new(graph.direction(), lists),
            states: vec![State::Stays; graph.vertex_count()],
            rounds: Vec::new(),
            remaining: graph.vertex_count(),
        }
    }

    pub(super) fn direction(&self) -> Direction {
        self.arcs.direction()
    }

    /// The arcs on all sides of `v`.
    #[inline]
    pub(super) fn arcs(&self, v: Vertex) -> impl Iterator<Item = &HalfEdge> {
        self.arcs.iter().flat_map(move |lists| &lists[v as usize])
    }

    #[inline]
    pub(super) fn arc_count(&self, v: Vertex) -> usize {
        self.arcs.iter().map(|lists| lists[v as usize].len()).sum()
    }

    /// The number of paths through `v` from one neighbour to another. Each could need a shortcut.
    pub(super) fn passages(&self, v: Vertex) -> usize {
        let [entering, leaving] = [Side::In, Side::Out].map(|side| &self.arcs[side][v as usize]);
        let turns_back =
            |arc: &&HalfEdge| leaving.binary_search_by_key(&{ arc.head }, |back| back.head).is_ok();
        match self.direction() {
            Direction::Undirected => leaving.len() * leaving.len().saturating_sub(1) / 2,
            Direction::Directed => {
                entering.len() * leaving.len() - entering.iter().filter(turns_back).count()
            }
        }
    }

    pub(crate) fn remaining(&self) -> usize {
        self.remaining
    }

    pub(super) fn is_gone(&self, v: Vertex) -> bool {
        self.states[v as usize] == State::Gone
    }

    /// The vertices that left in each round. No two of one round were neighbours.
    pub(super) fn rounds(&self) -> impl DoubleEndedIterator<Item = &[Vertex]> + ExactSizeIterator {
        self.rounds.iter().map(Vec::as_slice)
    }

    /// The rounds in flat arrays, which take half the memory and can be freed one by one.
    pub(super) fn into_rounds(self) -> Vec<ContractedRound> {
        let Self { arcs: lists, rounds, .. } = self;
        let flatten = |vertices: Vec<Vertex>| {
            let (mut bounds, mut arcs) = (vec![0], Vec::new());
            for &v in &vertices {
                for side in lists.iter() {
                    arcs.extend_from_slice(&side[v as usize]);
                    bounds.push(arcs.len());
                }
            }
            ContractedRound { vertices, direction: lists.direction(), bounds, arcs }
        };
        rounds.into_par_iter().map(flatten).collect()
    }

    /// The vertices that are left, ascending.
    pub(super) fn core(&self) -> Vec<Vertex> {
        (0..self.states.len() as Vertex).filter(|&v| !self.is_gone(v)).collect()
    }

    /// What is left, with each vertex numbered by its position in `core`.
    pub(super) fn graph_of(&self, core: &[Vertex]) -> Adjacency {
        Adjacency::renumbered(self.direction(), self.states.len(), core, |v, side| {
            &self.arcs[side][v as usize]
        })
    }

    /// Only the edges of the core, of `starts`, and of all that these lead up to. Distances among those
    /// vertices are as in the whole graph, and the hubs of `starts` are among them.
    pub(crate) fn above(&self, starts: &[Vertex]) -> Adjacency {
        let (mut waiting, mut edges) = ([starts, &self.core()].concat(), Vec::new());
        let mut is_seen = vec![false; self.states.len()];
        while let Some(v) = waiting.pop() {
            if std::mem::replace(&mut is_seen[v as usize], true) {
                continue;
            }
            for side in self.direction().sides() {
                for &HalfEdge { head, weight } in &self.arcs[side][v as usize] {
                    let edge = Edge { u: v, v: head, weight };
                    edges.push(if side == Side::Out { edge } else { edge.reversed() });
                    waiting.push(head);
                }
            }
        }
        Adjacency::new(self.direction(), self.states.len(), edges.iter().copied())
    }

    /// Takes out those of `proposed`, no two of which are neighbours, whose shortcuts are few and
    /// pass `accept`.
    pub(super) fn round(
        &mut self,
        proposed: &[Vertex],
        witnesses: &Pool<Witnesses>,
        accept: impl Fn(&Self, Vertex, usize) -> bool + Sync,
    ) -> Round {
        proposed.iter().for_each(|&v| self.states[v as usize] = State::Leaving);
        let tried = proposed.par_chunks(64).map(|vertices| {
            let (mut shortcuts, mut kept) = (Vec::new(), Vec::new());
            witnesses.with(Witnesses::default, |witnesses| {
                for &v in vertices {
                    // As if they left in the order of their ids.
                    let stays =
                        |other: Vertex| other > v || self.states[other as usize] != State::Leaving;
                    let start = shortcuts.len();
                    let count = witnesses.shortcuts(&self.arcs, v, stays, &mut shortcuts);
                    if !count.is_some_and(|count| accept(self, v, count)) {
                        shortcuts.truncate(start);
                        kept.push((v, count));
                    }
                }
            });
            (shortcuts, kept)
        });
        let (shortcuts, kept): (Vec<Vec<Edge>>, Vec<Vec<_>>) = tried.unzip();
        let kept = kept.concat();
        kept.iter().for_each(|&(v, _)| self.states[v as usize] = State::Stays);
        let leaving =
            proposed.iter().copied().filter(|&v| self.states[v as usize] == State::Leaving);
        let touched = self.take_out(leaving.collect(), shortcuts.into_iter().flatten());
        Round { kept, touched }
    }

    fn take_out(
        &mut self,
        leaving: Vec<Vertex>,
        shortcuts: impl Iterator<Item = Edge>,
    ) -> Vec<Vertex> {
        let Self { arcs, states, .. } = self;
        let mut touched = Vec::new();
        for &v in &leaving {
            states[v as usize] = State::Gone;
            for arc in arcs.iter().flat_map(|lists| &lists[v as usize]) {
                if std::mem::replace(&mut states[arc.head as usize], State::Touched)
                    != State::Touched
                {
                    touched.push(arc.head);
                }
            }
        }
        touched.par_sort_unstable();
        // Arcs to contracted vertices are dropped first, so that most shortcuts fit in the room that they leave.
        edit_each(arcs, &touched, |list| {
            list.retain(|arc| states[arc.head as usize] != State::Gone)
        });
        for Edge { u, v, weight } in shortcuts {
            arcs[Side::Out][u as usize].push(HalfEdge { head: v, weight });
            arcs[Side::In][v as usize].push(HalfEdge { head: u, weight });
        }
        edit_each(arcs, &touched, |list| {
            list.sort();
            list.dedup_by_key(|arc| arc.head);
        });
        touched.iter().for_each(|&v| states[v as usize] = State::Stays);
        self.remaining -= leaving.len();
        self.rounds.push(leaving);
        touched
    }
}

/// Edits the arcs of some vertices in parallel.
fn edit_each(
    sides: &mut Sided<Vec<Vec<HalfEdge>>>,
    vertices: &[Vertex],
    edit: impl Fn(&mut Vec<HalfEdge>) + Send + Sync,
) {
    for arcs in sides.iter_mut() {
        let mut lists: Vec<_> =
            vertices.iter().map(|&v| std::mem::take(&mut arcs[v as usize])).collect();
        lists.par_iter_mut().with_min_len(256).for_each(&edit);
        vertices.iter().zip(lists).for_each(|(&v, list)| arcs[v as usize] = list);
    }
}
