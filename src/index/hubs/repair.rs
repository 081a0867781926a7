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
use crate::index::entry::{CenterKey, HubEntry, Rank, TreeEntry};
use crate::index::trees::{
    Affected, ClusterRepair, DecodedEntry, DecodedLabels, Encode, Hop, LabelIndex, Rewritten,
    SortedEntries,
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
    /// Whether the edit makes any arc lighter, and any heavier. Without a lighter one a new entry covers nothing that
    /// was not covered before, and without a heavier one a lost entry uncovers nothing.
    has_lighter: bool,
    has_heavier: bool,
}

/// By rank, the distance between the current hub and each higher one in its label. The bits are inverted, so that
/// zeroed memory means infinity.
struct HigherHubs(Vec<u64>);

impl HigherHubs {
    /// The length of the path to the current hub by way of this one.
    #[inline(always)]
    fn via(&self, rank: Rank, distance: u64) -> u64 {
        self.0.get(rank as usize).map_or(INFINITY, |onward| distance.saturating_add(!onward))
    }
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
    let mut higher = HigherHubs(vec![0; order.vertex_count()]);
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
        let mut own = repairs[side.opposite()].labels.get(hub).to_vec();
        own.retain(|entry| entry.key != rank);
        own.iter().for_each(|entry| higher.0[entry.key as usize] = !entry.distance);
        let cut_off = |label: &SortedEntries| {
            let entries = label.iter().take_while(|entry| entry.key < rank);
            entries.map(|entry| higher.via(entry.key, entry.distance)).fold(INFINITY, u64::min)
        };
        if edit.direction.is_directed() {
            let ClusterRepair { budget, labels, .. } = &repairs[side.opposite()];
            repairs[side].budget.elsewhere = budget.steps_left(labels);
        }
        let repair = &mut repairs[side];
        let affected = repair.examine(hub, pending, &higher);
        repair.repair_cluster(hub, affected, cut_off);
        own.iter().for_each(|entry| higher.0[entry.key as usize] = 0);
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
                worklist.has_heavier = true;
                for entry in self.labels.get(v).iter().filter(|entry| entry.parent == head) {
                    worklist.on(entry.key).affected.suspects.push(v);
                }
                continue;
            };
            worklist.has_lighter = true;
            for entry in self.labels.get(head).to_vec() {
                let rank = entry.key;
                if rank < order.rank(v) && entry.distance + weight < self.labels.distance(v, rank) {
                    worklist.on(rank).affected.openings.push(v);
                }
            }
        }
        worklist
    }

    /// Whether any hub of `v` passes `test`. Like [`distance`](Self::distance) it decodes no label, since the checks
    /// look at many that will not change.
    #[inline(always)]
    fn any_hub(&mut self, v: Vertex, mut test: impl FnMut(HubEntry) -> bool) -> bool {
        self.labels.in_place(v, |label| label.any_hub(&mut test)).unwrap_or_else(|| {
            let mut entries = self.labels.get(v).iter();
            entries.any(|entry| test(HubEntry { rank: entry.key, distance: entry.distance }))
        })
    }

    fn distance(&mut self, v: Vertex, rank: Rank) -> u64 {
        match self.labels.in_place(v, |label| label.get(CenterKey::Hub(rank))) {
            Some(entry) => entry.map_or(INFINITY, |entry| entry.distance),
            None => self.labels.distance(v, rank),
        }
    }

    /// Whether a higher hub gives `v` a path to the current one that is no longer than `distance`.
    fn is_covered(&mut self, v: Vertex, distance: u64, higher: &HigherHubs) -> bool {
        self.any_hub(v, |hub| higher.via(hub.rank, hub.distance) <= distance)
    }

    /// Carries out the pending checks, now that all higher hubs are final.
    fn examine(&mut self, hub: Vertex, pending: Pending, higher: &HigherHubs) -> Affected {
        let Pending { mut affected, mut maybe_covered, may_shrink, may_grow } = pending;
        let (order, rank) = (self.hierarchy, self.hierarchy.rank(hub));
        if may_shrink || may_grow {
            // The edit may have cut the tree in pieces, each of which hangs on a suspect.
            let mut members: Vec<Vertex> = [&[hub], &affected.suspects[..]].concat();
            let mut seen: HashSet<Vertex> = members.iter().copied().collect();
            while let Some(v) = members.pop()
                && self.take_step()
            {
                let distance = self.distance(v, rank);
                maybe_covered.extend(may_shrink.then_some(v));
                for arc in self.away.arcs(v).iter().filter(|arc| order.rank(arc.head) > rank) {
                    let onward = distance.saturating_add(arc.weight);
                    if seen.contains(&arc.head) {
                        continue;
                    } else if self.distance(arc.head, rank) != INFINITY {
                        seen.insert(arc.head);
                        members.push(arc.head);
                    } else if may_grow && !self.is_covered(arc.head, onward, higher) {
                        affected.openings.push(arc.head);
                    }
                }
            }
            affected.openings.extend(may_grow.then_some(hub));
        }
        maybe_covered.retain(|&v| {
            let distance = self.distance(v, rank);
            distance != INFINITY && self.is_covered(v, distance, higher)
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
            let worklist = &mut worklists[side];
            // A round trip of no length through a higher hub covers a vertex's entry for itself.
            if v != hub && now == 0 {
                worklist.on(own).maybe_covered.push(v);
            } else if v != hub && before == 0 {
                worklist.on(own).affected.openings.push(v);
            }
            if now < before && worklist.has_lighter && worklist.nearer.insert(v) {
                let ranks = self.labels.get(v).iter().map(|entry| entry.key);
                for rank in ranks.filter(|rank| lower.contains(rank)) {
                    worklist.on(rank).maybe_covered.push(v);
                }
                if v != hub {
                    worklists[opposite].on(own).may_shrink = true;
                }
            } else if now > before && worklist.has_heavier && worklist.farther.insert(v) {
                let mut offered = Vec::new();
                for arc in self.toward.arcs(v) {
                    self.any_hub(arc.head, |HubEntry { rank, .. }| {
                        offered.extend(lower.contains(&rank).then_some(rank));
                        rank >= own
                    });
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
