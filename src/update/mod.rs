//! What [`Oracle::apply`](crate::Oracle::apply) reports. An update repairs the labels that its changes
//! touch, or else rebuilds the store beside the old one. A store that [defers](crate::Builder::defer_labels) labels
//! leaves all but a quick repair for later.

mod catch_up;
mod difference;
mod draft;
mod maintenance;
mod rebuild;
mod report;
mod worker;

use crate::error::{Remedy, Result, message};
use crate::graph::{Changes, Graph, VertexId};
use crate::index::{self, RepairLimits};
use crate::monitor::{Monitor, NoticeKind};
use crate::store::{Edit, Patch, Properties, Stale, Store, Writer};

pub(crate) use catch_up::catch_up;
pub(crate) use difference::difference;
pub(crate) use draft::Purpose;
pub(crate) use maintenance::{compact, reclaimable};
pub(crate) use worker::{Worker, WorkerOptions};

pub use crate::index::RebuildReason;
pub use crate::store::{Effect, Renamed};
pub use report::{Outcome, Report, Update};

/// What a caller has said about how to update.
#[derive(Clone, Default)]
pub(crate) struct UpdateOptions {
    pub(crate) properties: Properties,
    pub(crate) max_memory: Option<u64>,
    pub(crate) never_compacts: bool,
    /// Whether a [`Worker`] makes the labels that an update leaves pending.
    pub(crate) has_worker: bool,
}

/// How an edit is to be carried out.
enum UpdatePlan {
    Nothing,
    /// The graph stays as it is, and only properties are written.
    Properties(Box<Patch>),
    Repair(Box<Patch>),
    Rebuild(RebuildReason),
    /// The graph is changed in place, and the labels are left pending.
    Defer(Box<Patch>),
    /// The graph is written anew without labels, since its records cannot take the edit.
    Rewrite,
}

pub(crate) fn preview(store: &Store, changes: &Changes, monitor: &Monitor) -> Result<Effect> {
    Edit::new(store, changes, Purpose::Update, monitor)?.effect(store)
}

