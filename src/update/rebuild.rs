//! Computes the next generation whole. Vertices keep their numbers, so ids stay valid.

use super::RebuildReason;
use super::edit::Edit;
use super::mend::parents_after;
use crate::archive::Version;
use crate::construct::Design;
use crate::construct::centers::Recipe;
use crate::error::Result;
use crate::graph::{Adjacency, Names, Vertex};
use crate::method::{Hierarchy, Selection, StoredGraph};
use crate::monitor::Monitor;
use crate::options::Order;
use crate::plan::{Budget, Description, InputSize, Limits};
use crate::shortcuts::Tree;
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
        Selection::Order => {
            (now.entries > 2 * then.entries || growth > 2.0).then_some(RebuildReason::NewOrder)
        }
    }
}

/// The graph of the next generation, and what its labels can keep of this one's.
struct Next {
    names: Names,
    adjacency: Adjacency,
    removed: Vec<bool>,
    /// `None` if new edges have made the tree useless.
    basis: Option<Basis>,
}

enum Basis {
    Hierarchy(Hierarchy),
    Tree(Tree),
}

impl Next {
    fn new(store: &Store, edit: &Edit, monitor: &Monitor) -> Result<Self> {
        let stored = store.graph()?;
        let ((names, adjacency), parents) = rayon::join(
            || (store.names(), edit.applied_to(&stored.adjacency, store.meta().profile.scale)),
            || store.has_separators().then(|| parents_after(store, edit, monitor)),
        );
        let mut names = names?;
        edit.added.iter().for_each(|name| _ = names.push(name));
        let is_removed =
            |v: Vertex| stored.removed.get(v as usize) == Some(&true) || edit.removed.contains(&v);
        let basis = match parents.transpose()? {
            Some(parents) => parents
                .map(|parents| store.tree(parents, &adjacency).map(Basis::Tree))
                .transpose()?,
            None => {
                let mut hierarchy = stored.hierarchy.clone();
                edit.added.iter().for_each(|_| hierarchy.push(0));
                Some(Basis::Hierarchy(hierarchy))
            }
        };
        Ok(Self {
            names,
            removed: adjacency.vertices().map(is_removed).collect(),
            adjacency,
            basis,
        })
    }

    /// The design with the old centers or order, or else why they no longer serve.
    fn kept_design(
        &mut self,
        old: Meta,
        reason: RebuildReason,
        monitor: &Monitor,
    ) -> Result<Result<Design, RebuildReason>> {
        let live = || self.adjacency.vertices().filter(|&v| !self.removed[v as usize]);
        let renewal_at = |entries| {
            outgrown(&Meta {
                counts: Counts { vertices: live().count() as u64, entries, ..old.counts },
                ..old
            })
        };
        Ok(match self.basis.take() {
            _ if matches!(reason, RebuildReason::NewCenters | RebuildReason::NewOrder) => {
                Err(reason)
            }
            None => Err(RebuildReason::NewOrder),
            Some(Basis::Tree(tree)) => {
                let hubs: u64 = live().map(|v| u64::from(tree.depth(v)) + 1).sum();
                let renewal = renewal_at(hubs * old.profile.direction.side_count() as u64);
                renewal.map_or_else(|| Ok(Design::on_tree(tree, &self.adjacency)), Err)
            }
            Some(Basis::Hierarchy(hierarchy)) => {
                let kept = Design::keeping(hierarchy, recipe_of(&old), &self.adjacency, monitor)?;
                renewal_at((kept.forecast.entries() * self.names.len() as f64) as u64)
                    .map_or(Ok(kept), Err)
            }
        })
    }
}

/// Rebuilds, with the old centers or order if they still fit, and returns the reason that turned out to hold.
pub(super) fn rebuild(
    writer: &Writer,
    edit: &Edit,
    reason: RebuildReason,
    monitor: &Monitor,
) -> Result<RebuildReason> {
    parallel::isolated(None, || {
        let store = writer.store();
        let (old, volume, mut next) =
            (*store.meta(), store.path().to_owned(), Next::new(&store, edit, monitor)?);
        drop(store);
        let recipe = recipe_of(&old);
        let size = InputSize::graph(&next.names, &next.adjacency, recipe.method);
        let budget = Budget::new(size, &volume, Limits::default(), monitor);
        let kept = next.kept_design(old, reason, monitor)?;
        let (renewal, Next { names, adjacency, removed, .. }) =
            (kept.as_ref().err().copied(), next);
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
