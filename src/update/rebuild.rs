//! Computes the next generation whole. Vertices keep their numbers, so ids stay valid.

use std::path::Path;

use super::{RebuildReason, UpdateOptions};
use crate::archive::Version;
use crate::build::{BuildBudget, Description, Destination, Indexing, InputSize, Limits, Request};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Adjacency, Graph, InputEdges, Vertex};
use crate::index::bunches::Parameters;
use crate::index::{Groundwork, Plan, StoredTree, parents_after};
use crate::monitor::Monitor;
use crate::options::Order;
use crate::store::{Contents, Counts, Edit, Meta, Selection, Store, StoredGraph, Writer};
use crate::system::parallel;

fn parameters_of(meta: &Meta) -> Parameters {
    Parameters {
        method: meta.profile.method,
        centers: meta.centers,
        order: meta.choices.order,
        levels: meta.profile.levels,
        seed: meta.seed,
    }
}

/// Why the centers or the order no longer serve, if they do not.
///
/// Centers are outgrown when the graph has doubled since they were chosen, or its labels have grown
/// to twice both what they were then and what the paper expects. An order is when the labels have
/// doubled.
pub(super) fn outgrown(meta: &Meta) -> Option<RebuildReason> {
    // So few vertices make small labels with any centers.
    const FEW: u64 = 32;
    let (now, then) = (meta.counts, meta.planned);
    let per_vertex = |counts: Counts| counts.entries as f64 / counts.vertices.max(1) as f64;
    let growth = per_vertex(now) / per_vertex(then).max(1.0);
    match meta.profile.method.traits().selection {
        Selection::Landmarks { .. } => Some(RebuildReason::Method),
        _ if now.vertices <= FEW => None,
        Selection::Levels { .. } => {
            let expected = parameters_of(meta).expected_entries(now.vertices as usize);
            let has_swollen = growth > 2.0 && per_vertex(now) > 2.0 * expected;
            (now.vertices > 2 * then.vertices || has_swollen).then_some(RebuildReason::NewCenters)
        }
        // The index of names has the size that it was given then.
        Selection::Nothing => (now.vertices > 2 * then.vertices).then_some(RebuildReason::Grown),
        Selection::Order => {
            (now.entries > 2 * then.entries || growth > 2.0).then_some(RebuildReason::NewOrder)
        }
    }
}

/// The graph of the next generation, and what its labels can keep of this one's.
struct Next {
    adjacency: Adjacency,
    input_edges: Option<InputEdges>,
    removed: Vec<bool>,
    /// With separator labels, unless new edges have made the tree useless.
    parents: Option<Vec<Vertex>>,
}

impl Next {
    fn new(store: &Store, edit: &Edit, reason: RebuildReason, monitor: &Monitor) -> Result<Self> {
        let (stored, keeps_tree) =
            (store.graph()?, store.meta().derives_labels() && !reason.renews());
        let id_count = stored.removed.len() + edit.names.added.len();
        let input_edges = edit
            .input_edges
            .as_ref()
            .map(|input_edges| input_edges.applied_to(store, id_count as Vertex))
            .transpose()?;
        let (adjacency, parents) = rayon::join(
            || match &input_edges {
                Some(input_edges) => input_edges.adjacency(edit.direction, id_count, edit.scale),
                None => edit.applied_to(&stored.adjacency, store.meta().profile.scale),
            },
            || if keeps_tree { parents_after(store, edit, monitor) } else { Ok(None) },
        );
        let mut removed = stored.removed.clone();
        removed.resize(id_count, false);
        edit.removed.iter().for_each(|&v| removed[v as usize] = true);
        Ok(Self { adjacency, input_edges, removed, parents: parents? })
    }

    /// The design with the old centers or order, or else why they no longer serve.
    fn kept_plan(
        &mut self,
        store: &Store,
        edit: &Edit,
        reason: RebuildReason,
        monitor: &Monitor,
    ) -> Result<Result<Plan, RebuildReason>> {
        let (old, id_count) = (store.meta(), self.removed.len());
        let vertices = self.removed.iter().filter(|&&is_removed| !is_removed).count() as u64;
        let plan = match self.parents.take() {
            _ if reason.renews() => return Ok(Err(reason)),
            Some(parents) => Plan::on_tree(
                StoredTree::new(store, None).with_parents(parents, &self.adjacency)?,
                &self.adjacency,
            ),
            None if store.meta().derives_labels() => return Ok(Err(RebuildReason::NewOrder)),
            // One new edge can make an order of importance useless, and finding that out costs more than a new one.
            None if old.profile.method.has_exact_labels()
                && edit.edges.iter().any(|edge| edge.before.is_none()) =>
            {
                return Ok(Err(RebuildReason::NewOrder));
            }
            None => {
                let mut hierarchy = store.graph()?.hierarchy.clone();
                (hierarchy.vertex_count()..id_count).for_each(|_| hierarchy.push(0));
                Plan::keeping(hierarchy, parameters_of(old), &self.adjacency, monitor)?
            }
        };
        let entries = match &plan.groundwork {
            Groundwork::Dissected(tree) => {
                tree.entries(&self.removed) * old.profile.direction.side_count() as u64
            }
            _ => (plan.forecast.entries() * id_count as f64) as u64,
        };
        Ok(outgrown(&Meta { counts: Counts { vertices, entries, ..old.counts }, ..*old })
            .map_or(Ok(plan), Err))
    }
}

