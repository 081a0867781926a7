//! Reads the records of one generation, from sled or from a packed file.

mod graph;
mod names;
mod trees;

pub(crate) use trees::TreeEntry;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::archive::strip_checksum;
use crate::error::{Error, Result, Unsupported};
use crate::graph::{Side, Vertex};
use crate::label::{CenterKey, HubRef, LabelRef, prefetch_label};
use crate::method::{Encoding, StoredGraph};
use crate::monitor::Monitor;
use crate::store::cache::Cache;
use crate::store::disk::files;
use crate::store::format::{Key, Keyspace, Meta, item_range};
use crate::store::pack::Pack;
use crate::store::sled::{Database, Folder};
use crate::system::prefetch;

pub(super) enum Backend {
    Sled { database: Database, cache: Cache },
    Packed(Pack),
}

/// One generation. Opening it reads only its description; the rest is fetched as it is needed.
pub(crate) struct Store {
    path: PathBuf,
    pub(super) meta: Meta,
    pub(super) backend: Backend,
    pub(super) graph: OnceLock<Arc<StoredGraph>>,
    /// While a commit is being written, the records that it replaces.
    pub(super) replaced: BTreeMap<Key, Vec<u8>>,
    batched_pairs: AtomicUsize,
}

impl Store {
    /// `database` is the one that the manifest of `folder` names.
    pub(super) fn on_sled(folder: &Folder, database: Database, cache_budget: u64) -> Result<Self> {
        let (path, version) = (folder.path(), folder.manifest()?.version);
        let record = database.get(Key::META)?;
        let meta = record
            .and_then(|record| Meta::decode(strip_checksum(&Key::META.bytes(), &record)?, version));
        let meta = meta.ok_or_else(|| Error::damaged(path, "its description is missing"))?;
        // The records are smaller than sled's files. The rest is room for updates.
        let ample = 2 * files::size_on_disk(database.folder()) + (64 << 20);
        let cache = Cache::new(usize::try_from(ample.min(cache_budget)).unwrap_or(1 << 30), &meta);
        Ok(Self::new(path, meta, Backend::Sled { database, cache }))
    }

    pub(super) fn new(path: &Path, meta: Meta, backend: Backend) -> Self {
        Self {
            path: path.to_owned(),
            meta,
            backend,
            graph: OnceLock::new(),
            replaced: BTreeMap::new(),
            batched_pairs: 0.into(),
        }
    }

