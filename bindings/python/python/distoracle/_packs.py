"""A packed file as something that another process can find again."""

import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ._native import StoreError

#: How much of a file's start is compared. It has the counts and a fingerprint of the graph.
_COMPARED = 1 << 16


@dataclass(frozen=True)
class PackedFile:
    """A copy on another machine counts as the same if it has kept its time of change."""

    path: Path
    size: int
    changed_ns: int
    checksum: int

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> Self | None:
        """None if no file can be read there, as where a store is."""
        try:
            with open(path, "rb") as file:
                status, checksum = os.fstat(file.fileno()), zlib.crc32(file.read(_COMPARED))
                return cls(Path(path).absolute(), status.st_size, status.st_mtime_ns, checksum)
        except OSError:
            return None

    def require_unchanged(self) -> None:
        found = self.at(self.path)
        if found is None:
            raise FileNotFoundError(
                f"a pickled oracle refers to {self.path}, which cannot be read here; "
                "every process needs that file at that path"
            )
        if found != self:
            raise StoreError(
                f"{self.path} was replaced after the oracle was opened; "
                "open it again, and send that oracle"
            )
