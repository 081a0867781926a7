"""Hands each kind of graph to the library's reader, without importing the graph's own library.

The checks of weights, names and directions are the reader's, and the same as for files.
"""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _keys, _native
from ._kinds import is_instance, is_sparse
from ._listener import Listener
from ._lists import vertex_list
from ._tables import read_table

Weight: TypeAlias = str | Callable[[Any, Any, Any], float | None] | None
#: Two ends, and then a weight or a mapping of attributes.
Edge: TypeAlias = tuple[Hashable, Hashable, Any]

_FOR_DIRECTIONS = {"one_way", "one_way_codes", "reverse_weight"}
_FOR_FILES = {"format", "header", "delimiter", "encoding", "sheet", "names"}
#: The reader's options that apply to more than files and tables.
_FOR_ANY_GRAPH = {"unweighted", "skip_invalid", "numeric_ids", "loose_names", "missing"}
_FOR_ANY_GRAPH |= {"directed", "edge_ids", "measures", *_FOR_DIRECTIONS}

_VIEWS = "networkx.classes.reportviews"

#: Graphs that are not read, and the code that converts them.
_CONVERSIONS = {
    ("igraph", "Graph"): "graph.to_networkx()",
    ("rustworkx", "PyGraph"): "list(graph.weighted_edge_list())",
    ("rustworkx", "PyDiGraph"): "list(graph.weighted_edge_list())",
    ("networkit", "Graph"): "networkit.nxadapter.nk2nx(graph)",
    ("polars", "LazyFrame"): "graph.collect()",
}


class _Default(str):
    """A string that can be told from one that the caller gave."""


DEFAULT_WEIGHT = _Default("weight")


@dataclass
class _Records:
    edges: Iterable[Edge]
    vertices: Iterable[Hashable] = ()
    #: What the object says of itself, if anything.
    is_directed: bool | None = None


#: The attribute that holds what a function of the weights has given.
_WEIGHED = "weight()"


def gather(
    graph: Any,
    weight: Weight,
    options: dict[str, Any],
    no_through: Iterable[Hashable] | None,
    listener: Listener,
) -> _native.Material:
    """`options` are those of the reader."""
    material = _gather(graph, weight, options, listener)
    return material if no_through is None else material.with_no_through(vertex_list(no_through))


def _gather(
    graph: Any, weight: Weight, options: dict[str, Any], listener: Listener
) -> _native.Material:
    if options.get("edge_ids") is False:
        options = {key: value for key, value in options.items() if key != "edge_ids"}
    if _keys.are_wanted(options.get("edge_ids")):
        is_networkx = is_instance(graph, "networkx", "Graph")
        attribute = _keys.UNORDERED if is_networkx and not graph.is_directed() else _keys.ORDERED
        options = options | {"edge_ids": [attribute]}
        if is_instance(graph, "pandas", "DataFrame"):
            graph = graph.assign(**{attribute: [_native.name(row) for row in graph.index]})
        elif not is_networkx:
            raise TypeError(
                "edge_ids=True takes the keys of a networkx graph or the index of a pandas table; "
                "name the column or attribute of the ids"
            )
    if options.get("unweighted") and weight is not None and weight is not DEFAULT_WEIGHT:
        listener.warn("weight= has no effect beside unweighted=True; leave one of them out")
    if weight is None or options.get("unweighted"):
        weight, options = None, options | {"unweighted": True}
    for kind, code in _CONVERSIONS.items():
        if is_instance(graph, *kind):
            raise TypeError(f"this {'.'.join(kind)} is not read as it is; pass {code}")
    if _is_file_or_table(graph):
        return _read(graph, weight, options, listener)
    if is_instance(graph, "pandas", "Series"):
        weight = DEFAULT_WEIGHT if weight and weight == graph.name else weight
        graph = _series_edges(graph)

    for keyword in options.keys() - _FOR_ANY_GRAPH:
        raise TypeError(f"{keyword}= is no argument for a {type(graph).__name__}")
    if weight is not None and weight is not DEFAULT_WEIGHT and not callable(weight):
        options = options | {"weight": weight}
    if callable(weight) and options.keys() & {"one_way", "reverse_weight"}:
        raise TypeError("one_way= and reverse_weight= need the name of an attribute in weight=")
    if options.keys() & {"edge_ids", "measures"} and is_instance(graph, "networkx", "Graph"):
        records = _detailed_records(graph, weight, options.get("edge_ids"), listener)
        options = options | ({"weight": _WEIGHED} if callable(weight) else {})
    else:
        records = _records(graph, weight, listener)
    name = f"the {type(graph).__name__}"
    return _native.collect(
        name, records.vertices, records.edges, records.is_directed, options, listener
    )


