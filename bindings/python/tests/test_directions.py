"""Directed graphs, against networkx and scipy."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import distoracle

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(6))
def test_a_directed_graph_answers_as_scipy_does_before_and_after_an_edit(seed, tmp_path):
    rng, graph = random.Random(seed), nx.gnm_random_graph(30, 70, seed, directed=True)
    for edge in graph.edges.values():
        edge["weight"] = rng.randrange(1, 9)
    source = graph if seed % 2 else nx.to_scipy_sparse_array(graph)
    oracle = distoracle.build(source, tmp_path / "store", directed=True)
    assert oracle.info()["directed"] and "70 directed edges, hub-labels" in repr(oracle)
    for u, v in list(graph.edges)[:3]:
        expected = scipy.sparse.csgraph.dijkstra(nx.to_scipy_sparse_array(graph))
        assert np.array_equal(oracle.matrix(range(30), range(30)), expected)
        toward = {w: expected[w, u] for w in graph if expected[w, u] < np.inf}
        assert dict(oracle.within(u, np.inf, reverse=True)) == toward
        assert dict(oracle.nearest(u, n=30, reverse=True)) == toward
        assert nx.path_weight(graph, oracle.path(u, v), "weight") == expected[u, v]
        graph.remove_edge(u, v)
        oracle.update([("remove", u, v)])


def test_each_kind_of_object_keeps_its_own_directions():
    def both_ways(graph, **options):
        return distoracle.build(graph, **options).distances([(1, 2), (2, 1)]).tolist()

    row = {"weight": 3, "back": 5, "flow": -1}
    assert both_ways(nx.Graph([(1, 2, row)]), directed=True) == [3, 3]
    for graph in [[(1, 2, row)], nx.DiGraph([(1, 2, row)]), pd.DataFrame([{"u": 1, "v": 2} | row])]:
        assert both_ways(graph, directed=True) == [3, np.inf]
        assert both_ways(graph, directed=False) == [3, 3]
        assert both_ways(graph, reverse_weight="back") == [3, 5]
        assert both_ways(graph, one_way="flow") == [np.inf, 3]
        with pytest.raises(ValueError, match="flw"):
            both_ways(graph, one_way="flw")


def test_dropped_directions_are_told_and_the_papers_methods_refuse():
    uneven = [(1, 2, 1), (2, 1, 9)]
    with pytest.warns(distoracle.DistoracleWarning, match="directed=True"):
        assert distoracle.build(uneven).distance(2, 1) == 1
    with pytest.raises(ValueError, match="no directed form"):
        distoracle.build(uneven, directed=True, method="thorup-zwick")
