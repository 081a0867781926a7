//! Edge ids, measures and no-through vertices, against a plain model.

use distoracle::builder::Order;
use distoracle::update::Outcome;
use distoracle::{Builder, Changes, ErrorKind, Graph, Label, Method, Mode, Oracle, Reader};

use crate::model::{Model, Weights, rng};
use crate::multigraph::Multigraph;
use crate::support::{Scratch, assert_mentions, listener, source};

fn builder_for(model: &Multigraph, turn: u64) -> Builder {
    let is_plain = !model.is_directed && model.zones.is_empty();
    match turn % 5 {
        0 => Builder::new().order(Order::Importance),
        1 => Builder::new().method(Method::Search),
        2 if is_plain => Builder::new().k(2),
        _ => Builder::new().order(Order::Separators),
    }
}

#[test]
fn random_multigraphs_agree_with_the_model_through_edits_views_and_reloads() {
    for seed in 0..120 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed));
        let mut model = Multigraph::on(&Model::random(rng, 14, weights), seed, rng);
        let builder = builder_for(&model, seed);
        let mut oracle = builder.build(&model.graph(rng), scratch.path("store")).unwrap();
        // A store needs links to take edges as this model adds them.
        if !model.has_ids && !model.has_metres && model.zones.is_empty() {
            continue;
        }
        let takes_zones = model.is_directed || !model.zones.is_empty();
        for step in 0..5 {
            model.check(&oracle, 14, rng);
            let (before, mut changes) = (oracle.info().edges, model.change(rng, weights));
            if step % 2 == 1 {
                takes_zones.then(|| model.move_a_zone(rng));
                changes = oracle.changes_to(&model.graph(rng)).unwrap();
            }
            model.check(&oracle.assuming(&changes).unwrap(), 14, rng);
            let effect = oracle.apply(&changes).unwrap().effect;
            assert_eq!(before + effect.edges_added - effect.edges_removed, oracle.info().edges);
            oracle.verify().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            for same in [model.graph(rng), oracle.graph().unwrap()] {
                assert_eq!(
                    oracle.reload(&same).unwrap().update.outcome,
                    Outcome::Unchanged,
                    "seed {seed}"
                );
            }
            if step == 2 {
                drop(oracle);
                oracle = Oracle::open(scratch.path("store")).unwrap();
            }
        }
        model.check_component(&oracle);
        oracle
            .compact()
            .and(Builder::new().rebuild(&oracle))
            .and(oracle.pack(scratch.path("pack")))
            .unwrap();
        let packed = Oracle::open(scratch.path("pack")).unwrap();
        model.check(&packed, 14, rng);
        packed.verify().unwrap();
    }
}

/// These have stored labels, long shortcuts, and many ways that tie.
#[test]
fn a_table_follows_the_very_paths_in_large_grids() {
    for seed in 0..8 {
        let (scratch, rng, weights) = (Scratch::new(), &mut rng(seed), Weights::for_seed(seed % 2));
        let mut model = Multigraph::on(&Model::grid(19), 12 * seed + 4 + seed % 2, rng);
        model.zones.retain(|v| v % 4 == 0);
        let builder = builder_for(&model, if seed < 6 { 3 } else { seed - 1 });
        let oracle = builder.build(&model.graph(rng), scratch.path("store")).unwrap();
        model.check(&oracle, 2, rng);
        let changes = model.change(rng, weights);
        model.check(&oracle.assuming(&changes).unwrap(), 2, rng);
        oracle.apply(&changes).and_then(|_| oracle.verify()).unwrap();
    }
}

const RIVER: &str = "id,from,to,minutes,metres,oneway\n\
                     bridge,a,b,3,900,no\ntunnel,b,a,7,400,no\nlane,b,c,1,0.5,yes\n";

fn reader() -> Reader {
    let column = |name: &str| name.parse().unwrap();
    Reader::new().edge_ids([column("id")]).measure(column("metres")).one_way(column("oneway"))
}

fn river(scratch: &Scratch) -> Oracle {
    Builder::new()
        .build(&reader().graph(source("river", RIVER)).unwrap(), scratch.path("store"))
        .unwrap()
}

fn route(oracle: &Oracle, u: &str, v: &str) -> String {
    let edges = oracle.path_edges(u, v).unwrap().unwrap_or_default();
    edges
        .iter()
        .map(|edge| format!("{} {};", edge.id.as_ref().unwrap(), edge.measures[0]))
        .collect()
}

