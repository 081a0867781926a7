//! The rows of a matrix, computed a few at a time from what was copied out of the store.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::searches::SearchTargets;
use crate::distance::{Distance, Scale};
use crate::error::Result;
use crate::graph::Vertex;
use crate::index::{GROUP, LabelCopies, RowScratch, Targets};
use crate::monitor::Monitor;
use crate::search::Search;
use crate::system::parallel::{self, Pool};
use crate::system::vectorized;

/// Rows from labels are computed about this many cells at a time, and a thread takes a 32nd of that.
const CELLS_AT_A_TIME: usize = 1 << 17;

/// Searches from the columns fill this many cells before the first of their rows is handed out.
const CELLS_HELD: usize = 1 << 24;

type Cells = Vec<Option<Distance>>;

/// The rows of [`Oracle::matrix`](crate::Oracle::matrix), computed as they are asked for, on the current
/// rayon pool.
///
/// It holds copies of what it needs, so updates neither wait for it nor change it.
pub struct Rows {
    ready: VecDeque<Cells>,
    /// The rows that are not computed yet.
    left: Range<usize>,
    table: Table,
    monitor: Monitor,
}

/// All that gives the cells of a matrix.
pub(super) struct Table {
    pub(super) height: usize,
    pub(super) width: usize,
    pub(super) scale: Scale,
    pub(super) work: Work,
}

pub(super) enum Work {
    /// The cells, row after row.
    Done(Vec<u64>),
    Labels {
        from: LabelCopies,
        to: Arc<Targets>,
    },
    Searches {
        from: Vec<Vertex>,
        to: Arc<SearchTargets>,
        scratch: Pool<Search>,
    },
}

impl Rows {
    pub(super) fn new(table: Table, monitor: &Monitor) -> Self {
        Self { ready: VecDeque::new(), left: 0..table.height, table, monitor: monitor.clone() }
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

    /// Writes as many of the next rows as fit into `out`, one after another, and returns their number.
    /// Where there is no path, a cell is infinite. This is the quickest way to a large table.
    ///
    #[doc = with_town!()]
    /// let mut cells = [0.0; 4];
    /// oracle.matrix(&["Mill", "Isle"], &["Fort", "Rock"])?.fill(&mut cells)?;
    /// assert_eq!(cells, [3.5, f64::INFINITY, f64::INFINITY, 4.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn fill(&mut self, out: &mut [f64]) -> Result<usize> {
        parallel::on_current_pool(|| self.write_floats(out))
    }

    fn write_floats(&mut self, out: &mut [f64]) -> Result<usize> {
        self.left.start -= std::mem::take(&mut self.ready).len();
        let Table { width, scale, .. } = self.table;
        let count = out.len().checked_div(width).unwrap_or(usize::MAX).min(self.left.len());
        let stage = self.monitor.stage("computing rows", count);
        let at_a_time = self.table.rows_at_a_time(8 * CELLS_AT_A_TIME);
        let mut first = self.left.start;
        for out in out[..count * width].chunks_mut(at_a_time * width.max(1)) {
            let mut rows: Vec<_> = out.chunks_mut(width).collect();
            self.table.write(
                first,
                &mut rows,
                |row, units| {
                    vectorized(
                        #[inline(always)]
                        || scale.write_floats(units, row),
                    )
                },
                &self.monitor,
            )?;
            first += rows.len();
            stage.advance(rows.len())?;
        }
        self.left.start += count;
        Ok(count)
    }

    fn advance(&mut self, monitor: &Monitor) -> Result<Option<Cells>> {
        if self.ready.is_empty() && !self.left.is_empty() {
            parallel::on_current_pool(|| self.compute_more(monitor))?;
        }
        Ok(self.ready.pop_front())
    }

    fn compute_more(&mut self, monitor: &Monitor) -> Result<()> {
        let count = self.table.rows_at_a_time(CELLS_AT_A_TIME).min(self.left.len());
        let (mut rows, scale) = (vec![Vec::new(); count], self.table.scale);
        let put = |row: &mut Cells, units: &[u64]| {
            *row = units.iter().map(|&units| scale.finite(units)).collect()
        };
        self.table.write(self.left.start, &mut rows, put, monitor)?;
        self.left.start += count;
        self.ready = rows.into();
        Ok(())
    }
}

impl Table {
    /// `cells` is how many are worth computing together from labels.
    pub(super) fn rows_at_a_time(&self, cells: usize) -> usize {
        let (width, for_all_threads) = (self.width.max(1), 4 * rayon::current_num_threads());
        match self.work {
            Work::Searches { .. } if width < self.height.min(CELLS_HELD / width) => {
                CELLS_HELD / width
            }
            Work::Searches { .. } => for_all_threads,
            _ => (cells / width).max(for_all_threads),
        }
    }

    /// Hands `put` each of `outs` with its row, from the row `first` on.
    pub(super) fn write<T: Send>(
        &self,
        first: usize,
        outs: &mut [T],
        put: impl Fn(&mut T, &[u64]) + Sync,
        monitor: &Monitor,
    ) -> Result<()> {
        let (width, count) = (self.width, outs.len());
        let many = CELLS_AT_A_TIME / 32 / width.max(1);
        let mut each = |least: usize, row: &(dyn Fn(usize, &mut [u64]) + Sync)| {
            outs.par_iter_mut().enumerate().with_min_len(least).try_for_each_init(
                || vec![0; width],
                |units, (at, out)| {
                    monitor.check()?;
                    row(first + at, units);
                    put(out, units);
                    Ok(())
                },
            )
        };
        match &self.work {
            Work::Done(cells) => {
                each(many, &|at, out| out.copy_from_slice(&cells[at * width..][..width]))
            }
            Work::Labels { from, to } => {
                let mut outs = Vec::from_iter((first..).zip(outs));
                outs.sort_unstable_by_key(|out| from.order(out.0));
                outs.par_chunks_mut(GROUP).with_min_len(many / GROUP).try_for_each_init(
                    || (RowScratch::default(), vec![0; GROUP.min(count) * width]),
                    |(scratch, units), outs| {
                        monitor.check()?;
                        to.rows(outs.iter().map(|out| from.get(out.0)), scratch, units);
                        for (at, (_, out)) in outs.iter_mut().enumerate() {
                            put(out, &units[at * width..][..width]);
                        }
                        Ok(())
                    },
                )
            }
            Work::Searches { from, to, scratch } if width < count => {
                let sources = to.backward_to(&from[first..][..count]);
                let column = |&target: &Vertex| {
                    let mut column = vec![0; count];
                    monitor.check()?;
                    scratch
                        .with(Search::default, |search| sources.row(target, search, &mut column));
                    Ok(column)
                };
                let columns: Vec<_> =
                    to.vertices().par_iter().map(column).collect::<Result<_>>()?;
                each(many, &|at, out| {
                    out.iter_mut().zip(&columns).for_each(|(out, column)| *out = column[at - first])
                })
            }
            Work::Searches { from, to, scratch } => each(1, &|at, out| {
                scratch.with(Search::default, |search| to.row(from[at], search, out))
            }),
        }
    }
}

impl Iterator for Rows {
    type Item = Vec<Option<Distance>>;

    fn next(&mut self) -> Option<Self::Item> {
        // Nobody can cancel this monitor, and the threads were started when the rows were made.
        self.advance(&Monitor::default()).expect("only a fork since can have lost the threads")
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