def as_built(
    handle: _native.Handle, graph: Any, weight: Weight, given: dict[str, Any]
) -> tuple[Weight, dict[str, Any]]:
    """What is given, and those options of the store's build that apply to this graph."""
    if weight is None:
        given = given | {"unweighted": True}
    is_named = weight is not None and weight is not DEFAULT_WEIGHT
    known = {key: v for key, v in given.items() if key != "edge_ids" or not isinstance(v, bool)}
    options = _native.as_built(handle, known | ({"weight": "weight"} if is_named else {}))
    named = options.pop("weight", None)
    if not _is_file_or_table(graph):
        named = named or next(
            (c for c in options.get("columns", [])[2:] if isinstance(c, str)), None
        )
        options = {key: options[key] for key in options.keys() & _FOR_ANY_GRAPH}
    elif not isinstance(graph, str | os.PathLike):
        options = {key: options[key] for key in options.keys() - _FOR_FILES}
    if callable(weight):
        options = {key: options[key] for key in options.keys() - _FOR_DIRECTIONS}
    # Only these say which of their edges lead both ways. For others a guess could remove arcs.
    if handle.info()["directed"] and (is_instance(graph, "networkx", "Graph") or is_sparse(graph)):
        options.setdefault("directed", True)
    return (named or weight) if weight is DEFAULT_WEIGHT else weight, options | given


def _is_file_or_table(graph: Any) -> bool:
    is_table = is_instance(graph, "pandas", "DataFrame") or hasattr(graph, "__arrow_c_stream__")
    return (
        isinstance(graph, str | os.PathLike)
        or is_table
        and not is_instance(graph, "pandas", "Series")
    )


def _read(
    source: Any, weight: Weight, options: dict[str, Any], listener: Listener
) -> _native.Material:
    """Reads a file or a table."""
    read = _native.read if isinstance(source, str | os.PathLike) else read_table
    if callable(weight):
        raise TypeError("weight= takes the name of a column here, not a function")
    if weight is None or weight is DEFAULT_WEIGHT:
        return read(source, options, listener)
    if weight != DEFAULT_WEIGHT:
        return read(source, options | {"weight": weight}, listener)
    # Spelling the default out has never required such a column.
    try:
        return read(source, options | {"weight": weight}, listener)
    except (KeyError, ValueError) as error:
        material = read(source, options, listener)
        listener.warn(f'weight="weight" was passed over: {error.args[0]}')
        return material


def _records(graph: Any, weight: Weight, listener: Listener) -> _Records:
    if is_instance(graph, "networkx", "Graph"):
        return _networkx_records(graph, None, weight, listener, vertices=graph)
    if is_instance(graph, _VIEWS, "OutEdgeView"):
        # Iterating it would give no attributes, and a multigraph's keys in their place.
        return _networkx_records(graph._graph, None, weight, listener)
    if is_instance(graph, _VIEWS, "OutEdgeDataView"):
        whole, nodes = graph._viewer._graph, graph._nbunch
        if isinstance(graph._data, bool):
            return _networkx_records(whole, graph._viewer(nodes, data=True), weight, listener)
        lengths = graph._viewer(nodes, data=graph._data, default=graph._default)
        if weight == graph._data:
            weight = DEFAULT_WEIGHT
        return _Records(_listed_edges(lengths, weight, listener), (), whole.is_directed())
    if is_sparse(graph):
        return _sparse_records(graph, weight, listener)
    if isinstance(graph, Mapping):
        return _Records(_listed_edges(_mapped_edges(graph), weight, listener))
    if not isinstance(graph, Iterable):
        raise TypeError(
            f"a {type(graph).__name__} is no graph; pass a path, a networkx graph, "
            "a sparse matrix, a table, or a list of (u, v, weight)"
        )
    return _Records(_listed_edges(_rows(graph, listener), weight, listener))


