//! When to give a repair up.
//!
//! Work is counted in *steps*, each on one vertex in one cluster. The highest clusters are mended first and
//! are the largest, so most labels that will change do so at the very start. Each then takes about as many
//! steps as it has entries. So a repair soon knows what is left, and gives up if a rebuild is less.

use super::open::Ledger;
use crate::store::Meta;
use crate::system::available_memory;

/// That of one side.
pub(super) struct Allowance {
    /// The steps that take as long as a rebuild.
    rebuild: u64,
    /// The entries in the average label.
    entries: u64,
    taken: u64,
    /// The steps that the other side has left.
    pub(super) elsewhere: u64,
    /// The labels that memory has room to change, once there are enough to ask.
    room: Option<usize>,
    is_spent: bool,
}

/// Below this many labels either way takes no time, and little memory.
const FEW_LABELS: u64 = 4096;

impl Allowance {
    /// `changed` tells how many of all labels take as long to mend as a rebuild.
    pub(super) fn of(meta: &Meta, changed: fn(u64) -> u64) -> Self {
        const TINY: u64 = 64;
        let labels = meta.counts.vertices * meta.profile.direction.side_count() as u64;
        let entries = meta.counts.entries / labels.max(1) + 1;
        let rebuild = changed(labels).max(FEW_LABELS.min(labels / 2)).max(TINY) * entries;
        Self { rebuild, entries, taken: 0, elsewhere: 0, room: None, is_spent: false }
    }

    /// Once this is true it stays true.
    pub(super) fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// An estimate of the steps that are still to come.
    #[inline]
    pub(super) fn steps_left(&self, open: &Ledger) -> u64 {
        (open.dirty.len() as u64 * self.entries).saturating_sub(self.taken)
    }

    /// Counts a step; false if there is no allowance for it.
    #[inline]
    pub(super) fn take_step(&mut self, open: &Ledger) -> bool {
        // An entry takes this much while it is open, in the patch, in the record that it replaces and in the cache.
        const BYTES_AN_ENTRY: u64 = 48;
        self.taken += 1;
        if self.room.is_none() && open.open_count() as u64 * self.entries > FEW_LABELS * 100 {
            let room = available_memory() / 3 / (BYTES_AN_ENTRY * self.entries);
            self.room = Some(room.try_into().unwrap_or(usize::MAX));
        }
        self.is_spent |= self.steps_left(open) + self.elsewhere > self.rebuild
            // The estimate has failed.
            || self.taken > (self.rebuild * 3 / 2).max(1 << 18)
            || self.room.is_some_and(|room| open.dirty.len().max(open.open_count() / 3) > room);
        !self.is_spent
    }
}
