//! Walking and exporting the graph, radii, lopsided matrices, packed builds, ids and serde.

use distoracle::{
    Builder, Changes, DistanceMatrix, ErrorKind, Format, Graph, GraphBuilder, Method, Mode, Oracle,
    VertexId,
};

use crate::methods::graphs;
use crate::model::{Model, Weights, decimal, name, number, rng, thousandths};
use crate::support::{Scratch, describe, listing, source};

#[test]
fn walks_and_radii_match_the_model_also_after_updates() {
    for (seed, mut model) in graphs(24, 40, Weights::for_seed) {
        let (scratch, method) = (
            Scratch::new(),
            [Method::ThorupZwick, Method::HubLabels, Method::Stretch2][seed as usize % 3],
        );
        let store = scratch.build(Builder::new().method(method), &model);
        store.update(&model.change(&mut rng(seed), Weights::for_seed(seed))).unwrap();
        store.pack(scratch.path("pack")).unwrap();
        let truth = model.distances();
        for oracle in [store, Oracle::open(scratch.path("pack")).unwrap()] {
            let mut walked = Model::default();
            for (id, own) in oracle.walk().map(Result::unwrap) {
                let v = number(&own);
                assert!(
                    walked.vertices.insert(v)
                        || walked.edges.keys().any(|ends| ends.0 == v || ends.1 == v)
                );
                for near in oracle.neighbors(id).unwrap() {
                    walked.set(v, number(&near.name), thousandths(near.distance));
                }
                // The radius is some vertex's distance, or just under it.
                let radius = truth[v]
                    .iter()
                    .flatten()
                    .nth(seed as usize % 7)
                    .map_or(0, |d| d.saturating_sub(v as u64 % 2));
                let found = oracle.within(id, decimal(radius)).unwrap();
                assert!(found[0].vertex == id && found.is_sorted_by_key(|near| near.distance));
                let mut found: Vec<_> = found
                    .iter()
                    .map(|near| (number(&near.name), thousandths(near.distance)))
                    .collect();
                found.sort_unstable();
                let inside = model
                    .vertices
                    .iter()
                    .filter_map(|&w| Some((w, truth[v][w].filter(|&d| d <= radius)?)));
                assert_eq!(found, inside.collect::<Vec<_>>());
            }
            assert_eq!(walked, model);
        }
    }
}

#[test]
fn matrices_of_every_shape_agree_with_single_queries() {
    for (seed, model) in graphs(12, 50, Weights::for_seed) {
        let oracle = Builder::new().seed(seed).build_in_memory(&model.graph()).unwrap();
        let all = oracle.vertices().unwrap();
        for (&mode, few) in Mode::ALL.iter().flat_map(|mode| [0, 1, 9].map(|few| (mode, few))) {
            let (oracle, few) = (oracle.with_mode(mode), &all[..all.len().min(few)]);
            for (from, to) in [(&all[..], few), (few, &all[..])] {
                let row = |u| to.iter().map(|v| oracle.distance(u, v).unwrap()).collect::<Vec<_>>();
                assert!(oracle.matrix(from, to).unwrap().eq(from.iter().map(row)), "{mode}");
            }
        }
    }
}

#[test]
fn a_packed_build_gives_the_bytes_of_a_packed_store_wherever_it_goes() {
    let graph = Model::grid(40).graph();
    for method in [Method::ThorupZwick, Method::HubLabels] {
        let (scratch, builder) = (Scratch::new(), Builder::new().method(method));
        let read = |name| std::fs::read(scratch.path(name)).unwrap();
        builder.build(&graph, scratch.path("store")).unwrap().pack(scratch.path("pack")).unwrap();
        builder.build_in_memory(&graph).unwrap().pack(scratch.path("memory")).unwrap();
        let mut written = Vec::new();
        assert_eq!(builder.build_to(&graph, &mut written).unwrap(), read("pack").len() as u64);
        let packed = builder.packed(true);
        assert!(packed.build(&graph, scratch.path("direct")).unwrap().info().is_packed);
        assert!(
            [written, read("memory"), read("direct")].iter().all(|bytes| *bytes == read("pack"))
        );

        let refusal =
            |builder: Builder, name| builder.build(&graph, scratch.path(name)).unwrap_err().kind();
        assert_eq!(refusal(packed.clone(), "direct"), ErrorKind::AlreadyExists);
        assert_eq!(refusal(packed.clone().force(true), "store"), ErrorKind::NotAStore);
        assert_eq!(
            refusal(packed.clone().force(true).max_size(1000), "direct"),
            ErrorKind::OverLimit
        );
        assert!(read("direct") == read("pack"));
        packed.force(true).build(&Model::grid(2).graph(), scratch.path("direct")).unwrap();
        assert_eq!(listing(&scratch.path("")), ["direct", "memory", "pack", "store"]);
    }
    let limited = Builder::new().max_size(400_000).build_in_memory(&graph).unwrap().info();
    assert!(limited.k == 2 && limited.bytes <= 400_000 || limited.k == 3, "{limited:?}");
    let line = Builder::new()
        .k(1)
        .build_in_memory(&DistanceMatrix::from_fn(0..9, |i, j| i - j).unwrap())
        .unwrap();
    assert_eq!((line.distance(2, 7).unwrap(), line.walk().count()), (Some(5.into()), 9));
    assert_eq!(line.within(2, 1).unwrap_err().kind(), ErrorKind::NeedsGraph);
}

