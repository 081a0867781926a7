//! Changing, checking, shrinking and packing a store.

use std::path::Path;

use super::Oracle;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Changes, Graph};
use crate::index::{stored_labels, verify};
use crate::monitor::Monitor;
use crate::query::Context;
use crate::store::Writer;
use crate::system::parallel;
use crate::update::{self, Effect, Report, Update, UpdateOptions};

impl Oracle {
    /// A clone whose updates stay within this much memory, the graph included, as
    /// [a build does](crate::Builder::max_memory). The [cache](super::OpenOptions::cache_bytes) comes on top.
    ///
    /// A repair that would take more gives way to a rebuild, which is refused if it does not fit either.
    #[must_use]
    pub fn with_max_memory(&self, bytes: u64) -> Self {
        self.with_options(|options| options.max_memory = Some(bytes))
    }

    /// A clone whose updates [compact](Self::compact) the store when that is due, as they do by default, or never.
    ///
    #[doc = with_town!()]
    /// let brisk = oracle.with_auto_compact(false);
    /// brisk.apply(Changes::new().set("Mill", "Quay", 3))?;
    /// if brisk.reclaimable_bytes()? > 100 << 20 {
    ///     brisk.compact()?;
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_auto_compact(&self, compacts: bool) -> Self {
        self.with_options(|options| options.never_compacts = !compacts)
    }

