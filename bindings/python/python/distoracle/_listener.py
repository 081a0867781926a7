"""Passes on what a long call has to say: to `warnings`, to `logging` and to a progress display."""

import inspect
import logging
import sys
import warnings
from collections.abc import Callable
from typing import Self, TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object]


class DistoracleWarning(UserWarning):
    """Something was guessed, rounded or left out. The message says how to settle it."""


class Listener:
    """As a context manager, it ends the line that it has shown progress on."""

    def __init__(self, progress: Progress = False) -> None:
        self._display = progress
        self._has_printed = False
        #: Whether a write has taken effect.
        self.applied = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._has_printed:
            print(file=sys.stderr)

    def progress(self, stage: str, fraction: float) -> None:
        if callable(self._display):
            self._display(stage, fraction)
        elif self._display:
            self._has_printed = True
            print(f"\r{stage:26} {fraction:4.0%}", end="", file=sys.stderr, flush=True)

    def tell_outcome(self, error: BaseException) -> None:
        """Ctrl-C can come after a write has taken effect, so its error must say which it was."""
        error.applied = self.applied  # type: ignore[attr-defined]
        if self.applied:
            error.add_note("The write was made before this came, and it stands.")

    def note(self, message: str) -> None:
        logging.getLogger(__package__).info("%s", message)

    def forewarn(self, message: str) -> None:
        """This depends on the machine's speed, so it must show but never raise."""
        logging.getLogger(__package__).warning("%s", message)

    def warn(self, message: str) -> None:
        # The warning belongs to the first caller outside this package.
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, DistoracleWarning, stacklevel=level)
