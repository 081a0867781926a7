//! Many distances at once.

use super::Oracle;
use crate::distance::Distance;
use crate::error::Result;
use crate::graph::ToVertex;

impl Oracle {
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
