"""Lists of vertices, as callers give them."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._listener import Listener

VertexList: TypeAlias = NDArray[np.int64] | list[Any]
Unknown: TypeAlias = Literal["raise", "nan"]

_MASK = "a mask of booleans is no list of vertices; select with it first, as in vertices[mask]"


def vertex_list(many: Any, dimensions: int = 1) -> VertexList:
    """Arrays of integers stay arrays, which are read without an object for each."""
    if isinstance(many, str | bytes):
        raise TypeError(f"{many!r} is one vertex, where many are expected; put it in a list")
    if not hasattr(many, "__array__"):
        listed = list(many)
        if listed and all(isinstance(one, bool | np.bool_) for one in listed) and len(listed) > 2:
            raise TypeError(_MASK)
        return listed
    array = np.asarray(many)
    if array.dtype == bool and array.size:
        raise TypeError(_MASK)
    if array.ndim != dimensions and array.size:
        raise ValueError(f"the array has {array.ndim} dimensions, where {dimensions} are expected")
    if np.can_cast(array.dtype, np.int64):
        return np.ascontiguousarray(array, np.int64)
    return list(array.tolist())


def pair_ends(pairs: Any, targets: Any) -> VertexList:
    """Both ends of the first pair, then both of the second, and so on."""
    if targets is not None:
        sides = vertex_list(pairs), vertex_list(targets)
        if len(sides[0]) != len(sides[1]):
            raise ValueError(f"there are {len(sides[0])} sources and {len(sides[1])} targets")
        are_arrays = all(isinstance(side, np.ndarray) for side in sides)
        pairs = np.column_stack(sides) if are_arrays else zip(*sides, strict=True)
    pairs = vertex_list(pairs, dimensions=2)
    if isinstance(pairs, np.ndarray) and pairs.shape[-1] == 2:
        return pairs.ravel()
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"{pair!r} is no pair of vertices")
    return [end for pair in pairs for end in pair]


def known_masks(
    handle: _native.Handle, lists: Iterable[VertexList], unknown: Unknown, are_places: bool = True
) -> list[NDArray[np.bool_]] | None:
    """Which of each list are vertices, with a warning. None unless some are to be passed over."""
    if unknown not in ("raise", "nan"):
        raise ValueError(f'unknown= is "raise" or "nan", not {unknown!r}')
    if unknown == "raise":
        return None
    masks, strangers = [], list[Any]()
    for vertices in lists:
        masks.append(np.frombuffer(handle.known(vertices, are_places), np.bool_))
        strangers.extend(selected(vertices, ~masks[-1]))
    if not strangers:
        return None
    names = dict.fromkeys(map(str, strangers))
    noun = "vertex was" if len(names) == 1 else "vertices were"
    Listener().warn(f"{len(names)} unknown {noun} passed over; the first is {next(iter(names))!r}")
    return masks


def selected(vertices: VertexList, mask: NDArray[np.bool_]) -> VertexList:
    if isinstance(vertices, np.ndarray):
        return vertices[mask]
    return [vertices[at] for at in np.flatnonzero(mask).tolist()]
