//! Things that are close to each other: edges in labels, the nearest vertices, and a remembered mode.

use distoracle::builder::Order;
use distoracle::{Builder, Changes, DistanceMatrix, ErrorKind, Graph, Label, Method, Mode, Oracle};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, number, rng, stretch, thousandths};
use crate::support::{Scratch, assert_mentions, in_memory};

/// No vertex of so small a graph has more edges than a label holds, unless it is dense.
fn check_near_pairs(model: &Model, oracle: &Oracle) {
    let cap = 2
        * (1..).find(|root: &usize| root.pow(oracle.info().k) >= model.vertices.len() / 2).unwrap();
    let degree = |v| model.edges.keys().filter(|ends| ends.0 == v || ends.1 == v).count();
    let tight = oracle.with_mode(Mode::Tight);
    let answer =
        |oracle: &Oracle, u, v| thousandths(oracle.distance(name(u), name(v)).unwrap().unwrap());
    for (&(u, v), &weight) in &model.edges {
        if degree(u).min(degree(v)) <= cap {
            assert!(answer(oracle, u, v) <= weight, "{u} to {v} in {model:?}");
        }
        for (start, via) in [(u, v), (v, u)].into_iter().filter(|&(start, _)| degree(start) <= cap)
        {
            for &end in model.vertices.iter().filter(|&&end| degree(end) <= cap) {
                let Some(onward) = model.weight(via, end) else { continue };
                assert!(
                    answer(&tight, start, end) <= weight + onward,
                    "{start} to {end} in {model:?}"
                );
            }
        }
    }
}

#[test]
fn no_answer_is_longer_than_an_edge_nor_a_tight_one_than_two() {
    for seed in 0..48 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed));
        let (mut model, k) = (Model::random(rng, 50, weights), 2 + seed as u32 / 4 % 3);
        let oracle = scratch.build(Builder::new().k(k).seed(seed), &model);
        for _ in 0..4 {
            check_near_pairs(&model, &oracle);
            oracle.apply(&model.change(rng, weights)).and_then(|_| oracle.verify()).unwrap();
        }
        model.check(&oracle, stretch(k));
    }
}

#[test]
fn an_edge_between_two_vertices_above_the_cap_is_held_by_one_of_them_through_edits() {
    // Each of 24 hubs has 30 leaves or more, and the hubs are joined at random.
    let (scratch, rng) = (Scratch::new(), &mut rng(1));
    let mut model = Model::dense(rng, 24, 0.3);
    (24..744).for_each(|leaf| model.set(leaf % 24, leaf, ONE));
    let oracle = scratch.build(Builder::new(), &model);
    for leaf in 744..784 {
        let hub = rng.random_range(0..24);
        model.set(hub, leaf, ONE);
        oracle.apply(Changes::new().set(&name(hub), &name(leaf), 1)).unwrap();
        for &(u, v) in model.edges.keys().filter(|ends| ends.1 < 24) {
            let [a, b] = [u, v].map(|end| oracle.label(name(end)).unwrap());
            let distance = Label::new(&a).unwrap().distance(&Label::new(&b).unwrap(), Mode::Lookup);
            assert_eq!((distance.unwrap(), model.walk(&oracle, v, u)), (Some(1.into()), Some(ONE)));
        }
    }
    oracle.verify().unwrap();
}

#[test]
fn the_nearest_vertices_are_exact_with_every_method_and_a_shorter_list_starts_a_longer_one() {
    for seed in 0..48 {
        let model = Model::for_seed(seed, 40);
        let methods = [Method::HubLabels, Method::Search, Method::ThorupZwick];
        let method = methods[(seed / 8) as usize % if model.is_directed { 2 } else { 3 }];
        let (oracle, truth) = (in_memory(Builder::new().method(method), &model), model.distances());
        for &u in &model.vertices {
            let nearest = |count, radius| oracle.nearest_vertices(name(u), count, radius).unwrap();
            let (all, mut expected) =
                (nearest(usize::MAX, None), Vec::from_iter(truth[u].iter().flatten().copied()));
            expected.sort_unstable();
            assert!(all.iter().map(|it| thousandths(it.distance)).eq(expected), "{u} in {model:?}");
            assert!(
                all.iter().all(|it| truth[u][number(&it.name)] == Some(thousandths(it.distance)))
            );
            assert!(
                [0, 1, 7].into_iter().all(|count| all.iter().take(count).eq(&nearest(count, None)))
            );
            let near = all.iter().take(9).filter(|it| it.distance <= 2.into());
            assert!(near.eq(&nearest(9, Some(2.into()))));
        }
    }
    let line =
        DistanceMatrix::from_fn(["a", "b", "c"], |i, j| (i * i).abs_diff(j * j) as u32).unwrap();
    let oracle = Builder::new().k(1).build_in_memory(&line).unwrap();
    assert_eq!(oracle.nearest_vertices("c", 2, None).unwrap()[1].name, "b");
    let error = Builder::new().mode(Mode::Exact).build_in_memory(&line).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NeedsGraph);
    assert_mentions(error, &["-k 1"]);
}

