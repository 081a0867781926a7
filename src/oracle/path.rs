//! Paths, read off the next hops (Thorup-Zwick section 4.2).

use super::Oracle;
use crate::answer::{Stop, tree_path};
use crate::assume::Scene;
use crate::distance::{Distance, INFINITY};
use crate::error::Result;
use crate::graph::{Reference, ToVertex, Vertex, VertexId};
use crate::options::Mode;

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
        self.in_scene(|scene| {
            let stops = self.stops(scene, u.reference(), v.reference())?;
            let step = |Stop { vertex, distance }| {
                let distance = scene.scale().distance(distance);
                Ok(Step {
                    vertex: VertexId(vertex),
                    name: scene.name(vertex)?.into_owned(),
                    distance,
                })
            };
            stops.map(|stops| stops.into_iter().map(step).collect()).transpose()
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
        let stops = self.in_scene(|scene| self.stops(scene, u.reference(), v.reference()))?;
        Ok(stops.map(|stops| stops.iter().map(|stop| VertexId(stop.vertex)).collect()))
    }

    fn stops(&self, scene: Scene, u: Reference, v: Reference) -> Result<Option<Vec<Stop>>> {
        let Scene { store, layer: None } = scene else { return self.assumed_stops(scene, u, v) };
        store.require_graph("a path")?;
        let ends = [scene.resolve(u)?, scene.resolve(v)?];
        self.with_labels(store, ends[0], ends[1], |u, v| {
            if ends[0] == ends[1] {
                return Ok(Some(vec![Stop { vertex: ends[0], distance: 0 }]));
            }
            if self.mode == Mode::Exact
                && let Some(vertices) = self.search(store, u, v, |search| search.path())?.shortcut
            {
                return self.measure_path(scene, &vertices).map(Some);
            }
            let route = u.route(v, self.mode);
            (route.distance != INFINITY)
                .then(|| tree_path(store, [u, v], self.side, route.center))
                .transpose()
        })
    }

    /// Adds up the weights along a path.
    pub(super) fn measure_path(&self, scene: Scene, vertices: &[Vertex]) -> Result<Vec<Stop>> {
        let (mut stops, mut distance, mut arcs) =
            (vec![Stop { vertex: vertices[0], distance: 0 }], 0, Vec::new());
        for pair in vertices.windows(2) {
            scene.read_arcs(pair[0], self.side, &mut arcs)?;
            let arc = arcs.iter().find(|arc| arc.head == pair[1]);
            distance += arc.ok_or_else(|| scene.store.damaged("an edge has one end"))?.weight;
            stops.push(Stop { vertex: pair[1], distance });
        }
        Ok(stops)
    }
}
