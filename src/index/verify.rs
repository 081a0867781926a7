//! Checks a whole store: every record's checksum, then what the records say against each other.

use std::sync::Mutex;

use foldhash::HashMap;

use super::bunches::Workspace;
use super::labels::Labels;
use super::plan::Groundwork;
use super::routes::stored_labels;
use super::separators::{SeparatorLabels, StoredTree, TreeNodes, decode_parent};
use super::trees::{AllLabels, Computed, Hops};
use crate::error::{Error, Result};
use crate::graph::{Arcs, InputEdges, Schema, Side, Vertex, canonical};
use crate::monitor::{Monitor, Stage};
use crate::store::{Counts, Key, Keyspace, Records, Store, StoredGraph};
use crate::system::available_memory;
use crate::system::parallel::lock;

pub(crate) fn verify(store: &Store, monitor: &Monitor) -> Result<()> {
    let stage = monitor.stage("checking records", store.meta().record_count() as usize);
    store.copy_to(&Nowhere, *store.meta(), &stored_labels(store)?, &stage)?;
    store.read_options()?;
    let graph = store.read_graph()?;
    check_graph(store, &graph)?;
    store.schema().map_or(Ok(()), |schema| check_input_edges(store, schema, &graph))?;
    let meta = store.meta();
    let entries =
        if meta.has_graph { check_labels(store, &graph, monitor)? } else { count_entries(store)? };
    let components = (!meta.has_graph).then_some(meta.counts.components);
    require(store, Counts::of(&graph, components, entries) == meta.counts, || {
        "its counts are wrong".into()
    })
}

fn require(store: &Store, holds: bool, cause: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(store.damaged(cause())) }
}

fn check_graph(store: &Store, graph: &StoredGraph) -> Result<()> {
    for v in graph.adjacency.vertices() {
        let name = store.name(v)?;
        let is_live = !graph.removed[v as usize];
        let has_both_ends = graph.adjacency.direction().sides().all(|side| {
            let [ours, theirs] = [side, side.opposite()].map(|side| graph.adjacency.side(side));
            ours.arcs(v)
                .iter()
                .all(|&arc| is_live && theirs.weight(arc.head, v) == Some(arc.weight))
        });
        require(store, has_both_ends, || format!("an edge of {name:?} has one end"))?;
        let is_named = is_live && store.schema().is_none_or(|it| !it.splits.is_split(v));
        require(store, (store.find(&name)? == Some(v)) == is_named, || {
            format!("{name:?} is wrongly indexed")
        })?;
    }
    (0..).zip(graph.hierarchy.top()).filter(|_| store.meta().has_labels()).try_for_each(
        |(slot, &center)| {
            require(store, store.top_center(slot)? == center, || "its top level is wrong".into())
        },
    )
}

/// The graph must be the one that the links give.
fn check_input_edges(store: &Store, schema: &Schema, graph: &StoredGraph) -> Result<()> {
    let (profile, mut list) = (store.meta().profile, Vec::new());
    graph.adjacency.vertices().try_for_each(|v| store.read_input_edges(v, |_| true, &mut list))?;
    let mut ends_by_id = HashMap::default();
    for edge in list.iter().filter(|_| schema.has_ids) {
        let is_found = store.owners_of(&edge.id)?.contains(&edge.owner())
            && *ends_by_id.entry(canonical(&edge.id)).or_insert(edge.ends) == edge.ends;
        require(store, is_found, || format!("the edge {:?} is wrongly indexed", edge.id))?;
    }
    let (is_sorted, input_edges) = (list.is_sorted(), InputEdges::new(schema.clone(), list));
    let given = input_edges.adjacency(profile.direction, graph.removed.len(), profile.scale);
    let fits = is_sorted
        && input_edges.schema.edge_count == schema.edge_count
        && given.edges().eq(graph.adjacency.edges());
    require(store, fits, || "its edges do not fit its graph".into())
}

/// A matrix is not stored, so its labels can only be checked for their form.
fn count_entries(store: &Store) -> Result<u64> {
    (0..store.meta().id_count)
        .map(|v| {
            Ok(Labels::required(store)?
                .parse(&Labels::required(store)?.bytes(v, Side::Out)?)?
                .entries()
                .len() as u64)
        })
        .sum()
}

/// A vertex in one center's tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Member {
    center: Vertex,
    side: Side,
    vertex: Vertex,
}

/// For nodes whose next hop has no length, where it leads.
type ZeroWeightParents = HashMap<Member, Vertex>;

