//! Labels that lag behind their graph, and tags, within one process.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use distoracle::builder::Order;
use distoracle::oracle::{LabelState, OpenOptions};
use distoracle::{
    Builder, Changes, DistanceMatrix, ErrorKind, Event, Method, Monitor, Oracle, Outcome,
    RebuildReason,
};
use rand::RngExt;
use rand::seq::IteratorRandom;

use crate::damage::{star, star_chords};
use crate::methods::bound_of;
use crate::model::{Model, ONE, Rng, Weights, name, rng, thousandths};
use crate::multigraph::Multigraph;
use crate::support::{Scratch, assert_mentions, listener, listing, order_for};

pub(crate) fn on_demand() -> Builder {
    Builder::new().defer_labels(true).auto_catch_up(false)
}

fn reopened(oracle: Oracle, scratch: &Scratch, options: OpenOptions) -> Oracle {
    drop(oracle);
    options.open(scratch.path("store")).unwrap()
}

/// Waits without asking for the labels, as `wait_for_labels` would.
pub(crate) fn await_state(oracle: &Oracle, state: LabelState) {
    let has_come = |_| {
        std::thread::sleep(Duration::from_millis(10));
        oracle.info().label_state == state
    };
    assert!((0..12_000).any(has_come), "{:?}", oracle.info());
}

/// Catches up, and calls `meanwhile` at each stage of that work.
fn catch_up_beside<T: Send + 'static>(
    oracle: &Oracle,
    state: T,
    meanwhile: impl Fn(&mut T, &Oracle) + Send + Sync + 'static,
) -> T {
    let (state, app) = (Arc::new(Mutex::new(Some(state))), oracle.clone());
    let shared = state.clone();
    let monitor = Monitor::with_notices(move |event| {
        if let (Event::Progress { fraction: 0.0, .. }, Ok(mut state)) = (event, shared.try_lock()) {
            meanwhile(state.as_mut().unwrap(), &app);
        }
    });
    oracle.with_monitor(monitor).catch_up().unwrap();
    state.lock().unwrap().take().unwrap()
}

/// A model, and a store that follows it.
struct Run {
    model: Model,
    rng: Rng,
    weights: Weights,
    tag: Option<String>,
    generation: u64,
    /// The steps that are left to take during this catching up.
    steps: u32,
}

impl Run {
    fn edit(&mut self, oracle: &Oracle) {
        let changes = self.model.change(&mut self.rng, self.weights);
        let tag = self.rng.random_bool(0.3).then(|| format!("rev {}", self.generation));
        let oracle = tag.iter().fold(oracle.clone(), |oracle, tag| oracle.with_tag(tag));
        self.tag = tag.or(self.tag.take());
        let update = match self.rng.random_range(0..8) {
            0 => oracle.reload(&self.model.graph()),
            _ => oracle.apply(&changes),
        };
        self.generation = update.unwrap().update.generation;
        // Two vertices swap names, and swap them back.
        if let [u, v] = self.model.vertices.iter().copied().sample(&mut self.rng, 2)[..] {
            let (u, v, mut swap) = (name(u), name(v), Changes::new());
            swap.rename(&u, "spare").rename(&v, &u).rename("spare", &v);
            for _ in (0..2).filter(|_| self.generation.is_multiple_of(5)).collect::<Vec<_>>() {
                self.generation = oracle.apply(&swap).unwrap().update.generation;
            }
        }
    }

    fn check(&mut self, oracle: &Oracle) {
        let checked = oracle.with_snapshot(|oracle| {
            let (info, model) = (oracle.info(), &self.model);
            assert_eq!((&info.tag, info.generation), (&self.tag, self.generation));
            assert_eq!(&Model::from_graph(&oracle.graph()?), model);
            assert_eq!(info.components as usize, model.components());
            if info.label_state == LabelState::Ready {
                model.check(oracle, bound_of(info.method));
                return Ok(());
            }
            model.check(oracle, |d| d);
            let mut assumed = model.clone();
            let view = oracle.assuming(&assumed.change(&mut self.rng, self.weights))?;
            for (model, oracle) in [(model, oracle), (&assumed, &view)] {
                let (truth, names) =
                    (model.distances(), Vec::from_iter(model.vertices.iter().copied().map(name)));
                let cells =
                    oracle.places(&names)?.matrix(&names)?.flatten().map(|it| it.map(thousandths));
                assert!(cells.eq(model.pairs().map(|(u, v)| truth[u][v])), "{model:?}");
            }
            Ok::<_, distoracle::Error>(())
        });
        checked.unwrap();
    }
}

