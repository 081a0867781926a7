//! Lower bounds on the distance to a target, from the stored hub labels.
//!
//! Heavier and removed arcs only make ways longer, so the stored distance is a lower bound. New and
//! lighter arcs, the *shortcuts*, can make them shorter. So the bound is the distance in the stored graph
//! with the shortcuts added. For each hub we keep its distance to the target in that graph, and a
//! vertex's bound is then one pass over its label.

use foldhash::HashMap;

use crate::distance::{INFINITY, LONGEST_PATH};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::label::{HubEntry, Rank};
use crate::search::Search;
use crate::store::Store;
use crate::table::Buckets;
use crate::update::Edit;

/// No shortest path in a view is longer.
const LONGEST: u64 = LONGEST_PATH as u64 / 2 * 3;

/// The shortcuts on one side.
pub(super) struct Shortcuts {
    /// The view's units in one of the store's.
    factor: u64,
    tails: Vec<Vertex>,
    /// For each hub, the shortcuts whose heads hold it, with the distance from their tails.
    by_hub: Buckets,
}

impl Shortcuts {
    pub(super) fn new(store: &Store, edit: &Edit, side: Side, factor: u64) -> Result<Self> {
        let arcs: Vec<_> = edit.arcs(side).filter_map(|arc| Some((arc, arc.lighter()?))).collect();
        let by_hub = Buckets::new(arcs.len(), |at, hubs| {
            let (arc, weight) = arcs[at];
            for_each_hub(store, arc.v, side, factor, |hub| {
                hubs.push(HubEntry { distance: hub.distance.saturating_add(weight), ..hub })
            })
        })?;
        Ok(Self { factor, tails: arcs.iter().map(|(arc, _)| arc.u).collect(), by_hub })
    }
}

/// A new vertex has no label. It is its own only hub, and its number is a rank that is still free.
#[inline(always)]
fn for_each_hub(
    store: &Store,
    v: Vertex,
    side: Side,
    factor: u64,
    mut visit: impl FnMut(HubEntry),
) -> Result<()> {
    if v >= store.meta().numbers {
        visit(HubEntry { rank: v, distance: 0 });
        return Ok(());
    }
    store.with_hubs(v, side, |label| match factor {
        1 => label.for_each(visit),
        _ => label.for_each(|hub| {
            visit(HubEntry { distance: hub.distance.saturating_mul(factor), ..hub })
        }),
    })
}

/// Reusable scratch space for the bounds toward one target.
#[derive(Default)]
pub(super) struct Guide {
    /// By rank, the distance to the target, inverted so that zero is none.
    from_hub: Vec<u64>,
    noted: Vec<Rank>,
    bounds: HashMap<Vertex, u64>,
    /// A search whose vertices are the shortcuts.
    search: Search,
}

/// A guide that is aimed at a target.
pub(super) struct Bounds<'a> {
    guide: &'a mut Guide,
    store: &'a Store,
    side: Side,
    shortcuts: &'a Shortcuts,
}

impl Guide {
    /// The search will follow the arcs on `side`, in a view with so many vertex `numbers`.
    pub(super) fn aim<'a>(
        &'a mut self,
        store: &'a Store,
        numbers: Vertex,
        shortcuts: &'a Shortcuts,
        side: Side,
        target: Vertex,
    ) -> Result<Bounds<'a>> {
        self.noted.drain(..).for_each(|rank| self.from_hub[rank as usize] = 0);
        self.from_hub.resize(numbers as usize, 0);
        self.bounds.clear();
        self.search.restart_for(shortcuts.tails.len());
        let mut bounds = Bounds { guide: self, store, side, shortcuts };
        bounds.note(target, 0)?;
        while let Some(nearest) = bounds.guide.search.pop() {
            let tail = shortcuts.tails[nearest.vertex as usize];
            if nearest.distance < bounds.compute(tail)? {
                bounds.note(tail, nearest.distance)?;
            }
        }
        Ok(bounds)
    }
}

impl Bounds<'_> {
    /// Notes that the target is this far from `v`, and what follows for the hubs that lead to `v`.
    fn note(&mut self, v: Vertex, onward: u64) -> Result<()> {
        let (Guide { from_hub, noted, search, .. }, shortcuts) = (&mut *self.guide, self.shortcuts);
        for_each_hub(self.store, v, self.side.opposite(), shortcuts.factor, |hub| {
            let distance = hub.distance.saturating_add(onward);
            let Some(known) =
                from_hub.get_mut(hub.rank as usize).filter(|known| distance < !**known)
            else {
                return;
            };
            *known = !distance;
            noted.push(hub.rank);
            for shortcut in shortcuts.by_hub.of(hub.rank) {
                let through = shortcut.distance.saturating_add(distance);
                if through < search.distance(shortcut.place) {
                    search.offer(shortcut.place, through, NO_VERTEX);
                }
            }
        })
    }

    #[inline]
    fn compute(&self, v: Vertex) -> Result<u64> {
        let (from_hub, mut least) = (&self.guide.from_hub[..], INFINITY);
        for_each_hub(self.store, v, self.side, self.shortcuts.factor, |hub| {
            least = least
                .min(hub.distance.saturating_add(!from_hub.get(hub.rank as usize).unwrap_or(&0)));
        })?;
        Ok(if least > LONGEST { INFINITY } else { least })
    }

    /// Starts loading the label of `v`.
    #[inline]
    pub(super) fn prefetch(&self, v: Vertex) {
        self.store.prefetch_label(v, self.side);
    }

    /// No way from `v` to the target is shorter. It is infinite if there is none.
    #[inline]
    pub(super) fn of(&mut self, v: Vertex) -> Result<u64> {
        if let Some(&known) = self.guide.bounds.get(&v) {
            return Ok(known);
        }
        self.compute(v).inspect(|&bound| _ = self.guide.bounds.insert(v, bound))
    }
}
