"""The Python peers of the streets benchmark: scipy and pandana.

It takes a file with lines of `TAIL HEAD WEIGHT`. Then it reads lines of a task and its numbers, and
answers each with the seconds that it took.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import scipy.sparse  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Peers:
    def __init__(self, path: str) -> None:
        self.tails, self.heads, self.lengths = np.loadtxt(path, np.int64).T
        self.count = int(max(self.tails.max(), self.heads.max())) + 1
        # pandana counts thousandths in 32 bits.
        self.scale = max(1.0, float(self.lengths.sum()) / 2**26)
        # It needs coordinates only to find each place's vertex, so any distinct ones will do.
        self.y, self.x = (pd.Series(axis) / 1000 for axis in np.divmod(np.arange(self.count), 1000))

    def ready(self, _: Numbers) -> float:
        return 0.0

    def scipy(self, numbers: Numbers) -> float:
        """A radius comes first, which only pandana needs, and then the places."""
        arcs = self.lengths + 0.5, (self.heads, self.tails)
        backward = scipy.sparse.csr_array(arcs, shape=(self.count, self.count))
        search = scipy.sparse.csgraph.dijkstra
        return seconds(
            lambda: search(backward, indices=numbers[1:], min_only=True, return_predecessors=True)
        )

    def pandana(self, numbers: Numbers) -> float:
        # It rounds the radius in two ways, which agree only on a whole number.
        radius = float(np.ceil(numbers[0] / self.scale))
        places, network = numbers[1:], self.pandana_network
        x, y = (axis[places].reset_index(drop=True) for axis in (self.x, self.y))
        network.set_pois("places", radius, 10, x, y)
        return seconds(lambda: network.nearest_pois(radius, "places", 10, include_poi_ids=True))

    @cached_property
    def pandana_network(self) -> Any:
        import pandana  # type: ignore[import-not-found, import-untyped, unused-ignore]

        ends = pd.Series(self.tails), pd.Series(self.heads)
        weights = pd.DataFrame({"weight": self.lengths / self.scale})
        return pandana.Network(self.x, self.y, *ends, weights, twoway=False)


def main(arcs_path: str) -> None:
    # pandana prints its progress, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    peers = Peers(arcs_path)
    for line in sys.stdin:
        task, *numbers = line.split()
        print(getattr(peers, task)(np.array(numbers, np.int64)), file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
