"""The life of a store: reloads, rebuilds, compaction and checks, against networkx."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import distoracle

pytestmark = pytest.mark.filterwarnings("error")


def streets(seed):
    rng, graph = random.Random(seed), nx.grid_2d_graph(4 + seed, 5).to_directed()
    graph.remove_edges_from(rng.sample(list(graph.edges), 9))
    for edge in graph.edges.values():
        edge["minutes"], edge["metres"] = rng.randrange(1, 9), rng.randrange(100, 900)
    return graph


def test_a_reload_reads_as_the_build_did_and_a_dry_run_changes_nothing(tmp_path):
    oracle = distoracle.build(streets(0), tmp_path / "store", weight="minutes", directed=True)
    for seed in [2, 1]:
        before, newer = oracle.matrix(), streets(seed)
        planned = oracle.reload(newer, dry_run=True)
        assert np.array_equal(oracle.matrix(), before) and planned["labels_written"] == 0
        done = oracle.reload(newer)
        assert all(done[key] == planned[key] for key in done if key.startswith(("edges", "vert")))
        assert list(oracle) == list(newer)
        assert np.array_equal(oracle.matrix(), nx.floyd_warshall_numpy(newer, weight="minutes"))
    assert sorted(done["vertices_removed"]) == [(5, y) for y in range(5)]
    oracle.close()

    oracle = distoracle.open(tmp_path / "store")
    oracle.reload(newer, weight="metres")
    assert np.array_equal(oracle.matrix(), nx.floyd_warshall_numpy(newer, weight="metres"))


def test_a_file_is_not_reloaded_without_its_directions(tmp_path):
    file = tmp_path / "roads.csv"
    file.write_text("from,to,km,oneway\na,b,1,no\nb,c,2,yes\n")
    with distoracle.build(file, tmp_path / "store", one_way="oneway") as oracle:
        file.write_text(file.read_text().replace("2,yes", "5,yes"))
        assert oracle.reload(file)["edges_reweighted"] == 1
    oracle = distoracle.open(tmp_path / "store")
    with pytest.warns(distoracle.DistoracleWarning), pytest.raises(ValueError) as refusal:
        oracle.reload(file, fresh=True)
    assert str(refusal.value).endswith('one_way="oneway"') and not refusal.value.applied
    assert oracle.reload(file, fresh=True, one_way="oneway")["edges_removed"] == 0
    assert oracle.reload(file)["edges_removed"] == 0
    assert oracle.distances([("b", "a"), ("a", "c"), ("c", "b")]).tolist() == [1, 6, np.inf]


def test_bounds_hold_and_a_rebuild_makes_them_meet(tmp_path):
    graph = streets(3).to_undirected()
    oracle = distoracle.build(graph, tmp_path / "store", weight="minutes", centers="uniform")
    true = dict(nx.all_pairs_dijkstra_path_length(graph, weight="minutes"))
    bounds = {(u, v): oracle.bounds(u, v) for u in true for v in true[u]}
    assert all(low <= true[u][v] <= high for (u, v), (low, high) in bounds.items())
    assert any(low < high for low, high in bounds.values())
    oracle.rebuild(method="hub-labels")
    assert all(oracle.bounds(u, v) == (true[u][v],) * 2 for u, v in bounds)
    oracle.update([("add-vertex", "isle")])
    assert oracle.bounds("isle", (0, 0)) == (np.inf, np.inf)


def test_edges_can_be_read_back():
    oracle = distoracle.build([(1, 2, 2.5), (3, 2, 1)], directed=True)
    assert [oracle.weight(1, 2), oracle.weight(2, 1)] == [2.5, None]
    assert oracle.neighbors(1) == [(2, 2.5)]
    assert sorted(oracle.neighbors(2, reverse=True)) == [(1, 2.5), (3, 1)]
    assert oracle.update([("remove-vertex", 2)], dry_run=True)["edges_removed"] == 2
    with pytest.raises(distoracle.StoreError, match="in memory"):
        oracle.compact()


def test_compaction_gives_space_back_and_verify_finds_damage(tmp_path):
    oracle = distoracle.build(nx.path_graph(300), tmp_path / "store", method="auto")
    for weight in [*range(200, 39, -1), 39]:
        oracle.update([("set", 150, 151, weight)])
    before = oracle.info()["bytes"]
    oracle.compact()
    oracle.verify()
    assert oracle.info()["bytes"] < before and oracle.distance(0, 299) == 337

    size = oracle.pack(tmp_path / "pack")
    damaged = bytearray((tmp_path / "pack").read_bytes())
    damaged[size // 2] ^= 1
    (tmp_path / "damaged").write_bytes(damaged)
    with pytest.raises(distoracle.StoreError, match="damaged"):
        distoracle.open(tmp_path / "damaged").verify()


def test_the_order_of_hubs_can_be_forced_and_changed(tmp_path):
    graph = streets(3)
    true = nx.floyd_warshall_numpy(graph, weight="minutes")
    options = {"weight": "minutes", "directed": True}
    oracle = distoracle.build(graph, tmp_path / "store", order="importance", **options)
    for order, taken in [(None, "importance"), ("auto", "separators")]:
        oracle.rebuild(order=order)
        assert oracle.info()["order"] == taken
        assert np.array_equal(oracle.matrix(list(graph), list(graph)), true)


def test_an_opened_store_reads_any_kind_of_graph_as_its_build_did(tmp_path):
    table = pd.DataFrame({"u": [1, 2], "v": [2, 3], "km": [1, 2], "minutes": [10, 20]})
    distoracle.build(table, tmp_path / "store", weight="minutes", directed=True).close()
    oracle = distoracle.open(tmp_path / "store", cache_bytes=1 << 20)
    table.assign(minutes=[11, 20]).to_csv(tmp_path / "roads.tsv", sep="\t", index=False)
    graph = nx.from_pandas_edgelist(table.assign(minutes=[12, 20]), "u", "v", True, nx.DiGraph)
    for newer, minutes in [(tmp_path / "roads.tsv", 31), (graph, 32), (table, 30)]:
        oracle.reload(newer)
        assert [oracle.distance(1, 3), oracle.distance(3, 1)] == [minutes, np.inf]
    oracle.reload(table, weight="km")
    assert oracle.distance(1, 3) == 3


def test_floats_renames_and_limits_with_each_method(tmp_path):
    for method in ["thorup-zwick", "hub-labels", "search"]:
        oracle = distoracle.build([("a", "b", 0.1 + 0.2)], tmp_path / method, method=method)
        changes = [("set", "b", "c", 250), ("rename", "a", "Mill")]
        assert oracle.update(changes, dry_run=True)["rebuilt"]
        assert not oracle.update(changes[1:], dry_run=True)["rebuilt"]
        with pytest.raises(MemoryError):
            oracle.update(changes, max_memory=1000)
        assert oracle.update(changes, compact=False)["vertices_renamed"] == [("a", "Mill")]
        assert oracle.distance("Mill", "c", "exact") == pytest.approx(250.3, rel=1e-12)
        assert oracle.reclaimable_bytes() < oracle.info()["bytes"]
