//! Opening a store or a packed file.

use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

use super::Oracle;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::store::{Access, Handle};

/// How to open a store, where [`Oracle::open`] is not enough.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OpenOptions(Access);

impl OpenOptions {
    /// The options that [`Oracle::open`] uses.
    pub fn new() -> Self {
        Self::default()
    }

    /// How long to wait for another process to let go of the store. The default is 10 seconds.
    pub fn wait(self, timeout: Duration) -> Self {
        Self(Access { timeout, ..self.0 })
    }

    /// The most memory to spend on records fetched from sled, and on labels derived from separators. The
    /// default is a quarter of what is free. sled's own cache comes on top, and each view of separator labels
    /// may take up to a quarter as much again. A packed file of other labels needs none.
    pub fn cache_bytes(self, bytes: u64) -> Self {
        Self(Access { cache_bytes: Some(bytes), ..self.0 })
    }

    /// Is told of a wait for the store, and can cancel it.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self(Access { monitor, ..self.0 })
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
        Handle::open(path.as_ref(), &self.0).map(Oracle::new)
    }
}

impl Oracle {
    /// Opens a store's folder or a packed file. Labels, names and graph are read only when needed.
    ///
    /// A store serves one process at a time; opening it again in the same process shares it. A
    /// packed file is memory-mapped and serves any number. Replace one only by renaming another
    /// over it, as [`pack`](Self::pack) does: writing into a mapped file can crash its readers.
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
        Handle::from_bytes(bytes.into()).map(Self::new)
    }
}
