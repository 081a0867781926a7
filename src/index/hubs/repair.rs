//! Finds the hubs whose clusters an edit affects, from the highest rank down.
//!
//! A hub's cluster is the vertices that have it in their label. It is cut off at a vertex to which a
//! path through a higher hub is as short, which is told from two labels: the vertex's and the hub's.
//! So when an entry of a vertex changes, two things may follow. The vertex may join or leave the
//! clusters of lower hubs, and its own cluster, which is on the opposite side, may grow or shrink.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::label::RankingEncoder;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, Side, Sided, Vertex};
use crate::index::entry::{Rank, TreeEntry};
use crate::index::trees::{
    Affected, ClusterRepair, CutOff, DecodedEntry, DecodedLabels, Encode, Hop, LabelIndex,
    Rewritten, SortedEntries,
};
use crate::monitor::Monitor;
use crate::store::{Counts, Edit, EditedArcs, Hierarchy, Meta, Reweighted};

/// What has to be checked in one hub's cluster.
#[derive(Default)]
struct Pending {
    affected: Affected,
    /// Members that a higher hub may now cover.
    maybe_covered: Vec<Vertex>,
    /// The hub's own label has a nearer entry, so any member may be covered.
    may_shrink: bool,
    /// It has lost one, so the cluster may grow anywhere on its rim.
    may_grow: bool,
}

/// The clusters that are still to be checked.
#[derive(Default)]
struct Worklist {
    pending: BTreeMap<Rank, Pending>,
    /// The vertices that have gained or shortened an entry, and those that have lost or lengthened
    /// one. Only the first such change counts: it is at the highest hub, so it implies the others.
    nearer: HashSet<Vertex>,
    farther: HashSet<Vertex>,
}

impl Worklist {
    fn on(&mut self, rank: Rank) -> &mut Pending {
        self.pending.entry(rank).or_default()
    }
}

pub(super) fn repair_hubs(
    repairs: &mut Sided<ClusterRepair<DecodedHubs>>,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    let mut worklists = Sided::new(edit.direction, |side| repairs[side].first_worklist(edit));
    let order = repairs[Side::Out].hierarchy;
    // By rank, the distance between the current hub and a higher one. The bits are inverted, so that zeroed memory
    // means infinity.
    let mut inverted = vec![0u64; order.vertex_count()];
    let highest = |worklists: &Sided<Worklist>| {
        edit.direction
            .sides()
            .filter_map(|side| Some((*worklists[side].pending.first_key_value()?.0, side)))
            .min()
    };
    while let Some((rank, side)) = highest(&worklists)
        && repairs[side].take_step()
        && !repairs[side.opposite()].is_over_budget()
    {
        let (hub, pending) =
            (order.top()[rank as usize], worklists[side].pending.remove(&rank).unwrap_or_default());
        let mut higher = repairs[side.opposite()].labels.get(hub).to_vec();
        higher.retain(|entry| entry.key != rank);
        higher.iter().for_each(|entry| inverted[entry.key as usize] = !entry.distance);
        let cut_off = |label: &SortedEntries| {
            let mut least = INFINITY;
            for entry in label.iter().take_while(|entry| entry.key < rank) {
                least = least.min(entry.distance.saturating_add(!inverted[entry.key as usize]));
            }
            least
        };
        if edit.direction.is_directed() {
            let ClusterRepair { budget, labels, .. } = &repairs[side.opposite()];
            repairs[side].budget.elsewhere = budget.steps_left(labels);
        }
        let repair = &mut repairs[side];
        let affected = repair.examine(hub, pending, cut_off);
        repair.repair_cluster(hub, affected, cut_off);
        higher.iter().for_each(|entry| inverted[entry.key as usize] = 0);
        repair.propagate(hub, &mut worklists);
        repair.labels.check().and(monitor.check())?;
    }
    Ok(())
}

