"""Tables with an edge a row. They are read as their CSV files would be."""

import importlib.util
from typing import Any

from . import _native
from ._kinds import is_instance
from ._listener import Listener

_AS_CSV = {"format": "edge-list", "header": True, "delimiter": ",", "encoding": "utf-8"}


def read_table(table: Any, options: dict[str, Any], listener: Listener) -> _native.Material:
    """`table` is pandas', or has the Arrow stream interface."""
    if not is_instance(table, "pandas", "DataFrame"):
        return _native.read(_arrow_cells(table), _AS_CSV | options, listener)

    if "weight" in options and options["weight"] not in table.columns:
        raise KeyError(f"weight={options['weight']!r} is none of the columns {list(table.columns)}")
    if _is_matrix(table) and "columns" not in options and "format" not in options:
        raise ValueError(
            "this table has the same names on both sides, like an adjacency matrix; pass "
            "networkx.from_pandas_adjacency(table) if it is, or columns= if its rows are edges"
        )
    options = _AS_CSV | options
    levels = _index_columns(table, options.get("columns"))
    if ids := options.get("edge_ids"):
        levels |= _index_columns(table, [ids] if isinstance(ids, str | int) else ids)
    if not levels or options.get("columns"):
        return _native.read(_cells(table, levels), options, listener)
    try:
        return _native.read(_cells(table, levels), options, listener)
    except ValueError:
        material = _native.read(_cells(table, {}), options, listener)
        listener.warn(f"the index was not read; columns={tuple(levels)} takes the ends from it")
        return material


def _arrow_cells(table: Any) -> _native.Table:
    try:
        return _native.Table.from_arrow(table.__arrow_c_stream__())
    except ValueError:
        # polars exports some types, such as Null and Int128, in a form of its own.
        if not is_instance(table, "polars", "DataFrame"):
            raise
        return _native.Table.from_rows(table.columns, table.iter_rows())


def _is_matrix(table: Any) -> bool:
    if len(table) < 2 or len(table) != len(table.columns):
        return False
    return set(map(str, table.index)) == set(map(str, table.columns))


def _index_columns(table: Any, named: Any) -> dict[str, Any]:
    """The levels of the index that the caller has named, or else that could be an edge's ends."""
    names = list(table.index.names)
    if names == [None, None] and len(table.columns) < 2:
        names = ["source", "target"]
    wanted = named or (names[:2] if len(names) > 1 else ())
    return {
        name: table.index.get_level_values(level)
        for level, name in enumerate(names)
        if isinstance(name, str) and name in wanted and name not in table.columns
    }


def _cells(table: Any, levels: dict[str, Any]) -> _native.Table:
    """The index comes last, so that the columns keep their positions."""
    headings = [*map(str, table.columns), *levels]
    columns = [*(table.iloc[:, at] for at in range(len(table.columns))), *levels.values()]
    # pandas leaves its Arrow interface to pyarrow, which cannot hold objects such as geometries.
    if importlib.util.find_spec("pyarrow") and all(map(_fits_arrow, columns)):
        arrow = importlib.import_module("pyarrow")
        arrays = [arrow.array(column, from_pandas=True) for column in columns]
        return _native.Table.from_arrow(arrow.table(arrays, names=headings).__arrow_c_stream__())
    return _native.Table.from_rows(headings, zip(*(own.array for own in columns), strict=True))


def _fits_arrow(column: Any) -> bool:
    kind = column.dtype
    is_number = kind.kind in "iuf" and not str(kind).startswith("Sparse")
    return is_number or str(kind).startswith("str") or hasattr(kind, "pyarrow_dtype")
