//! Distances, paths and bounds of the Thorup-Zwick oracle.

use distoracle::{Builder, Centers, Error, Graph, GraphBuilder, Label, Mode, Oracle};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, number, rng, stretch, thousandths};
use crate::support::{Scratch, assert_mentions, in_memory, listener};

#[test]
fn every_mode_keeps_its_bounds_on_random_graphs() {
    for seed in 0..200 {
        let model = Model::random(&mut rng(seed), 48, Weights::for_seed(seed));
        let (k, centers) =
            ([1, 2, 3, 4, 40][seed as usize % 5], Centers::ALL[seed as usize / 20 % 4]);
        let oracle = in_memory(Builder::new().k(k).centers(centers).seed(seed), &model);
        model.check(&oracle, stretch(k));
        let info = oracle.info();
        assert_eq!(
            [info.vertices, info.edges, info.components].map(|count| count as usize),
            [model.vertices.len(), model.edges.len(), model.components()]
        );
    }
}

/// Long paths are what makes the exact search consult the labels on its way.
#[test]
fn exact_mode_is_exact_on_long_paths() {
    for (seed, weights) in [(1, Weights::Unit), (2, Weights::Small), (3, Weights::Decimal)] {
        let (scratch, rng, mut ladder) = (Scratch::new(), &mut rng(seed), Model::default());
        for v in 0..200 {
            ladder.set(v, (v + 2) % 200, weights.draw(rng));
            if rng.random_bool(0.3) {
                ladder.set(v, v ^ 1, weights.draw(rng));
            }
        }
        ladder.check(
            &scratch.build(Builder::new().centers(Centers::Uniform).seed(seed), &ladder),
            stretch(3),
        );
    }
}

#[test]
fn all_ways_of_asking_give_the_same_answers() {
    for seed in 0..12 {
        let (scratch, model) =
            (Scratch::new(), Model::random(&mut rng(seed), 70, Weights::for_seed(seed)));
        let store = scratch.build(Builder::new().seed(seed), &model);
        store.pack(scratch.path("pack")).unwrap();
        let in_memory = Oracle::from_bytes(std::fs::read(scratch.path("pack")).unwrap()).unwrap();
        let names: Vec<String> = model.vertices.iter().map(|&v| name(v)).collect();
        let pairs: Vec<(String, String)> = model.pairs().map(|(u, v)| (name(u), name(v))).collect();
        for &mode in Mode::ALL {
            let reference = store.with_mode(mode);
            let expected: Vec<_> =
                pairs.iter().map(|(u, v)| reference.distance(u, v).unwrap()).collect();
            for oracle in [&store, &in_memory, &Oracle::open(scratch.path("pack")).unwrap()] {
                let oracle = oracle.with_mode(mode);
                assert_eq!(oracle.distances(&pairs).unwrap(), expected);
                assert_eq!(
                    oracle.matrix(&names, &names).unwrap().flatten().collect::<Vec<_>>(),
                    expected
                );
                let (u, v) = &pairs[pairs.len() / 3];
                assert_eq!(oracle.path(u, v).unwrap(), reference.path(u, v).unwrap());

                let mut row: Vec<_> = expected
                    .iter()
                    .zip(&names)
                    .filter_map(|(distance, name)| Some(((*distance)?, name.clone())))
                    .collect();
                row.extend_from_within(..);
                row.sort_by_key(|&(distance, _)| distance);
                row.truncate(5);
                let nearest =
                    oracle.nearest(&names[0], &[&names[..], &names[..]].concat(), 5).unwrap();
                assert_eq!(
                    nearest.into_iter().map(|near| (near.distance, near.name)).collect::<Vec<_>>(),
                    row
                );
            }
        }
    }
}

