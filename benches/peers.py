"""The peers that live in Python. Each task prints `name<TAB>value` lines for the benchmark that ran it."""

import os
import statistics
import sys
import time


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def report(name, value):
    print(f"{name}\t{value}", flush=True)


def peak_memory():
    if not os.path.exists("/proc/self/status"):
        return float("nan")
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))


def read(path):
    import networkit

    return networkit.graphio.EdgeListReader(" ", 0).read(path)


def reader(path):
    import networkit  # noqa: F401  (imported before the clock starts)

    for _ in range(3):
        report("networkit", timed(lambda: read(path))[1])


def landmarks(path, pairs_path):
    import networkit

    graph = read(path)
    index = networkit.distance.PrunedLandmarkLabeling(graph)
    report("landmarks.build", timed(index.run)[1])
    report("landmarks.memory", peak_memory())
    with open(pairs_path) as lines:
        pairs = [tuple(map(int, line.split())) for line in lines]
    report("landmarks.query", timed(lambda: [index.query(u, v) for u, v in pairs])[1] / len(pairs))


def spanner(path, stretch):
    import networkx

    graph = networkx.read_edgelist(path, nodetype=int)
    runs = [timed(lambda: networkx.spanner(graph, int(stretch), seed=seed)) for seed in range(3)]
    report("time", statistics.median(seconds for _, seconds in runs))
    report("edges", statistics.median(sparse.number_of_edges() for sparse, _ in runs))


if __name__ == "__main__":
    {"reader": reader, "landmarks": landmarks, "spanner": spanner}[sys.argv[1]](*sys.argv[2:])