fn builder_for(seed: u64, model: &Model) -> Builder {
    let is_unweighted = Weights::for_seed(seed) == Weights::Unit;
    match seed / 8 % 6 {
        0 => on_demand().method(Method::Auto),
        1 => on_demand().order(Order::Separators),
        _ if model.is_directed => on_demand().order(Order::Importance),
        2 => on_demand().order(Order::Importance),
        3 if is_unweighted => on_demand().method(Method::BaswanaSen),
        3 => on_demand().method(Method::Stretch2),
        _ => on_demand(),
    }
}

#[test]
fn edits_questions_catching_up_and_reopening_agree_with_the_model_at_every_step() {
    let mut seen = BTreeSet::new();
    for seed in 0..48 {
        let (scratch, model, is_automatic) =
            (Scratch::new(), Model::for_seed(seed, 16), seed % 3 == 0);
        let mut oracle =
            scratch.build(builder_for(seed, &model).auto_catch_up(is_automatic), &model);
        let (rng, weights) = (rng(seed), Weights::for_seed(seed));
        let mut run = Run { model, rng, weights, tag: None, generation: 1, steps: 0 };
        for _ in 0..16 {
            run.check(&oracle);
            seen.insert(oracle.info().label_state.name());
            match run.rng.random_range(0..10) {
                0..3 => run.edit(&oracle),
                3 => {
                    oracle = reopened(
                        oracle,
                        &scratch,
                        OpenOptions::new().auto_catch_up(is_automatic).shared(seed % 2 == 0),
                    )
                }
                4 | 5 => {
                    Builder::new().rebuild(&oracle).unwrap();
                    run.generation += 1;
                }
                _ => {
                    run.steps = run.rng.random_range(0..12);
                    run = catch_up_beside(&oracle, run, |run, oracle| {
                        let Some(left) = run.steps.checked_sub(1) else { return };
                        run.steps = left;
                        match run.rng.random_range(0..12) {
                            0 => oracle.compact().unwrap(),
                            1 => oracle.verify().unwrap(),
                            _ => run.edit(oracle),
                        }
                        run.check(oracle);
                    });
                }
            }
            oracle.verify().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        }
        assert!(oracle.wait_for_labels(None).unwrap());
        run.check(&oracle);
        oracle.verify().unwrap();
    }
    assert!(seen.contains("ready") && seen.contains("pending") && !seen.contains("failed"));
}

#[test]
fn ids_measures_and_no_through_vertices_follow_edits_that_come_while_labels_are_made() {
    for seed in 0..40 {
        let (scratch, mut rng, weights) = (Scratch::new(), rng(seed), Weights::for_seed(seed));
        let model = Multigraph::on(&Model::random(&mut rng, 12, weights), seed, &mut rng);
        if !model.has_ids && !model.has_metres && model.zones.is_empty() {
            continue;
        }
        let builder = on_demand().order(order_for(seed));
        let oracle = builder.build(&model.graph(&mut rng), scratch.path("store")).unwrap();
        let edit = move |(model, rng, steps): &mut (Multigraph, Rng, u32), oracle: &Oracle| {
            let Some(left) = steps.checked_sub(1) else { return };
            let mut changes = model.change(rng, weights);
            if left % 3 == 1 && (model.is_directed || !model.zones.is_empty()) {
                model.move_a_zone(rng);
                changes = oracle.changes_to(&model.graph(rng)).unwrap();
            }
            oracle.apply(&changes).unwrap();
            model.check(oracle, 4, rng);
            *steps = left;
        };
        let (model, mut rng, _) = catch_up_beside(&oracle, (model, rng, 9), edit);
        oracle.verify().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        model.check(&oracle, 12, &mut rng);
    }
}

#[test]
fn deferred_labels_are_those_that_the_build_would_have_made() {
    let model = Model::grid(20);
    for builder in [
        Builder::new(),
        Builder::new().k(2).seed(3),
        Builder::new().max_size(900_000),
        Builder::new().order(Order::Importance),
    ] {
        let [now, later] = [Scratch::new(), Scratch::new()];
        let (now, later) =
            (now.build(builder.clone(), &model), later.build(builder.defer_labels(true), &model));
        assert!(later.wait_for_labels(None).unwrap());
        let facts = |it: &Oracle| (it.info().k, it.info().label_entries, it.info().generation);
        assert_eq!(facts(&now), facts(&later));
    }
}

