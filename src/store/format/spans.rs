//! Remembers where checked records lie in memory, so that a warm read is one array lookup.

use std::sync::atomic::{AtomicU64, Ordering};

use super::record::{Key, Keyspace};
use crate::system::prefetch;

/// Where a payload lies.
#[derive(Clone, Copy, Debug)]
pub(in crate::store) struct Span {
    pub(in crate::store) start: usize,
    pub(in crate::store) len: usize,
}

const LEN_BITS: u32 = 26;

/// A span for each record, packed into 64 bits; zero until the record has been checked.
#[derive(Default)]
pub(in crate::store) struct Spans([Vec<AtomicU64>; Keyspace::ALL.len()]);

impl Spans {
    /// Makes room for so many records of a keyspace.
    pub(in crate::store) fn cover(&mut self, keyspace: Keyspace, len: u32) {
        let spans = &mut self.0[keyspace as usize];
        if spans.is_empty() {
            // Memory that starts as zeros costs nothing until it is used.
            *spans = vec![0; len as usize].into_iter().map(AtomicU64::new).collect();
        }
        spans.resize_with(len as usize, AtomicU64::default);
    }

    #[inline(always)]
    pub(in crate::store) fn get(&self, key: Key) -> Option<Span> {
        let packed = self.0[key.keyspace as usize].get(key.index as usize)?.load(Ordering::Acquire);
        let len = (packed & ((1 << LEN_BITS) - 1)) as usize;
        (packed != 0).then_some(Span { start: (packed >> LEN_BITS) as usize, len })
    }

    #[inline(always)]
    pub(in crate::store) fn prefetch(&self, key: Key) {
        prefetch(self.0[key.keyspace as usize].as_ptr().wrapping_add(key.index as usize));
    }

    /// A span too large to pack is not remembered, and its record is checked on every read.
    pub(in crate::store) fn set(&self, key: Key, span: Span) {
        let (start, len) = (span.start as u64, span.len as u64);
        if len >> LEN_BITS == 0
            && start >> (u64::BITS - LEN_BITS) == 0
            && let Some(slot) = self.0[key.keyspace as usize].get(key.index as usize)
        {
            slot.store(start << LEN_BITS | len, Ordering::Release);
        }
    }

    pub(in crate::store) fn forget(&mut self, key: Key) {
        if let Some(slot) = self.0[key.keyspace as usize].get_mut(key.index as usize) {
            *slot.get_mut() = 0;
        }
    }

    /// A table of the same size, with no record known.
    pub(in crate::store) fn emptied(&self) -> Self {
        let mut empty = Self::default();
        Keyspace::ALL.into_iter().for_each(|it| empty.cover(it, self.0[it as usize].len() as u32));
        empty
    }
}

impl Clone for Spans {
    fn clone(&self) -> Self {
        let copy = |span: &AtomicU64| AtomicU64::new(span.load(Ordering::Acquire));
        Self(self.0.each_ref().map(|spans| spans.iter().map(copy).collect()))
    }
}
