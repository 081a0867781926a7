//! A store that an application grows and edits, with nobody to look after it.

use std::sync::mpsc::channel;
use std::sync::{Mutex, OnceLock};

use distoracle::builder::Order;
use distoracle::update::{Outcome, RebuildReason};
use distoracle::{
    Builder, Changes, Distance, ErrorKind, Event, Graph, GraphBuilder, Method, Monitor, Oracle,
};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, rng};
use crate::support::{Scratch, assert_mentions, listener};

fn builders() -> [Builder; 4] {
    let new = Builder::new;
    [
        new().k(1),
        new().order(Order::Separators),
        new().order(Order::Importance),
        new().method(Method::Search),
    ]
}

fn empty() -> Graph {
    GraphBuilder::new().finish().unwrap()
}

fn float(oracle: &Oracle, u: &str, v: &str) -> f64 {
    oracle.distance(u, v).unwrap().unwrap().to_f64()
}

#[track_caller]
fn assert_near(found: f64, truth: f64) {
    assert!((found - truth).abs() <= 1e-9 * truth, "{found} is not {truth}");
}

#[test]
fn a_float_does_not_lock_a_store() {
    for builder in builders() {
        let (scratch, (monitor, heard)) = (Scratch::new(), listener());
        let graph = Graph::from_edges([("a", "b", 0.1 + 0.2)]).unwrap();
        let oracle = builder.build(&graph, scratch.path("store")).unwrap().with_monitor(monitor);
        let changes = Changes::new().set("b", "c", 250).clone();
        assert_near(float(&oracle.assuming(&changes).unwrap(), "a", "c"), 250.3);
        oracle.apply(&changes).unwrap();
        assert_near(float(&oracle, "a", "c"), 250.3);
        // The source still has all its digits.
        let source = Graph::from_edges([("a", "b", 0.1 + 0.2), ("b", "c", 250.0)]).unwrap();
        assert_eq!(oracle.reload(&source).unwrap().update.outcome, Outcome::Unchanged);
        assert!(!heard().contains("warning"), "{}", heard());
    }
}

#[test]
fn a_reload_takes_a_graph_that_reading_has_rounded_unnoticeably() {
    let scratch = Scratch::new();
    let first = Graph::from_edges([("a", "b", 0.1 + 0.2)]).unwrap();
    let oracle = Builder::new().k(1).build(&first, scratch.path("store")).unwrap();
    let report =
        oracle.reload(&Graph::from_edges([("a", "b", 0.1 + 0.2), ("b", "c", 250.0)]).unwrap());
    assert_eq!(report.unwrap().effect.edges_reweighted, 0);
    assert_near(float(&oracle, "a", "c"), 250.3);
}

#[test]
fn lengths_of_every_size_are_taken_and_seldom_rescale() {
    for (seed, builder) in (0..).zip(builders()) {
        let (scratch, rng, (monitor, heard)) = (Scratch::new(), &mut rng(seed), listener());
        let oracle = builder.build(&empty(), scratch.path("store")).unwrap().with_monitor(monitor);
        let (mut along, mut rescaled) = (vec![0.0], 0);
        for v in 0..120 {
            let length = f64::hypot(rng.random(), rng.random())
                * 10f64.powi(rng.random_range(0..=v as i32 / 25));
            let report = oracle.apply(Changes::new().set(&name(v), &name(v + 1), length)).unwrap();
            rescaled +=
                usize::from(report.update.outcome == Outcome::Rebuilt(RebuildReason::Rescaled));
            along.push(along[v] + length);
            let earlier = rng.random_range(0..=v);
            assert_near(
                float(&oracle, &name(earlier), &name(v + 1)),
                along[v + 1] - along[earlier],
            );
        }
        assert!(rescaled <= 6 && heard().is_empty(), "{rescaled} {}", heard());
        oracle.verify().unwrap();
    }
}

