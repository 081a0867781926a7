//! Reads the records of one generation, from sled or from a packed file.

mod graph;
mod input_edges;
mod names;
mod records;
mod verify;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use super::edit::Edit;
use super::format::item_of;
use super::hierarchy::StoredGraph;
use crate::archive::{Version, strip_checksum};
use crate::error::{Error, Result, Unsupported};
use crate::graph::{NO_VERTEX, Schema, Side, Vertex};
use crate::store::cache::Cache;
use crate::store::disk::files;
use crate::store::format::{Backlog, Key, Keyspace, Meta, RecordMap, decode_schema, item_range};
use crate::store::pack::Pack;
use crate::store::renames::Renames;
use crate::store::sled::{Database, Folder};
use crate::system::prefetch;

pub(crate) use records::StoredLabels;

#[allow(
    clippy::large_enum_variant,
    reason = "there is one for a whole store, and a box would slow each query"
)]
pub(super) enum Backend {
    Sled(Arc<Database>),
    Packed(Pack),
    /// See [`Connection::detach`](super::Connection::detach).
    Detached {
        size: u64,
        read: Arc<ReadRecord>,
    },
}

/// Gives a record, unless it is missing or fails its checksum.
pub(super) type ReadRecord = dyn Fn(Key) -> Result<Option<Vec<u8>>> + Send + Sync;

/// One generation. Opening it reads only its description; the rest is fetched as it is needed.
pub(crate) struct Store {
    path: PathBuf,
    pub(crate) meta: Meta,
    pub(super) schema: Option<Box<Schema>>,
    pub(crate) tag: Option<Arc<str>>,
    /// Names this state of this store within the process, and is higher for a later one. The generation cannot do
    /// that, since a store that is restored or built again counts the same numbers again.
    pub(crate) serial: u64,
    /// It stays the same for as long as vertex ids keep their meaning in this process.
    pub(crate) numbering: u64,
    pub(crate) renames: Renames,
    /// Up to this size on disk, it is known to need no maintenance.
    pub(crate) sound_size: AtomicU64,
    pub(super) backend: Backend,
    /// The records that were fetched from sled.
    pub(crate) cache: Cache,
    /// The [tree nodes](Key::tree_node) that were expanded, which makes them four times as large. It has no room at all
    /// unless many fit. They lie apart from the labels, so that a sweep over all of them reads little else.
    pub(crate) nodes: Cache,
    /// The labels that were [derived](Meta::derives_labels). The store only forgets those that a commit changes.
    pub(crate) derived: Cache,
    pub(super) graph: OnceLock<Arc<StoredGraph>>,
    /// Held while the graph is read, so that several first searches share one copy.
    loading_graph: Mutex<()>,
    /// Its records that later commits have overwritten in sled, or are about to.
    overwritten: RwLock<RecordMap>,
    batched_pairs: AtomicUsize,
}

impl Store {
    /// The generation in a `database` of the store at `path`.
    pub(super) fn on_sled(
        path: &Path,
        version: Version,
        database: Arc<Database>,
        cache_budget: u64,
    ) -> Result<Self> {
        let record = database.get(Key::META)?;
        let meta = record
            .and_then(|record| Meta::decode(strip_checksum(&Key::META.bytes(), &record)?, version));
        let meta = meta.ok_or_else(|| Error::damaged(path, "its description is missing"))?;
        Self::new(path, meta, Backend::Sled(database), cache_budget).opened()
    }

    /// Reads the schema, which every question needs, and the tag, which is given out by a call that cannot fail.
    pub(super) fn opened(mut self) -> Result<Self> {
        if self.meta.has_input_edges {
            let schema = decode_schema(&self.read(Key::SCHEMA)?, self.meta.id_count);
            let schema = schema.filter(|schema| schema.has_ids == (self.meta.id_buckets > 0));
            self.schema = Some(schema.ok_or_else(|| self.malformed(Key::SCHEMA))?.into());
        }
        if self.meta.has_tag {
            self.tag = Some(String::from_utf8_lossy(&self.read(Key::TAG)?).into());
        }
        Ok(self)
    }

