//! Paths, and the trees that they are read off.

use super::Oracle;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Arcs, Reference, ToVertex, VertexId};
use crate::index::{Labels, Stop};
use crate::query::Snapshot;

/// A vertex on a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Step {
    /// Its id.
    pub vertex: VertexId,
    /// Its name.
    pub name: String,
    /// The length of the path up to it.
    pub distance: Distance,
}

/// An edge on a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PathEdge {
    /// Its id, if the store has [edge ids](crate::Reader::edge_ids).
    pub id: Option<String>,
    /// The vertex that it reaches.
    pub to: Step,
    /// The sum of each of the store's [measures](Oracle::measures), up to that vertex.
    pub measures: Vec<Distance>,
}

impl Step {
    #[inline]
    fn read(snapshot: Snapshot, Stop { vertex, distance }: Stop) -> Result<Self> {
        let (name, distance) =
            (snapshot.name(vertex)?.into_owned(), snapshot.scale().distance(distance));
        Ok(Self { vertex: VertexId(vertex), name, distance })
    }
}

/// A vertex in one tree of the tree cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TreeLink {
    /// The root of the tree, which names it.
    pub center: VertexId,
    /// The next vertex toward the root; `None` at the root.
    pub parent: Option<VertexId>,
    /// The weight of the edge to the parent; zero at the root.
    pub weight: Distance,
    /// The length of the tree's path to the root.
    pub depth: Distance,
}

