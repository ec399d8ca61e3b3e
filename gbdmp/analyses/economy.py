"""From accounts to the production and the cost of a result, whichever engine filled them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from gbdmp.analyses.balances import Balances
from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.accounts import Accounts, OfPeriod
from gbdmp.model.model import Model
from gbdmp.model.production.periods import MOST_YEARS, demanded_in, years_in
from gbdmp.model.production.prices import CostKind, decay_of, discounted_time, priced_kinds
from gbdmp.results.estimates import UNKNOWN, Estimate, complement
from gbdmp.results.measures import PRODUCTION
from gbdmp.results.production import OutputLevel, Year

Quantiles = FrozenDict[str, float]

_PER_TIME = CostKind.CREWS, CostKind.DOWNTIME, CostKind.SHORTFALL


def economy_measures(model: Model) -> tuple[str, ...]:
    """Those of `ECONOMY` that the model has."""
    if not model.production_keys:
        return ()
    return PRODUCTION * bool(model.demand) + ("cost",) * bool(priced_kinds(model))


def require_measure(model: Model, measure: str) -> None:
    if measure in PRODUCTION and not model.demand:
        raise ModelError("a measure of production needs a 'demand', but the model has none", model.where)
    if measure == "cost" and not priced_kinds(model):
        raise ModelError(
            "the measure 'cost' needs a price, such as 'repair_cost', but the model has none", model.where
        )


class Economy:
    """What the accounts mean. Periods are numbered as in `Accounts.periods`, so 0 is the mission."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._model = accounts, accounts.core.written
        self._peak = self._model.demand.peak if self._model.demand else 0.0

    def estimate(self, balances: Balances, measure: str, period: int = 0) -> Estimate:
        accounts, length = self._accounts, self._accounts.periods[period].length
        if measure == "cost":
            return self._cost(balances, period)
        if measure == "shortfall_time":
            return balances.time(accounts.of_period(period, OfPeriod.SHORT), length)
        lost, demanded = (
            balances.time(accounts.of_period(period, OfPeriod.LOST), self._peak * length),
            self.demanded[period],
        )
        if measure == "lost_production":
            return Estimate(*(min(demanded, part) for part in _parts(lost)))
        if not demanded:
            return UNKNOWN
        return complement(Estimate(*(min(1.0, part / demanded) for part in _parts(lost))))

    def fields(self, balances: Balances, losses: Sequence[Quantiles] = ()) -> dict[str, Any]:
        """Those of `Measures`. `losses` are the quantiles of each period's `OfPeriod.LOST`, if known."""
        periods = self._accounts.periods
        figures = [self._of_period(balances, number, losses) for number in range(len(periods))]
        years = tuple(Year(*period, **own) for period, own in zip(periods[1:], figures[1:], strict=True))
        levels = {"peak_demand": self._peak, "output_levels": tuple(self._levels(balances))}
        rate = self._model.prices.discount_rate if self._accounts.priced else None
        return (
            figures[0]
            | {"years": years or None, "discount_rate": rate}
            | (levels if self._model.demand else {})
        )

    def outcomes(self, lost: Any, short: Any, cost: Any) -> dict[str, Any]:
        """From what histories put in the mission's accounts to each measure, but for a constant."""
        horizon, outcomes = self._accounts.horizon, {"cost": cost * self._accounts.cost_unit}
        if self._model.demand:
            outcomes |= {"lost_production": lost * self._peak * horizon, "shortfall_time": short * horizon}
            outcomes["production_availability"] = -outcomes["lost_production"] / (self.demanded[0] or 1.0)
        return {measure: outcomes[measure] for measure in self._measures}

    def notes(self) -> Iterator[str]:
        if years_in(self._model, self._accounts.horizon) > MOST_YEARS:
            yield f"The years are not listed, since they are more than {MOST_YEARS}."

    @cached_property
    def demanded(self) -> list[float]:
        assert self._model.demand
        return demanded_in(self._model.demand, self._accounts.periods)

    def fixed_costs(self, period: int = 0) -> dict[CostKind, float]:
        """The same in every history. A stock that no job can ask for has no queue, and stays as it is."""
        capital, idle = self._capital_and_idle_stocks
        is_first = self._accounts.periods[period].start == 0
        return {CostKind.CAPITAL: capital * is_first, CostKind.STOCKS: idle * self._paid_time(period)}

    def dearest(self, kind: CostKind, period: int = 0) -> float:
        """The most that one event of this kind costs or, if it is paid by time, the whole period."""
        if kind in _PER_TIME:
            return self._greatest_prices[kind] * self._paid_time(period)
        return self._greatest_prices[kind] * math.exp(
            -decay_of(self._model) * self._accounts.periods[period].start
        )

    def _of_period(self, balances: Balances, period: int, losses: Sequence[Quantiles]) -> dict[str, Any]:
        figures: dict[str, Any] = {m: self.estimate(balances, m, period) for m in self._measures}
        if self._accounts.priced:
            figures["costs"] = FrozenDict((k.name.lower(), self._part(balances, k, period)) for k in CostKind)
        if losses and self.demanded[period]:
            scale = self._peak * self._accounts.periods[period].length / self.demanded[period]
            shares = ((name, max(0.0, 1 - loss * scale)) for name, loss in losses[period].items())
            figures["production_quantiles"] = FrozenDict(shares)
        return figures

    def _levels(self, balances: Balances) -> Iterator[OutputLevel]:
        """Those that occur, the highest first. One that takes most time is best known by the rest."""
        numbered = reversed(list(enumerate(self._accounts.levels, self._accounts.first_of_levels)))
        shares = {level: share for account, level in numbered if (share := balances.time(account, 1.0)).value}
        for level, share in shares.items():
            value, low, high = _parts(share)
            if value > 0.5 and len(shares) > 1:
                rest = [_parts(each) for other, each in shares.items() if other != level]
                low = max(low, value - sum(most - own for own, _, most in rest))
                high = min(high, value + sum(own - least for own, least, _ in rest))
            yield OutputLevel(*level, Estimate(value, low, high))

    def _part(self, balances: Balances, kind: CostKind, period: int) -> Estimate:
        fixed = self.fixed_costs(period).get(kind, 0.0)
        if kind == CostKind.CAPITAL or kind not in self._accounts.priced:
            return Estimate.exactly(fixed)
        dearest = self.dearest(kind, period)
        if kind not in _PER_TIME:
            return self._amount(
                balances, self._accounts.of_cost(period, kind), fixed, [balances.unseen * dearest]
            )
        part = self._amount(balances, self._accounts.of_cost(period, kind), 0.0, [])
        high = min(dearest, _parts(part)[2]) if part.value else balances.unseen * dearest
        return Estimate(part.value, part.low, max(part.value, high))

    def _cost(self, balances: Balances, period: int) -> Estimate:
        """Cheap and frequent costs can hide from its spread what is dear and was seldom or never seen."""
        margins = []
        for kind in sorted(self._accounts.priced - {CostKind.CAPITAL}):
            if kind not in _PER_TIME:
                margins.append(balances.unseen * self.dearest(kind, period))
            elif balances.is_seldom_seen(self._accounts.of_cost(period, kind)):
                value, _, high = _parts(self._part(balances, kind, period))
                margins.append(high - value)
        fixed = sum(self.fixed_costs(period).values())
        return self._amount(balances, self._accounts.of_period(period, OfPeriod.COST), fixed, margins)

    def _amount(self, balances: Balances, account: int, fixed: float, margins: Sequence[float]) -> Estimate:
        value, low, high = (part * self._accounts.cost_unit for part in _parts(balances.count(account)))
        return Estimate(fixed + value, fixed + low, fixed + value + math.hypot(high - value, *margins))

    def _paid_time(self, period: int) -> float:
        return discounted_time(decay_of(self._model), *self._accounts.periods[period])

    @cached_property
    def _measures(self) -> tuple[str, ...]:
        return economy_measures(self._model)

    @cached_property
    def _capital_and_idle_stocks(self) -> tuple[float, float]:
        core = self._accounts.core
        used = {helper.name for helper in core.helpers.values() if helper.kind == "stock"}
        idle = (stock.holding_cost * stock.count for name, stock in core.stocks.items() if name not in used)
        return math.fsum(each.capital_cost for each in self._model.components.values()), math.fsum(idle)

    @cached_property
    def _greatest_prices(self) -> dict[CostKind, float]:
        model, core = self._model, self._accounts.core
        upkeeps = {id(c.upkeep): c.upkeep for c in model.components.values() if c.upkeep}.values()
        crews, stocks = (
            [helper.name for helper in core.helpers.values() if helper.kind == kind]
            for kind in ("crew", "stock")
        )
        prices = {
            CostKind.REPAIRS: [each.repair_cost for each in model.components.values()],
            CostKind.MAINTENANCE: [task.cost for upkeep in upkeeps for task in upkeep.maintenance],
            CostKind.TESTS: [test.cost for upkeep in upkeeps for test in upkeep.test],
            CostKind.CREWS: [sum(model.crews[name].cost * model.crews[name].size for name in crews)],
            CostKind.STOCKS: [model.stocks[name].cost + model.stocks[name].order_cost for name in stocks],
            CostKind.DOWNTIME: [model.prices.downtime_cost],
            CostKind.SHORTFALL: [model.prices.shortfall_cost * self._peak],
        }
        return {kind: max(each, default=0.0) for kind, each in prices.items()}


def _parts(estimate: Estimate) -> tuple[float, float, float]:
    """A limit that is unknown is taken as the value, for the caller to widen."""
    value, low, high = estimate.value, estimate.low, estimate.high
    return value, value if low is None else low, value if high is None else high
