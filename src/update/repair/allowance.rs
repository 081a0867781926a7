//! When to give a repair up.

use crate::store::Meta;

/// How far a repair may go before a rebuild would be quicker. A label costs several times more to
/// repair and write in a batch than to build, and what was spent is lost if we give up.
pub(super) struct Allowance {
    pub(super) labels: usize,
    pub(super) steps: u64,
}

impl Allowance {
    pub(super) fn of(meta: &Meta) -> Self {
        // Below these sizes either way takes no time, and half the store decides.
        const FEW_LABELS: u64 = 4096;
        const TINY: u64 = 64;
        // One batch takes about 14 times its size in memory.
        const MOST_ENTRIES: u64 = 8 << 20;
        let counts = meta.counts;
        let by_time = (counts.vertices / 10).max(FEW_LABELS.min(counts.vertices / 2));
        let by_memory = MOST_ENTRIES * counts.vertices / counts.entries.max(1);
        Self {
            labels: by_time.min(by_memory).max(TINY) as usize,
            steps: (counts.entries / 32).max(1 << 18),
        }
    }
}