/// Rebuilds, with the old centers or order if they still fit, and returns the reason that turned out to hold.
pub(super) fn rebuild(
    writer: &Writer,
    edit: &Edit,
    reason: RebuildReason,
    options: UpdateOptions,
    monitor: &Monitor,
) -> Result<RebuildReason> {
    parallel::isolated(None, || {
        let store = writer.store();
        let (old, volume) = (*store.meta(), store.path().to_owned());
        let mut next = Next::new(&store, edit, reason, monitor)?;
        let (kept, names) = rayon::join(
            || next.kept_plan(&store, edit, reason, monitor),
            || edit.names.all(&store),
        );
        let read_options = store.read_options()?;
        drop(store);
        let (kept, Next { adjacency, input_edges, mut removed, .. }) = (kept?, next);
        let mut graph = Graph {
            input_edges: input_edges.map(Into::into),
            read_options,
            ..Graph::exact(names?, adjacency, edit.scale)
        };
        if reason == RebuildReason::NoThrough {
            graph.no_through = Some(edit.first_no_through.clone());
            graph = graph.split().into_owned();
            removed.resize(graph.vertex_count(), false);
        }
        let rebuild = Rebuild { writer, old, volume: &volume, removed, options, monitor };
        match kept {
            Ok(plan) => rebuild.keeping(graph, plan).map(|()| reason),
            Err(renewal) => {
                rebuild.afresh(&graph, renewal)?;
                let is_same =
                    |meta: &Meta| (meta.profile.method, meta.k) == (old.profile.method, old.k);
                Ok(match reason {
                    RebuildReason::NoThrough => reason,
                    _ if !is_same(writer.store().meta()) => RebuildReason::Grown,
                    RebuildReason::Method => reason,
                    _ => renewal,
                })
            }
        }
    })
}

struct Rebuild<'a> {
    writer: &'a Writer<'a>,
    old: Meta,
    volume: &'a Path,
    removed: Vec<bool>,
    options: UpdateOptions,
    monitor: &'a Monitor,
}

impl Rebuild<'_> {
    fn keeping(&self, graph: Graph, plan: Plan) -> Result<()> {
        let &Self { old, monitor, .. } = self;
        let (parameters, limits) =
            (parameters_of(&old), Limits { size: None, memory: self.options.max_memory });
        let budget = BuildBudget::new(
            InputSize::graph(&graph, parameters.method),
            self.volume,
            limits,
            monitor,
        );
        let Graph { names, adjacency, scale, read_options, input_edges, .. } = graph;
        budget.require("the rebuild", parameters, Some(plan.forecast))?;
        let workspace = budget.workspace(parameters, plan.forecast);
        let graph =
            StoredGraph { adjacency, hierarchy: plan.hierarchy, removed: self.removed.clone() };
        let about = Description {
            read_options: &read_options,
            input_edges: input_edges.as_deref(),
            ..Description::new(old.k, parameters, scale)
        };
        let mut contents = about.compute(&names, &graph, plan.groundwork, workspace, monitor)?;
        contents.meta.planned = old.planned;
        self.replace(contents, None)
    }

    /// Plans as a build would. An update is not refused for the size limit, unless meeting that is all it is for.
    fn afresh(&self, graph: &Graph, reason: RebuildReason) -> Result<()> {
        let mut request = Request::default().or_as_in(&self.old);
        // An update keeps a store's format, and the older ones have no separator labels.
        if self.old.version < Version::V4 && request.order.is_some() {
            request.order = Some(Order::Importance);
        }
        let within = |size, k| {
            let request =
                Request { k, limits: Limits { size, memory: self.options.max_memory }, ..request };
            Indexing {
                request,
                destination: Destination::Sled,
                volume: self.volume,
                monitor: self.monitor,
            }
            .graph_as_numbered(graph, &self.removed, |contents: Contents| {
                self.replace(contents, size)
            })
        };
        let is_over = |result: &Result<()>| {
            result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OverLimit)
        };
        // Some room is left to grow in.
        let mut result = within(request.limits.size.map(|limit| limit - limit / 4), request.k);
        if is_over(&result) && request.limits.size.is_some() && reason != RebuildReason::Oversized {
            result = within(
                None,
                self.old.profile.method.has_levels().then_some(self.old.k).or(request.k),
            );
        }
        // The options that a build's refusal names are none of an update.
        result.map_err(|error| match error {
            Error::TooLarge { cause, kind, .. } => {
                Error::too_large(kind, format!("the rebuild: {cause}"))
            }
            other => other,
        })
    }

    fn replace(&self, mut contents: Contents, max_size: Option<u64>) -> Result<()> {
        let least = if contents.meta.has_input_edges { Version::V4 } else { Version::V1 };
        (contents.meta.version, contents.meta.choices) =
            (self.old.version.max(least), self.old.choices);
        self.writer.replace(contents, max_size)
    }
}
