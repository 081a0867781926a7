//! When to give a repair up.
//!
//! Work is counted in *steps*, each on one vertex in one cluster. The highest clusters are repaired first and
//! are the largest, so most labels that will change do so at the very start. Each then takes about as many
//! steps as it has entries. So a repair soon knows what is left, and gives up if a rebuild is less.
//!
//! That estimate can fail, as when one arc closes a cycle through most of a directed graph. So a repair also gives
//! up once it has taken a third of the time of a rebuild, or about its memory.

use super::decoded::{DecodedLabels, DirtySet};
use crate::index::RepairLimits;
use crate::store::Meta;
use crate::system::available_memory;

/// The work that the repair of one side may take.
pub(crate) struct WorkBudget {
    /// The steps that take as long as a rebuild.
    rebuild: u64,
    /// The entries in the average label.
    entries: u64,
    taken: u64,
    most_taken: u64,
    /// The steps that the other side has left.
    pub(crate) elsewhere: u64,
    /// The memory that the repair may take, if so much is free.
    memory: u64,
    has_asked_system: bool,
    is_spent: bool,
}

/// Below this many labels both a repair and a rebuild take no time, and little memory.
const FEW_LABELS: u64 = 4096;

/// About what a process takes with sled open.
const BASE_MEMORY: u64 = 100_000_000;

/// A repair that needs less memory than this is never given up for it.
const LITTLE_MEMORY: u64 = 8 << 20;

/// The steps and the memory of a quick repair. Each label that it reads or changes counts toward the memory.
const QUICK_STEPS: u64 = 1 << 15;
const QUICK_MEMORY: u64 = 1 << 20;

impl WorkBudget {
    /// `most_changed` is the share of changed labels above which a rebuild is faster.
    pub(super) fn of(meta: &Meta, most_changed: f64, limits: RepairLimits) -> Self {
        const TINY: u64 = 64;
        let labels = meta.counts.vertices * meta.profile.direction.side_count() as u64;
        let entries = meta.counts.entries / labels.max(1) + 1;
        let changed = (labels as f64 * most_changed) as u64;
        let rebuild = changed.max(FEW_LABELS.min(labels / 2)).max(TINY) * entries;
        let graph = 64 * u64::from(meta.id_count) + meta.counts.edges.saturating_mul(24);
        let within_limit =
            limits.max_memory.map_or(u64::MAX, |limit| limit.saturating_sub(BASE_MEMORY + graph));
        let of_a_build = meta.counts.entries.saturating_mul(4).saturating_add(BASE_MEMORY);
        let memory = within_limit.min(of_a_build) / meta.profile.direction.side_count() as u64;
        let (most_taken, memory) = match limits.is_quick {
            true => (QUICK_STEPS, QUICK_MEMORY),
            false => ((rebuild / 3).max(1 << 18), memory.max(LITTLE_MEMORY)),
        };
        Self {
            rebuild,
            most_taken,
            entries,
            taken: 0,
            elsewhere: 0,
            memory,
            has_asked_system: false,
            is_spent: false,
        }
    }

    /// Once this is true it stays true.
    pub(super) fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// An estimate of the steps that are still to come.
    #[inline]
    pub(crate) fn steps_left(&self, labels: &DirtySet<impl DecodedLabels>) -> u64 {
        (labels.dirty.len() as u64 * self.entries).saturating_sub(self.taken)
    }

    /// Counts a step; false if there is no budget for it.
    #[inline]
    pub(super) fn take_step(&mut self, labels: &DirtySet<impl DecodedLabels>) -> bool {
        let memory = labels.memory();
        self.taken += 1;
        if memory > LITTLE_MEMORY && !std::mem::replace(&mut self.has_asked_system, true) {
            self.memory = self.memory.min(LITTLE_MEMORY.max(available_memory() / 6));
        }
        self.is_spent |= self.steps_left(labels) + self.elsewhere > self.rebuild
            || self.taken > self.most_taken
            || memory > self.memory;
        !self.is_spent
    }
}
