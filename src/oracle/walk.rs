//! Walks the stored graph a vertex at a time, without loading it.

use super::Oracle;
use crate::distance::{Distance, Weight};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{HalfEdge, Reference, ToVertex, Vertex, VertexId};
use crate::query::Snapshot;

/// A vertex near another, from [`Oracle::nearest`], [`Oracle::within`] or [`Oracle::neighbors`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Neighbor {
    /// Its id.
    pub vertex: VertexId,
    /// Its name.
    pub name: String,
    /// Its distance.
    pub distance: Distance,
}

impl Neighbor {
    fn read(snapshot: Snapshot, v: Vertex, units: u64) -> Result<Self> {
        let distance = snapshot.scale().distance(units);
        Ok(Self { vertex: VertexId(v), name: snapshot.name(v)?.into_owned(), distance })
    }
}

/// The vertices of a store with their names, from [`Oracle::walk`].
#[derive(Debug)]
pub struct Walk<'a> {
    oracle: &'a Oracle,
    numbering: u64,
    next: Vertex,
    /// Once the stored vertices are done, those that a view adds. An update would move their ids.
    rest: Option<std::vec::IntoIter<(VertexId, String)>>,
}

impl Iterator for Walk<'_> {
    type Item = Result<(VertexId, String)>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(rest) = &mut self.rest {
            return rest.next().map(Ok);
        }
        let found = self.oracle.0.read(|snapshot| {
            if snapshot.store.numbering != self.numbering {
                self.rest = Some(Vec::new().into_iter());
                let message =
                    "the store was rebuilt during the walk, and its ids have changed; walk again";
                return Err(Error::refused(ErrorKind::OtherStore, message));
            }
            let named = |v| match snapshot.is_vertex(v)? {
                false => Ok(None),
                true => Ok(Some((VertexId(v), snapshot.name(v)?.into_owned()))),
            };
            while self.next < snapshot.store.meta().id_count {
                let found = named(self.next)?;
                self.next += 1;
                if found.is_some() {
                    return Ok(found);
                }
            }
            let added = (self.next..snapshot.id_count()).filter_map(|v| named(v).transpose());
            Ok(self.rest.insert(added.collect::<Result<Vec<_>>>()?.into_iter()).next())
        });
        // A vertex that cannot be read is passed over, so that the walk ends.
        self.next = self.next.saturating_add(found.is_err().into());
        found.transpose()
    }
}

impl Oracle {
    /// All vertices with their names, in the order of their ids, read as they are asked for. It
    /// sees the updates that are made meanwhile, but after a [`rebuild`](crate::Builder::rebuild) it ends
    /// with [`OtherStore`](crate::ErrorKind::OtherStore).
    ///
    #[doc = with_town!()]
    /// for vertex in oracle.walk() {
    ///     let (id, name) = vertex?;
    ///     println!("{name} has {} neighbours", oracle.neighbors(id)?.len());
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(&self) -> Walk<'_> {
        Walk {
            oracle: self,
            numbering: self.0.read_or_last_seen(|snapshot| snapshot.store.numbering),
            next: 0,
            rest: None,
        }
    }

    /// The weight of the edge from `u` to `v`; `None` if there is no such edge. Of parallel edges, the lightest counts.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.weight("Quay", "Fort")?, Some(1.into()));
    /// assert_eq!(oracle.weight("Mill", "Fort")?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn weight(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Distance>> {
        self.0.read(|snapshot| {
            snapshot.store.require_graph("an edge's weight")?;
            let (u, v) = (snapshot.live(u.reference())?, snapshot.live(v.reference())?);
            let arc = self.arcs(snapshot, u)?.find(|arc| arc.head == v);
            Ok(arc.map(|arc| snapshot.scale().distance(arc.weight)))
        })
    }

    /// The vertices that an edge leads to from `vertex`, each with the edge's weight as its distance.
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
        self.0.read(|snapshot| {
            snapshot.store.require_graph("a vertex's neighbours")?;
            let arcs = self.arcs(snapshot, snapshot.live(vertex.reference())?)?;
            arcs.map(|arc| Neighbor::read(snapshot, arc.head, arc.weight)).collect()
        })
    }

    /// The arcs of a vertex as a user sees them, without split vertices.
    fn arcs(&self, snapshot: Snapshot, v: Vertex) -> Result<impl Iterator<Item = HalfEdge>> {
        let arcs = snapshot.arcs(snapshot.id_on(v, self.0.side), self.0.side)?.into_iter();
        Ok(arcs
            .map(move |arc| HalfEdge { head: snapshot.original(arc.head), ..arc })
            .filter(move |arc| arc.head != v))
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
        self.by_a_search(vertex.reference(), usize::MAX, radius.to_distance()?)
    }

    /// The `count` vertices that are nearest to `vertex`, itself first, and none farther than `radius`. Ties come in a fixed
    /// order, so a shorter list is the start of a longer one.
    ///
    /// It is exact with every method and in every mode, and reads only the vertices that it returns. A store of a distance
    /// matrix has no graph to search, and answers from all its labels.
    ///
    #[doc = with_town!()]
    /// let near = oracle.nearest_vertices("Quay", 2, None)?;
    /// assert_eq!([&near[0].name, &near[1].name], ["Quay", "Fort"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), [`OtherStore`](crate::ErrorKind::OtherStore) or
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn nearest_vertices(
        &self,
        vertex: impl ToVertex,
        count: usize,
        radius: Option<Distance>,
    ) -> Result<Vec<Neighbor>> {
        if !self.0.connection.last_seen().meta().has_graph {
            return self.places(&self.vertices()?)?.nearest_vertices(vertex, count, radius);
        }
        self.by_a_search(vertex.reference(), count, radius.unwrap_or(u64::MAX.into()))
    }

    fn by_a_search(
        &self,
        vertex: Reference,
        count: usize,
        radius: Distance,
    ) -> Result<Vec<Neighbor>> {
        self.0.read_pinned(|snapshot| {
            let mut found = Vec::new();
            self.0.within(snapshot, vertex, count, radius, |v, units| {
                Neighbor::read(snapshot, v, units).map(|near| found.push(near))
            })?;
            Ok(found)
        })
    }
}
