//! Repairs one cluster, in the two steps of Ramalingam and Reps: take out the vertices that have lost
//! their path to the center, then search onward from the rim of what is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::WorkBudget;
use super::decoded::{DecodedLabels, DirtySet, Hop};
use crate::distance::INFINITY;
use crate::graph::{Arcs, NO_VERTEX, Side, Sided, Vertex};
use crate::search::Search;
use crate::store::{EditedArcs, Hierarchy};

/// Where one cluster needs attention.
#[derive(Default)]
pub(crate) struct Affected {
    /// Members whose next hop has become worse, or whose cut-off has come too near.
    pub(crate) suspects: Vec<Vertex>,
    /// Vertices that may have a better path to the center than they know.
    pub(crate) openings: Vec<Vertex>,
}

/// A vertex whose entry was rewritten, and the distance that it had until then.
#[derive(Clone, Copy)]
pub(crate) struct Rewritten {
    pub(crate) vertex: Vertex,
    pub(crate) before: u64,
}

/// Gives the distance that a vertex must be within to belong to a cluster.
pub(crate) trait CutOff<Label>: Fn(&Label) -> u64 + Copy {}

impl<Label, F: Fn(&Label) -> u64 + Copy> CutOff<Label> for F {}

/// The repair of the labels on one side.
pub(crate) struct ClusterRepair<'a, L> {
    pub(crate) side: Side,
    /// The arcs that next hops take.
    pub(crate) toward: &'a EditedArcs<'a>,
    /// The same arcs reversed, along which a cluster grows.
    pub(crate) away: &'a EditedArcs<'a>,
    pub(crate) hierarchy: &'a Hierarchy,
    pub(crate) labels: DirtySet<'a, L>,
    search: Search,
    pub(crate) budget: WorkBudget,
    /// The entries that the last [`repair_cluster`](Self::repair_cluster) rewrote, in order. A vertex can be in it
    /// twice.
    pub(crate) rewritten: Vec<Rewritten>,
}

impl<'a, L: DecodedLabels> ClusterRepair<'a, L> {
    pub(super) fn new(
        graph: &'a Sided<EditedArcs>,
        side: Side,
        hierarchy: &'a Hierarchy,
        labels: DirtySet<'a, L>,
        budget: WorkBudget,
    ) -> Self {
        Self {
            side,
            toward: &graph[side],
            away: &graph[side.opposite()],
            hierarchy,
            labels,
            search: Search::default(),
            budget,
            rewritten: Vec::new(),
        }
    }

    /// Once this is true it stays true, and every step ends at once.
    pub(crate) fn is_over_budget(&self) -> bool {
        self.budget.is_spent()
    }

    /// Counts the work on one vertex; false if there is no budget for it.
    pub(crate) fn take_step(&mut self) -> bool {
        self.budget.take_step(&self.labels)
    }

    pub(crate) fn repair_cluster(
        &mut self,
        center: Vertex,
        affected: Affected,
        cut_off: impl CutOff<L::Label>,
    ) {
        self.rewritten.clear();
        let orphans = self.take_out(self.labels.center(center), affected.suspects, cut_off);
        self.regrow(center, orphans.into_iter().chain(affected.openings), cut_off);
    }

    /// Takes out of a cluster the suspects, and their descendants, that have no other path of the
    /// same length. Going nearest first, any path that is found has already been checked.
    fn take_out(
        &mut self,
        center: L::Center,
        suspects: Vec<Vertex>,
        cut_off: impl CutOff<L::Label>,
    ) -> Vec<Vertex> {
        let queued = |v| Some(Reverse((self.labels.entry(v, center)?.distance, v)));
        let mut queue: BinaryHeap<_> = suspects.into_iter().filter_map(queued).collect();
        let mut orphans = Vec::new();
        while let Some(Reverse((distance, v))) = queue.pop()
            && self.take_step()
        {
            if self.labels.entry(v, center).is_none() {
                continue;
            }
            let may_stay = distance < cut_off(self.labels.get(v));
            let other_way = self.toward.arcs(v).iter().find(|arc| {
                let Some(entry) = self.labels.entry(arc.head, center) else { return false };

                // Over a zero-weight edge, the other path could lead back through `v`.
                may_stay && arc.weight > 0 && entry.distance + arc.weight == distance
            });
            match other_way {
                Some(arc) => self.labels.set(v, center, Hop { parent: arc.head, distance }),
                None => {
                    self.labels.set(v, center, Hop::NONE);
                    self.rewritten.push(Rewritten { vertex: v, before: distance });
                    orphans.push(v);
                    queue.extend(self.away.arcs(v).iter().filter_map(|arc| {
                        let child = self
                            .labels
                            .entry(arc.head, center)
                            .filter(|entry| entry.parent == v)?;
                        Some(Reverse((child.distance, arc.head)))
                    }));
                }
            }
        }
        orphans
    }

    /// Gives each start its best path into the cluster, and searches on for as long as that helps.
    fn regrow(
        &mut self,
        root: Vertex,
        starts: impl Iterator<Item = Vertex>,
        cut_off: impl CutOff<L::Label>,
    ) {
        let Self { toward, away, labels, search, .. } = self;
        let center = labels.center(root);
        let helps = |labels: &mut DirtySet<L>, v, distance| {
            distance < labels.distance(v, center) && distance < cut_off(labels.get(v))
        };
        // The starts have many distances, which rules out breadth-first order.
        search.restart_for(away.vertex_count());
        for v in starts {
            if self.budget.is_spent() {
                return;
            }
            let ways = toward.arcs(v).iter().map(|arc| {
                (labels.distance(arc.head, center).saturating_add(arc.weight), arc.head)
            });
            let (distance, parent) = if v == root {
                (0, NO_VERTEX)
            } else {
                ways.min().unwrap_or((INFINITY, NO_VERTEX))
            };
            if distance < search.distance(v) && helps(labels, v, distance) {
                search.offer(v, distance, parent);
            }
        }
        while self.budget.take_step(labels)
            && let Some(found) = search.settle(*away, |v, distance| helps(labels, v, distance))
        {
            let before = labels.distance(found.vertex, center);
            self.rewritten.push(Rewritten { vertex: found.vertex, before });
            labels.set(
                found.vertex,
                center,
                Hop { parent: found.parent, distance: found.distance },
            );
        }
    }
}
