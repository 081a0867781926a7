//! Next hops, read off finished labels: a hop leads to a neighbour that is nearer to the hub by just
//! the edge's weight.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::labels::HubLabels;
use crate::graph::{Adjacency, Arcs, Vertex};
use crate::label::{Encoded, HubEntry, encode_hops};
use crate::method::StoredGraph;
use crate::system::parallel::Pool;

const NO_PORT: u32 = u32::MAX;

/// Reusable scratch space for finding hops.
pub(crate) struct HopFinder<'a> {
    graph: &'a Adjacency,
    labels: &'a HubLabels,
    /// The first is no hub, and the others are those of the vertex.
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

    pub(crate) fn encode(&mut self, v: Vertex, zero_ports: &ZeroWeightPorts) -> Encoded<'_> {
        let mut encoded = std::mem::take(&mut self.encoded);
        let ports = zero_ports.0.get(&v).map_or_else(|| self.downhill(v), Vec::as_slice);
        encode_hops(ports.iter().map(|&port| if port == NO_PORT { 0 } else { port }), &mut encoded);
        self.encoded = encoded;
        Encoded { label: self.labels.get(v).bytes(), hops: &self.encoded }
    }

    /// For each hub of `v`, the first port toward it over an edge of some length, or [`NO_PORT`].
    fn downhill(&mut self, v: Vertex) -> &[u32] {
        let Self { graph, labels, hubs, positions, ports, .. } = self;
        labels.get(v).for_each(|hub| {
            positions[hub.rank as usize] = hubs.len() as u32;
            hubs.push(hub);
        });
        ports.clear();
        ports.resize(hubs.len(), NO_PORT);
        let mut arcs = (0..).zip(graph.arcs(v)).filter(|(_, arc)| arc.weight > 0).peekable();
        // Only a hub at no distance has no path downhill.
        let is_sure = graph.arcs(v).iter().all(|arc| arc.weight > 0);
        while let Some((port, arc)) = arcs.next() {
            if is_sure && arcs.peek().is_none() {
                // What no other arc leads to needs no look at the last one's label.
                let open = ports.iter_mut().zip(&*hubs).filter(|(_, hub)| hub.distance > 0);
                open.for_each(|(known, _)| *known = port.min(*known));
                break;
            }
            labels.get(arc.head).for_each(|hub| {
                let position = positions[hub.rank as usize] as usize;
                let is_way = hub.distance + arc.weight == hubs[position].distance;
                ports[position] = ports[position].min(if is_way { port } else { NO_PORT });
            });
        }
        hubs.drain(1..).for_each(|hub| positions[hub.rank as usize] = 0);
        &ports[1..]
    }
}

/// The ports of vertices that zero-weight edges join into groups.
///
/// A group has one label. Within it distances cannot show the path, and hops could run in a circle,
/// so they follow a search outward from the members that can leave it downhill.
pub(crate) struct ZeroWeightPorts(HashMap<Vertex, Vec<u32>>);

impl ZeroWeightPorts {
    pub(crate) fn new(graph: &StoredGraph, labels: &HubLabels) -> Self {
        let finders = Pool::default();
        let ports = groups(&graph.adjacency).into_par_iter().flat_map_iter(|group| {
            let mut ports: HashMap<Vertex, Vec<u32>> = finders.with(
                || HopFinder::new(&graph.adjacency, labels),
                |finder| group.iter().map(|&v| (v, finder.downhill(v).to_vec())).collect(),
            );
            let mut position = 0;
            labels.get(group[0]).for_each(|hub| {
                spread(
                    &graph.adjacency,
                    &group,
                    graph.hierarchy.top()[hub.rank as usize],
                    position,
                    &mut ports,
                );
                position += 1;
            });
            ports
        });
        Self(ports.collect())
    }
}

/// Leads all of a group toward `hub`, which has this position in their label.
fn spread(
    graph: &Adjacency,
    group: &[Vertex],
    hub: Vertex,
    position: usize,
    ports: &mut HashMap<Vertex, Vec<u32>>,
) {
    let mut led: Vec<Vertex> =
        group.iter().copied().filter(|v| *v == hub || ports[v][position] != NO_PORT).collect();
    let mut next = 0;
    while let Some(&v) = led.get(next) {
        for head in level_with(graph, v).filter(|&head| head != hub) {
            if let Some(port) = ports
                .get_mut(&head)
                .map(|ports| &mut ports[position])
                .filter(|port| **port == NO_PORT)
            {
                *port = graph.port(head, v).unwrap_or(0) as u32;
                led.push(head);
            }
        }
        next += 1;
    }
}

fn level_with(graph: &Adjacency, v: Vertex) -> impl Iterator<Item = Vertex> {
    graph.arcs(v).iter().filter(|arc| arc.weight == 0).map(|arc| arc.head)
}

fn groups(graph: &Adjacency) -> Vec<Vec<Vertex>> {
    let mut seen = HashSet::default();
    let starts = graph.vertices().filter(|&v| level_with(graph, v).next().is_some());
    let group = |start| {
        let (mut group, mut next) = (seen.insert(start).then(|| vec![start])?, 0);
        while let Some(&v) = group.get(next) {
            group.extend(level_with(graph, v).filter(|&head| seen.insert(head)));
            next += 1;
        }
        Some(group)
    };
    starts.filter_map(group).collect()
}
