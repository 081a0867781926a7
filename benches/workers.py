"""The Dask example on one worker beside two, each a process with one thread."""

import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from distributed import Client

import distoracle

ORIGINS, DESTINATIONS, RUNS = 20_000, 2_000, 3
EXAMPLES = str(Path(__file__).parents[1] / "examples")


def main(graph: str) -> None:
    sys.path.append(EXAMPLES)
    from dask_table import write_table  # type: ignore[import-not-found, unused-ignore]

    with tempfile.TemporaryDirectory() as folder:
        oracle = distoracle.build(graph, Path(folder, "pack"), method="auto", packed=True)
        names, rng = [str(vertex) for vertex in oracle], random.Random(1)
        sides = rng.choices(names, k=ORIGINS), rng.choices(names, k=DESTINATIONS)
        os.environ["RAYON_NUM_THREADS"] = "1"
        seconds: dict[int, list[float]] = {1: [], 2: []}
        for run, workers in enumerate(RUNS * [1, 2]):
            with Client(  # type: ignore[no-untyped-call, unused-ignore]
                n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ) as client:
                start = time.perf_counter()
                write_table(client, oracle, sides[0], sides[1], Path(folder, str(run)))
                seconds[workers].append(time.perf_counter() - start)
    print("| workers | median | mean | slowest | one worker / this |\n|---|---|---|---|---|")
    for workers, runs in seconds.items():
        figures = statistics.median(runs), statistics.mean(runs), max(runs)
        times = " | ".join(f"{figure:.2f} s" for figure in figures)
        print(f"| {workers} | {times} | {statistics.median(seconds[1]) / figures[0]:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