impl ClusterRepair<'_, DecodedHubs> {
    /// The clusters that the changed edges belong to, or could now belong to.
    fn first_worklist(&mut self, edit: &Edit) -> Worklist {
        let (mut worklist, order) = (Worklist::default(), self.hierarchy);
        for &v in &order.top()[order.vertex_count() - edit.names.added.len()..] {
            worklist.on(order.rank(v)).affected.openings.push(v);
        }
        for arc @ Reweighted { u: v, v: head, .. } in edit.arcs(self.side) {
            if !self.take_step() {
                break;
            }
            let Some(weight) = arc.lighter() else {
                for entry in self.labels.get(v).iter().filter(|entry| entry.parent == head) {
                    worklist.on(entry.key).affected.suspects.push(v);
                }
                continue;
            };
            for entry in self.labels.get(head).to_vec() {
                let rank = entry.key;
                if rank < order.rank(v) && entry.distance + weight < self.labels.distance(v, rank) {
                    worklist.on(rank).affected.openings.push(v);
                }
            }
        }
        worklist
    }

    /// Carries out the pending checks, now that all higher hubs are final.
    fn examine(
        &mut self,
        hub: Vertex,
        pending: Pending,
        cut_off: impl CutOff<SortedEntries>,
    ) -> Affected {
        let Pending { mut affected, mut maybe_covered, may_shrink, may_grow } = pending;
        let center = self.labels.center(hub);
        if may_shrink || may_grow {
            // The edit may have cut the tree in pieces, each of which hangs on a suspect.
            let mut members: Vec<Vertex> = [&[hub], &affected.suspects[..]].concat();
            let mut seen: HashSet<Vertex> = members.iter().copied().collect();
            while let Some(v) = members.pop()
                && self.take_step()
            {
                let distance = self.labels.distance(v, center);
                maybe_covered.extend(may_shrink.then_some(v));
                for arc in self
                    .away
                    .arcs(v)
                    .iter()
                    .filter(|arc| self.hierarchy.rank(arc.head) > self.hierarchy.rank(hub))
                {
                    if self.labels.entry(arc.head, center).is_some() {
                        members.extend(seen.insert(arc.head).then_some(arc.head));
                    } else if may_grow
                        && distance.saturating_add(arc.weight) < cut_off(self.labels.get(arc.head))
                    {
                        affected.openings.push(arc.head);
                    }
                }
            }
            affected.openings.extend(may_grow.then_some(hub));
        }
        maybe_covered.retain(|&v| {
            self.labels
                .entry(v, center)
                .is_some_and(|entry| entry.distance >= cut_off(self.labels.get(v)))
        });
        affected.suspects.append(&mut maybe_covered);
        affected.openings.sort_unstable();
        affected.openings.dedup();
        affected
    }

    /// Notes what the entries that have just changed for `hub` mean for the hubs below it.
    fn propagate(&mut self, hub: Vertex, worklists: &mut Sided<Worklist>) {
        let (side, opposite) = (self.side, self.side.opposite());
        let (order, mut rewritten) = (self.hierarchy, std::mem::take(&mut self.rewritten));
        rewritten.sort_by_key(|entry| entry.vertex);
        rewritten.dedup_by_key(|entry| entry.vertex);
        for Rewritten { vertex: v, before } in rewritten {
            let (now, own) = (self.labels.distance(v, self.labels.center(hub)), order.rank(v));
            let lower = order.rank(hub) + 1..own;
            let between =
                |entry: &DecodedEntry| Some(entry.key).filter(|rank| lower.contains(rank));
            let worklist = &mut worklists[side];
            // A round trip of no length through a higher hub covers a vertex's entry for itself.
            if v != hub && now == 0 {
                worklist.on(own).maybe_covered.push(v);
            } else if v != hub && before == 0 {
                worklist.on(own).affected.openings.push(v);
            }
            if now < before && worklist.nearer.insert(v) {
                for rank in self.labels.get(v).iter().filter_map(between) {
                    worklist.on(rank).maybe_covered.push(v);
                }
                if v != hub {
                    worklists[opposite].on(own).may_shrink = true;
                }
            } else if now > before && worklist.farther.insert(v) {
                let mut offered = Vec::new();
                for arc in self.toward.arcs(v) {
                    offered.extend(self.labels.get(arc.head).iter().filter_map(between));
                }
                // The ranks come as one ascending run for each arc, which a stable sort merges quickly.
                offered.sort();
                offered.dedup();
                offered.retain(|&rank| self.labels.entry(v, rank).is_none());
                offered.into_iter().for_each(|rank| worklist.on(rank).affected.openings.push(v));
                if v != hub {
                    worklists[opposite].on(own).may_grow = true;
                }
            }
        }
    }
}

/// Each label has its entries by rank.
pub(crate) struct DecodedHubs(Vec<SortedEntries>);

impl DecodedLabels for DecodedHubs {
    type Label = SortedEntries;
    type Center = Rank;

    fn new(_: Counts, _: &Hierarchy) -> Self {
        Self(Vec::new())
    }

    /// A step for a hub reads two whole labels, and hub labels are quick to build.
    fn break_even(labels: u64) -> u64 {
        labels / 6
    }

    fn encoder<'a>(meta: &Meta, order: &'a Hierarchy, _: &'a EditedArcs) -> impl Encode {
        RankingEncoder::new(meta.profile, order)
    }

    fn center(&self, order: &Hierarchy, vertex: Vertex) -> Rank {
        order.rank(vertex)
    }

    fn push(&mut self, order: &Hierarchy, stored: Option<&[TreeEntry]>) {
        let stored = stored.unwrap_or_default();
        let mut entries = Vec::with_capacity(stored.len() + 4);
        entries.extend(stored.iter().map(|&TreeEntry { center, parent, distance }| DecodedEntry {
            key: order.rank(center),
            parent,
            distance,
        }));
        self.0.push(SortedEntries::new(entries));
    }

    #[inline]
    fn label(&self, at: LabelIndex) -> &SortedEntries {
        &self.0[at.0]
    }

    #[inline]
    fn entry(&mut self, at: LabelIndex, rank: Rank) -> Option<Hop> {
        self.0[at.0].hop(rank)
    }

    #[inline]
    fn set(&mut self, at: LabelIndex, rank: Rank, hop: Hop) {
        self.0[at.0].set(rank, hop);
    }

    fn gather(&self, order: &Hierarchy, at: LabelIndex, entries: &mut Vec<TreeEntry>) {
        entries.clear();
        entries.extend(self.0[at.0].iter().map(|it| it.toward(order.top()[it.key as usize])));
    }
}
