//! Assumed changes, against Floyd-Warshall on the changed graph.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use distoracle::builder::Order;
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Oracle};

use crate::model::{Model, ONE, Weights, decimal, name, number, rng, thousandths};
use crate::places::{check, names, some};
use crate::support::{Scratch, assert_mentions, order_for};

fn check_view(view: &Oracle, model: &Model, seed: u64) {
    let (truth, rng, info) = (model.distances(), &mut rng(seed), view.info());
    assert_eq!(Model::from_graph(&view.graph().unwrap()), *model);
    assert_eq!(
        (info.vertices as usize, info.edges as usize),
        (model.vertices.len(), model.edges.len())
    );
    assert_eq!(view.vertices().unwrap().len(), model.vertices.len());
    for (u, v) in model.pairs() {
        let backward = view.reversed().distance(name(v), name(u)).unwrap().map(thousandths);
        assert_eq!([backward, model.walk(view, u, v)], [truth[u][v]; 2], "{u} to {v} in {model:?}");
    }
    for (height, width) in [(2, 9), (9, 2)] {
        let (from, to) = (some(model, height, rng), some(model, width, rng));
        let row = |&u: &usize| to.iter().map(|&v| truth[u][v].map(decimal)).collect();
        check(
            &view.places(&names(&to)).unwrap(),
            &names(&from),
            &from.iter().map(row).collect::<Vec<_>>(),
        );
    }
    for u in some(model, 2, rng) {
        let found = view.within(name(u), 3).unwrap();
        assert!(
            found
                .iter()
                .all(|near| truth[u][number(&near.name)] == Some(thousandths(near.distance)))
        );
        assert_eq!(found.len(), truth[u].iter().flatten().filter(|&&d| d <= 3 * ONE).count());
    }
}

#[test]
fn changes_of_every_kind_give_exact_answers() {
    for seed in 0..160 {
        let (mut model, rng) = (Model::for_seed(seed, 30), &mut rng(seed));
        let hubs = Builder::new().order(order_for(seed / 8));
        let builder = if model.is_directed || seed % 3 > 0 { hubs } else { Builder::new() };
        let mut view = builder.build_in_memory(&model.graph()).unwrap();
        // The last round has more decimals than most stores.
        for weights in [Weights::for_seed(seed), Weights::for_seed(seed), Weights::Decimal] {
            for _ in 0..2 {
                view = view.assuming(&model.change(rng, weights)).unwrap();
            }
            check_view(&view, &model, seed);
        }
    }
}

#[test]
fn a_target_that_is_cut_off_has_no_path_in_a_large_graph() {
    let (scratch, side) = (Scratch::new(), 60);
    let oracle = scratch.build(Builder::new().order(Order::Importance), &Model::grid(side));
    // A wall down the grid, with or without a gap at its far end.
    for (column, gap) in [(1, 0), (30, 0), (57, 0), (30, 1)] {
        let mut wall = Changes::new();
        (0..side - gap).for_each(|row| {
            _ = wall.remove(&name(row * side + column), &name(row * side + column + 1))
        });
        let distance = oracle.assuming(&wall).unwrap().distance("v0", name(side - 1)).unwrap();
        assert_eq!(distance, (gap > 0).then(|| (3 * (side as u64 - 1)).into()));
    }
}

#[test]
fn answers_stay_exact_where_the_guide_is_of_no_use() {
    for seed in 0..12 {
        let (rng, weights) =
            (&mut rng(seed), [Weights::Small, Weights::Decimal][seed as usize % 2]);
        let mut model = Model::grid(13);
        model.edges.values_mut().for_each(|weight| *weight = ONE + weights.draw(rng));
        let mut model = if seed % 4 < 2 { model.directed(rng, weights) } else { model };
        let oracle =
            Builder::new().order(Order::Importance).build_in_memory(&model.graph()).unwrap();
        // All arcs lighter, a fifth of them, or all heavier.
        let (step, tenths) = [(1, 9), (5, 0), (1, 70)][seed as usize % 3];
        model.edges.values_mut().step_by(step).for_each(|weight| *weight = *weight * tenths / 10);
        let (view, truth) = (
            oracle.assuming(&oracle.changes_to(&model.graph()).unwrap()).unwrap(),
            model.distances(),
        );
        for (u, v) in model.pairs().step_by(37) {
            assert_eq!(model.walk(&view, u, v), truth[u][v], "{u} to {v}, seed {seed}");
        }
    }
}

