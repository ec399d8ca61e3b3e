"""What a model with a demand or with prices adds to a result."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.results.estimates import Estimate


@dataclass(frozen=True)
class Year:
    """The figures of `Measures` from `start` to `end`. The last year may be a part of one.

    Costs are discounted to time 0, so those of the years add up to that of the mission.
    """

    start: float
    end: float
    production_availability: Estimate | None = None
    lost_production: Estimate | None = None
    shortfall_time: Estimate | None = None
    production_quantiles: FrozenDict[str, float] | None = None
    cost: Estimate | None = None
    costs: FrozenDict[str, Estimate] | None = None


@dataclass(frozen=True)
class OutputLevel:
    """The `share` of the time in which the top's capacity, cut off at the peak demand, is at this level.

    `low` equals `high`, unless the levels are too many to list: then it is a band that stops short of `high`.
    """

    low: float
    high: float
    share: Estimate
