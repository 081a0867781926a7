//! Files that a release wrote must open, whole, in every later one.
//!
//! Never write a folder under tests/fixtures again. A new format version gets a new folder.

use std::path::{Path, PathBuf};

use distoracle::builder::Order;
use distoracle::oracle::{LabelState, OpenOptions};
use distoracle::{
    Builder, Changes, ErrorKind, Label, Method, Mode, Oracle, Outcome, RebuildReason, VertexId,
};

use crate::methods::bound_of;
use crate::model::{Model, ONE, Weights, name, rng};
use crate::support::{Scratch, copy_folder};

fn fixture(version: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/v{version}")).join(name)
}

/// Opening a store writes to it, so the tests open copies.
fn open_both(scratch: &Scratch, version: u32, name: &str) -> [Oracle; 2] {
    copy_folder(&fixture(version, &format!("{name}.store")), &scratch.path("store"));
    [scratch.path("store"), fixture(version, &format!("{name}.pack"))].map(|path| {
        let oracle = Oracle::open(path).unwrap();
        oracle.verify().unwrap();
        assert_eq!(oracle.info().format_version, version);
        oracle
    })
}

/// Each was built from a 6 by 6 grid, and then updated, so that it has a removed vertex, an added
/// one, and where the method allows, records that were written in place.
fn graph_of(method: Method) -> Model {
    let mut model = Model::grid(6);
    model.vertices.remove(&35);
    model.edges.retain(|&(_, v), _| v != 35);
    model.set(36, 37, ONE);
    if !matches!(method, Method::BaswanaSen | Method::Stretch21) {
        model.set(0, 1, 2500);
    }
    model
}

#[test]
fn each_version_opens_answers_and_takes_an_update_for_every_method() {
    let first = [Method::ThorupZwick, Method::BaswanaSen, Method::Stretch2, Method::Stretch21];
    for (version, method) in first
        .map(|method| (1, method))
        .into_iter()
        .chain([(2, Method::HubLabels), (4, Method::Search)])
    {
        let bound = bound_of(method);
        let (scratch, mut model) = (Scratch::new(), graph_of(method));
        let [store, pack] = open_both(&scratch, version, method.name());
        for oracle in [&store, &pack] {
            assert_eq!((oracle.info().method, oracle.info().generation), (method, 2));
            model.check(oracle, bound);
        }
        store.update(Changes::new().set("v37", "v7", 1)).unwrap();
        model.set(37, 7, ONE);
        model.check(&store, bound);
        store.verify().unwrap();

        // Whatever is written keeps the version. `.ci/older` has each release read such stores.
        store.update(Changes::new().remove("v37", "v7")).unwrap();
        store.compact().unwrap();
        store.pack(scratch.path("pack")).unwrap();
        drop(store);
        for path in ["store", "pack"] {
            assert_eq!(Oracle::open(scratch.path(path)).unwrap().info().format_version, version);
        }
    }
}

#[test]
fn a_build_writes_the_oldest_version_that_holds_its_method() {
    for &method in Method::ALL {
        let info = Scratch::new().build(Builder::new().method(method), &Model::grid(3)).info();
        assert_eq!(
            info.format_version,
            match info.method {
                Method::ThorupZwick => 5,
                Method::HubLabels | Method::Search => 4,
                _ => 1,
            }
        );
    }
    // No few vertices cut this graph, so its hubs go by importance.
    let dense = Model::dense(&mut rng(1), 300, 0.1);
    for (model, version) in [(dense.directed(&mut rng(1), Weights::Unit), 3), (dense, 2)] {
        let oracle = Builder::new().method(Method::HubLabels).build_in_memory(&model.graph());
        assert_eq!(oracle.unwrap().info().format_version, version);
    }
}

#[test]
fn a_version_1_store_gets_edges_in_its_labels_only_from_a_rebuild() {
    let scratch = Scratch::new();
    let [store, _] = open_both(&scratch, 1, "thorup-zwick");
    let update = store.update(Changes::new().set("v0", "v7", 0.25)).unwrap();
    assert_eq!(
        (update.outcome, store.info().format_version),
        (Outcome::Rebuilt(RebuildReason::Rescaled), 1)
    );
    store.with_tag("now version 5").update(Changes::new().set("v0", "v8", 1)).unwrap();
    store.verify().and_then(|()| Builder::new().rebuild(&store)).unwrap();
    assert_eq!(store.info().format_version, 5);
    store.verify().unwrap();
}

#[test]
fn a_version_1_store_is_rebuilt_for_exact_answers() {
    let scratch = Scratch::new();
    let [store, _] = open_both(&scratch, 1, "thorup-zwick");
    Builder::new().method(Method::HubLabels).rebuild(&store).unwrap();
    drop(store);
    let store = Oracle::open(scratch.path("store")).unwrap();
    assert_eq!((store.info().format_version, store.info().generation), (4, 3));
    graph_of(Method::ThorupZwick).check(&store, |d| d);
}

