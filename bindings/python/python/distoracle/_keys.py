"""Edge ids that are networkx's own: `(u, v, key)`, or `(u, v)` without parallel edges.

A store keeps the text of the tuple, as if it had been read from an attribute. The name of that
attribute says whether the order of the ends matters.
"""

import ast
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native

ORDERED = "u:v:key"
UNORDERED = "ends:key"


def are_wanted(edge_ids: Any) -> bool:
    """`edge_ids` is the keyword as it was given, or as a store keeps it."""
    return edge_ids is True or edge_ids in ([ORDERED], [UNORDERED])


def unordered(edge: tuple[Any, ...]) -> tuple[Any, ...]:
    """The one spelling of an undirected edge."""
    return (*sorted(edge[:2], key=_native.name), *edge[2:])


def respelt(changes: Iterable[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    """Changes to a graph whose ids are unordered."""
    for change in changes:
        match change:
            case (str(action), tuple(edge), *rest) if action.endswith("edge"):
                yield (action, unordered(edge), *rest)
            case _:
                yield change


def toward(edge: Any, head: Any) -> Any:
    """A stored id as a tuple, with the vertex that a path reaches by it second."""
    edge = as_tuple(edge) if isinstance(edge, str) else edge
    if isinstance(edge, tuple) and len(edge) > 1 and edge[0] == head:
        return (edge[1], edge[0], *edge[2:])
    return edge


def as_tuple(name: str) -> Any:
    """The tuple that prints as `name`, or else `name`."""
    try:
        parts = name[1:-1].split(", ")
        # Most are numbers, and parsing Python takes ten times as long.
        is_plain = all(part.isascii() and part.isdigit() for part in parts)
        value = tuple(map(int, parts)) if is_plain else ast.literal_eval(name)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return name
    return value if isinstance(value, tuple) and str(value) == name else name
