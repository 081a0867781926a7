"""Persistent graph distances, exact or bounded.

Index a graph once with `build`, `open` the index in milliseconds, and query or edit it in place:

>>> import distoracle
>>> oracle = distoracle.build([("Mill", "Quay", 2.5), ("Quay", "Fort", 1)], method="auto")
>>> oracle.distance("Mill", "Fort")
3.5
"""

from ._build import build, open
from ._listener import DistoracleWarning
from ._native import StoreError
from ._oracle import Info, Oracle, Update

__all__ = ["DistoracleWarning", "Info", "Oracle", "StoreError", "Update", "build", "open"]