impl Oracle {
    /// A path from `u` to `v`, both included, over real edges and with no vertex twice.
    ///
    /// It is no longer than [`distance`](Self::distance) says, and can be shorter: it turns where
    /// the paths from both ends to their center meet. In a store with [measures](Self::measures) it is a
    /// shortest path in every mode, which without separator labels takes a search.
    ///
    #[doc = with_town!()]
    /// let steps = oracle.path("Mill", "Fort")?.unwrap();
    /// let names: Vec<&str> = steps.iter().map(|step| step.name.as_str()).collect();
    /// assert_eq!(names, ["Mill", "Quay", "Fort"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn path(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Vec<Step>>> {
        self.0.read(|snapshot| {
            let stops = self.stops(snapshot, u.reference(), v.reference())?;
            stops.iter().flatten().for_each(|stop| snapshot.store.prefetch_name(stop.vertex));
            let Some(stops) = stops else { return Ok(None) };
            let mut steps = Vec::with_capacity(stops.len());
            stops
                .into_iter()
                .try_for_each(|stop| Step::read(snapshot, stop).map(|step| steps.push(step)))
                .map(|()| Some(steps))
        })
    }

    /// The edges of [`path`](Self::path). Of parallel ones it takes the lightest, and of those the first by id.
    ///
    /// ```
    /// # use distoracle::{Builder, Changes, Reader, input::Source};
    /// let roads = Source::stream("roads", &b"id,from,to,km\nbridge,a,b,3\ntunnel,a,b,7\n"[..]);
    /// let oracle = Builder::new().build_in_memory(&Reader::new().edge_ids(["id".parse()?]).graph(roads)?)?;
    /// let detour = oracle.assuming(Changes::new().remove_by_id("bridge"))?.path_edges("a", "b")?;
    /// assert_eq!(detour.unwrap()[0].id.as_deref(), Some("tunnel"));
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`path`](Self::path).
    pub fn path_edges(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Vec<PathEdge>>> {
        self.0.read(|snapshot| {
            let Some(stops) = self.stops(snapshot, u.reference(), v.reference())? else {
                return Ok(None);
            };
            let (mut sums, mut scratch): (Vec<_>, _) =
                (snapshot.measures().map(|measure| (measure, 0u64)).collect(), Vec::new());
            let edges = stops.windows(2).map(|pair| {
                let edge = snapshot.schema().map(|_| {
                    snapshot.input_edge(pair[0].vertex, self.0.side, pair[1].vertex, &mut scratch)
                });
                let edge = edge.transpose()?.flatten();
                let measures = sums.iter_mut().map(|(measure, sum)| {
                    *sum = sum.saturating_add(edge.map_or(0, |edge| measure.units(edge)));
                    measure.scale.distance(*sum)
                });
                let id = edge.map(|edge| edge.id.clone()).filter(|id| !id.is_empty());
                Ok(PathEdge {
                    id,
                    to: Step::read(snapshot, pair[1])?,
                    measures: measures.collect(),
                })
            });
            edges.collect::<Result<_>>().map(Some)
        })
    }

    /// The vertices of [`path`](Self::path) alone, which is quicker.
    ///
    #[doc = with_town!()]
    /// let ids = oracle.path_ids("Mill", "Fort")?.unwrap();
    /// assert_eq!(ids[1], oracle.vertex("Quay")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`path`](Self::path).
    pub fn path_ids(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Vec<VertexId>>> {
        let stops = self.0.read(|snapshot| self.stops(snapshot, u.reference(), v.reference()))?;
        Ok(stops.map(|stops| stops.iter().map(|stop| VertexId(stop.vertex)).collect()))
    }

    /// The root of a tree that holds a path from `u` to `v` within the guarantee, found in O(k).
    ///
    #[doc = with_town!()]
    /// let root = oracle.tree_for("Mill", "Fort")?.unwrap();
    /// assert!(oracle.trees_of("Fort")?.iter().any(|link| link.center == root));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn tree_for(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<VertexId>> {
        self.0.stored("the tree cover")?;
        let find = |snapshot: Snapshot| {
            snapshot.store.require_graph("the tree cover")?;
            let ends = self.0.ends(snapshot, u.reference(), v.reference())?;
            Ok(Labels::required(snapshot.store)?
                .tree_for(ends, self.0.side)?
                .map(|center| VertexId(snapshot.original(center))))
        };
        self.with_labels(|| self.0.read(find))
    }

    /// The trees that hold a vertex: one for each center in its bunch, in the order of their ids. In a
    /// directed graph these lead toward their centers, and those of [`reversed`](Self::reversed) away.
    ///
    #[doc = with_town!()]
    /// for link in oracle.trees_of("Mill")? {
    ///     assert_eq!(Some(link.depth), oracle.distance("Mill", link.center)?);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn trees_of(&self, vertex: impl ToVertex) -> Result<Vec<TreeLink>> {
        self.0.stored("the tree cover")?;
        self.with_labels(|| self.0.read(|it| self.tree_links(it, vertex.reference())))
    }

    fn tree_links(
        &self,
        snapshot @ Snapshot { store, .. }: Snapshot,
        vertex: Reference,
    ) -> Result<Vec<TreeLink>> {
        store.require_graph("the tree cover")?;
        let (scale, v) = (snapshot.scale(), snapshot.id_on(snapshot.resolve(vertex)?, self.0.side));
        let graph = store.graph()?;
        let mut entries = Labels::required(store)?.trees_of(v, self.0.side)?;
        entries.retain(|entry| {
            entry.center == v || snapshot.original(entry.center) != snapshot.original(v)
        });
        entries.sort_unstable_by_key(|entry| snapshot.original(entry.center));
        let links = entries.into_iter().map(|entry| TreeLink {
            center: VertexId(snapshot.original(entry.center)),
            parent: (entry.center != v).then_some(VertexId(snapshot.original(entry.parent))),
            weight: scale
                .distance(graph.adjacency.side(self.0.side).weight(v, entry.parent).unwrap_or(0)),
            depth: scale.distance(entry.distance),
        });
        Ok(links.collect())
    }

    fn stops(&self, snapshot: Snapshot, u: Reference, v: Reference) -> Result<Option<Vec<Stop>>> {
        snapshot.store.require_graph("a path")?;
        let mut stops = self.0.path(snapshot, self.0.ends(snapshot, u, v)?)?;
        if snapshot.schema().is_some() {
            stops
                .iter_mut()
                .flatten()
                .for_each(|stop| stop.vertex = snapshot.original(stop.vertex));
        }
        Ok(stops)
    }
}
