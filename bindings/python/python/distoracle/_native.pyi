from collections.abc import Callable, Hashable, Iterable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._listener import Listener

class StoreError(Exception): ...
class Material: ...

class Table:
    @staticmethod
    def from_arrow(capsule: object) -> Table: ...
    @staticmethod
    def from_rows(headings: list[str], rows: Iterable[Iterable[Any]]) -> Table: ...

class Handle:
    def close(self) -> None: ...
    def contains(self, vertex: object) -> bool: ...
    def vertices(self, listener: Listener) -> list[Any]: ...
    def distance(self, u: Hashable, v: Hashable, mode: str) -> float: ...
    def distances(
        self, ends: Iterable[Any], mode: str, listener: Listener
    ) -> NDArray[np.float64]: ...
    def matrix(
        self, sources: Iterable[Any], targets: Iterable[Any], mode: str, listener: Listener
    ) -> NDArray[np.float64]: ...
    def nearest_each(
        self,
        sides: tuple[Iterable[Any], Iterable[Any]],
        count: int,
        radius: float | None,
        reverse: bool,
        mode: str,
        listener: Listener,
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]: ...
    def known(self, vertices: Iterable[Any], are_places: bool) -> bytes: ...
    def path(self, u: Hashable, v: Hashable, mode: str) -> list[Any] | None: ...
    def nearest(
        self,
        vertex: Hashable,
        among: Iterable[Any] | None,
        count: int,
        reverse: bool,
        mode: str,
        listener: Listener,
    ) -> list[tuple[Any, float]]: ...
    def within(
        self, vertex: Hashable, radius: float, reverse: bool, listener: Listener
    ) -> list[tuple[Any, float]]: ...
    def update(self, changes: Iterable[Any], listener: Listener) -> dict[str, Any]: ...
    def assuming(self, changes: Iterable[Any], listener: Listener) -> Handle: ...
    def pack(self, path: str | PathLike[str], listener: Listener) -> int: ...
    def spelling(self) -> tuple[bool, dict[str, Any], Callable[[str], Any] | None]: ...
    def info(self) -> dict[str, Any]: ...

def read(
    source: str | PathLike[str] | Table, options: dict[str, Any], listener: Listener
) -> Material: ...
def collect(
    name: str,
    vertices: Iterable[Any],
    edges: Iterable[tuple[Any, Any, Any]],
    is_directed: bool | None,
    options: dict[str, Any],
    listener: Listener,
) -> Material: ...
def build(
    gather: Callable[[], Material],
    path: str | PathLike[str] | None,
    options: dict[str, Any],
    integers: bool | None,
    listener: Listener,
) -> Handle: ...
def open(
    path: str | PathLike[str],
    wait: float,
    integers: bool,
    objects: dict[str, Any],
    parse: Callable[[str], Any] | None,
    listener: Listener,
) -> Handle: ...
