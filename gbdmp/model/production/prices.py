"""What a model's parts cost, and how a later cost is discounted."""

from __future__ import annotations

import math
from enum import IntEnum

from gbdmp.model.model import Model
from gbdmp.model.units import hours_in

HOURS_IN_A_YEAR = 8760


class CostKind(IntEnum):
    CAPITAL = 0
    REPAIRS = 1
    MAINTENANCE = 2
    TESTS = 3
    CREWS = 4
    STOCKS = 5
    DOWNTIME = 6
    SHORTFALL = 7


def year_of(model: Model) -> float | None:
    """Its length in the model's unit, if that is a unit of time."""
    hours = hours_in(model.time_unit)
    return hours and HOURS_IN_A_YEAR / hours


def decay_of(model: Model) -> float:
    """A cost at time t counts exp(-decay * t) times."""
    return math.log1p(model.prices.discount_rate) / (year_of(model) or 1.0)


def discounted_time(decay: float, start: float, end: float) -> float:
    """What a cost of 1 per unit of time comes to."""
    return -math.exp(-decay * start) * math.expm1(-decay * (end - start)) / decay if decay else end - start


def priced_kinds(model: Model) -> frozenset[CostKind]:
    """Those for which some price is more than 0."""
    components = model.components.values()
    upkeeps = {id(c.upkeep): c.upkeep for c in components if c.upkeep}.values()
    prices = {
        CostKind.CAPITAL: (each.capital_cost for each in components),
        CostKind.REPAIRS: (each.repair_cost for each in components),
        CostKind.MAINTENANCE: (task.cost for upkeep in upkeeps for task in upkeep.maintenance),
        CostKind.TESTS: (test.cost for upkeep in upkeeps for test in upkeep.test),
        CostKind.CREWS: (crew.cost for crew in model.crews.values()),
        CostKind.STOCKS: (s.cost or s.holding_cost or s.order_cost for s in model.stocks.values()),
        CostKind.DOWNTIME: (model.prices.downtime_cost,),
        CostKind.SHORTFALL: (model.prices.shortfall_cost,),
    }
    return frozenset(kind for kind, each in prices.items() if any(each))
