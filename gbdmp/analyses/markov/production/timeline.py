"""Cuts a mission at its dates, at the ends of its years and where its demand changes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.calendars.dates import Dates, evened
from gbdmp.kernel.tables.layout import NONE, Array


class Run(NamedTuple):
    """Pieces of time of one length, the first in that `step` of the demand and each in the next.

    The `date` of that number follows them, unless it is NONE.
    """

    start: float
    span: float
    pieces: int
    step: int
    year: int
    date: int


_RUN = np.dtype([(name, np.float64 if name in ("start", "span") else np.int64) for name in Run._fields])

# A piece that is shorter than this share of its time comes from rounding.
_SLIVER = 1e-15


def runs_of(dates: Dates, year_starts: Array, every: float | None, horizon: float) -> Array:
    """Rows of `Run`: at most three for each date and each year, however often the demand changes."""
    edges = np.unique(np.concatenate([year_starts, dates.times, [horizon]]))
    starts, ends = edges[:-1], edges[1:]
    # Between two edges: the rest of a step of the demand, whole steps, and the beginning of a step.
    runs = np.zeros((len(starts), 3), _RUN)
    head, whole, tail = runs.T
    tail["start"] = starts
    if every:
        first = np.ceil(starts / every * (1 - _SLIVER))
        last = np.floor(ends / every * (1 + _SLIVER))
        head["start"], head["step"] = starts, first - 1
        head["span"] = np.where(first <= last, first * every - starts, 0.0)
        whole["start"], whole["step"] = first * every, first
        whole["span"], whole["pieces"] = every, np.maximum(0, last - first)
        tail["start"], tail["step"] = np.where(first <= last, last * every, starts), last
    tail["span"] = ends - tail["start"]
    for part in (head, tail):
        part["pieces"] = is_kept = part["span"] > _SLIVER * ends
        if is_kept.any():
            part["span"][is_kept] = evened(part["span"][is_kept], horizon)
    runs["year"] = np.searchsorted(year_starts, starts, "right")[:, None] - 1
    runs["date"] = NONE
    tail["date"][np.searchsorted(ends, dates.times)] = np.arange(len(dates.times))
    return np.asarray(runs[(runs["pieces"] > 0) | (runs["date"] != NONE)])
