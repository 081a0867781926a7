//! Labels against their definition, by brute force. These need the centers, which are private.

#[path = "../../tests/suite/model.rs"]
mod model;

use std::collections::BTreeMap;

use model::{Model, Weights, name, number, rng, stretch, thousandths};

use crate::Builder;
use crate::Centers;
use crate::Mode;
use crate::Oracle;
use crate::Outcome;
use crate::RebuildReason;
use crate::index::{LabelRef, Labels};
use crate::options::Order;

/// Distances by center.
type Bunch = BTreeMap<usize, u64>;

fn levels(oracle: &Oracle) -> BTreeMap<usize, u8> {
    let store = oracle.0.connection.last_seen();
    let graph = store.graph().unwrap();
    graph
        .live_vertices()
        .map(|v| (number(&store.name(v).unwrap()), graph.hierarchy.level(v)))
        .collect()
}

/// Checks bunches and pivot distances against Thorup-Zwick figure 1, and returns the bunches.
fn check_definition(model: &Model, oracle: &Oracle) -> BTreeMap<usize, Bunch> {
    let (truth, levels) = (model.distances(), levels(oracle));
    let bunch_of = |&v: &usize| {
        let radius = |level: u8| {
            levels.iter().filter(|&(_, &own)| own >= level).filter_map(|(&w, _)| truth[v][w]).min()
        };
        let expected: Bunch = levels
            .iter()
            .filter_map(|(&w, &level)| {
                Some((w, truth[v][w].filter(|&d| radius(level + 1).is_none_or(|r| d < r))?))
            })
            .collect();
        let links = oracle.trees_of(name(v)).unwrap();
        let stored = links
            .iter()
            .map(|link| (number(&oracle.name(link.center).unwrap()), thousandths(link.depth)));
        assert_eq!(
            stored.collect::<Bunch>(),
            expected,
            "the bunch of {v} with {levels:?} in {model:?}"
        );

        let store = oracle.0.connection.last_seen();
        let labels = Labels::of(&store).unwrap();
        let label = labels.bytes(store.vertex(&name(v)).unwrap(), crate::graph::Side::Out).unwrap();
        let LabelRef::Bunches(bunch) = labels.parse(&label).unwrap() else { panic!("not a bunch") };
        for level in 0..store.meta().profile.levels {
            let stored = store.meta().profile.scale.finite(bunch.radius(level.into()));
            assert_eq!(stored.map(thousandths), radius(level), "pivot {level} of {v} in {model:?}");
        }
        (v, expected)
    };
    model.vertices.iter().map(bunch_of).collect()
}

#[test]
fn bunches_and_answers_equal_their_definitions() {
    for seed in 0..160 {
        let model = Model::random(&mut rng(seed), 60, Weights::for_seed(seed));
        let (k, centers) = (1 + seed as u32 % 5, Centers::ALL[seed as usize / 4 % 4]);
        let oracle = Builder::new()
            .k(k)
            .centers(centers)
            .seed(seed)
            .build_in_memory(&model.graph())
            .unwrap();
        let (bunches, levels) = (check_definition(&model, &oracle), levels(&oracle));
        let id = |v| oracle.vertex(&name(v)).unwrap();
        // The nearest center of each level; of equals the highest, and then the first.
        let pivots: BTreeMap<usize, Vec<usize>> = bunches
            .iter()
            .map(|(&v, bunch)| {
                let on = |level: u8| {
                    bunch
                        .keys()
                        .copied()
                        .filter(|w| levels[w] >= level)
                        .collect::<Vec<_>>()
                        .into_iter()
                };
                let pivot =
                    |level| on(level).min_by_key(|w| (bunch[w], u8::MAX - levels[w], id(*w)));
                (v, (0..k as u8).filter_map(pivot).collect())
            })
            .collect();
        for (u, v) in model.pairs() {
            let through = |w: &usize| Some(bunches[&u].get(w)? + bunches[&v].get(w)?);
            let by_pivots = pivots[&u].iter().chain(&pivots[&v]).filter_map(through).min();
            for (mode, expected) in [
                (Mode::Lookup, by_pivots),
                (Mode::Tight, bunches[&u].keys().filter_map(through).min()),
            ] {
                let answer = oracle.with_mode(mode).answer(name(u), name(v)).unwrap();
                // Only a route over the edges that the labels hold may be shorter.
                let leg = |end, w| {
                    model.weight(end, w).into_iter().chain(bunches[&end].get(&w).copied()).min()
                };
                if let Some(answer) = answer.filter(|it| Some(thousandths(it.distance)) < expected)
                {
                    let via = number(&oracle.name(answer.center.unwrap()).unwrap());
                    let legs =
                        [u, v].map(|end| if end == via { 0 } else { leg(end, via).unwrap() });
                    assert_eq!(thousandths(answer.distance), legs[0] + legs[1]);
                    assert!(mode == Mode::Tight || [u, v].contains(&via));
                    continue;
                }
                assert_eq!(
                    answer.map(|answer| thousandths(answer.distance)),
                    expected,
                    "{mode}, {u} to {v} in {model:?}"
                );
                let center = answer
                    .and_then(|answer| answer.center)
                    .map(|center| number(&oracle.name(center).unwrap()));
                assert_eq!(center.as_ref().and_then(through), expected.filter(|_| u != v));
            }
        }
    }
}