/// Six points on a line, at 0, 1.5, 3 and so on, with k = 1.
#[test]
fn a_version_1_matrix_opens_and_answers() {
    for oracle in open_both(&Scratch::new(), 1, "matrix") {
        assert_eq!(oracle.distance(2, 5).unwrap().unwrap().to_string(), "4.5");
    }
}

#[test]
fn a_packed_file_can_be_compiled_in_and_its_labels_exported() {
    let oracle =
        Oracle::from_bytes(&include_bytes!("../fixtures/v1/thorup-zwick.pack")[..]).unwrap();
    let [u, v] = ["v0", "v34"].map(|name| oracle.label(name).unwrap());
    assert!(u.starts_with(b"DOL\x01"));
    assert_eq!(
        Label::new(&u).unwrap().distance(&Label::new(&v).unwrap(), Mode::Lookup).unwrap(),
        oracle.distance("v0", "v34").unwrap()
    );
}

#[test]
fn version_2_labels_that_were_exported_still_answer() {
    let [u, v] =
        ["v0", "v34"].map(|name| std::fs::read(fixture(2, &format!("{name}.label"))).unwrap());
    let distance = Label::new(&u).unwrap().distance(&Label::new(&v).unwrap(), Mode::Exact);
    assert_eq!(distance.unwrap(), Some(9.into()));
}

/// It was built from a 6 by 6 grid whose rows are one-way, eastward and westward in turn, and then
/// updated in place as the others were.
#[test]
fn version_3_opens_answers_and_takes_an_update() {
    let mut model = Model { is_directed: true, ..Model::default() };
    for (&(u, v), &weight) in &graph_of(Method::ThorupZwick).edges {
        let is_in_row = v == u + 1;
        [(u, v), (v, u)].into_iter().zip([0, 1]).for_each(|((from, to), parity)| {
            if !is_in_row || u / 6 % 2 == parity {
                model.set(from, to, weight);
            }
        });
    }
    let scratch = Scratch::new();
    let [store, pack] = open_both(&scratch, 3, "directed");
    [&store, &pack].into_iter().for_each(|oracle| model.check(oracle, |d| d));
    let labels =
        ["v0", "v1"].map(|name| std::fs::read(fixture(3, &format!("{name}.label"))).unwrap());
    let [u, v] = labels.each_ref().map(|bytes| Label::new(bytes).unwrap());
    let both_ways = [(u, v), (v, u)].map(|(from, to)| from.distance(&to, Mode::Exact).unwrap());
    assert_eq!(both_ways, [Some("2.5".parse().unwrap()), Some(3.into())]);

    store.update(Changes::new().set("v37", "v7", 1)).unwrap();
    model.set(37, 7, ONE);
    model.check(&store, |d| d);
    store.verify().unwrap();
}

#[test]
fn older_hub_labels_keep_their_format_through_a_new_order_and_get_separators_from_a_rebuild() {
    for (version, fixture) in [(2, "hub-labels"), (3, "directed")] {
        let scratch = Scratch::new();
        let [store, _] = open_both(&scratch, version, fixture);
        let mut growth = Changes::new();
        (37..200).for_each(|v| _ = growth.set(&name(v), &name(v + 1), 1));
        assert_eq!(
            store.update(&growth).unwrap().outcome,
            Outcome::Rebuilt(RebuildReason::NewOrder)
        );
        assert_eq!(
            (store.info().format_version, store.info().order),
            (version, Some(Order::Importance))
        );
        let model = Model::from_graph(&store.graph().unwrap());
        Builder::new().rebuild(&store).unwrap();
        assert_eq!((store.info().format_version, store.info().order), (4, Some(Order::Separators)));
        assert_eq!(Model::from_graph(&store.graph().unwrap()), model);
        store.verify().unwrap();
    }
}

