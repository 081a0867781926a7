//! What may be built where, and what opens.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use distoracle::{
    Builder, Changes, Error, ErrorKind, Event, Graph, Method, Monitor, OpenOptions, Oracle,
};

use crate::model::{Model, stretch};
use crate::support::{Scratch, assert_mentions, listener, listing};

#[test]
fn only_a_store_is_replaced_and_only_by_force() {
    let (scratch, graph) = (Scratch::new(), Model::grid(3).graph());
    std::fs::create_dir(scratch.path("folder")).unwrap();
    let precious = [
        scratch.write("folder/db", "precious"),
        scratch.write("folder/manifest", "precious"),
        scratch.write("file", "precious"),
    ];
    let oracle = scratch.build(Builder::new(), &Model::grid(2));
    for path in [scratch.path("folder"), scratch.path("file")] {
        assert!(matches!(
            Builder::new().force(true).build(&graph, &path),
            Err(Error::NotAStore { .. })
        ));
        assert!(matches!(Oracle::open(&path), Err(Error::NotAStore { .. })));
        assert!(matches!(oracle.pack(&path), Err(Error::NotAStore { .. })));
    }
    assert!(precious.iter().all(|path| std::fs::read(path).unwrap() == b"precious"));
    assert!(matches!(Oracle::open(scratch.path("missing")), Err(Error::NotFound { .. })));
    assert_eq!((listing(&scratch.path("")).len(), listing(&scratch.path("folder")).len()), (3, 2));

    assert_mentions(Builder::new().build(&graph, scratch.path("store")).unwrap_err(), &["--force"]);
    let forced = Builder::new().force(true).wait(Duration::ZERO);
    assert!(matches!(forced.build(&graph, scratch.path("store")), Err(Error::Locked { .. })));
    drop(oracle);
    let info = forced.build(&graph, scratch.path("store")).unwrap().info();
    assert_eq!((info.vertices, info.generation), (9, 2));
    assert_eq!(listing(&scratch.path("store")), ["db-2", "lock", "manifest"]);
}

#[test]
fn a_build_cancelled_at_any_stage_leaves_things_as_they_were() {
    for stage in
        ["choosing centers", "growing clusters", "writing labels", "making the store durable"]
    {
        let scratch = Scratch::new();
        drop(scratch.build(Builder::new(), &Model::grid(2)));
        for target in ["new", "store"] {
            let itself: Arc<OnceLock<Monitor>> = Arc::default();
            let handle = itself.clone();
            let monitor = itself.get_or_init(|| {
                Monitor::new(move |event| match event {
                    Event::Progress { stage: now, .. } if now == stage => {
                        handle.get().unwrap().cancel()
                    }
                    _ => {}
                })
            });
            let built = Builder::new()
                .force(true)
                .monitor(monitor.clone())
                .build(&Model::grid(30).graph(), scratch.path(target));
            assert!(matches!(built, Err(Error::Cancelled)), "{stage}");
        }
        assert_eq!(
            (listing(&scratch.path("")), listing(&scratch.path("store")).len()),
            (vec!["store".into()], 3)
        );
        assert_eq!(Oracle::open(scratch.path("store")).unwrap().info().vertices, 4);
    }
}

#[test]
fn a_size_limit_picks_the_smallest_k_that_fits() {
    let (scratch, model) = (Scratch::new(), Model::grid(70));
    let predictions = Arc::new(Mutex::new(Vec::new()));
    let log = predictions.clone();
    let monitor = Monitor::new(move |event| {
        if let Event::Predicted { bytes, .. } = event {
            log.lock().unwrap().push(bytes as f64);
        }
    });
    let sizes = [2, 3]
        .map(|k| scratch.build(Builder::new().k(k).monitor(monitor.clone()), &model).info().bytes);
    for (predicted, size) in predictions.lock().unwrap().iter().zip(sizes) {
        assert!((0.6..1.7).contains(&(predicted / size as f64)), "{predicted} for {size}");
    }
    for (limit, k) in [(3 * sizes[0], 2), ((sizes[0] + sizes[1]) / 2, 3)] {
        let info = scratch.build(Builder::new().max_size(limit), &model).info();
        assert!(info.k == k && info.bytes <= limit, "{info:?} under {limit}");
    }
    let refused = Builder::new().max_size(1000).build(&model.graph(), scratch.path("tiny"));
    assert!(matches!(refused, Err(Error::TooLarge { k: None, .. })));
    assert_eq!(listing(&scratch.path("")), ["store"]);
}

#[test]
fn what_fits_no_machine_is_refused_naming_a_k_that_would() {
    let (scratch, graph) = (
        Scratch::new(),
        Graph::from_edges((1..1_500_000).map(|v| (0, v, 3_000_000_000u64))).unwrap(),
    );
    let error = Builder::new().k(1).build(&graph, scratch.path("store")).unwrap_err();
    assert!(matches!(error, Error::TooLarge { k: Some(2..), .. }));
    assert_mentions(error, &["k = 1 needs about", "would fit"]);
    assert_eq!(listing(&scratch.path("")), [""; 0]);
}

