//! The priority queue of Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Vertex;

/// A vertex in the queue. A shorter way to it may have been found since.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) distance: u64,
    pub(super) vertex: Vertex,
}

/// Distance and vertex share one integer, which compares without a branch.
#[derive(Default)]
pub(super) struct Queue(BinaryHeap<Reverse<u128>>);

impl Queue {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub(super) fn push(&mut self, distance: u64, vertex: Vertex) {
        self.0.push(Reverse(u128::from(distance) << 64 | u128::from(vertex)));
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> Option<Waiting> {
        let &Reverse(key) = self.0.peek()?;
        Some(Waiting { distance: (key >> 64) as u64, vertex: key as Vertex })
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        self.0.pop();
    }
}
