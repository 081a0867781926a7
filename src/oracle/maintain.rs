//! Changing, checking, shrinking and packing a store.

use std::path::Path;

use super::{Oracle, verify};
use crate::error::Result;
use crate::graph::{Changes, Graph};
use crate::store::Writer;
use crate::system::parallel;
use crate::update::{self, Update};

impl Oracle {
    /// Applies all changes or none, and returns once they are durable.
    ///
    /// Other threads keep answering meanwhile. If it fails while writing, the store is at the old
    /// generation or the new one, whole; [`info`](Self::info) tells which.
    ///
    /// ```
    /// # use distoracle::{Builder, Changes, Graph};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let graph = Graph::from_edges([("Mill", "Quay", 4), ("Quay", "Fort", 1)])?;
    /// # let oracle = Builder::new().build(&graph, folder.path().join("store"))?;
    /// let mut changes = Changes::new();
    /// changes.remove("Mill", "Quay").set("Fort", "Pier", 0.5);
    /// oracle.update(&changes)?;
    /// assert_eq!(oracle.distance("Mill", "Pier")?, None);
    /// # Ok::<(), distoracle::Error>(())
    /// ```
    pub fn update(&self, changes: &Changes) -> Result<Update> {
        update::apply(&Writer::new(&self.handle)?, changes, &self.monitor)
    }

    /// Finds how `graph` differs from the stored one, and applies only that. If they are the same,
    /// nothing is written.
    pub fn update_to(&self, graph: &Graph) -> Result<Update> {
        let writer = Writer::new(&self.handle)?;
        self.monitor.warn(graph.rounding.clone());
        let changes = update::difference(&writer.store(), graph)?;
        update::apply(&writer, &changes, &self.monitor)
    }

    /// Checks every record, and the labels against the stored graph. It costs about a build.
    pub fn verify(&self) -> Result<()> {
        self.handle
            .undisturbed(|store| parallel::isolated(None, || verify::verify(store, &self.monitor)))
    }

    /// Gives back the disk space that updates have left unused. It needs room for a second copy
    /// while it runs.
    pub fn compact(&self) -> Result<()> {
        Writer::new(&self.handle)?.compact(&self.monitor)
    }

    /// Writes the current generation as one immutable file, and returns its size in bytes.
    ///
    /// The file appears whole or not at all. It replaces only an earlier packed file.
    pub fn pack(&self, path: impl AsRef<Path>) -> Result<u64> {
        self.handle.pack(path.as_ref(), &self.monitor)
    }
}
