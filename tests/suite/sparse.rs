//! Spanners and emulators.

use distoracle::{SpannerMethod, Sparse, Sparsifier};

use crate::methods::graphs;
use crate::model::{Model, ONE, Weights, rng};
use crate::support::assert_mentions;

/// `ceil(d^(1/(k-1)))`
fn root(d: u64, k: u32) -> u64 {
    (0..).find(|root: &u64| root.pow(k - 1) >= d).unwrap()
}

/// Checks `d <= distance <= bound(d)` on all pairs, and that the stated guarantee is that bound.
fn check(model: &Model, sparse: &Sparse, unit: u64, bound: impl Fn(u64) -> u64) -> Model {
    let result = Model::from_graph(&sparse.graph);
    assert_eq!(result.vertices, model.vertices);
    let (truth, distances) = (model.distances(), result.distances());
    for (u, v) in model.pairs() {
        let ceiling = truth[u][v].map(|d| unit * bound(d / unit));
        assert!(
            truth[u][v] <= distances[u][v] && distances[u][v] <= ceiling,
            "{u} to {v} in {model:?}"
        );
    }
    (1..200).for_each(|d| assert_eq!(sparse.guarantee.upper_bound(d as f64), bound(d) as f64));
    result
}

fn check_spanner(
    model: &Model,
    sparsifier: Sparsifier,
    method: SpannerMethod,
    unit: u64,
    bound: impl Fn(u64) -> u64,
) {
    let spanner = check(model, &sparsifier.spanner(&model.graph(), method).unwrap(), unit, bound);
    assert!(spanner.edges.iter().all(|(ends, weight)| model.edges.get(ends) == Some(weight)));
}

#[test]
fn the_cluster_spanner_has_stretch_2k_minus_1() {
    for (seed, model) in
        graphs(200, 70, Weights::for_seed).filter(|(_, model)| model.graph().is_weighted())
    {
        let k = 1 + seed as u32 / 4 % 4;
        check_spanner(&model, Sparsifier::new().k(k).seed(seed), SpannerMethod::Clusters, 1, |d| {
            u64::from(2 * k - 1) * d
        });
    }
}

#[test]
fn unweighted_constructions_keep_their_additive_bounds() {
    for (seed, model) in graphs(240, 90, |_| Weights::Unit) {
        let k = 2 + seed as u32 % 3;
        let sparsifier = || Sparsifier::new().k(k).seed(seed);
        let clusters = |d| (d + 4 * (1 + root(d, k)).pow(k - 2)).min(u64::from(2 * k - 1) * d);
        check_spanner(&model, sparsifier(), SpannerMethod::Clusters, ONE, clusters);
        check_spanner(&model, sparsifier(), SpannerMethod::Balls, ONE, |d| {
            d + 4 * (2 + root(d, k)).pow(k - 2)
        });
        check_spanner(&model, sparsifier(), SpannerMethod::TwoOne, ONE, |d| 2 * d + 1);
        let emulator = sparsifier().emulator(&model.graph()).unwrap();
        check(&model, &emulator, ONE, |d| d + (root(d, k) + 4).pow(k - 1) - root(d, k).pow(k - 1));
    }
}

#[test]
fn a_3_spanner_keeps_every_edge_of_a_graph_without_short_cycles() {
    for (model, edges) in [
        (Model::petersen(), 15),
        (Model::projective_plane(3), 52),
        (Model::projective_plane(7), 456),
    ] {
        for (seed, method) in (0..10)
            .flat_map(|seed| [(seed, SpannerMethod::Clusters), (seed, SpannerMethod::TwoOne)])
        {
            assert_eq!(
                Sparsifier::new()
                    .k(2)
                    .seed(seed)
                    .spanner(&model.graph(), method)
                    .unwrap()
                    .graph
                    .edge_count(),
                edges
            );
        }
    }
}

#[test]
fn dense_graphs_shrink_to_the_papers_sizes() {
    let (n, graph) = (700f64, Model::dense(&mut rng(1), 700, 0.5).graph());
    for k in [2, 3, 4] {
        let (sparsifier, levels) = (Sparsifier::new().k(k), f64::from(k));
        let spanner = |method| sparsifier.spanner(&graph, method).unwrap();
        for (sparse, papers) in [
            (spanner(SpannerMethod::Clusters), levels * n.powf(1.0 + 1.0 / levels)),
            (spanner(SpannerMethod::Balls), levels * n.powf(1.0 + 1.0 / levels)),
            (spanner(SpannerMethod::TwoOne), 2.0 * n.powf(1.5)),
            (
                sparsifier.emulator(&graph).unwrap(),
                levels * n.powf(1.0 + 1.0 / (levels.exp2() - 1.0)),
            ),
        ] {
            assert!(papers < graph.edge_count() as f64 / 3.0);
            assert!(
                sparse.graph.edge_count() as f64 <= papers,
                "k = {k}: {sparse:?} against {papers}"
            );
        }
    }
}

#[test]
fn weights_and_too_small_a_k_are_refused() {
    let weighted = distoracle::Graph::from_edges([("a", "b", 2)]).unwrap();
    for method in [SpannerMethod::Balls, SpannerMethod::TwoOne] {
        assert_mentions(
            Sparsifier::new().spanner(&weighted, method).unwrap_err(),
            &["--unweighted"],
        );
    }
    assert_mentions(Sparsifier::new().emulator(&weighted).unwrap_err(), &["--unweighted"]);
    assert_mentions(
        Sparsifier::new().k(1).emulator(&Model::petersen().graph()).unwrap_err(),
        &["2 or more"],
    );
}
