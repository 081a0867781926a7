//! Views with assumed changes, and durable edits.

use std::collections::BTreeMap;

use distoracle::{Changes, Oracle};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::network::{Arc, Network, build};
use crate::peers::{Dijkstra, Peers};
use crate::race::{ROUNDS, beside, each, race, seconds};
use crate::support::{Fallible, quantile, time, timed};
use crate::updates;

/// Random changes, in the form that each contender takes.
struct Scenario {
    changes: Changes,
    /// All arcs after them.
    arcs: Vec<Arc>,
    /// For RoutingKit, the numbers of the doubled arcs.
    doubled: Vec<usize>,
}

impl Scenario {
    /// Doubles so many edges. If `is_mixed`, a quarter each are doubled, removed, halved and new.
    fn new(network: &Network, count: usize, is_mixed: bool, seed: u64) -> Fallible<Self> {
        let (rng, names) = (
            &mut Xoshiro256PlusPlus::seed_from_u64(seed),
            Vec::from_iter(network.graph.vertices()),
        );
        let is_edge = |arc: &&Arc| network.graph.is_directed() || arc.tail < arc.head;
        let edges: Vec<_> = network.arcs.iter().filter(is_edge).collect();
        let (mut changes, mut after) = (Changes::new(), BTreeMap::new());
        for (at, &&Arc { tail, head, weight }) in edges.sample(rng, count).enumerate() {
            let (head, weight) = match at % 4 * usize::from(is_mixed) {
                0 => (head, Some(2 * weight)),
                1 => (head, None),
                2 => (head, Some(weight / 2)),
                // A link to any vertex at all, which saves a tenth to a half of the way.
                _ => {
                    let head = network.sample(1, rng.random())[0];
                    let way = network.oracle.distance(names[tail], names[head])?;
                    let way = way.map_or(weight as f64, |way| way.to_f64() / network.unit);
                    (head, Some((way * rng.random_range(0.5..0.9)) as u64))
                }
            };
            match weight {
                Some(units) => changes.set(names[tail], names[head], network.weight(units)?),
                None => changes.remove(names[tail], names[head]),
            };
            after.insert([tail, head], weight);
            after.extend((!network.graph.is_directed()).then_some(([head, tail], weight)));
        }
        let is_changed =
            |at: &usize| after.contains_key(&[network.arcs[*at].tail, network.arcs[*at].head]);
        let (doubled, kept): (Vec<_>, Vec<_>) = (0..network.arcs.len()).partition(is_changed);
        let changed = after
            .iter()
            .filter_map(|(&[tail, head], &weight)| Some(Arc { tail, head, weight: weight? }));
        let arcs = kept.iter().map(|&at| network.arcs[at]).chain(changed).collect();
        Ok(Self { changes, arcs, doubled })
    }
}

