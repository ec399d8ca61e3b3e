"""The mission and its years: the periods for which production and cost are given."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from gbdmp.common.errors import ModelError
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.model import Model
from gbdmp.model.production.prices import year_of
from gbdmp.model.production.terms import Demand

MOST_YEARS = 200
MOST_STEPS, MOST_STEPS_WITH_STORAGE = 10**12, 10**7


class Period(NamedTuple):
    """A cost that falls just at its `end` belongs to the next, if there is one."""

    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


def years_in(model: Model, horizon: float) -> float:
    """A part of one counts as one. There are none where the unit is not one of time."""
    year = year_of(model)
    return math.ceil(min(1e18, horizon / year * (1 - 10 * SAME_INSTANT))) if year else 0


def periods_of(model: Model, horizon: float) -> tuple[Period, ...]:
    """The mission and then, if it has from 2 to `MOST_YEARS` of them, its years."""
    year, count = year_of(model), int(years_in(model, horizon))
    edges = [*(number * year for number in range(count)), horizon] if year and 1 < count <= MOST_YEARS else []
    return Period(0.0, horizon), *(Period(*each) for each in pairwise(edges))


def demanded_in(demand: Demand, periods: Iterable[Period]) -> list[float]:
    """What the demand comes to in each."""
    running, every = list(accumulate(demand.values, initial=0.0)), demand.every

    def until(time: float) -> float:
        if not every:
            return demand.peak * time
        steps, rest = divmod(time, every)
        cycles, step = divmod(int(steps), len(demand.values))
        return (cycles * running[-1] + running[step]) * every + demand.at(step) * rest

    return [max(0.0, until(period.end) - until(period.start)) for period in periods]


def refuse_endless_demand(model: Model, horizon: float) -> None:
    """Storage is followed step by step. Without it, a step need only be long enough to tell from the next."""
    most = MOST_STEPS_WITH_STORAGE if model.storage else MOST_STEPS
    if model.demand and model.demand.every and horizon > most * model.demand.every:
        raise ModelError(
            f"the demand changes more than the limit of {most:,} times within the horizon; check its 'every'",
            model.demand.where,
        )
