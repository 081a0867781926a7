//! Labels that hold a bunch: a dense top level, hashed lower levels and pivots.

mod borrowed;
mod bounds;
mod encode;
mod estimate;
mod lanes;
mod layout;
mod query;
mod tail;
#[cfg(test)]
mod tests;

pub(crate) use borrowed::BunchRef;
pub(super) use bounds::lower_bound;
pub(super) use encode::BunchEncoder;
pub(super) use estimate::estimate;
pub(crate) use layout::predicted_len;
pub(super) use query::{lookup, tight};
pub(crate) use tail::Tail;
