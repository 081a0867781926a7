//! Hub labels in an order of importance.

mod build;
mod forecast;
mod label;
mod query;
mod repair;
mod table;
#[cfg(test)]
mod tests;
mod vector;

pub(super) use build::{
    Contraction, HopFinder, HubLabels, ZeroWeightPorts, contract_in_order, order,
};
pub(super) use forecast::HubForecast;
pub(crate) use label::{HubEncoder, HubRef};
pub(super) use query::best_hub;
pub(super) use repair::repair_hubs;
pub(crate) use table::{BLOCK_WIDTH, Lines};
