"""The open index."""

import contextlib
import copy
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator
from os import PathLike
from typing import Any, Literal, Self, TypeAlias, TypedDict, TypeVar, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from . import _keys, _native
from ._inputs import DEFAULT_WEIGHT, Weight, as_built, gather
from ._kinds import is_instance
from ._listener import Listener, Progress
from ._lists import Unknown, known_masks, pair_ends, selected, vertex_list
from ._options import Centers, Method, Order, ReadOptions
from ._packs import PackedFile

Mode: TypeAlias = Literal["lookup", "tight", "exact"]
_T = TypeVar("_T")


class Info(TypedDict):
    """What an index says about itself, as `distoracle info --json` prints it."""

    vertices: int
    edges: int
    components: int
    method: str
    k: int
    centers: str
    order: str | None
    seed: int
    guarantee: str | None
    label_entries: int
    bytes: int
    format_version: int
    generation: int
    has_graph: bool
    packed: bool
    directed: bool
    auto: bool
    max_size: int | None
    edge_ids: bool
    measures: list[str]
    no_through: int
    mode: Mode
    tag: str | None
    defer_labels: bool
    label_state: Literal["ready", "pending", "building", "failed"]
    label_failure: str | None


class Update(TypedDict):
    """What an update did. A misspelt name shows among `vertices_added`."""

    vertices_added: list[Any]
    vertices_removed: list[Any]
    vertices_renamed: list[tuple[Any, Any]]
    no_through_changed: int
    edges_added: int
    edges_removed: int
    edges_reweighted: int
    labels_written: int
    rebuilt: bool


