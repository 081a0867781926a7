//! Finds what was edited in a graph since it was stored.

mod links;

use super::edit::coarsening;
use crate::error::{Error, ErrorKind, Message, Remedy, Result, message};
use crate::graph::{Arcs, Changes, Graph, VertexId};
use crate::monitor::Monitor;
use crate::store::Store;
use crate::system::parallel;

/// The changes that turn the stored graph into `graph`. Those of edges give stored vertices by their ids.
pub(crate) fn difference(store: &Store, graph: &Graph, monitor: &Monitor) -> Result<Changes> {
    store.require_graph("an update")?;
    let profile = store.meta().profile;
    if !profile.method.traits().takes_weights {
        graph.require_unweighted(profile.method)?;
    }
    if graph.adjacency.direction() != store.schema().map_or(profile.direction, |it| it.direction) {
        return Err(Error::refused(ErrorKind::InvalidOption, other_direction(graph)));
    }
    links::require_same_schema(store, graph, monitor)?;
    let find_all = || graph.vertices().map(|name| store.find(name)).collect::<Result<Vec<_>>>();
    let (stored, in_store) =
        parallel::isolated(None, || Ok(rayon::join(|| store.graph(), find_all)))?;
    let (stored, in_store, mut changes) = (stored?, in_store?, Changes::new());
    let mut in_graph = vec![None; stored.removed.len()];
    for (v, name) in (0..).zip(graph.vertices()) {
        match in_store[v as usize] {
            Some(old) => in_graph[old as usize] = Some(v),
            None => _ = changes.add_vertex(name),
        }
    }
    let is_named = |v| store.schema().is_none_or(|schema| !schema.arrivals.is_arrival(v));
    for v in stored.live_vertices().filter(|&v| in_graph[v as usize].is_none() && is_named(v)) {
        changes.remove_vertex(&store.name(v)?);
    }
    monitor.warn(graph.rounding.clone());
    if let Some(schema) = store.schema() {
        return links::add_difference(store, schema, graph, &in_graph, &mut changes)
            .map(|()| changes);
    }
    for edge in stored.adjacency.edges() {
        if let (Some(u), Some(v)) = (in_graph[edge.u as usize], in_graph[edge.v as usize])
            && graph.adjacency.port(u, v).is_none()
        {
            changes.remove(graph.names.get(u), graph.names.get(v));
        }
    }
    for edge in graph.adjacency.edges() {
        let ends = in_store[edge.u as usize].zip(in_store[edge.v as usize]);
        let before = ends.and_then(|(u, v)| stored.adjacency.weight(u, v));
        let weight = graph.scale.distance(edge.weight);
        let before = before.map(|units| profile.scale.distance(units));
        // Reading may have rounded a weight that is the same in the file.
        let kept = before.filter(|&before| {
            before == weight || graph.is_rounded && graph.scale.units(before) == edge.weight
        });
        if let Some(kept) = graph.scale.first_moved(kept) {
            let heaviest = graph.scale.distance(graph.adjacency.heaviest());
            return Err(Error::input("the graph", None, coarsening(heaviest, kept, graph.scale)));
        } else if kept.is_none() {
            match ends {
                Some((u, v)) => changes.set_edge(VertexId(u), VertexId(v), weight),
                None => changes.set(graph.names.get(edge.u), graph.names.get(edge.v), weight),
            };
        }
    }
    Ok(changes)
}

/// Says how to read a graph with the directions of its store. Bad advice here would remove arcs for good.
fn other_direction(graph: &Graph) -> Message {
    if graph.is_directed() {
        let cause = "the store is undirected, and the graph was read as directed; read it with ";
        return message![cause, Remedy::Directed(false), ", and without ", Remedy::Directed(true)];
    }
    let cause = "the store is directed, and the graph was read as undirected; ";
    match graph.to_keep_directions.clone() {
        Some(remedy) => {
            message![cause, "read it as the build did, which by its columns is with ", remedy]
        }
        None => message![
            cause,
            "if the build named columns for the directions, name them again; if each edge leads only as it is \
             written, read it with ",
            Remedy::Directed(true)
        ],
    }
}