#[test]
fn a_quick_repair_is_made_at_once_and_a_slow_one_is_deferred_and_then_made_in_place() {
    let scratch = Scratch::new();
    let oracle = on_demand().k(1).build(&star(), scratch.path("store")).unwrap();
    oracle.catch_up().unwrap();
    let databases = listing(&scratch.path("store"));
    let outcome =
        |oracle: &Oracle, changes: &Changes| oracle.apply(changes).unwrap().update.outcome;
    assert_eq!(outcome(&oracle, Changes::new().set("x", "y", 1)), Outcome::Repaired);
    assert_eq!(oracle.dry_run(&star_chords(1)).unwrap().update.outcome, Outcome::Deferred);
    assert_eq!(outcome(&oracle, &star_chords(1)), Outcome::Deferred);
    assert_eq!(oracle.distance(1, 2).unwrap(), Some(1.into()));
    let places = oracle.places(&[2]).unwrap();

    // A snapshot stays pending, and holds nothing up.
    let held = oracle.with_snapshot(|snapshot| {
        oracle.catch_up()?;
        assert_mentions(snapshot.label(1).unwrap_err(), &["pending", "distoracle catch-up"]);
        snapshot.distance(1, 2)
    });
    assert_eq!((held.unwrap(), oracle.info().generation), (Some(1.into()), 3));
    assert_eq!(places.nearest(1, 1, None).unwrap()[0].distance, 1.into());
    assert_eq!(listing(&scratch.path("store")), databases);

    assert_eq!(outcome(&oracle, &star_chords(2)), Outcome::Deferred);
    let prompt = oracle.with_deferred_labels(false);
    assert_eq!(outcome(&prompt, &Changes::new()), Outcome::Rebuilt(RebuildReason::Pending));
    assert_eq!(outcome(&oracle, &star_chords(1)), Outcome::Repaired);
    oracle.verify().unwrap();
}

#[test]
fn what_needs_the_labels_makes_them() {
    let needs: [fn(&Oracle, &Scratch); 5] = [
        |oracle, _| assert!(!oracle.label("v1").unwrap().is_empty()),
        |oracle, _| assert!(oracle.tree_for("v1", "v2").unwrap().is_some()),
        |oracle, _| assert!(!oracle.trees_of("v1").unwrap().is_empty()),
        |oracle, _| assert_eq!(oracle.evaluate(10, 0).unwrap().len(), 3),
        |oracle, scratch| {
            oracle.pack(scratch.path("pack")).unwrap();
            assert!(Oracle::open(scratch.path("pack")).unwrap().info().label_entries > 0);
        },
    ];
    for need in needs {
        let scratch = Scratch::new();
        let oracle = scratch.build(on_demand(), &Model::grid(4));
        assert_eq!(oracle.info().label_state, LabelState::Pending);
        need(&oracle, &scratch);
        assert_eq!(oracle.info().label_state, LabelState::Ready);
    }
}

#[test]
fn an_open_oracle_catches_up_unasked_and_closing_it_leaves_nothing_behind() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new().defer_labels(true), &Model::grid(250));
    await_state(&oracle, LabelState::Building);
    assert!(!oracle.wait_for_labels(Some(Duration::ZERO)).unwrap());
    let idle =
        reopened(oracle, &scratch, OpenOptions::new().auto_catch_up(false).wait(Duration::ZERO));
    assert_eq!(idle.info().label_state, LabelState::Pending);
    assert_eq!(listing(&scratch.path("store")).len(), 3);

    idle.reload(&Model::grid(9).graph()).unwrap();
    let oracle = reopened(idle, &scratch, OpenOptions::new());
    await_state(&oracle, LabelState::Ready);
    oracle.apply(Changes::new().set("v0", "v80", 0.5)).unwrap();
    await_state(&oracle, LabelState::Ready);
    oracle.verify().unwrap();
}

#[test]
fn labels_that_do_not_fit_fail_with_their_cause_and_come_once_they_do() {
    let (scratch, mut model) = (Scratch::new(), Model::dense(&mut rng(1), 1200, 0.01));
    let builder = Builder::new().defer_labels(true).method(Method::Stretch2).max_size(1_000_000);
    let oracle = scratch.build(builder, &model);
    await_state(&oracle, LabelState::Failed);
    assert_eq!(oracle.wait_for_labels(None).unwrap_err().kind(), ErrorKind::OverLimit);
    assert_mentions(oracle.info().label_failure.unwrap(), &["limit"]);

    let (monitor, heard) = listener();
    oracle.with_monitor(monitor).apply(Changes::new().set("v0", "v1200", 3)).unwrap();
    assert_mentions(heard(), &["warning: the update is made", "limit", "distoracle catch-up"]);
    assert_eq!(oracle.distance("v0", "v1200").unwrap(), Some(3.into()));

    model = Model::grid(5);
    oracle.reload(&model.graph()).unwrap();
    assert!(oracle.wait_for_labels(None).unwrap());
    assert_eq!(oracle.info().label_failure, None);
    model.check(&oracle, bound_of(Method::Stretch2));
}