class Oracle:
    """An open index, from `build` or `open`. Threads can share it; no call mixes two updates.

    It is a collection of its vertices: in the order of the networkx graph that `build` was given,
    or else ascending if they are all integers, as the rows of a sparse matrix are.

    It is also a context manager that closes it. An unknown vertex
    raises `KeyError`, but with `unknown="nan"` it gets NaN, and a warning counts such vertices. An
    oracle that is a packed file can be pickled, as a reference to that file.

    `mode` says how hard a query works: "lookup" is within the index's guarantee, "tight" is closer
    for about twice the time, and "exact" searches the graph. Hub labels are exact in every mode.
    Without one, a query takes the mode of the store, which `info` tells.

    `along` names one of the build's `measures`. Its sum along the very path that `path` gives then
    takes the place of the distance.
    """

    def __init__(
        self, handle: _native.Handle, file: PackedFile | None = None, is_in_memory: bool = False
    ) -> None:
        self._handle = handle
        self._file = file
        self._is_in_memory = is_in_memory
        #: The changes of each `assuming` that has led to it.
        self._assumed: list[list[tuple[Any, ...]]] = []
        #: The vertices of the graph that it was built from, if that has an order of its own.
        self._order: list[Any] = []
        #: The function that gave that graph's weights. The store keeps its other options.
        self._weight: Weight = DEFAULT_WEIGHT

    def distance(
        self, u: Hashable, v: Hashable, mode: Mode | None = None, along: str | None = None
    ) -> float:
        """The distance from `u` to `v`, or `inf` if there is no path."""
        if along is not None:
            return self._handle.distance_along(u, v, along)
        return self._handle.distance(u, v, mode)

    def bounds(self, u: Hashable, v: Hashable, mode: Mode | None = None) -> tuple[float, float]:
        """What the true distance is proven to be at least, and `distance`, which it is at most."""
        return self._handle.bounds(u, v, mode)

    def weight(self, u: Hashable, v: Hashable) -> float | None:
        """The weight of the edge from `u` to `v`, or None if there is no such edge."""
        return self._handle.weight(u, v)

    def neighbors(self, u: Hashable, *, reverse: bool = False) -> list[tuple[Any, float]]:
        """The vertices that an edge leads to from `u`, each with that edge's weight.

        In a directed graph, `reverse` gives those that an edge leads from.
        """
        return self._handle.neighbors(u, reverse)

    def distances(
        self,
        pairs: Iterable[Any],
        targets: Iterable[Any] | None = None,
        *,
        mode: Mode | None = None,
        along: str | None = None,
        unknown: Unknown = "raise",
        progress: Progress = False,
    ) -> NDArray[np.float64]:
        """The distance of each pair, on all cores.

        Give the pairs, such as an array of shape (n, 2), or their first ends and then `targets`.
        """
        ends = pair_ends(pairs, targets)

        def answer(oracle: Oracle) -> NDArray[np.float64]:
            handle = oracle._handle
            masks = known_masks(handle, [ends], unknown, are_places=False)
            with Listener(progress) as listener:
                if not masks:
                    return handle.distances(ends, mode, along, listener)
                are_known = masks[0][0::2] & masks[0][1::2]
                some = selected(ends, are_known.repeat(2))
                lengths = np.full(len(are_known), np.nan)
                lengths[are_known] = handle.distances(some, mode, along, listener)
                return lengths

        return self._with_snapshot(answer)

    def matrix(
        self,
        sources: Iterable[Any] | None = None,
        targets: Iterable[Any] | None = None,
        *,
        mode: Mode | None = None,
        along: str | None = None,
        unknown: Unknown = "raise",
        progress: Progress = False,
    ) -> NDArray[np.float64]:
        """A row for each source and a column for each target. A side left out is `list(self)`."""
        given = [None if side is None else vertex_list(side) for side in (sources, targets)]

        def answer(oracle: Oracle) -> NDArray[np.float64]:
            rows, columns = (vertex_list(oracle) if side is None else side for side in given)
            if masks := known_masks(oracle._handle, [rows, columns], unknown):
                table = np.full((len(rows), len(columns)), np.nan)
                sides = selected(rows, masks[0]), selected(columns, masks[1])
                cells = oracle.matrix(*sides, mode=mode, along=along, progress=progress)
                table[np.ix_(*masks)] = cells
                return table
            with Listener(progress) as listener:
                cells = oracle._handle.matrix(rows, columns, mode, along, listener)
            return cells.reshape(len(rows), len(columns))

        return self._with_snapshot(answer)

    def path(self, u: Hashable, v: Hashable, mode: Mode | None = None) -> list[Any] | None:
        """The vertices from `u` to `v`, on a path no longer than `distance`; None without one."""
        return self._handle.path(u, v, mode)

    def path_edges(self, u: Hashable, v: Hashable, mode: Mode | None = None) -> list[Any] | None:
        """The ids of the edges of `path`. For a networkx multigraph they are `(u, v, key)`.

        Raises:
            ValueError: The index was built without `edge_ids`.
        """
        if not self._id_columns:
            raise ValueError("the index has no edge ids; build it with edge_ids=")
        edges = self._handle.path_edges(u, v, mode)
        is_keyed = _keys.are_wanted(self._id_columns)
        return edges and [_keys.toward(id, head) if is_keyed else id for id, head in edges]

    def largest_component(self) -> list[Any]:
        """The most vertices that all reach each other. A trip with another end may have no path."""
        return self._handle.largest_component(Listener())

    def no_through(self) -> list[Any]:
        """The vertices where a path may start or end, but not pass."""
        return self._handle.no_through(Listener())

    def nearest(
        self,
        u: Hashable,
        among: Iterable[Any] | None = None,
        n: int = 5,
        *,
        reverse: bool = False,
        mode: Mode | None = None,
    ) -> list[tuple[Any, float]]:
        """Up to `n` of `among`, or of all vertices, with their distances, nearest first.

        Without `among` it is exact in every mode, and reads only the vertices that it gives. One
        that is listed twice counts twice. In a directed graph, `reverse` measures toward `u`.
        """
        if n < 0:
            raise ValueError("n= takes a count of 0 or more")
        among = None if among is None else vertex_list(among)
        return self._handle.nearest(u, among, n, reverse, mode, Listener())

    def nearest_each(
        self,
        sources: Iterable[Any] | None,
        places: Iterable[Any],
        n: int = 1,
        radius: float | None = None,
        reverse: bool = False,
        *,
        mode: Mode | None = None,
        unknown: Unknown = "raise",
        progress: Progress = False,
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The `n` nearest of `places` for each source, or with None for each of `list(self)`.

        Gives two arrays with a row for each source: the distances, nearest first, and positions in
        `places`. Where too few are within reach or within `radius`, they hold `inf` and -1. In a
        directed graph, `reverse` measures from the places to the source.
        """
        if n < 0:
            raise ValueError("n= takes a count of 0 or more")
        given, among = None if sources is None else vertex_list(sources), vertex_list(places)

        def answer(oracle: Oracle) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
            handle, rows = oracle._handle, vertex_list(oracle) if given is None else given
            shape = len(rows), n
            if masks := known_masks(handle, [rows, among], unknown):
                lengths, positions = np.full(shape, np.nan), np.full(shape, -1, np.int64)
                sides = selected(rows, masks[0]), selected(among, masks[1])
                lengths[masks[0]], found = oracle.nearest_each(
                    *sides, n, radius, reverse, mode=mode, progress=progress
                )
                positions[masks[0]] = np.append(np.flatnonzero(masks[1]), -1)[found]
                return lengths, positions
            with Listener(progress) as listener:
                both = handle.nearest_each((rows, among), n, radius, reverse, mode, listener)
            return both[0].reshape(shape), both[1].reshape(shape)

        return self._with_snapshot(answer)

    def within(
        self, u: Hashable, radius: float, *, reverse: bool = False
    ) -> list[tuple[Any, float]]:
        """All vertices at most `radius` from `u`, with their exact distances, nearest first.

        In a directed graph, `reverse` measures toward `u` and not from it.
        """
        return self._handle.within(u, radius, reverse, Listener())

    def assuming(self, changes: Iterable[tuple[Any, ...]]) -> "Oracle":
        """A view that answers exactly as if `changes` had been made. Nothing is written.

        It takes what `update` takes, and has this oracle's questions. It keeps the store open
        until it is closed or dropped itself, and follows the store's updates.

        Raises:
            KeyError: A vertex or an edge to remove is not there.
        """
        listed = list(self._respelt(changes))
        view = Oracle(self._handle.assuming(listed, Listener()), self._file)
        view._assumed, view._order = [*self._assumed, listed], self._order
        return view

    def update(
        self,
        changes: Iterable[tuple[Any, ...]],
        *,
        dry_run: bool = False,
        max_memory: int | None = None,
        compact: bool = True,
        defer_labels: bool | None = None,
        tag: str | None = None,
        progress: Progress = False,
    ) -> Update:
        """Edit the graph, durably. All changes are made, in their order, or none.

        Each is `("set", u, v, weight)`, `("remove", u, v)`, `("add-vertex", u)`,
        `("remove-vertex", u)` or `("rename", u, new)`. "set" adds the edge and its ends if they are
        new. In a directed graph, "set" and "remove" change only the way from u to v.

        Where edges have ids, those two take all edges from u to v, and these take one:
        `("set-edge", id, weight)`, `("remove-edge", id)` and `("add-edge", id, u, v, weight)`. A
        new edge's measures follow its weight. In an unweighted graph, the weight can be left out.

        With `dry_run` it only says what would change, and whether the store would be rebuilt, so a
        packed file will do. It stays within `max_memory` bytes, or changes nothing. It compacts the
        store when that is due, unless `compact` is False.

        `defer_labels` and `tag` are those of `build`, and stay as the store has them by default.
        The tag is committed with the changes, even if there are none.

        Ctrl-C can come too late to stop it. So whatever it raises has the attribute `applied`,
        which says whether the changes were made.

        Raises:
            KeyError: A vertex or an edge to remove is not there.
            StoreError: The index is packed or in memory.
        """
        limits = {"dry_run": dry_run, "max_memory": max_memory, "compact": compact}
        terms = {**limits, "defer_labels": defer_labels, "tag": tag}
        with self._writing(progress, dry_run) as listener:
            changes = self._respelt(changes)
            return cast(Update, _native.update(self._handle, changes, terms, listener))

    def reload(
        self,
        graph: Any,
        *,
        weight: Weight = DEFAULT_WEIGHT,
        directed: bool | None = None,
        no_through: Iterable[Hashable] | None = None,
        fresh: bool = False,
        dry_run: bool = False,
        max_memory: int | None = None,
        compact: bool = True,
        defer_labels: bool | None = None,
        tag: str | None = None,
        progress: Progress = False,
        **read_options: Unpack[ReadOptions],
    ) -> Update:
        """Apply the difference between the stored graph and a newer one, as `update` would.

        It takes what `build` takes, and removes whatever `graph` no longer has. It reads it with
        the keywords of the store's build, unless others are given here, or `fresh` is set. A
        function for the weights must be given again after `open`. The no-through vertices stay,
        unless others are given.

        Raises:
            ValueError: The graph is malformed, or has not been read with the store's directions.
            StoreError: The index is packed or in memory.
        """
        weight = self._weight if weight is DEFAULT_WEIGHT and not fresh else weight
        given = {**read_options, "directed": directed}
        options = {key: value for key, value in given.items() if value is not None}
        limits = {"dry_run": dry_run, "max_memory": max_memory, "compact": compact}
        terms = {**limits, "defer_labels": defer_labels, "tag": tag}
        with self._writing(progress, dry_run) as listener:
            if not fresh:
                weight, options = as_built(self._handle, graph, weight, options)
            material = gather(graph, weight, options, no_through, listener)
            update = cast(Update, _native.reload(self._handle, material, terms, listener))
        if not dry_run:
            self._remember(graph, weight)
        return update

    def rebuild(
        self,
        *,
        method: Method | None = None,
        k: int | None = None,
        centers: Centers | None = None,
        order: Order | None = None,
        mode: Mode | None = None,
        seed: int | None = None,
        max_size: int | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        defer_labels: bool | None = None,
        tag: str | None = None,
        progress: Progress = False,
    ) -> None:
        """Make the store anew from its own graph. Queries go on meanwhile.

        The keywords are those of `build`, and what is left out stays as the store has it. So
        `method="auto"` is the way from approximate answers to exact ones.
        """
        labels = {"method": method, "k": k, "centers": centers, "order": order, "seed": seed}
        limits = {"max_size": max_size, "max_memory": max_memory, "threads": threads}
        properties = {"mode": mode, "defer_labels": defer_labels, "tag": tag}
        with self._writing(progress) as listener:
            _native.rebuild(self._handle, {**labels, **limits, **properties}, listener)

    def wait_for_labels(self, timeout: float | None = None, *, progress: Progress = False) -> bool:
        """Wait until deferred labels are ready, or for so many seconds. True once they are.

        Raises:
            MemoryError, OSError, ValueError: The labels do not fit the memory, the disk or
                `max_size`. Answers stay exact, and it is tried again later.
        """
        with Listener(progress) as listener:
            return _native.wait_for_labels(self._handle, timeout, listener)

    def catch_up(self, *, progress: Progress = False) -> None:
        """Make deferred labels now, on all cores. It raises what `wait_for_labels` does."""
        with Listener(progress) as listener:
            _native.catch_up(self._handle, listener)

    def compact(self, *, progress: Progress = False) -> None:
        """Give back the disk space that updates have left unused, as they do when it is due."""
        with self._writing(progress) as listener:
            _native.compact(self._handle, listener)

    def reclaimable_bytes(self) -> int:
        """About what `compact` would give back, from a sample of the store."""
        return _native.reclaimable_bytes(self._handle, Listener())

    def verify(self, *, progress: Progress = False) -> None:
        """Check every record, and the labels against the stored graph. It costs about a build.

        Raises:
            StoreError: The index is damaged.
        """
        with Listener(progress) as listener:
            _native.verify(self._handle, listener)

    def pack(self, path: str | PathLike[str], *, progress: Progress = False) -> int:
        """Write one read-only file, which any number of processes can open. Gives its bytes."""
        with self._writing(progress, leaves_store=True) as listener:
            return _native.pack(self._handle, path, listener)

    def _with_snapshot(self, work: Callable[["Oracle"], _T]) -> _T:
        """Gives `work` a copy that stays at one generation. In a shared store it may run twice."""

        def on(handle: _native.Handle) -> _T:
            snapshot = copy.copy(self)
            snapshot._handle = handle
            return work(snapshot)

        return self._handle.with_snapshot(on)

    @contextlib.contextmanager
    def _writing(self, progress: Progress, leaves_store: bool = False) -> Iterator[Listener]:
        """Whatever is raised inside says whether the write was made."""
        if self._is_in_memory and not leaves_store:
            raise _native.StoreError(
                "an index in memory cannot be changed; give distoracle.build() a path for a store"
            )
        listener = Listener(progress)
        try:
            with listener:
                yield listener
        except BaseException as error:
            listener.tell_outcome(error)
            raise

    @functools.cached_property
    def _id_columns(self) -> Any:
        """Where the build took the edge ids from; None without any."""
        if not self.info()["edge_ids"]:
            return None
        return _native.as_built(self._handle, {}).get("edge_ids", ["id"])

    def _respelt(self, changes: Iterable[tuple[Any, ...]]) -> Iterable[tuple[Any, ...]]:
        return _keys.respelt(changes) if self._id_columns == [_keys.UNORDERED] else changes

    def _remember(self, graph: Any, weight: Weight) -> None:
        """Keeps what a reload and the order of the vertices need of a graph that was read."""
        self._weight = weight if callable(weight) else DEFAULT_WEIGHT
        if is_instance(graph, "networkx", "Graph"):
            self._order = list(graph)

    def info(self) -> Info:
        """The counts, the method and its guarantee."""
        return cast(Info, self._handle.info())

    def close(self) -> None:
        """Let other processes have the store. Calls that are under way finish first."""
        self._handle.close()

    def __len__(self) -> int:
        return self.info()["vertices"]

    def __contains__(self, vertex: object) -> bool:
        return self._handle.contains(vertex)

    def __iter__(self) -> Iterator[Any]:
        vertices = self._handle.vertices(Listener())
        if self._order:
            rank = {vertex: at for at, vertex in enumerate(self._order)}
            # A string of digits comes back as an integer if the graph has both.
            vertices.sort(key=lambda v: rank[v] if v in rank else rank.get(str(v), len(rank)))
        return iter(vertices)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        try:
            info = self.info()
        except ValueError:
            return "<Oracle: closed>"
        except (OSError, _native.StoreError) as error:
            return f"<Oracle: {error}>"
        edges = "directed edges" if info["directed"] else "edges"
        counts = f"{info['vertices']} vertices, {info['edges']} {edges}, {info['method']}"
        view = ", with assumed changes" if self._assumed else ""
        return f"<Oracle: {counts}{view}; {accuracy(info)}>"

    def __copy__(self) -> Self:
        twin = type(self)(self._handle)
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        if self._file is None:
            raise TypeError(
                "only a packed oracle can be pickled; write one with oracle.pack(path), "
                "and send distoracle.open(path)"
            )
        return _unpickle, (self._file, self._assumed, *self._handle.spelling(), self._order)


def _unpickle(
    file: PackedFile,
    assumed: list[Any],
    integers: bool,
    objects: dict[str, Any],
    parse: Any,
    order: Iterable[Any] = (),
) -> Oracle:
    file.require_unchanged()
    access = {"shared": False, "wait": 0, "cache_bytes": None, "auto_catch_up": False}
    handle = _native.open(file.path, access, integers, objects, parse, Listener())
    # It could have been replaced between the two steps.
    file.require_unchanged()
    oracle = Oracle(handle, file)
    oracle._order = list(order)
    return functools.reduce(Oracle.assuming, assumed, oracle)


def accuracy(info: Info) -> str:
    """How far answers can be from the true distance."""
    if info["label_state"] != "ready":
        return "labels are pending, and answers are exact searches until they are ready"
    if info["guarantee"] == "d" or info["mode"] == "exact":
        return "answers are exact"
    if info["guarantee"] is None:
        return "answers are approximate, with no bound"
    return f"answers are approximate: at most {info['guarantee']} for a true distance d"
