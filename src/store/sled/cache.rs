//! Copies of the records fetched from sled, whose own get costs microseconds even when warm.
//!
//! They lie end to end in one mapping that takes up memory only as it fills. Threads append and
//! read without a lock. One mapping, in huge pages where the system has them, also spares each
//! query the address translations that scattered allocations would cost.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use memmap2::{MmapOptions, MmapRaw};

use crate::store::format::{Key, Meta, Span, Spans};

/// A full cache is emptied once it has been offered this many times its size: by then the work has
/// probably moved to other vertices, and refilling costs little beside what the misses have.
const STALE_AFTER: usize = 5;

pub(in crate::store) struct Cache {
    memory: Option<MmapRaw>,
    /// Every span in it is a range of `memory` that `keep` has filled.
    spans: Spans,
    /// The bytes offered so far, those that found no room included.
    demand: AtomicUsize,
    stale_at: usize,
}

#[allow(unsafe_code)]
impl Cache {
    /// If the system refuses the mapping, nothing is cached.
    pub(in crate::store) fn new(capacity: usize, meta: &Meta) -> Self {
        let memory = MmapOptions::new().len(capacity).no_reserve_swap().map_anon().ok();
        #[cfg(target_os = "linux")]
        let memory = memory.inspect(|memory| drop(memory.advise(memmap2::Advice::HugePage)));
        let mut cache = Self {
            memory: memory.map(MmapRaw::from),
            spans: Spans::default(),
            demand: AtomicUsize::new(0),
            stale_at: capacity.max(1 << 20).saturating_mul(STALE_AFTER),
        };
        cache.cover(meta);
        cache
    }

    /// Copies `payload` in, if there is room.
    pub(in crate::store) fn keep(&self, key: Key, payload: &[u8]) {
        let (Some(memory), len) = (&self.memory, payload.len()) else { return };
        let more = |demand: usize| Some(demand.saturating_add(len));
        let (Ok(start) | Err(start)) = self.demand.fetch_update(Relaxed, Relaxed, more);
        if start.saturating_add(len) <= memory.len() {
            // SAFETY: the range is inside the mapping, and `demand` hands it to this call alone.
            // No reader learns of it before the release store in `set`.
            unsafe {
                memory.as_mut_ptr().add(start).copy_from_nonoverlapping(payload.as_ptr(), len)
            };
            self.spans.set(key, Span { start, len });
        }
    }

    #[inline(always)]
    pub(in crate::store) fn get(&self, key: Key) -> Option<&[u8]> {
        let (memory, span) = (self.memory.as_ref()?, self.spans.get(key)?);
        // SAFETY: `keep` filled this range of the mapping before it published the span. The range
        // is written again only after `clear`, which needs `&mut self` and forgets all spans.
        Some(unsafe { std::slice::from_raw_parts(memory.as_ptr().add(span.start), span.len) })
    }

    #[inline(always)]
    pub(in crate::store) fn prefetch(&self, key: Key) {
        self.spans.prefetch(key);
    }

    pub(in crate::store) fn is_full(&self) -> bool {
        self.memory.as_ref().is_none_or(|memory| self.demand.load(Relaxed) >= memory.len())
    }

    #[inline(always)]
    pub(in crate::store) fn is_stale(&self) -> bool {
        self.demand.load(Relaxed) > self.stale_at
    }

    pub(in crate::store) fn cover(&mut self, meta: &Meta) {
        self.spans.cover(meta);
    }

    pub(in crate::store) fn forget(&mut self, key: Key) {
        self.spans.forget(key);
    }

    pub(in crate::store) fn clear(&mut self) {
        self.spans.forget_all();
        *self.demand.get_mut() = 0;
    }
}
