//! A cache of what is slow to get: records from sled, whose own `get` takes microseconds even from memory, and whatever
//! is computed from records.
//!
//! Records are appended to large chunks of memory, which threads fill and read without a lock. A chunk is mapped only when
//! it is needed, since Windows charges for a whole mapping at once. Chunks use huge pages where the system has them, so
//! that queries seldom miss the TLB.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Arc, OnceLock};

use memmap2::{MmapOptions, MmapRaw};

use crate::store::format::{Key, Keyspace, Span, Spans};
use crate::system::{CACHE_LINE, prefetch};

/// A full cache is emptied once it has been offered this many times its size: by then the work has
/// probably moved to other vertices, and refilling costs little beside what the misses have.
const STALE_AFTER: usize = 5;

/// It is also emptied once a third of it is waste, but not for less than this.
const LITTLE_WASTE: usize = 8 << 20;

/// A record that is larger is not cached.
const CHUNK: usize = 16 << 20;

/// A clone shares the chunks, and goes its own way in which records it knows.
#[derive(Clone)]
pub(crate) struct Cache {
    /// `None` if the system refused the mapping.
    chunks: Arc<[OnceLock<Option<MmapRaw>>]>,
    capacity: usize,
    /// Every span in it is a range of one chunk that `append` has filled.
    spans: Spans,
    headers: Headers,
    /// The bytes offered so far, those that found no room included.
    demand: Arc<AtomicUsize>,
    stale_at: usize,
    /// The bytes of forgotten records, which only emptying it gives back.
    waste: usize,
}

/// For each label that has a header, one more than the cache line at which that starts; otherwise zero. It is half as
/// large as the spans, so more of it stays in the processor's cache.
#[derive(Default)]
struct Headers(Vec<AtomicU32>);

impl Clone for Headers {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|line| line.load(Acquire).into()).collect())
    }
}

#[allow(unsafe_code)]
impl Cache {
    pub(crate) fn new(capacity: u64) -> Self {
        let capacity = usize::try_from(capacity).unwrap_or(1 << 30);
        Self {
            chunks: (0..capacity.div_ceil(CHUNK)).map(|_| OnceLock::new()).collect(),
            capacity,
            spans: Spans::default(),
            headers: Headers::default(),
            demand: Arc::default(),
            stale_at: capacity.max(1 << 20).saturating_mul(STALE_AFTER),
            waste: 0,
        }
    }

    pub(crate) fn capacity(&self) -> u64 {
        self.capacity as u64
    }

    /// Copies `payload` in, if there is room.
    pub(crate) fn keep(&self, key: Key, payload: &[u8]) {
        if let Some(start) = self.append(&[], payload, 1) {
            self.spans.set(key, Span { start, len: payload.len() });
        }
    }

    /// Keeps a label after a `header`, at the start of a cache line, so that [`header`](Self::header) finds it too.
    pub(crate) fn keep_with_header(&self, key: Key, header: &[u8], label: &[u8]) {
        if let Some(start) = self.append(header, label, CACHE_LINE) {
            self.spans.set(key, Span { start: start + header.len(), len: label.len() });
            if let Ok(line) = u32::try_from(start / CACHE_LINE + 1)
                && let Some(slot) = self.headers.0.get(key.index as usize)
            {
                slot.store(line, Release);
            }
        }
    }

    /// Copies both in at a multiple of `alignment`, if there is room, and returns where.
    fn append(&self, header: &[u8], payload: &[u8], alignment: usize) -> Option<usize> {
        let len = Some(header.len() + payload.len()).filter(|&len| len <= CHUNK)?;
        let start_after = |demand: usize| {
            let start = demand.next_multiple_of(alignment);
            if start % CHUNK + len > CHUNK { start.next_multiple_of(CHUNK) } else { start }
        };
        let more = |demand: usize| (demand < usize::MAX / 2).then(|| start_after(demand) + len);
        let start = self.demand.fetch_update(Relaxed, Relaxed, more).map(start_after).ok()?;
        let chunk = (start + len.max(1) <= self.capacity).then_some(start / CHUNK)?;
        let chunk = self.chunks[chunk].get_or_init(|| self.map(chunk)).as_ref()?;
        // SAFETY: the range is inside the chunk, and `demand` hands it to this call alone. No reader learns of it
        // before a release store in `spans` or `headers`.
        unsafe {
            let to = chunk.as_mut_ptr().add(start % CHUNK);
            to.copy_from_nonoverlapping(header.as_ptr(), header.len());
            to.add(header.len()).copy_from_nonoverlapping(payload.as_ptr(), payload.len());
        }
        Some(start)
    }

