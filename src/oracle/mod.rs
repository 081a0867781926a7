//! Asking an open index: the [`Oracle`], how to open one, and what its queries return.

mod assuming;
mod batch;
mod evaluate;
mod exact;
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

pub use crate::table::Rows;
pub use evaluate::{Accuracy, Evaluation, RankAccuracy};
pub use info::Info;
pub use open::OpenOptions;
pub use path::Step;
pub use places::{Nearby, Places};
pub use table::Neighbor;
pub use trees::TreeLink;
use vertex::Resolve;
pub use walk::Walk;

use crate::answer::Router;
use crate::assume::Assumption;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::{Side, Sided, ToVertex, Vertex, VertexId};
use crate::label::{Label, LabelRef, Profile, estimate};
use crate::method::Encoding;
use crate::monitor::Monitor;
pub use crate::options::Mode;
use crate::search::Bidirectional;
use crate::store::{Handle, Store};
use crate::system::parallel::Pool;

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
pub struct Oracle {
    handle: Arc<Handle>,
    searches: Arc<Pool<Bidirectional>>,
    routers: Arc<Pool<Router>>,
    /// The changes of a view.
    assumption: Option<Arc<Assumption>>,
    mode: Mode,
    /// The side of a query's first vertex that is read.
    side: Side,
    monitor: Monitor,
}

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
        Self {
            handle,
            searches: Arc::default(),
            routers: Arc::default(),
            assumption: None,
            mode: Mode::default(),
            side: Side::Out,
            monitor: Monitor::default(),
        }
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
        Self { mode, ..self.clone() }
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
        Self { side: self.side.opposite(), ..self.clone() }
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
        Self { monitor, ..self.clone() }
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
        if self.assumption.is_some() {
            return self.assumed_distance(u.reference(), v.reference());
        }
        let store = self.handle.read();
        let (u, v) = (u.resolve(&store)?, v.resolve(&store)?);
        store.prefetch_label(u, self.side);
        store.prefetch_label(v, self.side.opposite());
        Ok(finite(&store, self.units(&store, u, v)?))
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
        if self.assumption.is_some() {
            return Ok(self.distance(u, v)?.map(|distance| Answer {
                distance,
                lower_bound: distance,
                center: None,
            }));
        }
        let store = &*self.handle.read();
        let profile = store.meta().profile;
        self.with_labels(store, u.resolve(store)?, v.resolve(store)?, |u, v| {
            if u.vertex() == v.vertex() {
                return Ok(Some(Answer {
                    distance: Distance::ZERO,
                    lower_bound: Distance::ZERO,
                    center: None,
                }));
            }
            let route = u.route(v, self.mode);
            let (upper, lower) = match self.mode {
                Mode::Exact => self
                    .search(store, u, v, |_| ())
                    .map(|found| (found.distance, found.distance))?,
                _ => (route.distance, u.lower_bound(v, profile).min(route.distance)),
            };
            let Some(distance) = finite(store, upper) else { return Ok(None) };
            let center =
                (upper == route.distance).then(|| store.center(route.center)).transpose()?;
            Ok(Some(Answer {
                distance,
                lower_bound: profile.scale.distance(lower),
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
        self.require_stored("a label")?;
        let store = self.handle.read();
        let v = vertex.resolve(&store)?;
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
        self.in_scene(|scene| {
            scene.store.require_graph("an edge's weight")?;
            let (u, v) = (scene.live(u.reference())?, scene.live(v.reference())?);
            Ok(scene
                .arcs(u, self.side)?
                .iter()
                .find(|arc| arc.head == v)
                .map(|arc| scene.scale().distance(arc.weight)))
        })
    }

    /// Whether its answers come from the graph, and not from labels alone.
    fn searches_graph(&self, profile: Profile) -> bool {
        self.assumption.is_some() || self.mode == Mode::Exact && !profile.method.has_exact_labels()
    }

    /// The distance in units.
    #[inline(always)]
    fn units(&self, store: &Store, u: Vertex, v: Vertex) -> Result<u64> {
        let (from, to) = (self.side, self.side.opposite());
        let warm = || match store.meta().profile.encoding() {
            Encoding::Bunch => estimate(
                Encoding::Bunch,
                self.mode,
                store.warm_label(u, from)?,
                store.warm_label(v, to)?,
            ),
            Encoding::Hubs => {
                let (u, v) = (store.warm_hubs(u, from)?, store.warm_hubs(v, to)?);
                (!u.is_removed() & !v.is_removed()).then(|| u.distance_to(&v))
            }
        };
        warm().map_or_else(|| self.units_from_disk(store, u, v), Ok)
    }

    /// Reads what two warm labels lack: a label itself, or the graph for a search.
    #[inline(never)]
    fn units_from_disk(&self, store: &Store, u: Vertex, v: Vertex) -> Result<u64> {
        self.with_labels(store, u, v, |u, v| {
            let search = || Ok(self.search(store, u, v, |_| ())?.distance);
            estimate(store.meta().profile.encoding(), self.mode, u.bytes(), v.bytes())
                .map_or_else(search, Ok)
        })
    }

    #[inline]
    fn with_labels<T>(
        &self,
        store: &Store,
        u: Vertex,
        v: Vertex,
        work: impl FnOnce(&LabelRef, &LabelRef) -> Result<T>,
    ) -> Result<T> {
        let labels = [store.label(u, self.side)?, store.label(v, self.side.opposite())?];
        let (ours, theirs) = (store.parse(&labels[0])?, store.parse(&labels[1])?);
        if (ours.vertex(), theirs.vertex()) != (u, v) {
            return Err(store.damaged("a label is another vertex's"));
        }
        work(&ours, &theirs)
    }
}

#[inline(always)]
fn finite(store: &Store, units: u64) -> Option<Distance> {
    store.meta().profile.scale.finite(units)
}

impl std::fmt::Debug for Oracle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let store = self.handle.read();
        f.debug_struct("Oracle")
            .field("path", &store.path())
            .field("mode", &self.mode)
            .finish_non_exhaustive()
    }
}