#[test]
fn written_graphs_are_read_back() {
    let mut builder = GraphBuilder::new();
    for (u, v, weight) in
        [("a & <b>", "\"c\"", "0.125"), ("#d", "e\tf\ng", "3000000000.5"), ("Köln", "#d", "0")]
    {
        builder.add_edge(u, v, weight).unwrap();
    }
    builder.add_vertex("alone");
    let (graph, again) = (builder.finish().unwrap(), |graph: &Graph, format| {
        let mut text = Vec::new();
        graph.write(&mut text, format)?;
        Graph::read(source("file", text)).map(|graph| describe(&graph))
    });
    assert_eq!(again(&graph, Format::EdgeList).unwrap() + "; alone", describe(&graph));
    #[cfg(feature = "graphml")]
    assert_eq!(again(&graph, Format::GraphMl).unwrap(), describe(&graph));
    let bell = Graph::from_edges([("a", "\x07", 1)]).unwrap();
    for (graph, format) in [(&bell, Format::GraphMl), (&graph, Format::Pajek)] {
        assert_eq!(again(graph, format).unwrap_err().kind(), ErrorKind::InvalidOption);
    }
}

#[test]
fn arrays_give_the_graph_that_triples_do() {
    let (sources, targets, weights) =
        ([5i64, -1, 5, 9], [-1, 1 << 40, 5, 9], [0.1, 2e-7, 3.0, 1e9]);
    let triples =
        Graph::from_edges((0..4).map(|at| (sources[at], targets[at], weights[at].to_string())));
    assert_eq!(
        describe(&Graph::from_arrays(&sources, &targets, weights).unwrap()),
        describe(&triples.unwrap())
    );
    for (targets, weights) in [(&targets[..3], &weights[..]), (&targets[..], &weights[..3])] {
        assert_eq!(
            Graph::from_arrays(&sources, targets, weights).unwrap_err().kind(),
            ErrorKind::InvalidOption
        );
    }
}

#[test]
fn saved_ids_work_in_queries_and_changes_until_their_vertex_goes() {
    let scratch = Scratch::new();
    let saved = ["v0", "v8"]
        .map(|name| scratch.build(Builder::new(), &Model::grid(3)).vertex(name).unwrap().index());
    let (oracle, [u, v]) =
        (Oracle::open(scratch.path("store")).unwrap(), saved.map(VertexId::from_index));
    oracle
        .update(Changes::new().set_edge(u, v, 2).set_edge(v, 77, 1).remove_edge(name(1), u))
        .unwrap();
    assert_eq!(
        (oracle.weight(u, v).unwrap(), oracle.weight("v8", "77").unwrap()),
        (Some(2.into()), Some(1.into()))
    );
    oracle
        .update(Changes::new().drop_vertex(u))
        .and_then(|_| oracle.update(Changes::new().add_vertex("v0")))
        .unwrap();
    for (id, kind) in
        [(u, ErrorKind::UnknownVertex), (VertexId::from_index(usize::MAX), ErrorKind::OtherStore)]
    {
        assert_eq!(oracle.update(Changes::new().set_edge(id, v, 1)).unwrap_err().kind(), kind);
        assert_eq!(oracle.neighbors(id).unwrap_err().kind(), kind);
    }
}

#[cfg(feature = "serde")]
#[test]
fn results_go_through_serde_and_back() {
    use serde_json::{from_value, json, to_value};
    let graph = Graph::from_edges([("a", "b", "0.1"), ("b", "c", "2.00000000000000001")]).unwrap();
    let oracle = Builder::new().build_in_memory(&graph).unwrap();
    let results = (
        oracle.info(),
        oracle.path("a", "c").unwrap(),
        oracle.answer("a", "c").unwrap(),
        oracle.within("a", 1).unwrap(),
    );
    let value = to_value(&results).unwrap();
    assert_eq!(json!([value[0]["method"], value[0]["guarantee"]]), json!(["thorup-zwick", "5d"]));
    assert_eq!(
        json!([0, 1, 2].map(|at| &value[1][at]["distance"])),
        json!([0, 0.1, "2.10000000000000001"])
    );
    assert_eq!(results, from_value(value).unwrap());
    assert!(from_value::<distoracle::Distance>(json!(-1)).is_err());
}
