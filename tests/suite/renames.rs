//! Vertices that get other names, in updates and in views.

use std::collections::BTreeMap;

use distoracle::update::Outcome;
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Oracle, Reader};
use rand::RngExt;
use rand::seq::IteratorRandom;

use crate::methods::bound_of;
use crate::model::{Model, Rng, Weights, decimal, name, rng};
use crate::support::{Scratch, assert_mentions, source};

/// Renames, among changes that take the names that those have freed or given.
fn shuffle(model: &mut Model, rng: &mut Rng, weights: Weights) -> Changes {
    let mut changes = Changes::new();
    for _ in 0..rng.random_range(1..8) {
        let (old, free) = (
            model.vertices.iter().copied().choose(rng),
            (0..24).filter(|v| !model.vertices.contains(v)).choose(rng),
        );
        match (rng.random_range(0..5), old, free) {
            (0..3, Some(old), Some(new)) => {
                let swap = |v| if v == old { new } else { v };
                let edges = std::mem::take(&mut model.edges);
                model.vertices = model.vertices.iter().copied().map(swap).collect();
                edges.into_iter().for_each(|((u, v), weight)| model.set(swap(u), swap(v), weight));
                changes.rename(&name(old), &name(new));
            }
            (3, Some(old), _) => {
                model.vertices.remove(&old);
                model.edges.retain(|&(u, v), _| u != old && v != old);
                changes.remove_vertex(&name(old));
            }
            _ => {
                let (u, v, weight) =
                    (rng.random_range(0..24), rng.random_range(0..24), weights.draw(rng));
                model.set(u, v, weight);
                changes.set(&name(u), &name(v), decimal(weight));
            }
        }
    }
    changes
}

#[test]
fn renames_among_other_changes_agree_with_the_model() {
    for seed in 0..24 {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(seed), Model::for_seed(seed, 16));
        let method = [Method::HubLabels, Method::Search, Method::ThorupZwick]
            [seed as usize % (3 - usize::from(model.is_directed))];
        let oracle = scratch.build(Builder::new().method(method), &model);
        for _ in 0..6 {
            let changes = shuffle(&mut model, rng, Weights::for_seed(seed));
            let view = oracle.assuming(&changes).unwrap();
            model.check(&view, |distance| distance);
            assert_eq!(Model::from_graph(&view.graph().unwrap()), model);
            oracle.apply(&changes).unwrap();
            assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
            assert!(
                (0..24).all(
                    |v| oracle.find(&name(v)).unwrap().is_some() == model.vertices.contains(&v)
                )
            );
            oracle.verify().unwrap();
        }
        model.check(&oracle, bound_of(method));
    }
}

#[test]
fn a_rename_keeps_the_id_and_touches_no_label_with_any_method() {
    for &method in Method::ALL {
        let scratch = Scratch::new();
        let oracle = scratch.build(Builder::new().method(method), &Model::grid(5));
        let labels = |oracle: &Oracle| -> BTreeMap<_, _> {
            oracle.vertices().unwrap().into_iter().map(|v| (v, oracle.label(v).ok())).collect()
        };
        let (before, id) = (labels(&oracle), oracle.vertex("v7").unwrap());
        let changes = Reader::new().changes(source("edits", "rename v7 \"Old Square\"\n")).unwrap();
        let report = oracle.apply(&changes).unwrap();
        assert_eq!((report.update.outcome, report.update.labels_written), (Outcome::Repaired, 0));
        assert_mentions(report.effect.to_string(), &["0 removed, 1 renamed; edges: 0 added"]);
        assert_eq!(
            [&report.effect.vertices_renamed[0].from, &report.effect.vertices_renamed[0].to],
            ["v7", "Old Square"]
        );
        drop(oracle);
        let oracle = Oracle::open(scratch.path("store")).unwrap();
        assert_eq!((oracle.vertex("Old Square").unwrap(), oracle.find("v7").unwrap()), (id, None));
        assert_eq!(labels(&oracle), before);
    }
}

#[test]
fn a_taken_or_a_freed_name_is_refused_and_a_swap_takes_three_steps() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(2));
    let taken = oracle.apply(Changes::new().rename("v0", "v1")).unwrap_err();
    assert_eq!(taken.kind(), ErrorKind::DuplicateName);
    assert_mentions(
        taken,
        &["line 1", "another vertex is called \"v1\"", "rename or remove that one first"],
    );
    let freed = oracle.apply(Changes::new().rename("v0", "x").remove("v0", "v1")).unwrap_err();
    assert_mentions(freed, &["line 2", "\"v0\" was renamed by an earlier change"]);
    let back = oracle.apply(Changes::new().rename("v0", "x").rename("x", "v0")).unwrap();
    assert_eq!(back.update.outcome, Outcome::Unchanged);

    let ids = ["v0", "v1"].map(|name| oracle.vertex(name).unwrap());
    oracle.apply(Changes::new().rename("v1", "x").rename("v0", "v1").rename("x", "v0")).unwrap();
    assert_eq!(["v1", "v0"].map(|name| oracle.vertex(name).unwrap()), ids);
}

#[test]
fn views_and_places_follow_a_vertex_and_not_its_old_name() {
    let scratch = Scratch::new();
    let line = Graph::from_edges([("A", "B", 10), ("B", "C", 10), ("C", "D", 10)]).unwrap();
    let oracle = Builder::new().k(1).build(&line, scratch.path("store")).unwrap();
    let (view, places) =
        (oracle.assuming(Changes::new().set("A", "D", 1)).unwrap(), oracle.places(&["D"]).unwrap());
    oracle.apply(Changes::new().rename("D", "Farm").rename("B", "D")).unwrap();
    for _ in 0..2 {
        assert_eq!(view.distance("A", "Farm").unwrap(), Some(1.into()));
        assert_eq!(view.distance("A", "D").unwrap(), Some(10.into()));
        assert_eq!(places.nearest("A", 1, None).unwrap()[0].distance, 30.into());
        Builder::new().rebuild(&oracle).unwrap();
    }
}
