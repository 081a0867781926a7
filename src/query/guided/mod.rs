//! A shortest path in a view, by A*: Dijkstra's search, in which an arc costs only the *detour* that it
//! adds to the lower bound. With the bounds of hub labels it settles little beyond the path.

mod fallback;
mod potential;

use fallback::Fallback;
use potential::{Potential, PotentialScratch};

use super::Context;
use super::view::Snapshot;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};
use crate::index::{Stop, weighed};
use crate::monitor::Monitor;
use crate::search::{Resumable, Search};

/// Reusable scratch space for routes.
#[derive(Default)]
pub(super) struct GuidedSearch {
    scratch: PotentialScratch,
    guided: AStar,
    plain: Resumable,
    /// Whether the guided search found the last route.
    was_guided: bool,
}

#[derive(Default)]
struct AStar {
    search: Search,
    /// Vertices that were reached without a further detour. They go next, and the latest first, so
    /// that of many equal paths only one is followed.
    no_detour: Vec<Vertex>,
    arcs: Vec<HalfEdge>,
}

impl Context {
    #[inline(never)]
    pub(super) fn distance_by_guided_search(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
    ) -> Result<u64> {
        self.scratch.guided.with(GuidedSearch::default, |search| {
            search.route(snapshot, self.side, ends, &self.monitor)
        })
    }

    pub(super) fn path_by_guided_search(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        let path = self.scratch.guided.with(GuidedSearch::default, |search| -> Result<_> {
            let units = search.route(snapshot, self.side, ends, &self.monitor)?;
            Ok((units != INFINITY).then(|| search.path(ends[1])))
        })?;
        path.map(|path| weighed(snapshot, self.side, &path)).transpose()
    }
}

impl GuidedSearch {
    /// The distance, along the arcs on `side`.
    fn route(
        &mut self,
        snapshot: Snapshot,
        side: Side,
        ends: [Vertex; 2],
        monitor: &Monitor,
    ) -> Result<u64> {
        ends.into_iter().try_for_each(|v| snapshot.require_live(v))?;
        monitor.check()?;
        let mut fallback = Fallback::new(&mut self.plain, snapshot, side, ends, monitor);
        let mut found = None;
        if let Some(lighter) = snapshot.overlay.and_then(|overlay| overlay.lighter.as_ref())
            && let Some(potential) =
                self.scratch.aim(snapshot, &lighter[side], side, ends[1], &mut fallback)?
        {
            found = self.guided.run(snapshot, side, ends, potential, &mut fallback)?;
        }
        self.was_guided = found.is_some();
        found.map_or_else(|| fallback.finish(), Ok)
    }

    /// The path to the target that [`route`](Self::route) just reached.
    fn path(&self, target: Vertex) -> Vec<Vertex> {
        if !self.was_guided {
            return self.plain.path();
        }
        let mut path: Vec<_> = self.guided.search.path_from(target).collect();
        path.reverse();
        path
    }
}

impl AStar {
    /// The distance, unless the rival has it first.
    fn run(
        &mut self,
        snapshot: Snapshot,
        side: Side,
        [source, target]: [Vertex; 2],
        mut potential: Potential,
        fallback: &mut Fallback,
    ) -> Result<Option<u64>> {
        let Self { search, no_detour, arcs } = self;
        let least = potential.of(source)?;
        search.restart_for(snapshot.id_count() as usize);
        no_detour.clear();
        if least != INFINITY {
            search.offer(source, 0, NO_VERTEX);
        }
        while let Some(v) = no_detour.pop().or_else(|| Some(search.pop()?.vertex)) {
            let so_far = search.distance(v);
            if v == target {
                return Ok(Some(least.saturating_add(so_far)));
            }
            snapshot.read_arcs(v, side, arcs)?;
            arcs.retain(|arc| search.distance(arc.head) > so_far);
            arcs.iter().for_each(|arc| potential.prefetch(arc.head));
            if fallback.has_won_after(1 + arcs.len() / 4)? {
                return Ok(None);
            }
            let own = potential.of(v)?;
            for &HalfEdge { head, weight } in &*arcs {
                let onward = potential.of(head)?;
                let through =
                    so_far.saturating_add(weight.saturating_add(onward).saturating_sub(own));
                if onward == INFINITY || through >= search.distance(head) {
                    continue;
                }
                if through == so_far {
                    search.mark(head, through, v);
                    no_detour.push(head);
                } else {
                    search.offer(head, through, v);
                }
            }
        }
        Ok(Some(INFINITY))
    }
}
