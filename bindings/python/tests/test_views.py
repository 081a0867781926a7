"""Assumed changes, against networkx."""

import pickle

import networkx as nx
import numpy as np
import pytest

import distoracle


@pytest.mark.parametrize("directed", [False, True])
def test_a_view_answers_as_the_changed_graph_does_and_writes_nothing(directed, tmp_path):
    graph = nx.gnm_random_graph(30, 70, 1, directed=directed)
    nx.set_edge_attributes(graph, 4, "weight")
    oracle = distoracle.build(graph, tmp_path / "pack", packed=True, directed=directed)
    before, (closed, jammed, *_) = oracle.matrix(), graph.edges
    first = oracle.assuming([("remove", *closed), ("set", *jammed, 9)])
    view = first.assuming([("set", 3, 30, 0.5), ("set", 30, 20, 0.25), ("remove-vertex", 29)])
    graph.remove_edge(*closed)
    graph.add_weighted_edges_from([(*jammed, 9), (3, 30, 0.5), (30, 20, 0.25)])
    graph.remove_node(29)

    expected = nx.floyd_warshall_numpy(graph, list(view))
    for same in [view, pickle.loads(pickle.dumps(view))]:
        assert np.array_equal(same.matrix(), expected)
    assert len(view) == 30 and 30 in view and 29 not in view and "exact" in repr(view)
    assert view.distance(3, 20) == 0.75 and view.path(3, 20) == [3, 30, 20]
    assert view.within(3, 0.5) == [(3, 0), (30, 0.5)] == view.nearest(3, n=2)
    assert np.array_equal(oracle.matrix(), before)
    with pytest.raises(distoracle.StoreError, match="a view"):
        view.update([])
    with pytest.raises(KeyError, match="no edge"):
        first.assuming([("remove", *closed)])


def test_a_misspelt_name_shows_in_the_log(caplog):
    oracle = distoracle.build([("Mill", "Quay", 1)])
    with caplog.at_level("INFO", "distoracle"):
        oracle.assuming([("set", "Mill", "Qauy", 2)])
    assert '1 added ("Qauy")' in caplog.text