#[test]
fn a_two_way_row_is_one_id_and_changes_by_ends_count_their_edges() {
    let scratch = Scratch::new();
    let oracle = river(&scratch);
    assert_eq!(
        [route(&oracle, "a", "c"), route(&oracle, "b", "a")],
        ["bridge 900;lane 900.5;", "bridge 900;"]
    );
    let closed = oracle.assuming(Changes::new().remove_by_id("bridge")).unwrap();
    assert_eq!(
        [route(&closed, "a", "b"), route(&closed, "b", "a")],
        ["tunnel 400;", "tunnel 400;"]
    );
    assert_eq!(oracle.preview(Changes::new().remove("a", "b")).unwrap().edges_removed, 2);
    assert_eq!(oracle.preview(Changes::new().set("a", "b", 5)).unwrap().edges_reweighted, 2);

    let along = oracle.along("metres").unwrap();
    let table = || {
        along
            .matrix(&["a", "b"], &["a", "b", "c"])
            .unwrap()
            .flatten()
            .flatten()
            .sum::<distoracle::Distance>()
    };
    assert_eq!(table(), 2701.into());
    let report = oracle.apply(Changes::new().set_by_id("tunnel", 6)).unwrap();
    assert_eq!((report.update.outcome, report.update.labels_written), (Outcome::Repaired, 0));
    oracle.apply(Changes::new().set_by_id("tunnel", 2)).unwrap();
    assert_eq!(table(), 1201.into());
}

#[test]
fn a_bad_change_names_its_way_out() {
    let scratch = Scratch::new();
    let oracle = river(&scratch);
    for (bad, kind, words, good) in [
        ("set a c 1", ErrorKind::NoSuchEdge, "add-edge ID U V WEIGHT", "add-edge ferry a c 1 50"),
        (
            "add-edge x a c 1",
            ErrorKind::InvalidWeight,
            "one for each of the measures \"metres\"",
            "add-edge x a c 1 5",
        ),
        (
            "add-edge lane a c 1 5",
            ErrorKind::DuplicateName,
            "remove that edge first",
            "remove-edge lane\nadd-edge lane a c 1 5",
        ),
        (
            "add-edge lane c b 1 5",
            ErrorKind::DuplicateName,
            "give the same",
            "add-edge lane c b 1 0.5",
        ),
        (
            "remove-edge brigde",
            ErrorKind::NoSuchEdge,
            "no edge has the id \"brigde\"",
            "op,id,from,to,weight\nremove-edge,bridge,,,",
        ),
        (
            "add-edge x a c 1 9e18",
            ErrorKind::InvalidWeight,
            "could add up",
            "op,from,to,weight,id,metres\nadd-edge,a,c,1,x,9",
        ),
    ] {
        let preview = |text| oracle.preview(&Reader::new().changes(source("edits", text)).unwrap());
        let error = preview(bad).unwrap_err();
        assert_eq!(error.kind(), kind, "{bad}");
        assert_mentions(error, &[words]);
        preview(good).unwrap();
    }
    let plain =
        Builder::new().build_in_memory(&Graph::from_edges([("a", "b", 1)]).unwrap()).unwrap();
    assert_mentions(
        plain.preview(Changes::new().remove_by_id("x")).unwrap_err(),
        &["no ids", "--edge-ids"],
    );
    assert_mentions(plain.along("km").unwrap_err(), &["--measure km"]);
    let without = Reader::new().directed(true).weight("minutes".parse().unwrap());
    assert_mentions(
        oracle.reload(&without.graph(source("river", RIVER)).unwrap()).unwrap_err(),
        &["--edge-ids"],
    );
}

#[test]
fn a_repeated_id_and_a_missing_measure_name_their_rows() {
    for (old, new, words) in [
        (
            "tunnel",
            "bridge",
            "\"bridge\" is repeated, from \"a\" to \"b\" on line 2 and from \"b\" to \"a\" on line 3",
        ),
        ("tunnel", "", "line 3: the edge id in \"id\" is missing"),
        ("400", "", "line 3: the measure \"metres\" is missing"),
        ("400", "NA", "line 3: the measure \"metres\" is missing"),
        ("400", "-4", "line 3: the measure \"metres\" is \"-4\""),
    ] {
        assert_mentions(
            reader().graph(source("river", RIVER.replace(old, new))).unwrap_err(),
            &[words],
        );
    }
    let together = reader().edge_ids(["id", "from"].map(|name| name.parse().unwrap()));
    let graph = together.graph(source("river", RIVER.replace("tunnel", "bridge"))).unwrap();
    assert!(graph.edges().any(|edge| edge.id == Some("bridge:b")));
}

