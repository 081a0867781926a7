//! What deferred edits have touched. A record is the number of edges, each edge's ends and its former weight plus one,
//! and then the vertices, all in LEB128.

use std::collections::{BTreeMap, BTreeSet};

use super::numbers::{put_number, take_number};
use crate::graph::Vertex;

/// The difference between the stored graph and an earlier one, given the stored graph.
#[derive(Default)]
pub(in crate::store) struct Backlog {
    /// The weight that each changed edge had before; `None` is no edge.
    pub(in crate::store) edges: BTreeMap<[Vertex; 2], Option<u64>>,
    /// The vertices that were removed or renamed, or whose input edges have changed.
    pub(in crate::store) vertices: BTreeSet<Vertex>,
}

impl Backlog {
    pub(in crate::store) fn encode(&self) -> Vec<u8> {
        let edges = self.edges.iter();
        let edges =
            edges.flat_map(|(&[u, v], before)| [u.into(), v.into(), before.map_or(0, |it| it + 1)]);
        let numbers = [self.edges.len() as u64].into_iter().chain(edges);
        let mut out = Vec::new();
        numbers
            .chain(self.vertices.iter().map(|&v| v.into()))
            .for_each(|it| put_number(it, &mut out));
        out
    }

    /// Adds the record of a later edit. `None` if it is malformed, or names a vertex that is not below `id_count`.
    pub(in crate::store) fn add(&mut self, record: &[u8], id_count: Vertex) -> Option<()> {
        let vertex =
            |at: &mut usize| take_number(record, at)?.try_into().ok().filter(|&v| v < id_count);
        let at = &mut 0;
        for _ in 0..take_number(record, at)? {
            let (ends, before) =
                ([vertex(at)?, vertex(at)?], take_number(record, at)?.checked_sub(1));
            self.edges.entry(ends).or_insert(before);
        }
        while *at < record.len() {
            self.vertices.insert(vertex(at)?);
        }
        Some(())
    }
}
