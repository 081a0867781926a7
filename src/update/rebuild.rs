//! Computes the next generation whole. Vertices keep their ids.

use std::cell::Cell;
use std::path::PathBuf;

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
    /// The description of the generation before.
    old: Meta,
    folder: PathBuf,
}

impl Next {
    fn new(store: &Store, edit: &Edit) -> Result<Self> {
        let (stored, id_count) = (store.graph()?, edit.id_count(store));
        let input_edges =
            edit.input_edges.as_ref().map(|it| it.applied_to(store, id_count)).transpose()?;
        let old = *store.meta();
        // Input edges have their weights unrounded, which only another scale needs.
        let adjacency = || match input_edges.as_ref().filter(|_| edit.scale != old.profile.scale) {
            Some(it) => it.adjacency(edit.direction, id_count as usize, edit.scale),
            None => edit.applied_to(&stored.adjacency, old.profile.scale),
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
        Ok(Self { graph, removed, old, folder: store.path().to_owned() })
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

/// The labels of the next generation, before they are computed.
pub(super) struct Rebuild {
    next: Next,
    reason: RebuildReason,
    /// The plan with the old centers or order, or else why there is none.
    kept: Result<(Plan, Shape), RebuildReason>,
    /// Whether the size limit holds even if no labels fit it. Where labels are deferred, the edit stands without them.
    pub(super) is_strict: bool,
}

impl Rebuild {
    /// This and [`run`](Self::run) work on the current thread pool, which must be an isolated one.
    pub(super) fn new(
        store: &Store,
        edit: &Edit,
        reason: RebuildReason,
        monitor: &Monitor,
    ) -> Result<Self> {
        let next = Next::new(store, edit)?;
        let kept =
            if reason.renews() { Err(reason) } else { next.kept_plan(store, edit, monitor)? };
        Ok(Self { next, reason, kept, is_strict: reason == RebuildReason::Pending })
    }

    /// Hands `replace` the generation and the size that it must keep to. Returns the reason that turned out to hold.
    pub(super) fn run(
        self,
        max_memory: Option<u64>,
        monitor: &Monitor,
        replace: impl Fn(Contents, Option<u64>) -> Result<()>,
    ) -> Result<RebuildReason> {
        let Self { next, reason, kept, is_strict } = self;
        let (old, request) = (next.old, Request { max_memory, ..Request::default() });
        let build =
            Build { request, destination: Destination::Sled, volume: &next.folder, monitor };
        let parameters = Cell::new(old.parameters);
        let replace = |contents: Contents, max_size| {
            parameters.set(contents.meta.parameters);
            replace(following(&old, contents), max_size)
        };
        match kept {
            Ok((plan, shape)) => {
                let mut contents =
                    build.as_planned(next.graph, &next.removed, old.parameters, shape, plan)?;
                (contents.meta.planned, contents.meta.has_short_searches) =
                    (old.planned, old.has_short_searches);
                replace(contents, old.request.max_size.filter(|_| is_strict)).map(|()| reason)
            }
            Err(renewal) => {
                afresh(build, &next, renewal, is_strict, replace)?;
                let (old, new) = (old.parameters, parameters.get());
                Ok(match reason {
                    RebuildReason::NoThrough | RebuildReason::Pending => reason,
                    _ if (new.method, new.k) != (old.method, old.k) => RebuildReason::Grown,
                    RebuildReason::Method => reason,
                    _ => renewal,
                })
            }
        }
    }
}

/// An update keeps a store's format if it can, and what it remembers.
fn following(old: &Meta, mut contents: Contents) -> Contents {
    let least = if contents.meta.has_input_edges { Version::V4 } else { Version::V1 };
    let meta = &mut contents.meta;
    (meta.version, meta.request) = (old.version.max(least), old.request);
    meta.profile.holds_edges &= meta.version >= Version::V5;
    contents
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
    let properties = options.properties.or_as_in(&writer.store());
    parallel::isolated(None, || {
        let rebuild = Rebuild::new(&writer.store(), edit, reason, monitor)?;
        rebuild.run(options.max_memory, monitor, |contents, max_size| {
            writer.replace(contents.with(&properties), false, max_size)
        })
    })
}

/// Writes the graph that an edit leaves, and leaves its labels pending.
pub(super) fn rewrite(
    writer: &Writer,
    edit: &Edit,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<()> {
    writer.detach()?;
    let properties = options.properties.or_as_in(&writer.store());
    parallel::isolated(None, || {
        let Next { graph, removed, old, folder } = Next::new(&writer.store(), edit)?;
        let request = Request::default().or_as_in(&old);
        let build = Build { request, destination: Destination::Sled, volume: &folder, monitor };
        let contents = following(&old, build.deferred(graph, &removed)?);
        writer.replace(contents.with(&properties), false, None)
    })
}

/// Plans as a build would. An update is not refused for the size limit, unless meeting that is all it is for.
fn afresh(
    build: Build,
    next @ Next { old, .. }: &Next,
    reason: RebuildReason,
    is_strict: bool,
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
    // Some room is left to grow in, except by labels that a build has deferred: they get what it would have had.
    let is_roomy = reason != RebuildReason::Pending;
    let mut result =
        within(request.max_size.map(|it| if is_roomy { it - it / 4 } else { it }), request.k);
    let is_over = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OverLimit);
    if is_over && is_roomy && request.max_size.is_some() {
        let Parameters { method, k, .. } = old.parameters;
        if is_strict {
            result = within(request.max_size, request.k);
        } else if reason != RebuildReason::Oversized {
            result = within(None, method.has_levels().then_some(k).or(request.k));
        }
    }
    // The options that a build's refusal names are none of an update.
    result.map_err(|error| match error {
        Error::TooLarge { cause, kind, .. } => {
            Error::too_large(kind, format!("the rebuild: {cause}"))
        }
        other => other,
    })
}
