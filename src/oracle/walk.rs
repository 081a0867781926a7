//! Walks the stored graph a vertex at a time, without loading it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::{Neighbor, Oracle, Resolve};
use crate::distance::{INFINITY, Weight};
use crate::error::Result;
use crate::graph::{HalfEdge, ToVertex, Vertex, VertexId};

/// The vertices of a store with their names, from [`Oracle::walk`].
#[derive(Debug)]
pub struct Walk<'a> {
    oracle: &'a Oracle,
    next: Vertex,
}

impl Iterator for Walk<'_> {
    type Item = Result<(VertexId, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        let store = self.oracle.handle.read();
        while self.next < store.meta().numbers {
            let v = self.next;
            self.next += 1;
            match store.is_removed(v) {
                Ok(true) => {}
                found => {
                    return Some(
                        found.and_then(|_| Ok((VertexId(v), store.name(v)?.into_owned()))),
                    );
                }
            }
        }
        None
    }
}

impl Oracle {
    /// All vertices with their names, in the order of their ids, read as they are asked for. It
    /// sees the updates that are made meanwhile.
    ///
    #[doc = with_town!()]
    /// for vertex in oracle.walk() {
    ///     let (id, name) = vertex?;
    ///     println!("{name} has {} neighbours", oracle.neighbors(id)?.len());
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(&self) -> Walk<'_> {
        Walk { oracle: self, next: 0 }
    }

    /// The vertices that share an edge with `vertex`, each with the edge's weight as its distance.
    ///
    #[doc = with_town!()]
    /// let roads = oracle.neighbors("Isle")?;
    /// assert_eq!((roads[0].name.as_str(), roads[0].distance), ("Rock", 4.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex),
    /// [`OtherStore`](crate::ErrorKind::OtherStore), or
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn neighbors(&self, vertex: impl ToVertex) -> Result<Vec<Neighbor>> {
        let store = &*self.handle.read();
        store.require_graph("a vertex's neighbours")?;
        let v = vertex.resolve(store)?;
        store.require_live(v)?;
        store.arcs(v)?.into_iter().map(|arc| Neighbor::read(store, arc.head, arc.weight)).collect()
    }

    /// All vertices at most `radius` from `vertex`, itself first and the nearest next.
    ///
    /// It is exact in every mode, and reads only the vertices that it returns.
    ///
    #[doc = with_town!()]
    /// let near: Vec<_> = oracle.within("Quay", 2)?.into_iter().map(|near| near.name).collect();
    /// assert_eq!(near, ["Quay", "Fort"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) for a bad radius,
    /// [`Cancelled`](crate::ErrorKind::Cancelled),
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex),
    /// [`OtherStore`](crate::ErrorKind::OtherStore), or
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn within(&self, vertex: impl ToVertex, radius: impl Weight) -> Result<Vec<Neighbor>> {
        let (vertex, radius) = (vertex.reference(), radius.to_distance()?);
        self.handle.consistently(&self.monitor, || {
            let store = self.handle.read();
            store.require_graph("a search within a radius")?;
            let (source, scale) = (vertex.find(&store)?, store.meta().profile.scale);
            store.require_live(source)?;
            drop(store);
            // The usual search has an array for all vertices, which a small answer must not pay for.
            let mut best: HashMap<Vertex, u64> = [(source, 0)].into_iter().collect();
            let (mut queue, mut found) = (BinaryHeap::from([Reverse((0, source))]), Vec::new());
            while let Some(Reverse((distance, v))) = queue.pop() {
                if distance > best[&v] {
                    continue;
                }
                self.monitor.check()?;
                let store = self.handle.read();
                found.push(Neighbor::read(&store, v, distance)?);
                for HalfEdge { head, weight } in store.arcs(v)? {
                    let through = distance.saturating_add(weight);
                    if scale.distance(through) <= radius
                        && through < *best.get(&head).unwrap_or(&INFINITY)
                    {
                        best.insert(head, through);
                        queue.push(Reverse((through, head)));
                    }
                }
            }
            Ok(found)
        })
    }
}