#[test]
fn a_table_with_a_row_for_each_way_is_told() {
    let (monitor, heard) = listener();
    reader().monitor(monitor).graph(source("river", RIVER)).unwrap();
    assert_mentions(heard(), &["warning: river: each two-way row", "--directed in the place of"]);
}

#[cfg(all(feature = "graphml", feature = "json"))]
#[test]
fn every_format_with_attributes_gives_ids_and_measures() {
    for text in [
        "a b {'weight': 3, 'id': 'x', 'metres': 9}\na b {'weight': 2, 'id': 'y', 'metres': 8}",
        r#"{"links": [{"source": "a", "target": "b", "weight": 3, "id": "x", "metres": 9},
                      {"source": "a", "target": "b", "weight": 2, "id": "y", "metres": 8}]}"#,
        r#"graph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" weight 3 id "x" metres 9 ]
                   edge [ source "a" target "b" weight 2 id "y" metres 8 ] ]"#,
        r#"<graphml><graph edgedefault="undirected">
           <edge id="x" source="a" target="b"><data key="weight">3</data><data key="metres">9</data></edge>
           <edge id="y" source="a" target="b"><data key="weight">2</data><data key="metres">8</data></edge></graph></graphml>"#,
        r#"<gexf><graph><nodes><node id="a"/><node id="b"/></nodes><edges>
           <edge id="x" source="a" target="b" weight="3"><attvalues><attvalue for="metres" value="9"/></attvalues></edge>
           <edge id="y" source="a" target="b" weight="2"><attvalues><attvalue for="metres" value="8"/></attvalues></edge>
           </edges></graph></gexf>"#,
    ] {
        let reader =
            Reader::new().edge_ids(["id".parse().unwrap()]).measure("metres".parse().unwrap());
        let graph = reader.graph(source("roads", text)).unwrap();
        for format in [distoracle::Format::EdgeList, distoracle::Format::GraphMl] {
            let mut written = Vec::new();
            graph.write(&mut written, format).unwrap();
            let oracle = Builder::new()
                .build_in_memory(&reader.graph(source("written", written)).unwrap())
                .unwrap();
            assert_eq!(
                (route(&oracle, "b", "a"), oracle.info().edges),
                ("y 8;".into(), 2),
                "{text}"
            );
        }
    }
}

#[test]
fn labels_honour_no_through_vertices_and_other_methods_say_that_they_cannot() {
    let roads = Graph::from_edges([("a", "zone", 1), ("zone", "b", 1), ("a", "b", 5)]).unwrap();
    let graph = roads.clone().with_no_through(["zone"]).unwrap();
    let refusal = Builder::new().method(Method::ThorupZwick).build_in_memory(&graph).unwrap_err();
    assert_mentions(refusal, &["no-through", "--method hub-labels"]);
    let oracle = Builder::new().method(Method::HubLabels).build_in_memory(&graph).unwrap();
    for (u, v, distance) in [("a", "b", 5), ("a", "zone", 1), ("zone", "zone", 0)] {
        let [from, to] = [u, v].map(|end| oracle.label(end).unwrap());
        let found = Label::new(&from).unwrap().distance(&Label::new(&to).unwrap(), Mode::Lookup);
        assert_eq!(found.unwrap(), Some(distance.into()));
    }

    let (scratch, (monitor, heard)) = (Scratch::new(), listener());
    let plain = Builder::new().build(&roads, scratch.path("store")).unwrap();
    plain.with_monitor(monitor).reload(&graph).unwrap();
    assert_mentions(
        heard(),
        &["warning: the store was built without no-through vertices", "build --force"],
    );
}