    pub(super) fn new(path: &Path, meta: Meta, backend: Backend, cache_budget: u64) -> Self {
        const ROOM_FOR_UPDATES: u64 = 64 << 20;
        let size = match &backend {
            Backend::Sled(database) => files::size_on_disk(database.folder()),
            Backend::Packed(pack) => pack.bytes().len() as u64,
            Backend::Detached { size, .. } => *size,
        };
        // No cache needs more than all that could be in it.
        let (records, nodes, labels) = if meta.derives_labels() {
            let all_labels =
                meta.of_labels().counts.entries.min(1 << 40) * 8 + u64::from(meta.id_count) * 256;
            let nodes = (4 * size + ROOM_FOR_UPDATES).min(cache_budget / 3);
            let nodes = if nodes >= 2 * size { nodes } else { 0 };
            let records = (size + ROOM_FOR_UPDATES).min(cache_budget / 2 - nodes);
            (records, nodes, (all_labels + ROOM_FOR_UPDATES).min(cache_budget - records - nodes))
        } else {
            ((2 * size + ROOM_FOR_UPDATES).min(cache_budget), 0, 0)
        };
        let mut store = Self {
            path: path.to_owned(),
            meta,
            schema: None,
            tag: None,
            serial: next_serial(),
            numbering: 0,
            renames: Renames::default(),
            sound_size: 0.into(),
            backend,
            cache: Cache::new(records),
            nodes: Cache::new(nodes),
            derived: Cache::new(labels),
            graph: OnceLock::new(),
            loading_graph: Mutex::default(),
            overwritten: RwLock::default(),
            batched_pairs: 0.into(),
        };
        store.cover();
        store
    }

    /// A copy that can be changed while snapshots go on reading this one. `None` for a packed file.
    pub(super) fn copy(&self) -> Option<Self> {
        Some(Self {
            path: self.path.clone(),
            schema: self.schema.clone(),
            tag: self.tag.clone(),
            renames: self.renames.clone(),
            sound_size: self.sound_size.load(Relaxed).into(),
            backend: Backend::Sled(self.database()?.clone()),
            cache: self.cache.clone(),
            nodes: self.nodes.clone(),
            derived: self.derived.clone(),
            graph: self.graph.clone(),
            loading_graph: Mutex::default(),
            overwritten: RwLock::default(),
            batched_pairs: self.batched_pairs.load(Relaxed).into(),
            ..*self
        })
    }

    /// The same generation, with caches of its own, and records that come from `read`.
    pub(super) fn reading_from(
        &self,
        read: Arc<ReadRecord>,
        meta: Meta,
        cache_budget: u64,
    ) -> Self {
        let backend = Backend::Detached { size: self.size_on_disk(), read };
        Self {
            schema: self.schema.clone(),
            tag: self.tag.clone(),
            graph: self.graph.clone(),
            ..Self::new(&self.path, meta, backend, cache_budget)
        }
    }

    /// The generation that its stale labels were made for, and the edit that has come since. Without labels that can be
    /// repaired, that is this generation and no edit. `copy` makes a store of a description, with these records.
    pub(super) fn before_backlog(&self, copy: impl Fn(Meta) -> Self) -> Result<(Self, Edit)> {
        if !self.meta.can_be_repaired() {
            let edit = Backlog::default().redone(self, self.meta.id_count)?;
            return Ok((copy(self.meta.without_stale_labels()), edit));
        }
        let (meta, backlog) = (self.meta.of_labels(), Backlog::read(self, 0)?);
        let graph = Arc::new(backlog.undone(self, meta.id_count)?).into();
        Ok((Self { graph, ..copy(meta) }, backlog.redone(self, meta.id_count)?))
    }

    /// The generation that its stale labels were made for, if they are whole.
    pub(crate) fn of_stale_labels(self: &Arc<Self>) -> Result<Option<Self>> {
        let copy = |meta| {
            let store = self.clone();
            let read = move |key| Ok(store.try_read(key)?.map(Cow::into_owned));
            self.reading_from(Arc::new(read), meta, self.cache.capacity())
        };
        self.meta.can_be_repaired().then(|| Ok(self.before_backlog(copy)?.0)).transpose()
    }

