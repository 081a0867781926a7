//! Separator labels, on graphs large enough to have both stored and derived ones.

use distoracle::builder::Order;
use distoracle::oracle::OpenOptions;
use distoracle::{
    Builder, Changes, ErrorKind, Graph, Label, Method, Mode, Oracle, Outcome, RebuildReason,
};
use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use crate::model::{Model, ONE, Rng, Weights, decimal, name, number, rng, thousandths};
use crate::support::{Scratch, assert_mentions, flagged};

fn separators() -> Builder {
    Builder::new().order(Order::Separators)
}

/// A grid with a fifth of its streets missing. Every other run of four seeds is directed.
fn town(seed: u64, side: usize) -> Model {
    let (rng, weights, mut model) = (&mut rng(seed), Weights::for_seed(seed), Model::grid(side));
    model.edges.retain(|_, _| rng.random_bool(0.8));
    model.edges.values_mut().for_each(|weight| *weight = weights.draw(rng));
    if seed % 8 < 4 { model.directed(rng, weights) } else { model }
}

/// Every cell of the matrix, the nearest places of all, and other questions about some pairs.
fn check(model: &Model, oracle: &Oracle, rng: &mut Rng) {
    let (truth, vertices) = (model.distances(), Vec::from_iter(model.vertices.iter().copied()));
    let names: Vec<_> = vertices.iter().map(|&v| name(v)).collect();
    for (row, &u) in oracle.matrix(&names, &names).unwrap().zip(&vertices) {
        assert!(
            row.into_iter()
                .map(|cell| cell.map(thousandths))
                .eq(vertices.iter().map(|&v| truth[u][v]))
        );
    }
    for _ in 0..60 {
        let [u, v] = [(); 2].map(|()| *vertices.choose(rng).unwrap());
        let answer = oracle.reversed().answer(name(v), name(u)).unwrap();
        let center = answer
            .and_then(|answer| answer.center)
            .map_or(u, |id| number(&oracle.name(id).unwrap()));
        let answers = [
            oracle.distance(name(u), name(v)).unwrap().map(thousandths),
            answer.map(|answer| thousandths(answer.lower_bound)),
            truth[u][center].zip(truth[center][v]).map(|(there, onward)| there + onward),
            model.walk(oracle, u, v),
        ];
        assert_eq!(answers, [truth[u][v]; 4], "{u} to {v}");
    }

    let places: Vec<_> = (0..40).map(|_| *vertices.choose(rng).unwrap()).collect();
    let prepared = oracle.places(&places.iter().map(|&v| name(v)).collect::<Vec<_>>()).unwrap();
    let sources = [&names[..], &names].concat();
    for count in [1, 5, 2, 30] {
        let radius = truth[places[0]][places[1]].filter(|_| rng.random());
        let found = prepared.nearest_each(&sources, count, radius.map(decimal)).unwrap();
        for (found, &u) in found.iter().zip(&vertices) {
            let all =
                places.iter().enumerate().filter_map(|(place, &v)| Some((truth[u][v]?, place)));
            let mut expected: Vec<_> =
                all.filter(|&(distance, _)| radius.is_none_or(|most| distance <= most)).collect();
            expected.sort_unstable();
            expected.truncate(count);
            assert!(
                found.iter().map(|near| (thousandths(near.distance), near.place)).eq(expected),
                "{u}"
            );
        }
    }
}

/// Changes of every kind, new streets between near vertices, or new weights for many edges.
fn change(model: &mut Model, rng: &mut Rng, weights: Weights) -> Changes {
    let (mut changes, mut edges) = (Changes::new(), Vec::new());
    match rng.random_range(0..6) {
        0 => edges = model.edges.keys().copied().sample(rng, 40),
        1 => {
            let ends = model.vertices.iter().sample(rng, 4);
            edges
                .extend(ends.into_iter().map(|&u| (u, u + [1, 2, 17, 18][rng.random_range(0..4)])));
        }
        _ => return model.change(rng, weights),
    }
    for (u, v) in edges {
        let weight = weights.draw(rng);
        model.set(u, v, weight);
        changes.set(&name(u), &name(v), decimal(weight));
    }
    changes
}

