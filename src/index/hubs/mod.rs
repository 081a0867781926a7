//! Exact hub labels in an order of importance (Abraham, Delling, Goldberg and Werneck; Akiba, Iwata and Yoshida).
//!
//! All vertices are ranked. The label of `v` holds `h` unless a higher vertex `w` has
//! `d(v,w) + d(w,h) = d(v,h)`. So the highest vertex on the shortest paths between two others is in
//! both their labels, and the labels depend on nothing but the graph and the order.
//!
//! In a directed graph each vertex has two labels: its distances to hubs, and from them. A query meets
//! the outgoing label of its start with the incoming label of its end.
//!
//! | file | what it does |
//! |---|---|
//! | `build/order.rs` | ranks the vertices: by contraction at the bottom, and by sampled shortest paths at the top |
//! | `build/` | pruned landmark labeling for the top, and merging for the rest |
//! | `label.rs`, `vector/` | the layout of a label, and the SIMD code that compares two |
//! | `query.rs`, `table.rs` | the best hub of a pair, and the rows of a table |
//! | `repair.rs` | follows an edit, with the code in [`trees`](super::trees) |

mod build;
mod forecast;
mod label;
mod query;
mod repair;
mod table;
#[cfg(test)]
mod tests;
mod vector;

use super::plan::{Index, Job, Plan, PlanInput, RebuildReason, RepairLimits, Shape};
use super::trees::{repair_labels, verify_hops};
use super::verify::compare;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::options::Parameters;
use crate::store::{Edit, Hierarchy, Kind, Meta, Patch, Store};
use build::{Contraction, HubLabels, contract_in_order};
use forecast::HubForecast;
use repair::repair_hubs;

pub(super) use label::{HubEncoder, HubRef};
pub(super) use query::best_hub;
pub(super) use table::{BLOCK_WIDTH, Lines};

pub(super) struct HubIndex;

impl HubIndex {
    /// With `tells_time`, a long build says how long it will take.
    fn plan_for(
        order: Hierarchy,
        contraction: Contraction,
        tells_time: bool,
        input: &PlanInput,
    ) -> Result<Plan> {
        // The standard errors of a forecast, as shares of the mean.
        const ROUGH: f64 = 0.12;
        const SHARP: f64 = 0.02;
        let mut forecast = HubForecast::sample(input, &order, &contraction, ROUGH)?;
        if input.most_entries.is_some_and(|most| (0.6..1.6).contains(&(forecast.entries / most))) {
            forecast = HubForecast::sample(input, &order, &contraction, SHARP)?;
        }
        Ok(Plan::new(Some(Kind::Hubs), order, forecast.cost(input.shape), move |job| {
            Ok(Box::new(HubLabels::new(contraction, tells_time.then_some(forecast), job)?))
        }))
    }
}

impl Index for HubIndex {
    fn planning_memory(&self, _: Parameters, shape: Shape) -> f64 {
        let a_vertex = 40.0 + 40.0 * shape.sides() + 20.0 * rayon::current_num_threads() as f64;
        a_vertex * shape.vertices as f64 + 50.0 * shape.edges as f64
    }

    fn plan(&self, input: &PlanInput) -> Result<Plan> {
        let (order, contraction) =
            build::order(input.graph, &mut input.parameters.rng(), input.monitor)?;
        Self::plan_for(order, contraction, true, input)
    }

    /// One new edge can make an order of importance useless, and finding that out costs more than a new order.
    fn replan(&self, store: &Store, edit: &Edit, input: &PlanInput) -> Result<Option<Plan>> {
        if edit.edges.iter().any(|edge| edge.before.is_none()) {
            return Ok(None);
        }
        let order = edit.hierarchy_after(store)?.into_owned();
        let contraction = contract_in_order(input.graph, &order, input.monitor)?;
        Self::plan_for(order, contraction, false, input).map(Some)
    }

    fn verify(&self, store: &Store, job: &Job) -> Result<u64> {
        let contraction =
            contract_in_order(&job.graph.adjacency, &job.graph.hierarchy, job.monitor)?;
        let entries = compare(store, job, HubLabels::new(contraction, None, job)?)?;
        verify_hops(store, job.graph, job.monitor).map(|()| entries)
    }

    fn repair(
        &self,
        store: &Store,
        edit: &Edit,
        limits: RepairLimits,
        monitor: &Monitor,
    ) -> Result<Option<Patch>> {
        // A step for a hub reads two whole labels, and hub labels are quick to build.
        repair_labels(store, edit, limits, 1.0 / 6.0, |repairs| repair_hubs(repairs, edit, monitor))
    }

    /// An order is outgrown when the labels have doubled.
    fn outgrown(&self, meta: &Meta) -> Option<RebuildReason> {
        let has_doubled =
            meta.counts.entries > 2 * meta.planned.entries || meta.label_growth() > 2.0;
        has_doubled.then_some(RebuildReason::NewOrder)
    }
}
