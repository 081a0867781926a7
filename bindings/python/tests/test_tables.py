"""Whole tables and nearest places, against scipy."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import distoracle

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [0, 1, 4])
def test_nearest_each_agrees_with_a_sorted_table(directed, n):
    rng, graph = np.random.default_rng(n), nx.gnm_random_graph(400, 800, n, directed=directed)
    for edge in graph.edges.values():
        edge["weight"] = rng.integers(1, 9) / 4
    truth = scipy.sparse.csgraph.dijkstra(nx.to_scipy_sparse_array(graph))
    oracle = distoracle.build(graph, method="auto", directed=directed)
    homes, schools = np.arange(400), rng.integers(400, size=50)
    assert np.array_equal(oracle.matrix(homes, schools), truth[:, schools])
    for reverse, radius in [(False, None), (True, None), (False, 2.6)]:
        table = (truth.T if reverse else truth)[:, schools]
        table[table > (radius or np.inf)] = np.inf
        order = table.argsort(kind="stable")[:, :n]
        expected = np.take_along_axis(table, order, 1)
        lengths, places = oracle.nearest_each(homes, schools, n, radius, reverse)
        assert np.array_equal(lengths, expected)
        assert np.array_equal(places, np.where(expected < np.inf, order, -1))


@pytest.mark.parametrize("kind", [list, np.array])
def test_unknown_vertices_can_be_passed_over_and_are_counted(kind):
    oracle, nan = distoracle.build([(1, 2, 5), (2, 3, 1)], method="auto"), np.nan
    sources, targets = kind([1, 77, 3]), kind([88, 2, 77])
    with pytest.warns(distoracle.DistoracleWarning, match="2 unknown vertices") as told:
        table = oracle.matrix(sources, targets, unknown="nan")
        pairs = oracle.distances(kind([1, 77, 3]), kind([2, 2, 88]), unknown="nan")
        lengths, places = oracle.nearest_each(sources, targets, 2, unknown="nan")
    assert len(told) == 3
    np.testing.assert_equal(table, [[nan, 5, nan], [nan] * 3, [nan, 1, nan]])
    np.testing.assert_equal(pairs, [5, nan, nan])
    np.testing.assert_equal(lengths, [[5, np.inf], [nan, nan], [1, np.inf]])
    assert places.tolist() == [[1, -1], [-1, -1], [1, -1]]
    with pytest.warns(distoracle.DistoracleWarning, match="1 unknown vertex"):
        np.testing.assert_equal(oracle.matrix(kind([1.0, nan]), [2], unknown="nan"), [[5], [nan]])
    assert oracle.matrix([1], [2], unknown="nan") == 5
    with pytest.raises(KeyError):
        oracle.nearest_each(sources, targets)
    with pytest.raises(ValueError, match="unknown="):
        oracle.matrix([1], [2], unknown="skip")


def test_a_table_of_relations_is_read_like_its_file(tmp_path):
    facts = pd.DataFrame({"head": ["cat", "mammal"], "tail": ["mammal", "animal"], "rel": "is_a"})
    assert distoracle.build(facts, directed=True).distance("cat", "animal") == 2

    ratings = pd.DataFrame({"user_id": [1, 2], "item_id": [2, 3]})
    with pytest.warns(distoracle.DistoracleWarning, match="kinds="):
        distoracle.build(ratings)
    with distoracle.build(ratings, tmp_path / "store", kinds=("user", "item")) as oracle:
        assert oracle.distance("user:1", "item:3") == float("inf")
        oracle.reload(pd.DataFrame({"user_id": [1, 2, 2], "item_id": [2, 3, 2]}))
        assert oracle.distance("user:1", "item:3", mode="exact") == 3
