//! Many to many, and the nearest of many.

use super::Oracle;
use super::places::Places;
use crate::answer::references;
use crate::assume::Scene;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{ToVertex, Vertex, VertexId};
use crate::table::{Nearby, Prepared, Rows};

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
    pub(super) fn read(scene: Scene, v: Vertex, units: u64) -> Result<Self> {
        let distance = scene.scale().distance(units);
        Ok(Self { vertex: VertexId(v), name: scene.name(v)?.into_owned(), distance })
    }
}

impl Oracle {
    /// One row for each of `from`, with its distance to each of `to`. For all vertices, pass
    /// [`vertices`](Self::vertices). In exact mode it searches from the shorter side.
    ///
    /// Integers are names, not ids. In a [view](Self::assuming), a vertex that it removes has no paths.
    ///
    #[doc = with_town!()]
    /// let rows: Vec<_> = oracle.matrix(&["Quay", "Isle"], &["Fort", "Rock"])?.collect();
    /// assert_eq!(rows, [[Some(1.into()), None], [None, Some(4.into())]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix. [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) if the lists are too long.
    pub fn matrix(&self, from: &[impl ToVertex], to: &[impl ToVertex]) -> Result<Rows> {
        let (from, to) = (references(from), references(to));
        self.0.consistently(|| {
            let from = self.0.resolve_all(&from)?;
            Prepared::new(&self.0, &to)?.rows(&from)
        })
    }

    /// Makes a list of vertices ready for many questions: the nearest of them, or the distances to all.
    ///
    #[doc = with_town!()]
    /// let shops = oracle.places(&["Mill", "Fort"])?;
    /// assert_eq!(shops.nearest("Quay", 1, None)?[0].place, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex).
    pub fn places(&self, vertices: &[impl ToVertex]) -> Result<Places> {
        Places::new(&self.0, &references(vertices))
    }

    /// The `count` vertices of `among` that are nearest to `vertex`, nearest first. Ties keep their
    /// order in `among`, and one that is listed twice counts twice. Those that cannot be reached are left out.
    /// To ask this of many vertices, use
    /// [`places`](Self::places).
    ///
    #[doc = with_town!()]
    /// let nearest = oracle.nearest("Quay", &["Mill", "Rock", "Fort"], 1)?;
    /// assert_eq!(nearest[0].name, "Fort");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    pub fn nearest(
        &self,
        vertex: impl ToVertex,
        among: &[impl ToVertex],
        count: usize,
    ) -> Result<Vec<Neighbor>> {
        let (vertex, among) = (vertex.reference(), references(among));
        self.0.consistently(|| {
            let among = Prepared::new(&self.0, &among)?;
            let found =
                among.nearest(&[self.0.in_scene(|scene| scene.resolve(vertex))?], count, None)?;
            let neighbor = |&Nearby { place, distance }| {
                let vertex = VertexId(among.vertex(place));
                Ok(Neighbor { vertex, name: self.name(vertex)?, distance })
            };
            found.iter().flatten().map(neighbor).collect()
        })
    }
}
