//! A cache of what is slow to get: records from sled, whose own `get` takes microseconds even from memory, and whatever
//! is computed from records.
//!
//! Records are appended to large chunks of memory, which threads fill and read without a lock. A chunk is mapped only when
//! it is needed, since Windows charges for a whole mapping at once. Chunks use huge pages where the system has them, so
//! that queries seldom miss the TLB.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use memmap2::{MmapOptions, MmapRaw};

use crate::store::format::{Key, Keyspace, Span, Spans};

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
    /// Every span in it is a range of one chunk that `keep` has filled.
    spans: Spans,
    /// The bytes offered so far, those that found no room included.
    demand: Arc<AtomicUsize>,
    stale_at: usize,
    /// The bytes of forgotten records, which only emptying it gives back.
    waste: usize,
}

#[allow(unsafe_code)]
impl Cache {
    pub(crate) fn new(capacity: u64) -> Self {
        let capacity = usize::try_from(capacity).unwrap_or(1 << 30);
        Self {
            chunks: (0..capacity.div_ceil(CHUNK)).map(|_| OnceLock::new()).collect(),
            capacity,
            spans: Spans::default(),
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
        let len = payload.len();
        if len > CHUNK {
            return;
        }
        let start_after = |demand: usize| {
            if demand % CHUNK + len > CHUNK { demand.next_multiple_of(CHUNK) } else { demand }
        };
        let more = |demand: usize| (demand < usize::MAX / 2).then(|| start_after(demand) + len);
        let Ok(start) = self.demand.fetch_update(Relaxed, Relaxed, more).map(start_after) else {
            return;
        };
        if start + len.max(1) <= self.capacity
            && let Some(chunk) = self.chunks[start / CHUNK].get_or_init(|| self.map(start / CHUNK))
        {
            // SAFETY: the range is inside the chunk, and `demand` hands it to this call alone. No
            // reader learns of it before the release store in `set`.
            unsafe {
                chunk
                    .as_mut_ptr()
                    .add(start % CHUNK)
                    .copy_from_nonoverlapping(payload.as_ptr(), len)
            };
            self.spans.set(key, Span { start, len });
        }
    }

    fn map(&self, chunk: usize) -> Option<MmapRaw> {
        let memory =
            MmapOptions::new().len(CHUNK.min(self.capacity - chunk * CHUNK)).map_anon().ok()?;
        #[cfg(target_os = "linux")]
        drop(memory.advise(memmap2::Advice::HugePage));
        Some(memory.into())
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: Key) -> Option<&[u8]> {
        let Span { start, len } = self.spans.get(key)?;
        let chunk = self.chunks.get(start / CHUNK)?.get()?.as_ref()?;
        // SAFETY: `keep` filled this range of the chunk before it published the span. It is never
        // written again.
        Some(unsafe { std::slice::from_raw_parts(chunk.as_ptr().add(start % CHUNK), len) })
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        self.spans.prefetch(key);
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

    pub(crate) fn forget(&mut self, key: Key) {
        self.waste += self.spans.get(key).map_or(0, |span| span.len);
        self.spans.forget(key);
        if self.waste > LITTLE_WASTE.max(self.demand.load(Relaxed) / 3).min(self.capacity / 3) {
            self.stale_at = 0;
        }
    }

    /// Starts afresh if it is stale. Returns what it held, which takes a moment to drop.
    pub(crate) fn take_if_stale(&mut self) -> Option<Self> {
        let empty = self
            .is_stale()
            .then(|| Self { spans: self.spans.emptied(), ..Self::new(self.capacity as u64) })?;
        Some(std::mem::replace(self, empty))
    }
}
