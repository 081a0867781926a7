"""Python's graphs and tables give the graph that they hold, or the user is told."""

import logging
import sys
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
import scipy.sparse

import distoracle

pytestmark = pytest.mark.filterwarnings("error::distoracle.DistoracleWarning")

COLUMNS = {"a": [101, 102], "b": [102, 103], "length": [120.5, 80]}


def build(graph, **options):
    return distoracle.build(graph, method="auto", **options)


def told(words, graph, **options):
    with pytest.warns(distoracle.DistoracleWarning, match=words):
        return build(graph, **options)


@pytest.fixture
def streets():
    graph = nx.MultiDiGraph()
    for u, v, length in [(101, 102, 120.5), (102, 103, 80), (101, 103, 900)]:
        graph.add_edges_from([(u, v), (v, u)], osmid=7, length=length, name="High Street")
    return graph


@pytest.fixture(params=["with pyarrow", "without"])
def table(request, monkeypatch):
    table = pd.DataFrame(COLUMNS)
    if request.param == "without":
        monkeypatch.setitem(sys.modules, "pyarrow", None)
    return table


def test_a_weight_that_is_not_there_is_told(streets):
    for source in [streets, streets.edges, streets.edges(data=True)]:
        for options in [{}, {"weight": "lenght"}]:
            assert told('weight="length"', source, **options).distance(101, 103) == 1
        assert build(source, weight="length").distance(101, 103) == 200.5
        assert build(source, weight=None).distance(101, 103) == 1
    streets.add_edges_from([(103, 104), (104, 103)])
    assert told('2 edges have no "length"', streets, weight="length").distance(101, 104) == 201.5
    assert build(nx.Graph([(1, 2, {"name": "Mill Lane", "osmid": 5})])).distance(1, 2) == 1


def test_the_lightest_parallel_edge_counts_however_it_is_spelt():
    def parallel(*weights):
        return nx.MultiGraph([(1, 2, {"weight": weight}) for weight in weights])

    assert build(parallel("95.0", "120.0")).distance(1, 2) == 95
    assert build(parallel(Decimal("9.5"), Fraction(19, 4), np.float32(5))).distance(1, 2) == 4.75
    assert told("left out 1", parallel(np.nan, 5), skip_invalid=True).distance(1, 2) == 5
    assert told("is None", parallel(None, 5)).distance(1, 2) == 5
    with pytest.raises(ValueError, match='between "1" and "2".*skip_invalid=True'):
        build(parallel(np.nan, 5))


def test_weight_names_a_column_of_any_table_or_file(table, tmp_path):
    table.assign(weight=1).to_csv(tmp_path / "edges.csv", index=False)
    for source in [table, table.assign(weight=1), tmp_path / "edges.csv"]:
        for columns in [("a", "b"), ("a", "b", "length")]:
            assert build(source, columns=columns, weight="length").distance(101, 103) == 200.5
    with pytest.raises(ValueError, match="both"):
        build(table.assign(toll=1), columns=("a", "b", "toll"), weight="length")


def test_no_argument_is_ignored(streets, table):
    told("no effect", streets, weight="length", unweighted=True)
    told("no effect", [(1, 2, 3)], weight="length")
    told("no effect", scipy.sparse.csr_array([[0, 1], [1, 0]]), weight="length")
    told("no effect", [(1, 2)], packed=True)
    assert told("passed over", table, weight="weight").distance(101, 103) == 200.5
    with pytest.raises(TypeError, match="function"):
        build(table, weight=lambda u, v, data: 1)
    assert len(told("loose_names=True", [("Mill", "Quay"), ("mill", "Fort")])) == 4
    assert len(build([("Mill", "Quay"), ("mill", "Fort")], loose_names=True)) == 3


def test_ends_can_be_in_the_index(table):
    edges = table.rename(columns={"a": "u", "b": "v"}).assign(key=0, osmid=[[7, 8], 9])
    for indexed in [
        edges.set_index(["u", "v", "key"]),
        table.set_index(["a", "b"]),
        table.set_index(["a", "b"]).rename_axis([None, None]),
    ]:
        assert build(indexed).distance(101, 103) == 200.5
    assert build(table.set_index("a"), columns=("a", "b", "length")).distance(101, 103) == 200.5
    dated = table.assign(region=1, day=[1, 2]).set_index(["region", "day"])
    assert told("index was not read", dated).distance(101, 103) == 200.5


def test_a_matrix_is_not_taken_for_rows_unnoticed():
    rows = [[0, 2, 9], [2, 0, 3], [9, 3, 0]]
    told("adjacency matrix", rows, directed=False)
    assert build(map(tuple, rows[:1])).distance(0, 2) == 9
    with pytest.raises(ValueError, match="from_pandas_adjacency"):
        build(nx.to_pandas_adjacency(nx.Graph(np.array(rows))))