/// The report that an update would give. A repair is worked out, and a rebuild is not.
pub(crate) fn dry_run(
    store: &Store,
    changes: &Changes,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<Report> {
    let edit = Edit::new(store, changes, Purpose::Update, monitor)?;
    UpdatePlan::of(store, &edit, options, false, monitor)?.report(store, &edit)
}

/// Applies the difference between the stored graph and `graph`.
pub(crate) fn reload(
    writer: &Writer,
    graph: &Graph,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<Report> {
    load_graph_and_detach(writer)?;
    let changes = difference(&writer.store(), graph, monitor)?;
    apply(writer, &changes, options, monitor)
}

/// The graph is loaded first, so that it is still in memory for the next edit.
fn load_graph_and_detach(writer: &Writer) -> Result<()> {
    if writer.blocks_readers() {
        writer.store().graph()?;
    }
    writer.detach()
}

pub(crate) fn apply(
    writer: &Writer,
    changes: &Changes,
    options: &UpdateOptions,
    monitor: &Monitor,
) -> Result<Report> {
    let edit = Edit::new(&writer.store(), changes, Purpose::Update, monitor)?;
    let plan_for = |is_quick| UpdatePlan::of(&writer.store(), &edit, options, is_quick, monitor);
    let blocks_readers = writer.blocks_readers();
    let mut plan = plan_for(blocks_readers)?;
    if blocks_readers && matches!(plan, UpdatePlan::Rebuild(RebuildReason::Widespread)) {
        load_graph_and_detach(writer)?;
        plan = plan_for(false)?;
    }
    let mut report = plan.report(&writer.store(), &edit)?;
    writer.set_renames(report.effect.vertices_renamed.clone());
    match plan {
        UpdatePlan::Nothing => return Ok(report),
        UpdatePlan::Properties(patch) | UpdatePlan::Repair(patch) | UpdatePlan::Defer(patch) => {
            writer.commit(patch.with(&options.properties))?
        }
        UpdatePlan::Rebuild(reason) => {
            report.update.outcome =
                Outcome::Rebuilt(rebuild::rebuild(writer, &edit, reason, options, monitor)?);
        }
        UpdatePlan::Rewrite => rebuild::rewrite(writer, &edit, options, monitor)?,
    }
    if maintenance::maintain(writer, options, monitor) {
        let (outcome, meta) = (Outcome::Rebuilt(RebuildReason::Oversized), *writer.store().meta());
        let (labels_written, generation) = (meta.counts.vertices, meta.graph_generation());
        (report.update, report.relabelled) = (Update { outcome, labels_written, generation }, None);
    }
    if let Some(cause) = writer.store().label_failure() {
        let words = format!(
            "the update is made, and answers are exact, but the labels could not be made: {cause}"
        );
        monitor.tell(NoticeKind::LabelsFailed.saying(message![
            words,
            "; try again with ",
            Remedy::CatchUp
        ]));
    }
    Ok(report)
}

/// The patch that makes the labels of `store` follow an edit, or else why all must be made again.
fn repair(
    store: &Store,
    edit: &Edit,
    limits: RepairLimits,
    monitor: &Monitor,
) -> Result<Result<Patch, RebuildReason>> {
    let profile = store.meta().profile;
    let patch = match () {
        () if !edit.first_no_through.is_empty() => Err(RebuildReason::NoThrough),
        () if edit.keeps_the_graph() => return Patch::new(store, edit).map(Ok),
        () if !profile.method.is_repairable() => Err(RebuildReason::Method),
        () if edit.scale != profile.scale => Err(RebuildReason::Rescaled),
        () => (index::for_kind(profile.kind).repair(store, edit, limits, monitor)?)
            .ok_or(RebuildReason::Widespread),
    };
    Ok(patch.and_then(|patch| rebuild::outgrown(&patch.meta).map_or(Ok(patch), Err)))
}

impl UpdatePlan {
    /// With `is_quick`, only a quick repair is tried, as it always is where labels are deferred.
    fn of(
        store: &Store,
        edit: &Edit,
        options: &UpdateOptions,
        is_quick: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (meta, defers) = (store.meta(), options.properties.defers_in(store));
        if meta.pending.is_some() && !defers {
            return Ok(Self::Rebuild(RebuildReason::Pending));
        } else if edit.effect(store)? == Effect::default() {
            let changes_properties = options.properties.would_change(store);
            return Ok(if changes_properties {
                Self::Properties(Patch::blank(store).into())
            } else {
                Self::Nothing
            });
        }
        if meta.pending.is_none() {
            let limits =
                RepairLimits { max_memory: options.max_memory, is_quick: is_quick || defers };
            match repair(store, edit, limits, monitor)? {
                Ok(patch) => return Ok(Self::Repair(patch.into())),
                Err(reason) if !defers => return Ok(Self::Rebuild(reason)),
                Err(_) => {}
            }
        }
        let is_rescaled = edit.scale != meta.profile.scale && !edit.keeps_the_graph();
        if is_rescaled || !edit.first_no_through.is_empty() {
            return Ok(Self::Rewrite);
        }
        let patch = Patch::deferred(store, edit)?;
        Ok(if patch.meta.has_outgrown_name_index() {
            Self::Rewrite
        } else {
            Self::Defer(patch.into())
        })
    }

    fn report(&self, store: &Store, edit: &Edit) -> Result<Report> {
        let (outcome, labels_written, relabelled) = match self {
            Self::Nothing | Self::Properties(_) => (Outcome::Unchanged, 0, Some(Vec::new())),
            Self::Repair(patch) => {
                let written = patch.relabelled();
                let relabelled = match &patch.stale {
                    Stale::Exactly(derived) => Some([&written[..], derived].concat()),
                    Stale::Among(_) => None,
                };
                (Outcome::Repaired, written.len() as u64, relabelled)
            }
            Self::Defer(_) | Self::Rewrite => (Outcome::Deferred, 0, None),
            Self::Rebuild(reason) => {
                (Outcome::Rebuilt(*reason), edit.recount(store.meta().counts).vertices, None)
            }
        };
        let relabelled = relabelled.map(|mut vertices| {
            let schemas = edit
                .input_edges
                .iter()
                .map(|input_edges| &input_edges.schema)
                .chain(store.schema());
            for schema in schemas {
                vertices.iter_mut().for_each(|v| *v = schema.splits.original(*v));
            }
            vertices.retain(|&v| edit.is_named(v));
            vertices.sort_unstable();
            vertices.dedup();
            vertices.into_iter().map(VertexId).collect()
        });
        let generation =
            store.meta().graph_generation() + u64::from(!matches!(self, Self::Nothing));
        Ok(Report {
            update: Update { outcome, labels_written, generation },
            effect: edit.effect(store)?,
            relabelled,
        })
    }
}
