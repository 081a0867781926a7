//! Finds the clusters of Thorup and Zwick that an edit affects, a level at a time.

use std::collections::BTreeMap;

use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, NO_VERTEX, Side, Sided, Vertex};
use crate::index::entry::TreeEntry;
use crate::index::trees::{
    Affected, ClusterRepair, DecodedEntry, DecodedLabels, DirtySet, Hop, LabelIndex, SortedEntries,
};
use crate::monitor::Monitor;
use crate::store::{Edit, Reweighted};

pub(crate) fn repair_bunches<'a>(
    repairs: &mut Sided<ClusterRepair<'a, DecodedBunches<'a>>>,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    let repair = &mut repairs[Side::Out];
    for level in (0..repair.hierarchy.levels()).rev() {
        if repair.is_over_budget() {
            break;
        }
        let is_top = level == repair.hierarchy.top_level();
        for (center, affected) in repair.affected_clusters(level, edit) {
            repair.repair_cluster(center, affected, move |label: &DecodedBunch| {
                if is_top { INFINITY } else { label.limits[usize::from(level)] }
            });
            repair.labels.dirty_set_mut().check().and(monitor.check())?;
        }
    }
    Ok(())
}

impl<'a> ClusterRepair<'a, DecodedBunches<'a>> {
    /// Finds the clusters of `level` that are affected, now that the levels above are final.
    fn affected_clusters(&mut self, level: u8, edit: &Edit) -> BTreeMap<Vertex, Affected> {
        let mut affected: BTreeMap<Vertex, Affected> = BTreeMap::new();
        let (graph, hierarchy) = (self.toward, self.hierarchy);
        let (mut inlets, mut entries) = (Vec::new(), Vec::new());
        self.labels.dirty_set_mut().dirty.sort_unstable();
        for at in self.labels.dirty_set().dirty.clone() {
            let (v, [before, now]) =
                (self.labels.dirty_set().decoded(at).vertex, self.labels.renew_limit(at, level));
            if now < before {
                self.labels.gather_level(at, level, &mut entries);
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
                    self.labels.gather_level(at, level, &mut entries);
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
            self.labels.gather_level(at, level, &mut entries);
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
    /// Those that are in no column.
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

pub(crate) struct DecodedBunches<'a> {
    dirty_set: DirtySet<'a>,
    labels: Vec<DecodedBunch>,
    /// By slot and position. There are none where most top-level centers are in few labels.
    columns: Vec<Vec<Hop>>,
}

impl DecodedBunches<'_> {
    /// Replaces `entries` with those of one level.
    pub(crate) fn gather_level(&self, at: LabelIndex, level: u8, entries: &mut Vec<TreeEntry>) {
        if self.is_in_columns(level) {
            self.gather(at, entries);
        } else {
            entries.clear();
            entries.extend(self.listed(at));
        }
        entries.retain(|entry| self.dirty_set.hierarchy.level(entry.center) == level);
    }

    /// Brings the limit of `level` up to date, given that the one above is. Returns it before and now.
    pub(crate) fn renew_limit(&mut self, at: LabelIndex, level: u8) -> [u64; 2] {
        let now = self.limit(at, level);
        [std::mem::replace(&mut self.labels[at.0].limits[usize::from(level)], now), now]
    }

    fn limit(&self, at: LabelIndex, level: u8) -> u64 {
        let Some(&above) = self.labels[at.0].limits.get(usize::from(level) + 1) else {
            return INFINITY;
        };
        if self.is_in_columns(level + 1) {
            return self.columns.iter().map(|column| column[at.0].distance).fold(above, u64::min);
        }
        let entries = self
            .listed(at)
            .filter(|entry| self.dirty_set.hierarchy.level(entry.center) == level + 1);
        entries.map(|entry| entry.distance).fold(above, u64::min)
    }

    fn listed(&self, at: LabelIndex) -> impl Iterator<Item = TreeEntry> {
        let entries = self.labels[at.0].entries.iter();
        entries.map(|&DecodedEntry { key, parent, distance }| TreeEntry {
            center: key,
            parent,
            distance,
        })
    }

    fn is_in_columns(&self, level: u8) -> bool {
        !self.columns.is_empty() && level == self.dirty_set.hierarchy.top_level()
    }

    #[cold]
    fn read(&mut self, v: Vertex) -> LabelIndex {
        let ((at, stored), levels) = (self.dirty_set.admit(v), self.dirty_set.hierarchy.levels());
        self.columns
            .iter_mut()
            .for_each(|column| column.push(Hop { parent: NO_VERTEX, distance: INFINITY }));
        let all = stored.as_deref().unwrap_or_default();
        let mut entries = Vec::with_capacity(all.len().saturating_sub(self.columns.len()) + 4);
        for &TreeEntry { center, parent, distance } in all {
            match self.center(center) {
                Center::Column(column) => self.columns[column][at.0] = Hop { parent, distance },
                Center::Listed(key) => entries.push(DecodedEntry { key, parent, distance }),
            }
        }
        // A new vertex starts with no room on any level, so each level sees its limit grow.
        self.labels.push(DecodedBunch {
            entries: SortedEntries::new(entries),
            limits: vec![0; levels.into()],
        });
        if stored.is_some() {
            (0..levels).rev().for_each(|level| _ = self.renew_limit(at, level));
        }
        at
    }
}

impl<'a> DecodedLabels<'a> for DecodedBunches<'a> {
    type Label = DecodedBunch;
    type Center = Center;

    fn new(dirty_set: DirtySet<'a>) -> Self {
        let (counts, slots) = (dirty_set.store.meta().counts, dirty_set.hierarchy.top().len());
        let has_columns = slots as u64 * counts.vertices <= 4 * counts.entries;
        Self {
            dirty_set,
            labels: Vec::new(),
            columns: vec![Vec::new(); if has_columns { slots } else { 0 }],
        }
    }

    fn break_even(labels: u64) -> u64 {
        labels * 2 / 5
    }

    fn dirty_set(&self) -> &DirtySet<'a> {
        &self.dirty_set
    }

    fn dirty_set_mut(&mut self) -> &mut DirtySet<'a> {
        &mut self.dirty_set
    }

    #[inline]
    fn decode(&mut self, v: Vertex) -> LabelIndex {
        self.dirty_set.find(v).unwrap_or_else(|| self.read(v))
    }

    #[inline]
    fn get(&mut self, v: Vertex) -> &Self::Label {
        let at = self.decode(v);
        &self.labels[at.0]
    }

    fn center(&self, vertex: Vertex) -> Center {
        match self.is_in_columns(self.dirty_set.hierarchy.level(vertex)) {
            true => Center::Column(self.dirty_set.hierarchy.top_slot(vertex)),
            false => Center::Listed(vertex),
        }
    }

    #[inline]
    fn entry(&mut self, v: Vertex, center: Center) -> Option<Hop> {
        let at = self.decode(v);
        match center {
            Center::Listed(key) => self.labels[at.0].entries.hop(key),
            Center::Column(column) => {
                Some(self.columns[column][at.0]).filter(|hop| hop.distance != INFINITY)
            }
        }
    }

    #[inline]
    fn set(&mut self, v: Vertex, center: Center, hop: Hop) {
        let at = self.touch(v);
        match center {
            Center::Listed(key) => self.labels[at.0].entries.set(key, hop),
            Center::Column(column) => self.columns[column][at.0] = hop,
        }
    }

    fn gather(&self, at: LabelIndex, entries: &mut Vec<TreeEntry>) {
        let cells =
            self.columns.iter().zip(self.dirty_set.hierarchy.top()).map(|(column, &center)| {
                TreeEntry { center, parent: column[at.0].parent, distance: column[at.0].distance }
            });
        entries.clear();
        entries.extend(cells.filter(|entry| entry.distance != INFINITY));
        entries.extend(self.listed(at));
    }
}