#[test]
fn a_wasteful_store_gets_new_files_with_its_next_labels() {
    let scratch = Scratch::new();
    let oracle = scratch.build(on_demand(), &Model::grid(5));
    oracle.catch_up().unwrap();
    scratch.write("store/db-2/waste", vec![0; 24 << 20]);
    let update = oracle.apply(Changes::new().set("v0", "v24", 1)).unwrap().update;
    assert_eq!((update.outcome, update.generation), (Outcome::Repaired, 2));
    assert_eq!((oracle.info().label_state, oracle.info().generation), (LabelState::Pending, 2));
    oracle.catch_up().unwrap();
    assert!(oracle.info().bytes < 2 << 20);
    oracle.verify().unwrap();
}

#[test]
fn a_store_that_grows_from_nothing_without_labels_stays_whole() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(2));
    let oracle = scratch.build(on_demand(), &model);
    for first in (4..4000).step_by(400) {
        (first..first + 400).for_each(|v| model.set(v, v / 2, ONE));
        assert_eq!(oracle.reload(&model.graph()).unwrap().update.outcome, Outcome::Deferred);
    }
    oracle.catch_up().and_then(|()| oracle.verify()).unwrap();
    assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
}

#[test]
fn a_listener_cannot_wait_for_labels_and_only_stores_of_graphs_defer_them() {
    let scratch = Scratch::new();
    let oracle = scratch.build(on_demand(), &Model::grid(3));
    let kinds = catch_up_beside(&oracle, Vec::new(), |kinds, oracle| {
        kinds.extend(
            [oracle.catch_up().err(), oracle.wait_for_labels(None).err()]
                .map(|it| it.unwrap().kind()),
        );
    });
    assert!(!kinds.is_empty() && kinds.iter().all(|&kind| kind == ErrorKind::Reentrant));

    let (graph, matrix) =
        (Model::grid(3).graph(), DistanceMatrix::from_fn(["a", "b"], |_, _| 1).unwrap());
    for refused in [
        on_demand().build_in_memory(&graph),
        on_demand().packed(true).build(&graph, scratch.path("other")),
        on_demand().build_matrix(&matrix, scratch.path("other")),
    ] {
        assert_mentions(refused.unwrap_err(), &["leave out --defer-labels"]);
    }
    let search = on_demand().method(Method::Search).build(&graph, scratch.path("other")).unwrap();
    assert_eq!(search.info().label_state, LabelState::Ready);
}

#[test]
fn a_tag_is_committed_with_any_update_and_stays_until_another_is_given() {
    for builder in [Builder::new(), on_demand()] {
        let scratch = Scratch::new();
        let oracle = scratch.build(builder, &Model::grid(4));
        let tag_is =
            |oracle: &Oracle, tag: &str| assert_eq!(oracle.info().tag.as_deref(), Some(tag));
        assert_eq!(oracle.info().tag, None);
        let tagged = |tag| oracle.with_tag(tag).apply(&Changes::new()).unwrap().update;
        assert_eq!(
            [tagged("rév\n1"), tagged("rév\n1")].map(|it| (it.outcome, it.generation)),
            [(Outcome::Unchanged, 2); 2]
        );
        oracle.with_tag("refused").apply(Changes::new().remove("v0", "v9")).unwrap_err();
        oracle.with_tag("only asked").dry_run(Changes::new().remove("v0", "v1")).unwrap();

        oracle.apply(Changes::new().set("v0", "v9", 0.5)).unwrap();
        scratch.write("store/db-2/slack", [0; 1000]);
        oracle.compact().and_then(|()| Builder::new().rebuild(&oracle)).unwrap();
        oracle.pack(scratch.path("pack")).unwrap();
        tag_is(&Oracle::open(scratch.path("pack")).unwrap(), "rév\n1");
        let oracle = reopened(oracle, &scratch, OpenOptions::new());
        tag_is(&oracle, "rév\n1");
        Builder::new().tag("").rebuild(&oracle).unwrap();
        tag_is(&oracle, "");
    }
}
