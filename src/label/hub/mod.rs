//! Exact hub labels: for each hub of a vertex, its rank and its distance.

mod borrowed;
mod encode;
mod intersect;
mod layout;
#[cfg(test)]
mod tests;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod vector;

pub(crate) use borrowed::HubRef;
pub(crate) use encode::HubEncoder;
pub(super) use intersect::best_hub;
pub(crate) use layout::{HubEntry, Rank, hub_label_len};