#[test]
fn long_runs_of_edits_and_views_agree_with_floyd_warshall() {
    let (mut repaired, mut written) = (0, 0);
    for seed in 0..8 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), town(seed, 17));
        let mut oracle = scratch.build(separators(), &model);
        for step in 0..60 {
            // Now and then a weight has other decimals, or needs 64 bits.
            let weights = Weights::for_seed(if step % 20 == 19 { seed + step / 20 } else { seed });
            let changes = change(&mut model, rng, weights);
            if step % 10 == 9 {
                check(&model, &oracle.assuming(&changes).unwrap(), rng);
            }
            let update = oracle.apply(&changes).unwrap().update;
            if update.outcome == Outcome::Repaired {
                (repaired, written) = (repaired + 1, written + update.labels_written);
            }
            // A label that stayed in the cache must be the one that is derived afresh.
            oracle.verify().unwrap();
            oracle.pack(scratch.path("pack")).unwrap();
            let pack = Oracle::open(scratch.path("pack")).unwrap();
            assert!(
                model
                    .vertices
                    .iter()
                    .all(|&v| oracle.label(name(v)).unwrap() == pack.label(name(v)).unwrap())
            );
            if step % 30 == 29 {
                check(&model, &oracle, rng);
                oracle.compact().unwrap();
                drop(oracle);
                oracle = Oracle::open(scratch.path("store")).unwrap();
            }
        }
        assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
    }
    assert!(repaired > 400 && written > repaired, "{repaired} repairs wrote {written} labels");
}

#[test]
fn small_graphs_of_any_shape_stay_exact_through_edits() {
    for seed in 0..48 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), Model::for_seed(seed, 40));
        let oracle = scratch.build(separators(), &model);
        for _ in 0..12 {
            oracle.apply(&model.change(rng, Weights::for_seed(seed))).unwrap();
            oracle.verify().unwrap();
        }
        model.check(&oracle, |d| d);
    }
}

#[test]
fn no_change_of_weights_orders_the_graph_again() {
    let (scratch, rng, mut model) = (Scratch::new(), &mut rng(1), Model::grid(30));
    let oracle = scratch.build(Builder::new().method(Method::Auto), &model);
    let (built, id) = (oracle.info(), oracle.vertex("v77").unwrap());
    assert_eq!((built.order, built.format_version), (Some(Order::Separators), 4));
    for (weights, reason) in [
        (Weights::Wide, RebuildReason::Widespread),
        (Weights::Decimal, RebuildReason::Rescaled),
        (Weights::Small, RebuildReason::Widespread),
    ] {
        model.edges.values_mut().for_each(|weight| *weight = weights.draw(rng));
        assert_eq!(oracle.reload(&model.graph()).unwrap().update.outcome, Outcome::Rebuilt(reason));
        assert_eq!(
            (oracle.info().label_entries, oracle.vertex("v77").unwrap()),
            (built.label_entries, id)
        );
        assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
        oracle.verify().unwrap();
    }
}

#[test]
fn far_edges_are_lifted_until_the_labels_have_doubled() {
    let (scratch, rng, side) = (Scratch::new(), &mut rng(2), 80usize);
    let oracle = scratch.build(separators(), &Model::grid(side));
    let (mut links, mut outcomes) = (Vec::new(), Vec::new());
    for count in [1, 1, 1, 400] {
        let mut changes = Changes::new();
        for _ in 0..count {
            let [u, v] =
                [0, side * side / 2].map(|first| first + rng.random_range(0..side * side / 2));
            changes.set(&name(u), &name(v), 0);
            links.push((u, v));
        }
        // With so much of the tree to move, a view searches.
        let ask = |oracle: &Oracle| {
            (0..50).map(|v| oracle.distance(name(v * 97), name(v * 127)).unwrap()).collect()
        };
        let assumed: Vec<_> = ask(&oracle.assuming(&changes).unwrap());
        outcomes.push(oracle.apply(&changes).unwrap().update.outcome);
        assert_eq!(assumed, ask(&oracle));
        assert!(
            links
                .iter()
                .all(|&(u, v)| oracle.distance(name(u), name(v)).unwrap() == Some(0.into()))
        );
        oracle.verify().unwrap();
    }
    let is_new_order = |outcome: &Outcome| *outcome == Outcome::Rebuilt(RebuildReason::NewOrder);
    assert!(outcomes.iter().map(is_new_order).eq([false, false, false, true]), "{outcomes:?}");
}

#[test]
fn any_cache_gives_the_same_answers_from_a_store_and_a_pack() {
    let (scratch, model) = (Scratch::new(), town(2, 17));
    scratch.build(separators(), &model).pack(scratch.path("pack")).unwrap();
    for (path, bytes) in [("store", 0), ("store", 60_000), ("pack", 0), ("pack", 150_000)] {
        check(
            &model,
            &OpenOptions::new().cache_bytes(bytes).open(scratch.path(path)).unwrap(),
            &mut rng(bytes),
        );
    }
}