def _warn_of_unused(weight: Weight, listener: Listener) -> None:
    if weight is not None and weight is not DEFAULT_WEIGHT:
        listener.warn("weight= has no effect, as these edges have no attributes; leave it out")


def _series_edges(series: Any) -> Iterator[Any]:
    """The ends are in the index, perhaps with a key after them, or each value is an edge."""
    for index, value in series.items():
        yield (*index[:2], value) if isinstance(index, tuple) and len(index) > 1 else value


def _networkx_records(
    graph: Any, edges: Any, weight: Weight, listener: Listener, vertices: Iterable[Any] = ()
) -> _Records:
    """`edges` are some of the graph's with their attributes, or None for all."""
    edges = graph.edges(data=True) if edges is None else edges
    if not callable(weight):
        return _Records(_networkx_edges(edges, weight, listener), vertices, graph.is_directed())
    # As in networkx, the function is asked about each way, and None closes that way.
    pairs = dict.fromkeys((u, v) for u, v, _ in edges)
    if not graph.is_directed():
        pairs |= dict.fromkeys((v, u) for u, v in list(pairs))
    lengths = ((u, v, weight(u, v, graph.get_edge_data(u, v))) for u, v in pairs)
    return _Records((edge for edge in lengths if edge[2] is not None), vertices, True)


def _detailed_records(graph: Any, weight: Weight, edge_ids: Any, listener: Listener) -> _Records:
    """Each parallel edge keeps its attributes, and a weight function is asked about each."""
    is_multi = graph.is_multigraph()

    def keyed() -> Iterator[Edge]:
        for *edge, data in graph.edges(data=True, **({"keys": True} if is_multi else {})):
            if _keys.are_wanted(edge_ids):
                key = tuple(edge) if graph.is_directed() else _keys.unordered(tuple(edge))
                data = {**data, edge_ids[0]: key}
            if not callable(weight):
                yield edge[0], edge[1], data
                continue
            for u, v in [edge[:2], edge[1::-1]][: 1 if graph.is_directed() else 2]:
                length = weight(u, v, {edge[2]: data} if is_multi else data)
                if length is not None:
                    yield u, v, {**data, _WEIGHED: length}

    if not callable(weight):
        return _Records(_networkx_edges(keyed(), weight, listener), graph, graph.is_directed())
    edges = list(keyed())
    if is_multi:
        _warn_unless_lightest(graph, weight, edges, listener)
    return _Records(edges, graph, True)


def _warn_unless_lightest(
    graph: Any, weight: Callable[[Any, Any, Any], Any], edges: list[Edge], listener: Listener
) -> None:
    """networkx asks about all parallel edges at once, which may give what none of them does."""
    lengths: dict[tuple[Hashable, Hashable], list[Any]] = {}
    for u, v, data in edges:
        if graph.number_of_edges(u, v) > 1:
            lengths.setdefault((u, v), []).append(data[_WEIGHED])
    for (u, v), each in lengths.items():
        try:
            together, lightest = weight(u, v, graph.get_edge_data(u, v)), min(each)
        except Exception:
            # It is made for one edge at a time, so networkx has no other answer.
            return
        if together != lightest:
            listener.warn(
                f"weight= gives {together!r} for all edges from {u!r} to {v!r}, as networkx asks "
                f"it, but is asked about each, and the lightest has {lightest!r}; leave out "
                "edge_ids= and measures= to weigh them together"
            )
            return