    fn map(&self, chunk: usize) -> Option<MmapRaw> {
        let memory =
            MmapOptions::new().len(CHUNK.min(self.capacity - chunk * CHUNK)).map_anon().ok()?;
        #[cfg(target_os = "linux")]
        drop(memory.advise(memmap2::Advice::HugePage));
        Some(memory.into())
    }

    /// # Safety
    ///
    /// `start` must come from `spans` or `headers`.
    #[inline(always)]
    unsafe fn address(&self, start: usize) -> *const u8 {
        // SAFETY: `append` mapped the chunk before that was published.
        unsafe {
            let chunk = self.chunks.get_unchecked(start / CHUNK).get().unwrap_unchecked();
            chunk.as_ref().unwrap_unchecked().as_ptr().add(start % CHUNK)
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: Key) -> Option<&[u8]> {
        let Span { start, len } = self.spans.get(key)?;
        // SAFETY: `append` filled this range of the chunk before the span was published. It is never written again.
        Some(unsafe { std::slice::from_raw_parts(self.address(start), len) })
    }

    /// Where the header of the label at a position is, if it has one. The label follows, and both stay as they are
    /// while this cache is borrowed. Their first lines are prefetched.
    #[inline(always)]
    pub(crate) fn header(&self, position: u32) -> Option<*const u8> {
        let line = self.headers.0.get(position as usize)?.load(Acquire).checked_sub(1)?;
        // SAFETY: the line is from `headers`.
        let header = unsafe { self.address(line as usize * CACHE_LINE) };
        (1..5).for_each(|line| prefetch(header.wrapping_add(line * CACHE_LINE)));
        Some(header)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        self.spans.prefetch(key);
        if key.keyspace == Keyspace::Labels
            && let Some(line) = self.headers.0.get(key.index as usize)
        {
            prefetch(line);
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.demand.load(Relaxed) >= self.capacity
    }

    #[inline(always)]
    pub(crate) fn is_stale(&self) -> bool {
        self.demand.load(Relaxed) > self.stale_at
    }

    pub(crate) fn cover(&mut self, keyspace: Keyspace, len: u32) {
        self.spans.cover(keyspace, len);
    }

    /// Makes room for so many labels with headers.
    pub(crate) fn cover_with_headers(&mut self, len: u32) {
        self.cover(Keyspace::Labels, len);
        if self.headers.0.is_empty() {
            // Memory that starts as zeros costs nothing until it is used.
            self.headers.0 = vec![0; len as usize].into_iter().map(AtomicU32::new).collect();
        }
        self.headers.0.resize_with(len as usize, AtomicU32::default);
    }

    pub(crate) fn forget(&mut self, key: Key) {
        if key.keyspace == Keyspace::Labels
            && let Some(line) = self.headers.0.get_mut(key.index as usize)
        {
            *line.get_mut() = 0;
        }
        self.waste += self.spans.get(key).map_or(0, |span| span.len);
        self.spans.forget(key);
        if self.waste > LITTLE_WASTE.max(self.demand.load(Relaxed) / 3).min(self.capacity / 3) {
            self.stale_at = 0;
        }
    }

    /// Starts afresh if it is stale. Returns what it held, which takes a moment to drop.
    pub(crate) fn take_if_stale(&mut self) -> Option<Self> {
        let empty = self.is_stale().then(|| Self {
            spans: self.spans.emptied(),
            headers: Headers(self.headers.0.iter().map(|_| 0.into()).collect()),
            ..Self::new(self.capacity as u64)
        })?;
        Some(std::mem::replace(self, empty))
    }
}