    /// Keeps these `records` in memory, as a commit is about to overwrite them. One that is kept already is older,
    /// and stays.
    pub(super) fn preserve(&self, records: RecordMap) {
        let mut kept = self.overwritten.write().unwrap_or_else(PoisonError::into_inner);
        if kept.is_empty() {
            *kept = records;
        } else {
            records.into_iter().for_each(|(key, record)| _ = kept.entry(key).or_insert(record));
        }
    }

    pub(super) fn overwritten(&self) -> RwLockReadGuard<'_, RecordMap> {
        self.overwritten.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Declares that it now reads the newest records in sled. Drop the result only once queries can go on.
    pub(super) fn take_overwritten(&mut self) -> RwLock<RecordMap> {
        std::mem::take(&mut self.overwritten)
    }

    /// Makes room in the caches for the records of this generation.
    pub(super) fn cover(&mut self) {
        if !self.is_packed() {
            Keyspace::ALL.into_iter().for_each(|it| self.cache.cover(it, self.meta.len(it)));
        }
        if self.meta.derives_labels() {
            self.derived.cover_with_headers(self.meta.len(Keyspace::Labels));
            self.nodes.cover(Keyspace::TreeNodes, self.meta.id_count);
        }
    }

    #[inline(always)]
    pub(super) fn has_stale_cache(&self) -> bool {
        self.cache.is_stale() | self.nodes.is_stale() | self.derived.is_stale()
    }

    /// Drop the result only once queries can go on.
    pub(super) fn take_stale_caches(&mut self) -> [Option<Cache>; 3] {
        [&mut self.cache, &mut self.nodes, &mut self.derived].map(Cache::take_if_stale)
    }

    /// The packed file, whose records are read in place.
    #[inline(always)]
    fn mapping(&self) -> Option<&Pack> {
        if let Backend::Packed(pack) = &self.backend { Some(pack) } else { None }
    }

    #[inline(always)]
    pub(crate) fn meta(&self) -> &Meta {
        &self.meta
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_packed(&self) -> bool {
        self.mapping().is_some()
    }

    pub(crate) fn size_on_disk(&self) -> u64 {
        match &self.backend {
            Backend::Sled(database) => Folder::size_with(database),
            Backend::Packed(pack) => pack.bytes().len() as u64,
            Backend::Detached { size, .. } => *size,
        }
    }

    /// `None` for a packed file.
    pub(super) fn database(&self) -> Option<&Arc<Database>> {
        match &self.backend {
            Backend::Sled(database) => Some(database),
            Backend::Packed(_) | Backend::Detached { .. } => None,
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.database().is_some_and(|database| database.is_closed())
    }

    #[cold]
    pub(crate) fn damaged(&self, cause: impl ToString) -> Error {
        Error::damaged(&self.path, cause)
    }

    #[cold]
    pub(crate) fn malformed(&self, key: Key) -> Error {
        self.damaged(format!("{key} is missing or fails its checks"))
    }

    /// A record that is in memory and has been checked.
    #[inline(always)]
    pub(crate) fn cached(&self, key: Key) -> Option<&[u8]> {
        match self.mapping() {
            Some(pack) => pack.known(key),
            None => self.cache.get(key),
        }
    }

    /// Reads and checks a record afresh. Passes over a whole store use this, to spare the cache.
    pub(crate) fn read(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        self.try_read(key)?.ok_or_else(|| self.malformed(key))
    }

    /// `None` if the record is missing or fails its checksum.
    pub(super) fn try_read(&self, key: Key) -> Result<Option<Cow<'_, [u8]>>> {
        let database = match &self.backend {
            Backend::Sled(database) => database,
            Backend::Packed(pack) => return Ok(pack.read(key).map(Cow::Borrowed)),
            Backend::Detached { read, .. } => return Ok(read(key)?.map(Cow::Owned)),
        };
        // A commit first preserves a record and then overwrites it. That can happen during the read, so look twice.
        let preserved = || self.overwritten().get(&key).cloned();
        if let Some(record) = preserved() {
            return Ok(Some(record.into()));
        }
        let record = database.get(key)?;
        let checked = || Some(strip_checksum(&key.bytes(), &record?)?.to_vec());
        Ok(preserved().or_else(checked).map(Cow::Owned))
    }

    /// A record from the cache, which reads it if need be.
    #[inline(always)]
    pub(crate) fn fetch(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        self.fetch_valid(key, |_| true)
    }

    /// Like [`fetch`](Self::fetch), but only a record that passes `is_valid` gets into the cache.
    #[inline(always)]
    pub(crate) fn fetch_valid(
        &self,
        key: Key,
        is_valid: impl Fn(&[u8]) -> bool,
    ) -> Result<Cow<'_, [u8]>> {
        self.cached(key).map_or_else(|| self.fetch_cold(key, &is_valid), |known| Ok(known.into()))
    }