/// Computes all labels afresh from the graph and the centers, and compares them byte for byte.
fn check_labels(store: &Store, graph: &StoredGraph, monitor: &Monitor) -> Result<u64> {
    let profile = store.meta().profile;
    // A packed file may lie where nothing can be written.
    let folder = if store.is_packed() { std::env::temp_dir() } else { store.path().to_owned() };
    let workspace = Workspace { folder, memory: available_memory() / 4 };
    let groundwork = match store.meta().derives_labels() {
        true => Groundwork::Dissected({
            let tree = StoredTree::new(store, None);
            tree.with_parents(tree.scan(decode_parent)?, &graph.adjacency)?
        }),
        false => Groundwork::Unprepared,
    };
    let labels = groundwork.compute(profile, graph, workspace, monitor)?;
    let entries = labels.entries();
    let stage = monitor.stage("comparing labels", graph.removed.len());
    match labels {
        Computed::All(labels) => compare_labels(store, graph, labels, &stage),
        Computed::Separators(labels) => compare_nodes(store, &labels, &stage),
        Computed::Unlabelled => Ok(()),
    }
    .map(|()| entries)
}

fn compare_nodes(store: &Store, labels: &SeparatorLabels, stage: &Stage) -> Result<()> {
    (0..store.meta().id_count).try_for_each(|v| {
        let mut is_equal = StoredTree::new(store, None).node(v)? == labels.node(v)?;
        for side in store.meta().profile.direction.sides() {
            if let Some(label) = labels.label(v, side).filter(|_| is_equal) {
                is_equal = *StoredTree::new(store, None).stored_label(v, side)? == *label;
            }
        }
        if is_equal { stage.advance(1) } else { Err(misfit(store, v)?) }
    })
}

fn misfit(store: &Store, v: Vertex) -> Result<Error> {
    Ok(store.damaged(format!("the label of {:?} does not fit the graph", store.name(v)?)))
}

fn compare_labels(
    store: &Store,
    graph: &StoredGraph,
    labels: AllLabels,
    stage: &Stage,
) -> Result<()> {
    let (profile, zero_parents) = (store.meta().profile, Mutex::default());
    labels.for_each_run(profile, graph, false, |run| {
        let mut found = ZeroWeightParents::default();
        for ((v, side), encoded) in run.iter() {
            if graph.removed[v as usize] && store.meta().omits_removed_labels() {
                continue;
            }
            if *Labels::required(store)?.bytes(v, side)? != *encoded.label {
                return Err(misfit(store, v)?);
            }
            if !graph.removed[v as usize] && !hops_are_sound(store, graph, v, side, &mut found)? {
                return Err(store.damaged(format!("a next hop of {:?} is wrong", store.name(v)?)));
            }
        }
        ZeroWeightParents::extend(&mut lock(&zero_parents), found);
        stage.advance(run.len())
    })?;
    let zero_parents = std::mem::take(&mut *lock(&zero_parents));
    require(store, !has_circle(zero_parents), || "its next hops run in a circle".into())
}

/// Updates may break ties otherwise than a build, so hops are checked by what they achieve: each
/// must lead to a neighbour that is nearer to the center by just the edge's weight.
fn hops_are_sound(
    store: &Store,
    graph: &StoredGraph,
    v: Vertex,
    side: Side,
    zero_parents: &mut ZeroWeightParents,
) -> Result<bool> {
    let (label, hops) = (
        Labels::required(store)?.bytes(v, side)?,
        store.item(Keyspace::Hops, store.position(v, side))?,
    );
    for stored in Labels::required(store)?.parse(&label)?.entries() {
        let center = Labels::required(store)?.center(stored.center)?;
        if center == v {
            continue;
        }
        let arc = Hops(&hops)
            .port(stored.position)
            .and_then(|port| graph.adjacency.side(side).arcs(v).get(port));
        let Some(&arc) = arc else { return Ok(false) };
        let onward = Labels::required(store)?
            .parse(&Labels::required(store)?.bytes(arc.head, side)?)?
            .get(stored.center);
        if onward.map(|onward| onward.distance.saturating_add(arc.weight)) != Some(stored.distance)
        {
            return Ok(false);
        }
        if arc.weight == 0 {
            zero_parents.insert(Member { center, side, vertex: v }, arc.head);
        }
    }
    Ok(true)
}

fn has_circle(mut hops: ZeroWeightParents) -> bool {
    let starts: Vec<Member> = hops.keys().copied().collect();
    starts.into_iter().any(|mut node| {
        let mut walked = Vec::new();
        while let Some(next) = hops.remove(&node) {
            walked.push(node.vertex);
            node.vertex = next;
        }
        walked.contains(&node.vertex)
    })
}

/// Takes records that were read only for their checksums.
struct Nowhere;

impl Records for Nowhere {
    fn put(&self, _: Key, _: &[u8]) -> Result<()> {
        Ok(())
    }
}
