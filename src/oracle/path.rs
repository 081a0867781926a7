//! Paths, and the trees that they are read off.

use super::Oracle;
use crate::answer::Stop;
use crate::assume::Scene;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Reference, ToVertex, VertexId};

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
        self.0.in_scene(|scene| {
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
        let stops = self.0.in_scene(|scene| self.stops(scene, u.reference(), v.reference()))?;
        Ok(stops.map(|stops| stops.iter().map(|stop| VertexId(stop.vertex)).collect()))
    }

    fn stops(&self, scene: Scene, u: Reference, v: Reference) -> Result<Option<Vec<Stop>>> {
        scene.store.require_graph("a path")?;
        self.0.path(scene, [scene.resolve(u)?, scene.resolve(v)?])
    }
}