#[test]
fn two_labels_alone_answer_as_the_store_does() {
    let (scratch, model) = (Scratch::new(), Model::random(&mut rng(6), 60, Weights::Decimal));
    let oracle = scratch.build(Builder::new(), &model);
    for (u, v) in model.pairs().map(|(u, v)| (name(u), name(v))) {
        let bytes = [&u, &v].map(|v| oracle.label(v).unwrap());
        let [ours, theirs] = bytes.each_ref().map(|bytes| Label::new(bytes).unwrap());
        for mode in [Mode::Lookup, Mode::Tight] {
            assert_eq!(
                ours.distance(&theirs, mode).unwrap(),
                oracle.with_mode(mode).distance(&u, &v).unwrap()
            );
        }
        assert_eq!(
            ours.lower_bound(&theirs).unwrap(),
            oracle.answer(&u, &v).unwrap().map(|answer| answer.lower_bound)
        );
    }
    let ours = oracle.label("v0").unwrap();
    let foreign = Scratch::new().build(Builder::new(), &Model::grid(4)).label("v1").unwrap();
    assert_mentions(
        Label::new(&ours)
            .unwrap()
            .distance(&Label::new(&foreign).unwrap(), Mode::Lookup)
            .unwrap_err(),
        &["different builds"],
    );
    for bit in 0..8 * ours.len() {
        let mut flipped = ours.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(Label::new(&flipped).is_err() && Label::new(&ours[..bit / 8]).is_err());
    }
}

#[test]
fn one_seed_gives_the_same_labels_and_paths_at_any_thread_count() {
    let model = Model::grid(40);
    for &centers in Centers::ALL {
        let [one, four] = [1, 4].map(|threads| {
            let scratch = Scratch::new();
            scratch
                .build(Builder::new().centers(centers).seed(9).threads(threads), &model)
                .pack(scratch.path("pack"))
                .unwrap();
            std::fs::read(scratch.path("pack")).unwrap()
        });
        assert!(one == four, "{centers}");
    }
}

#[test]
fn auto_centers_beat_uniform_ones_within_the_papers_size() {
    let rng = &mut rng(4);
    // Each newcomer joins the ends of earlier edges, which makes hubs.
    let mut ends = vec![0, 1];
    for v in 2..3000 {
        (0..3).for_each(|_| ends.extend([v, ends[rng.random_range(0..ends.len())]]));
    }
    let social = Model::unweighted(ends.chunks(2).map(|edge| (edge[0], edge[1])));
    let mut roads = Model::grid(55);
    roads.edges.values_mut().for_each(|weight| *weight = ONE * rng.random_range(1..30));
    let lollipop =
        Model::unweighted((0..2500).map(|v| (v, v + 1)).chain((2501..3000).map(|v| (0, v))));
    for (model, gain) in [(social, 0.5), (roads, 0.7), (Model::grid(55), 1.0), (lollipop, 1.0)] {
        let n = model.vertices.len() as f64;
        for seed in 0..3 {
            let [auto, uniform] = [Centers::Auto, Centers::Uniform].map(|centers| {
                let oracle = in_memory(Builder::new().centers(centers).seed(seed), &model);
                (
                    oracle.evaluate(2000, 0).unwrap()[1].random.mean - 1.0,
                    oracle.info().label_entries as f64,
                )
            });
            assert!(auto.1 <= 3.0 * n.cbrt() * n, "{auto:?} for {n} vertices");
            assert!(uniform.1 <= 1.5 * 3.0 * n.cbrt() * n, "{uniform:?} for {n} vertices");
            assert!(auto.0 <= gain * uniform.0 + 0.001, "{auto:?} against {uniform:?}");
        }
    }
}

#[test]
fn an_evaluation_matches_the_reference() {
    let (scratch, model) = (Scratch::new(), Model::grid(12));
    let oracle = scratch.build(Builder::new().centers(Centers::Uniform), &model);
    let truth = model.distances();
    for evaluation in oracle.evaluate(20_000, 1).unwrap() {
        let oracle = oracle.with_mode(evaluation.mode);
        let ratio = |(u, v): (usize, usize)| {
            thousandths(oracle.distance(name(u), name(v)).unwrap().unwrap()) as f64
                / truth[u][v].unwrap() as f64
        };
        let all: Vec<f64> = model.pairs().filter(|(u, v)| u != v).map(ratio).collect();
        let share =
            |value: fn(f64) -> f64| all.iter().copied().map(value).sum::<f64>() / all.len() as f64;
        let random = &evaluation.random;
        assert!((random.mean - share(|ratio| ratio)).abs() < 0.02, "{evaluation:?}");
        assert!(
            (random.exact_share - share(|ratio| f64::from(ratio == 1.0))).abs() < 0.03,
            "{evaluation:?}"
        );
        assert!([1.0, random.p50, random.p90, random.p99, random.worst, 5.0].is_sorted());
        assert_eq!(
            evaluation.by_rank.iter().map(|at| at.rank).collect::<Vec<_>>(),
            [1, 2, 4, 8, 16, 32, 64, 128]
        );
    }
}