    #[inline(always)]
    pub(crate) fn meta(&self) -> &Meta {
        &self.meta
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_packed(&self) -> bool {
        matches!(self.backend, Backend::Packed(_))
    }

    pub(crate) fn size_on_disk(&self) -> u64 {
        match &self.backend {
            Backend::Sled { .. } => files::size_on_disk(&self.path),
            Backend::Packed(pack) => pack.bytes().len() as u64,
        }
    }

    /// `None` for a packed file.
    pub(super) fn database(&self) -> Option<&Database> {
        match &self.backend {
            Backend::Sled { database, .. } => Some(database),
            Backend::Packed(_) => None,
        }
    }

    /// Lets go of sled. What is in the cache can still be read.
    pub(super) fn close(&mut self) {
        if let Backend::Sled { database, .. } = &mut self.backend {
            database.close();
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.database().is_some_and(Database::is_closed)
    }

    #[cold]
    pub(crate) fn damaged(&self, cause: impl ToString) -> Error {
        Error::damaged(&self.path, cause)
    }

    #[cold]
    pub(super) fn malformed(&self, key: Key) -> Error {
        self.damaged(format!("{key} is missing or fails its checks"))
    }

    /// A record that is in memory and has been checked.
    #[inline(always)]
    fn known(&self, key: Key) -> Option<&[u8]> {
        match &self.backend {
            Backend::Sled { cache, .. } => cache.get(key),
            Backend::Packed(pack) => pack.known(key),
        }
    }

    /// Reads and checks a record afresh. Passes over a whole store use this, to spare the cache.
    pub(super) fn read(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        let payload = match &self.backend {
            _ if let Some(old) = self.replaced.get(&key) => Some(Cow::Borrowed(&old[..])),
            Backend::Sled { database, .. } => database
                .get(key)?
                .and_then(|record| Some(strip_checksum(&key.bytes(), &record)?.to_vec().into())),
            Backend::Packed(pack) => pack.read(key).map(Cow::Borrowed),
        };
        payload.ok_or_else(|| self.malformed(key))
    }

    #[inline(always)]
    pub(super) fn fetch(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        self.known(key).map_or_else(|| self.fetch_cold(key), |payload| Ok(Cow::Borrowed(payload)))
    }

    #[cold]
    fn fetch_cold(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        let payload = self.read(key)?;
        // `warm_hubs` relies on this.
        if key.keyspace == Keyspace::Labels && self.has_hubs() && HubRef::new(&payload).is_none() {
            return Err(self.malformed(key));
        }
        match &self.backend {
            Backend::Sled { cache, .. } => cache.keep(key, &payload),
            Backend::Packed(pack) => pack.keep(key, &payload),
        }
        Ok(payload)
    }

    /// An item in a keyspace of blocks.
    #[inline(always)]
    pub(super) fn item(&self, keyspace: Keyspace, item: u32) -> Result<Cow<'_, [u8]>> {
        let key = Key::block(keyspace, item);
        let block = self.fetch(key)?;
        let range = item_range(&block, item).ok_or_else(|| self.malformed(key))?;
        Ok(match block {
            Cow::Borrowed(block) => Cow::Borrowed(&block[range]),
            Cow::Owned(block) => Cow::Owned(block[range].to_vec()),
        })
    }

    #[inline(always)]
    fn label_key(&self, v: Vertex, side: Side) -> Key {
        Key::label(self.meta.profile.position(v, side))
    }

    /// The label of `v`, if it is in memory already.
    #[inline(always)]
    pub(crate) fn warm_label(&self, v: Vertex, side: Side) -> Option<&[u8]> {
        self.known(self.label_key(v, side))
    }

    #[inline(always)]
    fn has_hubs(&self) -> bool {
        self.meta.profile.encoding() == Encoding::Hubs
    }

    /// Likewise, if it is a hub label. It was validated once, when it came into memory.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn warm_hubs(&self, v: Vertex, side: Side) -> Option<HubRef<'_>> {
        let label = self.warm_label(v, side).filter(|_| self.has_hubs())?;
        // SAFETY: a record becomes known only in `fetch_cold`, which validates each hub label, and a
        // store never changes its encoding.
        Some(unsafe { HubRef::assume_valid(label) })
    }

    /// Hands `read` the hub label of a vertex that is still in the graph, from memory or from disk.
    #[inline(always)]
    pub(crate) fn with_hubs<T>(
        &self,
        v: Vertex,
        side: Side,
        read: impl FnOnce(HubRef) -> T,
    ) -> Result<T> {
        let fetched;
        let label = match self.warm_hubs(v, side) {
            Some(label) => label,
            None => {
                fetched = self.label(v, side)?;
                HubRef::new(&fetched).ok_or_else(|| self.damaged("a label is malformed"))?
            }
        };
        if label.is_removed() { Err(self.gone(v)) } else { Ok(read(label)) }
    }

    /// Starts loading the root of a warm label, which tells where its highest centers are.
    #[inline(always)]
    pub(crate) fn prefetch_root(&self, v: Vertex, side: Side) {
        if let Some(label) = self.warm_label(v, side) {
            [1, 64]
                .into_iter()
                .for_each(|back| prefetch(label.as_ptr_range().end.wrapping_sub(back)));
        }
    }

