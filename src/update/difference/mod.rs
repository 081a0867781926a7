//! Finds what was edited in a graph since it was stored.

mod input_edges;

use rayon::prelude::*;

use crate::distance::Distance;
use crate::error::{Error, ErrorKind, Message, Remedy, Result, message};
use crate::graph::{Arcs, Changes, Edge, Graph, Vertex, VertexId};
use crate::monitor::Monitor;
use crate::store::{Store, coarsening};
use crate::system::parallel;

/// The changes that turn the stored graph into `graph`. Those of stored edges give their ends by id, and come in
/// the order that an edit needs.
pub(crate) fn difference(store: &Store, graph: &Graph, monitor: &Monitor) -> Result<Changes> {
    store.require_graph("an update")?;
    let profile = store.meta().profile;
    if !profile.method.takes_weights() {
        graph.require_unweighted(profile.method)?;
    }
    if graph.adjacency.direction() != store.schema().map_or(profile.direction, |it| it.direction) {
        return Err(Error::refused(ErrorKind::InvalidOption, other_direction(graph)));
    }
    input_edges::require_same_schema(store, graph)?;
    monitor.warn(graph.rounding.clone());
    parallel::isolated(None, || between(store, graph, monitor))
}

fn between(store: &Store, graph: &Graph, monitor: &Monitor) -> Result<Changes> {
    let find = |v| store.find(graph.names.get(v));
    let find_all = || graph.adjacency.vertices().into_par_iter().map(find).collect::<Vec<_>>();
    let (stored, in_store) = rayon::join(|| store.graph(), find_all);
    let in_store = in_store.into_iter().collect::<Result<Vec<_>>>();
    let (stored, in_store, mut changes) = (stored?, in_store?, Changes::new());
    let mut in_graph = vec![None; stored.removed.len()];
    for (v, name) in (0..).zip(graph.vertices()) {
        match in_store[v as usize] {
            Some(old) => in_graph[old as usize] = Some(v),
            None => _ = changes.add_vertex(name),
        }
    }
    let is_named = |v| store.schema().is_none_or(|schema| !schema.splits.is_split(v));
    for v in stored.live_vertices().filter(|&v| in_graph[v as usize].is_none() && is_named(v)) {
        changes.remove_vertex(&store.name(v)?);
    }
    match store.schema() {
        Some(schema) => input_edges::add_difference(store, schema, graph, &in_graph, &mut changes)?,
        None => add_difference(store, graph, &in_store, &in_graph, &mut changes)?,
    }
    input_edges::add_no_through(store, graph, &in_graph, &mut changes, monitor);
    Ok(changes)
}

/// Adds the changes to the edges of a store without input edges. `in_store` has the store's id for each vertex of the
/// graph, and `in_graph` the reverse.
fn add_difference(
    store: &Store,
    graph: &Graph,
    in_store: &[Option<Vertex>],
    in_graph: &[Option<Vertex>],
    changes: &mut Changes,
) -> Result<()> {
    let stored = store.graph()?;
    let found: Vec<_> = stored.adjacency.edges().collect();
    let newer_weight = |edge: &Edge| {
        graph.adjacency.weight(in_graph[edge.u as usize]?, in_graph[edge.v as usize]?)
    };
    let weights: Vec<_> = found.par_iter().map(newer_weight).collect();
    // By vertex of the graph, how many of its arcs the store has.
    let mut known = vec![0; graph.vertex_count()];
    changes.list.reserve(found.len());
    for (&Edge { u, v, weight }, after) in found.iter().zip(&weights) {
        let (before, ends) = (store.meta().profile.scale.distance(weight), [u, v].map(VertexId));
        if after.is_some() {
            let tails = &[u, v][..if graph.is_directed() { 1 } else { 2 }];
            tails.iter().flat_map(|&v| in_graph[v as usize]).for_each(|v| known[v as usize] += 1);
        }
        match *after {
            Some(after) if is_kept(before, after, graph)? => {}
            Some(after) => _ = changes.set_edge(ends[0], ends[1], graph.scale.distance(after)),
            None if in_graph[u as usize].and(in_graph[v as usize]).is_some() => {
                _ = changes.remove_edge(ends[0], ends[1])
            }
            None => {}
        }
    }
    let may_be_new = |edge: &Edge| known[edge.u as usize] < graph.adjacency.arcs(edge.u).len();
    for Edge { u, v, weight } in graph.adjacency.edges().filter(may_be_new) {
        if in_store[u as usize]
            .zip(in_store[v as usize])
            .is_none_or(|(u, v)| stored.adjacency.port(u, v).is_none())
        {
            changes.set(graph.names.get(u), graph.names.get(v), graph.scale.distance(weight));
        }
    }
    Ok(())
}

/// Whether a stored weight is that of the newer graph, which is in its units. Reading may have rounded one that is
/// the same in the file.
fn is_kept(before: Distance, after: u64, graph: &Graph) -> Result<bool> {
    if before != graph.scale.distance(after)
        && !(graph.is_rounded && graph.scale.units(before) == after)
    {
        return Ok(false);
    }
    let Some(moved) = graph.scale.first_moved([before]) else { return Ok(true) };
    let heaviest = graph.scale.distance(graph.adjacency.heaviest());
    Err(Error::input("the graph", None, coarsening(heaviest, moved, graph.scale)))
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
