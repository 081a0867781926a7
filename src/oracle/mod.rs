//! Asking an open index: the [`Oracle`], how to open one, and what its queries return.

mod assuming;
mod batch;
mod evaluate;
mod info;
mod maintain;
mod open;
mod path;
mod places;
mod table;
#[cfg(test)]
mod tests;
mod trees;
mod vertex;
mod walk;

use std::sync::Arc;

pub use evaluate::{Accuracy, Evaluation, RankAccuracy};
pub use info::Info;
pub use open::OpenOptions;
pub use path::Step;
pub use places::Places;
pub use table::Neighbor;
pub use trees::TreeLink;
pub use walk::Walk;

use crate::answer::{Asker, Bounds};
use crate::assume::Scene;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Sided, ToVertex, VertexId};
use crate::label::Label;
use crate::monitor::Monitor;
pub use crate::options::Mode;
use crate::store::Handle;
pub use crate::table::{Nearby, Rows};

/// An open store or packed file.
///
/// Clones are cheap and share it, across threads too. Every clone sees an update as soon as it is
/// committed, and no answer mixes two generations. A store is closed, and free for other
/// processes, when the last clone is dropped.
///
/// Vertices are given by name or by [`VertexId`]. **An integer is a name**: `7` is the vertex called
/// "7", not the one whose id has that index. `None` means that no path exists; a vertex that is not
/// in the graph is an error.
///
/// The examples of its calls all use this town:
///
/// ```
/// # use distoracle::{Builder, Graph};
/// # let temporary = tempfile::tempdir()?;
/// # let folder = temporary.path();
/// let roads = [("Mill", "Quay", 2.5), ("Quay", "Fort", 1.0), ("Isle", "Rock", 4.0)];
/// let graph = Graph::from_edges(roads)?;
/// let oracle = Builder::new().build(&graph, folder.join("town.store"))?;
/// assert_eq!(oracle.distance("Mill", "Fort")?, Some("3.5".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Every call that reads the store can fail with [`Io`](crate::ErrorKind::Io) or
/// [`Damaged`](crate::ErrorKind::Damaged). Each call lists the other kinds that it can give.
#[derive(Clone)]
pub struct Oracle(Asker);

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
    pub(crate) fn new(handle: Arc<Handle>) -> Self {
        Self(Asker::new(handle))
    }

    /// A clone that answers in the given mode. The default is [`Mode::Lookup`].
    ///
    #[doc = with_town!()]
    /// let exact = oracle.with_mode(Mode::Exact);
    /// assert!(exact.answer("Mill", "Fort")?.unwrap().is_exact());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_mode(&self, mode: Mode) -> Self {
        Self(Asker { mode, ..self.0.clone() })
    }

    /// A clone whose queries follow every arc backward. So its [`nearest`](Self::nearest) and
    /// [`within`](Self::within) measure toward a vertex. Updates, copies and labels are not affected, nor
    /// is an undirected graph.
    ///
    /// ```
    /// # use distoracle::{Builder, Graph};
    /// let lane = Builder::new().build_in_memory(&Graph::from_arcs([("Mill", "Quay", 2)])?)?;
    /// assert_eq!(lane.within("Quay", 5)?.len(), 1);
    /// assert_eq!(lane.reversed().within("Quay", 5)?[1].name, "Mill");
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    #[must_use]
    pub fn reversed(&self) -> Self {
        Self(Asker { side: self.0.side.opposite(), ..self.0.clone() })
    }

    /// A clone whose long work, such as an update, reports to `monitor` and can be cancelled by it.
    ///
    #[doc = with_town!()]
    /// let monitor = Monitor::with_notices(|event| println!("{event:?}"));
    /// monitor.cancel();
    /// assert_eq!(oracle.with_monitor(monitor).verify().unwrap_err().kind(), ErrorKind::Cancelled);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_monitor(&self, monitor: Monitor) -> Self {
        Self(Asker { monitor, ..self.0.clone() })
    }

    /// The distance from `u` to `v`, within the [guarantee](Info::guarantee).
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
        self.0.in_scene(
            #[inline(always)]
            |scene| {
                let ends = [scene.resolve(u.reference())?, scene.resolve(v.reference())?];
                self.0.prefetch(scene, ends);
                Ok(scene.scale().finite(self.0.distance(scene, ends)?))
            },
        )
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
        self.0.in_scene(|scene| {
            let ends = [scene.resolve(u.reference())?, scene.resolve(v.reference())?];
            let Bounds { lower, upper, center } = self.0.bounds(scene, ends)?;
            Ok(scene.scale().finite(upper).map(|distance| Answer {
                distance,
                lower_bound: scene.scale().distance(lower),
                center: center.map(VertexId),
            }))
        })
    }

    /// The bytes of a vertex's label, for [`Label::new`].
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
        let store = self.0.stored("a label")?.read();
        let v = Scene::of(&store).resolve(vertex.reference())?;
        let bytes =
            |side| store.label(v, side).and_then(|label| Ok(store.parse(&label)?.bytes().to_vec()));
        Ok(Label::export(
            &Sided::try_new(store.meta().profile.direction, bytes)?,
            store.meta().version,
        ))
    }

    /// The weight of the edge from `u` to `v`; `None` if there is no such edge.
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
        self.0.in_scene(|scene| {
            scene.store.require_graph("an edge's weight")?;
            let (u, v) = (scene.live(u.reference())?, scene.live(v.reference())?);
            Ok(scene
                .arcs(u, self.0.side)?
                .iter()
                .find(|arc| arc.head == v)
                .map(|arc| scene.scale().distance(arc.weight)))
        })
    }
}

impl std::fmt::Debug for Oracle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let store = self.0.handle.read();
        f.debug_struct("Oracle")
            .field("path", &store.path())
            .field("mode", &self.0.mode)
            .finish_non_exhaustive()
    }
}
