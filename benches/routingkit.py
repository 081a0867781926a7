"""RoutingKit's customizable contraction hierarchy, as a peer.

It prints `name<TAB>value` lines for the benchmark that ran it.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyroutingkit  # type: ignore[import-not-found, import-untyped, unused-ignore]
import scipy.sparse  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import NDArray

QUERIES = 20_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(name: str, value: float) -> None:
    print(f"RoutingKit{name}\t{value}", flush=True)


def coordinates(graph: Any, start: int) -> list[NDArray[np.float32]]:
    """RoutingKit orders vertices by where they lie, and a graph file does not say.

    So each axis is how much nearer a vertex is to one far end of the graph than to the other.
    """

    def distances(source: int) -> NDArray[np.float64]:
        found = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=source)
        return np.where(np.isfinite(found), found, 0.0)

    axes, nearest_end = [], distances(start)
    for _ in range(2):
        one = distances(int(nearest_end.argmax()))
        other = distances(int(one.argmax()))
        axes.append(((one - other) / one.max()).astype(np.float32))
        nearest_end = np.minimum(one, other)
    return axes


def main(arcs_path: str, pairs_path: str) -> None:
    tails, heads, lengths = np.loadtxt(arcs_path, np.int64).T
    pairs = np.loadtxt(pairs_path, np.int64, max_rows=QUERIES)
    count = int(max(tails.max(), heads.max())) + 1
    # Its sums have 31 bits.
    weights = np.ceil(lengths / max(1, lengths.sum() / 2**34)).astype(np.uint32)
    graph = scipy.sparse.csr_array((weights + 1.0, (tails, heads)), shape=(count, count))
    latitude, longitude = coordinates(graph, pairs[0, 0])

    topology = pyroutingkit.CCHTopology()
    ordering = seconds(lambda: topology.build(tails, heads, latitude, longitude, count))
    metric = pyroutingkit.CCHMetric(topology)
    customizing = seconds(lambda: metric.customize(weights))
    report(".build", ordering + customizing)

    listed = pairs.tolist()

    def ask() -> None:
        for u, v in listed:
            metric.query(u, v)

    for _ in range(3):
        report(".query", seconds(ask) / len(listed))


if __name__ == "__main__":
    main(*sys.argv[1:])
