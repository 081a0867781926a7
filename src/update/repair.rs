//! Repairs the clusters that an edit changes, and no others.
//!
//! A cluster is a shortest-path tree cut off at each vertex's distance to the next level. So it can
//! change for two reasons: an edge changed, or the level above moved a cut-off. Levels are repaired
//! from the top down, each cluster in the two steps of Ramalingam and Reps: take out the vertices
//! that have lost their way to the center, then search onward from the rim of what is left.
//! The stored next hops are the trees, so nothing but the labels near the change is read.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::RebuildReason;
use super::edit::Edit;
use super::open_labels::{OpenLabels, Share, limit};
use super::overlay::Overlay;
use super::rebuild::has_outgrown;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, NO_VERTEX, Vertex};
use crate::label::{Encoder, Entry};
use crate::method::Hierarchy;
use crate::monitor::Monitor;
use crate::search::Search;
use crate::store::{Link, Meta, Patch, Store};

/// The patch for an edit, or the reason why a rebuild is better.
pub(super) fn repair(
    store: &Store,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<Result<Patch, RebuildReason>> {
    let stored = store.graph()?;
    let mut hierarchy = Cow::Borrowed(&stored.hierarchy);
    edit.added.iter().for_each(|_| hierarchy.to_mut().push(0));
    let mut repair = Repair {
        graph: &Overlay::new(&stored.adjacency, edit),
        hierarchy: &hierarchy,
        labels: OpenLabels::new(store, &stored.adjacency, &hierarchy),
        search: Search::default(),
        allowance: Allowance::of(store.meta()),
    };
    for v in repair.graph.changed_vertices() {
        repair.labels.edit(v);
        if repair.is_over_allowance() {
            return Ok(Err(RebuildReason::Widespread));
        }
    }
    for level in (0..hierarchy.levels()).rev() {
        for (center, damage) in repair.survey(level, edit) {
            let orphans = repair.take_out(center, damage.suspects);
            repair.regrow(center, orphans.into_iter().chain(damage.openings));
            repair.labels.check().and(monitor.check())?;
        }
        if repair.is_over_allowance() {
            return Ok(Err(RebuildReason::Widespread));
        }
    }
    repair.labels.check()?;
    let mut patch = repair.into_patch(store, edit)?;
    if hierarchy.top().len() != stored.hierarchy.top().len() {
        patch.set_top(&hierarchy);
    }
    Ok(if has_outgrown(&patch.meta) { Err(RebuildReason::NewCenters) } else { Ok(patch) })
}

/// How far a repair may go before a rebuild would be quicker. A label costs several times more to
/// repair and write in a batch than to build, and what was spent is lost if we give up.
struct Allowance {
    labels: usize,
    steps: u64,
}

impl Allowance {
    fn of(meta: &Meta) -> Self {
        // Below these sizes either way takes no time, and half the store decides.
        const FEW_LABELS: u64 = 4096;
        const TINY: u64 = 64;
        // One batch takes about 14 times its size in memory.
        const MOST_ENTRIES: u64 = 8 << 20;
        let counts = meta.counts;
        let by_time = (counts.vertices / 10).max(FEW_LABELS.min(counts.vertices / 2));
        let by_memory = MOST_ENTRIES * counts.vertices / counts.entries.max(1);
        Self {
            labels: by_time.min(by_memory).max(TINY) as usize,
            steps: (counts.entries / 32).max(1 << 18),
        }
    }
}

/// Where one cluster needs attention.
#[derive(Default)]
struct Damage {
    /// Members whose next hop has become worse, or whose cut-off has come too near.
    suspects: Vec<Vertex>,
    /// Vertices with a better way to the center than they have.
    openings: Vec<Vertex>,
}

struct Repair<'a> {
    graph: &'a Overlay<'a>,
    hierarchy: &'a Hierarchy,
    labels: OpenLabels<'a>,
    search: Search,
    allowance: Allowance,
}

