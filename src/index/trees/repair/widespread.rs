//! Tells by a few searches that an edit changes so many labels that a rebuild is quicker. A repair would have to decode
//! all those labels to find that out. A wrong guess costs only time.

use std::cmp::Reverse;

use rand::RngExt;
use rayon::prelude::*;

use crate::distance::INFINITY;
use crate::error::Result;
use crate::graph::{Side, Vertex};
use crate::index::entry::CenterKey;
use crate::index::labels::Labels;
use crate::index::trees::hops::tree_entries;
use crate::search::Search;
use crate::store::{Edit, EditedArcs, Store};
use crate::system::parallel;

/// How an edit compares with its graph, which decides what trial is worth its time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EditSize {
    FewEdges,
    ManyEdges,
    /// Between the two, or in a small graph, a repair soon finds out for itself when to give up.
    Other,
}

impl EditSize {
    pub(crate) fn of(store: &Store, edit: &Edit) -> Self {
        let (vertices, edges) = (store.meta().counts.vertices, edit.edges.len() as u64);
        match () {
            () if vertices < 1 << 15 => Self::Other,
            () if edges < 8 => Self::FewEdges,
            () if edges >= vertices >> 12 => Self::ManyEdges,
            () => Self::Other,
        }
    }
}

/// Whether an edit of many edges seems to change a third of the labels or more.
///
/// Each trial searches the new graph from a random vertex, and compares the distances with those in its label. The trials
/// go on until one side is clearly ahead (Wald's sequential test).
pub(super) fn changes_many_labels(store: &Store, edit: &Edit, after: &EditedArcs) -> Result<bool> {
    if EditSize::of(store, edit) != EditSize::ManyEdges {
        return Ok(false);
    }
    let labels = Labels::required(store)?;
    let has_changed = |&v: &Vertex| {
        let mut search = Search::default();
        search.explore(after, [v], |_| {});
        let entries = tree_entries(labels, v, Side::Out, store.graph()?)?;
        Ok(entries.iter().any(|entry| search.distance(entry.center) != entry.distance))
    };
    let (sample, mut lead) = (sample(store, 24)?, 0);
    parallel::isolated(None, || {
        for pair in sample.chunks(2) {
            let trials: Vec<bool> = pair.par_iter().map(has_changed).collect::<Result<_>>()?;
            lead += trials.iter().map(|&has_changed| if has_changed { 2 } else { -1 }).sum::<i32>();
            if !(-1..5).contains(&lead) {
                break;
            }
        }
        Ok(lead >= 5)
    })
}

/// Whether an edit of few edges changes the distance of a fifth of the vertices to one of two top-level centers of bunches.
///
/// Those lie beyond the two ends of its first edge, where the most paths through that edge lead.
pub(crate) fn changes_many_bunches(store: &Store, edit: &Edit) -> Result<bool> {
    let Some(edge) = edit.edges.iter().find(|it| it.u.max(it.v) < store.meta().id_count) else {
        return Ok(false);
    };
    let (top, after) = (store.graph()?.hierarchy.top(), edit.arcs_after(store)?);
    let (from_u, from_v) = (top_distances(store, edge.u)?, top_distances(store, edge.v)?);
    let search_beyond = |from: &[u64], to: &[u64]| {
        let slot =
            (0..top.len()).max_by_key(|&it| (from[it].saturating_sub(to[it]), Reverse(to[it])))?;
        let mut search = Search::default();
        search.explore(&after[Side::Out], [top[slot]], |_| {});
        Some((slot, search))
    };
    let searches = parallel::isolated(None, || {
        let (a, b) =
            rayon::join(|| search_beyond(&from_u, &from_v), || search_beyond(&from_v, &from_u));
        Ok([a, b])
    })?;
    let (sample, mut changed) = (sample(store, 200)?, 0);
    for &v in &sample {
        let before = top_distances(store, v)?;
        let differs = |(slot, search): &(usize, Search)| search.distance(v) != before[*slot];
        changed += usize::from(searches.iter().flatten().any(differs));
    }
    Ok(5 * changed > sample.len())
}

/// At most so many random vertices.
fn sample(store: &Store, count: usize) -> Result<Vec<Vertex>> {
    let (meta, removed) = (store.meta(), &store.graph()?.removed);
    let mut rng = meta.parameters.rng();
    let sample = (0..count).map(|_| rng.random_range(0..meta.id_count));
    Ok(sample.filter(|&v| !removed[v as usize]).collect())
}

/// The distance from `v` to each top-level center, before the edit.
fn top_distances(store: &Store, v: Vertex) -> Result<Vec<u64>> {
    let slots = 0..store.graph()?.hierarchy.top().len() as u32;
    Labels::required(store)?.with(v, Side::Out, |label| {
        slots
            .map(|slot| label.get(CenterKey::Top(slot)).map_or(INFINITY, |it| it.distance))
            .collect()
    })
}
