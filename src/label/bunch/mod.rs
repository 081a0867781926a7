//! Labels that hold a bunch: a dense top level, hashed lower levels and pivots.

mod bounds;
mod encode;
mod estimate;
mod lanes;
mod layout;
mod query;
mod tail;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use bounds::lower_bound;
pub(crate) use encode::Encoder;
pub(crate) use estimate::estimate;
pub(crate) use layout::predicted_len;
pub(crate) use query::{lookup, tight, tight_distance};
pub(crate) use tail::{Tail, prefetch_tail};
pub(crate) use view::View;
