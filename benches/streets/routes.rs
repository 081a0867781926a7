//! Builds, single distances and paths.

use distoracle::{Builder, Method, Oracle, Reader};

use crate::network::{Network, build};
use crate::peers::Peers;
use crate::race::{beside, each, race, seconds};
use crate::support::{Fallible, size, timed};

/// The seconds of a distance between random vertices.
fn distance(network: &Network, oracle: &Oracle, seed: u64) -> f64 {
    let pairs = network.pairs_of(&network.sample(1_000_000, seed));
    each(&pairs, |&(u, v)| oracle.distance(u, v))
}

fn packed_size(network: &Network, oracle: &Oracle) -> Fallible<f64> {
    let pack = network.folder.path().join("pack");
    oracle.pack(&pack)?;
    let bytes = std::fs::metadata(&pack)?.len();
    Ok(std::fs::remove_file(&pack).map(|()| bytes as f64)?)
}

/// What directions cost.
pub(crate) fn directions(network: &Network, _: &mut Peers) -> Fallible {
    const PEER: &str = "undirected hub labels";
    if !network.graph.is_directed() {
        return Ok(());
    }
    let undirected = Reader::new().directed(false).graph(&network.path)?;
    let store = network.folder.path().join("other-store");
    race("build", PEER, |_| {
        let ours = build(&network.graph, &store)?.1;
        Ok([ours, build(&undirected, &store)?.1])
    })?;
    let other = Oracle::open(&store)?;
    let sizes = [packed_size(network, &network.oracle)?, packed_size(network, &other)?];
    beside("packed size", PEER, sizes, size);
    other.preload()?;
    race("distance", PEER, |seed| {
        let vertices = network.sample(1_000_000, seed);
        let names: Vec<_> = network.graph.vertices().collect();
        let ids =
            vertices.iter().map(|&v| other.vertex(names[v])).collect::<Result<Vec<_>, _>>()?;
        let pairs: Vec<_> = ids.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect();
        let theirs = each(&pairs, |&(u, v)| other.distance(u, v));
        Ok([distance(network, &network.oracle, seed), theirs])
    })
}

/// Beside contraction hierarchies. Every query of fast_paths gives a path, so it meets only our paths.
pub(crate) fn routes(network: &Network, peers: &mut Peers) -> Fallible {
    const ENDS: usize = 10_000;
    let mut input = fast_paths::InputGraph::new();
    for arc in &network.arcs {
        // It drops arcs of no length.
        input.add_edge(arc.tail, arc.head, arc.weight.max(1) as usize);
    }
    input.freeze();
    let (oracle, store) = (&network.oracle, network.folder.path().join("other-store"));
    let mut prepare = |peer: &str| match peer {
        "RoutingKit" => peers.routingkit.ask("build", &[]),
        _ => Ok(timed(|| fast_paths::prepare(&input)).1),
    };
    for peer in ["fast_paths", "RoutingKit"] {
        race("durable build", peer, |_| Ok([build(&network.graph, &store)?.1, prepare(peer)?]))?;
        for (threads, what) in [(0, "build in memory"), (1, "build in memory, one thread")] {
            let builder = Builder::new().method(Method::HubLabels).threads(threads);
            race(what, peer, |_| {
                Ok([seconds(|| builder.build_in_memory(&network.graph))?, prepare(peer)?])
            })?;
        }
    }

    let prepared = fast_paths::prepare(&input);
    // It keeps five words for an arc, and three for a vertex.
    let arcs = prepared.get_num_out_edges() + prepared.get_num_in_edges();
    let fast_paths = size_of::<usize>() * (5 * arcs + 3 * prepared.get_num_nodes());
    let sizes =
        [("fast_paths", fast_paths as f64), ("RoutingKit", peers.routingkit.ask("size", &[])?)];
    let ours = [("store", oracle.info().bytes as f64), ("pack", packed_size(network, oracle)?)];
    for (what, ours) in ours {
        for (peer, theirs) in sizes {
            beside(
                &format!("size of the {what}"),
                &format!("{peer}, in memory"),
                [ours, theirs],
                size,
            );
        }
    }

    race("distance", "RoutingKit", |seed| {
        let theirs = peers.routingkit.ask("distances", &network.sample(ENDS, seed))?;
        Ok([distance(network, oracle, seed), theirs])
    })?;
    let mut calculator = fast_paths::create_calculator(&prepared);
    let mut query = |peer: &str, seed| match network.sample(ENDS, seed) {
        ends if peer == "RoutingKit" => peers.routingkit.ask("paths", &ends),
        ends => Ok(each(ends.as_chunks().0, |&[u, v]| calculator.calc_path(&prepared, u, v))),
    };
    for peer in ["fast_paths", "RoutingKit"] {
        race("path by ids", peer, |seed| {
            let pairs = network.pairs_of(&network.sample(ENDS, seed));
            Ok([each(&pairs, |&(u, v)| oracle.path_ids(u, v)), query(peer, seed)?])
        })?;
    }
    race("path by ids", "our path with names", |seed| {
        let [some, others] =
            [seed, !seed].map(|seed| network.pairs_of(&network.sample(ENDS, seed)));
        Ok([
            each(&some, |&(u, v)| oracle.path_ids(u, v)),
            each(&others, |&(u, v)| oracle.path(u, v)),
        ])
    })
}
