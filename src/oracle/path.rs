//! Paths, read off the next hops (Thorup-Zwick section 4.2).

use super::climb::{Stop, tree_path};
use super::{Oracle, Resolve};
use crate::distance::{Distance, INFINITY};
use crate::error::Result;
use crate::graph::{Arcs, ToVertex, Vertex, VertexId};
use crate::options::Mode;
use crate::store::Store;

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

impl Oracle {
    /// A path from `u` to `v`, both included, over real edges and with no vertex twice.
    ///
    /// It is no longer than [`distance`](Self::distance) says, and can be shorter: it turns where
    /// the paths from both ends to their center meet.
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
        let store = &*self.handle.read();
        let stops = self.stops(store, [u.resolve(store)?, v.resolve(store)?])?;
        let step = |Stop { vertex, distance }| {
            let distance = store.meta().profile.scale.distance(distance);
            Ok(Step { vertex: VertexId(vertex), name: store.name(vertex)?.into_owned(), distance })
        };
        stops.map(|stops| stops.into_iter().map(step).collect()).transpose()
    }

    /// The vertices of [`path`](Self::path) alone, which is about twice as quick.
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
        let store = &*self.handle.read();
        let stops = self.stops(store, [u.resolve(store)?, v.resolve(store)?])?;
        Ok(stops.map(|stops| stops.iter().map(|stop| VertexId(stop.vertex)).collect()))
    }

    fn stops(&self, store: &Store, ends: [Vertex; 2]) -> Result<Option<Vec<Stop>>> {
        store.require_graph("a path")?;
        self.with_labels(store, ends[0], ends[1], |u, v| {
            if ends[0] == ends[1] {
                return Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }]));
            }
            if self.mode == Mode::Exact
                && let Some(vertices) = self.search(store, u, v, |search| search.path())?.shortcut
            {
                return measure(store, &vertices).map(Some);
            }
            let route = u.route(v, self.mode);
            (route.distance != INFINITY)
                .then(|| tree_path(store, [u, v], self.side, route.center))
                .transpose()
        })
    }
}

fn measure(store: &Store, vertices: &[Vertex]) -> Result<Vec<Stop>> {
    let graph = &store.graph()?.adjacency;
    let mut stops = vec![Stop { vertex: vertices[0], distance: 0 }];
    let mut distance = 0;
    for pair in vertices.windows(2) {
        distance +=
            graph.weight(pair[0], pair[1]).ok_or_else(|| store.damaged("an edge has one end"))?;
        stops.push(Stop { vertex: pair[1], distance });
    }
    Ok(stops)
}
