//! Describes a freshly computed generation.

use crate::archive::Version;
use crate::distance::Scale;
use crate::error::Result;
use crate::graph::{InputEdges, Names};
use crate::index::bunches::{Parameters, Workspace};
use crate::index::{Computed, Groundwork};
use crate::monitor::Monitor;
use crate::options::{Method, ReadOption};
use crate::store::{
    Choices, Contents, Counts, Kind, Meta, Profile, StoredGraph, Traits, bucket_count,
};

/// What cannot be counted from the labels.
#[derive(Clone, Copy)]
pub(crate) struct Description<'a> {
    pub(crate) version: Version,
    pub(crate) k: u32,
    pub(crate) parameters: Parameters,
    pub(crate) choices: Choices,
    pub(crate) read_options: &'a [ReadOption],
    pub(crate) input_edges: Option<&'a InputEdges>,
    pub(crate) scale: Scale,
    pub(crate) kind: Option<Kind>,
    /// Those of a matrix, which has no graph.
    pub(crate) matrix_components: Option<u64>,
    pub(crate) is_metric: bool,
}

impl<'a> Description<'a> {
    /// Of a new store of a graph.
    pub(crate) fn new(k: u32, parameters: Parameters, scale: Scale) -> Self {
        let Traits { version, kind, .. } = parameters.method.traits();
        Self {
            version,
            k,
            parameters,
            choices: Choices::default(),
            read_options: &[],
            input_edges: None,
            scale,
            kind,
            matrix_components: None,
            is_metric: true,
        }
    }

    pub(super) fn profile(self, names: &Names, graph: &StoredGraph) -> Profile {
        let Self { parameters: Parameters { method, levels, .. }, scale, kind, is_metric, .. } =
            self;
        let (fingerprint, direction) =
            (fingerprint(names, graph, method), graph.adjacency.direction());
        Profile { fingerprint, scale, method, kind, levels, is_metric, direction }
    }

    /// Computes the labels of a graph.
    pub(crate) fn compute(
        mut self,
        names: &'a Names,
        graph: &'a StoredGraph,
        groundwork: Groundwork,
        workspace: Workspace,
        monitor: &Monitor,
    ) -> Result<Contents<'a>> {
        if matches!(groundwork, Groundwork::Dissected(_)) {
            self.kind = Some(Kind::Separators);
        }
        let profile = self.profile(names, graph);
        Ok(self.contents(
            profile,
            names,
            graph,
            groundwork.compute(profile, graph, workspace, monitor)?,
        ))
    }

    pub(super) fn contents(
        self,
        profile: Profile,
        names: &'a Names,
        graph: &'a StoredGraph,
        labels: Computed,
    ) -> Contents<'a> {
        let Self {
            version,
            k,
            parameters: Parameters { centers, seed, .. },
            choices,
            read_options,
            input_edges,
            matrix_components,
            ..
        } = self;
        let counts = Counts::of(graph, matrix_components, labels.entries());
        let meta = Meta {
            version: version.max(match () {
                () if profile.kind == Some(Kind::Separators)
                    || choices != Choices::default()
                    || input_edges.is_some()
                    || !read_options.is_empty() =>
                {
                    Version::V4
                }
                () if profile.direction.is_directed() => Version::V3,
                () => Version::V1,
            }),
            profile,
            k,
            centers,
            choices,
            has_read_options: !read_options.is_empty(),
            has_input_edges: input_edges.is_some(),
            id_buckets: input_edges
                .filter(|input_edges| input_edges.schema.has_ids)
                .map_or(0, |input_edges| bucket_count(input_edges.list.len())),
            seed,
            generation: 0,
            has_graph: matrix_components.is_none(),
            id_count: names.len() as u32,
            name_buckets: bucket_count(names.len()),
            counts,
            planned: counts,
        };
        Contents { meta, names, graph, labels, input_edges, read_options }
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
    let order = match method.traits().kind {
        Some(Kind::Bunches) | None => &[],
        Some(Kind::Hubs) | Some(Kind::Separators) => graph.hierarchy.top(),
    };
    (levels.chain(edges).chain(letters).chain(order.iter().map(|&v| v.into())).fold(1, mix) >> 32)
        as u32
}
