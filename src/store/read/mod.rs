//! Reads the records of one generation, from sled or from a packed file.

mod graph;
mod input_edges;
mod names;
mod records;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use super::format::Kind;
use super::hierarchy::StoredGraph;
use crate::archive::strip_checksum;
use crate::error::{Error, ErrorKind, Remedy, Result, Unsupported, message};
use crate::graph::{Schema, Side, Vertex};
use crate::index::{CenterKey, Expander, HubRef, LabelRef, prefetch_label};
use crate::options::Method;
use crate::store::cache::{Cache, LabelCache};
use crate::store::disk::files;
use crate::store::format::{BLOCK, Key, Keyspace, Meta, RecordMap, item_range};
use crate::store::pack::Pack;
use crate::store::renames::Renames;
use crate::store::sled::{Database, Folder};
use crate::system::prefetch;

#[allow(
    clippy::large_enum_variant,
    reason = "there is one for a whole store, and a box would slow each query"
)]
pub(super) enum Backend {
    Sled(Arc<Database>),
    Packed(Pack),
}

/// One generation. Opening it reads only its description; the rest is fetched as it is needed.
pub(crate) struct Store {
    path: PathBuf,
    pub(crate) meta: Meta,
    pub(super) schema: Option<Box<Schema>>,
    /// Names this state of this store within the process, and is higher for a later one. The generation cannot do
    /// that, since a store that is restored or built again counts the same numbers again.
    pub(crate) serial: u64,
    /// It stays the same for as long as vertex numbers keep their meaning in this process.
    pub(crate) numbering: u64,
    pub(crate) renames: Renames,
    /// Up to this size on disk, it is known to need no upkeep.
    pub(crate) sound_size: AtomicU64,
    pub(super) backend: Backend,
    /// The records that were fetched from sled.
    pub(crate) cache: Cache,
    /// Whether the cache has room for all stars in their form in memory, which is four times as large. Otherwise
    /// a star is expanded each time that it is read.
    pub(crate) expands_nodes: bool,
    pub(crate) derived: LabelCache,
    pub(super) graph: OnceLock<Arc<StoredGraph>>,
    /// Its records that later commits have overwritten in sled, or are about to.
    overwritten: RwLock<RecordMap>,
    batched_pairs: AtomicUsize,
}

impl Store {
    /// `database` is the one that the folder's manifest names.
    pub(super) fn on_sled(folder: &Folder, database: Database, cache_budget: u64) -> Result<Self> {
        let (path, version) = (folder.path(), folder.manifest()?.version);
        let record = database.get(Key::META)?;
        let meta = record
            .and_then(|record| Meta::decode(strip_checksum(&Key::META.bytes(), &record)?, version));
        let meta = meta.ok_or_else(|| Error::damaged(path, "its description is missing"))?;
        Self::new(path, meta, Backend::Sled(database.into()), cache_budget).with_schema()
    }

