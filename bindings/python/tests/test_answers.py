"""Answers against networkx's and scipy's."""

import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import distoracle


def random_graph(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(30, 40, seed=seed)
    for _, _, data in graph.edges(data=True):
        if rng.random() < 0.9:
            data["weight"] = rng.randrange(40) / 4
    return graph


def truth(graph, vertices, weight="weight"):
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, weight=weight))
    return np.array([[lengths[u].get(v, math.inf) for v in vertices] for u in vertices])


def assert_exact(oracle, graph, weight="weight"):
    assert set(oracle) == set(graph)
    assert np.array_equal(oracle.matrix(mode="exact"), truth(graph, list(oracle), weight))


@pytest.mark.parametrize("method, stretch", [("auto", 1), ("thorup-zwick", 5)])
@pytest.mark.parametrize("seed", range(5))
def test_every_query_keeps_its_bound(tmp_path, method, stretch, seed):
    graph = random_graph(seed)
    vertices = list(graph)
    true = truth(graph, vertices)
    pairs = [(u, v) for u in vertices for v in vertices]
    distoracle.build(graph, tmp_path / "store", method=method, seed=seed).close()
    with distoracle.open(tmp_path / "store") as oracle:
        assert_exact(oracle, graph)
        for mode, bound in [("lookup", stretch), ("tight", stretch), ("exact", 1)]:
            matrix = oracle.matrix(vertices, np.array(vertices, np.int32), mode=mode)
            assert (true <= matrix).all() and (matrix <= bound * true).all()
            flat = matrix.ravel().tolist()
            assert [oracle.distance(u, v, mode) for u, v in pairs] == flat
            for batch in [
                (pairs,),
                (np.array(pairs),),
                np.array(pairs).T,
                zip(*pairs, strict=True),
            ]:
                assert oracle.distances(*batch, mode=mode).tolist() == flat
        for u, v in pairs[::7]:
            path = oracle.path(u, v, mode="exact")
            if path is None:
                assert true[u, v] == math.inf
            else:
                edges = nx.utils.pairwise(path)
                assert (path[0], path[-1]) == (u, v)
                assert sum(graph.edges[edge].get("weight", 1) for edge in edges) == true[u, v]
        assert dict(oracle.within(0, 9)) == nx.single_source_dijkstra_path_length(graph, 0, 9)
        assert dict(oracle.within(0, math.inf)) == nx.single_source_dijkstra_path_length(graph, 0)
        nearest = [distance for _, distance in oracle.nearest(0, range(10, 30), 4, mode="exact")]
        assert nearest == sorted(d for d in true[0, 10:] if d < math.inf)[:4]


def test_every_kind_of_input_gives_the_same_graph(tmp_path):
    graph = random_graph(7)
    nx.set_edge_attributes(graph, {e: d.get("weight", 1) for e, d in graph.edges.items()}, "weight")
    assert_exact(distoracle.build(nx.to_scipy_sparse_array(graph)), graph)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    table = nx.to_pandas_edgelist(graph)
    table.to_csv(tmp_path / "edges.csv")
    for source in [
        tmp_path / "edges.csv",
        str(tmp_path / "edges.csv"),
        table,
        table.astype(float),
        table.to_numpy(),
        graph.edges(data=True),
        iter(graph.edges(data="weight")),
    ]:
        assert_exact(distoracle.build(source), graph)
        if not hasattr(source, "__next__"):
            assert_exact(distoracle.build(source, weight=None), graph, None)
    renamed = table.rename(columns={"weight": "km"}).assign(weight=1)
    assert_exact(distoracle.build(renamed, weight="km"), graph)
    assert_exact(distoracle.build(renamed, columns=("source", "target", "km")), graph)


def test_weights_are_read_as_their_libraries_read_them():
    graph = nx.MultiGraph([(0, 1, {"km": 5}), (0, 1, {"km": 2}), (1, 2, {}), (0, 2, {"km": 9})])

    def without_short_cut(u, v, parallel):
        return None if {u, v} == {1, 2} else max(data["km"] for data in parallel.values())

    for weight in ["km", without_short_cut]:
        assert_exact(distoracle.build(graph, weight=weight), graph, weight)

    with_zero = scipy.sparse.coo_array(([0, 1, 2], ([0, 1, 1], [1, 2, 2])), shape=(4, 4))
    expected = scipy.sparse.csgraph.dijkstra(with_zero.tocsr(), directed=False)
    assert np.array_equal(distoracle.build(with_zero, k=1).matrix(range(4), range(4)), expected)

    table = pd.DataFrame({"from": ["a", "#b"], "to": ["#b", "c"], "km": np.float32([0.1, 0.2])})
    assert distoracle.build(table, k=1).distance("a", "c") == 0.3


def test_updates_last_and_a_pack_answers_alike(tmp_path):
    graph = random_graph(3)
    u, v = next(iter(graph.edges))
    with distoracle.build(graph, tmp_path / "store", method="hub-labels") as oracle:
        done = oracle.update([("set", 5, 99, 0.5), ("remove", u, v), ("remove-vertex", 20)])
        assert (done["vertices_added"], done["vertices_removed"]) == ([99], [20])
        with pytest.raises(KeyError):
            oracle.update([("add-vertex", 100), ("remove", u, v)])
        assert oracle.pack(tmp_path / "pack") == (tmp_path / "pack").stat().st_size
    graph.add_edge(5, 99, weight=0.5)
    graph.remove_edge(u, v)
    graph.remove_node(20)
    for name in ["store", "pack"]:
        assert_exact(distoracle.open(tmp_path / name), graph)


def test_a_remembered_mode_and_the_nearest_vertices_are_exact():
    graph = nx.gnm_random_graph(300, 900, seed=1)
    truth = nx.floyd_warshall_numpy(graph)
    oracle = distoracle.build(graph, mode="exact")
    assert oracle.info()["mode"] == "exact"
    assert (oracle.matrix() == truth).all()
    assert (oracle.matrix(mode="lookup") > truth).any()
    nearest = distoracle.build(graph).nearest(0, n=100)
    assert [distance for _, distance in nearest] == sorted(truth[0])[:100]
    assert all(truth[0, v] == distance for v, distance in nearest)
