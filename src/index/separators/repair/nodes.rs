//! Makes the stars that an edit changes, the deepest first.

use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::Mend;
use super::placement::Placement;
use crate::error::Result;
use crate::graph::{HalfEdge, Side, Vertex};
use crate::index::separators::Stars;
use crate::index::separators::customize::StarMaker;
use crate::index::separators::label::NO_WAY;
use crate::index::separators::node::{Place, Star};
use crate::monitor::Monitor;
use crate::store::{Edit, Store};

/// The vertices whose stars may change. Each is taken once.
struct Agenda<'a> {
    store: &'a Store,
    /// The depths that the edit changes.
    depths: &'a HashMap<Vertex, u32>,
    by_depth: BinaryHeap<(u32, Vertex)>,
    listed: HashSet<Vertex>,
}

impl Agenda<'_> {
    fn depth(&self, v: Vertex) -> Result<u32> {
        self.depths.get(&v).map_or_else(|| Ok(self.store.star(v)?.depth()), |&depth| Ok(depth))
    }

    fn add(&mut self, v: Vertex) -> Result<()> {
        if self.listed.insert(v) {
            self.by_depth.push((self.depth(v)?, v));
        }
        Ok(())
    }

    /// Adds those that a change in the star of `v` reaches.
    fn spread(
        &mut self,
        stars: &impl Stars,
        v: Vertex,
        old: Option<&Star>,
        new: &Star,
    ) -> Result<()> {
        let shape = |star: &Star| -> Vec<_> {
            star.shortcuts(Side::Out).iter().map(|up| (up.head, up.depth)).collect()
        };
        let (before, after) = (old.map(shape), shape(new));
        let Some(old) = old.filter(|_| before.as_ref() == Some(&after)) else {
            return before
                .into_iter()
                .flatten()
                .chain(after)
                .try_for_each(|(head, _)| self.add(head));
        };
        if let Some(parent) = new.parent().filter(|_| old.place().size != new.place().size) {
            self.add(parent)?;
        }
        let has_changed = |at: &usize| {
            let weight = |star: &Star, side| star.shortcuts(side).get(*at).weight;
            new.direction().sides().any(|side| weight(old, side) != weight(new, side))
        };
        let highest = (0..after.len()).rfind(has_changed);
        for (at, &(head, _)) in after.iter().enumerate().take(highest.map_or(0, |at| at + 1)) {
            if !self.listed.contains(&head) && is_affected(&stars.star(head)?, v, [old, new], at) {
                self.add(head)?;
            }
        }
        Ok(())
    }
}

/// Whether a shortcut of `upper` went through `v` by a way whose length has changed, or may do so now. The
/// shortcut from `v` to it is at the position `at`.
fn is_affected(upper: &Star, v: Vertex, [old, new]: [&Star; 2], at: usize) -> bool {
    upper.direction().sides().any(|side| {
        let [down_before, down] =
            [old, new].map(|star| star.shortcuts(side.opposite()).get(at).weight);
        let [ups_before, ups] = [old, new].map(|star| star.shortcuts(side).above(at).iter());
        let mut shortcuts = upper.shortcuts(side).iter();
        ups_before.zip(ups).any(|(up_before, up)| {
            let weight = (down + up.weight).min(NO_WAY);
            weight != (down_before + up_before.weight).min(NO_WAY)
                && shortcuts
                    .find(|own| own.depth == up.depth)
                    .is_none_or(|own| own.middle == v || weight <= own.weight && weight < NO_WAY)
        })
    })
}

impl Mend {
    pub(super) fn make_stars(
        &mut self,
        store: &Store,
        edit: &Edit,
        placement: &Placement,
        depths: &HashMap<Vertex, u32>,
        read_arcs: impl Fn(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<()> {
        let mut agenda =
            Agenda { store, depths, by_depth: BinaryHeap::new(), listed: HashSet::default() };
        depths
            .keys()
            .chain(placement.children.keys())
            .chain(&edit.removed)
            .try_for_each(|&v| agenda.add(v))?;
        for edge in &edit.edges {
            agenda.add(if agenda.depth(edge.u)? > agenda.depth(edge.v)? {
                edge.u
            } else {
                edge.v
            })?;
        }
        let (mut maker, mut arcs) = (StarMaker::default(), Vec::new());
        while let Some((depth, v)) = agenda.by_depth.pop() {
            monitor.check()?;
            maker.begin(depth, placement.parent(v)?);
            for side in edit.direction.sides() {
                read_arcs(v, side, &mut arcs)?;
                for &arc in &arcs {
                    maker.add_arc(side, arc, agenda.depth(arc.head)?);
                }
            }
            let stars = self.over(store);
            let old = (v < store.meta().numbers).then(|| stars.star(v)).transpose()?;
            // A new vertex has its number for a rank, which no other has.
            let before = old
                .as_ref()
                .map_or(Place { rank: v, depth, size: 0, is_removed: false }, Star::place);
            let place = Place {
                depth,
                is_removed: before.is_removed || edit.removed.contains(&v),
                ..before
            };
            let mut children = placement.children_of(v)?;
            children.sort_unstable();
            children.dedup();
            let new = maker.finish(&stars, v, place, &children)?;
            if old.as_ref() != Some(&new) {
                agenda.spread(&stars, v, old.as_ref(), &new)?;
                self.stars.insert(v, new);
            }
        }
        Ok(())
    }
}