/// It was built from a 16 by 16 grid whose rows lead only eastward, and then updated in place: it has a removed
/// vertex, an added one, a far edge, and a weight that makes some labels wide.
#[test]
fn version_4_opens_answers_and_takes_an_update() {
    let mut model = Model { is_directed: true, ..Model::default() };
    for &(u, v) in Model::grid(16).edges.keys().filter(|&&(_, v)| v != 255) {
        model.set(u, v, ONE);
        if v != u + 1 {
            model.set(v, u, 2500);
        }
    }
    model.set(200, 3, ONE);
    model.set(256, 17, 5_000_000_000 * ONE);
    let scratch = Scratch::new();
    let [store, pack] = open_both(&scratch, 4, "separators");
    let labels =
        ["v0", "v256"].map(|name| std::fs::read(fixture(4, &format!("{name}.label"))).unwrap());
    let [u, v] = labels.each_ref().map(|bytes| Label::new(bytes).unwrap());
    assert_eq!(v.distance(&u, Mode::Exact).unwrap(), None);
    assert_eq!(
        v.distance(&Label::new(&pack.label("v18").unwrap()).unwrap(), Mode::Exact).unwrap(),
        Some(5_000_000_001.into())
    );

    let check = |model: &Model, oracle: &Oracle| {
        let truth = model.distances();
        assert!(model.pairs().step_by(31).all(|(u, v)| model.walk(oracle, u, v) == truth[u][v]));
        assert_eq!(
            (oracle.info().order, &Model::from_graph(&oracle.graph().unwrap())),
            (Some(Order::Separators), model)
        );
    };
    [&store, &pack].into_iter().for_each(|oracle| check(&model, oracle));
    store.update(Changes::new().set("v37", "v0", 1)).unwrap();
    model.set(37, 0, ONE);
    check(&model, &store);
    store.verify().unwrap();
}

/// It was built from a bridge and a tunnel between a and b, a one-way lane on to c, and a yard between a and c that no
/// path may pass. Its method was `search`, with a size limit. An update then renamed c and added a ferry.
#[test]
fn version_4_keeps_links_choices_and_input_options() {
    let scratch = Scratch::new();
    let [store, pack] = open_both(&scratch, 4, "links");
    let route = |oracle: &Oracle, u, v| -> Vec<_> {
        let edges = oracle.path_edges(u, v).unwrap().unwrap().into_iter();
        edges.map(|edge| format!("{} {}", edge.id.unwrap(), edge.measures[0])).collect()
    };
    for oracle in [&store, &pack] {
        assert_eq!(route(oracle, "a", "Café"), ["bridge 900", "lane 900.5"]);
        assert_eq!(route(oracle, "Café", "yard"), ["exit 20"]);
        assert_eq!(route(oracle, "b", "isle"), ["ferry 3000"]);
        let info = oracle.info();
        assert_eq!(
            (info.method, info.max_size, info.no_through),
            (Method::Search, Some(50_000_000), 1)
        );
        let flags = crate::flags::as_flags(&oracle.read_options().unwrap());
        assert_eq!(flags, "--one-way oneway --edge-ids id --measure metres");
    }
    store.update(Changes::new().remove_by_id("bridge")).unwrap();
    assert_eq!(route(&store, "b", "a"), ["tunnel 400"]);
    store.verify().unwrap();
}

/// It was built as the first fixtures were. It then got 1,100 more vertices and lost them, was compacted, and had the
/// same update in place.
#[test]
fn version_5_has_no_labels_for_removed_vertices() {
    let (scratch, mut model) = (Scratch::new(), graph_of(Method::ThorupZwick));
    let [store, pack] = open_both(&scratch, 5, "removed");
    for oracle in [&store, &pack] {
        model.check(oracle, bound_of(Method::ThorupZwick));
        let gone = VertexId::from_index(1000);
        assert_eq!(oracle.name(gone).unwrap(), "gone964");
        assert_eq!(oracle.label(gone).unwrap_err().kind(), ErrorKind::UnknownVertex);
    }
    store.update(Changes::new().set("v37", "v7", 1)).unwrap();
    model.set(37, 7, ONE);
    model.check(&store, bound_of(Method::ThorupZwick));
    store.verify().unwrap();
}

/// Both were built with deferred labels and exact mode, and had the update of the first fixtures, with the tag "rev 2".
/// The one has repaired Thorup-Zwick labels. The other has stretch-2 labels from before it, and a backlog.
#[test]
fn version_5_keeps_edges_in_labels_a_mode_a_tag_and_pending_labels() {
    let ([scratch, other], model) =
        ([Scratch::new(), Scratch::new()], graph_of(Method::ThorupZwick));
    copy_folder(&fixture(5, "pending.store"), &other.path("store"));
    let pending = OpenOptions::new().auto_catch_up(false).open(other.path("store")).unwrap();
    assert_eq!(pending.info().label_state, LabelState::Pending);
    pending.verify().unwrap();
    model.check(&pending, |d| d);
    pending.catch_up().and_then(|()| pending.verify()).unwrap();
    for oracle in open_both(&scratch, 5, "thorup-zwick").iter().chain([&pending]) {
        let info = oracle.info();
        assert_eq!(
            (info.tag.unwrap(), info.mode, info.defers_labels),
            ("rev 2".into(), Mode::Exact, true)
        );
        assert_eq!((info.label_state, info.generation), (LabelState::Ready, 2));
        model.check(oracle, bound_of(Method::ThorupZwick));
    }
}
