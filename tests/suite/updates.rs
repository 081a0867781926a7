//! Updates, as their callers see them. The library's own tests hold them to the definition.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::damage::{star, star_chords};
use distoracle::builder::Order;
use distoracle::{
    Builder, Centers, Changes, Error, ErrorKind, Graph, Monitor, Oracle, Outcome, Reader,
    RebuildReason,
};

use crate::model::{Model, ONE, Weights, rng, stretch};
use crate::support::{Scratch, assert_mentions, files_under, source};

#[test]
fn a_lighter_edge_shortens_the_way_also_after_reopening() {
    let scratch = Scratch::new();
    let graph =
        Graph::from_edges([("s", "a", 10), ("s", "b", 10), ("a", "b", 1), ("b", "t", 1)]).unwrap();
    drop(Builder::new().k(1).build(&graph, scratch.path("store")).unwrap());
    let open = || Oracle::open(scratch.path("store")).unwrap();
    assert_eq!(open().distance("s", "t").unwrap(), Some(11.into()));
    for (end, weight, distance) in [("b", 5, 6), ("a", 1, 3)] {
        open().update(Changes::new().set("s", end, weight)).unwrap();
        assert_eq!(open().distance("s", "t").unwrap(), Some(distance.into()));
    }
    assert_eq!(open().info().generation, 3);
}

#[test]
fn an_edited_graph_is_applied_as_its_difference() {
    for seed in 0..20 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed));
        let mut model = Model::random(rng, 40, weights);
        let oracle = scratch.build(Builder::new(), &model);
        for _ in 0..3 {
            (0..3).for_each(|_| drop(model.change(rng, weights)));
            oracle.update_to(&model.graph()).unwrap();
            assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
        }
        model.check(&oracle, stretch(3));

        let contents = || {
            files_under(&scratch.path("store"))
                .into_iter()
                .map(|file| std::fs::read(file).unwrap())
                .collect::<Vec<_>>()
        };
        let (before, update) = (contents(), oracle.update_to(&model.graph()).unwrap());
        assert_eq!((update.outcome, update.labels_written), (Outcome::Unchanged, 0));
        assert!(contents() == before);
    }
}

#[test]
fn each_kind_of_change_is_carried_out_its_own_way_and_ids_stay_valid() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(30));
    let oracle = scratch.build(Builder::new(), &model);
    let (kept, removed) = (oracle.vertex("v450").unwrap(), oracle.vertex("v0").unwrap());
    let mut apply = |edit: &dyn Fn(&mut Model)| {
        edit(&mut model);
        let update = oracle.update_to(&model.graph()).unwrap();
        oracle.verify().unwrap();
        assert_eq!(
            (oracle.vertex("v450").unwrap(), update.generation),
            (kept, oracle.info().generation)
        );
        (update.outcome, update.labels_written)
    };
    assert_eq!(apply(&|model| model.set(899, 900, 40 * ONE)), (Outcome::Repaired, 2));
    assert_eq!(
        apply(&|model| (0..30).for_each(|v| model.set(v * 7, 899 - v * 7, ONE))),
        (Outcome::Rebuilt(RebuildReason::Widespread), 901)
    );
    assert_eq!(
        apply(&|model| model.set(899, 900, 40_500)),
        (Outcome::Rebuilt(RebuildReason::Rescaled), 901)
    );
    assert_eq!(
        apply(&|model| (900..2000).for_each(|v| model.set(v, v + 1, ONE))),
        (Outcome::Rebuilt(RebuildReason::NewCenters), 2001)
    );

    oracle.update(Changes::new().remove_vertex("v0")).unwrap();
    oracle.compact().unwrap();
    assert_mentions(oracle.distance(kept, removed).unwrap_err(), &["unknown vertex \"v0\""]);
    oracle.update(Changes::new().set("v0", "v450", 1)).unwrap();
    assert_ne!(oracle.vertex("v0").unwrap(), removed);
}

#[test]
fn a_bad_list_is_refused_whole_naming_its_line() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(4));
    model.set(0, 1, 2 * ONE);
    let oracle = scratch.build(Builder::new(), &model);
    for (bad, cause) in [
        ("remove v0 v9", "no edge"),
        ("remove v0 v4", "no edge"),
        ("remove v0 nowhere", "unknown vertex"),
        ("remove-vertex v15", "earlier change"),
        ("set v0 v1 -2", "negative"),
        ("set v0 v1", "needs one"),
        ("move v0 v1", "is none of"),
    ] {
        let text = format!("remove v0 v4\n# a comment\nremove-vertex v15\n{bad}\n");
        let error = Reader::new()
            .changes(source("edits.txt", text))
            .and_then(|changes| oracle.update(&changes))
            .unwrap_err();
        assert_mentions(error, &["edits.txt, line 4", cause]);
    }
    assert_mentions(
        oracle.update(Changes::new().add_vertex("x").set("x", "v0", f64::NAN)).unwrap_err(),
        &["line 2", "NaN"],
    );
    assert_mentions(
        oracle.update(Changes::new().set("x", "v0", 5e18)).unwrap_err(),
        &["larger unit"],
    );
    let cancelled = Monitor::default();
    cancelled.cancel();
    for weight in [1.0, 0.5] {
        assert!(matches!(
            oracle.with_monitor(cancelled.clone()).update(Changes::new().set("v0", "v15", weight)),
            Err(Error::Cancelled)
        ));
    }
    assert_eq!((Model::from_graph(&oracle.graph().unwrap()), oracle.info().generation), (model, 1));
}

