//! Bunches: the approximate distance oracle of Thorup and Zwick, and the oracles that build on it.
//!
//! The vertices are sampled into k nested *levels* of *centers*, `A(0) ⊇ A(1) ⊇ … ⊇ A(k-1)`. The *pivot* of a vertex on a
//! level is its nearest center there. Its *bunch* is the centers of each level that are nearer than its pivot on the
//! next, and its *label* holds the distances to them. The *cluster* of a center is the vertices that have it in their
//! bunch. A query climbs the levels in two labels until it finds a pivot of one in the bunch of the other. The route
//! through that center is at most 2k-1 times the true distance, and a label has about k·n^(1/k) entries.
//!
//! Read the files in this order, beside "Approximate distance oracles" (theorem 1.1):
//!
//! | file | what it does | in the paper |
//! |---|---|---|
//! | `centers/mod.rs` | samples the levels | figure 1; lemma 3.2 for the size; lemma 3.5 for `whp` |
//! | `centers/hitting.rs` | chooses them without randomness | section 3.6: figure 4, lemma 3.6, theorem 3.7 |
//! | `centers/auto.rs` | chooses centers that shortest paths cross | not in it; the stretch holds for any levels |
//! | `build/mod.rs`, `build/clusters.rs` | grow each cluster by a search that is cut off | section 4.1: figure 5, lemmas 4.1 and 4.2 |
//! | `build/bit_parallel.rs`, `build/sorted_arcs.rs`, `build/peeled.rs` | the same searches, made quicker for small worlds, high degrees and roads | not in it |
//! | `build/transpose.rs` | turns clusters into bunches | section 4.1 |
//! | `build/matrix.rs` | finds bunches in a distance matrix, in one pass | sections 3.1 and 3.8 |
//! | `label/` | lays a bunch out as one record | section 3.5, theorem 3.4; section 3.7 for the hashing |
//! | `query.rs` | the alternating lookup | figure 2, lemma 3.3 |
//! | `edges.rs` | adds the edges of a vertex to its label, so that near pairs come out right | not in it |
//! | `repair.rs` | follows an edit | not in it; see [`trees`](super::trees) |
//!
//! Paths follow the clusters' trees (section 4.2), in [`trees`](super::trees). The spanners of corollaries 4.3 and 4.4
//! are in [`sparse`](crate::sparse).
//!
//! Two other papers change one step each, and share the rest:
//!
//! - Baswana and Sen (sections 4 to 6) search a spanner from the top level: `build/baswana_sen.rs`.
//! - Agarwal and Godfrey (appendices A and B) have two levels, and clusters that reach farther, for stretch 2:
//!   `centers/landmarks.rs`, and [`Extent`](build::Extent).

mod build;
mod centers;
mod edges;
mod forecast;
mod label;
mod query;
mod repair;

use std::borrow::Cow;

use super::plan::{Index, Job, Plan, PlanInput, RebuildReason, RepairLimits, Shape};
use super::trees::{EditSize, changes_many_bunches, repair_labels, verify_hops};
use super::verify::compare;
use crate::error::Result;
use crate::graph::Side;
use crate::monitor::Monitor;
use crate::options::{Centers, Parameters};
use crate::store::{Edit, Kind, Meta, Patch, Store};
use build::graph_bunches;
use centers::{Choice, neighbourhood_size, tree_count};
use forecast::ROUGH;
use repair::repair_bunches;

pub(crate) use build::{
    ClusterRadii, Extent, MetricBunches, WORK_A_LEVEL, for_each_cluster, metric_bunches,
    two_one_spanner,
};
pub(crate) use centers::sample_levels;
pub(super) use edges::path_via;
pub(crate) use forecast::BunchForecast;
pub(super) use label::{BunchRef, Tail};
pub(super) use query::{estimate, lookup, lookup_with_edges, lower_bound, tight};

pub(super) struct BunchIndex;

impl BunchIndex {
    fn plan_for(Choice { hierarchy, forecast }: Choice, input: &PlanInput) -> Plan {
        let cost = forecast.cost(input.parameters, input.shape);
        Plan::new(Some(Kind::Bunches), hierarchy, cost, |job| Ok(Box::new(graph_bunches(job)?)))
    }
}

impl Index for BunchIndex {
    fn planning_memory(&self, parameters: Parameters, shape: Shape) -> f64 {
        let (vertices, levels) = (shape.vertices, parameters.levels());
        let threads = rayon::current_num_threads() as f64;
        let a_vertex = match parameters.centers {
            _ if levels == 1 => 0.0,
            Centers::Deterministic => {
                let pair = if shape.is_matrix { 24.0 } else { 16.0 };
                pair * neighbourhood_size(vertices, levels) as f64
            }
            Centers::Auto if parameters.method.has_levels() && !shape.is_matrix => {
                let trees = tree_count(vertices, parameters.level_size(vertices, levels - 1));
                12.0 * trees as f64 + 32.0 * threads + 40.0
            }
            _ => 16.0 * threads + 24.0,
        };
        a_vertex * vertices as f64
    }

    fn plan(&self, input: &PlanInput) -> Result<Plan> {
        Ok(Self::plan_for(input.parameters.choose_centers(input.graph, input.monitor)?, input))
    }

    /// Landmarks are never kept, since the bound on the size holds only for the graph that they were chosen for.
    fn replan(&self, store: &Store, edit: &Edit, input: &PlanInput) -> Result<Option<Plan>> {
        let (method, rng) = (input.parameters.method, &mut input.parameters.rng());
        let kept = method.has_levels().then(|| edit.hierarchy_after(store)).transpose()?;
        Ok(kept.map(Cow::into_owned).map(|hierarchy| {
            let forecast = BunchForecast::sample(input.graph, &hierarchy, method, ROUGH, rng);
            Self::plan_for(Choice { hierarchy, forecast }, input)
        }))
    }

    fn verify(&self, store: &Store, job: &Job) -> Result<u64> {
        let entries = compare(store, job, graph_bunches(job)?)?;
        verify_hops(store, job.graph, job.monitor).map(|()| entries)
    }

    fn repair(
        &self,
        store: &Store,
        edit: &Edit,
        limits: RepairLimits,
        monitor: &Monitor,
    ) -> Result<Option<Patch>> {
        let attempt = |most_changed| {
            repair_labels(store, edit, limits, most_changed, |it| {
                repair_bunches(&mut it[Side::Out], store, edit, monitor)
            })
        };
        // Most single edits are repaired in less time than a search takes, so the repair gets a short start.
        if !limits.is_quick && EditSize::of(store, edit) == EditSize::FewEdges {
            if let Some(patch) = attempt(1.0 / 64.0)? {
                return Ok(Some(patch));
            } else if changes_many_bunches(store, edit)? {
                return Ok(None);
            }
        }
        attempt(0.3)
    }

    /// Centers are outgrown when the graph has doubled since they were chosen, or when its labels have grown to twice
    /// both what they were then and what the paper expects.
    fn outgrown(&self, meta: &Meta) -> Option<RebuildReason> {
        let expected = meta.parameters.expected_entries(meta.counts.vertices as usize);
        let has_swollen =
            meta.label_growth() > 2.0 && meta.counts.entries_a_vertex() > 2.0 * expected;
        let has_doubled = meta.counts.vertices > 2 * meta.planned.vertices;
        (has_doubled || has_swollen).then_some(RebuildReason::NewCenters)
    }
}