    /// Starts loading the part of a warm label that a query reads first.
    #[inline(always)]
    pub(crate) fn prefetch_label(&self, v: Vertex, side: Side) {
        if let Some(label) = self.warm_label(v, side) {
            prefetch_label(self.meta.profile.encoding(), label);
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch_hops(&self, v: Vertex, side: Side) {
        self.prefetch_item(Keyspace::Hops, v, side);
    }

    #[inline(always)]
    pub(crate) fn prefetch_arcs(&self, v: Vertex, side: Side) {
        self.prefetch_item(Keyspace::Nodes, v, side);
    }

    /// Starts loading the item of `v`, if its block is warm.
    #[inline(always)]
    fn prefetch_item(&self, keyspace: Keyspace, v: Vertex, side: Side) {
        let position = self.meta.profile.position(v, side);
        if let Some(block) = self.known(Key::block(keyspace, position))
            && let Some(item) = item_range(block, position)
        {
            prefetch(block.as_ptr().wrapping_add(item.start));
        }
    }

    /// Starts loading where that label is.
    #[inline(always)]
    pub(crate) fn prefetch_span(&self, v: Vertex, side: Side) {
        match &self.backend {
            Backend::Sled { cache, .. } => cache.prefetch(self.label_key(v, side)),
            Backend::Packed(pack) => pack.prefetch(self.label_key(v, side)),
        }
    }

    /// The label of `v`. One that is missing is damage, never "unreachable".
    #[inline]
    pub(crate) fn label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        self.require_number(v)?;
        self.fetch(self.label_key(v, side))
    }

    /// Refuses an id that this store never gave out.
    #[inline]
    pub(super) fn require_number(&self, v: Vertex) -> Result<()> {
        if v < self.meta.numbers {
            return Ok(());
        }
        Err(Error::unsupported(format!("the vertex id {v}"), Unsupported::ForeignId))
    }

    /// Reads the label of a vertex that is still in the graph.
    #[inline]
    pub(crate) fn parse<'a>(&self, label: &'a [u8]) -> Result<LabelRef<'a>> {
        match LabelRef::new(self.meta.profile.encoding(), label) {
            Some(label) if label.is_removed() => Err(self.gone(label.vertex())),
            Some(label) => Ok(label),
            None => Err(self.damaged("a label is malformed")),
        }
    }

    #[inline(always)]
    pub(crate) fn hops(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        self.item(Keyspace::Hops, self.meta.profile.position(v, side))
    }

    /// The vertex that a label's center is.
    pub(crate) fn center(&self, center: CenterKey) -> Result<Vertex> {
        match center {
            CenterKey::Lower(center) => Some(center),
            CenterKey::Top(slot) | CenterKey::Hub(slot) => {
                let size = self.meta.slots_a_record();
                let record = self.fetch(Key { keyspace: Keyspace::Top, index: slot / size })?;
                record.as_chunks().0.get((slot % size) as usize).copied().map(u32::from_le_bytes)
            }
        }
        .filter(|&center| center < self.meta.numbers)
        .ok_or_else(|| self.damaged("a label names a center that is no vertex"))
    }

    /// Counts pairs that are asked in batches. True once: when there have been so many that they
    /// will read nearly every one of sled's pages.
    pub(crate) fn is_time_to_preload(&self, pairs: usize) -> bool {
        let enough = self.meta.numbers as usize / 16;
        let before = self.batched_pairs.fetch_add(pairs, Relaxed);
        !self.is_packed() && (before..before.saturating_add(pairs)).contains(&enough)
    }

    /// Brings labels into memory in key order, which is many times faster than one at a time.
    pub(crate) fn preload(&self, vertices: std::ops::Range<Vertex>) -> Result<()> {
        if matches!(&self.backend, Backend::Sled { cache, .. } if cache.is_full()) {
            return Ok(());
        }
        let sides = self.meta.profile.direction.sides();
        vertices
            .into_iter()
            .try_for_each(|v| sides.clone().try_for_each(|side| self.label(v, side).map(drop)))
    }

    /// Reads every record from disk and checks its checksum.
    pub(crate) fn check_records(&self, monitor: &Monitor) -> Result<()> {
        let stage = monitor.stage("checking records", self.meta.record_count() as usize);
        self.records().try_for_each(|record| record.and_then(|_| stage.advance(1)))
    }

    /// Every record as it is on disk, in order.
    pub(super) fn records(&self) -> impl Iterator<Item = Result<(Key, Cow<'_, [u8]>)>> {
        self.meta.keys().map(|key| Ok((key, self.read(key)?)))
    }
}
