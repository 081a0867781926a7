//! Finds the hubs whose clusters an edit affects, from the highest rank down.
//!
//! A hub's cluster is the vertices that have it in their label. It is cut off at a vertex to which a
//! path through a higher hub is as short, which is told from two labels: the vertex's and the hub's.
//! So when an entry of a vertex changes, two things may follow. The vertex may join or leave the
//! clusters of lower hubs, and its own cluster, which is on the opposite side, may grow or shrink.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::label::Rank;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, Side, Sided, Vertex};
use crate::index::trees::{
    CutOff, Damage, Ledger, Link, OpenEntry, OpenIndex, OpenLabels, Repair, Rewritten,
    SortedEntries, TreeEntry,
};
use crate::monitor::Monitor;
use crate::store::{Edit, Reweighted};

/// What has to be checked in one hub's cluster.
#[derive(Default)]
struct Pending {
    damage: Damage,
    /// Members that a higher hub may now cover.
    maybe_covered: Vec<Vertex>,
    /// The hub's own label has a nearer entry, so any member may be covered.
    may_shrink: bool,
    /// It has lost one, so the cluster may grow anywhere on its rim.
    may_grow: bool,
}

/// The clusters that are still to be checked.
#[derive(Default)]
struct Agenda {
    pending: BTreeMap<Rank, Pending>,
    /// The vertices that have gained or shortened an entry, and those that have lost or lengthened
    /// one. Only the first such change counts: it is at the highest hub, so it implies the others.
    nearer: HashSet<Vertex>,
    farther: HashSet<Vertex>,
}

impl Agenda {
    fn on(&mut self, rank: Rank) -> &mut Pending {
        self.pending.entry(rank).or_default()
    }
}

pub(crate) fn mend_hubs<'a>(
    repairs: &mut Sided<Repair<'a, OpenHubs<'a>>>,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    let mut agendas = Sided::new(edit.direction, |side| repairs[side].first_agenda(edit));
    let order = repairs[Side::Out].hierarchy;
    // By rank, the distance between the hub at hand and a higher one, inverted so that zero is none.
    let mut inverted = vec![0u64; order.vertex_count()];
    let highest = |agendas: &Sided<Agenda>| {
        edit.direction
            .sides()
            .filter_map(|side| Some((*agendas[side].pending.first_key_value()?.0, side)))
            .min()
    };
    while let Some((rank, side)) = highest(&agendas)
        && repairs[side].take_step()
        && !repairs[side.opposite()].is_over_allowance()
    {
        let (hub, pending) =
            (order.top()[rank as usize], agendas[side].pending.remove(&rank).unwrap_or_default());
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
            let Repair { allowance, labels, .. } = &repairs[side.opposite()];
            repairs[side].allowance.elsewhere = allowance.steps_left(labels.ledger());
        }
        let repair = &mut repairs[side];
        let damage = repair.examine(hub, pending, cut_off);
        repair.mend(hub, damage, cut_off);
        higher.iter().for_each(|entry| inverted[entry.key as usize] = 0);
        repair.propagate(hub, &mut agendas);
        repair.labels.ledger_mut().check().and(monitor.check())?;
    }
    Ok(())
}

