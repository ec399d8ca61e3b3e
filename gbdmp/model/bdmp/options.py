"""Trimming, and the nodes that are exempt from it or from the usual rule of what is required."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from gbdmp.common.errors import Location
from gbdmp.common.frozen_dict import FrozenDict

Trimming = Literal["none", "article", "maximum"]
NODE_LISTS = ("always_relevant", "always_required", "never_required")


@dataclass(frozen=True)
class Options:
    """`places` has each key that was written and says something."""

    trimming: Trimming = "none"
    always_relevant: tuple[str, ...] = ()
    always_required: tuple[str, ...] = ()
    never_required: tuple[str, ...] = ()
    places: FrozenDict[str, Location] = field(default=FrozenDict(), compare=False, repr=False)

    @property
    def trims(self) -> bool:
        return self.trimming != "none"

    @property
    def lists(self) -> dict[str, tuple[str, ...]]:
        return {key: getattr(self, key) for key in NODE_LISTS}


NO_OPTIONS = Options()
