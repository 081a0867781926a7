"""The two ways to an oracle."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Any, Unpack

from . import _native
from ._inputs import DEFAULT_WEIGHT, Weight, gather
from ._keys import as_tuple
from ._listener import Listener, Progress
from ._options import Centers, Method, Order, ReadOptions
from ._oracle import Mode, Oracle, accuracy
from ._packs import PackedFile


def build(
    graph: Any,
    path: str | PathLike[str] | None = None,
    *,
    method: Method | None = None,
    directed: bool | None = None,
    k: int | None = None,
    centers: Centers | None = None,
    order: Order | None = None,
    mode: Mode | None = None,
    seed: int | None = None,
    max_size: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    packed: bool = False,
    force: bool = False,
    shared: bool = False,
    defer_labels: bool = False,
    auto_catch_up: bool = True,
    tag: str | None = None,
    weight: Weight = DEFAULT_WEIGHT,
    no_through: Iterable[Hashable] | None = None,
    integers: bool | None = None,
    progress: Progress = False,
    **read_options: Unpack[ReadOptions],
) -> Oracle:
    """Index a graph.

    An error or Ctrl-C leaves `path` as it was, unless its attribute `applied` says that it came
    after the index was in place.

    Args:
        graph: A file's path, a networkx graph, a scipy sparse matrix, a table with an edge a row
            (pandas, polars, pyarrow), an iterable of `(u, v)` or `(u, v, weight)`, or a mapping
            from `(u, v)` to a weight.
        path: The folder to create. Without one the index stays in memory, and is read-only.
        method: "auto" gives exact answers where the graph has small hub labels. With
            "thorup-zwick", the default, they are at most 2k-1 times too long. A directed graph
            gets "hub-labels". "search" stores no labels, and answers by an exact search.
        directed: True keeps the directions of edges, as `one_way` and `reverse_weight` do. False
            lets every edge lead both ways. So does the default, with a warning where that matters.
        k: 3 by default. A larger one gives a smaller index.
        centers: How Thorup-Zwick's centers are chosen.
        order: How hub labels order their hubs. By default the build finds out what suits the graph.
        mode: That of questions that name none. By default it is "lookup", or "exact" where "auto"
            finds hub labels too large and searches short.
        seed: One seed gives the same index at any number of threads.
        max_size: The most bytes that the index may take. The smallest k that fits is used.
        max_memory: The most bytes of memory that the build may use.
        threads: One a core by default.
        packed: Write one read-only file, which any number of processes can open.
        force: Replace an index that is at `path`.
        shared: As for `open`.
        defer_labels: Return once the graph is durable. Answers are exact searches until a
            background thread has made the labels. The store remembers it for its updates.
        auto_catch_up: As for `open`.
        tag: Your own version of the data. `info` tells it until an update gives another.
        weight: The attribute or column of the weights, a function as networkx takes one, or None
            to give every edge the length 1.
        no_through: The vertices where a path may start or end, but not pass.
        integers: As for `open`. By default it is False if the vertices are strings such as "7".
        progress: True to show it on standard error, or a function of a stage and a fraction.
        read_options: Those about formats and columns are only for files and tables.
            `edge_ids` keeps each edge under its id, parallel ones too: a column or an attribute,
            or True for networkx's `(u, v, key)`. `measures` lists further numbers to keep for
            each edge, which `along=` sums.

    Raises:
        ValueError: The graph is malformed or ambiguous, or an argument is out of range.
        FileExistsError: An index is at `path`, and `force` is not set.
        MemoryError, OSError: The index would not fit the memory or the disk.
    """
    options = {
        "method": method,
        "k": k,
        "centers": centers,
        "order": order,
        "mode": mode,
        "seed": seed,
        "max_size": max_size,
        "max_memory": max_memory,
        "threads": threads,
        "packed": packed,
        "force": force,
        "shared": shared,
        "defer_labels": defer_labels,
        "auto_catch_up": auto_catch_up,
        "tag": tag,
    }
    if packed and path is None:
        Listener().warn("packed=True has no effect without a path; give the file to write")
    if force and path is None:
        Listener().warn("force=True has no effect without a path")
    has_columns = read_options.get("one_way") or read_options.get("reverse_weight")
    if k is not None and (directed or directed is None and has_columns):
        Listener().warn("k= has no effect on a directed graph; leave it out")
    elif k is not None and method in ("hub-labels", "search", "stretch-2", "stretch-2-1"):
        Listener().warn(f"k= has no effect with method={method!r}; leave it out")
    listener = Listener(progress)

    def material() -> _native.Material:
        given = {**read_options, "directed": directed}
        options = {key: value for key, value in given.items() if value is not None}
        return gather(graph, weight, options, no_through, listener)

    try:
        with listener:
            handle = _native.build(material, path, options, integers, listener)
        oracle = Oracle(handle, PackedFile.at(path) if path else None, is_in_memory=path is None)
        oracle._remember(graph, weight)
        info = oracle.info()
        listener.note(f"built {info['method']} of {info['vertices']} vertices; {accuracy(info)}")
        return oracle
    except BaseException as error:
        listener.tell_outcome(error)
        raise


def open(
    path: str | PathLike[str],
    *,
    shared: bool = False,
    wait: float = 10,
    cache_bytes: int | None = None,
    integers: bool = True,
    tuples: bool = False,
    auto_catch_up: bool = True,
) -> Oracle:
    """Open a store or a packed file, whichever program wrote it.

    Args:
        path: The store's folder, or the packed file.
        shared: Let other processes read and edit the store meanwhile. Each question sees all that
            they have committed.
        wait: The seconds to wait for a store that another process has.
        cache_bytes: The most memory for labels and records; by default a quarter of what is free.
        integers: An index keeps names as text. With this, one such as "7" comes back as 7.
        tuples: With this, a name such as "(0, 1)" comes back as a tuple.
        auto_catch_up: Make pending labels on a background thread. A short script can do without.

    Raises:
        FileNotFoundError: Nothing is at `path`.
        StoreError: It is in use, damaged, from a newer release, or no index.
    """
    file = PackedFile.at(path)
    parse = as_tuple if tuples else None
    access = {
        "shared": shared,
        "wait": wait,
        "cache_bytes": cache_bytes,
        "auto_catch_up": auto_catch_up,
    }
    return Oracle(_native.open(path, access, integers, {}, parse, Listener()), file)


#: Pickles of packed oracles name it here.
_as_tuple = as_tuple
