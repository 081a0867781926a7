//! When to give a repair up.

use super::open_labels::OpenLabels;
use crate::method::Encoding;
use crate::store::{Counts, Meta};
use crate::system::available_memory;

/// How far the repair of a side may go before a rebuild would be as quick. There the two cost about the same, so
/// the cost of an update follows what it reaches, up to a little more than a build.
pub(super) struct Allowance {
    labels: usize,
    steps: u64,
    /// The entries in the average label.
    entries: u64,
    has_asked_for_memory: bool,
}

/// Below this many labels either way takes no time, and little memory.
const FEW_LABELS: u64 = 4096;

impl Allowance {
    pub(super) fn of(meta: &Meta) -> Self {
        const TINY: u64 = 64;
        let entries = meta.counts.entries / meta.profile.direction.side_count() as u64;
        let counts = Counts { entries, ..meta.counts };
        // A step for a hub reads two whole labels, and hub labels are quicker to build.
        let (labels, steps) = match meta.profile.encoding() {
            Encoding::Bunch => (counts.vertices * 2 / 5, counts.entries / 2),
            Encoding::Hubs => (counts.vertices / 5, counts.entries / 8),
        };
        Self {
            labels: labels.max(FEW_LABELS.min(counts.vertices / 2)).max(TINY) as usize,
            steps: steps.max(1 << 18),
            entries: counts.entries / counts.vertices.max(1) + 1,
            has_asked_for_memory: false,
        }
    }

    /// Once this is true it stays true.
    #[inline]
    pub(super) fn is_spent(&self, open: &OpenLabels) -> bool {
        self.steps == 0 || open.dirty.len() > self.labels || open.open_count() > 3 * self.labels
    }

    /// Counts the work on one vertex; false if there is no allowance for it.
    #[inline]
    pub(super) fn take_step(&mut self, open: &OpenLabels) -> bool {
        // An entry takes this much while it is open, and in sled, whose batch takes 14 times its size.
        const BYTES_AN_ENTRY: u64 = 120;
        self.steps = self.steps.saturating_sub(1);
        if !self.has_asked_for_memory && open.open_count() as u64 * self.entries > FEW_LABELS * 100
        {
            self.has_asked_for_memory = true;
            let fitting = available_memory() / 3 / (BYTES_AN_ENTRY * self.entries);
            self.labels = self.labels.min(fitting.try_into().unwrap_or(usize::MAX));
        }
        !self.is_spent(open)
    }
}