pub(crate) fn views(network: &Network, peers: &mut Peers) -> Fallible {
    let (oracle, thousandth) = (&network.oracle, network.graph.edge_count().div_ceil(1000));
    for (what, count, is_mixed) in [("0.1% doubled", thousandth, false), ("100 mixed", 100, true)] {
        let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
        for seed in 0..ROUNDS {
            let Scenario { changes, arcs, .. } = Scenario::new(network, count, is_mixed, seed)?;
            let (view, ends) = (oracle.assuming(&changes)?, network.sample(200, seed));
            let mut dijkstra = Dijkstra::new(network.ids.len(), arcs);
            let mut answers = Vec::new();
            for (u, v) in network.pairs_of(&ends) {
                let (answer, seconds) = timed(|| view.distance(u, v));
                answers.push(answer?);
                ours.push(seconds);
            }
            for (&[u, v], answer) in ends.as_chunks().0.iter().zip(answers) {
                let (truth, seconds) = timed(|| dijkstra.distance(u, v));
                assert_eq!(answer, truth.map(|units| network.weight(units)).transpose()?);
                theirs.push(seconds);
            }
        }
        summarize(&format!("distance, {what}"), "Dijkstra", [&ours, &theirs]);
    }
    race("distance, 0.1% doubled", "RoutingKit", |seed| {
        let scenario = Scenario::new(network, thousandth, false, seed)?;
        let (view, ends) = (oracle.assuming(&scenario.changes)?, network.sample(2000, seed));
        peers.routingkit.ask("double", &scenario.doubled)?;
        Ok([
            each(&network.pairs_of(&ends), |&(u, v)| view.distance(u, v)),
            peers.routingkit.ask("distances", &ends)?,
        ])
    })?;
    race("path, 0.1% doubled", "RoutingKit", |seed| {
        let scenario = Scenario::new(network, thousandth, false, seed)?;
        let (view, ends) = (oracle.assuming(&scenario.changes)?, network.sample(2000, seed));
        peers.routingkit.ask("double", &scenario.doubled)?;
        Ok([
            each(&network.pairs_of(&ends), |&(u, v)| view.path_ids(u, v)),
            peers.routingkit.ask("paths", &ends)?,
        ])
    })?;
    race("row of a matrix, 100 mixed", "Dijkstra", |seed| {
        let Scenario { changes, arcs, .. } = Scenario::new(network, 100, true, seed)?;
        let (ends, mut dijkstra) =
            (network.sample(1020, seed), Dijkstra::new(network.ids.len(), arcs));
        let (from, to) = (network.ids_of(&ends[..20]), network.ids_of(&ends[20..]));
        let rows = || oracle.assuming(&changes)?.matrix(&from, &to).map(Iterator::count);
        let ours = rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| timed(rows));
        Ok([ours.1 / ours.0? as f64, each(&ends[..20], |&u| dijkstra.distance(u, usize::MAX))])
    })?;
    let first_answer = |scenario: &Scenario, seed| {
        let (u, v) = network.pairs_of(&network.sample(2, seed))[0];
        seconds(|| oracle.assuming(&scenario.changes)?.distance(u, v))
    };
    race("view of 1000 mixed, and an answer", "a build", |seed| {
        Ok([first_answer(&Scenario::new(network, 1000, true, seed)?, seed)?, network.build_seconds])
    })?;
    for count in [1, 1000] {
        race(&format!("view of {count} doubled, and an answer"), "RoutingKit", |seed| {
            let scenario = Scenario::new(network, count, false, seed)?;
            let theirs = peers.routingkit.ask("double", &scenario.doubled)?;
            Ok([
                first_answer(&scenario, seed)?,
                theirs + peers.routingkit.ask("distances", &network.sample(2, seed))?,
            ])
        })?;
    }
    peers.routingkit.ask("reload", &[]).map(drop)
}

pub(crate) fn edits(network: &Network, peers: &mut Peers) -> Fallible {
    let store = network.folder.path().join("other-store");
    drop(build(&network.graph, &store)?);
    race("first durable edit after opening", "a build", |seed| {
        let (oracle, scenario) = (Oracle::open(&store)?, Scenario::new(network, 1, false, seed)?);
        Ok([seconds(|| oracle.apply(&scenario.changes))?, network.build_seconds])
    })?;
    let oracle = Oracle::open(&store)?;
    race("every weight changed, durably", "RoutingKit, in memory", |seed| {
        let (rng, mut changes) = (&mut Xoshiro256PlusPlus::seed_from_u64(seed), Changes::new());
        for edge in network.graph.edges() {
            let units = edge.weight.to_f64() / network.unit * rng.random_range(1.0..2.0);
            changes.set(edge.u, edge.v, network.weight(units as u64 + 1)?);
        }
        Ok([seconds(|| oracle.apply(&changes))?, peers.routingkit.ask("reload", &[])?])
    })?;
    let times = updates::one_by_one(&network.oracle)?;
    summarize("durable edit", "a build", [&times.seconds, &[network.build_seconds]]);
    Ok(())
}

fn summarize(what: &str, peer: &str, seconds: [&[f64]; 2]) {
    let means = seconds.map(|all| all.iter().sum::<f64>() / all.len() as f64);
    beside(&format!("{what}: mean"), peer, means, time);
    for (name, share) in [("median", 0.5), ("99th percentile", 0.99), ("worst", 1.0)] {
        beside(
            &format!("{what}: {name}"),
            peer,
            seconds.map(|all| quantile(all.iter().copied(), share)),
            time,
        );
    }
}
