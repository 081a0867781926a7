//! A shortest path in a view, by A*: Dijkstra's search, in which an arc costs only the *detour* that it
//! adds to the lower bound. With the bounds of hub labels it settles little beyond the path.

mod fallback;
mod potential;

use fallback::Rival;
use potential::{Bounds, Guide};

use super::Asker;
use super::view::Scene;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};
use crate::index::{Stop, weighed};
use crate::monitor::Monitor;
use crate::search::{Search, Stepwise};

/// Reusable scratch space for routes.
#[derive(Default)]
pub(super) struct Router {
    guide: Guide,
    guided: Guided,
    plain: Stepwise,
    /// Whether the guided search found the last route.
    was_guided: bool,
}

#[derive(Default)]
struct Guided {
    search: Search,
    /// Vertices that were reached without a further detour. They go next, and the latest first, so
    /// that of many equal paths only one is followed.
    level: Vec<Vertex>,
    arcs: Vec<HalfEdge>,
}

impl Asker {
    #[inline(never)]
    pub(super) fn distance_by_guide(&self, scene: Scene, ends: [Vertex; 2]) -> Result<u64> {
        self.scratch
            .routers
            .with(Router::default, |router| router.route(scene, self.side, ends, &self.monitor))
    }

    pub(super) fn path_by_guide(
        &self,
        scene: Scene,
        ends: [Vertex; 2],
    ) -> Result<Option<Vec<Stop>>> {
        let path = self.scratch.routers.with(Router::default, |router| -> Result<_> {
            let units = router.route(scene, self.side, ends, &self.monitor)?;
            Ok((units != INFINITY).then(|| router.path(ends[1])))
        })?;
        path.map(|path| weighed(scene, self.side, &path)).transpose()
    }
}

impl Router {
    /// The distance, along the arcs on `side`.
    fn route(
        &mut self,
        scene: Scene,
        side: Side,
        ends: [Vertex; 2],
        monitor: &Monitor,
    ) -> Result<u64> {
        ends.into_iter().try_for_each(|v| scene.require_live(v))?;
        monitor.check()?;
        let mut rival = Rival::new(&mut self.plain, scene, side, ends, monitor);
        let mut found = None;
        if let Some(lighter) = scene.layer.and_then(|layer| layer.lighter.as_ref())
            && let Some(bounds) =
                self.guide.aim(scene, &lighter[side], side, ends[1], &mut rival)?
        {
            found = self.guided.run(scene, side, ends, bounds, &mut rival)?;
        }
        self.was_guided = found.is_some();
        found.map_or_else(|| rival.finish(), Ok)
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

impl Guided {
    /// The distance, unless the rival has it first.
    fn run(
        &mut self,
        scene: Scene,
        side: Side,
        [source, target]: [Vertex; 2],
        mut bounds: Bounds,
        rival: &mut Rival,
    ) -> Result<Option<u64>> {
        let Self { search, level, arcs } = self;
        let least = bounds.of(source)?;
        search.restart_for(scene.numbers() as usize);
        level.clear();
        if least != INFINITY {
            search.offer(source, 0, NO_VERTEX);
        }
        while let Some(v) = level.pop().or_else(|| Some(search.pop()?.vertex)) {
            let so_far = search.distance(v);
            if v == target {
                return Ok(Some(least.saturating_add(so_far)));
            }
            scene.read_arcs(v, side, arcs)?;
            arcs.retain(|arc| search.distance(arc.head) > so_far);
            arcs.iter().for_each(|arc| bounds.prefetch(arc.head));
            if rival.has_won_after(1 + arcs.len() / 4)? {
                return Ok(None);
            }
            let own = bounds.of(v)?;
            for &HalfEdge { head, weight } in &*arcs {
                let onward = bounds.of(head)?;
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
        Ok(Some(INFINITY))
    }
}