#[test]
fn a_view_can_be_cancelled_and_can_lose_a_vertex_of_high_degree() {
    let star = Graph::from_edges((1..60_000).map(|v| (0, v, 1)).chain([(1, 2, 5)])).unwrap();
    let [_, view] = [Order::Separators, Order::Importance].map(|order| {
        let oracle = Builder::new().order(order).build_in_memory(&star).unwrap();
        let view = oracle.assuming(Changes::new().remove_vertex("0")).unwrap();
        assert_eq!(view.distances(&[(1, 2), (1, 3)]).unwrap(), [Some(5.into()), None]);
        view
    });

    let monitor = distoracle::Monitor::default();
    monitor.cancel();
    let view = view.with_monitor(monitor);
    let calls = [
        view.distance(1, 2).map(drop),
        view.matrix(&[1], &[2]).map(drop),
        view.assuming(&Changes::new()).map(drop),
    ];
    assert!(calls.into_iter().all(|call| call.unwrap_err().kind() == ErrorKind::Cancelled));
}

#[test]
fn huge_weights_neither_overflow_nor_round_the_others() {
    let graph = Graph::from_edges([("a", "b", 0.5), ("b", "c", 2.0), ("c", "d", 1.0)]).unwrap();
    let oracle = Builder::new().method(Method::HubLabels).build_in_memory(&graph).unwrap();
    let refused = oracle.assuming(Changes::new().set("c", "d", 1e18)).unwrap_err();
    assert_mentions(refused, &["0.5 would become 1"]);
    let view = oracle.assuming(Changes::new().set("a", "b", 1e18)).unwrap();
    assert_eq!(view.distance("a", "d").unwrap(), Some(1_000_000_000_000_000_003.into()));
}

#[test]
fn a_view_writes_nothing_and_follows_its_store() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(4));
    let oracle = scratch.build(Builder::new().method(Method::HubLabels), &model);
    let mut changes = Changes::new();
    changes.remove("v0", "v1").remove_vertex("v5").set("v3", "v20", 1);
    let view = oracle.assuming(&changes).unwrap();
    for refused in [
        view.apply(&changes).map(drop),
        view.label("v0").map(drop),
        view.pack(scratch.path("pack")).map(drop),
        view.compact(),
    ] {
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::ReadOnly);
    }
    let removed = oracle.vertex("v5").unwrap();
    assert_eq!(view.distance(removed, "v0").unwrap_err().kind(), ErrorKind::UnknownVertex);
    assert_eq!(oracle.info().generation, 1);

    // The store takes one of the view's changes, and one of its own.
    oracle.apply(Changes::new().remove("v0", "v1").set("v15", "v16", 0.5)).unwrap();
    model.edges.retain(|&(u, v), _| (u, v) != (0, 1) && u != 5 && v != 5);
    model.vertices.remove(&5);
    model.set(3, 20, ONE);
    model.set(15, 16, 500);
    check_view(&view, &model, 0);
}

#[test]
fn views_on_many_threads_never_mix_generations() {
    // Both arms change together, so anything of two generations would add up to an odd distance.
    let arms =
        |length: u32| Changes::new().set("west", "v0", length).set("v35", "east", length).clone();
    let (scratch, is_done) = (Scratch::new(), AtomicBool::new(false));
    let oracle = scratch.build(Builder::new().method(Method::HubLabels), &Model::grid(6));
    oracle.apply(&arms(1)).unwrap();
    std::thread::scope(|scope| {
        for shortcut in [2, 4, 6] {
            // It gives `v0` other arcs, among which is the western arm.
            let (view, is_done) =
                (oracle.assuming(Changes::new().set("v0", "v14", shortcut)).unwrap(), &is_done);
            scope.spawn(move || {
                while !is_done.load(Relaxed) {
                    let cell = view.matrix(&["west"], &["east"]).unwrap().next().unwrap()[0];
                    for distance in [cell, view.distance("east", "west").unwrap()] {
                        assert_eq!(distance.unwrap().to_u64().unwrap() % 2, 0);
                    }
                }
            });
        }
        (2..30).for_each(|length| _ = oracle.apply(&arms(length)).unwrap());
        is_done.store(true, Relaxed);
    });
}

#[cfg(feature = "cli")]
#[test]
fn every_question_of_the_command_line_takes_assumed_changes() {
    let scratch = Scratch::new();
    scratch.ok("build - pack --packed --directed", "a b 1\nb c 2\na c 9\n");
    scratch.write("ends", "a\nc\n");
    for (command, out) in [
        ("query pack a c", "9\n"),
        ("path pack a c", "a\t0\nc\t9\n"),
        ("matrix pack --from ends --to ends", ",a,c\na,0,9\nc,1.5,0\n"),
        ("nearest pack b -n 2", "b\t0\n"),
        ("within pack c 2", "c\t0\nx\t0.5\na\t1.5\n"),
    ] {
        assert_eq!(
            scratch.ok(&format!("{command} --assuming -"), "remove b c\nset c x 0.5\nset x a 1\n"),
            out
        );
    }
    assert_mentions(
        scratch.fails("query pack a c --assuming -", "\nremove c b\n"),
        &["line 2", "no edge"],
    );
    assert_mentions(scratch.fails("query pack --pairs - --assuming -", ""), &["only once"]);
}
