//! Asking an open index: the [`Oracle`], how to open one, and what its queries return.

// These files hold the public calls. The work is done in `query`, `update` and `store`.
mod along;
mod deferred;
mod distance;
mod evaluate;
mod info;
mod maintain;
mod open;
mod path;
mod places;
#[cfg(test)]
mod tests;
mod vertex;
mod walk;

use std::sync::Arc;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::graph::Changes;
use crate::monitor::Monitor;
use crate::query::{Context, View};
use crate::store::Connection;
use crate::update::WorkerOptions;

pub use crate::options::{LabelState, Mode};
pub use crate::query::{Nearby, Rows};
pub use along::Along;
pub use distance::Answer;
pub use evaluate::{Accuracy, Evaluation, RankAccuracy};
pub use info::Info;
pub use open::OpenOptions;
pub use path::{PathEdge, Step, TreeLink};
pub use places::Places;
pub use walk::{Neighbor, Walk};

/// An open store or packed file.
///
/// Clones are cheap and share it, across threads too. Every clone sees an update as soon as it is
/// committed, and no answer mixes two generations. A store is closed when the last clone is dropped. Until then
/// other processes can use it only if it was opened as [shared](OpenOptions::shared).
///
/// Vertices are given by name or by [`VertexId`](crate::VertexId). **An integer is a name**: `7` is the vertex called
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
pub struct Oracle(Context);

impl Oracle {
    pub(crate) fn new(connection: Connection, options: WorkerOptions) -> Self {
        Self(Context::new(connection, options))
    }

    /// A clone that answers in the given mode. The default is the [store's own](crate::Builder::mode).
    ///
    #[doc = with_town!()]
    /// let exact = oracle.with_mode(Mode::Exact);
    /// assert!(exact.answer("Mill", "Fort")?.unwrap().is_exact());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_mode(&self, mode: Mode) -> Self {
        Self(Context { mode: Some(mode), ..self.0.clone() })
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
        Self(Context { side: self.0.side.opposite(), ..self.0.clone() })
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
        Self(Context { monitor, ..self.0.clone() })
    }

    /// A clone whose calls wait this long for another process, whatever was [asked for](OpenOptions::wait) when the
    /// store was opened. A window's own thread can ask with a short wait, and leave the rest to another.
    ///
    #[doc = with_town!()]
    /// let impatient = oracle.with_wait(std::time::Duration::from_millis(200));
    /// assert_eq!(impatient.distance("Quay", "Fort")?, Some(1.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_wait(&self, timeout: Duration) -> Self {
        let mut clone = self.clone();
        clone.0.connection.timeout = timeout;
        clone
    }

    /// A view that answers as if `changes` had been applied: "what if this bridge closes?" Nothing is
    /// written, so a packed file will do. Making one takes time in proportion to the changes.
    ///
    /// Its distances, paths, matrices, [`nearest`](Self::nearest) and [`within`](Self::within) are exact, with
    /// any method and in any mode. With separator labels it has labels of its own, unless it adds edges between
    /// far vertices. Otherwise each answer is a search, which hub labels guide almost straight to its end, and a
    /// matrix takes one plain search for each row or each column.
    ///
    /// If the store is updated, the view lays its changes over the new generation. It follows renamed vertices,
    /// and passes over the removal of what is gone already. The vertices that it adds may then get other ids, so
    /// hold those by name, or as [`places`](Self::places).
    ///
    #[doc = with_town!()]
    /// let view = oracle.assuming(Changes::new().remove("Quay", "Fort").set("Mill", "Fort", 5))?;
    /// assert_eq!(view.distance("Quay", "Fort")?, Some("7.5".parse()?));
    /// assert_eq!(oracle.distance("Quay", "Fort")?, Some(1.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those that [`apply`](Self::apply) gives for a bad change, and
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph). A view has no labels or files of its own, so the calls that
    /// need those fail on it with [`ReadOnly`](crate::ErrorKind::ReadOnly).
    pub fn assuming(&self, changes: &Changes) -> Result<Self> {
        let Context { connection, monitor, .. } = &self.0;
        let _reporting = connection.refuse_updates_by_listener(monitor);
        let view = self.0.with_snapshot(|Context { connection, view, .. }| {
            connection.read(monitor, |store| {
                let all = view.iter().try_fold(changes.clone(), |later, earlier| {
                    earlier.followed_by(store, later)
                })?;
                View::new(store, all, monitor)
            })
        })?;
        Ok(Self(Context { view: Some(Arc::new(view)), ..self.0.clone() }))
    }

    /// Runs `work` with a *snapshot*: a clone that stays at the current generation, so that any number of calls
    /// agree with each other. Updates go on meanwhile, and neither side waits for the other. The snapshot itself
    /// cannot be changed, and whatever is made from it stays at its generation too.
    ///
    /// In a [shared](OpenOptions::shared) store **`work` may run twice**. If another process commits while the
    /// snapshot still needs records from disk, its calls fail, and whatever `work` returns is dropped. It then gets a
    /// new snapshot, while other processes wait.
    ///
    /// A snapshot keeps in memory the records that updates overwrite, and on disk the files that a rebuild replaces.
    /// So let go of it when the work is done.
    ///
    #[doc = with_town!()]
    /// oracle.with_snapshot(|snapshot| {
    ///     let before = snapshot.distance("Mill", "Fort")?;
    ///     oracle.apply(Changes::new().remove_vertex("Quay"))?;
    ///     assert_eq!(snapshot.distance("Mill", "Fort")?, before);
    ///     Ok::<_, Error>(())
    /// })?;
    /// assert_eq!(oracle.distance("Mill", "Fort")?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `work`, and [`Locked`](crate::ErrorKind::Locked) if another process keeps the newest generation out of
    /// reach.
    pub fn with_snapshot<T, E: From<Error>>(
        &self,
        mut work: impl FnMut(&Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.0.with_snapshot(|context| work(&Self(context)))
    }
}

impl std::fmt::Debug for Oracle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let store = self.0.connection.last_seen();
        f.debug_struct("Oracle")
            .field("path", &store.path())
            .field("mode", &self.0.mode.unwrap_or(store.meta().usual_mode()))
            .finish_non_exhaustive()
    }
}
