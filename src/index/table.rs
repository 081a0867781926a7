//! The labels of a table's columns, in the form that gives rows quickest.

use rayon::prelude::*;

use super::hubs::{BLOCK_WIDTH, Lines};
use super::label::{LabelRef, estimate};
use super::separators::{Columns, SeparatorRef};
use crate::archive::U32;
use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::Vertex;
use crate::options::Mode;
use crate::store::Kind;
use crate::system::vectorized;

pub(crate) struct Targets {
    labels: LabelCopies,
    kind: Kind,
    mode: Mode,
    inverted: Option<Inverted>,
}

enum Inverted {
    Narrow(Lines<u32>),
    Wide(Lines<u64>),
    /// Narrow separator labels share their hubs by position, so they need no sorting by hub.
    Columns(Columns),
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(crate) struct RowScratch {
    narrow: Vec<[u32; BLOCK_WIDTH]>,
    wide: Vec<[u64; BLOCK_WIDTH]>,
    columns: Vec<U32>,
}

/// About the nanoseconds that a table takes for each entry of a label.
#[derive(Clone, Copy)]
pub(crate) struct TableCost {
    /// For a cell from two labels.
    pub(crate) pair: f64,
    /// To make a place one of some [`Targets`], and for a cell from those.
    pub(crate) preparing: f64,
    pub(crate) cell: f64,
}

impl TableCost {
    /// `None` if the labels are not exact, so that no search could stand in for them.
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Bunches => None,
            Kind::Hubs => Some(Self { pair: 2.5, preparing: 30.0, cell: 0.5 }),
            Kind::Separators => Some(Self { pair: 0.7, preparing: 5.0, cell: 0.05 }),
        }
    }
}

impl Targets {
    /// The graph has so many `vertices`.
    pub(crate) fn new(labels: LabelCopies, kind: Kind, mode: Mode, vertices: usize) -> Self {
        let invert = || {
            let parsed: Vec<_> = (0..labels.distinct)
                .map(|nth| LabelRef::new(kind, labels.nth_distinct(nth)))
                .collect::<Option<_>>()?;
            let narrow = Lines::new(&parsed, vertices).map(Inverted::Narrow);
            narrow.or_else(|| Lines::new(&parsed, vertices).map(Inverted::Wide))
        };
        let inverted = match kind {
            Kind::Bunches => None,
            Kind::Hubs => invert(),
            Kind::Separators => columns(&labels).map(Inverted::Columns).or_else(invert),
        };
        Self { labels, kind, mode, inverted }
    }

    /// Writes the distance from the vertex of each label to each target, row after row.
    pub(crate) fn rows<'a>(
        &self,
        sources: impl Iterator<Item = &'a [u8]> + Clone,
        scratch: &mut RowScratch,
        out: &mut [u64],
    ) {
        if let Some(Inverted::Columns(columns)) = &self.inverted
            && let Some(all) = sources.clone().map(SeparatorRef::new).collect::<Option<Vec<_>>>()
            && vectorized(
                #[inline(always)]
                || columns.rows(&all, &mut scratch.columns, out),
            )
            .is_some()
        {
            return;
        }
        let rows = sources.zip(out.chunks_mut(self.labels.which.len().max(1)));
        rows.for_each(|(source, out)| self.row(source, scratch, out));
    }

    fn row(&self, source: &[u8], scratch: &mut RowScratch, out: &mut [u64]) {
        let which = &self.labels.which;
        let is_done = self.inverted.as_ref().is_some_and(|inverted| {
            LabelRef::new(self.kind, source).is_some_and(|source| {
                vectorized(
                    #[inline(always)]
                    || match inverted {
                        Inverted::Narrow(lines) => {
                            lines.row(&source, which, &mut scratch.narrow, out)
                        }
                        Inverted::Wide(lines) => lines.row(&source, which, &mut scratch.wide, out),
                        Inverted::Columns(_) => false,
                    },
                )
            })
        });
        if !is_done {
            for (at, out) in out.iter_mut().enumerate() {
                *out =
                    estimate(self.kind, self.mode, source, self.labels.get(at)).unwrap_or(INFINITY);
            }
        }
    }
}

/// `None` if a label is wide.
fn columns(labels: &LabelCopies) -> Option<Columns> {
    let parsed = (0..labels.distinct).map(|nth| SeparatorRef::new(labels.nth_distinct(nth)));
    Columns::new(&parsed.collect::<Option<Vec<_>>>()?, &labels.which)
}

/// The labels that one thread copies at a time.
const PIECE: usize = 64;

/// The labels of a list of vertices. Each is held once, in the order of the vertex ids, in which
/// near vertices lie together.
pub(crate) struct LabelCopies {
    pieces: Vec<Piece>,
    /// For each position in the list, which of the distinct labels it has.
    pub(super) which: Vec<u32>,
    pub(super) distinct: usize,
}

struct Piece {
    bytes: Vec<u8>,
    /// Where each label starts, and where the last ends.
    bounds: Vec<usize>,
}

impl LabelCopies {
    /// `copy` hands over the labels of some vertices, in order.
    pub(crate) fn new(
        vertices: &[Vertex],
        copy: impl Fn(&[Vertex], &mut dyn FnMut(&[u8])) -> Result<()> + Sync,
    ) -> Result<Self> {
        let mut sorted = Vec::from_iter(vertices.iter().copied().zip(0u32..));
        sorted.sort_unstable_by_key(|it| it.0);
        let (mut distinct, mut which) = (Vec::new(), vec![0; vertices.len()]);
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|&(_, at)| which[at as usize] = distinct.len() as u32);
            distinct.push(same[0].0);
        }
        let piece = |vertices: &[Vertex]| {
            let (mut bytes, mut bounds) = (Vec::new(), vec![0]);
            copy(vertices, &mut |label| {
                if bytes.is_empty() {
                    bytes.reserve(label.len() * vertices.len());
                }
                bytes.extend_from_slice(label);
                bounds.push(bytes.len());
            })?;
            Ok(Piece { bytes, bounds })
        };
        let pieces = distinct.par_chunks(PIECE).map(piece).collect::<Result<_>>()?;
        Ok(Self { pieces, which, distinct: distinct.len() })
    }

    /// A sort key for a position in the list, which brings near vertices together.
    pub(crate) fn order(&self, position: usize) -> u32 {
        self.which[position]
    }

    /// The label at a position in the list.
    #[inline]
    pub(crate) fn get(&self, position: usize) -> &[u8] {
        self.nth_distinct(self.which[position] as usize)
    }

    #[inline]
    pub(super) fn nth_distinct(&self, nth: usize) -> &[u8] {
        let Piece { bytes, bounds } = &self.pieces[nth / PIECE];
        &bytes[bounds[nth % PIECE]..bounds[nth % PIECE + 1]]
    }
}
