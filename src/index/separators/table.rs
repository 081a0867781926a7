//! Separator labels transposed, for the rows of a table.
//!
//! The labels are put in the order of their tree, so those that hold a hub are consecutive *columns*. The hub's entries
//! in them are its *line*. A source lowers a run of cells by the line of each of its own hubs.

use std::ops::Range;

use super::label::{HeavyPath, NARROW_NO_PATH, SeparatorRef};
use super::vector::lower_by_lines;
use crate::archive::U32;
use crate::distance::INFINITY;
use crate::index::entry::Rank;

pub(crate) struct Columns {
    /// The first has all columns.
    chains: Vec<Chain>,
    entries: Vec<U32>,
    /// For each position in the table, its column.
    columns: Vec<u32>,
}

/// Hubs that lie one below the other, and are in the same labels.
struct Chain {
    /// The rank of its highest hub.
    rank: Option<Rank>,
    depths: Range<usize>,
    columns: Range<usize>,
    /// The heavy paths of a label that has its hubs.
    heavy_paths: Vec<HeavyPath>,
    /// Where its lines start, one after another.
    first_entry: usize,
    /// The chains just below it, by rank.
    below: Range<usize>,
}

impl Columns {
    /// `which` gives the label at each position in the table. `None` if a label is wide.
    pub(crate) fn new(labels: &[SeparatorRef], which: &[u32]) -> Option<Self> {
        let mut sorted: Vec<_> = labels.iter().zip(0..).collect();
        sorted.sort_by(|(a, _), (b, _)| tree_order(a).cmp(tree_order(b)));
        let chain = |start: usize, columns: Range<usize>| {
            let (first, last) = (sorted[columns.start].0, sorted[columns.end - 1].0);
            let (depths, heavy_paths) = (start..first.shared(last), first.heavy_paths().collect());
            Chain {
                rank: first.rank_at(start),
                depths,
                columns,
                heavy_paths,
                first_entry: 0,
                below: 0..0,
            }
        };
        let mut chains = Vec::from_iter((!labels.is_empty()).then(|| chain(0, 0..labels.len())));
        let mut entries = Vec::with_capacity(labels.iter().map(SeparatorRef::len).sum());
        for at in 0.. {
            let Some(Chain { depths, columns, .. }) = chains.get(at) else { break };
            let (depths, columns, first_entry) = (depths.clone(), columns.clone(), entries.len());
            entries.resize(first_entry + depths.len() * columns.len(), NARROW_NO_PATH.into());
            for (column, (label, _)) in sorted[columns.clone()].iter().enumerate() {
                let lines = entries[first_entry..].iter_mut().skip(column).step_by(columns.len());
                lines.zip(label.narrow()?.get(depths.clone())?).for_each(|(to, &from)| *to = from);
            }
            let (first_below, mut start) = (chains.len(), columns.start);
            while start < columns.end {
                let rank = sorted[start].0.rank_at(depths.end);
                let rest = &sorted[start + 1..columns.end];
                let end = start + 1 + rest.partition_point(|it| it.0.rank_at(depths.end) == rank);
                if rank.is_some() {
                    // Only damaged labels have a hub and do not share it.
                    let below = chain(depths.end, start..end);
                    chains.push(Some(below).filter(|below| !below.depths.is_empty())?);
                }
                start = end;
            }
            chains[first_below..].sort_unstable_by_key(|chain| chain.rank);
            (chains[at].first_entry, chains[at].below) = (first_entry, first_below..chains.len());
        }
        let mut column_of = vec![0; labels.len()];
        (0..).zip(&sorted).for_each(|(column, &(_, nth))| column_of[nth] = column);
        Some(Self {
            chains,
            entries,
            columns: which.iter().map(|&nth| column_of[nth as usize]).collect(),
        })
    }

    /// Writes the distance from `source` to each position. `None` if it is wide.
    #[inline(always)]
    pub(crate) fn row(
        &self,
        source: &SeparatorRef,
        cells: &mut Vec<U32>,
        out: &mut [u64],
    ) -> Option<()> {
        let (to_hubs, mut next) = (source.narrow()?, self.chains.first());
        cells.clear();
        cells.resize(next?.columns.len(), NARROW_NO_PATH.into());
        while let Some(chain @ Chain { depths, columns, .. }) = next {
            let shared = source.shared_with(chain.heavy_paths.iter().copied(), depths.end);
            let lines = &self.entries[chain.first_entry..];
            lower_by_lines(&mut cells[columns.clone()], to_hubs.get(depths.start..shared)?, lines);
            let (below, rank) = (&self.chains[chain.below.clone()], source.rank_at(shared));
            let found = below.binary_search_by_key(&rank, |chain| chain.rank).ok();
            next = found.filter(|_| shared == depths.end).map(|at| &below[at]);
        }
        for (out, &column) in out.iter_mut().zip(&self.columns) {
            let cell = cells[column as usize].get();
            *out = if cell < NARROW_NO_PATH { cell.into() } else { INFINITY };
        }
        Some(())
    }
}

/// A sort key: the heavy paths from the root to a label's vertex, and where the last ends. Sorting by it puts labels in
/// the order of their tree.
fn tree_order<'a>(label: &SeparatorRef<'a>) -> impl Iterator<Item = (u32, Option<Rank>)> + use<'a> {
    label
        .heavy_paths()
        .map(|heavy_path| (heavy_path.depth, Some(heavy_path.rank)))
        .chain([(label.len() as u32, None)])
}
