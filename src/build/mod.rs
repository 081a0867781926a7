//! What builds and rebuilds share: settling the method and k, checking that the work fits, and
//! describing its result.

mod budget;
mod generation;
mod indexing;
mod request;
mod size;

pub(crate) use budget::BuildBudget;
pub(crate) use generation::Description;
pub(crate) use indexing::Indexing;
pub(crate) use request::{Limits, Request};
pub(crate) use size::{Destination, InputSize};
