"""How an analysis tells its caller how far it has come."""

from __future__ import annotations

from collections.abc import Callable

# Takes what is being done, and the share of it that is done, if that is known.
Progress = Callable[[str, float | None], None]


def silent(activity: str, share: float | None) -> None:
    """The default: the library prints nothing unless asked."""