impl Repair<'_> {
    /// Once this is true it stays true, and every step ends at once.
    fn is_over_allowance(&self) -> bool {
        let Allowance { labels, steps } = self.allowance;
        steps == 0 || self.labels.dirty.len() > labels || self.labels.open_count() > 3 * labels
    }

    /// Counts the work on one vertex; false if there is no allowance for it.
    fn take_step(&mut self) -> bool {
        self.allowance.steps = self.allowance.steps.saturating_sub(1);
        !self.is_over_allowance()
    }

    /// Finds the clusters of `level` that are affected, now that the levels above are final.
    fn survey(&mut self, level: u8, edit: &Edit) -> BTreeMap<Vertex, Damage> {
        let mut damage: BTreeMap<Vertex, Damage> = BTreeMap::new();
        let (graph, hierarchy) = (self.graph, self.hierarchy);
        let on_level = |link: &&Link| hierarchy.level(link.center) == level;
        let mut doors: Vec<(Vertex, HalfEdge)> = Vec::new();
        for v in self.labels.dirty.clone() {
            let bunch = self.labels.edit(v);
            let now = limit(&bunch.links, level, hierarchy);
            let before = std::mem::replace(&mut bunch.limits[usize::from(level)], now);
            for link in bunch.links.iter().filter(|link| link.distance >= now).filter(on_level) {
                damage.entry(link.center).or_default().suspects.push(v);
            }
            if now > before {
                doors.extend(graph.arcs(v).iter().map(|&arc| (v, arc)));
                if before == 0 && hierarchy.level(v) == level {
                    damage.entry(v).or_default().openings.push(v);
                }
            }
        }
        for edge in &edit.edges {
            for (v, head) in [(edge.u, edge.v), (edge.v, edge.u)] {
                match edge.after.filter(|&after| after < edge.before.unwrap_or(INFINITY)) {
                    Some(weight) => doors.push((v, HalfEdge { head, weight })),
                    None => {
                        let links = self.labels.get(v).links.iter().filter(on_level);
                        for link in links.filter(|link| link.hop.head == head) {
                            damage.entry(link.center).or_default().suspects.push(v);
                        }
                    }
                }
            }
        }
        // A door is an arc through which clusters may now reach its tail.
        for (v, HalfEdge { head, weight }) in doors {
            if !self.take_step() {
                break;
            }
            let cut_off = self.labels.get(v).limits[usize::from(level)];
            let beyond =
                self.labels.get(head).links.iter().filter(|link| link.distance + weight < cut_off);
            let beyond: Vec<Link> = beyond.filter(on_level).copied().collect();
            let bunch = self.labels.get(v);
            for link in
                beyond.iter().filter(|link| link.distance + weight < bunch.bar(link.center, level))
            {
                damage.entry(link.center).or_default().openings.push(v);
            }
        }
        damage
    }

    /// Takes out of a cluster the suspects, and their descendants, that have no other way of the
    /// same length. Going nearest first, any way that is found has already been checked.
    fn take_out(&mut self, center: Vertex, suspects: Vec<Vertex>) -> Vec<Vertex> {
        let level = usize::from(self.hierarchy.level(center));
        let queued = |v| Some(Reverse((self.labels.get(v).get(center)?.distance, v)));
        let mut queue: BinaryHeap<_> = suspects.into_iter().filter_map(queued).collect();
        let (mut orphans, mut children) = (Vec::new(), Vec::new());
        while let Some(Reverse((distance, v))) = queue.pop()
            && self.take_step()
        {
            let bunch = self.labels.get(v);
            if bunch.get(center).is_none() {
                continue;
            }
            let may_stay = distance < bunch.limits[level];
            children.clear();
            let other_way = self.graph.arcs(v).iter().find(|arc| {
                let Some(link) = self.labels.get(arc.head).get(center) else { return false };
                if link.hop.head == v {
                    children.push(Reverse((link.distance, arc.head)));
                }
                // Over an edge of no length, the other way could lead back through `v`.
                may_stay && arc.weight > 0 && link.distance + arc.weight == distance
            });
            match other_way {
                Some(&hop) => self.labels.edit(v).put(Link { center, distance, hop }),
                None => {
                    self.labels.edit(v).remove(center);
                    orphans.push(v);
                    queue.extend(&children);
                }
            }
        }
        orphans
    }

    /// Gives each start its best way into the cluster, and searches on for as long as that helps.
    fn regrow(&mut self, center: Vertex, starts: impl Iterator<Item = Vertex>) {
        let (graph, level) = (self.graph, self.hierarchy.level(center));
        self.search.restart(graph);
        for v in starts {
            if self.is_over_allowance() {
                return;
            }
            let ways = graph.arcs(v).iter().filter_map(|arc| {
                Some((self.labels.get(arc.head).get(center)?.distance + arc.weight, arc.head))
            });
            let best = if v == center { Some((0, NO_VERTEX)) } else { ways.min() };
            if let Some((distance, parent)) = best
                && distance < self.labels.get(v).bar(center, level).min(self.search.distance(v))
            {
                self.search.offer(v, distance, parent);
            }
        }
        while self.take_step()
            && let Some(found) = self
                .search
                .settle(graph, |v, distance| distance < self.labels.get(v).bar(center, level))
        {
            let v = found.vertex;
            let hop = if v == center { Link::NO_HOP } else { graph.arcs(v)[found.port as usize] };
            self.labels.edit(v).put(Link { center, distance: found.distance, hop });
        }
    }

    /// Encodes the dirty bunches, and keeps what differs from the store.
    fn into_patch(mut self, store: &Store, edit: &Edit) -> Result<Patch> {
        let first_new = store.meta().numbers;
        let mut patch = Patch::after(*store.meta());
        let mut encoder = Encoder::new(patch.meta.profile, self.hierarchy);
        let mut entries = Vec::new();
        for v in std::mem::take(&mut self.labels.dirty) {
            let (bunch, is_live) = (self.labels.get(v), !edit.removed.contains(&v));
            let links = if is_live { &bunch.links[..] } else { &[] };
            entries.clear();
            entries.extend(links.iter().map(|link| {
                let port = self.graph.port(v, link.hop.head).unwrap_or(0) as u32;
                Entry { center: link.center, port, distance: link.distance }
            }));
            let encoded = encoder.encode(v, is_live.then_some(&entries));
            if v >= first_new || *store.label(v)? != *encoded.label {
                patch.set_label(v, encoded.label);
            }
            if v >= first_new || *store.hops(v)? != *encoded.hops {
                patch.set_hops(v, encoded.hops);
            }
            let (now, counts) = (Share::of(v, links, self.hierarchy), &mut patch.meta.counts);
            counts.entries = counts.entries + now.entries - bunch.before.entries;
            counts.components = counts.components + now.components - bunch.before.components;
        }
        for v in self.graph.changed_vertices() {
            patch.set_node(
                v,
                self.hierarchy.level(v),
                edit.removed.contains(&v),
                self.graph.arcs(v),
            );
        }
        for (v, name) in (first_new..).zip(edit.added.iter()) {
            patch.set_name(v, name);
        }
        for &v in edit.removed.range(..first_new) {
            patch.set_name(v, &store.name(v)?);
        }
        patch.meta.numbers += edit.added.len() as u32;
        let counts = &mut patch.meta.counts;
        counts.vertices = counts.vertices + edit.added.len() as u64 - edit.removed.len() as u64;
        for edge in &edit.edges {
            counts.edges =
                counts.edges + u64::from(edge.after.is_some()) - u64::from(edge.before.is_some());
        }
        Ok(patch)
    }
}
