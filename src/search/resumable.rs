//! A search from both ends that can pause, in a graph that is not in memory.

use super::Search;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{HalfEdge, NO_VERTEX, Side, Vertex};

/// Reusable scratch space. The outgoing side starts at the source, and the incoming one at the target.
#[derive(Default)]
pub(crate) struct Resumable {
    sides: [Search; 2],
    best: u64,
    meeting: Vertex,
    settled: usize,
    arcs: Vec<HalfEdge>,
}

impl Resumable {
    pub(crate) fn start(&mut self, vertex_count: usize, [source, target]: [Vertex; 2]) {
        for (search, end) in self.sides.iter_mut().zip([source, target]) {
            search.restart_for(vertex_count);
            search.offer(end, 0, NO_VERTEX);
        }
        self.best = if source == target { 0 } else { INFINITY };
        (self.meeting, self.settled) = (source, 0);
    }

    /// Goes on until so many vertices are settled in all. Returns the distance once it is known.
    pub(crate) fn advance_to(
        &mut self,
        settled: usize,
        mut read_arcs: impl FnMut(Vertex, Side, &mut Vec<HalfEdge>) -> Result<()>,
    ) -> Result<Option<u64>> {
        while self.settled < settled {
            let [forward, backward] = &mut self.sides;
            let least = forward.frontier().zip(backward.frontier());
            if least.is_none_or(|(forward, backward)| forward.saturating_add(backward) >= self.best)
            {
                return Ok(Some(self.best));
            }
            let (side, this, other) = match forward.waiting() <= backward.waiting() {
                true => (Side::Out, forward, backward),
                false => (Side::In, backward, forward),
            };
            let Some(nearest) = this.pop() else { continue };
            read_arcs(nearest.vertex, side, &mut self.arcs)?;
            this.relax(nearest, &self.arcs, |v, distance| {
                let through = distance.saturating_add(other.distance(v));
                if through < self.best {
                    (self.best, self.meeting) = (through, v);
                }
                true
            });
            self.settled += 1;
        }
        Ok(None)
    }

    /// The path behind the finite distance that was just found.
    pub(crate) fn path(&self) -> Vec<Vertex> {
        super::bidirectional::joined_at(self.meeting, &self.sides)
    }
}