#[test]
fn a_reload_adds_the_first_no_through_vertex_and_again_after_a_rebuild() {
    let roads = [("a", "b", 1), ("b", "c", 1), ("a", "c", 5)];
    let plain = [Graph::from_edges(roads).unwrap(), Graph::from_arcs(roads).unwrap()];
    let with_ids = with_ids("id,from,to,km\nx,a,b,1\ny,b,c,1\nz,a,c,5\n", &[]);
    let methods = [Method::HubLabels, Method::Search, Method::Auto];
    for (graph, method) in plain.iter().chain([&with_ids]).flat_map(|it| methods.map(|m| (it, m))) {
        let scratch = Scratch::new();
        let oracle = Builder::new().method(method).build(graph, scratch.path("store")).unwrap();
        let (c, barring) = (oracle.vertex("c").unwrap(), |barred: &[&str]| {
            graph.clone().with_no_through(barred).unwrap()
        });
        for round in 0..2 {
            let report = oracle.reload(&barring(&["b"])).unwrap();
            assert_eq!(report.effect.no_through_changed, 1);
            assert_eq!(oracle.distance("a", "c").unwrap(), Some(5.into()));
            assert!(round > 0 || oracle.vertex("c").unwrap() == c);
            assert_eq!(oracle.reload(&barring(&["b"])).unwrap().update.outcome, Outcome::Unchanged);
            oracle.verify().and(oracle.reload(&barring(&[]))).unwrap();
            assert_eq!(oracle.distance("a", "c").unwrap(), Some(2.into()));
            Builder::new().rebuild(&oracle).unwrap();
        }
    }
}

fn with_ids(table: &str, measures: &[&str]) -> Graph {
    let reader = Reader::new().edge_ids(["id".parse().unwrap()]).weight("km".parse().unwrap());
    let reader = measures.iter().fold(reader, |reader, name| reader.measure(name.parse().unwrap()));
    reader.graph(source("roads", table)).unwrap()
}

#[test]
fn a_measure_forgets_outliers_that_are_removed() {
    let scratch = Scratch::new();
    let graph = with_ids("id,from,to,km,toll\nx,a,b,1,0.25\ny,b,c,1,0.5\n", &["toll"]);
    let oracle = Builder::new().build(&graph, scratch.path("store")).unwrap();
    let toll = |oracle: &Oracle| oracle.along("toll").unwrap().distance("a", "c").unwrap();
    for (count, outlier) in
        [(1, 4_000_000_000_000_000_000u64), (4, 1_000_000_000_000_000_000)].repeat(5)
    {
        let ids = &["p", "q", "r", "s"][..count];
        for id in ids {
            oracle.apply(Changes::new().add_with_id(id, "c", "d", 1, &[outlier.into()])).unwrap();
        }
        let mut all = Changes::new();
        ids.iter().for_each(|id| _ = all.remove_by_id(id));
        assert_eq!(toll(&oracle.assuming(&all).unwrap()), "0.75".parse().ok());
        ids.iter().for_each(|id| _ = oracle.apply(Changes::new().remove_by_id(id)).unwrap());
        assert_eq!(toll(&oracle), "0.75".parse().ok());
    }
}

#[test]
fn a_change_without_a_weight_needs_every_parallel_edge_to_weigh_1() {
    let scratch = Scratch::new();
    let graph = with_ids("id,from,to,km\nx,a,b,1\ny,a,b,5\nz,b,c,1\n", &[]);
    let oracle = Builder::new().build(&graph, scratch.path("store")).unwrap();
    let changes = |text: &str| Reader::new().changes(source("changes", text)).unwrap();
    for text in ["set a b", "add-edge w c d"] {
        assert_mentions(oracle.apply(&changes(text)).unwrap_err(), &["has weights"]);
    }
    oracle.apply(&changes("set-edge y 1")).and(oracle.apply(&changes("add-edge w c d"))).unwrap();
    oracle
        .apply(Changes::new().add_unweighted_with_id("v", "d", "e").set_unweighted("a", "b"))
        .unwrap();
    assert_eq!(oracle.distance("a", "e").unwrap(), Some(4.into()));
}

/// In quadratic time this would take many minutes.
#[test]
fn very_many_parallel_edges_are_reloaded_and_verified() {
    let table = |ids: std::ops::Range<u32>, more: u32| {
        let rows: String = ids.map(|id| format!("e{id},a,b,{}\n", id + more)).collect();
        with_ids(&format!("id,from,to,km\n{rows}"), &[])
    };
    let scratch = Scratch::new();
    let oracle = Builder::new().build(&table(0..60_000, 1), scratch.path("store")).unwrap();
    let effect = oracle.reload(&table(10_000..70_000, 2)).unwrap().effect;
    assert_eq!(
        [effect.edges_added, effect.edges_removed, effect.edges_reweighted],
        [10_000, 10_000, 50_000]
    );
    assert_eq!(oracle.path_edges("a", "b").unwrap().unwrap()[0].id.as_deref(), Some("e10000"));
    oracle.verify().unwrap();
}
