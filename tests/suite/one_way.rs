//! Directed oracles against the model. The library's own tests hold their labels to the definition.

use distoracle::label::Label;
use distoracle::sparse::{SpannerMethod, Sparsifier};
use distoracle::{Builder, Changes, ErrorKind, Graph, Method, Mode, Oracle};

use crate::model::{Model, Weights, name, number, rng, thousandths};
use crate::support::{Scratch, assert_mentions, order_for};

fn graphs(count: u64) -> impl Iterator<Item = (u64, Model)> {
    (0..2 * count)
        .map(|seed| (seed, Model::for_seed(seed, 45)))
        .filter(|(_, model)| model.is_directed)
}

#[test]
fn every_kind_of_query_is_exact_in_both_directions() {
    for (seed, model) in graphs(48) {
        let scratch = Scratch::new();
        let store = scratch.build(Builder::new().order(order_for(seed / 8)).seed(seed), &model);
        store.pack(scratch.path("pack")).unwrap();
        let oracle = match seed % 3 {
            0 => store,
            1 => Oracle::open(scratch.path("pack")).unwrap(),
            _ => Builder::new().method(Method::Auto).build_in_memory(&model.graph()).unwrap(),
        };
        let (truth, info) = (model.distances(), oracle.info());
        assert_eq!(
            (info.is_directed, info.format_version, info.edges as usize),
            (true, 4, model.edges.len())
        );
        model.check(&oracle, |d| d);
        oracle.verify().unwrap();
        let names: Vec<String> = model.vertices.iter().map(|&v| name(v)).collect();
        let labels: Vec<Vec<u8>> = names.iter().map(|name| oracle.label(name).unwrap()).collect();
        let [forward, backward] = [oracle.clone(), oracle.reversed()]
            .map(|oracle| oracle.matrix(&names, &names).unwrap().collect::<Vec<_>>());
        let pairs: Vec<_> = model.pairs().map(|(u, v)| (&names[u], &names[v])).collect();
        for ((u, v), batched) in model.pairs().zip(oracle.distances(&pairs).unwrap()) {
            let [ours, theirs] = [u, v].map(|end| Label::new(&labels[end]).unwrap());
            let answers = [
                forward[u][v],
                backward[v][u],
                batched,
                ours.distance(&theirs, Mode::Lookup).unwrap(),
            ];
            assert_eq!(answers.map(|d| d.map(thousandths)), [truth[u][v]; 4], "{model:?}");
        }
        let toward: Vec<_> = truth.iter().map(|row| row[0]).collect();
        for (oracle, truth) in [(oracle.clone(), &truth[0]), (oracle.reversed(), &toward)] {
            for found in [oracle.nearest("v0", &names, usize::MAX), oracle.within("v0", u64::MAX)] {
                let found = found.unwrap();
                assert!(found.is_sorted_by_key(|near| near.distance));
                assert!(
                    found
                        .iter()
                        .all(|near| truth[number(&near.name)] == Some(thousandths(near.distance)))
                );
                assert_eq!(found.len(), truth.iter().flatten().count());
            }
            if !model.edges.is_empty() {
                assert!(
                    oracle.evaluate(40, 0).unwrap().iter().all(|mode| mode.random.worst == 1.0)
                );
            }
        }
    }
}

#[test]
fn edits_rebuilds_and_compaction_keep_the_directions() {
    for (seed, mut model) in graphs(12) {
        let (scratch, rng) = (Scratch::new(), &mut rng(seed));
        let oracle = scratch.build(Builder::new().order(order_for(seed / 8)), &model);
        for step in 0..4 {
            (0..3).for_each(|_| drop(model.change(rng, Weights::for_seed(seed))));
            oracle.apply(&oracle.changes_to(&model.graph()).unwrap()).unwrap();
            match step {
                1 => oracle.compact().unwrap(),
                2 => Builder::new().rebuild(&oracle).unwrap(),
                _ => oracle.verify().unwrap(),
            }
            assert_eq!(Model::from_graph(&oracle.graph().unwrap()), model);
        }
        model.check(&oracle, |d| d);
    }
}

#[test]
fn a_ring_of_no_length_has_paths_that_end() {
    let ring = Graph::from_arcs([("p", "q", 0), ("q", "r", 0), ("r", "p", 0), ("r", "s", 4)]);
    let oracle = Builder::new().build_in_memory(&ring.unwrap()).unwrap();
    let distances = oracle.distances(&[("q", "p"), ("p", "s"), ("s", "p")]).unwrap();
    assert_eq!(distances, [Some(0.into()), Some(4.into()), None]);
    let path = oracle.path("p", "s").unwrap().unwrap();
    assert!(path.iter().map(|step| &step.name).eq(["p", "q", "r", "s"]));
}

#[test]
fn what_has_no_directed_form_says_why() {
    let (scratch, lane) = (Scratch::new(), Graph::from_arcs([("a", "b", 1)]).unwrap());
    let oracle = Builder::new().build(&lane, scratch.path("store")).unwrap();
    let mut errors = vec![
        Sparsifier::new().spanner(&lane, SpannerMethod::Clusters).unwrap_err(),
        Sparsifier::new().emulator(&lane).unwrap_err(),
    ];
    for method in [Method::ThorupZwick, Method::BaswanaSen, Method::Stretch2, Method::Stretch21] {
        errors.push(Builder::new().method(method).build_in_memory(&lane).unwrap_err());
        errors.push(Builder::new().method(method).rebuild(&oracle).unwrap_err());
    }
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::NeedsUndirected);
        assert_mentions(error, &["no directed form", "--method hub-labels"]);
    }
    assert_mentions(
        oracle.apply(Changes::new().remove("b", "a")).unwrap_err(),
        &["only the other way"],
    );
    let undirected = Graph::from_edges([("a", "b", 1)]).unwrap();
    assert_mentions(oracle.changes_to(&undirected).unwrap_err(), &["--directed"]);
}

#[cfg(feature = "petgraph")]
#[test]
fn a_directed_graph_goes_to_petgraph_and_back() {
    for (_, model) in graphs(8) {
        let mut theirs = model.graph().to_petgraph_directed();
        theirs.reverse();
        let ours = Graph::from_petgraph_directed(&theirs, |_, name| name.clone()).unwrap();
        let reversed = model.edges.iter().map(|(&(u, v), &weight)| ((v, u), weight)).collect();
        assert_eq!(Model::from_graph(&ours), Model { edges: reversed, ..model });
    }
}
