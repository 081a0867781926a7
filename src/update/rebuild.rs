//! Computes the next generation whole. Vertices keep their numbers, so ids stay valid.

use rand::SeedableRng;

use super::RebuildReason;
use super::edit::Edit;
use crate::construct::bunches::graph_bunches;
use crate::construct::centers::{Choice, Recipe, Rng};
use crate::error::Result;
use crate::graph::{Adjacency, Vertex};
use crate::monitor::Monitor;
use crate::plan::{Budget, Description, Subject};
use crate::store::{Counts, Meta, StoredGraph, Writer};
use crate::system::parallel;

fn recipe_of(meta: &Meta) -> Recipe {
    Recipe {
        method: meta.profile.method,
        centers: meta.centers,
        levels: meta.profile.levels,
        seed: meta.seed,
    }
}

/// Whether the graph has doubled since its centers were chosen, or its labels have grown to twice
/// both what they were then and what the paper expects.
pub(super) fn has_outgrown(meta: &Meta) -> bool {
    // So few vertices make small labels with any centers.
    const FEW: u64 = 32;
    let (now, then) = (meta.counts, meta.planned);
    let per_vertex = |counts: Counts| counts.entries as f64 / counts.vertices.max(1) as f64;
    let expected = recipe_of(meta).expected_entries(now.vertices as usize);
    now.vertices > FEW
        && (now.vertices > 2 * then.vertices
            || per_vertex(now) > 2.0 * expected.max(per_vertex(then)))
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
    let adjacency =
        Adjacency::from_edges(names.len(), edit.applied_to(&stored.adjacency, old.profile.scale));
    let is_removed =
        |v: Vertex| stored.removed.get(v as usize) == Some(&true) || edit.removed.contains(&v);
    let removed: Vec<bool> = adjacency.vertices().map(is_removed).collect();
    let recipe = recipe_of(&old);

    let (graph, bunches, keeps_centers) = parallel::isolated(None, || {
        let mut hierarchy = stored.hierarchy.clone();
        edit.added.iter().for_each(|_| hierarchy.push(0));
        let kept =
            Choice::new(&adjacency, hierarchy, recipe.method, &mut Rng::seed_from_u64(recipe.seed));
        let vertices = removed.iter().filter(|&&is_removed| !is_removed).count() as u64;
        let entries = (kept.forecast.entries() * names.len() as f64) as u64;
        let keeps_centers = recipe.method.has_levels()
            && reason != RebuildReason::NewCenters
            && !has_outgrown(&Meta { counts: Counts { vertices, entries, ..old.counts }, ..old });
        let choice = if keeps_centers { kept } else { recipe.for_graph(&adjacency, monitor)? };
        Budget::new(Subject::graph(&names, &adjacency), &volume, None, monitor)
            .require(recipe, &choice)?;
        let bunches = graph_bunches(&adjacency, &choice.hierarchy, recipe.method, monitor)?;
        Ok((
            StoredGraph { adjacency, hierarchy: choice.hierarchy, removed },
            bunches,
            keeps_centers,
        ))
    })?;

    let description = Description {
        version: old.version,
        k: old.k,
        recipe,
        scale: edit.scale,
        has_graph: true,
        is_metric: true,
    };
    let mut contents = description.contents(&names, &graph, bunches);
    if keeps_centers {
        contents.meta.planned = old.planned;
    }
    writer.replace(contents, monitor)?;
    Ok(if keeps_centers || reason == RebuildReason::Method {
        reason
    } else {
        RebuildReason::NewCenters
    })
}
