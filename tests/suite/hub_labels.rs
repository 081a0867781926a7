//! Hub labels in the order of importance, the choice between them and Thorup-Zwick, and rebuilding.
//!
//! The library's own tests hold the labels to their definition.

use distoracle::builder::Order;
use distoracle::{
    Builder, Centers, Changes, DistanceMatrix, Error, ErrorKind, Event, Graph, GraphBuilder, Label,
    Method, Mode, Monitor, Oracle, Outcome, RebuildReason, Remedy,
};
use rand::RngExt;

use crate::methods::graphs;
use crate::model::{Model, ONE, Weights, name, rng, stretch, thousandths};
use crate::support::{Scratch, assert_mentions, listener, listing, order_for};

fn hubs() -> Builder {
    Builder::new().method(Method::HubLabels).order(Order::Importance)
}

/// No few vertices cover its paths, so its hub labels are huge.
fn expander(n: usize) -> Graph {
    let rng = &mut rng(1);
    Graph::from_edges((0..4 * n).map(|v| (v % n, rng.random_range(0..n), ()))).unwrap()
}

#[test]
fn every_mode_and_every_kind_of_query_is_exact() {
    for (seed, model) in graphs(60, 50, Weights::for_seed) {
        let scratch = Scratch::new();
        scratch
            .build(hubs().order(order_for(seed / 4)).seed(seed), &model)
            .pack(scratch.path("pack"))
            .unwrap();
        let (oracle, truth) = (Oracle::open(scratch.path("pack")).unwrap(), model.distances());
        model.check(&oracle, |d| d);
        let names: Vec<String> = model.vertices.iter().map(|&v| name(v)).collect();
        let labels: Vec<Vec<u8>> = names.iter().map(|name| oracle.label(name).unwrap()).collect();
        let mode = Mode::ALL[seed as usize % 3];
        let oracle = oracle.with_mode(mode);
        for (u, row) in oracle.matrix(&names, &names).unwrap().enumerate() {
            for (v, cell) in row.into_iter().enumerate() {
                let [ours, theirs] = [u, v].map(|end| Label::new(&labels[end]).unwrap());
                let answers = [
                    cell,
                    ours.distance(&theirs, mode).unwrap(),
                    ours.lower_bound(&theirs).unwrap(),
                    oracle.answer(&names[u], &names[v]).unwrap().map(|answer| answer.lower_bound),
                ];
                assert_eq!(answers.map(|d| d.map(thousandths)), [truth[u][v]; 4], "{model:?}");
            }
        }
        let mut nearest: Vec<u64> = truth[0].iter().flatten().copied().collect();
        nearest.sort_unstable();
        let found = oracle.nearest("v0", &names, usize::MAX).unwrap();
        assert!(found.iter().map(|near| thousandths(near.distance)).eq(nearest));
    }
}

/// Large enough for ranks of all three widths, and for several records of the order.
#[test]
fn a_large_grid_has_the_same_exact_labels_at_any_thread_count() {
    let (scratch, side) = (Scratch::new(), 2usize.pow(15));
    // Three rows make 98,304 vertices, with labels that are quick to build.
    let across = (0..3 * side).filter(|v| v % side > 0).map(|v| (v - 1, v, ()));
    let graph =
        Graph::from_edges(across.chain((side..3 * side).map(|v| (v - side, v, ())))).unwrap();
    let packs = [1, 3].map(|threads| {
        let oracle =
            hubs().threads(threads).build(&graph, scratch.path(&threads.to_string())).unwrap();
        oracle.pack(scratch.path("pack")).unwrap();
        std::fs::read(scratch.path("pack")).unwrap()
    });
    assert!(packs[0] == packs[1]);

    let (oracle, rng) = (Oracle::open(scratch.path("1")).unwrap(), &mut rng(1));
    let update = oracle.update(Changes::new().set("0", "new", 1)).unwrap();
    assert_eq!((update.outcome, update.labels_written), (Outcome::Repaired, 1));
    for _ in 0..20_000 {
        let (u, reach) = (rng.random_range(0..3 * side), 2 << rng.random_range(0..16));
        let v = (u + rng.random_range(0..reach) + side * rng.random_range(0..3)) % (3 * side);
        let distance = (u / side).abs_diff(v / side) + (u % side).abs_diff(v % side);
        assert_eq!(oracle.distance(u, v).unwrap(), Some((distance as u64).into()));
    }
    assert_eq!(oracle.path("new", 3 * side - 1).unwrap().unwrap().len(), side + 3);
    oracle.verify().unwrap();
}

#[test]
fn graphs_with_no_edges_or_no_lengths_are_legal() {
    let scratch = Scratch::new();
    let empty =
        hubs().build(&GraphBuilder::new().finish().unwrap(), scratch.path("empty")).unwrap();
    empty.update(Changes::new().set("a", "b", 2)).unwrap();
    assert_eq!(empty.distance("a", "b").unwrap(), Some(2.into()));
    empty.verify().unwrap();

    let mut flat = Model::grid(7);
    flat.edges.values_mut().for_each(|weight| *weight = 0);
    let oracle = scratch.build(hubs(), &flat);
    flat.check(&oracle, |d| d);
    assert_eq!(oracle.info().label_entries, 49);
}

