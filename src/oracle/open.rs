//! Opening a store or a packed file.

use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

use super::Oracle;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::store::{Access, Handle};
use crate::update::WorkerOptions;

/// How to open a store, where [`Oracle::open`] is not enough.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OpenOptions(Access, WorkerOptions);

impl OpenOptions {
    /// The options that [`Oracle::open`] uses.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets other processes read and edit the store while it is open here. The default is to keep them out.
    ///
    /// A question that starts after another process's commit sees it. The processes take turns at the files, and what
    /// is in memory needs no turn. So a call waits only after a commit, to write, or for a record that it has not read
    /// before. It then waits for the call that another process is in, and for tens of milliseconds more. If that takes
    /// longer than the [wait](Self::wait), it fails with [`Locked`](crate::ErrorKind::Locked), and can be made again.
    ///
    /// Another process may [rebuild](crate::Builder::rebuild) the store at any time, which changes the ids. While any
    /// oracle of this process has the store without this option, the others are kept out all the same.
    ///
    #[doc = with_town!()]
    /// drop(oracle);
    /// let oracle = OpenOptions::new().shared(true).open(folder.join("town.store"))?;
    /// assert_eq!(oracle.generation()?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shared(self, is_shared: bool) -> Self {
        Self(Access { is_shared, ..self.0 }, self.1)
    }

    /// How long to wait for another process to let go of the store. The default is 10 seconds.
    pub fn wait(self, timeout: Duration) -> Self {
        Self(Access { timeout, ..self.0 }, self.1)
    }

    /// The most memory to spend on records fetched from sled, and on labels derived from separators. The
    /// default is a quarter of what is free. sled's own cache comes on top, and each view of separator labels
    /// may take up to a quarter as much again. A packed file of other labels needs none.
    ///
    /// All oracles of one store in a process share one cache, which keeps the limit of the first that was opened.
    pub fn cache_bytes(self, bytes: u64) -> Self {
        Self(Access { cache_bytes: Some(bytes), ..self.0 }, self.1)
    }

    /// Whether a background thread makes [pending labels](crate::Builder::defer_labels) unasked, as it does by default.
    /// A program that ends soon would only waste that work.
    pub fn auto_catch_up(self, catches_up: bool) -> Self {
        Self(self.0, WorkerOptions { is_on_demand: !catches_up, ..self.1 })
    }

    /// Is told of a wait for the store, and can cancel it.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self(Access { monitor, ..self.0 }, self.1)
    }

    /// Opens a store's folder or a packed file.
    ///
    #[doc = with_town!()]
    /// let options = OpenOptions::new().wait(std::time::Duration::ZERO).cache_bytes(64 << 20);
    /// assert_eq!(options.open(folder.join("town.store"))?.info().vertices, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), [`NotAStore`](crate::ErrorKind::NotAStore),
    /// [`NewerFormat`](crate::ErrorKind::NewerFormat), [`Damaged`](crate::ErrorKind::Damaged),
    /// [`Io`](crate::ErrorKind::Io), or [`Locked`](crate::ErrorKind::Locked) if another process
    /// keeps the store, and [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Oracle> {
        Handle::open(path.as_ref(), &self.0).map(|connection| Oracle::new(connection, self.1))
    }
}

impl Oracle {
    /// Opens a store's folder or a packed file. Labels, names and graph are read only when needed.
    ///
    /// Other processes are kept out of a store, unless it is opened as [shared](OpenOptions::shared). This one can open
    /// it any number of times. A packed file is memory-mapped and serves any number of processes. Replace one only by
    /// renaming another over it, as [`pack`](Self::pack) does: writing into a mapped file can crash its readers.
    ///
    #[doc = with_town!()]
    /// drop(oracle);
    /// let oracle = Oracle::open(folder.join("town.store"))?;
    /// assert_eq!(oracle.distance("Isle", "Rock")?, Some(4.into()));
    /// assert_eq!(Oracle::open(folder.join("nothing")).unwrap_err().kind(), ErrorKind::NotFound);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound), [`NotAStore`](crate::ErrorKind::NotAStore),
    /// [`NewerFormat`](crate::ErrorKind::NewerFormat), [`Damaged`](crate::ErrorKind::Damaged),
    /// [`Io`](crate::ErrorKind::Io), or [`Locked`](crate::ErrorKind::Locked) if another process
    /// keeps the store.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().open(path)
    }

    /// Opens the bytes of a packed file in place: a `Vec<u8>`, or what `include_bytes!` gives.
    /// They need no alignment.
    ///
    #[doc = with_town!()]
    /// oracle.pack(folder.join("town.pack"))?;
    /// let embedded = Oracle::from_bytes(std::fs::read(folder.join("town.pack"))?)?;
    /// assert_eq!(embedded.distance("Isle", "Rock")?, Some(4.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotAStore`](crate::ErrorKind::NotAStore), [`NewerFormat`](crate::ErrorKind::NewerFormat)
    /// or [`Damaged`](crate::ErrorKind::Damaged).
    pub fn from_bytes(bytes: impl Into<Cow<'static, [u8]>>) -> Result<Self> {
        Handle::from_bytes(bytes.into()).map(|it| Self::new(it, WorkerOptions::default()))
    }
}