    pub(super) fn new(path: &Path, meta: Meta, backend: Backend, cache_budget: u64) -> Self {
        const ROOM_FOR_UPDATES: u64 = 64 << 20;
        let size = match &backend {
            Backend::Sled(database) => files::size_on_disk(database.folder()),
            Backend::Packed(pack) => pack.bytes().len() as u64,
        };
        // Neither cache needs more than all that could be in it.
        let (records, labels) = if meta.profile.kind == Kind::Separators {
            let all_labels = meta.counts.entries.min(1 << 40) * 8 + u64::from(meta.id_count) * 256;
            let records = (5 * size + ROOM_FOR_UPDATES).min(cache_budget / 2);
            (records, (all_labels + ROOM_FOR_UPDATES).min(cache_budget - records))
        } else {
            ((2 * size + ROOM_FOR_UPDATES).min(cache_budget), 0)
        };
        let mut store = Self {
            path: path.to_owned(),
            meta,
            schema: None,
            serial: next_serial(),
            numbering: 0,
            renames: Renames::default(),
            sound_size: 0.into(),
            backend,
            cache: Cache::new(records),
            expands_nodes: records >= 2 * size,
            derived: LabelCache::new(labels, 0),
            graph: OnceLock::new(),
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
            renames: self.renames.clone(),
            sound_size: self.sound_size.load(Relaxed).into(),
            backend: Backend::Sled(self.database()?.clone()),
            cache: self.cache.clone(),
            derived: self.derived.clone(),
            graph: self.graph.clone(),
            overwritten: RwLock::default(),
            batched_pairs: self.batched_pairs.load(Relaxed).into(),
            ..*self
        })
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
        for keyspace in Keyspace::ALL {
            if self.mapping_of(keyspace).is_none() {
                self.cache.cover(keyspace, self.meta.len(keyspace));
            }
        }
        if self.has_separators() {
            self.derived.0.cover(Keyspace::Labels, self.meta.len(Keyspace::Labels));
        }
    }

    /// Drop the result only once queries can go on.
    pub(super) fn take_stale_caches(&mut self) -> [Option<Cache>; 2] {
        [self.cache.take_if_stale(), self.derived.0.take_if_stale()]
    }

    /// The packed file, if the records of a keyspace are read in place there.
    #[inline(always)]
    fn mapping_of(&self, keyspace: Keyspace) -> Option<&Pack> {
        match &self.backend {
            Backend::Packed(pack) if keyspace != Keyspace::TreeNodes || !self.expands_nodes => {
                Some(pack)
            }
            _ => None,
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
            Backend::Sled(database) => Folder::size_with(database),
            Backend::Packed(pack) => pack.bytes().len() as u64,
        }
    }

    /// `None` for a packed file.
    pub(super) fn database(&self) -> Option<&Arc<Database>> {
        match &self.backend {
            Backend::Sled(database) => Some(database),
            Backend::Packed(_) => None,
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
    fn known(&self, key: Key) -> Option<&[u8]> {
        match self.mapping_of(key.keyspace) {
            Some(pack) => pack.known(key),
            None => self.cache.get(key),
        }
    }

    /// Reads and checks a record afresh. Passes over a whole store use this, to spare the cache.
    pub(crate) fn read(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        let payload = match &self.backend {
            Backend::Sled(database) => self.read_from(database, key)?.map(Cow::Owned),
            Backend::Packed(pack) => pack.read(key).map(Cow::Borrowed),
        };
        payload.ok_or_else(|| self.malformed(key))
    }

    /// A record as it was in this generation. A commit preserves it first and then overwrites it, which can happen
    /// between the first look and the read.
    fn read_from(&self, database: &Database, key: Key) -> Result<Option<Vec<u8>>> {
        let preserved = || self.overwritten().get(&key).cloned();
        if let Some(record) = preserved() {
            return Ok(Some(record));
        }
        let record = database.get(key)?;
        Ok(preserved().or_else(|| Some(strip_checksum(&key.bytes(), &record?)?.to_vec())))
    }

    #[inline(always)]
    pub(crate) fn fetch(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        self.known(key).map_or_else(|| self.fetch_cold(key), |payload| Ok(Cow::Borrowed(payload)))
    }

    #[cold]
    fn fetch_cold(&self, key: Key) -> Result<Cow<'_, [u8]>> {
        if self.is_omitted(key, self.meta)? {
            return Err(self.gone(key.index / self.meta.profile.direction.side_count() as u32));
        }
        let mut payload = self.read(key)?;
        if key.keyspace == Keyspace::TreeNodes && self.expands_nodes {
            let nodes = Expander::new(&self.meta).block(&payload, key.index * BLOCK as Vertex);
            payload = nodes.ok_or_else(|| self.malformed(key))?.into();
        }
        // `warm_hubs` relies on this.
        if key.keyspace == Keyspace::Labels && self.has_hubs() && HubRef::new(&payload).is_none() {
            return Err(self.malformed(key));
        }
        match self.mapping_of(key.keyspace) {
            Some(pack) => pack.keep(key, &payload),
            None => self.cache.keep(key, &payload),
        }
        Ok(payload)
    }

    /// An item in a keyspace of blocks.
    #[inline(always)]
    pub(crate) fn item(&self, keyspace: Keyspace, item: u32) -> Result<Cow<'_, [u8]>> {
        let key = Key::block(keyspace, item);
        let block = self.fetch(key)?;
        let range = item_range(&block, item).ok_or_else(|| self.malformed(key))?;
        Ok(match block {
            Cow::Borrowed(block) => Cow::Borrowed(&block[range]),
            Cow::Owned(block) => Cow::Owned(block[range].to_vec()),
        })
    }

    #[inline(always)]
    pub(crate) fn label_key(&self, v: Vertex, side: Side) -> Key {
        Key::label(self.meta.profile.position(v, side))
    }

    /// The label of `v`, if it is in memory already.
    #[inline(always)]
    pub(crate) fn warm_label(&self, v: Vertex, side: Side) -> Option<&[u8]> {
        let key = self.label_key(v, side);
        if self.has_separators() { self.derived.get(key.index) } else { self.known(key) }
    }

    #[inline(always)]
    pub(crate) fn has_labels(&self) -> bool {
        self.meta.profile.kind != Kind::Unlabelled
    }

    #[inline(always)]
    fn has_hubs(&self) -> bool {
        self.meta.profile.kind == Kind::Hubs
    }

    /// Likewise, if it is a hub label. It was validated once, when it came into memory.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn warm_hubs(&self, v: Vertex, side: Side) -> Option<HubRef<'_>> {
        let label = self.known(self.label_key(v, side)).filter(|_| self.has_hubs())?;
        // SAFETY: a record becomes known only in `fetch_cold`, which validates each hub label, and a
        // store never changes its encoding.
        Some(unsafe { HubRef::assume_valid(label) })
    }

    /// Hands `read` the label of a vertex that is still in the graph, from memory or from disk.
    #[inline(always)]
    pub(crate) fn with_label<T>(
        &self,
        v: Vertex,
        side: Side,
        read: impl FnOnce(LabelRef) -> T,
    ) -> Result<T> {
        match self.warm_hubs(v, side).filter(|label| !label.is_removed()) {
            Some(label) => Ok(read(LabelRef::Hubs(label))),
            None => self.parse(&self.label(v, side)?).map(read),
        }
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
            prefetch_label(self.meta.profile.kind, label);
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch_hops(&self, v: Vertex, side: Side) {
        self.prefetch_item(Keyspace::Hops, self.meta.profile.position(v, side));
    }

    #[inline(always)]
    pub(crate) fn prefetch_arcs(&self, v: Vertex, side: Side) {
        self.prefetch_item(Keyspace::Arcs, self.meta.profile.position(v, side));
    }

    /// Starts loading an item, if its block is warm.
    #[inline(always)]
    fn prefetch_item(&self, keyspace: Keyspace, position: u32) {
        if let Some(block) = self.known(Key::block(keyspace, position))
            && let Some(item) = item_range(block, position)
        {
            prefetch(block.as_ptr().wrapping_add(item.start));
        }
    }

    /// Starts loading where that label is.
    #[inline(always)]
    pub(crate) fn prefetch_span(&self, v: Vertex, side: Side) {
        let key = self.label_key(v, side);
        match self.mapping_of(key.keyspace) {
            _ if self.has_separators() => self.derived.prefetch(key.index),
            Some(pack) => pack.prefetch(key),
            None => self.cache.prefetch(key),
        }
    }

    /// The label of `v`. One that is missing is damage, never "unreachable".
    #[inline]
    pub(crate) fn label(&self, v: Vertex, side: Side) -> Result<Cow<'_, [u8]>> {
        self.require_number(v)?;
        match self.meta.profile.kind {
            Kind::Bunches | Kind::Hubs => self.fetch(self.label_key(v, side)),
            Kind::Separators => self.derived.label(self, v, side),
            Kind::Unlabelled => Err(unlabelled()),
        }
    }

    /// Refuses an id that this store never gave out.
    #[inline]
    pub(crate) fn require_number(&self, v: Vertex) -> Result<()> {
        if v < self.meta.id_count {
            return Ok(());
        }
        Err(Error::unsupported(format!("the vertex id {v}"), Unsupported::ForeignId))
    }

    /// Reads the label of a vertex that is still in the graph.
    #[inline]
    pub(crate) fn parse<'a>(&self, label: &'a [u8]) -> Result<LabelRef<'a>> {
        match LabelRef::new(self.meta.profile.kind, label) {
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
        .filter(|&center| center < self.meta.id_count)
        .ok_or_else(|| self.damaged("a label names a center that is no vertex"))
    }

    /// Counts pairs that are asked in batches. True once: when there have been so many that they
    /// will read nearly every one of sled's pages, or derive most labels.
    pub(crate) fn is_time_to_preload(&self, pairs: usize) -> bool {
        let enough = self.meta.id_count as usize / if self.has_separators() { 2 } else { 16 };
        let before = self.batched_pairs.fetch_add(pairs, Relaxed);
        (self.has_separators() || !self.is_packed())
            && (before..before.saturating_add(pairs)).contains(&enough)
    }

    /// Brings labels into memory in key order, which is many times faster than one at a time.
    pub(crate) fn preload(&self, vertices: std::ops::Range<Vertex>) -> Result<()> {
        let cache = if self.has_separators() { &self.derived.0 } else { &self.cache };
        if cache.is_full() && (self.has_separators() || !self.is_packed()) {
            return Ok(());
        }
        let sides = self.meta.profile.direction.sides();
        for (v, side) in vertices.flat_map(|v| sides.clone().map(move |side| (v, side))) {
            if !self.is_omitted(self.label_key(v, side), self.meta)? {
                self.label(v, side)?;
            }
        }
        Ok(())
    }
}

/// A new [serial](Store::serial).
pub(crate) fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

#[cold]
fn unlabelled() -> Error {
    let cause = "this store answers by a search, and has no labels or trees; rebuild it with ";
    Error::refused(ErrorKind::NeedsLabels, message![cause, Remedy::Method(Method::HubLabels)])
}