def test_a_mapping_gives_weights():
    assert build({(1, 2): 5, (2, 3): 6}).distance(1, 3) == 11
    assert build({(1, 2): {"km": 5}}, weight="km").distance(1, 2) == 5
    for neighbours in [{1: [2]}, {1: {2: 5}}, {(0, 0): [(0, 1)]}]:
        with pytest.raises(TypeError, match="networkx.Graph"):
            build(neighbours)


def test_equal_vertices_are_one_and_come_back_as_they_were(tmp_path):
    graph = nx.Graph()
    graph.add_node((np.int64(0), np.int64(1)))
    graph.add_edge((0, 1), (np.str_("a"), 2.0))
    assert len(build(graph)) == 2 and build(graph).distance((0.0, 1), ("a", 2)) == 1

    grid, row = nx.grid_2d_graph(3, 3), [(0, 0), (0, 1), (0, 2)]
    assert build(nx.to_pandas_edgelist(grid)).path((0, 0), (0, 2)) == row
    with build(grid, path=tmp_path / "store") as oracle:
        assert oracle.path((0, 0), (0, 2)) == row and set(oracle) == set(grid)
    assert distoracle.open(tmp_path / "store", tuples=True).path((0, 0), (0, 2)) == row
    assert distoracle.open(tmp_path / "store").path((0, 0), (0, 1)) == ["(0, 0)", "(0, 1)"]


def test_missing_and_rounded_ids_are_told(table):
    for missing in [pd.NA, pd.NaT, np.nan]:
        with pytest.raises(ValueError, match="missing value"):
            build([(1, missing)])
    ids = np.array([[100000000000000001, 5], [100000000000000002, 6], [5, 6]], float)
    told("rounded", ids)
    told("rounded", table.assign(a=ids[:2, 0]))
    build(table.assign(length=1e16))


def test_every_kind_of_table_is_read_alike():
    for ends in [int, float, str]:
        columns = COLUMNS | {end: list(map(ends, COLUMNS[end])) for end in "ab"}
        arrow = pa.table(columns)
        for table in [
            arrow,
            arrow.to_reader(),
            arrow.to_pandas(types_mapper=pd.ArrowDtype),
            pd.DataFrame(columns).astype({"a": "category"}),
            pl.DataFrame(columns),
        ]:
            oracle = build(table)
            assert oracle.distance(101, 103) == 200.5
            assert {type(vertex) for vertex in oracle} == {str if ends is str else int}


def test_other_graphs_are_refused_with_code_that_converts_them():
    rust = rustworkx.PyGraph()
    rust.extend_from_weighted_edge_list([(0, 1, 2.5)])
    for graph in [igraph.Graph([(0, 1)], edge_attrs={"weight": [2.5]}), rust]:
        with pytest.raises(TypeError) as caught:
            build(graph)
        code = str(caught.value).split("pass ")[1]
        assert build(eval(code, {"graph": graph})).distance(0, 1) == 2.5


def test_repeated_entries_are_added_up_and_told():
    matrix = scipy.sparse.coo_array(([5, 7], ([0, 0], [1, 1])), shape=(2, 2))
    assert told(r"\(0, 1\), were added up", matrix).distance(0, 1) == 12
    assert matrix.nnz == 2


def test_masks_and_unknown_vertices_are_refused():
    oracle = build([(0, 1), (1, 3)])
    for mask in [np.array([True, False]), pd.Series([True, False]), [True, False, True]]:
        with pytest.raises(TypeError, match="mask"):
            oracle.matrix(mask, [3])
    for call in [
        lambda: oracle.matrix([1, 77, 88], [3, 77]),
        lambda: oracle.matrix(np.tile([77, 88], 10**6), np.zeros(10**6, int)),
        lambda: oracle.distances([(1, 77), (88, 3)]),
        lambda: oracle.nearest(1, [77, 88]),
    ]:
        with pytest.raises(KeyError, match='2 unknown vertices: "77", "88"'):
            call()
    with pytest.raises(distoracle.StoreError, match="give distoracle.build.. a path"):
        oracle.update([("add-vertex", 5)])


def test_approximate_answers_are_announced_with_their_bound(caplog):
    with caplog.at_level(logging.INFO, "distoracle"):
        assert "approximate: at most 5d" in repr(distoracle.build([(1, 2)]))
    assert "approximate: at most 5d" in caplog.text
    assert "exact" in repr(build([(1, 2)]))
