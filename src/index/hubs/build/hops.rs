//! Next hops, read off finished labels: a hop leads to a neighbour that is nearer to the hub by just
//! the edge's weight.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::HubLabels;
use crate::graph::{Adjacency, Arcs, Side, Sided, Vertex};
use crate::index::entry::{Encoded, HubEntry};
use crate::index::trees::encode_hops;
use crate::store::StoredGraph;
use crate::system::parallel::Pool;

const NO_PORT: u32 = u32::MAX;

/// Reusable scratch space for finding hops.
pub(crate) struct HopFinder<'a> {
    graph: &'a Adjacency,
    labels: &'a HubLabels,
    /// The hubs of the vertex, after a placeholder at position 0 that stands for any other hub.
    hubs: Vec<HubEntry>,
    /// By rank, the position among the hubs.
    positions: Vec<u32>,
    ports: Vec<u32>,
    encoded: Vec<u8>,
}

impl<'a> HopFinder<'a> {
    pub(crate) fn new(graph: &'a Adjacency, labels: &'a HubLabels) -> Self {
        let (hubs, positions) =
            (vec![HubEntry { rank: 0, distance: 0 }], vec![0; graph.vertex_count()]);
        Self { graph, labels, hubs, positions, ports: Vec::new(), encoded: Vec::new() }
    }

    pub(crate) fn encode(
        &mut self,
        v: Vertex,
        side: Side,
        zero_ports: &ZeroWeightPorts,
    ) -> Encoded<'_> {
        let mut encoded = std::mem::take(&mut self.encoded);
        let ports = zero_ports.0[side]
            .get(&v)
            .map_or_else(|| self.downhill(v, side, |_| false), Vec::as_slice);
        encode_hops(ports.iter().map(|&port| if port == NO_PORT { 0 } else { port }), &mut encoded);
        self.encoded = encoded;
        Encoded { label: self.labels.get(v, side).bytes(), hops: &self.encoded }
    }

    /// For each hub of `v`, the first port toward it that leaves the group of `v`, or [`NO_PORT`].
    fn downhill(&mut self, v: Vertex, side: Side, is_in_group: impl Fn(Vertex) -> bool) -> &[u32] {
        let Self { graph, labels, hubs, positions, ports, .. } = self;
        let graph = graph.side(side);
        labels.get(v, side).for_each(|hub| {
            positions[hub.rank as usize] = hubs.len() as u32;
            hubs.push(hub);
        });
        ports.clear();
        ports.resize(hubs.len(), NO_PORT);
        let mut arcs = (0..)
            .zip(graph.arcs(v))
            .filter(|(_, arc)| arc.weight > 0 || !is_in_group(arc.head))
            .peekable();
        // Only a hub at no distance has no path downhill.
        let is_sure = graph.arcs(v).iter().all(|arc| arc.weight > 0);
        while let Some((port, arc)) = arcs.next() {
            if is_sure && arcs.peek().is_none() {
                // Any hub that no other arc leads to must be behind the last arc, so its label need not be read.
                let open = ports.iter_mut().zip(&*hubs).filter(|(_, hub)| hub.distance > 0);
                open.for_each(|(known, _)| *known = port.min(*known));
                break;
            }
            labels.get(arc.head, side).for_each(|hub| {
                let position = positions[hub.rank as usize] as usize;
                let is_way = hub.distance + arc.weight == hubs[position].distance;
                ports[position] = ports[position].min(if is_way { port } else { NO_PORT });
            });
        }
        hubs.drain(1..).for_each(|hub| positions[hub.rank as usize] = 0);
        &ports[1..]
    }
}

/// The ports of the vertices that have zero-weight arcs.
///
/// A group of them has one label. Within it distances cannot show the path, and hops could run in a
/// circle, so they follow a search outward from the members that can leave it downhill.
pub(crate) struct ZeroWeightPorts(Sided<Ports>);

type Ports = HashMap<Vertex, Vec<u32>>;

impl ZeroWeightPorts {
    pub(crate) fn new(stored: &StoredGraph, labels: &HubLabels) -> Self {
        let (graph, finders) = (&stored.adjacency, Pool::default());
        let ports_of = |group: &[Vertex], side| {
            let members: HashSet<Vertex> = group.iter().copied().collect();
            let own = |finder: &mut HopFinder, v| {
                finder.downhill(v, side, |head| members.contains(&head)).to_vec()
            };
            let mut ports: Ports = finders.with(
                || HopFinder::new(graph, labels),
                |finder| group.iter().map(|&v| (v, own(finder, v))).collect(),
            );
            let mut position = 0;
            labels.get(group[0], side).for_each(|hub| {
                let hub = stored.hierarchy.top()[hub.rank as usize];
                spread(graph, side, group, hub, position, &mut ports);
                position += 1;
            });
            ports
        };
        let groups = groups(graph);
        Self(Sided::new(graph.direction(), |side| {
            groups.par_iter().flat_map_iter(|group| ports_of(group, side)).collect()
        }))
    }
}

/// Leads all of a group toward `hub`, which has this position in their label.
fn spread(
    graph: &Adjacency,
    side: Side,
    group: &[Vertex],
    hub: Vertex,
    position: usize,
    ports: &mut Ports,
) {
    let mut led: Vec<Vertex> =
        group.iter().copied().filter(|v| *v == hub || ports[v][position] != NO_PORT).collect();
    let mut next = 0;
    while let Some(&v) = led.get(next) {
        for follower in
            zero_weight_heads(graph, v, side.opposite()).filter(|&follower| follower != hub)
        {
            if let Some(port) = ports
                .get_mut(&follower)
                .map(|ports| &mut ports[position])
                .filter(|port| **port == NO_PORT)
            {
                *port = graph.side(side).port(follower, v).unwrap_or(0) as u32;
                led.push(follower);
            }
        }
        next += 1;
    }
}

/// The vertices that zero-weight arcs on this side of `v` lead to.
pub(super) fn zero_weight_heads(
    graph: &Adjacency,
    v: Vertex,
    side: Side,
) -> impl Iterator<Item = Vertex> {
    graph.side(side).arcs(v).iter().filter(|arc| arc.weight == 0).map(|arc| arc.head)
}

/// Each end of a zero-weight arc is in one group, if only by itself.
pub(super) fn groups(graph: &Adjacency) -> Vec<Vec<Vertex>> {
    let mut seen = HashSet::default();
    let group = |start| {
        let (mut group, mut next) = (seen.insert(start).then(|| vec![start])?, 0);
        while let Some(&v) = group.get(next) {
            group.extend(zero_weight_heads(graph, v, Side::In).filter(|&tail| seen.insert(tail)));
            next += 1;
        }
        Some(group)
    };
    finishing_order(graph).into_iter().rev().filter_map(group).collect()
}

/// The order in which a depth-first search is done with them.
fn finishing_order(graph: &Adjacency) -> Vec<Vertex> {
    let (mut seen, mut finished, mut stack) = (HashSet::default(), Vec::new(), Vec::new());
    let onward = |v| (v, zero_weight_heads(graph, v, Side::Out));
    for start in graph.vertices() {
        if onward(start).1.next().is_some() && seen.insert(start) {
            stack.push(onward(start));
        }
        while let Some((v, heads)) = stack.last_mut() {
            match heads.find(|&head| seen.insert(head)) {
                Some(head) => stack.push(onward(head)),
                None => {
                    finished.push(*v);
                    stack.pop();
                }
            }
        }
    }
    finished
}
