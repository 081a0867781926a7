//! A shortest path in a view, by A*: Dijkstra's search, in which an arc costs only the *detour* that it
//! adds to the lower bound. With the bounds of hub labels it settles little beyond the path.

use foldhash::HashSet;

use super::guide::Guide;
use super::scene::Scene;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};
use crate::monitor::Monitor;
use crate::search::Search;

/// After each so many steps, the search asks whether the target is cut off.
const STEPS: usize = 512;

/// Reusable scratch space for routes.
#[derive(Default)]
pub(crate) struct Router {
    guide: Guide,
    search: Search,
    /// Vertices that were reached without a further detour. They go next, and the latest first, so
    /// that of many equal paths only one is followed.
    level: Vec<Vertex>,
    arcs: Vec<HalfEdge>,
}

impl Router {
    /// The distance, along the arcs on `side`.
    pub(crate) fn route(
        &mut self,
        scene: Scene,
        side: Side,
        [source, target]: [Vertex; 2],
        monitor: &Monitor,
    ) -> Result<u64> {
        let Self { guide, search, level, arcs } = self;
        let shortcuts = scene.layer.and_then(|layer| layer.shortcuts.as_ref());
        let mut bounds = shortcuts
            .map(|both| guide.aim(scene.store, scene.numbers(), &both[side], side, target))
            .transpose()?;
        let least = bounds.as_mut().map_or(Ok(0), |bounds| bounds.of(source))?;
        search.restart_for(scene.numbers() as usize);
        level.clear();
        if least != INFINITY {
            search.offer(source, 0, NO_VERTEX);
        }
        let (mut flood, mut steps) = (Flood::from(target), 0);
        while let Some(v) = level.pop().or_else(|| Some(search.pop()?.vertex)) {
            let so_far = search.distance(v);
            if v == target {
                return Ok(least.saturating_add(so_far));
            }
            steps += 1;
            if steps % STEPS == 0
                && monitor
                    .check()
                    .and_then(|()| flood.is_shut_in(scene, side.opposite(), search))?
            {
                break;
            }
            scene.read_arcs(v, side, arcs)?;
            arcs.retain(|arc| search.distance(arc.head) > so_far);
            bounds.iter().for_each(|bounds| arcs.iter().for_each(|arc| bounds.prefetch(arc.head)));
            let mut bound = |v| bounds.as_mut().map_or(Ok(0), |bounds| bounds.of(v));
            let own = bound(v)?;
            for &HalfEdge { head, weight } in &*arcs {
                let onward = bound(head)?;
                let through =
                    so_far.saturating_add(weight.saturating_add(onward).saturating_sub(own));
                if onward == INFINITY || through >= search.distance(head) {
                    continue;
                }
                if through == so_far {
                    search.mark(head, through, v);
                    level.push(head);
                } else {
                    search.offer(head, through, v);
                }
            }
        }
        Ok(INFINITY)
    }

    /// The path to the target that [`route`](Self::route) just reached.
    pub(crate) fn path(&self, target: Vertex) -> Vec<Vertex> {
        let mut path: Vec<_> = self.search.path_from(target).collect();
        path.reverse();
        path
    }
}

/// The vertices that can reach the target. If the changes have cut it off, they are usually few, and the
/// search would otherwise go through all the rest of the graph.
struct Flood {
    waiting: Vec<Vertex>,
    seen: HashSet<Vertex>,
    next: usize,
    has_met_search: bool,
}

impl Flood {
    fn from(target: Vertex) -> Self {
        Self { waiting: vec![target], seen: HashSet::default(), next: 0, has_met_search: false }
    }

    /// Spreads for about as long as the search just has. True if it can go no further, and has not met it.
    fn is_shut_in(&mut self, scene: Scene, side: Side, search: &Search) -> Result<bool> {
        // As far as the first steps go, a search is merely on its way.
        let (most, mut arcs) = (if self.next == 0 { STEPS / 4 } else { STEPS }, Vec::new());
        for _ in 0..most {
            let Some(&v) = self.waiting.get(self.next).filter(|_| !self.has_met_search) else {
                return Ok(!self.has_met_search);
            };
            (self.next, self.has_met_search) = (self.next + 1, search.distance(v) != INFINITY);
            scene.read_arcs(v, side, &mut arcs)?;
            self.waiting
                .extend(arcs.iter().map(|arc| arc.head).filter(|&head| self.seen.insert(head)));
        }
        Ok(false)
    }
}
