//! The rows of a matrix, computed a few at a time from what was copied out of the store.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use crate::distance::{Distance, INFINITY, Scale};
use crate::error::Result;
use crate::graph::{Adjacency, Side, Vertex};
use crate::label::{Profile, estimate};
use crate::method::StoredGraph;
use crate::monitor::Monitor;
use crate::options::Mode;
use crate::search::Search;
use crate::system::parallel::Pool;

/// Estimates are computed in parallel, about this many at a time.
const CELLS_AT_A_TIME: usize = 1 << 16;

/// Searches from the columns fill this many cells before the first of their rows is handed out.
const CELLS_HELD: usize = 1 << 24;

type Cells = Vec<Option<Distance>>;

/// The rows of [`Oracle::matrix`](crate::Oracle::matrix), computed as they are asked for.
///
/// It holds copies of what it needs, so updates neither wait for it nor change it.
pub struct Rows {
    ready: VecDeque<Cells>,
    /// The rows that are not computed yet.
    left: Range<usize>,
    work: Option<Work>,
    monitor: Monitor,
}

enum Work {
    Estimates {
        from: Vec<Range<usize>>,
        to: Vec<Range<usize>>,
        labels: Vec<u8>,
        profile: Profile,
        mode: Mode,
    },
    Searches {
        from: Vec<Vertex>,
        to: Vec<Vertex>,
        graph: Arc<StoredGraph>,
        scale: Scale,
        scratch: Pool<Search>,
    },
}

impl Rows {
    pub(super) fn finished(ready: VecDeque<Cells>) -> Self {
        Self { ready, left: 0..0, work: None, monitor: Monitor::default() }
    }

    /// `copy` appends a vertex's label, and is called once for each.
    pub(super) fn estimating(
        from: &[Vertex],
        to: &[Vertex],
        profile: Profile,
        mode: Mode,
        side: Side,
        copy: impl Fn(Vertex, Side, &mut Vec<u8>) -> Result<()>,
    ) -> Result<Self> {
        let mut labels = Vec::new();
        let mut copy_all = |vertices: &[Vertex], side| {
            vertices
                .iter()
                .map(|&v| {
                    let start = labels.len();
                    copy(v, side, &mut labels).map(|()| start..labels.len())
                })
                .collect::<Result<Vec<_>>>()
        };
        let (rows, to) = (copy_all(from, side)?, copy_all(to, side.opposite())?);
        Ok(Self::pending(from, Work::Estimates { from: rows, to, labels, profile, mode }))
    }

    pub(super) fn searching(
        from: &[Vertex],
        to: &[Vertex],
        scale: Scale,
        graph: Arc<StoredGraph>,
    ) -> Self {
        Self::pending(
            from,
            Work::Searches {
                from: from.into(),
                to: to.into(),
                graph,
                scale,
                scratch: Pool::default(),
            },
        )
    }

    fn pending(from: &[Vertex], work: Work) -> Self {
        Self {
            ready: VecDeque::new(),
            left: 0..from.len(),
            work: Some(work),
            monitor: Monitor::default(),
        }
    }

    pub(super) fn monitored(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The next row, like [`next`](Iterator::next), but it heeds the oracle's
    /// [monitor](crate::Oracle::with_monitor). In exact mode one call can take seconds.
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn try_next(&mut self) -> Result<Option<Vec<Option<Distance>>>> {
        self.monitor.check().and_then(|()| self.advance(&self.monitor.clone()))
    }

    fn advance(&mut self, monitor: &Monitor) -> Result<Option<Cells>> {
        if let Some(work) =
            self.work.as_ref().filter(|_| self.ready.is_empty() && !self.left.is_empty())
        {
            self.ready = work.compute(self.left.clone(), monitor)?;
            self.left.start += self.ready.len();
        }
        Ok(self.ready.pop_front())
    }
}

impl Work {
    /// The first few of these rows.
    fn compute(&self, rows: Range<usize>, monitor: &Monitor) -> Result<VecDeque<Cells>> {
        let enough_for_all_threads = 4 * rayon::current_num_threads();
        let cell = |scale: Scale, units| (units != INFINITY).then(|| scale.distance(units));
        Ok(match self {
            Self::Estimates { from, to, labels, profile, mode } => {
                let between = |u: &Range<usize>, v: &Range<usize>| {
                    let units = estimate(
                        profile.encoding(),
                        *mode,
                        &labels[u.clone()],
                        &labels[v.clone()],
                    )?;
                    cell(profile.scale, units)
                };
                let count = (CELLS_AT_A_TIME / to.len().max(1)).max(enough_for_all_threads);
                from[rows]
                    .par_iter()
                    .take(count)
                    .map(|u| to.iter().map(|v| between(u, v)).collect())
                    .collect()
            }
            Self::Searches { from, to, graph, scale, scratch } => {
                let first = |count: usize| &from[rows.start..][..count.min(rows.len())];
                let block = first(CELLS_HELD / to.len().max(1));
                if to.len() < block.len() {
                    let columns = search(&graph.adjacency, to, block, scratch, monitor)?;
                    (0..block.len())
                        .map(|row| columns.iter().map(|column| cell(*scale, column[row])).collect())
                        .collect()
                } else {
                    let rows = search(
                        &graph.adjacency,
                        first(enough_for_all_threads),
                        to,
                        scratch,
                        monitor,
                    )?;
                    rows.into_iter()
                        .map(|row| row.into_iter().map(|units| cell(*scale, units)).collect())
                        .collect()
                }
            }
        })
    }
}

/// One search from each source, which stops at the last target that it can reach.
fn search(
    graph: &Adjacency,
    sources: &[Vertex],
    targets: &[Vertex],
    scratch: &Pool<Search>,
    monitor: &Monitor,
) -> Result<Vec<Vec<u64>>> {
    let (wanted, components): (HashSet<Vertex>, _) =
        (targets.iter().copied().collect(), graph.components());
    let from = |&source: &Vertex| {
        let mut missing = wanted
            .iter()
            .filter(|&&v| components[v as usize] == components[source as usize])
            .count();
        scratch.with(Search::default, |search| {
            search.explore_while(graph, source, |near| {
                missing = missing.saturating_sub(wanted.contains(&near.vertex).into());
                missing > 0
            });
            targets.iter().map(|&v| search.distance(v)).collect()
        })
    };
    sources.par_iter().map(|source| monitor.check().map(|()| from(source))).collect()
}

impl Iterator for Rows {
    type Item = Vec<Option<Distance>>;

    fn next(&mut self) -> Option<Self::Item> {
        // Only a cancellation can fail, and this monitor is nobody's to cancel.
        self.advance(&Monitor::default()).ok()?
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.left.len() + self.ready.len();
        (left, Some(left))
    }
}

impl ExactSizeIterator for Rows {}

impl std::fmt::Debug for Rows {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rows").field("left", &self.len()).finish_non_exhaustive()
    }
}
