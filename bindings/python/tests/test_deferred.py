"""Deferred labels and tags."""

import networkx as nx
import pytest

import distoracle


def test_answers_are_exact_until_the_labels_come(tmp_path):
    graph, path = nx.connected_watts_strogatz_graph(300, 4, 0.2, seed=1), tmp_path / "store"
    with distoracle.build(graph, path, defer_labels=True, auto_catch_up=False, tag="1") as oracle:
        graph.add_edge(0, 150)
        oracle.update([("set", 0, 150, 1)], tag="2")
        assert (oracle.info()["label_state"], oracle.info()["tag"]) == ("pending", "2")
        assert "pending" in repr(oracle)
        assert (oracle.matrix() == nx.floyd_warshall_numpy(graph)).all()

    with distoracle.open(path) as oracle:
        assert oracle.wait_for_labels(timeout=120, progress=lambda stage, fraction: None)
        info = oracle.info()
        assert (info["label_state"], info["tag"], info["generation"]) == ("ready", "2", 2)
        oracle.reload(graph, tag="3", defer_labels=False)
        assert (oracle.info()["tag"], oracle.info()["defer_labels"]) == ("3", False)
        oracle.verify()


def test_catching_up_shows_progress(tmp_path):
    stages = set()
    with distoracle.build(nx.path_graph(50), tmp_path / "store", auto_catch_up=False) as oracle:
        oracle.rebuild(defer_labels=True, tag="again")
        oracle.catch_up(progress=lambda stage, fraction: stages.add(stage))
        assert "writing labels" in stages
        assert oracle.wait_for_labels(0)
        with pytest.raises(ValueError, match="timeout="):
            oracle.wait_for_labels(-1)


def test_labels_that_do_not_fit_leave_the_edit_standing(tmp_path):
    graph = nx.path_graph(50)
    with distoracle.build(graph, tmp_path / "store", defer_labels=True, max_size=100) as oracle:
        with pytest.raises(ValueError, match="limit"):
            oracle.wait_for_labels()
        assert "limit" in oracle.info()["label_failure"]
        with pytest.warns(distoracle.DistoracleWarning) as warned:
            oracle.update([("set", 0, 49, 1)])
        assert any("Oracle.catch_up()" in str(warning.message) for warning in warned)
        assert oracle.distance(1, 49) == 2


def test_an_index_in_memory_cannot_defer():
    with pytest.raises(ValueError, match="leave out defer_labels=True"):
        distoracle.build([(1, 2)], defer_labels=True)
