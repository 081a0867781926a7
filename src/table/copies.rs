//! Labels that were copied out of a store, so that updates neither wait for a table nor change it.

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::Vertex;

/// The labels that one thread copies at a time.
const PIECE: usize = 256;

/// The labels of a list of vertices. Each is held once, in the order of the vertex numbers, in which
/// near vertices lie together.
pub(super) struct Copies {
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

impl Copies {
    /// `copy` appends a vertex's label.
    pub(super) fn new(
        vertices: &[Vertex],
        copy: impl Fn(Vertex, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<Self> {
        let mut sorted = vertices.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let piece = |vertices: &[Vertex]| {
            let mut piece = Piece { bytes: Vec::new(), bounds: vec![0] };
            for &v in vertices {
                copy(v, &mut piece.bytes)?;
                piece.bounds.push(piece.bytes.len());
            }
            Ok(piece)
        };
        Ok(Self {
            pieces: sorted.par_chunks(PIECE).map(piece).collect::<Result<_>>()?,
            which: vertices
                .iter()
                .map(|v| sorted.partition_point(|other| other < v) as u32)
                .collect(),
            distinct: sorted.len(),
        })
    }

    /// The label at a position in the list.
    #[inline]
    pub(super) fn get(&self, position: usize) -> &[u8] {
        self.nth_distinct(self.which[position] as usize)
    }

    #[inline]
    pub(super) fn nth_distinct(&self, nth: usize) -> &[u8] {
        let Piece { bytes, bounds } = &self.pieces[nth / PIECE];
        &bytes[bounds[nth % PIECE]..bounds[nth % PIECE + 1]]
    }
}
