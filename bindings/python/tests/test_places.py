"""Places, the order of vertices, and answers beside updates."""

import pickle
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import distoracle

pytestmark = pytest.mark.filterwarnings("error")


def test_places_count_as_they_are_listed():
    oracle = distoracle.build([("h", "x", 4), ("x", "y", 6)], method="auto")
    assert oracle.nearest("h", ["x", "x", "y"], 2) == [("x", 4), ("x", 4)]
    lengths, positions = oracle.nearest_each(["h"], ["x", "x", "y"], 2)
    assert (lengths.tolist(), positions.tolist()) == ([[4, 4]], [[0, 1]])


@pytest.mark.parametrize("unknown", ["raise", "nan"])
def test_a_place_that_a_view_removes_cannot_be_reached(unknown):
    oracle = distoracle.build([(1, 2, 1), (1, 3, 5)], method="auto")
    view = oracle.assuming([("remove-vertex", 2)])
    for places in [[2, 3], np.array([2, 3])]:
        assert view.matrix([1, 2], places, unknown=unknown).tolist() == [[np.inf, 5], [np.inf] * 2]
        assert view.nearest_each([1, 2], places, unknown=unknown)[1].tolist() == [[1], [-1]]
    assert view.nearest(1, [2, 3]) == [(3, 5)]
    with pytest.raises(KeyError, match='"77"'):
        view.matrix([1], [2, 77])


def test_a_view_answers_for_the_named_vertex_while_the_store_grows(tmp_path):
    chain = [("A", "B", 10), ("B", "C", 10), ("C", "D", 10)]
    oracle = distoracle.build(chain, tmp_path / "store", directed=True)
    view = oracle.assuming([("set", "A", "Clinic", 1)])
    farms = threading.Thread(
        target=lambda: [oracle.update([("set", "D", f"Farm {at}", 500)]) for at in range(60)]
    )
    farms.start()
    while farms.is_alive():
        assert view.matrix(["A"], ["Clinic"]).tolist() == [[1]]
        assert view.nearest("A", ["Clinic"]) == [("Clinic", 1)]
        assert view.nearest("A", n=2) == [("A", 0), ("Clinic", 1)]
        assert view.nearest_each(["A"], ["Clinic"])[0].tolist() == [[1]]
        assert list(view).count("Clinic") == 1
    assert len(view) == 65


def test_a_matrix_keeps_the_order_of_its_rows_and_a_graph_that_of_its_nodes(tmp_path):
    rows = scipy.sparse.csr_array([[0, 0, 1], [0, 0, 5], [1, 5, 0]])
    with distoracle.build(rows, tmp_path / "store", method="auto") as oracle:
        assert oracle.matrix()[0, 1] == 6
    assert list(distoracle.open(tmp_path / "store")) == [0, 1, 2]

    graph = nx.Graph()
    graph.add_nodes_from([9, "b", (0, 1), 2, "7"])
    graph.add_edges_from([(2, 9), ("7", "b"), (9, "7"), (2, (0, 1))])
    oracle = distoracle.build(graph, tmp_path / "pack", method="auto", packed=True)
    for same in [oracle, oracle.assuming([]), pickle.loads(pickle.dumps(oracle))]:
        assert np.array_equal(same.matrix(), nx.floyd_warshall_numpy(graph))


LIMITED = """
import resource
import networkx as nx, numpy as np, pytest, distoracle

grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100))
oracle = distoracle.build(grid, method="auto")
everyone = np.arange(10_000)
oracle.nearest_each(everyone, everyone[:10])
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 30),) * 2)
lengths, places = oracle.nearest_each(everyone[:100], np.tile(everyone, 200), 3)
assert not lengths.any() and places[7].tolist() == [7, 10_007, 20_007]
with pytest.raises(MemoryError):
    oracle.nearest_each(everyone, np.tile(everyone, 10), 100_000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_repeats_take_no_memory_and_too_many_answers_raise():
    subprocess.run([sys.executable, "-c", LIMITED], check=True)
