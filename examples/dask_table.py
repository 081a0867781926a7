"""Computes an origin-destination table in blocks with Dask, from a packed file into Parquet.

    python examples/dask_table.py town.pack homes.txt schools.txt table/ [SCHEDULER]

Every worker needs the packed file and the output folder at the same paths. Without a scheduler's
address, it runs on this machine.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]
import pyarrow.parquet as pq  # type: ignore[import-untyped, unused-ignore]
from distributed import Client

import distoracle

#: The cells in one block. Each takes 16 bytes of a worker's memory.
CELLS = 5_000_000


def write_block(
    oracle: distoracle.Oracle, origins: Sequence[str], destinations: Sequence[str], path: Path
) -> int:
    """Writes a row for each pair, with the distance inf where there is no path."""
    distances = oracle.matrix(origins, destinations)
    rows, columns = np.indices(distances.shape, np.int32).reshape(2, -1)
    block = {
        "origin": pa.DictionaryArray.from_arrays(rows, origins),
        "destination": pa.DictionaryArray.from_arrays(columns, destinations),
        "distance": distances.ravel(),
    }
    pq.write_table(pa.table(block), path, use_dictionary=["origin", "destination"])
    return distances.size


def write_table(
    client: Client,
    oracle: distoracle.Oracle,
    origins: Sequence[str],
    destinations: Sequence[str],
    folder: Path,
    cells: int = CELLS,
) -> int:
    """Writes a file for each block of origins into a new folder, and returns the rows in all."""
    folder.mkdir()
    step = max(1, cells // max(1, len(destinations)))
    # The oracle travels as a reference to its file, which each worker maps for itself.
    blocks = [
        client.submit(  # type: ignore[no-untyped-call, unused-ignore]
            write_block,
            oracle,
            origins[first : first + step],
            destinations,
            folder.absolute() / f"{first:010}.parquet",
            pure=False,
        )
        for first in range(0, len(origins), step)
    ]
    return sum(block.result() for block in blocks)


def main(pack: str, origins: str, destinations: str, folder: str, scheduler: str = "") -> None:
    sides = [Path(path).read_text().splitlines() for path in (origins, destinations)]
    with Client(scheduler or None) as client:  # type: ignore[no-untyped-call, unused-ignore]
        rows = write_table(client, distoracle.open(pack), sides[0], sides[1], Path(folder))
    print(f"wrote {rows} rows to {folder}")


if __name__ == "__main__":
    if len(sys.argv) not in (5, 6):
        sys.exit(__doc__)
    main(*sys.argv[1:])
