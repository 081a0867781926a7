//! Checks the next hops of a store.
//!
//! Updates may break ties otherwise than a build does, so hops cannot be compared with fresh ones. They are checked by
//! what they achieve: each must lead to a neighbour that is nearer to the center by just the edge's weight.

use std::sync::Mutex;

use foldhash::HashMap;
use rayon::prelude::*;

use super::hops::Hops;
use crate::error::Result;
use crate::graph::{Arcs, Side, Vertex};
use crate::index::labels::Labels;
use crate::monitor::Monitor;
use crate::store::{Keyspace, Store, StoredGraph};
use crate::system::parallel::lock;

/// A vertex in one center's tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Member {
    center: Vertex,
    side: Side,
    vertex: Vertex,
}

/// Where the next hops of weight zero lead. Only those could run in a circle.
type ZeroWeightParents = HashMap<Member, Vertex>;

pub(crate) fn verify_hops(store: &Store, graph: &StoredGraph, monitor: &Monitor) -> Result<()> {
    let (labels, zero_parents) = (Labels::required(store)?, Mutex::default());
    let stage = monitor.stage("checking next hops", graph.removed.len());
    let live = graph.adjacency.vertices().into_par_iter().filter(|&v| !graph.removed[v as usize]);
    live.try_for_each(|v| {
        for side in graph.adjacency.direction().sides() {
            if !hops_are_sound(labels, graph, v, side, &zero_parents)? {
                return Err(store.damaged(format!("a next hop of {:?} is wrong", store.name(v)?)));
            }
        }
        stage.advance(1)
    })?;
    let zero_parents = std::mem::take(&mut *lock(&zero_parents));
    store.require(!has_circle(zero_parents), || "its next hops run in a circle".into())
}

fn hops_are_sound(
    labels: Labels,
    graph: &StoredGraph,
    v: Vertex,
    side: Side,
    zero_parents: &Mutex<ZeroWeightParents>,
) -> Result<bool> {
    let hops = labels.store.item(Keyspace::Hops, labels.store.position(v, side))?;
    let arcs = graph.adjacency.side(side).arcs(v);
    for stored in labels.with(v, side, |label| label.entries())? {
        let center = labels.center(stored.center)?;
        if center == v {
            continue;
        }
        let arc = Hops(&hops).port(stored.position).and_then(|port| arcs.get(port));
        let Some(&arc) = arc else { return Ok(false) };
        let onward = labels.with(arc.head, side, |label| label.get(stored.center))?;
        if onward.map(|it| it.distance.saturating_add(arc.weight)) != Some(stored.distance) {
            return Ok(false);
        }
        if arc.weight == 0 {
            lock(zero_parents).insert(Member { center, side, vertex: v }, arc.head);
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
