//! Vertices by name and by id.

use super::Oracle;
use crate::error::Result;
use crate::graph::VertexId;

impl Oracle {
    /// The vertex with this name. If there is none, the error suggests close names, which takes a
    /// pass over all of them; [`find`](Self::find) does not.
    ///
    #[doc = with_town!()]
    /// let (quay, fort) = (oracle.vertex("Quay")?, oracle.vertex("Fort")?);
    /// assert_eq!(oracle.distance(quay, fort)?, Some(1.into()));
    /// assert!(oracle.vertex("Quai").unwrap_err().to_string().contains("did you mean"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex).
    pub fn vertex(&self, name: &str) -> Result<VertexId> {
        self.0.read(|snapshot| snapshot.vertex(name).map(VertexId))
    }

    /// The vertex with this name, if there is one.
    ///
    #[doc = with_town!()]
    /// assert!(oracle.find("Mill")?.is_some());
    /// assert!(oracle.find("mill")?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find(&self, name: &str) -> Result<Option<VertexId>> {
        self.0.read(|snapshot| Ok(snapshot.find(name)?.map(VertexId)))
    }

    /// Like [`find`](Self::find), for an entry of a list of places or sources. Such a list may also hold a
    /// vertex that this [view](Self::assuming) removes, which then has no paths.
    ///
    #[doc = with_town!()]
    /// let view = oracle.assuming(Changes::new().remove_vertex("Fort"))?;
    /// assert!(view.find("Fort")?.is_none() && view.find_place("Fort")?.is_some());
    /// assert_eq!(view.nearest("Quay", &["Fort", "Mill"], 1)?[0].name, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_place(&self, name: &str) -> Result<Option<VertexId>> {
        self.0.read(|snapshot| Ok(snapshot.find_place(name)?.map(VertexId)))
    }

    /// The name of a vertex, as it was given. That of a removed vertex is still known.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.name(oracle.vertex("Mill")?)?, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    pub fn name(&self, vertex: VertexId) -> Result<String> {
        self.0.read(|snapshot| Ok(snapshot.name(vertex.0)?.into_owned()))
    }

    /// All vertices, in the order of their ids.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.vertices()?.len(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn vertices(&self) -> Result<Vec<VertexId>> {
        Ok(self.0.live_vertices()?.into_iter().map(VertexId).collect())
    }

    /// The most vertices that all reach each other, in the order of their ids: the largest component, and in a directed
    /// graph the largest strongly connected one. A trip from or to any other vertex may have no path. It reads the
    /// whole graph.
    ///
    /// A no-through vertex is among them if it has an edge to one and an edge from one.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.largest_component()?.len(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a distance matrix.
    pub fn largest_component(&self) -> Result<Vec<VertexId>> {
        self.0.read_pinned(|snapshot| {
            snapshot.store.require_graph("the largest component")?;
            let (graph, splits) =
                (snapshot.graph(&self.0.monitor)?, snapshot.schema().map(|it| &it.splits));
            Ok(graph
                .adjacency
                .largest_component(&graph.removed, splits)
                .into_iter()
                .map(VertexId)
                .collect())
        })
    }

    /// The [vertices that no path may pass](crate::Graph::with_no_through), in the order of their ids.
    pub fn no_through(&self) -> Result<Vec<VertexId>> {
        self.0.read(|snapshot| {
            let arcs = snapshot.schema().into_iter().flat_map(|schema| schema.splits.arcs());
            Ok(arcs.map(|arc| VertexId(arc.u)).collect())
        })
    }
}
