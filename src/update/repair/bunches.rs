//! Finds the clusters of Thorup and Zwick that an edit affects, a level at a time.

use std::collections::BTreeMap;

use super::cluster::{Damage, Repair};
use super::open::{OpenBunch, OpenBunches, OpenLabels};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Arcs, HalfEdge, Side, Sided, Vertex};
use crate::monitor::Monitor;
use crate::update::edit::{Edit, Reweighted};

pub(super) fn mend_bunches<'a>(
    repairs: &mut Sided<Repair<'a, OpenBunches<'a>>>,
    edit: &Edit,
    monitor: &Monitor,
) -> Result<()> {
    let repair = &mut repairs[Side::Out];
    for level in (0..repair.hierarchy.levels()).rev() {
        if repair.is_over_allowance() {
            break;
        }
        let is_top = level == repair.hierarchy.top_level();
        for (center, damage) in repair.survey(level, edit) {
            repair.mend(center, damage, move |label: &OpenBunch| {
                if is_top { INFINITY } else { label.limits[usize::from(level)] }
            });
            repair.labels.ledger_mut().check().and(monitor.check())?;
        }
    }
    Ok(())
}

impl<'a> Repair<'a, OpenBunches<'a>> {
    /// Finds the clusters of `level` that are affected, now that the levels above are final.
    fn survey(&mut self, level: u8, edit: &Edit) -> BTreeMap<Vertex, Damage> {
        let mut damage: BTreeMap<Vertex, Damage> = BTreeMap::new();
        let (graph, hierarchy) = (self.toward, self.hierarchy);
        let (mut inlets, mut entries) = (Vec::new(), Vec::new());
        self.labels.ledger_mut().dirty.sort_unstable();
        for at in self.labels.ledger().dirty.clone() {
            let (v, [before, now]) =
                (self.labels.ledger().opened(at).vertex, self.labels.renew_limit(at, level));
            if now < before {
                self.labels.gather_level(at, level, &mut entries);
                for entry in entries.iter().filter(|entry| entry.distance >= now) {
                    damage.entry(entry.center).or_default().suspects.push(v);
                }
            } else if now > before {
                inlets.extend(graph.arcs(v).iter().map(|&arc| (v, arc)));
                if before == 0 && hierarchy.level(v) == level {
                    damage.entry(v).or_default().openings.push(v);
                }
            }
        }
        for arc @ Reweighted { u: v, v: head, .. } in edit.arcs(self.side) {
            match arc.lighter() {
                Some(weight) => inlets.push((v, HalfEdge { head, weight })),
                None => {
                    let at = self.labels.open(v);
                    self.labels.gather_level(at, level, &mut entries);
                    for entry in entries.iter().filter(|entry| entry.parent == head) {
                        damage.entry(entry.center).or_default().suspects.push(v);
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
                (self.labels.get(v).limits[usize::from(level)], self.labels.open(head));
            self.labels.gather_level(at, level, &mut entries);
            for entry in entries.iter().filter(|entry| entry.distance + weight < cut_off) {
                if entry.distance + weight
                    < self.labels.distance(v, self.labels.center(entry.center))
                {
                    damage.entry(entry.center).or_default().openings.push(v);
                }
            }
        }
        damage
    }
}
