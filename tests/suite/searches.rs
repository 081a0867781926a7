//! Stores without labels, which answer by a search.

use distoracle::update::Outcome;
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Mode, Oracle};
use rand::RngExt;

use crate::model::{Model, Weights, name, rng, thousandths};
use crate::support::{Scratch, assert_mentions, listener};

fn builder() -> Builder {
    Builder::new().method(Method::Search)
}

fn check(model: &Model, oracle: &Oracle) {
    model.check(oracle, |distance| distance);
    let (truth, all) =
        (model.distances(), Vec::from_iter(model.vertices.iter().copied().map(name)));
    for (&u, row) in model.vertices.iter().zip(oracle.matrix(&all, &all).unwrap()) {
        let expected: Vec<_> = model.vertices.iter().map(|&v| truth[u][v]).collect();
        assert!(
            row.iter().map(|cell| cell.map(thousandths)).eq(expected.iter().copied()),
            "{model:?}"
        );
        let mut nearest: Vec<_> = expected.into_iter().flatten().collect();
        nearest.sort_unstable();
        let found = oracle.nearest(name(u), &all, 3).unwrap();
        assert!(
            found.iter().map(|near| thousandths(near.distance)).eq(nearest.into_iter().take(3))
        );
    }
}

#[test]
fn every_question_agrees_with_the_model_through_edits_views_and_packing() {
    for seed in 0..32 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), Model::for_seed(seed, 20));
        let oracle = scratch.build(builder(), &model);
        for _ in 0..5 {
            check(&model, &oracle);
            let changes = model.change(rng, Weights::for_seed(seed));
            check(&model, &oracle.assuming(&changes).unwrap());
            oracle.apply(&changes).unwrap();
            assert_eq!(oracle.info().components as usize, model.components());
        }
        oracle.compact().and_then(|()| oracle.pack(scratch.path("pack"))).unwrap();
        let packed = Oracle::open(scratch.path("pack")).unwrap();
        check(&model, &packed);
        packed.verify().unwrap();
        assert_eq!((packed.info().label_entries, packed.info().format_version), (0, 4));
    }
}

/// Exact mode gives up its breadth-first search after some layers, and goes on with the labels.
#[test]
fn long_routes_of_equal_edges_are_exact_with_labels_and_without() {
    let model = Model::unweighted((0..150).map(|v| (v, (v + 1) % 150)).chain([(3, 20), (40, 47)]));
    for builder in [builder(), Builder::new()] {
        let (oracle, truth) = (
            builder.build_in_memory(&model.graph()).unwrap().with_mode(Mode::Exact),
            model.distances(),
        );
        assert!(model.pairs().all(|(u, v)| model.walk(&oracle, u, v) == truth[u][v]));
    }
}

#[test]
fn an_edit_writes_no_label_and_only_a_doubling_rebuilds() {
    let scratch = Scratch::new();
    let oracle = scratch.build(builder(), &Model::grid(7));
    let updates = (49..200)
        .map(|v| oracle.apply(Changes::new().set(&name(v - 1), &name(v), 1)).unwrap().update);
    let rebuilt =
        updates.filter(|update| (update.outcome, update.labels_written) != (Outcome::Repaired, 0));
    assert_eq!(rebuilt.count(), 2);
    assert_eq!(oracle.distance("v0", "v199").unwrap(), Some(163.into()));
}

#[test]
fn what_needs_labels_names_the_method_that_has_them() {
    let scratch = Scratch::new();
    let oracle = scratch.build(builder(), &Model::grid(3));
    for error in
        [oracle.label("v0").err(), oracle.trees_of("v0").err(), oracle.tree_for("v0", "v1").err()]
    {
        assert_eq!(error.as_ref().map(|error| error.kind()), Some(ErrorKind::NeedsLabels));
        assert_mentions(error.unwrap(), &["rebuild it with --method hub-labels"]);
    }
    assert!(oracle.evaluate(50, 0).unwrap().iter().all(|mode| mode.random.worst == 1.0));
    Builder::new().method(Method::HubLabels).rebuild(&oracle).unwrap();
    oracle.label("v0").unwrap();
}

#[test]
fn auto_takes_it_for_directed_labels_that_do_not_fit_and_a_refusal_names_it() {
    let (scratch, rng, (monitor, heard)) = (Scratch::new(), &mut rng(1), listener());
    let tangle = Graph::from_arcs(
        (0..15_000).map(|_| (rng.random_range(0..3000), rng.random_range(0..3000), 1)),
    )
    .unwrap();
    let limited = Builder::new().max_size(2_000_000).monitor(monitor);
    assert_mentions(
        limited.build(&tangle, scratch.path("store")).unwrap_err(),
        &["--method search needs no labels"],
    );
    let oracle = limited.method(Method::Auto).build(&tangle, scratch.path("store")).unwrap();
    assert_eq!(oracle.info().method, Method::Search);
    assert_mentions(heard(), &["chose search: hub-labels needs about"]);
}

#[test]
fn auto_takes_it_once_directed_labels_explode() {
    let (scratch, rng) = (Scratch::new(), &mut rng(1));
    let oracle = Builder::new()
        .method(Method::Auto)
        .build(&Graph::from_arcs([(0, 1, 1)]).unwrap(), scratch.path("store"))
        .unwrap();
    assert_eq!(oracle.info().method, Method::HubLabels);
    let mut changes = Changes::new();
    for _ in 0..80_000 {
        changes.set(&name(rng.random_range(0..16_000)), &name(rng.random_range(0..16_000)), 1);
    }
    oracle.apply(&changes).unwrap();
    assert_eq!(
        (oracle.info().method, oracle.distance(0, 1).unwrap()),
        (Method::Search, Some(1.into()))
    );
}
