//! The difference between the input edges of a store and those of a graph.

use std::collections::BTreeSet;

use crate::error::{Error, ErrorKind, Remedy, Result, excerpt, message};
use crate::graph::{Changes, Graph, InputArc, InputEdge, InputEdgeChange, Schema, Vertex};
use crate::monitor::{Monitor, NoticeKind};
use crate::options::Column;
use crate::store::Store;
use crate::update::draft::no_through_refusal;

/// Refuses a graph that has other ids or measures than the store keeps.
pub(super) fn require_same_schema(store: &Store, graph: &Graph) -> Result<()> {
    let kept: Vec<_> = store.schema().into_iter().flat_map(Schema::measure_names).collect();
    let has_ids = store.schema().is_some_and(|schema| schema.has_ids);
    let lacking = |what: &str, remedy| {
        message![format!("the store keeps {what}, and the graph has none; read it with "), remedy]
    };
    let extra = |what: &str| {
        message![
            format!(
                "the graph has {what}, which the store does not keep; read it without, or keep it with "
            ),
            Remedy::ForcedBuild
        ]
    };
    let cause = if has_ids != graph.has_edge_ids() {
        if has_ids {
            lacking("edge ids", Remedy::EdgeIds(Vec::new()))
        } else {
            extra("an id for each edge")
        }
    } else if let Some(&name) = kept.iter().find(|&&name| graph.measures().all(|own| own != name)) {
        lacking(
            &format!("the measure {}", excerpt(name)),
            Remedy::Measure(Column::Name(name.into())),
        )
    } else if let Some(name) = graph.measures().find(|name| !kept.contains(name)) {
        extra(&format!("the measure {}", excerpt(name)))
    } else {
        return Ok(());
    };
    Err(Error::refused(ErrorKind::InvalidOption, cause))
}

/// `in_graph` has the graph's id for each stored vertex that stays. An input edge that differs is removed and added
/// again.
pub(super) fn add_difference(
    store: &Store,
    schema: &Schema,
    graph: &Graph,
    in_graph: &[Option<Vertex>],
    changes: &mut Changes,
) -> Result<()> {
    let (newer, name) = (graph.all_input_edges(), |v| graph.names.get(v));
    let position = |name| graph.measures().position(|own| own == name);
    let order: Vec<_> = schema.measure_names().filter_map(position).collect();
    let measures = |edge: &InputEdge| order.iter().map(|&at| edge.measures[at]).collect::<Vec<_>>();
    let mut kept = BTreeSet::new();
    for owner in 0..in_graph.len() as Vertex {
        for old in store.owned_by(owner)? {
            let [Some(u), Some(v)] = old.ends.map(|end| in_graph[end as usize]) else { continue };
            let is_same = |new: &&InputEdge| {
                [u, v].map(|end| new.weight_from(end)) == old.weights
                    && measures(new) == old.measures
            };
            match InputEdge::matching(&newer.list, InputEdge::ends_of(u, v), &old.id)
                .iter()
                .find(is_same)
            {
                Some(new) => _ = kept.insert(new),
                None if schema.has_ids => _ = changes.remove_by_id(&old.id),
                None if old.weights[0].is_some() => _ = changes.remove(name(u), name(v)),
                None => _ = changes.remove(name(v), name(u)),
            }
        }
    }
    for new in newer.list.iter().filter(|new| !kept.contains(new)) {
        for InputArc { u, v, weight } in new.arcs(schema.direction) {
            let (id, [u, v]) =
                (schema.has_ids.then(|| new.id.clone()), [u, v].map(|end| name(end).into()));
            let (weight, measures) = (Some(weight), measures(new));
            changes.push(InputEdgeChange::Add { id, u, v, weight, measures }.into());
        }
    }
    Ok(())
}

/// Adds the changes to the no-through vertices, if the graph says anything about them.
pub(super) fn add_no_through(
    store: &Store,
    graph: &Graph,
    in_graph: &[Option<Vertex>],
    changes: &mut Changes,
    monitor: &Monitor,
) {
    let Some(listed) = &graph.no_through else { return };
    if let Some(refusal) = no_through_refusal(store) {
        // A file can bring these by itself, and then must not stop the reloads of an older store.
        return monitor.warn(listed.first().map(|_| NoticeKind::Unused.saying(refusal)));
    }
    let stored = store.schema().into_iter().flat_map(|schema| schema.splits.arcs());
    let before: BTreeSet<_> = stored.filter_map(|arc| in_graph[arc.u as usize]).collect();
    for &v in before.symmetric_difference(&listed.iter().copied().collect()) {
        let (vertex, is_no_through) = (graph.names.get(v).into(), !before.contains(&v));
        changes.push(InputEdgeChange::NoThrough { vertex, is_no_through }.into());
    }
}
