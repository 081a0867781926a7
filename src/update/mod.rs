//! What [`Oracle::apply`](crate::Oracle::apply) reports. An update repairs the labels that its changes
//! touch, or else rebuilds the store beside the old one.

mod difference;
mod draft;
mod maintenance;
mod rebuild;
mod report;
use crate::error::Result;
use crate::graph::{Changes, Graph, VertexId};
use crate::index;
use crate::monitor::Monitor;
use crate::store::{Edit, Meta, Patch, Properties, Stale, Store, Writer};

pub(crate) use difference::difference;
pub(crate) use draft::Purpose;
pub(crate) use maintenance::{compact, reclaimable};

pub use crate::index::RebuildReason;
pub use crate::store::{Effect, Renamed};
pub use report::{Outcome, Report, Update};

/// What a caller has said about how to update.
#[derive(Clone, Default)]
pub(crate) struct UpdateOptions {
    pub(crate) properties: Properties,
    pub(crate) max_memory: Option<u64>,
    pub(crate) never_compacts: bool,
}

/// How an edit is to be carried out.
enum UpdatePlan {
    Nothing,
    /// The graph stays as it is, and only properties are written.
    Properties(Box<Patch>),
    Repair(Box<Patch>),
    Rebuild(RebuildReason),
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
    UpdatePlan::of(store, &edit, options, monitor)?.report(store, &edit)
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
    let store = writer.store();
    let edit = Edit::new(&store, changes, Purpose::Update, monitor)?;
    let plan = UpdatePlan::of(&store, &edit, options, monitor)?;
    let mut report = plan.report(&store, &edit)?;
    drop(store);
    writer.set_renames(report.effect.vertices_renamed.clone());
    match plan {
        UpdatePlan::Nothing => return Ok(report),
        UpdatePlan::Properties(patch) | UpdatePlan::Repair(patch) => {
            writer.commit(patch.with(&options.properties))?
        }
        UpdatePlan::Rebuild(reason) => {
            report.update.outcome =
                Outcome::Rebuilt(rebuild::rebuild(writer, &edit, reason, options, monitor)?);
        }
    }
    if maintenance::maintain(writer, options, monitor) {
        let Meta { generation, counts, .. } = *writer.store().meta();
        let outcome = Outcome::Rebuilt(RebuildReason::Oversized);
        (report.update, report.relabelled) =
            (Update { outcome, labels_written: counts.vertices, generation }, None);
    }
    Ok(report)
}

impl UpdatePlan {
    fn of(store: &Store, edit: &Edit, options: &UpdateOptions, monitor: &Monitor) -> Result<Self> {
        let profile = store.meta().profile;
        let patch = match () {
            () if edit.effect(store)? == Effect::default() => {
                let patch = || Ok(Self::Properties(Patch::blank(store).into()));
                return if options.properties.would_change(store) {
                    patch()
                } else {
                    Ok(Self::Nothing)
                };
            }
            () if !edit.first_no_through.is_empty() => {
                return Ok(Self::Rebuild(RebuildReason::NoThrough));
            }
            () if edit.keeps_the_graph() => {
                return Ok(Self::Repair(Patch::new(store, edit)?.into()));
            }
            () if !profile.method.is_repairable() => {
                return Ok(Self::Rebuild(RebuildReason::Method));
            }
            () if edit.scale != profile.scale => return Ok(Self::Rebuild(RebuildReason::Rescaled)),
            () => index::for_kind(profile.kind).repair(store, edit, options.max_memory, monitor)?,
        };
        let Some(patch) = patch else { return Ok(Self::Rebuild(RebuildReason::Widespread)) };
        Ok(rebuild::outgrown(&patch.meta).map_or_else(|| Self::Repair(patch.into()), Self::Rebuild))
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
        let generation = store.meta().generation + u64::from(!matches!(self, Self::Nothing));
        Ok(Report {
            update: Update { outcome, labels_written, generation },
            effect: edit.effect(store)?,
            relabelled,
        })
    }
}
