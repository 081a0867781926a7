"""Each call is of one generation, whatever a writer does meanwhile."""

import contextlib
import itertools
import signal
import subprocess
import sys
import threading
import warnings

import networkx as nx
import numpy as np
import pytest

import distoracle


@contextlib.contextmanager
def writing(oracle, updates):
    """A thread that makes these updates in turn, again and again."""
    is_over = threading.Event()

    def write():
        for changes in itertools.takewhile(
            lambda _: not is_over.is_set(), itertools.cycle(updates)
        ):
            oracle.update(changes)

    thread = threading.Thread(target=write)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def while_updates_pass(oracle, count):
    end = oracle.info()["generation"] + count
    while oracle.info()["generation"] < end:
        yield


@pytest.mark.parametrize(
    "count, options", [(1000, {"mode": "exact"}), (1000, {"along": "km"}), (2_200_000, {})]
)
def test_a_batch_of_one_pair_has_one_answer(tmp_path, count, options):
    edges = [(0, 1, {"weight": 1, "km": 1}), (1, 2, {"weight": 1, "km": 1})]
    oracle = distoracle.build(edges, tmp_path / "store", measures=["km"])
    pairs = np.tile([0, 2], (count, 1))
    with writing(oracle, [[("set", 0, 1, length, length)] for length in range(2, 99)]):
        for _ in while_updates_pass(oracle, 40):
            assert len(np.unique(oracle.distances(pairs, **options))) == 1


def test_calls_that_list_the_vertices_never_meet_one_that_is_gone(tmp_path):
    oracle = distoracle.build(nx.path_graph(300), tmp_path / "store", method="auto")
    far = range(300, 330)
    updates = [[("set", 299, v) for v in far], [("remove-vertex", v) for v in far]]
    with writing(oracle, updates), warnings.catch_warnings():
        warnings.simplefilter("ignore", distoracle.DistoracleWarning)
        for _ in while_updates_pass(oracle, 60):
            assert oracle.nearest(0, n=20) == [(v, v) for v in range(20)]
            assert oracle.matrix().shape in [(300, 300), (330, 330)]
            assert len(oracle.nearest_each(None, [0])[0]) in [300, 330]
            assert len(oracle.largest_component()) in [300, 330]
            for lengths in [
                oracle.distances([(0, v) for v in far], unknown="nan"),
                oracle.matrix([0], far, unknown="nan"),
                oracle.nearest_each(far, [0], unknown="nan")[0],
            ]:
                assert (lengths == 300).all() or np.isnan(lengths).all()
            assert oracle.reload(nx.path_graph(300), dry_run=True)["edges_removed"] in [0, 30]


@contextlib.contextmanager
def locked_out(path):
    """Another process commits, and keeps the store."""
    script = f"""if True:
        import distoracle
        with distoracle.open({str(path)!r}) as oracle:
            oracle.update([("set", 2, 3, 1)])
            print(flush=True)
            input()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        assert other.stdout.readline()
        try:
            yield
        finally:
            other.communicate(b"\n")


def test_an_oracle_that_is_locked_out_says_so(tmp_path):
    distoracle.build([(1, 2)], tmp_path / "store").close()
    oracle = distoracle.open(tmp_path / "store", shared=True, wait=0.3)
    with locked_out(tmp_path / "store"):
        for call in [len, distoracle.Oracle.info, list, lambda oracle: 3 in oracle]:
            with pytest.raises(distoracle.StoreError, match="in use"):
                call(oracle)
        assert "in use" in repr(oracle)
    assert len(oracle) == 3


def test_ctrl_c_stops_every_call_that_waits_for_another_process(tmp_path):
    distoracle.build([(1, 2)], tmp_path / "store").close()
    oracle = distoracle.open(tmp_path / "store", shared=True, wait=3600)
    with locked_out(tmp_path / "store"):
        for call in [
            lambda: oracle.distance(1, 2),
            lambda: oracle.path(1, 2),
            lambda: oracle.neighbors(1),
            lambda: 1 in oracle,
            oracle.info,
            oracle.matrix,
            lambda: oracle.within(1, 1),
            lambda: oracle.update([("add-vertex", 4)]),
        ]:
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
            with pytest.raises(KeyboardInterrupt):
                call()
    assert oracle.distance(1, 3) == 2


def test_a_later_name_of_digits_comes_back_as_it_was_given(tmp_path):
    words = [("a", "b")]
    for at, name in enumerate(["2024", 2024]):
        reloaded = distoracle.build(words, tmp_path / f"reloaded{at}")
        assert reloaded.reload([*words, ("b", name)])["vertices_added"] == [name]
        updated = distoracle.build(words, tmp_path / f"updated{at}")
        updated.update([("set", "b", name)])
        assert set(reloaded) == set(updated) == {"a", "b", name}


def test_only_an_unweighted_graph_takes_changes_without_a_weight(tmp_path):
    oracle = distoracle.build([(1, 2, {"id": "x"})], tmp_path / "store", edge_ids="id")
    oracle.update([("add-edge", "y", 2, 3), ("set", 1, 2)])
    assert oracle.distance(1, 3) == 2
    oracle.update([("add-edge", "z", 1, 2, 5)])
    with pytest.raises(ValueError, match="has weights"):
        oracle.update([("set", 1, 2)])


def test_a_weight_function_of_all_parallel_edges_is_told_of():
    graph = nx.MultiGraph([("a", "b")] * 2)

    def shared(u, v, edges):
        return 1 / len(edges)

    with pytest.warns(distoracle.DistoracleWarning, match="0.5 for all edges.*leave out edge_ids="):
        distoracle.build(graph, weight=shared, edge_ids=True)
    assert distoracle.build(graph, weight=shared).distance("a", "b") == 0.5
