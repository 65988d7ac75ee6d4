"""The errors that users see."""

from __future__ import annotations

from collections.abc import Iterable


class FluxscapeError(Exception):
    """A run cannot go on; the message names the cause."""


class InputError(FluxscapeError, ValueError):
    """An input is wrong."""


class Cancelled(FluxscapeError):
    """The user stopped the run."""


def listed(names: Iterable[object]) -> str:
    """Names in quotes, for a message."""
    return ", ".join(f"'{name}'" for name in names)
