//! The labels. Each kind has a folder with its layout, its construction, its query and its repair.
//!
//! | folder | labels | methods |
//! |---|---|---|
//! | [`bunches`] | approximate, and small on any graph | Thorup-Zwick, Baswana-Sen, and the two of Agarwal and Godfrey |
//! | [`hubs`] | exact, in an order of importance | hub labels on social and web graphs |
//! | [`separators`] | exact, in an order of separators | hub labels on roads and meshes |
//!
//! Bunches and hub labels are both made of shortest-path trees, and [`trees`] has what they share.
//!
//! The rest of the crate reaches all kinds in two ways. Builds, updates and `verify` call the [`Index`] trait. Queries read
//! [`Labels`], whose inlined `match` picks the kind.

mod buckets;
pub(crate) mod bunches;
mod entry;
mod hubs;
mod label;
mod labels;
mod plan;
mod routes;
mod separators;
mod table;
mod trees;
mod verify;

use crate::error::Result;
use crate::monitor::{Monitor, Stage};
use crate::options::{Method, Parameters};
use crate::store::{Edit, Hierarchy, Kind, LabelRecords, Meta, Patch, Records, Store, StoredGraph};
use bunches::BunchIndex;
use hubs::HubIndex;
use plan::Index;
use separators::SeparatorIndex;

pub(crate) use buckets::{Buckets, Found};
pub(crate) use entry::{HubEntry, Stop};
pub(crate) use label::{LabelRef, estimate, landmark_bound};
pub(crate) use labels::{Labels, ViewLabels};
pub(crate) use plan::{Cost, Job, Plan, PlanInput, RepairLimits, Rng, Shape, Workspace};
pub(crate) use routes::{Bounds, stored_labels};
pub(crate) use separators::GROUP;
pub(crate) use separators::{MeasuredShortcuts, NO_PATH, Nearest, StoredTree, Sweep};
pub(crate) use table::{LabelCopies, RowScratch, TableCost, Targets};
pub(crate) use verify::verify;

pub use plan::RebuildReason;

/// The index that plans a build. Hub labels start as separator labels, which give way if the graph does not suit them.
pub(crate) fn for_method(method: Method) -> &'static dyn Index {
    for_kind(match method {
        Method::HubLabels => Some(Kind::Separators),
        _ => method.has_bunches().then_some(Kind::Bunches),
    })
}

/// The index of a store that has this kind of label.
pub(crate) fn for_kind(kind: Option<Kind>) -> &'static dyn Index {
    match kind {
        Some(Kind::Bunches) => &BunchIndex,
        Some(Kind::Hubs) => &HubIndex,
        Some(Kind::Separators) => &SeparatorIndex,
        None => &NoLabels,
    }
}

/// The index of a store that answers by a search.
struct NoLabels;

impl Plan {
    /// One that stores only the graph, with all vertices on the lowest of so many levels.
    pub(crate) fn without_labels(vertices: usize, levels: u8) -> Self {
        let hierarchy = Hierarchy::new(levels, std::iter::repeat_n(0, vertices));
        Self::new(None, hierarchy, Cost::default(), |_| Ok(Box::new(NoLabels)))
    }
}

impl Index for NoLabels {
    fn planning_memory(&self, _: Parameters, _: Shape) -> f64 {
        0.0
    }

    fn plan(&self, input: &PlanInput) -> Result<Plan> {
        Ok(Plan::without_labels(input.shape.vertices, 1))
    }

    fn replan(&self, _: &Store, _: &Edit, input: &PlanInput) -> Result<Option<Plan>> {
        self.plan(input).map(Some)
    }

    fn verify(&self, _: &Store, _: &Job) -> Result<u64> {
        Ok(0)
    }

    fn repair(
        &self,
        store: &Store,
        edit: &Edit,
        _: RepairLimits,
        _: &Monitor,
    ) -> Result<Option<Patch>> {
        Patch::new(store, edit).map(Some)
    }

    /// The name index keeps the number of buckets that it was built with, so it must be rebuilt as the graph grows.
    fn outgrown(&self, meta: &Meta) -> Option<RebuildReason> {
        (meta.counts.vertices > 2 * meta.planned.vertices).then_some(RebuildReason::Grown)
    }
}

impl LabelRecords for NoLabels {
    fn entries(&self) -> u64 {
        0
    }

    fn write(self: Box<Self>, _: &Meta, _: &StoredGraph, _: &dyn Records, _: &Stage) -> Result<()> {
        Ok(())
    }
}