    /// A clone whose updates commit this text with their changes, even if there are none. It stays the store's
    /// [tag](super::Info::tag) until another is given.
    ///
    /// An app that keeps its own data elsewhere can put the version of that data here. After a crash, the tag tells
    /// which of its changes the store has.
    ///
    #[doc = with_town!()]
    /// oracle.with_tag("rev 42").apply(Changes::new().set("Mill", "Quay", 3))?;
    /// assert_eq!(oracle.info().tag.as_deref(), Some("rev 42"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_tag(&self, tag: &str) -> Self {
        self.with_options(|options| options.properties.tag = Some(tag.into()))
    }

    pub(super) fn with_options(&self, change: impl FnOnce(&mut UpdateOptions)) -> Self {
        let mut clone = self.clone();
        change(&mut clone.0.update_options);
        clone
    }

    /// Updates the store with all changes or none, and returns once they are durable.
    ///
    /// Other threads keep answering meanwhile, from the old generation. After an error nothing has changed,
    /// unless the error says otherwise.
    ///
    /// ```
    /// # use distoracle::{Builder, Changes, Graph};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let graph = Graph::from_edges([("Mill", "Quay", 4), ("Quay", "Fort", 1)])?;
    /// # let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
    /// let mut changes = Changes::new();
    /// changes.remove("Mill", "Quay").set("Fort", "Pier", 0.5);
    /// let report = oracle.apply(&changes)?;
    /// assert_eq!(report.effect.vertices_added, ["Pier"]);
    /// assert_eq!(oracle.distance("Mill", "Pier")?, None);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For a bad change, [`UnknownVertex`](crate::ErrorKind::UnknownVertex),
    /// [`NoSuchEdge`](crate::ErrorKind::NoSuchEdge),
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) or
    /// [`NeedsUnweighted`](crate::ErrorKind::NeedsUnweighted). Otherwise
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) for a packed file,
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph) for a distance matrix,
    /// [`DiskTooSmall`](crate::ErrorKind::DiskTooSmall) or
    /// [`MemoryTooSmall`](crate::ErrorKind::MemoryTooSmall) if a rebuild would not fit, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn apply(&self, changes: &Changes) -> Result<Report> {
        let Context { update_options, monitor, .. } = &self.0;
        self.write(monitor, |writer| update::apply(writer, changes, update_options, monitor))
    }

    /// Superseded by [`apply`](Self::apply), whose report holds this one.
    #[doc(hidden)]
    pub fn update(&self, changes: &Changes) -> Result<Update> {
        Ok(self.apply(changes)?.update)
    }

    /// What some changes would do to the graph. Nothing is written, so a packed file will do.
    ///
    #[doc = with_town!()]
    /// let effect = oracle.preview(Changes::new().remove_vertex("Quay"))?;
    /// assert_eq!((effect.edges_removed, oracle.info().edges), (2, 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those that [`apply`](Self::apply) gives for a bad change, and
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph).
    pub fn preview(&self, changes: &Changes) -> Result<Effect> {
        self.0.stored("a preview")?.read_exclusively(&self.0.monitor, |store| {
            update::preview(store, changes, &self.0.monitor)
        })
    }

    /// The report that [`apply`](Self::apply) would give, which tells whether it would rebuild. Nothing is written.
    /// It takes as long as working out a repair does. A rebuild may turn out to have a further reason, or to be
    /// needed for the [size limit](crate::Builder::max_size).
    ///
    #[doc = with_town!()]
    /// let report = oracle.dry_run(Changes::new().set("Mill", "Quay", 2.25))?;
    /// assert_eq!(report.update.outcome, Outcome::Rebuilt(RebuildReason::Rescaled));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`preview`](Self::preview).
    pub fn dry_run(&self, changes: &Changes) -> Result<Report> {
        let Context { update_options, monitor, .. } = &self.0;
        self.0.stored("a dry run")?.read_exclusively(monitor, |store| {
            update::dry_run(store, changes, update_options, monitor)
        })
    }

    /// The changes that would turn the stored graph into `graph`. Applying them brings a store up to
    /// date with its edited source, and removes whatever that no longer has.
    ///
    #[doc = with_town!()]
    /// let changes = oracle.changes_to(&Graph::from_edges([("Mill", "Quay", 2.5)])?)?;
    /// assert_eq!(oracle.preview(&changes)?.vertices_removed.len(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NeedsGraph`](crate::ErrorKind::NeedsGraph),
    /// [`NeedsUnweighted`](crate::ErrorKind::NeedsUnweighted), or
    /// [`InvalidWeight`](crate::ErrorKind::InvalidWeight) if reading `graph` rounded weights that
    /// the store has exactly.
    pub fn changes_to(&self, graph: &Graph) -> Result<Changes> {
        self.0.stored("finding changes")?.read_exclusively(&self.0.monitor, |store| {
            let mut changes = update::difference(store, graph, &self.0.monitor)?;
            // Names still hold after a rebuild, and in a copy of the store.
            changes.replace_ids(|v| Ok(store.name(v)?.into_owned())).map(|()| changes)
        })
    }

    /// Makes the stored graph equal to `graph`: [`changes_to`](Self::changes_to) and [`apply`](Self::apply) as
    /// one step, which no other update can come between.
    ///
    #[doc = with_town!()]
    /// let report = oracle.reload(&Graph::from_edges([("Mill", "Quay", 3)])?)?;
    /// assert_eq!((report.effect.edges_reweighted, oracle.info().vertices), (1, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the two.
    pub fn reload(&self, graph: &Graph) -> Result<Report> {
        let Context { update_options, monitor, .. } = &self.0;
        self.write(monitor, |writer| update::reload(writer, graph, update_options, monitor))
    }

    /// Superseded by [`reload`](Self::reload), whose report holds this one.
    #[doc(hidden)]
    pub fn update_to(&self, graph: &Graph) -> Result<Update> {
        Ok(self.reload(graph)?.update)
    }

    /// Checks every record, and the labels against the stored graph. It costs about a build.
    ///
    #[doc = with_town!()]
    /// oracle.verify()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Damaged`](crate::ErrorKind::Damaged), naming the first check that fails, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn verify(&self) -> Result<()> {
        self.0.connection.read_exclusively(&self.0.monitor, |store| {
            parallel::isolated(None, || verify(store, &self.0.monitor))
        })
    }

    /// Gives back the disk space that updates have left unused. It needs room for a second copy
    /// while it runs, and never leaves the store larger.
    ///
    /// Updates do this by themselves, so that a store stays within twice its compact size and 32 MB.
    ///
    #[doc = with_town!()]
    /// let mill = oracle.vertex("Mill")?;
    /// oracle.compact()?;
    /// assert_eq!(oracle.name(mill)?, "Mill");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) for a packed file, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn compact(&self) -> Result<()> {
        self.write(&self.0.monitor, update::compact)
    }

    /// About the bytes that [`compact`](Self::compact) would give back, from a sample of the records. It is 0 for
    /// less than an eighth of the store.
    pub fn reclaimable_bytes(&self) -> Result<u64> {
        self.0.connection.read(&self.0.monitor, |store| update::reclaimable(store))
    }

    /// Writes the current generation as one immutable file, and returns its size in bytes.
    ///
    /// The file appears whole or not at all. It replaces only an earlier packed file. Pending labels are
    /// [made](Self::catch_up) first.
    ///
    #[doc = with_town!()]
    /// oracle.pack(folder.join("town.pack"))?;
    /// assert!(Oracle::open(folder.join("town.pack"))?.info().is_packed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotAStore`](crate::ErrorKind::NotAStore) if something else is at `path`, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn pack(&self, path: impl AsRef<Path>) -> Result<u64> {
        let monitor = &self.0.monitor;
        self.with_labels(|| {
            self.0.stored("packing")?.read_exclusively(monitor, |store| {
                store.require_no_pending_labels()?;
                store.pack(path.as_ref(), &stored_labels(store)?, monitor)
            })
        })
    }

    pub(crate) fn write<T>(
        &self,
        monitor: &Monitor,
        work: impl Fn(&Writer) -> Result<T>,
    ) -> Result<T> {
        if self.0.connection.is_pinned() {
            let message = "a snapshot cannot be changed; use the oracle that it was taken from";
            return Err(Error::refused(ErrorKind::ReadOnly, message));
        }
        let outcome = Writer::run(self.0.stored("writing")?, monitor, work);
        self.0.worker.wake(self.0.update_options.max_memory);
        outcome
    }
}
