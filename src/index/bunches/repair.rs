//! Finds the clusters of Thorup and Zwick that an edit affects, a level at a time.

use std::collections::BTreeMap;

use super::edges::EdgeChoice;
use super::label::BunchEncoder;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, Vertex};
use crate::index::entry::TreeEntry;
use crate::index::trees::{
    Affected, ClusterRepair, DecodedEntry, DecodedLabels, Encode, Hop, LabelIndex, SortedEntries,
};
use crate::monitor::Monitor;
use crate::store::{Counts, Edit, EditedArcs, Hierarchy, Meta, Reweighted, Store};

pub(super) fn repair_bunches(
    repair: &mut ClusterRepair<DecodedBunches>,
    store: &Store,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    for level in (0..repair.hierarchy.levels()).rev() {
        if repair.is_over_budget() {
            break;
        }
        let is_top = level == repair.hierarchy.top_level();
        for (center, affected) in repair.affected_clusters(level, edit) {
            repair.repair_cluster(center, affected, move |label: &DecodedBunch| {
                if is_top { INFINITY } else { label.limits[usize::from(level)] }
            });
            repair.labels.check().and(monitor.check())?;
        }
    }
    let before = EdgeChoice::new(store.meta(), &store.graph()?.adjacency);
    let Some((before, after)) = before.zip(EdgeChoice::new(store.meta(), repair.toward)) else {
        return Ok(());
    };
    // Which end holds an edge can depend on the degree of the other.
    for head in repair.toward.changed.vertices().filter(|&v| v < store.meta().id_count) {
        for v in repair
            .toward
            .arcs(head)
            .iter()
            .map(|arc| arc.head)
            .filter(|&v| v < store.meta().id_count)
        {
            if before.wants(v, head) != after.wants(v, head) {
                repair.labels.touch(v);
            }
        }
    }
    Ok(())
}

impl ClusterRepair<'_, DecodedBunches> {
    /// Finds the clusters of `level` that are affected, now that the levels above are final.
    fn affected_clusters(&mut self, level: u8, edit: &Edit) -> BTreeMap<Vertex, Affected> {
        let mut affected: BTreeMap<Vertex, Affected> = BTreeMap::new();
        let (graph, hierarchy) = (self.toward, self.hierarchy);
        let (mut inlets, mut entries) = (Vec::new(), Vec::new());
        self.labels.dirty.sort_unstable();
        for at in self.labels.dirty.clone() {
            let (v, [before, now]) = (
                self.labels.owner(at).vertex,
                self.labels.decoded.renew_limit(hierarchy, at, level),
            );
            if now < before {
                self.labels.decoded.gather_level(hierarchy, at, level, &mut entries);
                for entry in entries.iter().filter(|entry| entry.distance >= now) {
                    affected.entry(entry.center).or_default().suspects.push(v);
                }
            } else if now > before {
                inlets.extend(graph.arcs(v).iter().map(|&arc| (v, arc)));
                if before == 0 && hierarchy.level(v) == level {
                    affected.entry(v).or_default().openings.push(v);
                }
            }
        }
        for arc @ Reweighted { u: v, v: head, .. } in edit.arcs(self.side) {
            match arc.lighter() {
                Some(weight) => inlets.push((v, HalfEdge { head, weight })),
                None => {
                    let at = self.labels.decode(v);
                    self.labels.decoded.gather_level(hierarchy, at, level, &mut entries);
                    for entry in entries.iter().filter(|entry| entry.parent == head) {
                        affected.entry(entry.center).or_default().suspects.push(v);
                    }
                }
            }
        }
        // An inlet is an arc through which clusters may now reach its tail.
        for (v, HalfEdge { head, weight }) in inlets {
            if !self.take_step() {
                break;
            }
            let (cut_off, at) =
                (self.labels.get(v).limits[usize::from(level)], self.labels.decode(head));
            self.labels.decoded.gather_level(hierarchy, at, level, &mut entries);
            for entry in entries.iter().filter(|entry| entry.distance + weight < cut_off) {
                if entry.distance + weight
                    < self.labels.distance(v, self.labels.center(entry.center))
                {
                    affected.entry(entry.center).or_default().openings.push(v);
                }
            }
        }
        affected
    }
}

pub(crate) struct DecodedBunch {
    /// The entries that are not kept in columns.
    entries: SortedEntries,
    /// For each level, the distance to the nearest center above it, which is always in the label.
    /// The level's own centers must be nearer.
    pub(crate) limits: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(crate) enum Center {
    Listed(Vertex),
    Column(usize),
}

pub(crate) struct DecodedBunches {
    labels: Vec<DecodedBunch>,
    /// The top level's entries, by slot and then by label. It is empty if most top-level centers are in few labels.
    columns: Vec<Vec<Hop>>,
}

impl DecodedBunches {
    /// Replaces `entries` with those of one level.
    fn gather_level(
        &self,
        hierarchy: &Hierarchy,
        at: LabelIndex,
        level: u8,
        entries: &mut Vec<TreeEntry>,
    ) {
        if self.is_in_columns(hierarchy, level) {
            self.gather(hierarchy, at, entries);
        } else {
            entries.clear();
            entries.extend(self.listed(at));
        }
        entries.retain(|entry| hierarchy.level(entry.center) == level);
    }