    #[cold]
    fn fetch_cold(&self, key: Key, is_valid: &dyn Fn(&[u8]) -> bool) -> Result<Cow<'_, [u8]>> {
        if let Some(v) = self.removed_owner(key, &self.meta)? {
            return Err(self.gone(v));
        }
        let payload = self.try_read(key)?.filter(|payload| is_valid(payload));
        let payload = payload.ok_or_else(|| self.malformed(key))?;
        match self.mapping() {
            Some(pack) => pack.keep(key, &payload),
            None => self.cache.keep(key, &payload),
        }
        Ok(payload)
    }

    /// An item in a keyspace of blocks.
    #[inline(always)]
    pub(crate) fn item(&self, keyspace: Keyspace, item: u32) -> Result<Cow<'_, [u8]>> {
        let key = Key::block(keyspace, item);
        item_of(self.fetch(key)?, item).ok_or_else(|| self.malformed(key))
    }

    /// Prefetches the offset of a record, which says where it is in memory.
    #[inline(always)]
    pub(crate) fn prefetch_offset(&self, key: Key) {
        match self.mapping() {
            Some(pack) => pack.prefetch(key),
            None => self.cache.prefetch(key),
        }
    }

    /// Prefetches an item, if its block is cached.
    #[inline(always)]
    pub(crate) fn prefetch_item(&self, keyspace: Keyspace, item: u32) {
        if let Some(block) = self.cached(Key::block(keyspace, item))
            && let Some(item) = item_range(block, item)
        {
            prefetch(block.as_ptr().wrapping_add(item.start));
        }
    }

    /// The position of one side of a vertex among all labels, next hops or arcs.
    #[inline(always)]
    pub(crate) fn position(&self, v: Vertex, side: Side) -> u32 {
        self.meta.profile.position(v, side)
    }

    /// Refuses an id that this store never gave out.
    #[inline]
    pub(crate) fn require_id(&self, v: Vertex) -> Result<()> {
        if v < self.meta.id_count {
            return Ok(());
        }
        Err(Error::unsupported(format!("the vertex id {v}"), Unsupported::ForeignId))
    }

    /// The top-level center with this slot, or the hub with this rank.
    pub(crate) fn top_center(&self, slot: u32) -> Result<Vertex> {
        let size = self.meta.slots_a_record();
        let record = self.fetch(Key { keyspace: Keyspace::Top, index: slot / size })?;
        let center = record.as_chunks().0.get((slot % size) as usize).copied();
        self.require_center(center.map_or(NO_VERTEX, u32::from_le_bytes))
    }

    /// Checks a vertex that a label names.
    pub(crate) fn require_center(&self, center: Vertex) -> Result<Vertex> {
        let known = Some(center).filter(|&center| center < self.meta.id_count);
        known.ok_or_else(|| self.damaged("a label names a center that is no vertex"))
    }

    /// Counts pairs that are asked in batches, and returns how many there were before.
    pub(crate) fn count_batched_pairs(&self, pairs: usize) -> usize {
        self.batched_pairs.fetch_add(pairs, Relaxed)
    }
}

/// A new [serial](Store::serial).
pub(crate) fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}
