"""Directed graphs, against networkx and scipy."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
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


def both_ways(graph, **options):
    return distoracle.build(graph, **options).distances([(1, 2), (2, 1)]).tolist()


def test_every_view_of_the_edges_is_read_as_its_graph_is():
    for kind in [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph]:
        graph = kind([(1, 2, {"weight": 3, "km": 8})])
        back = np.inf if graph.is_directed() else 3
        views = [graph.edges(data=True), graph.edges.data("weight"), graph.edges([1])]
        if graph.is_multigraph():
            views += [graph.edges([1], keys=True), graph.edges(data="weight", keys=True)]
        for view in views:
            assert both_ways(view, directed=True) == [3, back]
        assert both_ways(graph.edges.data("km"), directed=False) == [8, 8]
    with pytest.warns(distoracle.DistoracleWarning, match="directed=True"):
        distoracle.build(nx.DiGraph([(1, 2)]).edges(data=True))


def test_a_weight_function_is_asked_about_both_ways():
    def uphill(u, v, data):
        return 9 if u < v else 2

    for graph in [nx.Graph([(1, 2)]), nx.MultiGraph([(2, 1)]), nx.Graph([(1, 2)]).edges(data=True)]:
        assert both_ways(graph, weight=uphill, directed=True) == [9, 2]
        with pytest.warns(distoracle.DistoracleWarning, match="directed=True"):
            assert both_ways(graph, weight=uphill) == [2, 2]
        assert both_ways(graph, weight=lambda u, v, data: 4) == [4, 4]


def test_codes_are_shown_and_their_meaning_is_asked_for():
    for value in ["T", [False, True]]:
        rows = [(1, 2, {"weight": 3, "oneway": value}), (2, 3, {"weight": 1, "oneway": "B"})]
        for graph in [rows, pd.DataFrame([{"u": u, "v": v} | data for u, v, data in rows])]:
            with pytest.warns(distoracle.DistoracleWarning, match="one_way_codes=") as told:
                distoracle.build(graph, directed=True)
            assert f'("{value}", "B")' in str(told[0].message)
            codes = {str(value): "backward", "B": "both"}
            assert both_ways(graph, one_way="oneway", one_way_codes=codes) == [np.inf, 3]
    row = [(1, 2, {"way": 2})]
    for codes in [{2: "backward"}, "2=backward"]:
        assert both_ways(row, one_way="way", one_way_codes=codes) == [np.inf, 1]
    with pytest.warns(distoracle.DistoracleWarning, match="calls itself undirected"):
        distoracle.build(nx.Graph([(1, 2, {"oneway": True})]), one_way="oneway")


def test_tables_with_odd_columns_and_series_are_read():
    ends = {"source": [1], "target": [2], "weight": [3]}
    for odd in [pl.Series([None]), pl.Series([7], dtype=pl.Int128), pl.Series([[None]])]:
        assert both_ways(pl.DataFrame(ends | {"id": odd}), directed=True) == [3, np.inf]
    series = pd.DataFrame(ends).set_index(["source", "target"])["weight"]
    for graph in [series, series.rename("km"), pd.Series({(1, 2, 0): 3}), pd.Series([(1, 2, 3)])]:
        assert both_ways(graph, directed=True) == [3, np.inf]
    assert both_ways(series.rename("km"), weight="km") == [3, 3]
