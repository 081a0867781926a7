//! Computes the next generation whole. Vertices keep their numbers, so ids stay valid.

use super::edit::Edit;
use super::mend::parents_after;
use super::{RebuildReason, Terms};
use crate::archive::Version;
use crate::construct::centers::Recipe;
use crate::construct::{Design, Groundwork};
use crate::error::Result;
use crate::graph::{Adjacency, Vertex};
use crate::method::{Selection, StoredGraph};
use crate::monitor::Monitor;
use crate::options::Order;
use crate::plan::{Budget, Description, InputSize, Limits};
use crate::store::{Counts, Meta, Store, Writer};
use crate::system::parallel;

fn recipe_of(meta: &Meta) -> Recipe {
    Recipe {
        method: meta.profile.method,
        centers: meta.centers,
        order: meta.order,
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
            let expected = recipe_of(meta).expected_entries(now.vertices as usize);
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
    removed: Vec<bool>,
    /// With separator labels, unless new edges have made the tree useless.
    parents: Option<Vec<Vertex>>,
}

impl Next {
    fn new(store: &Store, edit: &Edit, reason: RebuildReason, monitor: &Monitor) -> Result<Self> {
        let (stored, keeps_tree) = (store.graph()?, store.has_separators() && !reason.renews());
        let (adjacency, parents) = rayon::join(
            || edit.applied_to(&stored.adjacency, store.meta().profile.scale),
            || if keeps_tree { parents_after(store, edit, monitor) } else { Ok(None) },
        );
        let mut removed = stored.removed.clone();
        removed.resize(adjacency.vertices().len(), false);
        edit.removed.iter().for_each(|&v| removed[v as usize] = true);
        Ok(Self { adjacency, removed, parents: parents? })
    }

    /// The design with the old centers or order, or else why they no longer serve.
    fn kept_design(
        &mut self,
        store: &Store,
        reason: RebuildReason,
        monitor: &Monitor,
    ) -> Result<Result<Design, RebuildReason>> {
        let (old, numbers) = (store.meta(), self.removed.len());
        let vertices = self.removed.iter().filter(|&&is_removed| !is_removed).count() as u64;
        let design = match self.parents.take() {
            _ if reason.renews() => return Ok(Err(reason)),
            Some(parents) => {
                Design::on_tree(store.tree(parents, &self.adjacency)?, &self.adjacency)
            }
            None if store.has_separators() => return Ok(Err(RebuildReason::NewOrder)),
            None => {
                let mut hierarchy = store.graph()?.hierarchy.clone();
                (hierarchy.vertex_count()..numbers).for_each(|_| hierarchy.push(0));
                Design::keeping(hierarchy, recipe_of(old), &self.adjacency, monitor)?
            }
        };
        let entries = match &design.groundwork {
            Groundwork::Dissected(tree) => {
                tree.entries(&self.removed) * old.profile.direction.side_count() as u64
            }
            _ => (design.forecast.entries() * numbers as f64) as u64,
        };
        Ok(outgrown(&Meta { counts: Counts { vertices, entries, ..old.counts }, ..*old })
            .map_or(Ok(design), Err))
    }
}

/// Rebuilds, with the old centers or order if they still fit, and returns the reason that turned out to hold.
pub(super) fn rebuild(
    writer: &Writer,
    edit: &Edit,
    reason: RebuildReason,
    terms: Terms,
    monitor: &Monitor,
) -> Result<RebuildReason> {
    parallel::isolated(None, || {
        let store = writer.store();
        let (old, volume, shared) = (*store.meta(), store.path().to_owned(), &*store);
        let mut next = Next::new(shared, edit, reason, monitor)?;
        let (kept, names) =
            rayon::join(|| next.kept_design(shared, reason, monitor), || edit.names.all(shared));
        drop(store);
        let (kept, names, Next { adjacency, removed, .. }) = (kept?, names?, next);

        let (recipe, renewal) = (recipe_of(&old), kept.as_ref().err().copied());
        let size = InputSize::graph(&names, &adjacency, recipe.method);
        let budget =
            Budget::new(size, &volume, Limits { size: None, memory: terms.max_memory }, monitor);
        // An update keeps a store's format, and the older ones have no separator labels.
        let order = if old.version < Version::V4 { Order::Importance } else { recipe.order };
        let design =
            kept.or_else(|_| Design::new(Recipe { order, ..recipe }, &adjacency, monitor))?;
        budget.require("the rebuild", recipe, Some(design.forecast))?;
        let workspace = budget.workspace(recipe, design.forecast);

        let graph = StoredGraph { adjacency, hierarchy: design.hierarchy, removed };
        let about =
            Description { version: old.version, ..Description::new(old.k, recipe, edit.scale) };
        let mut contents = about.compute(&names, &graph, design.groundwork, workspace, monitor)?;
        if renewal.is_none() {
            contents.meta.planned = old.planned;
        }
        writer.replace(contents, None)?;
        Ok(renewal.filter(|_| reason != RebuildReason::Method).unwrap_or(reason))
    })
}
