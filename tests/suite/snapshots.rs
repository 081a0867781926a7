//! Snapshots, which stay at one generation whatever happens to their store.

use distoracle::builder::Order;
use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Changes, Error, ErrorKind, Method, Oracle};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, rng, thousandths};
use crate::support::{Scratch, listing};

fn snapshot_of(oracle: &Oracle) -> Oracle {
    oracle.with_snapshot(|snapshot| Ok::<_, Error>(snapshot.clone())).unwrap()
}

/// Without a cache, each question reads sled, where later commits overwrite the records.
fn uncached(scratch: &Scratch) -> Oracle {
    OpenOptions::new().cache_bytes(0).open(scratch.path("store")).unwrap()
}

#[test]
fn snapshots_agree_with_their_own_graphs_through_edits_compactions_and_rebuilds() {
    for seed in 0..24 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed));
        let mut model = Model::random(rng, 16, weights);
        let builder = match seed % 4 {
            0 => Builder::new().k(1),
            1 => Builder::new().order(Order::Importance),
            2 => Builder::new().order(Order::Separators),
            _ => Builder::new().method(Method::Search),
        };
        let mut oracle = scratch.build(builder, &model);
        if seed % 3 > 0 {
            drop(oracle);
            oracle = uncached(&scratch);
        }
        let mut held = Vec::new();
        for _ in 0..8 {
            held.extend(rng.random_bool(0.5).then(|| (snapshot_of(&oracle), model.clone())));
            oracle.apply(&model.change(rng, weights)).unwrap();
            match rng.random_range(0..8) {
                0 => oracle.compact().unwrap(),
                1 => Builder::new().rebuild(&oracle).unwrap(),
                _ => {}
            }
        }
        model.check(&oracle, |d| d);
        for (snapshot, model) in held {
            assert_eq!(Model::from_graph(&snapshot.graph().unwrap()), model);
            model.check(&snapshot, |d| d);
            snapshot.verify().unwrap();
        }
        assert_eq!(listing(&scratch.path("store")).len(), 3, "an old database is left");
    }
}

/// Far edges and removals change which separator labels are stored at all.
#[test]
fn a_snapshot_keeps_its_stored_separator_labels() {
    let (scratch, rng, before) = (Scratch::new(), &mut rng(1), Model::grid(30));
    drop(scratch.build(Builder::new().order(Order::Separators), &before));
    let oracle = uncached(&scratch);
    let snapshot = snapshot_of(&oracle);
    for _ in 0..20 {
        let [u, v] = [0; 2].map(|_| name(rng.random_range(0..900)));
        oracle.apply(Changes::new().set(&u, &v, 1)).unwrap();
    }
    snapshot.verify().unwrap();
    assert_eq!(snapshot.distance("v0", "v899").unwrap().map(thousandths), Some(58 * ONE));
}

#[test]
fn what_is_made_from_a_snapshot_stays_with_it_and_it_cannot_be_changed() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new().k(1), &Model::grid(3));
    let view = oracle.assuming(Changes::new().remove("v0", "v1")).unwrap();
    let (snapshot, of_view) = (snapshot_of(&oracle), snapshot_of(&view));
    let places = snapshot.places(&["v8"]).unwrap();
    oracle.apply(Changes::new().remove_vertex("v3").rename("v8", "end")).unwrap();
    assert_eq!(view.distance("v0", "v1").unwrap(), None);
    assert_eq!(of_view.distance("v0", "v1").unwrap(), Some(3.into()));
    assert_eq!(places.nearest_vertices("v3", 1, None).unwrap()[0].name, "v8");
    let closed = snapshot.assuming(Changes::new().remove("v0", "v1")).unwrap();
    assert_eq!(closed.distance("v0", "v1").unwrap(), Some(3.into()));
    assert_eq!((snapshot.generation().unwrap(), snapshot.info().vertices), (1, 9));
    let refusals = [snapshot.apply(&Changes::new()).err(), snapshot.compact().err()];
    assert_eq!(refusals.map(|error| error.unwrap().kind()), [ErrorKind::ReadOnly; 2]);
}

#[cfg(feature = "cli")]
#[test]
fn work_runs_again_if_another_process_takes_its_generation_away() {
    let scratch = Scratch::new();
    drop(scratch.build(Builder::new().k(1), &Model::grid(3)));
    let options = OpenOptions::new().shared(true).cache_bytes(0);
    let (oracle, mut seen) = (options.open(scratch.path("store")).unwrap(), Vec::new());
    let distance = oracle.with_snapshot(|snapshot| {
        seen.push(snapshot.generation()?);
        // The second time, other processes are kept out.
        let ran = scratch
            .run(&format!("update store - --wait {}", [60.0, 0.3][seen.len() - 1]), "set v0 v1 2");
        assert_eq!(ran.code == Some(0), seen.len() == 1, "{ran:?}");
        snapshot.distance("v0", "v1")
    });
    assert_eq!((distance.unwrap(), seen), (Some(2.into()), vec![1, 2]));
}
