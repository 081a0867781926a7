"""The package behaves as Python's own objects do."""

import doctest
import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import distoracle

ROOT = Path(__file__).parents[3]
TOWN = [("Mill", "Quay", 2.5), ("Quay", "Fort", 1)]


def open_elsewhere(path):
    script = "import sys, distoracle; distoracle.open(sys.argv[1], wait=0)"
    return subprocess.run(
        [sys.executable, "-c", script, path], capture_output=True, text=True
    ).stderr


def test_it_is_a_collection_and_a_context_manager(tmp_path):
    with distoracle.build(TOWN, tmp_path / "store") as oracle:
        assert len(oracle) == 3 and sorted(oracle) == ["Fort", "Mill", "Quay"]
        assert "Mill" in oracle and "mill" not in oracle and None not in oracle
        assert oracle.distances([]).shape == (0,) and oracle.matrix([], ["Mill"]).shape == (0, 1)
        assert oracle.distances(np.array([["Mill", "Quay"]]), mode="exact").tolist() == [2.5]
        assert "StoreError" in open_elsewhere(tmp_path / "store")
    with pytest.raises(ValueError, match="closed"):
        oracle.distance("Mill", "Quay")
    assert open_elsewhere(tmp_path / "store") == ""


def test_vertices_come_back_as_they_went_in(tmp_path):
    vertices = [7, -3, 2**70, "007", "x"]
    distoracle.build(nx.path_graph(vertices), tmp_path / "store").close()
    with distoracle.open(tmp_path / "store") as oracle:
        assert oracle.path(np.int8(7), "x") == vertices
    assert "7" in list(distoracle.open(tmp_path / "store", integers=False))
    for strings in [[("1", "2")], pd.DataFrame({"from": ["1"], "to": ["2"]})]:
        assert sorted(distoracle.build(strings)) == ["1", "2"]
    assert distoracle.build(nx.grid_2d_graph(3, 3), k=1).distance((0, 0), (2, 2)) == 4


def test_errors_are_pythons_and_name_keywords(tmp_path):
    oracle = distoracle.build(TOWN, tmp_path / "pack", packed=True)
    for error, words, call in [
        (KeyError, "did you mean", lambda: oracle.distance("Mill", "Quai")),
        (KeyError, '"9"', lambda: oracle.distances(np.array([[9, 9]]))),
        (KeyError, "Isle", lambda: oracle.matrix(["Isle"])),
        (TypeError, "in a list", lambda: oracle.matrix("Mill")),
        (ValueError, "no pair", lambda: oracle.distances(["Mill", "Quay"])),
        (ValueError, "no pair", lambda: oracle.distances(np.zeros((2, 3), int))),
        (ValueError, "mode=", lambda: oracle.distance("Mill", "Quay", mode="best")),
        (ValueError, "changes=", lambda: oracle.update(("set", "Mill", "Quay", 1))),
        (distoracle.StoreError, "packed", lambda: oracle.update([("add-vertex", 1)])),
        (FileNotFoundError, "distoracle.build", lambda: distoracle.open(tmp_path / "none")),
        (FileNotFoundError, "none", lambda: distoracle.build(tmp_path / "none")),
        (
            FileExistsError,
            "force=True",
            lambda: distoracle.build([], tmp_path / "pack", packed=True),
        ),
        (ValueError, "method=", lambda: distoracle.build(TOWN, method="fast")),
        (TypeError, "colums=", lambda: distoracle.build("file", colums=(1, 2))),
        (TypeError, "header=", lambda: distoracle.build(TOWN, header=True)),
        (ValueError, "skip_invalid=True", lambda: distoracle.build([(1, 2, -1)])),
        (ValueError, "missing value", lambda: distoracle.build([(1, None)])),
        (ValueError, "one name", lambda: distoracle.build(nx.Graph([(1, "1")]))),
        (ValueError, "adjacency", lambda: distoracle.build(1 - np.eye(3))),
        (TypeError, "no edge", lambda: distoracle.build(["ab"])),
    ]:
        with pytest.raises(error, match=words) as caught:
            call()
        assert "--" not in str(caught.value)


def test_warnings_point_at_the_caller_and_their_hints_work(tmp_path):
    table = pd.DataFrame({"from": ["a"], "to": ["b"], "score": [900]})
    with pytest.warns(distoracle.DistoracleWarning, match="unweighted=True") as caught:
        distoracle.build(table)
    assert caught[0].filename == __file__
    with pytest.warns(distoracle.DistoracleWarning, match="directed"):
        distoracle.build(nx.DiGraph([(1, 2)]))
    with warnings.catch_warnings(action="error"):
        columns = eval(re.search(r"columns=(\(.*\))", str(caught[0].message))[1])
        assert distoracle.build(table, columns=columns).distance("a", "b") == 900
        with pytest.raises(distoracle.DistoracleWarning):
            distoracle.build(table, tmp_path / "store")
    assert os.listdir(tmp_path) == []


def test_progress_is_shown_only_on_request(capsys):
    distoracle.build(TOWN)
    assert capsys.readouterr().err == ""
    distoracle.build(TOWN, progress=True)
    assert "%" in capsys.readouterr().err
    stages = []
    oracle = distoracle.build(nx.path_graph(400))
    oracle.matrix(progress=lambda stage, fraction: stages.append(fraction))
    assert stages[-1] == 1


def test_ctrl_c_stops_a_build_and_keeps_the_old_store(tmp_path):
    distoracle.build(TOWN, tmp_path / "store").close()

    def interrupt(stage, fraction):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        graph = nx.grid_2d_graph(200, 200)
        distoracle.build(graph, tmp_path / "store", k=2, force=True, progress=interrupt)
    assert os.listdir(tmp_path) == ["store"]
    assert len(distoracle.open(tmp_path / "store")) == 3


def test_a_long_query_lets_other_threads_run_and_stops_at_ctrl_c():
    oracle = distoracle.build(nx.path_graph(100_000))
    # Many seconds of work, which the other thread's signal must end.
    pairs = np.random.default_rng(0).integers(100_000, size=(4_000_000, 2))
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    answered = []

    def note(stage, fraction):
        if stage == "answering pairs":
            answered.append(fraction)
            if len(answered) == 1:
                timer.start()

    with pytest.raises(KeyboardInterrupt):
        oracle.distances(pairs, mode="exact", progress=note)
    assert 0 < max(answered) < 1
    assert oracle.distance(0, 5, mode="exact") == 5


def batch(path):
    return distoracle.open(path).distances([("Mill", "Fort")] * 5000, mode="exact").sum()


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_workers_share_a_pack(tmp_path):
    distoracle.build(TOWN, tmp_path / "pack", packed=True)
    expected = batch(tmp_path / "pack")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(batch, [tmp_path / "pack"]).get(60) == expected


def test_stores_move_between_python_and_the_command_line(tmp_path):
    command = shutil.which("distoracle") or pytest.skip("the command is not on the path")
    subprocess.run([command, "build", ROOT / "examples/town.csv", tmp_path / "store"], check=True)
    with distoracle.open(tmp_path / "store") as oracle:
        oracle.update([("set", "Harbour", 7, 0.25)])
    query = [command, "query", tmp_path / "store", "7", "Harbour", "--mode", "exact"]
    assert subprocess.run(query, capture_output=True, text=True).stdout == "0.25\n"


def test_the_examples_in_the_docs_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    for failed, attempted in [doctest.DocTestRunner().run(examples), doctest.testmod(distoracle)]:
        assert attempted and not failed
