//! Writes a packed file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{HEADER_LEN, Header, resembles_pack};
use crate::archive::add_checksum;
use crate::error::{At, Error, Result};
use crate::monitor::Monitor;
use crate::store::disk::{Staging, failpoint, files};
use crate::store::format::{Key, Keyspace, Meta, Records};
use crate::system::parallel::lock;

/// Takes all records of a generation, from any thread. Those that come early wait in memory.
pub(in crate::store) struct Packer<'a, W: Write> {
    meta: Meta,
    path: &'a Path,
    progress: Mutex<Progress<W>>,
}

struct Progress<W: Write> {
    out: BufWriter<W>,
    /// Where each record starts, and where the next will.
    offsets: Vec<u64>,
    early: BTreeMap<usize, Vec<u8>>,
}

impl<'a, W: Write + Seek> Packer<'a, W> {
    /// `out` is empty, and `path` names it in messages.
    pub(in crate::store) fn new(out: W, meta: Meta, path: &'a Path) -> Result<Self> {
        let mut out = BufWriter::with_capacity(4 << 20, out);
        out.write_all(&[0; HEADER_LEN]).at(path)?;
        let progress = Progress { out, offsets: vec![HEADER_LEN as u64], early: BTreeMap::new() };
        Ok(Self { meta, path, progress: progress.into() })
    }

    /// Returns the size of the file.
    pub(in crate::store) fn finish(self) -> Result<u64> {
        failpoint::reach("packed-records", self.path)?;
        let Progress { mut out, offsets, .. } =
            self.progress.into_inner().unwrap_or_else(PoisonError::into_inner);
        let offsets_at = offsets[offsets.len() - 1];
        let mut finish = || -> io::Result<()> {
            offsets.iter().try_for_each(|offset| out.write_all(&offset.to_le_bytes()))?;
            out.rewind()?;
            out.write_all(&Header { version: self.meta.version, offsets_at }.encode())?;
            out.flush()
        };
        finish().at(self.path).map(|()| offsets_at + size_of_val(&offsets[..]) as u64)
    }
}

impl<W: Write + Send> Records for Packer<'_, W> {
    fn likes_order(&self) -> bool {
        true
    }

    fn put(&self, key: Key, payload: &[u8]) -> Result<()> {
        self.place(key, add_checksum(&key.bytes(), payload))
    }

    fn leave_out(&self, key: Key) -> Result<()> {
        self.place(key, Vec::new())
    }
}

impl<W: Write> Packer<'_, W> {
    fn place(&self, key: Key, record: Vec<u8>) -> Result<()> {
        let before = Keyspace::ALL.into_iter().take_while(|&keyspace| keyspace < key.keyspace);
        let position = before.map(|keyspace| self.meta.len(keyspace) as usize).sum::<usize>()
            + key.index as usize;
        let Progress { out, offsets, early } = &mut *lock(&self.progress);
        early.insert(position, record);
        while let Some(record) = early.remove(&(offsets.len() - 1)) {
            out.write_all(&record).at(self.path)?;
            offsets.push(offsets[offsets.len() - 1] + record.len() as u64);
        }
        Ok(())
    }
}

/// A packed file in the making. It appears whole or not at all.
pub(crate) struct PackFile(Staging);

impl PackFile {
    /// Checks that nothing but another packed file or an empty one is at `path`. True for the first.
    pub(crate) fn check(path: &Path) -> Result<bool> {
        let Ok(existing) = path.metadata() else { return Ok(false) };
        let mut start = Vec::new();
        if existing.is_file() {
            File::open(path)
                .and_then(|file| file.take(HEADER_LEN as u64).read_to_end(&mut start))
                .at(path)?;
        }
        if !existing.is_file() || !(start.is_empty() || resembles_pack(&start)) {
            return Err(Error::NotAStore { path: path.to_owned(), expected: "packed file" });
        }
        Ok(!start.is_empty())
    }

    pub(crate) fn claim(path: &Path) -> Result<Self> {
        Self::check(path).and_then(|_| Staging::beside(path)).map(Self)
    }

    /// A folder on the file system that will hold it.
    pub(crate) fn volume(&self) -> &Path {
        self.0.folder()
    }

    /// The file to write, emptied.
    pub(crate) fn draft(&self) -> Result<File> {
        File::create(self.0.draft()).at(self.0.target())
    }

    pub(crate) fn publish(self, monitor: &Monitor) -> Result<()> {
        files::sync_file(&self.0.draft()).at(self.0.target())?;
        monitor.check().and_then(|()| self.0.publish(monitor))
    }
}
