"""No hang after a fork, and no doubt after Ctrl-C."""

import multiprocessing
import signal
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest

import distoracle

TOWN = [("Mill", "Quay", 2.5), ("Quay", "Fort", 1)]
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork")


def in_child(work):
    """What `work` returns or raises in a forked process."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def run():
        try:
            theirs.send(work())
        except Exception as error:
            theirs.send(f"{type(error).__name__}: {error}")

    child = context.Process(target=run, daemon=True)
    child.start()
    assert ours.poll(120), "it is stuck"
    child.join()
    return ours.recv()


@needs_fork
def test_a_forked_child_refuses_stores_uses_packs_and_leaves_its_parent_whole(tmp_path):
    store = distoracle.build(TOWN, tmp_path / "store", method="auto")
    distoracle.build(TOWN, tmp_path / "closed").close()
    pack = distoracle.build(TOWN, tmp_path / "pack", method="auto", packed=True)
    assert store.distance("Mill", "Fort") == 3.5
    for work in [
        lambda: store.distance("Mill", "Fort"),
        lambda: store.matrix(),
        lambda: store.update([("add-vertex", 1)]),
        lambda: store.pack(tmp_path / "copy"),
        lambda: distoracle.open(tmp_path / "store"),
        lambda: distoracle.open(tmp_path / "closed"),
        lambda: distoracle.build(TOWN, tmp_path / "new"),
    ]:
        told = in_child(work)
        assert told.startswith("StoreError") and "forked" in told and "pack" in told
    for work in [
        lambda: pack.matrix(["Mill"], ["Fort"]).item(),
        lambda: pack.pack(tmp_path / "copy") and pack.distance("Mill", "Fort"),
        lambda: distoracle.build(TOWN, tmp_path / "own", k=1, packed=True).distance("Mill", "Fort"),
        lambda: store.close() or 3.5,
    ]:
        assert in_child(work) == 3.5
    store.update([("set", "Mill", "Fort", 1)])
    store.close()
    assert distoracle.open(tmp_path / "store").distance("Mill", "Fort") == 1


@needs_fork
def test_an_idle_child_keeps_no_lock(tmp_path):
    store = distoracle.build(TOWN, tmp_path / "store")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(abs, [-1]) == 1
        store.close()
        assert len(distoracle.open(tmp_path / "store", wait=0)) == 3


def test_a_store_that_this_process_holds_is_refused_without_a_wait(tmp_path):
    with distoracle.build(TOWN, tmp_path / "store"):
        with pytest.raises(distoracle.StoreError, match="this very process"):
            distoracle.build(TOWN, tmp_path / "store", force=True)


def test_an_interrupted_update_says_whether_it_was_applied(tmp_path):
    oracle = distoracle.build(nx.grid_2d_graph(30, 30), tmp_path / "store", method="auto")
    seen = set()
    # More decimals make it a rebuild, whose last stage comes after the last look at Ctrl-C.
    for weight, late in [(0.5, False), (0.25, True)]:
        generation = oracle.info()["generation"]

        def interrupt(stage, fraction, late=late, generation=generation):
            while late and oracle.info()["generation"] == generation:
                threading.Event().wait(0.01)
            signal.raise_signal(signal.SIGINT)

        with pytest.raises(KeyboardInterrupt) as caught:
            oracle.update([("set", (0, 0), (0, 1), weight)], progress=interrupt)
        assert caught.value.applied == (oracle.distance((0, 0), (0, 1)) == weight)
        seen.add(caught.value.applied)
    assert True in seen


def test_a_matrix_too_large_to_allocate_is_a_memory_error():
    script = """if True:
        import numpy, distoracle
        side = numpy.ones(3_000_000, int)
        distoracle.build([(1, 2)]).matrix(side, side)
    """
    told = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "MemoryError" in told and "a block of rows" in told and "SystemError" not in told


def test_ctrl_c_stops_an_exact_matrix_before_its_first_row():
    oracle, rows = distoracle.build(nx.path_graph(200_000), k=8), []
    vertices = np.random.default_rng(0).integers(200_000, size=4_000)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        oracle.matrix(
            vertices, vertices[:2_000], mode="exact", progress=lambda *at: rows.append(at)
        )
    assert all(fraction == 0 for _, fraction in rows)