#[test]
fn the_forecast_is_near_the_size_and_what_cannot_fit_names_thorup_zwick() {
    let (scratch, (sender, forecasts)) = (Scratch::new(), std::sync::mpsc::channel());
    let monitor = Monitor::new(move |event| {
        if let Event::Predicted { label_entries, .. } = event {
            sender.send(label_entries as f64).unwrap();
        }
    });
    for graph in [Model::grid(50).graph(), expander(1500)] {
        let built =
            hubs().force(true).monitor(monitor.clone()).build(&graph, scratch.path("store"));
        let ratio = forecasts.try_recv().unwrap() / built.unwrap().info().label_entries as f64;
        assert!((0.75..1.3).contains(&ratio), "{ratio}");
    }
    let error = hubs().max_size(700_000).build(&expander(1500), scratch.path("other")).unwrap_err();
    assert!(matches!(error, Error::TooLarge { .. }));
    assert!(error.message().remedies().eq([&Remedy::Method(Method::ThorupZwick)]));
    assert_mentions(error, &["hub-labels needs about", "--method thorup-zwick"]);
    assert_eq!(listing(&scratch.path("")), ["store"]);
}

#[test]
fn auto_takes_hub_labels_where_they_are_small_and_says_why() {
    let auto = || Builder::new().method(Method::Auto);
    for (graph, builder, method, reason) in [
        (Model::grid(30).graph(), auto(), Method::HubLabels, "at most twice"),
        (expander(2000), auto(), Method::HubLabels, "under ten million"),
        (expander(20_000), auto(), Method::ThorupZwick, "more than twice"),
        (expander(4000), auto().max_size(3_000_000), Method::ThorupZwick, "the limit is"),
    ] {
        let (scratch, (monitor, heard)) = (Scratch::new(), listener());
        let oracle = builder.monitor(monitor).build(&graph, scratch.path("store")).unwrap();
        assert_eq!(oracle.info().method, method, "{}", heard());
        assert_mentions(heard(), &[&format!("chose {method}"), reason]);
    }
    let (scratch, matrix) = (Scratch::new(), DistanceMatrix::from_fn(0..5, |i, j| i - j).unwrap());
    assert_eq!(
        hubs().build_matrix(&matrix, scratch.path("m")).unwrap_err().kind(),
        ErrorKind::NeedsGraph
    );
    let oracle = auto().build_matrix(&matrix, scratch.path("m")).unwrap();
    assert_eq!(oracle.info().method, Method::ThorupZwick);
    assert_eq!(Builder::new().rebuild(&oracle).unwrap_err().kind(), ErrorKind::NeedsGraph);
}

#[test]
fn edits_that_double_the_labels_bring_a_new_order_and_keep_the_ids() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(8));
    let oracle = scratch.build(hubs(), &model);
    let (id, mut outcomes) = (oracle.vertex("v20").unwrap(), Vec::new());
    // Each new vertex ranks lowest, so a growing chain gets ever longer labels.
    for v in 63..130 {
        model.set(v, v + 1, ONE);
        outcomes.push(oracle.update_to(&model.graph()).unwrap().outcome);
        let info = oracle.info();
        assert!(info.label_entries < 20 * info.vertices, "{info:?}");
    }
    let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
    let reordered = count(Outcome::Rebuilt(RebuildReason::NewOrder));
    assert!((1..4).contains(&reordered) && reordered + count(Outcome::Repaired) == outcomes.len());
    assert_eq!(oracle.vertex("v20").unwrap(), id);
    model.check(&oracle, |d| d);
}

#[test]
fn a_rebuild_drops_removed_vertices_and_needless_decimals() {
    let (scratch, model) = (Scratch::new(), Model::grid(9));
    let oracle = scratch.build(Builder::new().k(2).seed(5), &model);
    let packed = || {
        oracle
            .pack(scratch.path("pack"))
            .map(|_| std::fs::read(scratch.path("pack")).unwrap())
            .unwrap()
    };
    let fresh = packed().len();
    for round in 0..5 {
        let guests: Vec<String> = (0..60).map(|v| format!("guest {round} {v}")).collect();
        let (mut arrivals, mut departures) = (Changes::new(), Changes::new());
        for guest in &guests {
            arrivals.set(guest, "v0", 0.000001);
            departures.remove_vertex(guest);
        }
        oracle.update(&arrivals).and_then(|_| oracle.update(&departures)).unwrap();
    }
    assert!(packed().len() > fresh * 13 / 10);

    Builder::new().rebuild(&oracle).unwrap();
    let (info, bytes) = (oracle.info(), packed());
    assert_eq!((info.method, info.k, info.seed), (Method::ThorupZwick, 2, 5));
    assert!(bytes.len() < fresh * 11 / 10 && !bytes.windows(5).any(|word| word == b"guest"));
    model.check(&oracle, stretch(2));
    let packed = Oracle::from_bytes(bytes).unwrap();
    assert_eq!(Builder::new().rebuild(&packed).unwrap_err().kind(), ErrorKind::ReadOnly);
}

#[test]
fn a_rebuild_goes_from_any_method_to_any_other() {
    let (scratch, model) = (Scratch::new(), Model::grid(5));
    let oracle = scratch.build(Builder::new().centers(Centers::Uniform), &model);
    for &method in
        Method::ALL.iter().flat_map(|from| Method::ALL.iter().flat_map(move |to| [from, to]))
    {
        Builder::new().method(method).rebuild(&oracle).unwrap();
        assert_eq!(
            oracle.info().method,
            if method == Method::Auto { Method::HubLabels } else { method }
        );
        model.check(&oracle, crate::methods::bound_of(method));
    }
    oracle.update(Changes::new().set("v0", "v1", 2)).unwrap();
    let before = oracle.info();
    for refused in [Builder::new().method(Method::BaswanaSen), hubs().max_size(1000)] {
        refused.rebuild(&oracle).unwrap_err();
        assert_eq!(oracle.info(), before);
    }
}
