//! How many places are wanted, and the choice of the nearest.

use crate::buckets::Found;

/// How many places are wanted, and how far they may be. The radius is finite.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) count: usize,
    pub(super) radius: u64,
}

impl Limit {
    /// The nearest in a row that has a distance for each place.
    pub(super) fn select(self, row: &[u64]) -> Vec<Found> {
        let all = row.iter().zip(0..).map(|(&distance, place)| Found { distance, place });
        let mut found: Vec<Found> = all.filter(|one| one.distance <= self.radius).collect();
        keep_nearest(&mut found, self.count);
        found.shrink_to_fit();
        found
    }
}

/// Leaves the `count` nearest, in order.
pub(super) fn keep_nearest(found: &mut Vec<Found>, count: usize) {
    if found.len() / 2 > count {
        found.select_nth_unstable(count);
        found.truncate(count);
    }
    found.sort_unstable();
    found.truncate(count);
}
