//! Distances from many vertices to a list of *places*: whole rows, or only the nearest places.
//!
//! Merging two labels for each pair would read every label again and again. So the places' hub labels are inverted
//! once: for each hub, the places that hold it. A source then needs one pass over its own hubs. Where labels give no
//! exact answers and those are wanted, or where that is quicker than exact labels, the graph is searched.

// The forms that places take.
mod buckets;
mod searches;

mod rows;

// The plans that choose among them.
mod along;
mod nearest;
mod prepared;

pub(crate) use along::MeasureTables;
pub use nearest::Nearby;
pub(crate) use prepared::PreparedPlaces;
pub use rows::Rows;
