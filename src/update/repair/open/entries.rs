//! The entries of an open label, sorted by the order in which their clusters are mended.

use super::Link;
use crate::distance::INFINITY;
use crate::graph::Vertex;

#[derive(Clone, Copy)]
pub(in crate::update::repair) struct OpenEntry {
    pub(in crate::update::repair) key: u32,
    pub(in crate::update::repair) parent: Vertex,
    pub(in crate::update::repair) distance: u64,
}

pub(in crate::update::repair) struct SortedEntries {
    entries: Vec<OpenEntry>,
    /// Where the last key was sought. The next is mostly the same, or the one after it.
    cursor: usize,
}

impl SortedEntries {
    pub(super) fn new(mut entries: Vec<OpenEntry>) -> Self {
        entries.sort_unstable_by_key(|entry| entry.key);
        Self { entries, cursor: 0 }
    }

    /// The position of the first entry whose key is not below `key`.
    #[inline(always)]
    fn seek(&mut self, key: u32) -> usize {
        let (passed, ahead) = self.entries.split_at(self.cursor);
        if passed.last().is_some_and(|entry| entry.key >= key) {
            self.cursor = passed.partition_point(|entry| entry.key < key);
        } else {
            self.cursor += ahead.iter().take_while(|entry| entry.key < key).count();
        }
        self.cursor
    }

    #[inline]
    pub(super) fn link(&mut self, key: u32) -> Option<Link> {
        let position = self.seek(key);
        let entry = self.entries.get(position).filter(|entry| entry.key == key)?;
        Some(Link { parent: entry.parent, distance: entry.distance })
    }

    #[inline]
    pub(super) fn set(&mut self, key: u32, Link { parent, distance }: Link) {
        let (position, entry) = (self.seek(key), OpenEntry { key, parent, distance });
        match self.entries.get_mut(position).filter(|old| old.key == key) {
            Some(old) if distance != INFINITY => *old = entry,
            Some(_) => _ = self.entries.remove(position),
            None if distance != INFINITY => {
                // Doubling would double the memory of a repair.
                if self.entries.len() == self.entries.capacity() {
                    self.entries.reserve_exact(self.entries.len() / 8 + 4);
                }
                self.entries.insert(position, entry);
            }
            None => {}
        }
    }
}

impl std::ops::Deref for SortedEntries {
    type Target = [OpenEntry];

    #[inline]
    fn deref(&self) -> &[OpenEntry] {
        &self.entries
    }
}