impl<'a> Repair<'a, OpenHubs<'a>> {
    /// The clusters that the changed edges belong to, or could now belong to.
    fn first_agenda(&mut self, edit: &Edit) -> Agenda {
        let (mut agenda, order) = (Agenda::default(), self.hierarchy);
        for &v in &order.top()[order.vertex_count() - edit.names.added.len()..] {
            agenda.on(order.rank(v)).damage.openings.push(v);
        }
        for arc @ Reweighted { u: v, v: head, .. } in edit.arcs(self.side) {
            if !self.take_step() {
                break;
            }
            let Some(weight) = arc.lighter() else {
                for entry in self.labels.get(v).iter().filter(|entry| entry.parent == head) {
                    agenda.on(entry.key).damage.suspects.push(v);
                }
                continue;
            };
            for entry in self.labels.get(head).to_vec() {
                let rank = entry.key;
                if rank < order.rank(v) && entry.distance + weight < self.labels.distance(v, rank) {
                    agenda.on(rank).damage.openings.push(v);
                }
            }
        }
        agenda
    }

    /// Carries out the pending checks, now that all higher hubs are final.
    fn examine(
        &mut self,
        hub: Vertex,
        pending: Pending,
        cut_off: impl CutOff<SortedEntries>,
    ) -> Damage {
        let Pending { mut damage, mut maybe_covered, may_shrink, may_grow } = pending;
        let center = self.labels.center(hub);
        if may_shrink || may_grow {
            // The edit may have cut the tree in pieces, each of which hangs on a suspect.
            let mut members: Vec<Vertex> = [&[hub], &damage.suspects[..]].concat();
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
                        damage.openings.push(arc.head);
                    }
                }
            }
            damage.openings.extend(may_grow.then_some(hub));
        }
        maybe_covered.retain(|&v| {
            self.labels
                .entry(v, center)
                .is_some_and(|entry| entry.distance >= cut_off(self.labels.get(v)))
        });
        damage.suspects.append(&mut maybe_covered);
        damage.openings.sort_unstable();
        damage.openings.dedup();
        damage
    }

    /// Notes what the entries that have just changed for `hub` mean for the hubs below it.
    fn propagate(&mut self, hub: Vertex, agendas: &mut Sided<Agenda>) {
        let (side, opposite) = (self.side, self.side.opposite());
        let (order, mut rewritten) = (self.hierarchy, std::mem::take(&mut self.rewritten));
        rewritten.sort_by_key(|entry| entry.vertex);
        rewritten.dedup_by_key(|entry| entry.vertex);
        for Rewritten { vertex: v, before } in rewritten {
            let (now, own) = (self.labels.distance(v, self.labels.center(hub)), order.rank(v));
            let lower = order.rank(hub) + 1..own;
            let between = |entry: &OpenEntry| Some(entry.key).filter(|rank| lower.contains(rank));
            let agenda = &mut agendas[side];
            // A round trip of no length through a higher hub covers a vertex's entry for itself.
            if v != hub && now == 0 {
                agenda.on(own).maybe_covered.push(v);
            } else if v != hub && before == 0 {
                agenda.on(own).damage.openings.push(v);
            }
            if now < before && agenda.nearer.insert(v) {
                for rank in self.labels.get(v).iter().filter_map(between) {
                    agenda.on(rank).maybe_covered.push(v);
                }
                if v != hub {
                    agendas[opposite].on(own).may_shrink = true;
                }
            } else if now > before && agenda.farther.insert(v) {
                let mut offered = Vec::new();
                for arc in self.toward.arcs(v) {
                    offered.extend(self.labels.get(arc.head).iter().filter_map(between));
                }
                // They come as one ascending run for each arc, which this sort makes use of.
                offered.sort();
                offered.dedup();
                offered.retain(|&rank| self.labels.entry(v, rank).is_none());
                offered.into_iter().for_each(|rank| agenda.on(rank).damage.openings.push(v));
                if v != hub {
                    agendas[opposite].on(own).may_grow = true;
                }
            }
        }
    }
}

pub(crate) struct OpenHubs<'a> {
    ledger: Ledger<'a>,
    labels: Vec<SortedEntries>,
}

impl OpenHubs<'_> {
    #[cold]
    fn read(&mut self, v: Vertex) -> OpenIndex {
        let (at, stored) = self.ledger.admit(v);
        let ranked = |TreeEntry { center, parent, distance }| OpenEntry {
            key: self.center(center),
            parent,
            distance,
        };
        let stored = stored.unwrap_or_default();
        let mut entries = Vec::with_capacity(stored.len() + 4);
        entries.extend(stored.into_iter().map(ranked));
        self.labels.push(SortedEntries::new(entries));
        at
    }
}

impl<'a> OpenLabels<'a> for OpenHubs<'a> {
    type Label = SortedEntries;
    type Center = Rank;

    fn new(ledger: Ledger<'a>) -> Self {
        Self { ledger, labels: Vec::new() }
    }

    /// A step for a hub reads two whole labels, and hub labels are quick to build.
    fn as_long_as_a_rebuild(labels: u64) -> u64 {
        labels / 6
    }

    fn ledger(&self) -> &Ledger<'a> {
        &self.ledger
    }

    fn ledger_mut(&mut self) -> &mut Ledger<'a> {
        &mut self.ledger
    }

    #[inline]
    fn open(&mut self, v: Vertex) -> OpenIndex {
        self.ledger.find(v).unwrap_or_else(|| self.read(v))
    }

    #[inline]
    fn get(&mut self, v: Vertex) -> &Self::Label {
        let at = self.open(v);
        &self.labels[at.0]
    }

    fn center(&self, vertex: Vertex) -> Rank {
        self.ledger.hierarchy.rank(vertex)
    }

    #[inline]
    fn entry(&mut self, v: Vertex, rank: Rank) -> Option<Link> {
        let at = self.open(v);
        self.labels[at.0].link(rank)
    }

    #[inline]
    fn set(&mut self, v: Vertex, rank: Rank, link: Link) {
        let at = self.touch(v);
        self.labels[at.0].set(rank, link);
    }

    fn gather(&self, at: OpenIndex, entries: &mut Vec<TreeEntry>) {
        let by_rank = self.ledger.hierarchy.top();
        entries.clear();
        entries.extend(self.labels[at.0].iter().map(|&OpenEntry { key, parent, distance }| {
            TreeEntry { center: by_rank[key as usize], parent, distance }
        }));
    }
}
