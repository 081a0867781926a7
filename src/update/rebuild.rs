//! Computes the next generation whole. Vertices keep their ids.

use super::UpdateOptions;
use crate::archive::Version;
use crate::build::{Build, Destination};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::index::{self, Plan, PlanInput, RebuildReason, Shape};
use crate::monitor::Monitor;
use crate::options::{Order, Parameters, Request};
use crate::store::{Contents, Counts, Edit, Meta, Store, Writer};
use crate::system::parallel;

/// Why the centers or the order no longer serve, if they do not.
pub(super) fn outgrown(meta: &Meta) -> Option<RebuildReason> {
    // So few vertices make small labels with any centers.
    const FEW: u64 = 32;
    index::for_kind(meta.profile.kind).outgrown(meta).filter(|_| meta.counts.vertices > FEW)
}

/// The graph that an edit leaves, with all its ids.
struct Next {
    graph: Graph,
    removed: Vec<bool>,
}

impl Next {
    fn new(store: &Store, edit: &Edit) -> Result<Self> {
        let (stored, id_count) = (store.graph()?, edit.id_count(store));
        let input_edges =
            edit.input_edges.as_ref().map(|it| it.applied_to(store, id_count)).transpose()?;
        let adjacency = || match &input_edges {
            Some(it) => it.adjacency(edit.direction, id_count as usize, edit.scale),
            None => edit.applied_to(&stored.adjacency, store.meta().profile.scale),
        };
        let (adjacency, names) = rayon::join(adjacency, || edit.names.all(store));
        let mut graph = Graph {
            input_edges: input_edges.map(Into::into),
            read_options: store.read_options()?,
            ..Graph::exact(names?, adjacency, edit.scale)
        };
        if !edit.first_no_through.is_empty() {
            graph.no_through = Some(edit.first_no_through.clone());
            graph = graph.split().into_owned();
        }
        let mut removed = stored.removed.clone();
        removed.resize(graph.vertex_count(), false);
        edit.removed.iter().for_each(|&v| removed[v as usize] = true);
        Ok(Self { graph, removed })
    }

    /// A plan with the old centers or order, or else why they no longer serve.
    fn kept_plan(
        &self,
        store: &Store,
        edit: &Edit,
        monitor: &Monitor,
    ) -> Result<Result<(Plan, Shape), RebuildReason>> {
        let (old, graph, removed) = (store.meta(), &self.graph.adjacency, Some(&self.removed[..]));
        let (parameters, shape) = (old.parameters, Shape::of(graph, old.parameters.method));
        let input = PlanInput { parameters, graph, shape, removed, most_entries: None, monitor };
        let Some(plan) = index::for_kind(old.profile.kind).replan(store, edit, &input)? else {
            return Ok(Err(RebuildReason::NewOrder));
        };
        let vertices = self.removed.iter().filter(|&&is_removed| !is_removed).count() as u64;
        let entries = (plan.cost.entries * self.removed.len() as f64).round() as u64;
        let next = Meta { counts: Counts { vertices, entries, ..old.counts }, ..*old };
        Ok(outgrown(&next).map_or(Ok((plan, shape)), Err))
    }
}

/// Rebuilds, with the old centers or order if they still fit, and returns the reason that turned out to hold.
pub(super) fn rebuild(
    writer: &Writer,
    edit: &Edit,
    reason: RebuildReason,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<RebuildReason> {
    writer.detach()?;
    parallel::isolated(None, || {
        let store = writer.store();
        let (old, volume, next) =
            (*store.meta(), store.path().to_owned(), Next::new(&store, edit)?);
        let kept =
            if reason.renews() { Err(reason) } else { next.kept_plan(&store, edit, monitor)? };
        let properties = options.properties.or_as_in(&store);
        drop(store);
        let request = Request { max_memory: options.max_memory, ..Request::default() };
        let build = Build { request, destination: Destination::Sled, volume: &volume, monitor };
        let replace = |mut contents: Contents, max_size| {
            // An update keeps a store's format if it can, and what it remembers.
            let least = if contents.meta.has_input_edges { Version::V4 } else { Version::V1 };
            (contents.meta.version, contents.meta.request) = (old.version.max(least), old.request);
            writer.replace(contents.with(&properties), false, max_size)
        };
        match kept {
            Ok((plan, shape)) => {
                let mut contents =
                    build.as_planned(next.graph, &next.removed, old.parameters, shape, plan)?;
                contents.meta.planned = old.planned;
                replace(contents, None).map(|()| reason)
            }
            Err(renewal) => {
                afresh(build, &next, &old, renewal, replace)?;
                let (old, new) = (old.parameters, writer.store().meta().parameters);
                Ok(match reason {
                    RebuildReason::NoThrough => reason,
                    _ if (new.method, new.k) != (old.method, old.k) => RebuildReason::Grown,
                    RebuildReason::Method => reason,
                    _ => renewal,
                })
            }
        }
    })
}

/// Plans as a build would. An update is not refused for the size limit, unless meeting that is all it is for.
fn afresh(
    build: Build,
    next: &Next,
    old: &Meta,
    reason: RebuildReason,
    replace: impl Fn(Contents, Option<u64>) -> Result<()>,
) -> Result<()> {
    let mut request = build.request.or_as_in(old);
    // The older formats have no separator labels.
    if old.version < Version::V4 && request.has_order() {
        request.order = Some(Order::Importance);
    }
    let within = |max_size, k| {
        let build = Build { request: Request { k, max_size, ..request }, ..build };
        build.afresh(&next.graph, Some(&next.removed), |contents| replace(contents, max_size))
    };
    // Some room is left to grow in.
    let mut result = within(request.max_size.map(|limit| limit - limit / 4), request.k);
    let is_over = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OverLimit);
    if is_over && request.max_size.is_some() && reason != RebuildReason::Oversized {
        let Parameters { method, k, .. } = old.parameters;
        result = within(None, method.has_levels().then_some(k).or(request.k));
    }
    // The options that a build's refusal names are none of an update.
    result.map_err(|error| match error {
        Error::TooLarge { cause, kind, .. } => {
            Error::too_large(kind, format!("the rebuild: {cause}"))
        }
        other => other,
    })
}
