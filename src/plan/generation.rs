//! Describes a freshly computed generation.

use crate::archive::Version;
use crate::construct::bunches::Bunches;
use crate::construct::centers::Recipe;
use crate::distance::Scale;
use crate::graph::Names;
use crate::label::Profile;
use crate::store::{Contents, Meta, StoredGraph};

/// What cannot be counted from the labels.
#[derive(Clone, Copy)]
pub(crate) struct Description {
    pub(crate) version: Version,
    pub(crate) k: u32,
    pub(crate) recipe: Recipe,
    pub(crate) scale: Scale,
    pub(crate) has_graph: bool,
    pub(crate) is_metric: bool,
}

impl Description {
    pub(crate) fn contents<'a>(
        self,
        names: &'a Names,
        graph: &'a StoredGraph,
        bunches: Bunches,
    ) -> Contents<'a> {
        let Self {
            version,
            k,
            recipe: Recipe { method, centers, levels, seed },
            scale,
            has_graph,
            is_metric,
        } = self;
        let counts = graph.counts(has_graph, bunches.entries());
        let meta = Meta {
            version,
            profile: Profile { family: family(names, graph), scale, method, levels, is_metric },
            k,
            centers,
            seed,
            generation: 0,
            has_graph,
            numbers: names.len() as u32,
            name_buckets: 0,
            counts,
            planned: counts,
        };
        Contents { meta, names, graph, bunches }
    }
}

/// A fingerprint of what the labels were computed from.
fn family(names: &Names, graph: &StoredGraph) -> u32 {
    let mix =
        |hash: u64, value: u64| (hash.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let levels = graph.adjacency.vertices().map(|v| graph.hierarchy.level(v).into());
    let edges = graph
        .adjacency
        .edges()
        .flat_map(|edge| [u64::from(edge.u) << 32 | u64::from(edge.v), edge.weight]);
    let letters = names.iter().flat_map(str::bytes).map(u64::from);
    (levels.chain(edges).chain(letters).fold(1, mix) >> 32) as u32
}
