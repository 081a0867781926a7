//! The priority queue of Dijkstra's search.
//!
//! On roads the queue stays small, and a binary heap is best. In a weighted social graph half of all
//! vertices wait in it, and each heap operation misses the cache. So a large queue is split: the nearest
//! eighth is sorted, and the rest waits unsorted until that is used up. The sorted part also tells a
//! search which vertices come next, so it can prefetch them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Vertex;

/// A vertex in the queue. A shorter path to it may have been found since.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) distance: u64,
    pub(super) vertex: Vertex,
}

/// Distance and vertex share one integer, which compares without a branch.
type Key = u128;

/// A heap up to this size stays in the processor's cache.
const SMALL: usize = 1 << 12;

pub(super) struct Queue {
    /// The keys below `bound` that have come since the last sort.
    heap: BinaryHeap<Reverse<Key>>,
    /// The nearest is last.
    sorted: Vec<Key>,
    /// The keys from `bound` on, in no order. While it has any, so has `sorted`.
    far: Vec<Key>,
    bound: Key,
}

impl Default for Queue {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), sorted: Vec::new(), far: Vec::new(), bound: Key::MAX }
    }
}

impl Queue {
    pub(super) fn clear(&mut self) {
        self.heap.clear();
        self.sorted.clear();
        self.far.clear();
        self.bound = Key::MAX;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, distance: u64, vertex: Vertex) {
        let key = Key::from(distance) << 64 | Key::from(vertex);
        if key >= self.bound {
            return self.far.push(key);
        }
        self.heap.push(Reverse(key));
        if self.heap.len() > SMALL + self.far.len() / 8 {
            self.sort_nearest();
        }
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> Option<Waiting> {
        let key = if self.is_sorted_next() { *self.sorted.last()? } else { self.heap.peek()?.0 };
        Some(Waiting { distance: (key >> 64) as u64, vertex: key as Vertex })
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        if !self.is_sorted_next() {
            self.heap.pop();
        } else if self.sorted.pop().is_some() && self.sorted.is_empty() {
            self.sort_nearest();
        }
    }

    /// A vertex that is about this many positions from the front, if the queue is large.
    #[inline(always)]
    pub(super) fn ahead(&self, positions: usize) -> Option<Vertex> {
        self.sorted.get(self.sorted.len().wrapping_sub(positions)).map(|&key| key as Vertex)
    }

    #[inline(always)]
    fn is_sorted_next(&self) -> bool {
        self.sorted.last().is_some_and(|&key| self.heap.peek().is_none_or(|other| key < other.0))
    }

    #[cold]
    fn sort_nearest(&mut self) {
        let Self { heap, sorted, far, bound } = self;
        far.extend(heap.drain().map(|key| key.0).chain(sorted.drain(..)));
        let staying = far.len().saturating_sub(SMALL.max(far.len() / 8));
        *bound = staying
            .checked_sub(1)
            .map_or(Key::MAX, |last| *far.select_nth_unstable_by_key(last, |&key| Reverse(key)).1);
        sorted.extend(far.drain(staying..));
        sorted.sort_unstable_by_key(|&key| Reverse(key));
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_large_queue_keeps_the_order_of_a_heap() {
        let (mut queue, mut heap) = (Queue::default(), BinaryHeap::new());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for share_of_pushes in [0.9, 0.5, 0.05, 0.8, 0.0] {
            for _ in 0..100_000 {
                if rng.random_bool(share_of_pushes) {
                    let (distance, vertex) = (rng.random_range(0..300), rng.random_range(0..900));
                    queue.push(distance, vertex);
                    heap.push(Reverse((distance, vertex)));
                } else {
                    let next = queue.peek().map(|next| Reverse((next.distance, next.vertex)));
                    assert_eq!(next, heap.pop());
                    queue.pop();
                }
            }
        }
    }
}
