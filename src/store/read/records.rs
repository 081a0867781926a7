//! Records as they are on disk, one by one or all in a pass.

use std::borrow::Cow;

use super::{Backend, Store};
use crate::error::Result;
use crate::graph::Vertex;
use crate::index::{TreeNodes, decode_is_stored};
use crate::monitor::{Monitor, Stage};
use crate::options::ReadOption;
use crate::store::format::{Key, Keyspace, Meta, Records, decode_read_options};
use crate::store::sled::footprint;

impl Store {
    /// Reads every record from disk and checks its checksum.
    pub(crate) fn check_records(&self, monitor: &Monitor) -> Result<()> {
        let stage = monitor.stage("checking records", self.meta.record_count() as usize);
        self.for_each_record(self.meta, |_, _| stage.advance(1))
    }

    /// Hands `out` every record, in order, for a copy that `meta` describes. That may have a newer format.
    pub(in crate::store) fn copy_to(
        &self,
        out: &impl Records,
        meta: Meta,
        stage: &Stage,
    ) -> Result<()> {
        self.for_each_record(meta, |key, payload| {
            match payload {
                Some(_) if key == Key::META => out.put(key, &meta.encode()),
                Some(payload) => out.put(key, payload),
                None => out.leave_out(key),
            }?;
            stage.advance(1)
        })
    }

    /// A label that a store of this `meta` leaves out has no payload. Labels pass the cache by.
    fn for_each_record(
        &self,
        meta: Meta,
        mut visit: impl FnMut(Key, Option<&[u8]>) -> Result<()>,
    ) -> Result<()> {
        let is_stored =
            self.has_separators().then(|| self.scan_nodes(decode_is_stored)).transpose()?;
        self.meta.keys().try_for_each(|key| {
            let is_left_out = match self.sparse_label(key).zip(is_stored.as_ref()) {
                Some((v, all)) => !all[v as usize],
                None => self.is_omitted(key, meta)?,
            };
            match &self.backend {
                _ if !is_left_out => visit(key, Some(&self.read(key)?)),
                Backend::Packed(pack) if pack.record(key) != Some(&[]) => Err(self.malformed(key)),
                _ => visit(key, None),
            }
        })
    }

    /// The vertex whose label a record is.
    fn labelled_by(&self, key: Key) -> Option<Vertex> {
        let sides = self.meta.profile.direction.side_count() as u32;
        (key.keyspace == Keyspace::Labels).then_some(key.index / sides)
    }

    /// The vertex of a record that is stored only if its star says so.
    fn sparse_label(&self, key: Key) -> Option<Vertex> {
        self.labelled_by(key).filter(|_| self.has_separators())
    }

    /// Whether a record is the label of a removed vertex, and a store of this `meta` does without it.
    pub(super) fn is_omitted(&self, key: Key, meta: Meta) -> Result<bool> {
        let v = self.labelled_by(key).filter(|_| meta.omits_removed_labels());
        v.map_or(Ok(false), |v| self.is_removed(v))
    }

    /// A record as it is on disk, if this generation has it.
    pub(in crate::store) fn record(&self, key: Key) -> Result<Option<Cow<'_, [u8]>>> {
        let is_stored = |v| self.node(v).map(|node| node.is_stored());
        if key.index >= self.meta.len(key.keyspace)
            || !self.sparse_label(key).map_or(Ok(true), is_stored)?
        {
            return Ok(None);
        }
        // The cache has stars in another form.
        if key.keyspace == Keyspace::TreeNodes { self.read(key) } else { self.fetch(key) }.map(Some)
    }

    /// The record that a commit would overwrite. That includes a label which this generation no longer uses, since a
    /// snapshot of an earlier one may.
    pub(in crate::store) fn overwritable(&self, key: Key) -> Result<Option<Vec<u8>>> {
        match (self.record(key)?, self.database()) {
            (None, Some(database)) if key.index < self.meta.len(key.keyspace) => {
                self.read_from(database, key)
            }
            (record, _) => Ok(record.map(Cow::into_owned)),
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
                && (self.has_separators() || copy.omits_removed_labels());
            let count = len.min(if is_sparse { 8 * samples } else { samples });
            let stride = f64::from(len) / f64::from(count);
            for at in 0..count {
                let key = Key { keyspace, index: ((f64::from(at) + 0.5) * stride) as u32 };
                let record =
                    (!self.is_omitted(key, copy)?).then(|| database.get(key)).transpose()?;
                let len = record.flatten().map_or(0, |record| key.bytes().len() + record.len());
                bytes += stride * len as f64;
            }
        }
        Ok(footprint(bytes) as u64)
    }
}
