"""Turns each kind of graph into material for a build, without importing its library."""

import csv
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from . import _native
from ._listener import Listener

Weight: TypeAlias = str | Callable[[Any, Any, Any], float | None] | None
Edge: TypeAlias = tuple[Hashable, Hashable, Any]


def gather(
    graph: Any, weight: Weight, options: dict[str, Any], listener: Listener
) -> _native.Material:
    """`options` are those of the reader."""
    if weight is None or options.get("unweighted"):
        weight, options = None, options | {"unweighted": True}
    if _is_instance(graph, "pandas", "DataFrame"):
        table = {"format": "edge-list", "header": True, "delimiter": ",", "encoding": "utf-8"}
        return _native.read(_as_csv(graph, weight), table | options, listener)
    if isinstance(graph, str | os.PathLike):
        if weight not in (None, "weight"):
            raise TypeError("weight= is not for files; use columns=(u, v, weight)")
        return _native.read(graph, options, listener)

    for keyword in options.keys() - {"unweighted", "skip_invalid"}:
        raise TypeError(f"{keyword}= is no argument for a {type(graph).__name__}")
    vertices: Iterable[Hashable] = ()
    if _is_instance(graph, "networkx", "Graph"):
        vertices, edges = graph, _networkx_edges(graph, weight, listener)
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        vertices, edges = range(graph.shape[0]), _sparse_edges(graph, weight, listener)
    else:
        edges = _listed_edges(graph, weight)
    return _native.collect(vertices, edges, bool(options.get("skip_invalid")), listener)


def has_digit_strings(graph: Any) -> bool:
    """Whether this is a table whose vertices seem to be strings such as "7"."""
    if not _is_instance(graph, "pandas", "DataFrame"):
        return False
    columns = graph.head(100).to_numpy(object).T
    kinds = [{type(cell) for cell in cells if str(cell).isdigit()} for cells in columns]
    return any(str in kind for kind in kinds) and sum(int in kind for kind in kinds) < 2


def _is_instance(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _as_csv(table: Any, weight: Weight) -> bytes:
    """A table is read as its file would be, with the same checks of columns and names."""
    if weight not in (None, "weight"):
        if weight not in table.columns:
            raise KeyError(f"weight={weight!r} is none of the columns {list(table.columns)}")
        table = table.drop(columns="weight", errors="ignore").rename(columns={weight: "weight"})
    table = table.copy(deep=False)
    for place, kind in enumerate(table.dtypes):
        column = table.iloc[:, place]
        # One missing value makes floats of a column of integer ids.
        if kind.kind == "f" and (column.isna() | (column % 1 == 0) & (column.abs() < 2**53)).all():
            table.isetitem(place, column.astype("Int64"))
        elif kind.kind == "f":
            table.isetitem(place, column.astype(str).where(column.notna()))
    text: str = table.to_csv(index=False, quoting=csv.QUOTE_ALL)
    return text.encode()


def _warn_of_direction(listener: Listener) -> None:
    listener.warn(
        "the graph is directed and was read as undirected: "
        "each arc can be used both ways, and of two the lighter counts"
    )


def _networkx_edges(graph: Any, weight: Weight, listener: Listener) -> Iterator[Edge]:
    """As in networkx, a missing weight is 1, and a weight of None hides the edge."""
    is_directed, is_multigraph = graph.is_directed(), graph.is_multigraph()

    def length(u: Hashable, v: Hashable) -> Any:
        data = graph.get_edge_data(u, v)
        if data is None:
            return None
        if callable(weight):
            return weight(u, v, data)
        if is_multigraph:
            return min(parallel.get(weight, 1) for parallel in data.values())
        return data.get(weight, 1)

    is_symmetric = True
    for u, v in graph.edges():
        if (own := length(u, v)) is not None:
            is_symmetric = is_symmetric and (not is_directed or own == length(v, u))
            yield u, v, own
    if not is_symmetric:
        _warn_of_direction(listener)


def _sparse_edges(matrix: Any, weight: Weight, listener: Listener) -> Iterator[Edge]:
    """As in scipy.sparse.csgraph, each stored entry is an edge, even a zero."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix has the shape {matrix.shape}, and only a square is a graph")
    matrix = matrix.tocsr()
    arcs = matrix.tocoo()
    has_both_triangles = (arcs.row < arcs.col).any() and (arcs.row > arcs.col).any()
    if has_both_triangles and (matrix != matrix.T).nnz:
        _warn_of_direction(listener)
    weights = [1] * arcs.nnz if weight is None else arcs.data.tolist()
    edges = zip(arcs.row.tolist(), arcs.col.tolist(), weights, strict=True)
    return (edge for edge in edges if edge[0] != edge[1])


def _listed_edges(edges: Any, weight: Weight) -> Iterator[Edge]:
    shape: tuple[int, ...] = getattr(edges, "shape", ())
    if len(shape) == 2 and (shape[1] > 3 or shape[0] == shape[1] and not edges.diagonal().any()):
        raise ValueError(
            "this array could be an adjacency matrix; "
            "pass scipy.sparse.csr_array(graph) if it is, or graph.tolist() if its rows are edges"
        )
    for edge in edges.tolist() if shape else edges:
        match edge if isinstance(edge, tuple | list) else getattr(edge, "tolist", lambda: None)():
            case (u, v) | (u, v, _) if weight is None or len(edge) == 2:
                yield u, v, 1
            case (u, v, Mapping() as data):
                yield u, v, weight(u, v, data) if callable(weight) else data.get(weight, 1)
            case (u, v, length):
                yield u, v, length
            case _:
                raise TypeError(f"{edge!r} is no edge, which is (u, v) or (u, v, weight)")