/// The pairs that it answers too long, from one vertex.
fn errors(oracle: &Oracle) -> usize {
    let (all, exact) = (oracle.vertices().unwrap(), oracle.with_mode(Mode::Exact));
    let row = |oracle: &Oracle| oracle.matrix(&["v1"], &all).unwrap().next().unwrap();
    let singly = all.iter().map(|v| oracle.distance("v1", v).unwrap());
    assert!(singly.eq(row(oracle)));
    row(oracle).iter().zip(row(&exact)).filter(|(ours, truth)| *ours != truth).count()
}

#[test]
fn a_store_remembers_its_mode() {
    let (scratch, model) = (Scratch::new(), Model::dense(&mut rng(1), 600, 0.01));
    let plain = scratch.build(Builder::new(), &model);
    assert!(plain.info().mode == Mode::Lookup && errors(&plain) > 0);
    Builder::new().mode(Mode::Exact).rebuild(&plain).unwrap();
    plain.apply(Changes::new().set("v0", "v1", 0.5)).unwrap();
    Builder::new().k(4).rebuild(&plain).and_then(|()| plain.pack(scratch.path("pack"))).unwrap();
    drop(plain);
    for oracle in ["store", "pack"].map(|path| Oracle::open(scratch.path(path)).unwrap()) {
        assert_eq!((oracle.info().mode, errors(&oracle)), (Mode::Exact, 0));
        assert!(errors(&oracle.with_mode(Mode::Lookup)) > 0);
    }
}

#[test]
fn auto_answers_by_a_search_where_hub_labels_are_too_large_and_searches_are_short() {
    let auto = || Builder::new().method(Method::Auto).order(Order::Importance).max_size(2_000_000);
    let mode = |builder: Builder, graph: &Graph| {
        let info = builder.build_in_memory(graph).unwrap().info();
        assert_eq!(info.method, Method::ThorupZwick);
        info.mode
    };
    let random = Model::dense(&mut rng(1), 3000, 0.003).graph();
    assert_eq!(mode(auto(), &random), Mode::Exact);
    assert_eq!(mode(auto().mode(Mode::Tight), &random), Mode::Tight);
    let lattice = (0..8000).flat_map(|v| {
        let steps = [1, 20, 400].into_iter().filter(move |step| v / step % 20 > 0);
        steps.map(move |step| (v - step, v, 1 + (7919 * v + 31 * step) % 97))
    });
    assert_eq!(
        mode(auto().max_size(3_300_000), &Graph::from_edges(lattice).unwrap()),
        Mode::Lookup
    );
}

#[test]
fn a_few_whole_rows_are_the_same_from_labels_and_from_searches() {
    // Hub labels of a random graph are large, so the rows are searched.
    let model = Model::dense(&mut rng(1), 900, 0.008);
    let oracle = in_memory(Builder::new().order(Order::Importance), &model);
    let all = oracle.vertices().unwrap();
    for (from, to) in [(&all[..3], &all[..]), (&all[..], &all[..3])] {
        let singly = from
            .iter()
            .flat_map(|u| to.iter().map(|v| oracle.distance(*u, *v).unwrap()).collect::<Vec<_>>());
        assert!(oracle.matrix(from, to).unwrap().flatten().eq(singly));
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_tells_the_mode_and_finds_the_nearest_exactly() {
    let (scratch, model) = (Scratch::new(), Model::dense(&mut rng(1), 200, 0.03));
    scratch.write("graph", model.edge_list());
    scratch.write("from", "v1\nv2\n");
    assert_mentions(
        scratch.ok("build graph store --mode exact", ""),
        &["answers are exact, by a search"],
    );
    assert_eq!(scratch.json("info store --json")["mode"], "exact");
    assert_mentions(scratch.ok("rebuild store --mode lookup", ""), &["d <= answer <= 5d"]);
    let (truth, listed) = (model.distances(), scratch.ok("nearest store --from from -n 60", ""));
    for line in listed.lines() {
        let [u, v, distance] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        assert_eq!(truth[number(u)][number(v)], Some(distance.parse::<u64>().unwrap() * ONE));
    }
    let single = scratch.ok("nearest store v1 -n 60", "");
    assert!(listed.lines().filter_map(|line| line.strip_prefix("v1\t")).eq(single.lines()));
    assert_eq!((listed.lines().count(), single.lines().count()), (120, 60));
}