#[test]
fn the_tree_named_for_a_pair_holds_a_short_path() {
    for seed in 0..30 {
        let model = Model::random(&mut rng(seed), 40, Weights::for_seed(seed));
        let (k, truth) = (2 + seed as u32 % 2, model.distances());
        let oracle = in_memory(Builder::new().k(k).centers(Centers::Whp).seed(seed), &model);
        let climb = |mut v: usize, center| {
            let mut length = 0;
            while let Some(parent) = oracle
                .trees_of(name(v))
                .unwrap()
                .iter()
                .find(|link| link.center == center)
                .unwrap()
                .parent
            {
                let parent = number(&oracle.name(parent).unwrap());
                length += model.weight(v, parent).unwrap();
                v = parent;
            }
            length
        };
        for (u, v) in model.pairs() {
            let length = oracle
                .tree_for(name(u), name(v))
                .unwrap()
                .map(|center| climb(u, center) + climb(v, center));
            assert!(
                truth[u][v] <= length && length <= truth[u][v].map(stretch(k)),
                "{u} to {v} in {model:?}"
            );
        }
    }
}

#[test]
fn any_text_is_a_name_and_a_misspelt_one_gets_suggestions() {
    let names = ["", " ", "007", "7", "a\tb", "two\nlines", "Köln", "東京", "Observatory"];
    let scratch = Scratch::new();
    let graph = Graph::from_edges(names.windows(2).map(|pair| (pair[0], pair[1], ()))).unwrap();
    let oracle = Builder::new().k(1).build(&graph, scratch.path("store")).unwrap();
    let path = oracle.path("", "Observatory").unwrap().unwrap();
    assert_eq!(path.iter().map(|step| &step.name).collect::<Vec<_>>(), names);
    assert_eq!(oracle.distance(7, "007").unwrap(), Some(1.into()));
    let Err(Error::UnknownVertex { suggestions, .. }) = oracle.distance("7", "obsrevatory") else {
        panic!()
    };
    assert_eq!(suggestions, ["Observatory"]);
    assert_eq!(oracle.name(oracle.vertex("Ko\u{308}ln").unwrap()).unwrap(), "Köln");
    assert_eq!(
        [("7", "007"), ("7", "")].map(|(u, v)| oracle.weight(u, v).unwrap()),
        [Some(1.into()), None]
    );
    assert_eq!(oracle.find("nowhere").unwrap(), None);
}

#[test]
fn sums_are_exact_or_rounded_up_with_a_warning() {
    let distance = |weights: &[&str]| {
        let (scratch, (monitor, heard)) = (Scratch::new(), listener());
        let graph = Graph::from_edges((0..).zip(weights).map(|(v, weight)| (v, v + 1, weight)))?;
        let oracle = Builder::new().k(1).monitor(monitor).build(&graph, scratch.path("store"))?;
        assert_eq!(oracle.distance(0, weights.len())?, oracle.distance(weights.len(), 0)?);
        Ok::<_, Error>(format!("{} {}", oracle.distance(0, weights.len())?.unwrap(), heard()))
    };
    assert_eq!(distance(&["0.1", "0.2", "0.3"]).unwrap(), "0.6 ");
    assert_eq!(distance(&["3000000000", "3000000000"]).unwrap(), "6000000000 ");
    assert_eq!(distance(&["1e-40", "2e-40"]).unwrap(), format!("0.{}3 ", "0".repeat(39)));
    assert_eq!(distance(&["0.30000000000000004", "1000"]).unwrap(), "1000.300000000000001 ");
    assert_mentions(
        distance(&["0.00012345678", "1e12"]).unwrap(),
        &["1000000000000.000124 ", "warning", "rounded up"],
    );
    assert_mentions(distance(&["4e18", "4e18"]).unwrap_err(), &["larger unit"]);
}

#[test]
fn an_empty_graph_can_be_built_and_grown() {
    let scratch = Scratch::new();
    let oracle = Builder::new()
        .build(&GraphBuilder::new().finish().unwrap(), scratch.path("store"))
        .unwrap();
    oracle.verify().unwrap();
    let model = Model::grid(9);
    oracle.update_to(&model.graph()).unwrap();
    model.check(&oracle, stretch(3));
}