    /// Brings the limit of `level` up to date, given that the one above is. Returns the old limit and the new.
    fn renew_limit(&mut self, hierarchy: &Hierarchy, at: LabelIndex, level: u8) -> [u64; 2] {
        let now = match self.labels[at.0].limits.get(usize::from(level) + 1) {
            None => INFINITY,
            Some(&above) if self.is_in_columns(hierarchy, level + 1) => {
                self.columns.iter().map(|column| column[at.0].distance).fold(above, u64::min)
            }
            Some(&above) => {
                let entries = self.listed(at).filter(|it| hierarchy.level(it.center) == level + 1);
                entries.map(|entry| entry.distance).fold(above, u64::min)
            }
        };
        [std::mem::replace(&mut self.labels[at.0].limits[usize::from(level)], now), now]
    }

    fn listed(&self, at: LabelIndex) -> impl Iterator<Item = TreeEntry> {
        self.labels[at.0].entries.iter().map(|entry| entry.toward(entry.key))
    }

    fn is_in_columns(&self, hierarchy: &Hierarchy, level: u8) -> bool {
        !self.columns.is_empty() && level == hierarchy.top_level()
    }
}

impl DecodedLabels for DecodedBunches {
    type Label = DecodedBunch;
    type Center = Center;

    fn new(counts: Counts, hierarchy: &Hierarchy) -> Self {
        let slots = hierarchy.top().len();
        let has_columns = slots as u64 * counts.vertices <= 4 * counts.entries;
        Self { labels: Vec::new(), columns: vec![Vec::new(); if has_columns { slots } else { 0 }] }
    }

    fn encoder<'a>(meta: &Meta, hierarchy: &'a Hierarchy, graph: &'a EditedArcs) -> impl Encode {
        BunchEncoder::of_store(meta, hierarchy, graph)
    }

    fn center(&self, hierarchy: &Hierarchy, vertex: Vertex) -> Center {
        match self.is_in_columns(hierarchy, hierarchy.level(vertex)) {
            true => Center::Column(hierarchy.top_slot(vertex)),
            false => Center::Listed(vertex),
        }
    }

    fn push(&mut self, hierarchy: &Hierarchy, stored: Option<&[TreeEntry]>) {
        let (at, all) = (LabelIndex(self.labels.len()), stored.unwrap_or_default());
        self.columns.iter_mut().for_each(|column| column.push(Hop::NONE));
        let mut entries = Vec::with_capacity(all.len().saturating_sub(self.columns.len()) + 4);
        for &TreeEntry { center, parent, distance } in all {
            match self.center(hierarchy, center) {
                Center::Column(column) => self.columns[column][at.0] = Hop { parent, distance },
                Center::Listed(key) => entries.push(DecodedEntry { key, parent, distance }),
            }
        }
        // A new vertex starts with a limit of 0 on every level, so the repair sees each limit grow and fills the label.
        let limits = vec![0; hierarchy.levels().into()];
        self.labels.push(DecodedBunch { entries: SortedEntries::new(entries), limits });
        if stored.is_some() {
            (0..hierarchy.levels()).rev().for_each(|it| _ = self.renew_limit(hierarchy, at, it));
        }
    }

    #[inline]
    fn label(&self, at: LabelIndex) -> &DecodedBunch {
        &self.labels[at.0]
    }

    #[inline]
    fn entry(&mut self, at: LabelIndex, center: Center) -> Option<Hop> {
        match center {
            Center::Listed(key) => self.labels[at.0].entries.hop(key),
            Center::Column(column) => {
                Some(self.columns[column][at.0]).filter(|hop| hop.distance != INFINITY)
            }
        }
    }

    #[inline]
    fn set(&mut self, at: LabelIndex, center: Center, hop: Hop) {
        match center {
            Center::Listed(key) => self.labels[at.0].entries.set(key, hop),
            Center::Column(column) => self.columns[column][at.0] = hop,
        }
    }

    fn gather(&self, hierarchy: &Hierarchy, at: LabelIndex, entries: &mut Vec<TreeEntry>) {
        let cells = self.columns.iter().zip(hierarchy.top()).map(|(column, &center)| TreeEntry {
            center,
            parent: column[at.0].parent,
            distance: column[at.0].distance,
        });
        entries.clear();
        entries.extend(cells.filter(|entry| entry.distance != INFINITY));
        entries.extend(self.listed(at));
    }
}
