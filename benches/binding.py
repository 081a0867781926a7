"""The Python side of benches/python.rs. It prints each figure as a name, a tab and seconds."""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import csgraph, csr_array  # type: ignore[import-untyped]

import distoracle

SIDE = 1000


def report(name: str, work: Callable[[], object], calls: int = 1) -> None:
    start = time.perf_counter()
    work()
    print(f"{name}\t{(time.perf_counter() - start) / calls}")


def main(task: str, store: str, pairs_file: str, edges_file: str) -> None:
    pairs = np.fromfile(pairs_file, np.int64).reshape(-1, 2)
    sources, targets = pairs[:SIDE].T
    with distoracle.open(store) as oracle:
        if task == "scipy":
            u, v, weights = np.loadtxt(edges_file, unpack=True)
            ends = u.astype(np.int32), v.astype(np.int32)
            graph = csr_array((weights, ends), shape=(len(oracle), len(oracle)))
            rows = []

            def search() -> None:
                for some in np.array_split(sources, 20):
                    rows.append(csgraph.dijkstra(graph, directed=False, indices=some)[:, targets])

            report("scipy", search)
            assert np.allclose(np.vstack(rows), oracle.matrix(sources, targets))
            return
        report("matrix", lambda: oracle.matrix(sources, targets))
        oracle.distances(pairs)
        report("batch", lambda: oracle.distances(pairs), len(pairs))
        names = pairs.astype(str).tolist()

        def one_by_one() -> None:
            for u, v in names:
                oracle.distance(u, v)

        report("single", one_by_one, len(names))


if __name__ == "__main__":
    main(*sys.argv[1:])
