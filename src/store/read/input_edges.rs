//! The input edges of a store that keeps ids, measures or no-through vertices.

use super::Store;
use crate::error::Result;
use crate::graph::{InputEdge, Schema, Vertex, is_same_name};
use crate::store::format::{Key, Keyspace, NameSlot, decode_input_edges};

impl Store {
    /// `None` if it has no input edges.
    #[inline(always)]
    pub(crate) fn schema(&self) -> Option<&Schema> {
        self.schema.as_deref()
    }

    pub(crate) fn takes_no_through(&self) -> bool {
        self.meta.has_input_edges && self.meta.profile.direction.is_directed()
    }

    /// Whether some arc stands for more than one input edge.
    pub(crate) fn has_parallel_edges(&self) -> bool {
        self.schema().is_some_and(|schema| {
            // Where no-through vertices have made the labels directed, an undirected input edge is two arcs.
            let arcs_a_way =
                self.meta.profile.direction.side_count() / schema.direction.side_count();
            let arcs = self.meta.counts.edges.saturating_sub(schema.splits.len() as u64);
            schema.edge_count.saturating_mul(arcs_a_way as u64) > arcs
        })
    }

    /// Appends the input edges that `owner` has to the ends that are `wanted`. A vertex that is newer than the store
    /// has none.
    #[inline]
    pub(crate) fn read_input_edges(
        &self,
        owner: Vertex,
        wanted: impl Fn(Vertex) -> bool,
        out: &mut Vec<InputEdge>,
    ) -> Result<()> {
        let Some(schema) = self.schema().filter(|_| owner < self.meta.id_count) else {
            return Ok(());
        };
        decode_input_edges(&self.item(Keyspace::InputEdges, owner)?, owner, schema, wanted, out)
            .ok_or_else(|| self.malformed(Key::block(Keyspace::InputEdges, owner)))
    }

    pub(crate) fn owned_by(&self, owner: Vertex) -> Result<Vec<InputEdge>> {
        let mut input_edges = Vec::new();
        self.read_input_edges(owner, |_| true, &mut input_edges).map(|()| input_edges)
    }

    /// The vertices that the index names for this id. Now and then one holds another id with the same hash.
    pub(crate) fn owners_of(&self, id: &str) -> Result<Vec<Vertex>> {
        let (wanted, buckets) = (NameSlot::new(id, 0), self.meta.id_buckets);
        if buckets == 0 {
            return Ok(Vec::new());
        }
        let bucket = self.fetch(wanted.bucket(Keyspace::IdIndex, buckets))?;
        Ok(wanted.candidates(&bucket, buckets).collect())
    }

    /// The ends of the input edge with this id.
    pub(crate) fn find_input_edge(&self, id: &str) -> Result<Option<[Vertex; 2]>> {
        for owner in self.owners_of(id)? {
            if let Some(edge) = self.owned_by(owner)?.iter().find(|edge| is_same_name(&edge.id, id))
            {
                return Ok(Some(edge.ends));
            }
        }
        Ok(None)
    }
}