#[test]
fn readers_keep_answering_and_never_mix_generations() {
    // Both arms change together, so a label from each generation would add up to an odd distance.
    let arms =
        |length: f64| Changes::new().set("west", "v0", length).set("east", "v0", length).clone();
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new().k(2), &Model::unweighted((1..200).map(|v| (0, v))));
    oracle.update(&arms(1.0)).unwrap();
    let (is_done, changes_seen) = (AtomicBool::new(false), AtomicUsize::new(0));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let (oracle, mut last) = (Oracle::open(scratch.path("store")).unwrap(), 0.0);
                while !is_done.load(Relaxed) {
                    let batch = oracle.distances(&vec![("west", "east"); 5000]).unwrap();
                    assert!(batch.iter().all(|distance| *distance == batch[0]));
                    for distance in
                        (0..500).map(|_| oracle.distance("west", "east").unwrap().unwrap().to_f64())
                    {
                        assert!(
                            distance >= last && (distance % 2.0 == 0.0 || distance == 41.0),
                            "{last} then {distance}"
                        );
                        changes_seen.fetch_add((distance > last).into(), Relaxed);
                        last = distance;
                    }
                }
            });
        }
        // 20.5 has another decimal, and so swaps in a rebuilt store.
        for length in (2..=20).map(f64::from).chain([20.5]).chain((21..40).map(f64::from)) {
            let seen = changes_seen.load(Relaxed);
            oracle.update(&arms(length)).unwrap();
            if length == 30.0 {
                oracle.compact().unwrap();
            }
            (0..2000)
                .take_while(|_| changes_seen.load(Relaxed) == seen)
                .for_each(|_| std::thread::sleep(std::time::Duration::from_millis(1)));
        }
        is_done.store(true, Relaxed);
    });
    assert!(changes_seen.into_inner() >= 30);
}

#[test]
fn compaction_gives_space_back() {
    let (scratch, model) = (Scratch::new(), Model::grid(30));
    let oracle = scratch.build(Builder::new().k(2), &model);
    for v in 0..120 {
        oracle
            .update(Changes::new().set(&format!("v{}", v * 7), &format!("v{}", v * 7 + 1), 3))
            .unwrap();
    }
    let before = oracle.info();
    oracle.compact().unwrap();
    assert!(oracle.info().bytes < before.bytes, "{before:?} and then {:?}", oracle.info());
    assert_eq!(oracle.info().generation, before.generation);
    oracle.verify().unwrap();
}

#[test]
fn compaction_never_leaves_a_store_larger() {
    for side in [2, 9, 25, 40, 55] {
        let scratch = Scratch::new();
        let oracle = scratch.build(Builder::new(), &Model::grid(side));
        for _ in 0..3 {
            let before = oracle.info().bytes;
            oracle.compact().unwrap();
            assert!(oracle.info().bytes <= before, "{side}");
        }
    }
}

#[test]
fn a_huge_weight_never_coarsens_the_others() {
    let (scratch, roads) = (Scratch::new(), [("a", "b", 0.4), ("b", "c", 2.7), ("c", "d", 2.0)]);
    let oracle =
        Builder::new().build(&Graph::from_edges(roads).unwrap(), scratch.path("store")).unwrap();
    for changes in [
        Changes::new().add_vertex("x").set("a", "b", 1e18),
        Changes::new().set("b", "c", 2.7).set("a", "b", 1e18),
    ] {
        let error = oracle.update(changes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidWeight);
        assert_mentions(error, &["line 2", "2.7 would become 3", "`remove`"]);
    }
    let edited = Graph::from_edges([("a", "b", 1e18), roads[1], roads[2]]).unwrap();
    assert_mentions(oracle.update_to(&edited).unwrap_err(), &["2.7 would become 3"]);
    assert_eq!(oracle.info().generation, 1);

    // With no decimals left to lose, it is taken.
    oracle.update(Changes::new().set("a", "b", 1e18).set("b", "c", 3)).unwrap();
    assert_eq!(oracle.distance("b", "d").unwrap(), Some(5.into()));
}

