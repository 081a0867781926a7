//! Distances from many vertices to a list of *places*: whole rows, or only the nearest places.
//!
//! Merging two labels for each pair would read every label again and again. So the places' hub labels are
//! turned inside out once: for each hub, the places that hold it. A source then needs one pass over its
//! own hubs. Where labels give no exact answers and those are wanted, the graph is searched.

mod buckets;
mod copies;
mod lines;
mod rows;
mod searches;
mod targets;

pub(crate) use buckets::{Merge, PlaceBuckets};
pub(crate) use copies::Copies;
pub use rows::Rows;
pub(crate) use rows::{Table, Work};
pub(crate) use searches::Goals;
pub(crate) use targets::{RowScratch, Targets};

use crate::buckets::Found;

/// How many places are wanted, and how far they may be. The radius is finite.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) count: usize,
    pub(crate) radius: u64,
}

impl Limit {
    /// The nearest in a row that has a distance for each place.
    pub(crate) fn select(self, row: &[u64]) -> Vec<Found> {
        let all = row.iter().zip(0..).map(|(&distance, place)| Found { distance, place });
        let mut found: Vec<Found> = all.filter(|one| one.distance <= self.radius).collect();
        keep_nearest(&mut found, self.count);
        found.shrink_to_fit();
        found
    }
}

/// Leaves the `count` nearest, in order.
fn keep_nearest(found: &mut Vec<Found>, count: usize) {
    if found.len() / 2 > count {
        found.select_nth_unstable(count);
        found.truncate(count);
    }
    found.sort_unstable();
    found.truncate(count);
}
