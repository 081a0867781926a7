//! Distances between pairs of vertices, and the labels that give them.

use super::Oracle;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Reference, Sided, ToVertex, VertexId};
use crate::index::{Bounds, Labels};
use crate::label::Label;
use crate::query::Snapshot;

/// A distance, with what the labels prove about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Answer {
    /// The length of a real route, so never below the true distance.
    pub distance: Distance,
    /// The true distance is at least this.
    pub lower_bound: Distance,
    /// The center that the route goes through. It is `None` between a vertex and itself, and where
    /// an exact search found a shorter path than any center offers.
    pub center: Option<VertexId>,
}

impl Answer {
    /// Whether the distance is certainly the true one. Many more answers are, without proof.
    pub fn is_exact(&self) -> bool {
        self.lower_bound == self.distance
    }
}

impl Oracle {
    /// The distance from `u` to `v`, within the [guarantee](super::Info::guarantee).
    ///
    /// With labels that were read before, a lookup or a tight query does not allocate.
    ///
    /// An integer stands for the vertex that has it as its name, never for an id.
    ///
    #[doc = with_town!()]
    /// assert_eq!(oracle.distance("Mill", "Fort")?.map(Distance::to_f64), Some(3.5));
    /// assert_eq!(oracle.distance("Mill", "Isle")?, None);
    /// assert!(oracle.distance("Mill", "Moon").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    #[inline]
    pub fn distance(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Distance>> {
        if let (Reference::Id(u), Reference::Id(v)) = (u.reference(), v.reference())
            && let Some(distance) = self.0.warm_distance(u, v)
        {
            return Ok(distance);
        }
        self.any_distance(u.reference(), v.reference())
    }

    fn any_distance(&self, u: Reference, v: Reference) -> Result<Option<Distance>> {
        self.0.read(|snapshot| {
            let ends = self.0.ends(snapshot, u, v)?;
            Ok(snapshot.scale().finite(self.0.distance(snapshot, ends)?))
        })
    }

    /// The distance, a proven lower bound, and the center it goes through.
    ///
    #[doc = with_town!()]
    /// let answer = oracle.answer("Mill", "Fort")?.unwrap();
    /// assert!(answer.lower_bound <= answer.distance);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out. In
    /// exact mode, [`NeedsGraph`](crate::ErrorKind::NeedsGraph) if the store was built from a
    /// distance matrix.
    pub fn answer(&self, u: impl ToVertex, v: impl ToVertex) -> Result<Option<Answer>> {
        self.0.read(|snapshot| {
            let ends = self.0.ends(snapshot, u.reference(), v.reference())?;
            let Bounds { lower, upper, center } = self.0.bounds(snapshot, ends)?;
            Ok(snapshot.scale().finite(upper).map(|distance| Answer {
                distance,
                lower_bound: snapshot.scale().distance(lower),
                center: center.map(|center| VertexId(snapshot.original(center))),
            }))
        })
    }

    /// The bytes of a vertex's label, for [`Label::new`]. Pending labels are [made](Self::catch_up) first.
    ///
    #[doc = with_town!()]
    /// let (mill, fort) = (oracle.label("Mill")?, oracle.label("Fort")?);
    /// let distance = Label::new(&mill)?.distance(&Label::new(&fort)?, Mode::Lookup)?;
    /// assert_eq!(distance, oracle.distance("Mill", "Fort")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownVertex`](crate::ErrorKind::UnknownVertex), or
    /// [`OtherStore`](crate::ErrorKind::OtherStore) for an id that this store never gave out.
    pub fn label(&self, vertex: impl ToVertex) -> Result<Vec<u8>> {
        self.0.stored("a label")?;
        let export = |snapshot @ Snapshot { store, .. }: Snapshot| {
            let v = snapshot.resolve(vertex.reference())?;
            let labels = Labels::required(store)?;
            let bytes = |side| {
                let label = labels.bytes(snapshot.id_on(v, side), side)?;
                labels.parse(&label).map(|label| label.bytes().to_vec())
            };
            Ok(Label::export(
                &Sided::try_new(store.meta().profile.direction, bytes)?,
                store.meta().version,
            ))
        };
        self.with_labels(|| self.0.read(export))
    }

    /// The distance of each pair, in order, all from one generation.
    ///
    /// It runs on the current rayon pool. On one thread it is still faster than
    /// single calls, because the waits for memory overlap.
    ///
    /// Integers are names here too. For speed, look names up once with [`vertex`](Self::vertex).
    ///
    #[doc = with_town!()]
    /// let distances = oracle.distances(&[("Quay", "Fort"), ("Quay", "Rock")])?;
    /// assert_eq!(distances, [Some(1.into()), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`distance`](Self::distance), for the first pair that has one, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn distances<V: ToVertex + Sync>(&self, pairs: &[(V, V)]) -> Result<Vec<Option<Distance>>> {
        self.0.distances(pairs)
    }

    /// Reads all labels into memory now, as far as the cache has room, so that no later query
    /// waits for the disk. Batches do this by themselves once they have asked enough.
    ///
    #[doc = with_town!()]
    /// let background = oracle.clone();
    /// std::thread::spawn(move || background.preload()).join().unwrap()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn preload(&self) -> Result<()> {
        self.0.preload()
    }
}
