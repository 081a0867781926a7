//! Many to many, and the nearest of many.

use foldhash::HashSet;

use super::Oracle;
use super::rows::Rows;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Reference, Sealed, ToVertex, Vertex, VertexId};
use crate::options::Mode;
use crate::store::Store;

/// With a side this short, the cells take less memory than the labels would.
const FEW: usize = 8;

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
    pub(super) fn read(store: &Store, v: Vertex, units: u64) -> Result<Self> {
        let distance = store.meta().profile.scale.distance(units);
        Ok(Self { vertex: VertexId(v), name: store.name(v)?.into_owned(), distance })
    }
}

impl Oracle {
    /// One row for each of `from`, with its distance to each of `to`. For all vertices, pass
    /// [`vertices`](Self::vertices). In exact mode it searches from the shorter side.
    ///
    /// Integers are names, not ids.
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
    /// distance matrix.
    pub fn matrix(&self, from: &[impl ToVertex], to: &[impl ToVertex]) -> Result<Rows> {
        let (from, to) = (references(from), references(to));
        self.handle.consistently(&self.monitor, || {
            let rows = self.rows(&self.resolve_all(&from)?, &self.resolve_all(&to)?)?;
            Ok(rows.monitored(&self.monitor))
        })
    }

    /// The `count` vertices of `among` that are nearest to `vertex`, nearest first. Ties keep their
    /// order in `among`; vertices that cannot be reached are left out.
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
        self.handle.consistently(&self.monitor, || {
            let (mut among, mut seen) = (self.resolve_all(&among)?, HashSet::default());
            among.retain(|&v| seen.insert(v));
            let mut rows = self.rows(&self.resolve_all(&[vertex])?, &among)?;
            let row = rows.next().unwrap_or_default().into_iter().zip(among);
            let mut reached: Vec<_> =
                row.filter_map(|(distance, v)| Some((distance?, v))).collect();
            reached.sort_by_key(|&(distance, _)| distance);
            let neighbor = |(distance, v)| {
                Ok(Neighbor { vertex: VertexId(v), name: self.name(VertexId(v))?, distance })
            };
            reached.into_iter().take(count).map(neighbor).collect()
        })
    }

    fn resolve_all(&self, vertices: &[Reference]) -> Result<Vec<Vertex>> {
        let find = |vertex: &Reference| vertex.find(&self.handle.read());
        vertices.iter().map(|vertex| self.monitor.check().and_then(|()| find(vertex))).collect()
    }

    fn rows(&self, from: &[Vertex], to: &[Vertex]) -> Result<Rows> {
        let profile = self.handle.read().meta().profile;
        if self.mode == Mode::Exact && !profile.method.needs_no_search() {
            let graph = self.stored_graph("exact mode")?;
            from.iter().chain(to).try_for_each(|&v| self.handle.read().require_live(v))?;
            if from.iter().chain(to).any(|&v| v as usize >= graph.removed.len()) {
                // An update has come between, so this result is dropped and the work done again.
                return Ok(Rows::finished(Default::default()));
            }
            return Ok(Rows::searching(from, to, profile.scale, graph));
        }
        if from.len().min(to.len()) <= FEW && !from.is_empty() && !to.is_empty() {
            let cell =
                |u, v| self.monitor.check().and_then(|()| self.distance(VertexId(u), VertexId(v)));
            let rows = from.iter().map(|&u| to.iter().map(|&v| cell(u, v)).collect());
            return rows.collect::<Result<_>>().map(Rows::finished);
        }
        Rows::estimating(from, to, profile, self.mode, self.side, |v, side, bytes| {
            let store = self.handle.read();
            bytes.extend_from_slice(store.view(&store.label(v, side)?)?.bytes());
            self.monitor.check()
        })
    }
}

fn references(vertices: &[impl ToVertex]) -> Vec<Reference<'_>> {
    vertices.iter().map(Sealed::reference).collect()
}