#[test]
fn exported_labels_and_trees_give_the_true_distances() {
    for seed in [1, 3, 5, 6] {
        let (model, rng) = (town(seed, 17), &mut rng(seed));
        let (oracle, truth) =
            (separators().build_in_memory(&model.graph()).unwrap(), model.distances());
        // The length of the way up the tree of a center, which must take no more steps than there are vertices.
        let climb = |oracle: &Oracle, mut v: usize, center, is_outward: bool| {
            let mut length = 0;
            for _ in &model.vertices {
                let links = oracle.trees_of(name(v)).unwrap();
                let link = links.iter().find(|link| link.center == center).unwrap();
                let Some(parent) = link.parent else { return length };
                let parent = number(&oracle.name(parent).unwrap());
                length +=
                    if is_outward { model.weight(v, parent) } else { model.weight(parent, v) }
                        .unwrap();
                v = parent;
            }
            panic!("the tree has a circle");
        };
        for _ in 0..100 {
            let [u, v] = [(); 2].map(|()| rng.random_range(0..model.vertices.len()));
            let bytes = [u, v].map(|end| oracle.label(name(end)).unwrap());
            let [ours, theirs] = bytes.each_ref().map(|bytes| Label::new(bytes).unwrap());
            assert_eq!(ours.distance(&theirs, Mode::Exact).unwrap().map(thousandths), truth[u][v]);
            let center = oracle.tree_for(name(u), name(v)).unwrap();
            let by_tree = |center| {
                climb(&oracle, u, center, true) + climb(&oracle.reversed(), v, center, false)
            };
            assert_eq!(center.map(by_tree), truth[u][v]);
        }
    }
}

#[test]
fn the_bytes_are_the_same_at_any_thread_count() {
    let graph = town(2, 170).graph();
    let packs = [1, 3].map(|threads| {
        let mut bytes = Vec::new();
        separators().threads(threads).build_to(&graph, &mut bytes).unwrap();
        bytes
    });
    assert!(packs[0] == packs[1]);
}

#[test]
fn a_build_finds_the_order_that_suits_and_keeps_one_that_is_forced() {
    let (scratch, rng) = (Scratch::new(), &mut rng(1));
    let random =
        Graph::from_edges((0..3200).map(|v| (v % 800, rng.random_range(0..800), ()))).unwrap();
    let leafy = (0..2000).map(|v| v % 500).chain(500..3500);
    let leafy = Graph::from_edges(leafy.map(|v| (v, rng.random_range(0..500), ()))).unwrap();
    let grid = Model::grid(20).graph();
    for (graph, asked, taken) in [
        (&grid, Order::Auto, Order::Separators),
        (&random, Order::Auto, Order::Importance),
        (&leafy, Order::Auto, Order::Importance),
        (&grid, Order::Importance, Order::Importance),
        (&random, Order::Separators, Order::Separators),
    ] {
        let builder = Builder::new().method(Method::HubLabels).order(asked).force(true);
        let oracle = builder.build(graph, scratch.path("store")).unwrap();
        assert_eq!(oracle.info().order, Some(taken));
        Builder::new().rebuild(&oracle).unwrap();
        assert_eq!(oracle.info().order, Some(taken));
        Builder::new().method(Method::ThorupZwick).rebuild(&oracle).unwrap();
        assert_eq!(oracle.info().order, None);
    }
    let error = separators().method(Method::ThorupZwick).build_in_memory(&grid).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidOption);
    assert_mentions(flagged(error), &["no hubs to order", "--method hub-labels"]);
}

#[test]
fn distances_on_both_sides_of_the_narrow_limit_are_exact() {
    for weight in
        [(1 << 30) / 16 - 1, (1 << 30) / 16, (1 << 30) - 1, 1 << 30, (1 << 31) - 1, 1 << 40]
    {
        let mut model = Model::grid(16);
        model.edges.values_mut().for_each(|own| *own = weight * ONE);
        check(&model, &separators().build_in_memory(&model.graph()).unwrap(), &mut rng(weight));
    }
}

#[test]
fn a_long_thin_part_adds_little_to_the_labels() {
    let (mut model, first) = (Model::grid(30), 900);
    let entries = |model: &Model| {
        let info = Builder::new()
            .method(Method::HubLabels)
            .build_in_memory(&model.graph())
            .unwrap()
            .info();
        assert_eq!(info.order, Some(Order::Separators));
        info.label_entries / info.vertices
    };
    let alone = entries(&model);
    // A ladder, which hangs on the grid's last two vertices.
    for v in first..first + 6000 {
        model.set(v - 2, v, ONE);
        (v % 2 == 1).then(|| model.set(v - 1, v, ONE));
    }
    assert!(entries(&model) < alone, "{} and {alone}", entries(&model));
}
