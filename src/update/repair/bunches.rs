//! Finds the clusters of Thorup and Zwick that an edit affects, a level at a time.

use std::collections::BTreeMap;

use super::cluster::{Damage, Repair};
use super::open_labels::{OpenLabel, limit};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, Vertex};
use crate::monitor::Monitor;
use crate::store::Link;
use crate::update::edit::Edit;

pub(in crate::update) fn mend_bunches(
    repair: &mut Repair,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    for level in (0..repair.hierarchy.levels()).rev() {
        if repair.is_over_allowance() {
            break;
        }
        for (center, damage) in repair.survey(level, edit) {
            repair.mend(center, damage, |label: &OpenLabel| label.limits[usize::from(level)]);
            repair.labels.check().and(monitor.check())?;
        }
    }
    Ok(())
}

impl Repair<'_> {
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
                beyond.iter().filter(|link| link.distance + weight < bunch.distance(link.center))
            {
                damage.entry(link.center).or_default().openings.push(v);
            }
        }
        damage
    }
}