#[test]
fn a_store_compacts_itself_unless_it_is_told_not_to() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(8));
    let (vertex, waste) =
        (oracle.vertex("v5").unwrap(), || scratch.write("store/db-1/waste", vec![0; 40 << 20]));
    assert_eq!(oracle.reclaimable_bytes().unwrap(), 0);
    waste();
    oracle.with_auto_compact(false).apply(Changes::new().set("v0", "v1", 2)).unwrap();
    assert!((39 << 20..42 << 20).contains(&oracle.reclaimable_bytes().unwrap()));
    drop(oracle);

    let oracle = Oracle::open(scratch.path("store")).unwrap();
    assert_eq!(oracle.apply(Changes::new().set("v0", "v1", 3)).unwrap().update.generation, 3);
    assert!(oracle.info().bytes < 2 << 20 && oracle.info().generation == 3);
    assert_eq!(oracle.name(vertex).unwrap(), "v5");
    oracle.verify().unwrap();
}

fn random_edges(seed: u64, vertices: usize, edges: usize) -> Changes {
    let (rng, mut changes) = (&mut rng(seed), Changes::new());
    for _ in 0..edges {
        changes.set(
            &name(rng.random_range(0..vertices)),
            &name(rng.random_range(0..vertices)),
            rng.random_range(1..100),
        );
    }
    changes
}

#[test]
fn a_store_that_began_empty_keeps_auto_and_its_size_limit() {
    for method in [Method::Auto, Method::ThorupZwick] {
        let (scratch, limit, (monitor, heard)) = (Scratch::new(), 1_700_000, listener());
        let first = Builder::new()
            .method(method)
            .max_size(limit)
            .build(&empty(), scratch.path("store"))
            .unwrap();
        assert_eq!(first.info().guarantee.unwrap().to_string(), "d");
        drop(first);
        let mut ids = None;
        for round in 1..=12 {
            let oracle = Oracle::open(scratch.path("store")).unwrap().with_monitor(monitor.clone());
            let report = oracle
                .apply(random_edges(round, 400 * round as usize, 1500).add_vertex("first"))
                .unwrap();
            assert!(oracle.info().bytes <= limit, "{method}, round {round}: {:?}", oracle.info());
            assert_eq!(report.update.generation, oracle.info().generation);
            assert_eq!(
                *ids.get_or_insert(oracle.vertex("first").unwrap()),
                oracle.vertex("first").unwrap()
            );
        }
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        let info = oracle.info();
        assert!(
            info.method == Method::ThorupZwick && info.k > 1 && !heard().contains("could not"),
            "{}",
            heard()
        );
        assert_eq!((info.is_auto, info.max_size), (method == Method::Auto, Some(limit)));
        oracle.verify().unwrap();

        Builder::new().rebuild(&oracle).unwrap();
        assert_eq!((oracle.info().is_auto, oracle.info().max_size), (info.is_auto, info.max_size));
        Builder::new().method(Method::Search).rebuild(&oracle).unwrap();
        assert_eq!((oracle.info().is_auto, oracle.info().max_size), (false, None));
    }
}

#[test]
fn a_limit_that_no_labels_can_meet_warns_and_loses_no_edit() {
    let (scratch, (monitor, heard)) = (Scratch::new(), listener());
    let builder = Builder::new().method(Method::HubLabels);
    let oracle = builder
        .max_size(1_200_000)
        .build(&empty(), scratch.path("store"))
        .unwrap()
        .with_monitor(monitor);
    oracle.apply(&random_edges(1, 3500, 12_000)).unwrap();
    assert_mentions(
        heard(),
        &["warning: the update is made", "its limit is 1.2 MB; rebuild it with a higher one"],
    );
    assert!(oracle.info().edges > 11_900);
    Builder::new().max_size(500_000_000).rebuild(&oracle).unwrap();
    let before = heard();
    oracle.apply(&random_edges(2, 1500, 1)).unwrap();
    assert_eq!(heard(), before);
}

#[test]
fn an_update_within_a_memory_limit_is_made_or_refused_whole() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(9));
    let (changes, within) =
        (Changes::new().set("v0", "v1", 0.5).clone(), |bytes| oracle.with_max_memory(bytes));
    let error = within(1 << 20).apply(&changes).unwrap_err();
    assert_eq!((error.kind(), oracle.info().generation), (ErrorKind::MemoryTooSmall, 1));
    assert_mentions(error, &["the rebuild needs about", "of memory, and the limit is"]);
    assert_eq!(within(500 << 20).apply(&changes).unwrap().update.generation, 2);
}

