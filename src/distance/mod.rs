//! Exact decimal distances, what can be given as a weight, and the bound on an answer.

mod decimal;
mod guarantee;
mod scale;
#[cfg(feature = "serde")]
mod serialized;
mod weight;

pub use decimal::Distance;
pub(crate) use guarantee::Bound;
pub use guarantee::Guarantee;
pub(crate) use scale::{INFINITY, LONGEST_PATH, NEGLIGIBLE, Scale, paths_fit};
pub use weight::Weight;