#[test]
fn a_newer_format_is_refused_naming_both_versions() {
    let scratch = Scratch::new();
    scratch.build(Builder::new(), &Model::grid(3)).pack(scratch.path("pack")).unwrap();
    let manifest = std::fs::read_to_string(scratch.path("store/manifest")).unwrap();
    scratch.write("store/manifest", manifest.replace("format 5", "format 7"));
    let mut pack = std::fs::read(scratch.path("pack")).unwrap();
    pack[16] = 7;
    for error in
        [Oracle::open(scratch.path("store")).unwrap_err(), Oracle::from_bytes(pack).unwrap_err()]
    {
        assert!(matches!(error, Error::NewerFormat { found: 7, supported: 5, .. }));
        assert_mentions(error, &["version 7", "version 5", "upgrade"]);
    }
}

#[test]
fn answers_do_not_depend_on_the_cache() {
    let (scratch, model) = (Scratch::new(), Model::grid(9));
    drop(scratch.build(Builder::new(), &model));
    for bytes in [0, 3000] {
        model.check(
            &OpenOptions::new().cache_bytes(bytes).open(scratch.path("store")).unwrap(),
            stretch(3),
        );
    }
}

#[test]
fn a_packed_file_is_not_changed_and_outlives_its_replacement() {
    let scratch = Scratch::new();
    let store = scratch.build(Builder::new(), &Model::grid(3));
    store.pack(scratch.path("pack")).unwrap();
    let packed = Oracle::open(scratch.path("pack")).unwrap();
    assert_mentions(
        packed.update(Changes::new().add_vertex("x")).unwrap_err(),
        &["cannot be changed"],
    );
    assert_mentions(packed.compact().unwrap_err(), &["cannot be changed"]);
    store.update(Changes::new().add_vertex("x")).unwrap();
    store.pack(scratch.path("pack")).unwrap();
    Model::grid(3).check(&packed, stretch(3));
    assert_eq!(Oracle::open(scratch.path("pack")).unwrap().info().vertices, 10);
}

#[test]
fn the_forecast_knows_that_labels_stay_within_their_components() {
    let (scratch, pairs) = (Scratch::new(), (0..30_000).map(|v| (2 * v, 2 * v + 1, ())));
    let graph = Graph::from_edges(pairs).unwrap();
    let exact = Builder::new().k(1).build(&graph, scratch.path("exact")).unwrap().info();
    assert_eq!(exact.label_entries, 120_000);
    let limited =
        Builder::new().max_size(exact.bytes * 11 / 10).build(&graph, scratch.path("limited"));
    assert!(limited.unwrap().info().k <= 2);
}

#[test]
fn a_k_beyond_the_smallest_store_gets_a_warning() {
    for (k, is_needless) in [(3, false), (5, false), (14, true)] {
        let (monitor, heard) = listener();
        Scratch::new().build(Builder::new().k(k).monitor(monitor), &Model::grid(60));
        assert_eq!(
            heard().contains("warning: k = 14") && heard().contains("-k "),
            is_needless,
            "{}",
            heard()
        );
        assert_eq!(heard().is_empty(), !is_needless);
    }
}

#[test]
fn entries_that_wait_in_a_file_give_the_same_store_and_leave_nothing() {
    let (scratch, graph) = (Scratch::new(), Model::grid(150).graph());
    let build = |name: &str, builder: Builder| {
        let oracle = builder.k(2).threads(2).build(&graph, scratch.path(name))?;
        oracle.pack(scratch.path("pack")).map(|_| std::fs::read(scratch.path("pack")).unwrap())
    };
    let error = build("tiny", Builder::new().max_memory(50_000_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryTooSmall);
    assert_mentions(error, &["of memory, and the limit is 50.0 MB"]);
    // The least that is accepted leaves the entries 16 MB, and they take twice that.
    let spilled = (100..300)
        .step_by(4)
        .find_map(|limit| build("spilled", Builder::new().max_memory(limit * 1_000_000)).ok());
    assert!(spilled.unwrap() == build("held", Builder::new()).unwrap());
    assert_eq!(listing(&scratch.path("")), ["held", "pack", "spilled"]);
}

#[test]
fn what_plainly_cannot_fit_is_refused_before_centers_are_chosen() {
    let (scratch, graph) = (Scratch::new(), Model::grid(150).graph());
    let monitor =
        Monitor::new(|event| assert!(!matches!(event, Event::Progress { .. }), "{event:?}"));
    for builder in [
        Builder::new().max_size(1_000_000),
        Builder::new().max_memory(9_000_000),
        Builder::new().method(Method::HubLabels).max_size(1_000_000),
    ] {
        let refused = builder.monitor(monitor.clone()).build(&graph, scratch.path("store"));
        assert!(matches!(refused, Err(Error::TooLarge { .. })));
    }
}
