//! Exact distances, the scale that makes them integers, and the bounds on an answer.

mod decimal;
mod guarantee;
mod scale;
#[cfg(feature = "serde")]
mod serialized;
mod weight;

pub use decimal::Distance;
pub(crate) use guarantee::Bound;
pub use guarantee::Guarantee;
pub(crate) use scale::{INFINITY, LONGEST_PATH, Scale, paths_fit};
pub use weight::Weight;
