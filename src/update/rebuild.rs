//! Computes the next generation whole. Vertices keep their numbers, so ids stay valid.

use super::RebuildReason;
use super::edit::Edit;
use crate::construct::Design;
use crate::construct::centers::Recipe;
use crate::error::Result;
use crate::graph::Vertex;
use crate::method::{Selection, StoredGraph};
use crate::monitor::Monitor;
use crate::plan::{Budget, Description, InputSize, Limits};
use crate::store::{Counts, Meta, Writer};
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

/// Rebuilds, with the old centers if they still fit, and returns the reason that turned out to hold.
pub(super) fn rebuild(
    writer: &Writer,
    edit: &Edit,
    reason: RebuildReason,
    monitor: &Monitor,
) -> Result<RebuildReason> {
    let store = writer.store();
    let (old, mut names, stored, volume) =
        (*store.meta(), store.names()?, store.graph()?.clone(), store.path().to_owned());
    drop(store);
    edit.added.iter().for_each(|name| _ = names.push(name));
    let adjacency = edit.applied_to(&stored.adjacency, old.profile.scale);
    let is_removed =
        |v: Vertex| stored.removed.get(v as usize) == Some(&true) || edit.removed.contains(&v);
    let removed: Vec<bool> = adjacency.vertices().map(is_removed).collect();
    let recipe = recipe_of(&old);

    parallel::isolated(None, || {
        let budget = Budget::new(
            InputSize::graph(&names, &adjacency, recipe.method),
            &volume,
            Limits::default(),
            monitor,
        );
        let mut hierarchy = stored.hierarchy.clone();
        edit.added.iter().for_each(|_| hierarchy.push(0));
        let kept = Design::keeping(hierarchy, recipe, &adjacency, monitor)?;
        let vertices = removed.iter().filter(|&&is_removed| !is_removed).count() as u64;
        let entries = (kept.forecast.entries() * names.len() as f64) as u64;
        let renewal = match reason {
            RebuildReason::NewCenters | RebuildReason::NewOrder => Some(reason),
            _ => outgrown(&Meta { counts: Counts { vertices, entries, ..old.counts }, ..old }),
        };
        let kept = Some(kept).filter(|_| renewal.is_none());
        let design = kept.map_or_else(|| Design::new(recipe, &adjacency, monitor), Ok)?;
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
