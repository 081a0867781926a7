//! A plain search that runs beside A*, and takes over if it finishes first.
//!
//! A potential can be useless, as when most arcs have changed or the target is cut off, and A* then costs several times
//! what Dijkstra's search does. Nobody can tell beforehand. So the longer A* takes, the larger the share of time that
//! this search gets. That share stays small for paths of a usual length.

use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::monitor::Monitor;
use crate::query::view::Snapshot;
use crate::search::Resumable;

/// The work that A* does between two steps of the fallback.
const STRIDE: usize = 16;

pub(super) struct Fallback<'a> {
    search: &'a mut Resumable,
    snapshot: Snapshot<'a>,
    side: Side,
    monitor: &'a Monitor,
    /// The work of A* so far, in labels read.
    work: usize,
    /// About the vertices on a long path in a street network.
    usual_work: usize,
    distance: Option<u64>,
}

impl<'a> Fallback<'a> {
    pub(super) fn new(
        search: &'a mut Resumable,
        snapshot: Snapshot<'a>,
        side: Side,
        ends: [Vertex; 2],
        monitor: &'a Monitor,
    ) -> Self {
        let id_count = snapshot.id_count() as usize;
        search.start(id_count, ends);
        Self {
            search,
            snapshot,
            side,
            monitor,
            work: 0,
            usual_work: 64 + 4 * id_count.isqrt(),
            distance: None,
        }
    }

    /// Counts work of A*, and advances the fallback to match. True once the fallback has the answer.
    #[inline]
    pub(super) fn has_won_after(&mut self, work: usize) -> Result<bool> {
        let before = self.work / STRIDE;
        self.work += work;
        if self.work / STRIDE > before {
            self.advance_to(self.work / 8 + self.work.saturating_mul(self.work) / self.usual_work)?;
        }
        Ok(self.distance.is_some())
    }

    /// Runs to the end, and returns the distance.
    pub(super) fn finish(&mut self) -> Result<u64> {
        let mut settled = 0;
        loop {
            if let Some(distance) = self.distance {
                return Ok(distance);
            }
            settled += 4096;
            self.advance_to(settled)?;
        }
    }

    fn advance_to(&mut self, settled: usize) -> Result<()> {
        let (snapshot, ours) = (self.snapshot, self.side);
        self.distance = self.search.advance_to(settled, |v, side, arcs| {
            snapshot.read_arcs(v, if side == Side::Out { ours } else { ours.opposite() }, arcs)
        })?;
        self.monitor.check()
    }
}
