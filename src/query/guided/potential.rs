//! Lower bounds on the distance to a target, from the stored hub labels.
//!
//! Heavier and removed arcs only make paths longer, so the stored distance is a lower bound. New and lighter arcs can
//! make them shorter. So the bound is the distance in the stored graph with the lighter arcs added. For each hub we
//! keep its distance to the target in that graph, and a vertex's bound is then one pass over its label.

use super::fallback::Fallback;
use crate::distance::{INFINITY, LONGEST_PATH};
use crate::error::Result;
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::index::{LabelRef, Labels};
use crate::query::view::{LighterArcs, Snapshot};
use crate::search::Search;
use crate::store::Store;

/// No shortest path in a view is longer.
const LONGEST: u64 = LONGEST_PATH as u64 / 2 * 3;

/// So many looks at lighter arcs take as long as reading a label.
const LOOKS_A_LABEL: usize = 64;

/// Distances by number, which are cleared in the time that it took to set them.
#[derive(Default)]
struct Distances {
    /// Inverted, so that zeroed memory is all infinite.
    inverted: Vec<u64>,
    set: Vec<u32>,
}

impl Distances {
    fn reset(&mut self, len: Vertex) {
        self.set.drain(..).for_each(|at| self.inverted[at as usize] = 0);
        if self.inverted.len() < len as usize {
            self.inverted = vec![0; len as usize];
        }
    }

    #[inline(always)]
    fn get(&self, at: u32) -> u64 {
        !self.inverted.get(at as usize).unwrap_or(&0)
    }

    /// True if the distance is less than it was.
    #[inline(always)]
    fn lower(&mut self, at: u32, distance: u64) -> bool {
        let known = self.inverted.get_mut(at as usize).filter(|known| distance < !**known);
        known.map(|known| *known = !distance).inspect(|()| self.set.push(at)).is_some()
    }
}

/// Reusable scratch space for the bounds toward one target.
#[derive(Default)]
pub(super) struct PotentialScratch {
    /// By rank, the distance to the target.
    from_hub: Distances,
    /// By vertex, the finite bounds that have been computed.
    potential: Distances,
    /// A search whose vertices are the lighter arcs.
    search: Search,
}

/// An A* potential: lower bounds on the distance to one target.
pub(super) struct Potential<'a> {
    scratch: &'a mut PotentialScratch,
    store: &'a Store,
    labels: Labels<'a>,
    side: Side,
    lighter: &'a LighterArcs,
    /// The target's label, if no lighter arc leads to it. A bound is then a stored distance, which is quicker.
    plain: Option<LabelRef<'a>>,
}

impl PotentialScratch {
    /// The search will follow the arcs on `side`. `None` if the fallback search has finished meanwhile.
    pub(super) fn aim<'a>(
        &'a mut self,
        snapshot: Snapshot<'a>,
        lighter: &'a LighterArcs,
        side: Side,
        target: Vertex,
        fallback: &mut Fallback,
    ) -> Result<Option<Potential<'a>>> {
        let (store, id_count) = (snapshot.store, snapshot.id_count());
        let labels = Labels::required(store)?;
        self.from_hub.reset(id_count);
        self.potential.reset(id_count);
        self.search.restart_for(lighter.tails.len());
        let is_plain = lighter.factor == 1 && target < store.meta().id_count;
        let mut potential = Potential { scratch: self, store, labels, side, lighter, plain: None };
        // Noting a vertex can take a look at every lighter arc, for each of its hubs.
        let mut work = 1 + lighter.tails.len() / 4;
        if fallback.has_won_after(work)? {
            return Ok(None);
        }
        potential.note(target, 0)?;
        let warm = is_plain.then(|| labels.cached(target, side.opposite())).flatten();
        potential.plain = warm.map(|label| labels.parse(label)).transpose()?;
        while let Some(nearest) = potential.scratch.search.pop() {
            let tail = lighter.tails[nearest.vertex as usize];
            work = 1;
            if nearest.distance < potential.compute(tail)? {
                potential.plain = None;
                work += potential.note(tail, nearest.distance)? / LOOKS_A_LABEL;
            }
            if fallback.has_won_after(work)? {
                return Ok(None);
            }
        }
        Ok(Some(potential))
    }
}

impl Potential<'_> {
    /// Notes that the target is this far from `v`, and what follows for the hubs that lead to `v`.
    /// Returns how many looks at lighter arcs that took.
    fn note(&mut self, v: Vertex, onward: u64) -> Result<usize> {
        let mut looks = 0;
        let (PotentialScratch { from_hub, search, .. }, lighter) =
            (&mut *self.scratch, self.lighter);
        self.labels.for_each_hub(v, self.side.opposite(), lighter.factor, |hub| {
            let distance = hub.distance.saturating_add(onward);
            if !from_hub.lower(hub.rank, distance) {
                return;
            }
            let entries = lighter.by_hub.of(hub.rank);
            looks += entries.len();
            for arc in entries {
                let through = arc.distance.saturating_add(distance);
                if through < search.distance(arc.place) {
                    search.offer(arc.place, through, NO_VERTEX);
                }
            }
        })?;
        Ok(looks)
    }

    #[inline]
    fn compute(&self, v: Vertex) -> Result<u64> {
        if let Some(target) = &self.plain
            && v < self.store.meta().id_count
        {
            return self.labels.with(v, self.side, |label| label.distance_to(target));
        }
        let (from_hub, mut least) = (&self.scratch.from_hub, INFINITY);
        self.labels.for_each_hub(
            v,
            self.side,
            self.lighter.factor,
            #[inline(always)]
            |hub| {
                least = least.min(hub.distance.saturating_add(from_hub.get(hub.rank)));
            },
        )?;
        Ok(if least > LONGEST { INFINITY } else { least })
    }

    /// Prefetches what the search needs of `v`.
    #[inline]
    pub(super) fn prefetch(&self, v: Vertex) {
        self.labels.prefetch(v, self.side);
        self.store.prefetch_arcs(v, self.side);
    }

    /// A lower bound on the distance from `v` to the target. It is infinite if there is no path.
    #[inline]
    pub(super) fn of(&mut self, v: Vertex) -> Result<u64> {
        match self.scratch.potential.get(v) {
            INFINITY => {
                self.compute(v).inspect(|&bound| _ = self.scratch.potential.lower(v, bound))
            }
            known => Ok(known),
        }
    }
}