#[test]
fn every_update_leaves_what_a_build_with_the_same_centers_would() {
    let (mut repairs, mut rebuilds) = (0, 0);
    for seed in 0..60 {
        let (folder, rng) = (tempfile::tempdir().unwrap(), &mut rng(seed));
        let (k, weights) = (1 + seed as u32 / 4 % 4, Weights::for_seed(seed));
        let mut model = Model::random(rng, if seed % 10 == 9 { 110 } else { 36 }, weights);
        let mut oracle =
            Builder::new().k(k).seed(seed).build(&model.graph(), folder.path()).unwrap();
        for step in 0..16 {
            let snapshot = |oracle: &Oracle, model: &Model| -> BTreeMap<_, _> {
                model
                    .vertices
                    .iter()
                    .map(|&v| (oracle.vertex(&name(v)).unwrap(), oracle.label(name(v)).unwrap()))
                    .collect()
            };
            let (old_levels, old_labels) = (levels(&oracle), snapshot(&oracle, &model));
            // Now and then a weight has more decimals than the store has seen.
            let changes = model.change(rng, if step == 11 { Weights::Decimal } else { weights });
            let update = oracle.update(&changes).unwrap();
            if step % 3 == 0 {
                drop(oracle);
                oracle = Oracle::open(folder.path()).unwrap();
            }

            check_definition(&model, &oracle);
            oracle.verify().unwrap();
            assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
            assert_eq!(oracle.info().components as usize, model.components());
            if update.outcome != Outcome::Rebuilt(RebuildReason::NewCenters) {
                assert!(
                    levels(&oracle)
                        .iter()
                        .all(|(v, level)| old_levels.get(v).is_none_or(|old| old == level))
                );
            }
            if update.outcome == Outcome::Repaired {
                let labels = snapshot(&oracle, &model);
                let changed =
                    labels.iter().filter(|(id, label)| old_labels.get(id) != Some(label)).count();
                let removed = old_labels.keys().filter(|id| !labels.contains_key(id)).count();
                // A vertex that one change set adds and removes again leaves a record too.
                let fleeting = changes.len() / 2;
                assert!(
                    (changed + removed..=changed + removed + fleeting)
                        .contains(&(update.labels_written as usize))
                );
                repairs += 1;
            }
            rebuilds += usize::from(matches!(update.outcome, Outcome::Rebuilt(_)));
            if step % 5 == 0 {
                model.check(&oracle, stretch(k));
            }
        }
    }
    assert!(repairs > 600 && rebuilds > 20, "{repairs} repairs and {rebuilds} rebuilds");
}

/// The vertices of a store of hub labels, highest first.
fn order(oracle: &Oracle) -> Vec<usize> {
    let store = oracle.0.connection.last_seen();
    let graph = store.graph().unwrap();
    let live = graph.hierarchy.top().iter().filter(|&&v| !graph.removed[v as usize]);
    live.map(|&v| number(&store.name(v).unwrap())).collect()
}

/// A label holds each hub that no higher vertex is on a shortest path to.
fn check_hubs(model: &Model, oracle: &Oracle) {
    check_outgoing_hubs(model, oracle);
    if model.is_directed {
        let edges = model.edges.iter().map(|(&(u, v), &weight)| ((v, u), weight)).collect();
        check_outgoing_hubs(&Model { edges, ..model.clone() }, &oracle.reversed());
    }
}

