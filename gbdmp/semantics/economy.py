"""What one history puts in the accounts of production and cost."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.accounts import Accounts, OfPeriod
from gbdmp.model.lowering.works import Works, works_in
from gbdmp.model.production.prices import CostKind, decay_of, discounted_time
from gbdmp.semantics.output import Output
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Round


class _Flow(NamedTuple):
    """Of one stock, since the start. Parts that were given back are not taken."""

    taken: int = 0
    orders: int = 0


class EconomyLedger:
    """It adds to `amounts`."""

    def __init__(self, accounts: Accounts, amounts: list[float]) -> None:
        self._accounts, self._amounts, self._core = accounts, amounts, accounts.core
        self._model = model = accounts.core.written
        self._decay, self._output = decay_of(model), Output(model) if model.demand else None
        self._works = dict.fromkeys(model.components if accounts.priced else (), Works())
        stocks = (name for name in self._core.queues if self._core.helpers[name].kind == "stock")
        self._flows = dict.fromkeys(stocks if accounts.priced else (), _Flow())

    def follow(self, time: float, event: Event | None, state: State, delivered: Mapping[str, int]) -> None:
        """Pays for what the start or an event has begun, taken and ordered. `delivered` counts parts."""
        for name, before in self._works.items():
            # A repair that the event ends can be followed by another in the same settling.
            kept = (
                before.kept_in(works_in(self._core, name, event.target))
                if event and event.component == name
                else before
            )
            self._works[name] = works_in(self._core, name, state.components[name])
            self._pay_for_works(time, name, kept, self._works[name])
        for name, (taken, orders) in self._flows.items():
            queue, stock = self._core.queues[name], self._model.stocks[self._core.helpers[name].name]
            out = sum(int(state.components[helper]) for helper in queue.orders)
            now = self._flows[name] = _Flow(
                queue.size + delivered[name] - state.queues[name].free,
                out + delivered[name] // max(1, queue.order_size),
            )
            self._pay_at(
                time,
                CostKind.STOCKS,
                stock.cost * (now.taken - taken) + stock.order_cost * (now.orders - orders),
            )

    def pass_time(self, start: float, end: float, stable: Round, is_down: bool) -> float:
        """Gives the amount that is lost."""
        years, lost = list(enumerate(self._accounts.periods)), 0.0
        for number, year in years[1:] or years:
            if (span := (max(start, year.start), min(end, year.end)))[0] < span[1]:
                for kind, rate in self._rates(stable.after, is_down).items():
                    self._pay(number, kind, rate * discounted_time(self._decay, *span))
                lost += self._produce(number, *span, stable)
        return lost

    def _pay_for_works(self, time: float, name: str, before: Works, now: Works) -> None:
        component = self._model.components[name]
        if now.repair and not before.repair:
            self._pay_at(time, CostKind.REPAIRS, component.repair_cost)
        if component.upkeep and now.task is not None and before.task is None:
            self._pay_at(time, CostKind.MAINTENANCE, component.upkeep.maintenance[now.task].cost)
        if component.upkeep and now.test is not None and before.test is None:
            self._pay_at(time, CostKind.TESTS, component.upkeep.test[now.test].cost)

    def _rates(self, state: State, is_down: bool) -> dict[CostKind, float]:
        rates = {
            CostKind.CREWS: 0.0,
            CostKind.STOCKS: 0.0,
            CostKind.DOWNTIME: self._model.prices.downtime_cost * is_down,
        }
        for name, queue in self._core.queues.items():
            helper, free = self._core.helpers[name], state.queues[name].free
            if helper.kind == "crew":
                rates[CostKind.CREWS] += self._model.crews[helper.name].cost * (queue.size - free)
            else:
                rates[CostKind.STOCKS] += self._model.stocks[helper.name].holding_cost * free
        return rates

    def _produce(self, year: int, start: float, end: float, stable: Round) -> float:
        accounts, model, lost = self._accounts, self._model, 0.0
        if not (self._output and model.demand and model.top):
            return lost
        capacity = stable.status.capacities[model.top]
        level = sum(capacity >= each.floor for each in accounts.levels) - 1
        self._amounts[accounts.first_of_levels + level] += (end - start) / accounts.horizon
        for spell in (spell for spell in self._output.spells(start, end, capacity) if spell.deficit):
            lost += spell.deficit * (spell.end - spell.start)
            paid_time = discounted_time(self._decay, spell.start, spell.end)
            self._pay(year, CostKind.SHORTFALL, model.prices.shortfall_cost * spell.deficit * paid_time)
            for period in {0, year}:
                share = (spell.end - spell.start) / accounts.periods[period].length
                self._amounts[accounts.of_period(period, OfPeriod.SHORT)] += share
                self._amounts[accounts.of_period(period, OfPeriod.LOST)] += (
                    share * spell.deficit / model.demand.peak
                )
        return lost

    def _pay_at(self, time: float, kind: CostKind, price: float) -> None:
        if price:
            year = sum(time >= year.start * (1 - SAME_INSTANT) for year in self._accounts.periods[1:])
            self._pay(year, kind, price * math.exp(-self._decay * time))

    def _pay(self, year: int, kind: CostKind, cost: float) -> None:
        """The year is 0 in a mission that has none."""
        for period in {0, year}:
            for account in (
                self._accounts.of_cost(period, kind),
                self._accounts.of_period(period, OfPeriod.COST),
            ):
                self._amounts[account] += cost / self._accounts.cost_unit