#[test]
fn a_dry_run_gives_the_report_of_the_update() {
    for seed in 0..16 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), Model::for_seed(seed, 20));
        let method = [Method::HubLabels, Method::Search, Method::ThorupZwick]
            [seed as usize % (3 - usize::from(model.is_directed))];
        let oracle = scratch.build(Builder::new().method(method), &model);
        for _ in 0..8 {
            let (changes, generation) =
                (model.change(rng, Weights::for_seed(seed + 1)), oracle.info().generation);
            let (mut planned, unchanged) =
                (oracle.dry_run(&changes).unwrap(), oracle.info().generation);
            let done = oracle.apply(&changes).unwrap();
            if let [Outcome::Rebuilt(_), Outcome::Rebuilt(_)] =
                [planned.update.outcome, done.update.outcome]
            {
                planned.update.outcome = done.update.outcome;
            }
            assert_eq!((planned, unchanged), (done, generation));
        }
    }
}

/// The listener of a rebuild holds it still, so a reader that waited for it would never end.
#[test]
fn a_table_that_must_start_again_does_not_wait_for_a_rebuild() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(12));
    let ((halt, is_halted), (resume, resumed)) = (channel(), channel::<()>());
    let (resumed, has_halted, has_begun) = (Mutex::new(resumed), OnceLock::new(), OnceLock::new());
    let halting = oracle.with_monitor(Monitor::new(move |event| {
        if matches!(event, Event::Progress { .. }) && has_halted.set(()).is_ok() {
            halt.send(()).unwrap();
            let _ = resumed.lock().unwrap().recv();
        }
    }));
    let (writer, is_halted, rebuild) =
        (oracle.clone(), Mutex::new(is_halted), std::sync::Arc::new(Mutex::new(None)));
    let started = rebuild.clone();
    let reader = oracle.with_monitor(Monitor::new(move |_| {
        if has_begun.set(()).is_ok() {
            writer.apply(Changes::new().set("v0", "v1", 2)).unwrap();
            let halting = halting.clone();
            *started.lock().unwrap() = Some(std::thread::spawn(move || {
                halting.apply(Changes::new().set("v0", "v1", 0.5))
            }));
            is_halted.lock().unwrap().recv().unwrap();
        }
    }));
    let (answer, answered) = channel();
    std::thread::spawn(move || {
        answer.send(reader.with_mode(distoracle::Mode::Exact).nearest("v0", &["v1"], 1))
    });
    let nearest =
        answered.recv_timeout(std::time::Duration::from_secs(120)).expect("it waits").unwrap();
    assert_eq!(nearest[0].distance, Distance::from(2));
    drop(resume);
    rebuild.lock().unwrap().take().unwrap().join().unwrap().unwrap();
    assert_eq!(oracle.weight("v0", "v1").unwrap(), Some(crate::model::decimal(ONE / 2)));
}

#[test]
fn a_removed_vertex_keeps_a_few_bytes_and_the_warning_names_the_way_out() {
    const GONE: u64 = 36_000;
    for builder in [Builder::new().k(2), Builder::new().order(Order::Importance)] {
        let (scratch, model, (monitor, heard)) = (Scratch::new(), Model::grid(6), listener());
        let oracle = scratch.build(builder.max_size(1_000_000), &model).with_monitor(monitor);
        let (before, first) =
            (oracle.pack(scratch.path("pack")).unwrap(), oracle.vertex("v0").unwrap());
        for round in 0..3 {
            let mut changes = Changes::new();
            for v in (round * GONE / 3..).take(GONE as usize / 3) {
                changes.add_vertex(&v.to_string()).remove_vertex(&v.to_string());
            }
            oracle.apply(changes.set("v0", "v1", 2 + round)).unwrap();
        }
        oracle.apply(Changes::new().set("v0", "v1", 1)).and(oracle.compact()).unwrap();
        // Its name, the offsets of that and of its other records, and a flag.
        assert!(oracle.pack(scratch.path("pack")).unwrap() - before < 36 * GONE);
        assert_eq!((oracle.info().format_version, oracle.vertex("v0").unwrap()), (5, first));
        for oracle in [&oracle, &Oracle::open(scratch.path("pack")).unwrap()] {
            oracle.preload().and(oracle.verify()).unwrap();
            model.check(oracle, |d| 3 * d);
        }
        assert_mentions(heard(), &["warning", "removed vertices", "distoracle rebuild"]);
        Builder::new().rebuild(&oracle).unwrap();
        assert!(oracle.info().bytes < 1_000_000);
    }
}