fn check_outgoing_hubs(model: &Model, oracle: &Oracle) {
    let (truth, order) = (model.distances(), order(oracle));
    for &v in &model.vertices {
        let hub = |(rank, &h): (usize, &usize)| {
            let through = |&w: &usize| Some(truth[v][w]? + truth[w][h]?);
            order[..rank].iter().all(|w| through(w) != truth[v][h]).then_some((h, truth[v][h]?))
        };
        let links = oracle.trees_of(name(v)).unwrap();
        let stored = links
            .iter()
            .map(|link| (number(&oracle.name(link.center).unwrap()), thousandths(link.depth)));
        assert_eq!(
            stored.collect::<Bunch>(),
            order.iter().enumerate().filter_map(hub).collect(),
            "the hubs of {v} with {order:?} in {model:?}"
        );
    }
}

#[test]
fn hub_labels_equal_their_definition() {
    for seed in 0..400 {
        let most = if seed % 100 < 8 { 330 } else { 70 };
        let model = Model::for_seed(seed, most);
        let oracle = Builder::new()
            .order(Order::Importance)
            .seed(seed)
            .build_in_memory(&model.graph())
            .unwrap();
        check_hubs(&model, &oracle);
        oracle.verify().unwrap();
    }
}

#[test]
fn every_update_leaves_the_hub_labels_of_a_build_with_the_same_order() {
    let (mut repairs, mut rebuilds) = (0, 0);
    for seed in 0..240 * std::env::var("DISTORACLE_FUZZ").map_or(1, |times| times.parse().unwrap())
    {
        let (folder, rng) = (tempfile::tempdir().unwrap(), &mut rng(seed));
        // Ties and zero-weight edges are the hard part.
        let weights = if seed % 3 == 0 { Weights::Small } else { Weights::for_seed(seed) };
        let mut model = Model::random(rng, if seed % 10 == 9 { 110 } else { 40 }, weights);
        if seed % 8 >= 4 {
            model = model.directed(rng, weights);
        }
        let mut oracle = Builder::new()
            .order(Order::Importance)
            .seed(seed)
            .build(&model.graph(), folder.path())
            .unwrap();
        for step in 0..16 {
            let ids = |oracle: &Oracle| -> Vec<_> {
                order(oracle).into_iter().map(|v| oracle.vertex(&name(v)).unwrap()).collect()
            };
            let mut before = ids(&oracle);
            let changes = model.change(rng, if step == 11 { Weights::Decimal } else { weights });
            let outcome = oracle.update(&changes).unwrap().outcome;
            if step % 5 == 0 {
                drop(oracle);
                oracle = Oracle::open(folder.path()).unwrap();
                model.check(&oracle, |d| d);
            }
            check_hubs(&model, &oracle);
            oracle.verify().unwrap();
            assert_eq!(oracle.info().components as usize, model.components());
            let after = ids(&oracle);
            before.retain(|id| after.contains(id));
            assert!(
                after.starts_with(&before) || outcome == Outcome::Rebuilt(RebuildReason::NewOrder)
            );
            repairs += usize::from(outcome == Outcome::Repaired);
            rebuilds += usize::from(matches!(outcome, Outcome::Rebuilt(_)));
        }
    }
    assert!(repairs > 1200 && rebuilds > 40, "{repairs} repairs and {rebuilds} rebuilds");
}

/// The first 256 ranks are kept in a bitmap, and the others in a list.
#[test]
fn repairs_keep_the_hubs_beyond_the_bitmap_right() {
    let (mut repairs, mut listed) = (0, 0);
    for seed in 0..8 {
        let (folder, rng) = (tempfile::tempdir().unwrap(), &mut rng(seed));
        let (weights, mut model) = (Weights::for_seed(seed), Model::grid(21));
        model.edges.values_mut().for_each(|weight| *weight = weights.draw(rng));
        if seed >= 4 {
            model = model.directed(rng, weights);
        }
        let builder = Builder::new().order(Order::Importance).seed(seed);
        let oracle = builder.build(&model.graph(), folder.path()).unwrap();
        for _ in 0..30 {
            let report = oracle.apply(&model.change(rng, weights)).unwrap();
            oracle.verify().unwrap();
            let low: Vec<_> = order(&oracle).split_off(256).into_iter().map(name).collect();
            let relabelled = report.relabelled.iter().flatten();
            listed += relabelled.filter(|&&v| low.contains(&oracle.name(v).unwrap())).count();
            repairs += usize::from(report.update.outcome == Outcome::Repaired);
        }
        check_hubs(&model, &oracle);
    }
    assert!(repairs > 100 && listed > 1000, "{repairs} repairs, of {listed} labels of low rank");
}
