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
        found = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=[source])[0]
        return np.where(np.isfinite(found), found, 0.0)

    axes, nearest_end = [], distances(start)
    for _ in range(2):
        one = distances(int(nearest_end.argmax()))
        other = distances(int(one.argmax()))
        axes.append(((one - other) / one.max()).astype(np.float32))
        nearest_end = np.minimum(one, other)
    return axes


class Network:
    """The arcs of a file with lines of `TAIL HEAD WEIGHT`. `start` is in its largest part."""

    def __init__(self, path: str, start: int) -> None:
        self.tails, self.heads, lengths = np.loadtxt(path, np.int64).T
        self.count = int(max(self.tails.max(), self.heads.max())) + 1
        # Its sums have 31 bits.
        self.weights = np.ceil(lengths / max(1, lengths.sum() / 2**34)).astype(np.uint32)
        ends, shape = (self.tails, self.heads), (self.count, self.count)
        self.graph = scipy.sparse.csr_array((self.weights + 1.0, ends), shape=shape)
        self.coordinates = coordinates(self.graph, start)

    def customized(self) -> Any:
        topology = pyroutingkit.CCHTopology()
        topology.build(self.tails, self.heads, *self.coordinates, self.count)
        metric = pyroutingkit.CCHMetric(topology)
        metric.customize(self.weights)
        return metric


def main(arcs_path: str, pairs_path: str) -> None:
    pairs = np.loadtxt(pairs_path, np.int64, max_rows=QUERIES).tolist()
    network = Network(arcs_path, pairs[0][0])
    start = time.perf_counter()
    metric = network.customized()
    report(".build", time.perf_counter() - start)

    def ask() -> None:
        for u, v in pairs:
            metric.query(u, v)

    for _ in range(3):
        report(".query", seconds(ask) / len(pairs))


if __name__ == "__main__":
    main(*sys.argv[1:])
