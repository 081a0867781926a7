"""A packed oracle in other processes, and a store that they share."""

import multiprocessing
import pickle
from pathlib import Path

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from distributed import Client, LocalCluster

import distoracle

ROOT = Path(__file__).parents[3]


def test_a_pack_pickles_as_a_reference_to_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    oracle = distoracle.build(nx.grid_2d_graph(3, 3), "pack", method="auto", packed=True)
    monkeypatch.chdir(ROOT)
    ends, row = ((0, 0), (0, 2)), [(0, 0), (0, 1), (0, 2)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(oracle.path, ends).get(120) == row
    assert joblib.Parallel(2)([joblib.delayed(oracle.distance)(*ends)] * 2) == [2, 2]

    pickled = pickle.dumps(oracle)
    distoracle.build([(1, 2)], tmp_path / "pack", packed=True, force=True)
    with pytest.raises(distoracle.StoreError, match="was replaced"):
        pickle.loads(pickled)
    (tmp_path / "pack").unlink()
    with pytest.raises(FileNotFoundError, match="every process needs"):
        pickle.loads(pickled)


def test_other_oracles_refuse_and_name_pack(tmp_path):
    for path in [None, tmp_path / "store"]:
        with pytest.raises(TypeError, match=r"oracle.pack\("):
            pickle.dumps(distoracle.build([(1, 2)], path))


def test_the_dask_example_agrees_with_scipy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    from dask_table import write_table

    upper = scipy.sparse.triu(scipy.sparse.random_array((200, 200), density=0.015, rng=1), 1)
    graph = (upper * 100).ceil().tocsr()
    oracle = distoracle.build(graph, tmp_path / "pack", method="auto", packed=True)
    origins, destinations = [str(v) for v in range(200)], [str(v) for v in range(0, 200, 4)]
    with LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client:
            rows = write_table(client, oracle, origins, destinations, tmp_path / "out", cells=500)
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert rows == 10_000 and sum(done.values()) == 20 and len(done) == 2

    table = pd.read_parquet(tmp_path / "out").astype({"origin": int, "destination": int})
    found = table.pivot(index="origin", columns="destination", values="distance")
    expected = scipy.sparse.csgraph.dijkstra(graph, directed=False)[:, ::4]
    assert np.isinf(expected).any() and np.array_equal(found, expected)


def lengthen(path, worker):
    with distoracle.open(path, shared=True, wait=120) as oracle:
        for step in range(10):
            oracle.update([("set", f"{worker}.{step}", f"{worker}.{step + 1}", 1)])
        oracle.update([("set", 2, f"{worker}.0", 1)])
        return oracle.distance(1, f"{worker}.10")


def test_processes_share_a_store(tmp_path):
    path = tmp_path / "store"
    oracle = distoracle.build([(1, 2, 5)], path, method="auto", shared=True)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.starmap(lengthen, [(path, "a"), (path, "b")]) == [16, 16]
    assert (oracle.distance("a.10", "b.10"), oracle.info()["generation"]) == (22, 23)
