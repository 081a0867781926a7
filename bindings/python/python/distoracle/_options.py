"""The keywords that building, reloading and rebuilding share."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

Method: TypeAlias = Literal[
    "auto", "hub-labels", "search", "thorup-zwick", "baswana-sen", "stretch-2", "stretch-2-1"
]
Centers: TypeAlias = Literal["auto", "uniform", "whp", "deterministic"]
Order: TypeAlias = Literal["auto", "separators", "importance"]


class ReadOptions(TypedDict, total=False):
    """The input options of the command line. Positions in `columns` count from 1."""

    format: str
    columns: Sequence[str | int]
    #: The two ends are different kinds of thing, and vertices are named "kind:id".
    kinds: Sequence[str]
    unweighted: bool
    one_way: str | int
    one_way_codes: str | Mapping[Any, str]
    reverse_weight: str | int
    header: bool
    delimiter: str
    encoding: str
    skip_invalid: bool
    names: str
    sheet: str | int
    numeric_ids: bool
    loose_names: bool
    missing: Sequence[str]
    hash_names: bool
    #: A column or attribute, or several. True takes networkx's `(u, v, key)`, or a pandas index.
    edge_ids: bool | str | int | Sequence[str | int]
    measures: Sequence[str | int]
