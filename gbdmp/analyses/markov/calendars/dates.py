"""The dates of a mission, and which calendars share each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gbdmp.common.errors import ModelError
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.maintenance import Calendar
from gbdmp.model.model import Model

MAX_DATES = 1_000_000


class Dates(NamedTuple):
    """`times` rise between 0 and the horizon. A kind is a set of calendars that fall due together."""

    times: Array
    kind_of: Array
    kinds: tuple[tuple[int, ...], ...]

    def spans(self, horizon: float) -> Array:
        """Between 0, the dates and the horizon."""
        return evened(np.diff(self.times, prepend=0.0, append=horizon), horizon)


NO_DATES = Dates(np.zeros(0), np.zeros(0, np.int64), ())


def evened(spans: Array, horizon: float) -> Array:
    """Those that differ only by rounding are made equal."""
    lengths, places = np.unique(spans, return_inverse=True)
    groups = np.cumsum(np.diff(lengths, prepend=lengths[0]) > 4 * math.ulp(horizon))[places]
    return np.asarray((np.bincount(groups, spans) / np.bincount(groups))[groups])


def calendars_of(model: Model) -> dict[int, Calendar]:
    """By their places among the components of the core. A date at time 0 is a part of the start."""
    core = core_of(model)
    return {
        number: Calendar(*transition.law.parameters)
        for number, (name, component) in enumerate(core.components.items())
        if name in core.helpers
        for transition in component.process.transitions
        if transition.law and transition.law.name == "dates"
    }


def dates_of(model: Model, horizon: float) -> Dates:
    """Work that is due at the horizon does not begin."""
    calendars = calendars_of(model)
    counts = [max(0.0, (horizon - each.first) / each.every + 1) for each in calendars.values()]
    if sum(counts) > MAX_DATES:
        raise ModelError(
            f"the calendars have more than the limit of {MAX_DATES:,} dates within the horizon; "
            "shorten it, or use `gbdmp simulate`",
            model.where,
        )
    own = [c.first + np.arange(int(n) + 1) * c.every for c, n in zip(calendars.values(), counts, strict=True)]
    times = np.concatenate([np.zeros(0), *own])
    owners = np.repeat(list(calendars), list(map(len, own)))
    order = np.argsort(times, kind="stable")
    order = order[times[order] < horizon * (1 - SAME_INSTANT)]
    if not len(order):
        return NO_DATES
    times, due = times[order], owners[order].tolist()
    firsts = np.flatnonzero(np.append(True, times[1:] > times[:-1] * (1 + SAME_INSTANT)))
    kinds: dict[tuple[int, ...], int] = {}
    ends = [*firsts[1:].tolist(), len(due)]
    shared = (tuple(sorted(due[first:end])) for first, end in zip(firsts.tolist(), ends, strict=True))
    kind_of = np.array([kinds.setdefault(kind, len(kinds)) for kind in shared])
    return Dates(times[firsts], kind_of, tuple(kinds))
