//! What a build and a rebuild share: checking that the work fits, and describing its result.

mod budget;
mod generation;

pub(crate) use budget::{Budget, Subject};
pub(crate) use generation::Description;
