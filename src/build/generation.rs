//! Carries out a plan: computes the labels, and describes the generation that holds them.

use super::Build;
use super::budget::BuildBudget;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Names, renumbered};
use crate::index::{Job, Plan};
use crate::options::{Method, Parameters};
use crate::store::{Contents, Counts, Meta, Profile, StoredGraph};

impl Build<'_> {
    /// Builds, rebuilds and updates all end here. `removed` is empty for a new store.
    pub(super) fn contents(
        &self,
        mut graph: Graph,
        removed: &[bool],
        parameters: Parameters,
        plan: Plan,
        budget: &BuildBudget,
    ) -> Result<Contents> {
        let Plan { kind, renumbering, hierarchy, cost, build } = plan;
        if let Some(order) = renumbering {
            (graph.names, graph.adjacency) = renumbered(&graph.names, &graph.adjacency, &order);
            graph.input_edges =
                graph.input_edges.map(|it| it.renumbered(order.len(), &order).into());
        }
        let (direction, mut removed) = (graph.adjacency.direction(), removed.to_vec());
        removed.resize(graph.names.len(), false);
        let adjacency = std::mem::replace(&mut graph.adjacency, Adjacency::empty(direction));
        let stored = StoredGraph { adjacency, hierarchy, removed };
        let profile = Profile {
            fingerprint: fingerprint(&graph.names, &stored, parameters.method),
            scale: graph.scale,
            method: parameters.method,
            kind,
            levels: stored.hierarchy.levels(),
            is_metric: true,
            direction,
            holds_edges: parameters.holds_edges() && kind.is_some() && !budget.size.shape.is_matrix,
        };
        let workspace = budget.workspace(parameters, cost);
        let labels = build(&Job { profile, graph: &stored, workspace, monitor: self.monitor })?;
        let counts = Counts::of(&stored, labels.entries());
        let meta = Meta::new(profile, parameters, self.request.remembered(), &graph, counts);
        let Graph { names, input_edges, read_options, .. } = graph;
        Ok(Contents {
            meta,
            names,
            graph: stored.into(),
            labels,
            input_edges,
            read_options,
            tag: None,
        })
    }
}

/// A fingerprint of what the labels were computed from.
fn fingerprint(names: &Names, graph: &StoredGraph, method: Method) -> u32 {
    let mix =
        |hash: u64, value: u64| (hash.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let levels = graph.adjacency.vertices().map(|v| graph.hierarchy.level(v).into());
    let edges = graph
        .adjacency
        .edges()
        .flat_map(|edge| [u64::from(edge.u) << 32 | u64::from(edge.v), edge.weight]);
    let letters = names.iter().flat_map(str::bytes).map(u64::from);
    let order = if method == Method::HubLabels { graph.hierarchy.top() } else { &[] };
    (levels.chain(edges).chain(letters).chain(order.iter().map(|&v| v.into())).fold(1, mix) >> 32)
        as u32
}
