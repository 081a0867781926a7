//! Speeds up cluster searches in graphs with vertices of high degree.
//!
//! Such a vertex is in many clusters, and nearly all its arcs lead out of each, so scanning them is
//! wasted. Here each arc gets a *slack*: it stays inside a cluster only if the center is nearer to its
//! tail than that. With a vertex's arcs sorted by slack, a search stops at the first that fails.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::clusters::radii;
use crate::graph::{Adjacency, Arcs, HalfEdge, Vertex};
use crate::index::entry::Entry;
use crate::search::{Search, Settled};
use crate::store::Hierarchy;
use crate::system::prefetch;

#[derive(Clone, Copy, Default)]
struct SortedArc {
    /// It leads into a cluster whose center is nearer to its tail than this.
    slack: u64,
    arc: HalfEdge,
    /// The port of the same edge at its head.
    back: u32,
}

pub(super) struct SortedArcs<'a> {
    graph: &'a Adjacency,
    /// The distance from each vertex to the next level.
    radii: Vec<u64>,
    starts: Vec<u32>,
    sorted: Vec<SortedArc>,
}

impl<'a> SortedArcs<'a> {
    pub(super) fn new(graph: &'a Adjacency, hierarchy: &Hierarchy, level: u8) -> Self {
        let is_top = level == hierarchy.top_level();
        // `near` is a lower bound on a vertex's distance from any center of this level. At the top level it is the
        // distance from one center.
        let sources = hierarchy.at_least(level).take(if is_top { 1 } else { usize::MAX });
        let (radii, near) = rayon::join(
            || radii(graph, hierarchy.at_least(level + 1)),
            || {
                if level == 0 && !is_top {
                    vec![0; graph.vertex_count()]
                } else {
                    radii(graph, sources)
                }
            },
        );
        let usable = |v: Vertex| {
            let slack = |arc: &HalfEdge| radii[arc.head as usize].saturating_sub(arc.weight);
            let own = near[v as usize];
            let near = &near;
            graph.arcs(v).iter().map(move |arc| (*arc, slack(arc))).filter(move |&(arc, slack)| {
                // An edge that is longer than a detour is on no shortest path.
                if is_top {
                    arc.weight <= own.saturating_add(near[arc.head as usize])
                } else {
                    slack > own
                }
            })
        };
        let mut starts = vec![0];
        starts.par_extend(graph.vertices().into_par_iter().map(|v| usable(v).count() as u32));
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);

        let mut sorted = vec![SortedArc::default(); starts[graph.vertex_count()] as usize];
        let mut rest = &mut sorted[..];
        let lists: Vec<&mut [SortedArc]> = starts
            .windows(2)
            .filter_map(|ends| rest.split_off_mut(..(ends[1] - ends[0]) as usize))
            .collect();
        lists.into_par_iter().zip(graph.vertices()).filter(|(list, _)| !list.is_empty()).for_each(
            |(list, v)| {
                for (next, (arc, slack)) in list.iter_mut().zip(usable(v)) {
                    *next =
                        SortedArc { slack, arc, back: graph.port(arc.head, v).unwrap_or(0) as u32 };
                }
                list.sort_by_key(|next| Reverse(next.slack));
            },
        );
        Self { graph, radii, starts, sorted }
    }

    #[inline(always)]
    fn of(&self, v: Vertex) -> &[SortedArc] {
        &self.sorted[self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize]
    }

    /// Prefetches in three steps, since each load needs the one before: a vertex's offset, its arcs, and the state of
    /// their heads.
    #[inline(always)]
    fn prefetch(&self, search: &Search, distance: u64) {
        let [Some(late), Some(soon), Some(next)] = [12, 7, 3].map(|steps| search.ahead(steps))
        else {
            return;
        };
        prefetch(&self.starts[late as usize]);
        self.of(soon).iter().step_by(2).take(4).for_each(|next| prefetch(next));
        let sorted = self.of(next).iter().take(8).take_while(|next| next.slack > distance);
        sorted.for_each(|next| search.prefetch(next.arc.head));
    }

    /// Visits the cluster of `center`, nearest first.
    #[inline]
    pub(super) fn grow(
        &self,
        search: &mut Search,
        center: Vertex,
        mut visit: impl FnMut(Vertex, Entry),
    ) {
        search.restart(self.graph);
        // The search stores a parent for each vertex. Here that field holds the port to the parent instead.
        if self.radii[center as usize] > 0 {
            search.offer(center, 0, 0);
        }
        while let Some(Settled { vertex: v, distance, parent: port, .. }) = search.pop() {
            self.prefetch(search, distance);
            for &SortedArc { arc, back, .. } in
                self.of(v).iter().take_while(|next| next.slack > distance)
            {
                if distance + arc.weight < search.distance(arc.head) {
                    search.offer(arc.head, distance + arc.weight, back);
                }
            }
            visit(v, Entry { center, port, distance });
        }
    }
}
