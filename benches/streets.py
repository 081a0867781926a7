"""The Python peers of the streets benchmark: RoutingKit, scipy and pandana.

It reads lines of a task and its numbers, and answers each with the seconds that it took.
"""

import os
import sys
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import scipy.sparse  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import NDArray
from routingkit import Network, seconds

Numbers = NDArray[np.int64]


class Peers:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.metric = network.customized()

    def build(self, _: Numbers) -> float:
        return seconds(self.network.customized)

    def routes(self, ends: Numbers) -> float:
        """The seconds of one route. The ends come two by two."""
        pairs = ends.reshape(-1, 2).tolist()

        def ask() -> None:
            for u, v in pairs:
                self.metric.query(u, v)

        return seconds(ask) / len(pairs)

    def matrix(self, numbers: Numbers) -> float:
        """The number of rows comes first, then the sources, then the targets."""
        sources, targets = np.split(numbers[1:].astype(np.uint32), numbers[:1])
        return seconds(lambda: self.metric.distances_many_to_many(sources, targets))

    def reweight(self, arcs: Numbers) -> float:
        """Doubles these arcs, after putting all others back."""
        self.metric.customize(self.network.weights.copy())
        ids, doubled = arcs.astype(np.uint32), 2 * self.network.weights[arcs]
        return seconds(lambda: self.metric.update_weights(ids, doubled))

    def scipy(self, numbers: Numbers) -> float:
        """A radius comes first, which only pandana needs, and then the places."""
        backward, search = self.network.graph.T.tocsr(), scipy.sparse.csgraph.dijkstra
        return seconds(
            lambda: search(backward, indices=numbers[1:], min_only=True, return_predecessors=True)
        )

    def pandana(self, numbers: Numbers) -> float:
        radius, (y, x) = float(numbers[0]), self.network.coordinates
        places, network = numbers[1:], self.pandana_network
        network.set_pois("places", radius, 10, pd.Series(x[places]), pd.Series(y[places]))
        return seconds(lambda: network.nearest_pois(radius, "places", 10, include_poi_ids=True))

    @cached_property
    def pandana_network(self) -> Any:
        import pandana  # type: ignore[import-not-found, import-untyped, unused-ignore]

        network = self.network
        y, x = (pd.Series(axis, dtype=float) for axis in network.coordinates)
        ends = pd.Series(network.tails), pd.Series(network.heads)
        weights = pd.DataFrame({"weight": network.weights.astype(float)})
        return pandana.Network(x, y, *ends, weights, twoway=False)


def main(arcs_path: str, start: str) -> None:
    # pandana prints its progress, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    peers = Peers(Network(arcs_path, int(start)))
    for line in sys.stdin:
        task, *numbers = line.split()
        print(getattr(peers, task)(np.array(numbers, np.int64)), file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
