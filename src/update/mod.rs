//! What [`Oracle::apply`](crate::Oracle::apply) reports. An update repairs the labels that its changes
//! touch, or else rebuilds the store beside the old one.

mod difference;
mod draft;
mod edit;
mod mend;
mod overlay;
mod rebuild;
mod repair;
mod report;

pub(crate) use difference::difference;
pub(crate) use draft::Purpose;
pub(crate) use edit::Edit;
pub(crate) use mend::Mend;
pub(crate) use overlay::Overlay;
pub use report::{Effect, Outcome, RebuildReason, Report, Update};

use crate::error::Result;
use crate::graph::{Changes, VertexId};
use crate::method::Upkeep;
use crate::monitor::Monitor;
use crate::store::{Patch, Stale, Store, Writer};

pub(crate) fn preview(store: &Store, changes: &Changes, monitor: &Monitor) -> Result<Effect> {
    Edit::new(store, changes, Purpose::Update, monitor)?.effect(store)
}

pub(crate) fn apply(writer: &Writer, changes: &Changes, monitor: &Monitor) -> Result<Report> {
    let store = writer.store();
    let meta = *store.meta();
    let edit = Edit::new(&store, changes, Purpose::Update, monitor)?;
    let effect = edit.effect(&store)?;
    if effect == Effect::default() {
        let update =
            Update { outcome: Outcome::Unchanged, labels_written: 0, generation: meta.generation };
        return Ok(Report { update, effect, relabelled: Some(Vec::new()) });
    }
    let unless_outgrown = |patch: Option<Patch>| {
        let patch = patch.ok_or(RebuildReason::Widespread)?;
        rebuild::outgrown(&patch.meta).map_or(Ok(patch), Err)
    };
    let repaired = match meta.profile.method.traits().upkeep {
        Upkeep::Rebuild => Err(RebuildReason::Method),
        _ if edit.scale != meta.profile.scale => Err(RebuildReason::Rescaled),
        Upkeep::RepairBunches => unless_outgrown(repair::of_bunches(&store, &edit, monitor)?),
        Upkeep::RepairHubs if store.has_separators() => {
            unless_outgrown(repair::of_separators(&store, &edit, monitor)?)
        }
        Upkeep::RepairHubs => unless_outgrown(repair::of_hubs(&store, &edit, monitor)?),
    };
    drop(store);
    let (outcome, labels_written, relabelled) = match repaired {
        Ok(patch) => {
            let written = patch.relabelled();
            let relabelled = match &patch.stale {
                Stale::Exactly(derived) => Some([&written[..], derived].concat()),
                Stale::Among(_) => None,
            };
            writer.commit(patch)?;
            let ids = |mut vertices: Vec<_>| {
                vertices.sort_unstable();
                vertices.into_iter().map(VertexId).collect()
            };
            (Outcome::Repaired, written.len() as u64, relabelled.map(ids))
        }
        Err(reason) => {
            let reason = rebuild::rebuild(writer, &edit, reason, monitor)?;
            (Outcome::Rebuilt(reason), writer.store().meta().counts.vertices, None)
        }
    };
    let update = Update { outcome, labels_written, generation: meta.generation + 1 };
    Ok(Report { update, effect, relabelled })
}