#[test]
fn the_report_has_the_net_effect_and_every_label_that_changed() {
    for seed in 0..24 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed / 2));
        let mut model = Model::random(rng, 40, weights);
        let order = Order::ALL[seed as usize % 3];
        let oracle = scratch.build(Builder::new().order(order), &model);
        let labels = || {
            oracle
                .vertices()
                .unwrap()
                .into_iter()
                .map(|v| (v, oracle.label(v).unwrap()))
                .collect::<BTreeMap<_, _>>()
        };
        for _ in 0..6 {
            let (old, old_labels) = (model.clone(), labels());
            let changes = model.change(rng, weights);
            let (preview, report) =
                (oracle.preview(&changes).unwrap(), oracle.apply(&changes).unwrap());
            let only_in = |a: &Model, b: &Model| {
                let edges = a.edges.keys().filter(|ends| !b.edges.contains_key(ends));
                (a.vertices.difference(&b.vertices).count(), edges.count() as u64)
            };
            let reweighted =
                old.edges.iter().filter(|&(ends, a)| model.edges.get(ends).is_some_and(|b| a != b));
            assert_eq!(preview, report.effect);
            assert_eq!((preview.vertices_added.len(), preview.edges_added), only_in(&model, &old));
            assert_eq!(
                (preview.vertices_removed.len(), preview.edges_removed),
                only_in(&old, &model)
            );
            assert_eq!(preview.edges_reweighted, reweighted.count() as u64);
            if let Some(relabelled) = report.relabelled {
                let new_labels = labels();
                for v in old_labels.keys().chain(new_labels.keys()) {
                    assert_eq!(relabelled.contains(v), old_labels.get(v) != new_labels.get(v));
                }
            }
        }
    }
}

/// sled then uses segments of its log again, and leaves gaps that are no damage.
#[test]
fn a_store_opens_after_many_large_updates_in_one_process() {
    let scratch = Scratch::new();
    drop(Builder::new().k(1).build(&star(), scratch.path("store")).unwrap());
    let mut weight = 0;
    for updates in [1, 3, 7, 25, 2, 60] {
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        for _ in 0..updates {
            weight += 1;
            assert_eq!(oracle.update(&star_chords(weight)).unwrap().outcome, Outcome::Repaired);
        }
        drop(oracle);
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        assert_eq!(oracle.distance(119, 120).unwrap(), Some(u64::from(weight).into()));
    }
}

/// Streets that are large enough to be peeled, and for an edit to be judged by searches.
fn large_streets() -> impl Iterator<Item = (u32, u32, u32)> {
    (0..190 * 190).flat_map(|v| {
        let steps =
            [1, 190].into_iter().filter(move |step| v / step % 190 > 0 && (v + step) % 11 > 0);
        steps.map(move |step| (v - step, v, 100 + (7919 * v + step) % 97))
    })
}

#[test]
fn a_large_edit_is_repaired_if_it_is_local_and_rebuilt_if_not() {
    let (scratch, graph) = (Scratch::new(), Graph::from_edges(large_streets()).unwrap());
    let oracle = Builder::new().k(6).build(&graph, scratch.path("store")).unwrap();
    let (mut dead_ends, mut slower) = (Changes::new(), Changes::new());
    for (at, edge) in graph.edges().step_by(100).enumerate() {
        dead_ends.set(edge.u, &format!("end {at}"), 5);
        slower.set(edge.u, edge.v, 1000);
    }
    let widespread = Outcome::Rebuilt(RebuildReason::Widespread);
    for (changes, outcome) in [(dead_ends, Outcome::Repaired), (slower, widespread)] {
        assert_eq!(oracle.apply(&changes).unwrap().update.outcome, outcome);
        oracle.verify().unwrap();
    }
}

/// The island is too large for a first short repair, and too small for a rebuild. The seed puts no top-level center
/// there.
#[test]
fn a_single_edit_is_repaired_unless_it_moves_much_of_a_large_graph() {
    let island = (1..4500).map(|v| (100_000 + v / 2, 100_000 + v, 1));
    let edges = large_streets().chain(island).chain([(191, 100_000, 50)]);
    let (scratch, graph) = (Scratch::new(), Graph::from_edges(edges).unwrap());
    let builder = Builder::new().k(6).centers(Centers::Uniform).seed(2);
    let oracle = builder.build(&graph, scratch.path("store")).unwrap();
    let mut outcomes = Vec::new();
    for (u, v) in [("191", "100000"), ("3820", "32280")] {
        outcomes.push(oracle.apply(Changes::new().set(u, v, 1)).unwrap().update);
        oracle.verify().unwrap();
    }
    assert_eq!(outcomes[0].outcome, Outcome::Repaired);
    assert!(outcomes[0].labels_written >= 4500);
    assert_eq!(outcomes[1].outcome, Outcome::Rebuilt(RebuildReason::Widespread));
}