def _networkx_edges(edges: Any, weight: str | None, listener: Listener) -> Iterator[Edge]:
    """As in networkx, a weight of None hides the edge."""
    hidden = 0
    for u, v, data in edges:
        if weight is not None and data.get(weight, 1) is None:
            hidden += 1
        else:
            yield u, v, data
    if hidden:
        listener.warn(f"edges left out as their {weight!r} is None: {hidden}")


def _sparse_records(matrix: Any, weight: Weight, listener: Listener) -> _Records:
    """As in scipy.sparse.csgraph, each stored entry is an edge, even a zero."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix has the shape {matrix.shape}, and only a square is a graph")
    _warn_of_unused(weight, listener)
    arcs = matrix.tocsr().tocoo()
    if matrix.format == "coo" and arcs.nnz < matrix.nnz and weight is not None:
        cells, counts = np.unique(np.c_[matrix.row, matrix.col], axis=0, return_counts=True)
        listener.warn(
            f"repeated entries, such as at {tuple(cells[counts.argmax()].tolist())}, were added up "
            "as scipy adds them; to let the lightest count, pass zip(m.row, m.col, m.data)"
        )
    edges = zip(arcs.row.tolist(), arcs.col.tolist(), arcs.data.tolist(), strict=True)
    # One triangle alone is how an undirected graph is often stored.
    has_both = bool((arcs.row < arcs.col).any() and (arcs.row > arcs.col).any())
    without_loops = (edge for edge in edges if edge[0] != edge[1])
    return _Records(without_loops, range(arcs.shape[0]), has_both or None)


def _mapped_edges(graph: Mapping[Any, Any]) -> Iterator[Any]:
    for ends, data in graph.items():
        is_pair = isinstance(ends, tuple) and len(ends) == 2
        has_neighbours = isinstance(data, list | set) or (
            isinstance(data, Mapping) and not all(isinstance(key, str) for key in data)
        )
        if has_neighbours or not isinstance(ends, tuple):
            raise TypeError(
                f"the key {ends!r} is no edge; a mapping is from (u, v) to a weight. "
                "If this one is from vertices to their neighbours, pass networkx.Graph(graph)"
            )
        yield (*ends, data) if is_pair and data is not None else ends


def _rows(edges: Any, listener: Listener) -> Any:
    """Refuses an array that could be a matrix, and warns of such a list."""
    shape: tuple[int, ...] = getattr(edges, "shape", ())
    if len(shape) == 2 and (shape[1] > 3 or shape[0] == shape[1] and not edges.diagonal().any()):
        raise ValueError(
            "this array could be an adjacency matrix; pass scipy.sparse.csr_array(graph) "
            "if it is, or map(tuple, graph) if its rows are edges"
        )
    if isinstance(edges, list) and len(edges) > 1:
        if all(isinstance(row, list) and len(row) == len(edges) for row in edges):
            if all(row[at] == 0 for at, row in enumerate(edges)):
                listener.warn(
                    "each row was read as an edge, but this could be an adjacency matrix; pass "
                    "scipy.sparse.csr_array(graph) if it is, or map(tuple, graph) if not"
                )
    return edges.tolist() if shape else edges


def _listed_edges(edges: Any, weight: Weight, listener: Listener) -> Iterator[Edge]:
    has_bare_weights = False
    for edge in edges:
        match edge if isinstance(edge, tuple | list) else getattr(edge, "tolist", lambda: None)():
            case (u, v):
                has_bare_weights = has_bare_weights or callable(weight)
                yield u, v, {}
            case (u, v, Mapping() as data):
                yield u, v, weight(u, v, data) if callable(weight) else data
            case (u, v, length):
                has_bare_weights = True
                yield u, v, length
            case _:
                raise TypeError(f"{edge!r} is no edge, which is (u, v) or (u, v, weight)")
    if has_bare_weights:
        _warn_of_unused(weight, listener)
