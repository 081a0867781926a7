//! Records as they are on disk, one by one or all in a pass.

use std::borrow::Cow;
use std::path::Path;

use super::{Backend, Store};
use crate::error::Result;
use crate::graph::Vertex;
use crate::monitor::{Monitor, Stage};
use crate::options::ReadOption;
use crate::store::format::{Key, Keyspace, Meta, Records, decode_read_options};
use crate::store::pack::{PackFile, Packer};
use crate::store::sled::footprint;

/// By vertex, whether its label has a record. It is `None` unless labels are [derived](Meta::derives_labels), and only
/// the code of the labels can tell.
pub(crate) type StoredLabels = Option<Vec<bool>>;

impl Store {
    /// Reads every record in order, past the cache, and hands it to `out` as a part of a copy that `meta` describes.
    /// The copy may have a newer format than this store, and may lack its stale labels and its backlog.
    pub(crate) fn copy_to(
        &self,
        out: &dyn Records,
        meta: Meta,
        stored: &StoredLabels,
        stage: &Stage,
    ) -> Result<()> {
        meta.keys().try_for_each(|key| {
            let is_left_out = match self.owner(key).zip(stored.as_ref()) {
                Some((v, stored)) => !stored[v as usize],
                None => self.removed_owner(key, &meta)?.is_some(),
            };
            match &self.backend {
                _ if key == Key::META => self.read(key).and_then(|_| out.put(key, &meta.encode())),
                _ if !is_left_out => out.put(key, &self.read(key)?),
                Backend::Packed(pack) if pack.record(key) != Some(&[]) => Err(self.malformed(key)),
                _ => out.leave_out(key),
            }?;
            stage.advance(1)
        })
    }

    /// Writes a packed file at `path`, and returns its size.
    pub(crate) fn pack(
        &self,
        path: &Path,
        stored: &StoredLabels,
        monitor: &Monitor,
    ) -> Result<u64> {
        let stage = monitor.stage("packing", self.meta.record_count() as usize);
        let file = PackFile::claim(path)?;
        let packer = Packer::new(file.draft()?, self.meta, path)?;
        self.copy_to(&packer, self.meta, stored, &stage)?;
        let size = packer.finish()?;
        file.publish(monitor).map(|()| size)
    }

    /// The vertex whose label a record is.
    pub(crate) fn owner(&self, key: Key) -> Option<Vertex> {
        let sides = self.meta.profile.direction.side_count() as u32;
        (key.keyspace == Keyspace::Labels).then_some(key.index / sides)
    }

    /// Like [`owner`](Self::owner), but only if that vertex is removed and a store with this `meta` keeps no label for
    /// it.
    pub(crate) fn removed_owner(&self, key: Key, meta: &Meta) -> Result<Option<Vertex>> {
        match self.owner(key).filter(|_| meta.omits_removed_labels()) {
            Some(v) => Ok(self.is_removed(v)?.then_some(v)),
            None => Ok(None),
        }
    }

    /// A record as it is on disk, if there is one.
    pub(in crate::store) fn record(&self, key: Key) -> Result<Option<Cow<'_, [u8]>>> {
        match key.keyspace {
            _ if key.index >= self.meta.len(key.keyspace) => Ok(None),
            // These must not enter the cache without being decoded.
            Keyspace::TreeNodes => self.read(key).map(Some),
            Keyspace::Labels => {
                self.cached(key).map_or_else(|| self.try_read(key), |it| Ok(Some(it.into())))
            }
            _ => self.fetch(key).map(Some),
        }
    }

    pub(crate) fn read_options(&self) -> Result<Vec<ReadOption>> {
        let record = self.record(Key::READ_OPTIONS)?.unwrap_or_default();
        decode_read_options(&record).ok_or_else(|| self.malformed(Key::READ_OPTIONS))
    }

    /// About the bytes that a compacted copy would take, from so many `samples` of each keyspace.
    pub(crate) fn compact_size(&self, samples: u32) -> Result<u64> {
        let Some(database) = self.database() else { return Ok(self.size_on_disk()) };
        let (mut bytes, copy) = (0.0, self.meta.rewritten());
        for keyspace in Keyspace::ALL {
            let len = self.meta.len(keyspace);
            let is_sparse = keyspace == Keyspace::Labels
                && (self.meta.derives_labels() || copy.omits_removed_labels());
            let count = len.min(if is_sparse { 8 * samples } else { samples });
            let stride = f64::from(len) / f64::from(count);
            for at in 0..count {
                let key = Key { keyspace, index: ((f64::from(at) + 0.5) * stride) as u32 };
                let record = self
                    .removed_owner(key, &copy)?
                    .is_none()
                    .then(|| database.get(key))
                    .transpose()?;
                let len = record.flatten().map_or(0, |record| key.bytes().len() + record.len());
                bytes += stride * len as f64;
            }
        }
        Ok(footprint(bytes) as u64)
    }
}
