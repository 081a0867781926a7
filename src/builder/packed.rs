//! Builds that go straight to the packed format: in a file, in memory or to a writer.

use std::io::{Cursor, Seek, Write};
use std::path::Path;

use super::BuildInput;
use super::Builder;
use super::Indexable;
use crate::build::Destination;
use crate::error::{At, Result};
use crate::oracle::Oracle;
use crate::store::{Contents, PackFile};

impl Builder {
    /// Indexes a graph or a matrix in memory, and leaves no file. The result cannot be updated, and
    /// [`Oracle::pack`] saves it.
    ///
    /// ```
    /// # use distoracle::*;
    /// let oracle = Builder::new().build_in_memory(&Graph::from_edges([("Mill", "Quay", 2)])?)?;
    /// assert_eq!(oracle.distance("Mill", "Quay")?, Some(2.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build) and [`build_matrix`](Self::build_matrix), but for those
    /// about the path.
    pub fn build_in_memory(&self, input: &impl Indexable) -> Result<Oracle> {
        let name = Path::new("the index in memory");
        let bytes = self.pack_into(
            input.input(),
            Destination::Memory,
            &std::env::temp_dir(),
            name,
            || Ok(Cursor::new(Vec::new())),
        )?;
        Oracle::from_bytes(bytes.into_inner())
    }

    /// Indexes a graph or a matrix, writes the packed file's bytes to `out`, and returns their
    /// number. They pass through a temporary file, since the first ones are known last.
    ///
    #[doc = with_town!()]
    /// let mut bytes = Vec::new();
    /// Builder::new().build_to(&graph, &mut bytes)?;
    /// assert_eq!(Oracle::from_bytes(bytes)?.info().vertices, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build) and [`build_matrix`](Self::build_matrix), but for those
    /// about the path.
    pub fn build_to(&self, input: &impl Indexable, mut out: impl Write) -> Result<u64> {
        let folder = std::env::temp_dir();
        let open = || tempfile::tempfile_in(&folder).at(&folder);
        let mut file =
            self.pack_into(input.input(), Destination::PackedFile, &folder, &folder, open)?;
        file.rewind().and_then(|()| std::io::copy(&mut file, &mut out)).at(Path::new("the output"))
    }

    pub(super) fn build_packed(&self, input: BuildInput, path: &Path) -> Result<Oracle> {
        let file = PackFile::claim(path)?;
        self.pack_into(input, Destination::PackedFile, file.volume(), path, || file.draft())?;
        file.publish(&self.access.monitor)?;
        Oracle::open(path)
    }

    /// Each attempt gets an empty place from `open`, and the one that fits is returned.
    fn pack_into<W: Write + Seek + Send>(
        &self,
        input: BuildInput,
        destination: Destination,
        volume: &Path,
        name: &Path,
        open: impl Fn() -> Result<W> + Sync,
    ) -> Result<W> {
        self.request.check()?;
        self.run(input, destination, volume, |contents: Contents| {
            let mut out = open()?;
            contents.pack(&mut out, name, self.request.max_size, &self.access.monitor).map(|_| out)
        })
    }
}
