//! The links of a store that keeps ids, measures or no-through vertices.

use super::Store;
use crate::error::Result;
use crate::graph::{Link, Schema, Vertex, is_same_name};
use crate::store::format::{Key, Keyspace, NameSlot, decode_links, decode_schema};

impl Store {
    /// `None` if it has no links.
    #[inline(always)]
    pub(crate) fn schema(&self) -> Option<&Schema> {
        self.schema.as_deref()
    }

    pub(crate) fn takes_no_through(&self) -> bool {
        self.meta.has_links && self.meta.profile.direction.is_directed()
    }

    /// Whether some arc stands for more than one link.
    pub(crate) fn has_parallel_links(&self) -> bool {
        self.schema().is_some_and(|schema| {
            // Where no-through vertices have made the labels directed, an undirected link is two arcs.
            let arcs_a_way =
                self.meta.profile.direction.side_count() / schema.direction.side_count();
            let arcs = self.meta.counts.edges.saturating_sub(schema.splits.len() as u64);
            schema.ways.saturating_mul(arcs_a_way as u64) > arcs
        })
    }

    /// Every question needs the schema, so it is read with the description.
    pub(in crate::store) fn with_schema(mut self) -> Result<Self> {
        if self.meta.has_links {
            let schema = decode_schema(&self.read(Key::SCHEMA)?, self.meta.numbers);
            let schema = schema.filter(|schema| schema.has_ids == (self.meta.id_buckets > 0));
            self.schema = Some(schema.ok_or_else(|| self.malformed(Key::SCHEMA))?.into());
        }
        Ok(self)
    }

    /// Appends the links that `holder` has to the ends that are `wanted`. A vertex that is newer than the store has none.
    #[inline]
    pub(crate) fn read_links(
        &self,
        holder: Vertex,
        wanted: impl Fn(Vertex) -> bool,
        out: &mut Vec<Link>,
    ) -> Result<()> {
        let Some(schema) = self.schema().filter(|_| holder < self.meta.numbers) else {
            return Ok(());
        };
        decode_links(&self.item(Keyspace::Links, holder)?, holder, schema, wanted, out)
            .ok_or_else(|| self.malformed(Key::block(Keyspace::Links, holder)))
    }

    pub(crate) fn held_by(&self, holder: Vertex) -> Result<Vec<Link>> {
        let mut links = Vec::new();
        self.read_links(holder, |_| true, &mut links).map(|()| links)
    }

    /// The vertices that the index names for this id. Now and then one holds another id with the same hash.
    pub(crate) fn holders_of(&self, id: &str) -> Result<Vec<Vertex>> {
        let (wanted, buckets) = (NameSlot::new(id, 0), self.meta.id_buckets);
        if buckets == 0 {
            return Ok(Vec::new());
        }
        let bucket = self.fetch(wanted.bucket(Keyspace::IdIndex, buckets))?;
        Ok(wanted.candidates(&bucket, buckets).collect())
    }

    /// The ends of the link with this id.
    pub(crate) fn find_link(&self, id: &str) -> Result<Option<[Vertex; 2]>> {
        for holder in self.holders_of(id)? {
            if let Some(link) = self.held_by(holder)?.iter().find(|link| is_same_name(&link.id, id))
            {
                return Ok(Some(link.ends));
            }
        }
        Ok(None)
    }
}
