//! A shortest path in a view, by A*: Dijkstra's search, in which an arc costs only the *detour* that it
//! adds to the lower bound. With the bounds of hub labels it settles little beyond the path.

mod fallback;
mod potential;

use fallback::Fallback;
use potential::{Potential, PotentialScratch};

use super::view::Snapshot;
use super::{Context, Searched};
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};
use crate::search::{Resumable, Search};

/// Reusable scratch space for routes.
#[derive(Default)]
pub(super) struct GuidedSearch {
    potential: PotentialScratch,
    guided: AStar,
    plain: Resumable,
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
    pub(super) fn guided_search(
        &self,
        snapshot: Snapshot,
        ends: [Vertex; 2],
        wants_path: bool,
    ) -> Result<Searched> {
        ends.into_iter().try_for_each(|v| snapshot.require_live(v))?;
        self.monitor.check()?;
        self.scratch.guided.with(
            GuidedSearch::default,
            |GuidedSearch { potential, guided, plain }| {
                let mut fallback = Fallback::new(plain, snapshot, self.side, ends, &self.monitor);
                if let Some(lighter) = snapshot.overlay.and_then(|overlay| overlay.lighter.as_ref())
                    && let Some(potential) = potential.aim(
                        snapshot,
                        &lighter[self.side],
                        self.side,
                        ends[1],
                        &mut fallback,
                    )?
                    && let Some(distance) =
                        guided.run(snapshot, self.side, ends, potential, &mut fallback)?
                {
                    let path = (wants_path && distance != INFINITY)
                        .then(|| guided.search.path_to(ends[1]));
                    return Ok(Searched { distance, path });
                }
                let distance = fallback.finish()?;
                Ok(Searched {
                    distance,
                    path: (wants_path && distance != INFINITY).then(|| plain.path()),
                })
            },
        )
    }
}

impl AStar {
    /// The distance, unless the fallback search has it first.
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
