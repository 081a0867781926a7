//! Separator labels transposed, for the rows of a table.
//!
//! The labels are put in the order of their tree, so those that hold a hub are consecutive *columns*. The hub's entries
//! in them are its *line*. A source lowers a run of cells by the line of each of its own hubs.

use std::ops::Range;

use rayon::prelude::*;

use super::label::{NARROW_NO_PATH, SeparatorRef};
use super::vector::lower_by_lines;
use crate::archive::U32;
use crate::distance::INFINITY;
use crate::index::entry::Rank;

/// The sources whose rows are best computed together.
pub(crate) const GROUP: usize = 4;

pub(crate) struct Columns {
    /// By rank.
    chains: Vec<Chain>,
    /// For each position in the table, its column.
    columns: Vec<u32>,
    width: usize,
}

/// Hubs of consecutive ranks that are in the same labels.
struct Chain {
    /// The rank of its highest hub.
    rank: Rank,
    depths: Range<usize>,
    columns: Range<usize>,
    /// One after another.
    lines: Vec<U32>,
}

impl Columns {
    /// `which` gives the label at each position in the table. `None` if a label is wide.
    pub(crate) fn new(labels: &[SeparatorRef], which: &[u32]) -> Option<Self> {
        let mut sorted: Vec<_> = labels.iter().zip(0..).collect();
        sorted.sort_by(|(a, _), (b, _)| a.preorder(b));
        let narrow: Vec<_> = sorted.iter().map(|it| it.0.narrow()).collect::<Option<_>>()?;
        let shared = Vec::from_iter(sorted.windows(2).map(|pair| pair[0].0.shared(pair[1].0)));
        let mut chains = Vec::new();
        for (first, (label, _)) in sorted.iter().enumerate() {
            // The hubs that the label before has too are in chains already.
            let known = first.checked_sub(1).map_or(0, |before| shared[before]);
            for (rank, depths) in label.runs() {
                let mut start = depths.start.max(known);
                while start < depths.end {
                    let others = shared[first..].iter().take_while(|&&shared| shared > start);
                    let (count, end) =
                        others.fold((1, depths.end), |(count, end), &it| (count + 1, end.min(it)));
                    let rank = rank.wrapping_add((start - depths.start) as Rank);
                    let (depths, columns) = (start..end, first..first + count);
                    chains.push(Chain { rank, depths, columns, lines: Vec::new() });
                    start = end;
                }
            }
        }
        chains.sort_by_key(|chain| chain.rank);
        chains.par_iter_mut().for_each(|Chain { depths, columns, lines, .. }| {
            let labels = &narrow[columns.clone()];
            lines.reserve_exact(depths.len() * labels.len());
            depths.clone().for_each(|depth| lines.extend(labels.iter().map(|it| it[depth])));
        });
        let mut column_of = vec![0; labels.len()];
        (0..).zip(&sorted).for_each(|(column, &(_, nth))| column_of[nth] = column);
        let columns = which.iter().map(|&nth| column_of[nth as usize]).collect();
        Some(Self { chains, columns, width: labels.len() })
    }

    /// Writes the distance from each of `sources` to each position, row after row. `None` if a source is wide.
    ///
    /// Sources that lie near each other share most hubs, whose lines are then read once for all of them.
    #[inline(always)]
    pub(crate) fn rows(
        &self,
        sources: &[SeparatorRef],
        cells: &mut Vec<U32>,
        out: &mut [u64],
    ) -> Option<()> {
        cells.clear();
        cells.resize(sources.len() * self.width, NARROW_NO_PATH.into());
        let mut shared = 0;
        if let Ok(group) = <&[_; GROUP]>::try_from(sources) {
            shared = group.windows(2).map(|pair| pair[0].shared(&pair[1])).min()?;
            self.lower(group, 0..shared, cells)?;
        }
        let rows =
            cells.chunks_mut(self.width.max(1)).zip(out.chunks_mut(self.columns.len().max(1)));
        for (source, (cells, out)) in sources.iter().zip(rows) {
            self.lower(&[*source], shared..source.len(), cells)?;
            gather(cells, &self.columns, out);
        }
        Some(())
    }

    /// Lowers the row of each source by its hubs at these depths, which all of the sources have.
    #[inline(always)]
    fn lower<const ROWS: usize>(
        &self,
        sources: &[SeparatorRef; ROWS],
        wanted: Range<usize>,
        cells: &mut [U32],
    ) -> Option<()> {
        let mut to_hubs = [&[][..]; ROWS];
        for (to_hubs, source) in to_hubs.iter_mut().zip(sources) {
            *to_hubs = source.narrow()?;
        }
        for (rank, depths) in sources[0].runs().filter(|run| run.1.end > wanted.start) {
            let first = self.chains.partition_point(|chain| chain.rank < rank);
            for chain in &self.chains[first..] {
                let top = depths.start + (chain.rank - rank) as usize;
                let (start, end) = (top.max(wanted.start), depths.end.min(wanted.end));
                if top >= end {
                    break;
                } else if let end = end.min(top + chain.depths.len())
                    && start < end
                {
                    let lines = &chain.lines[(start - top) * chain.columns.len()..];
                    let distances = to_hubs.map(|it| &it[start..end]);
                    lower_by_lines(cells, chain.columns.clone(), distances, lines);
                }
            }
        }
        Some(())
    }
}

/// Not inlined, since the loop would then keep its pointers on the stack.
#[inline(never)]
fn gather(cells: &[U32], columns: &[u32], out: &mut [u64]) {
    for (out, &column) in out.iter_mut().zip(columns) {
        let cell = cells[column as usize].get();
        *out = if cell < NARROW_NO_PATH { cell.into() } else { INFINITY };
    }
}
