//! Matrices, and the nearest places for every vertex. Preparing the targets is always counted.

use distoracle::Reader;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::network::{Network, build};
use crate::peers::{Dijkstra, Peers};
use crate::race::{each, race, seconds};
use crate::support::{Fallible, quantile, timed};

/// No threads means all.
fn pool(threads: usize) -> Fallible<ThreadPool> {
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

pub(crate) fn matrices(network: &Network, peers: &mut Peers) -> Fallible {
    let (oracle, all, one) = (&network.oracle, pool(0)?, pool(1)?);
    for (rows, columns) in [(1000, 1000), (5000, 5000), (30, 30), (1, 10_000), (10_000, 1)] {
        let (what, count) = (format!("cell of {rows} by {columns}"), rows * columns);
        let mut cells = vec![1.0; count];
        let mut cell = |pool: &ThreadPool, seed| -> Fallible<f64> {
            let ids = network.ids_of(&network.sample(rows + columns, seed));
            let (from, to) = ids.split_at(rows);
            Ok(seconds(|| pool.install(|| oracle.matrix(from, to)?.fill(&mut cells)))?
                / count as f64)
        };
        race(&what, "a pair of our batch", |seed| {
            let pairs = network.pairs_of(&network.sample(2_000_000, !seed));
            let batch = seconds(|| all.install(|| oracle.distances(&pairs)))?;
            Ok([cell(&all, seed)?, batch / pairs.len() as f64])
        })?;
        race(&format!("{what}, one thread"), "RoutingKit", |seed| {
            let question = [vec![rows], network.sample(rows + columns, seed)].concat();
            Ok([cell(&one, seed)?, peers.routingkit.ask("matrix", &question)? / count as f64])
        })?;
    }
    Ok(())
}

pub(crate) fn nearest(network: &Network, peers: &mut Peers) -> Fallible {
    let one = pool(1)?;
    for (count, peer) in [(1, "scipy"), (10, "pandana")] {
        race(&format!("nearest {count} of 1000 for all, one thread"), peer, |seed| {
            let places = network.sample(1000, seed);
            let ours = || {
                let places = network.oracle.places(&network.ids_of(&places))?;
                places.nearest_each(&network.ids, count, None)
            };
            let (found, seconds) = timed(|| one.install(ours));
            // pandana needs a radius. This one holds the nearest of all but one vertex in 100.
            let reach = found?.into_iter().filter_map(|row| Some(row.last()?.distance.to_f64()));
            let radius = (quantile(reach, 0.99) / network.unit) as usize;
            Ok([seconds, peers.python.ask(peer, &[vec![radius], places].concat())?])
        })?;
    }
    Ok(())
}

/// The measure counts edges, which takes as long to sum as any other.
pub(crate) fn along_a_measure(network: &Network, _: &mut Peers) -> Fallible {
    let reader = Reader::new().directed(network.graph.is_directed()).measure("edges".parse()?);
    let mut records = reader.records("the network")?;
    for edge in network.graph.edges() {
        records.edge(edge.u, edge.v, &[("weight", &edge.weight.to_string()), ("edges", "1")])?;
    }
    let (oracle, _) = build(&records.finish()?, &network.folder.path().join("measured"))?;
    let (along, names) = (oracle.along("edges")?, Vec::from_iter(network.graph.vertices()));
    let mut dijkstra = Dijkstra::new(names.len(), network.arcs.clone());
    let one_thread = pool(1)?;
    race("row of 200 by 1000, along a measure", "Dijkstra", |seed| {
        let ends = network.sample(1200, seed);
        let named: Vec<_> = ends.iter().map(|&v| names[v]).collect();
        let rows = || along.matrix(&named[..200], &named[200..]).map(Iterator::count);
        let (rows, seconds) = one_thread.install(|| timed(rows));
        Ok([seconds / rows? as f64, each(&ends[..10], |&u| dijkstra.distance(u, usize::MAX))])
    })
}
