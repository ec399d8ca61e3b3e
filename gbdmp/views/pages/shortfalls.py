"""What the pages of `replay` add for a model with a demand: its output, and the shortfalls."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from gbdmp.common.errors import listed
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import capacities_of
from gbdmp.views.dial import Dial
from gbdmp.views.gauge import Gauge
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.numbers import counted
from gbdmp.views.pages.quantities import exact_availability

if TYPE_CHECKING:
    from gbdmp.model.model import Model
    from gbdmp.results.replays import Replay, Shortfall, Step

_MOST_ROWS, _MOST_IN_A_STEP, _MOST_BLAMED = 50, 3, 8


def standing(model: Model, step: Step) -> str:
    """Whether the demand is met, at the instant of a step that has `limits`. They say why it may not be."""
    assert model.top and model.demand
    gauge, capacity = Gauge(model), step.capacities[model.top]
    if step.demand is None or not is_below(capacity, step.demand):
        return f"The capacity is below the peak demand of {gauge.flow(model.demand.peak)}"
    deficit = gauge.flow(step.demand - capacity)
    if step.output is None:
        return f"The output is short by {deficit} once the storage is empty"
    return (
        f"The output is SHORT by {deficit}"
        if is_short(step)
        else f"The storage covers a deficit of {deficit}"
    )


def is_short(step: Step) -> bool:
    return step.output is not None and step.demand is not None and step.output < step.demand


class OutputReport:
    """Of a replay of a model that has a demand."""

    def __init__(self, replay: Replay) -> None:
        model = replay._model
        assert model.top and model.demand
        self._replay, self._model, self._top, self._demand = replay, model, model.top, model.demand
        self._gauge, self._dial = Gauge(model), Dial(model, replay._shortest_fixed_time)

    def columns(self) -> dict[str, list[str]]:
        """For the table of steps. Those that would be empty are left out."""
        steps, gauge = self._replay.steps, self._gauge
        columns = {
            "capacity": [gauge.flow(step.capacities[self._top]) for step in steps],
            "demand": [self._flow(step.demand) if self._demand.every else "" for step in steps],
            "output": [self._flow(step.output) + " SHORT" * is_short(step) for step in steps],
            "storage": ["" if step.stored is None else gauge.amount(step.stored) for step in steps],
            "lost": [gauge.amount(s.lost_production) if s.lost_production else "" for s in steps],
        }
        return {heading: cells for heading, cells in columns.items() if any(cells)}

    def reading(self, step: Step) -> str:
        full = capacities_of(self._model).full[self._top]
        words = [f"capacity {self._gauge.flow_of(step.capacities[self._top], full)}"]
        words += [f"demand {self._flow(step.demand)}"] * (step.demand is not None)
        if step.stored is not None and (storage := self._model.storage):
            words.append(f"storage {self._gauge.amount_of(step.stored, storage.size)}")
        return ", ".join(words)

    def matters(self, number: int) -> bool:
        """Whether a step's `limits` are worth telling: a capacity below the peak may do no harm."""
        step = self._replay.steps[number]
        is_lacking = step.demand is None or is_below(step.capacities[self._top], step.demand)
        return bool(step.limits) and (is_lacking or number in self._by_step)

    def during(self, number: int) -> Iterator[str]:
        """The shortfalls from a step to the next."""
        shortfalls = self._by_step.get(number, [])
        for each in shortfalls[:_MOST_IN_A_STEP]:
            if each.first_step < number:
                yield f"The shortfall goes on, until {self._end(each)}."
                continue
            span = f"from {self._dial.instant(each.start)} to {self._end(each)}"
            reason = f": {each.reason}" * (each.onset in ("storage", "demand"))
            yield f"A shortfall {span} loses {self._gauge.amount(each.lost_production)}{reason}."
        if rest := shortfalls[_MOST_IN_A_STEP:]:
            lost = self._gauge.amount(sum(each.lost_production for each in rest))
            yield f"In {counted(len(rest), 'more shortfall')}, up to {self._end(rest[-1])}, {lost} is lost."

    def summary(self) -> list[str | Table]:
        production, gauge = self._replay.production, self._gauge
        if not production:
            demand = f"{'peak demand' if self._demand.every else 'demand'} is {gauge.flow(self._demand.peak)}"
            return [f"The {demand}. No amounts are counted, since {self._replay._uncounted}."]
        shortfalls, until = production.shortfalls, f"Up to {self._dial.instant(production.end)}"
        total = f"{until}, all the demand was met."
        if shortfalls:
            share = exact_availability(production.lost_production / production.demanded)
            total = (
                f"{until}, {share} of the demand was met. {counted(len(shortfalls), 'shortfall')} lasted "
                f"{self._dial.instant(production.shortfall_time)} and lost "
                f"{gauge.amount_of(production.lost_production, production.demanded)}."
            )
        if self._replay.horizon is None:
            total += "\nThat is the time of the last step; give a horizon to count beyond it."
        if len(shortfalls) > _MOST_ROWS:
            total += f"\nThe {_MOST_ROWS} largest follow; --json has them all."
        largest = sorted(shortfalls, key=lambda each: -each.lost_production)[:_MOST_ROWS]
        rows = list(map(self._row, sorted(largest, key=lambda each: each.start)))
        return [total, Table(rows, ["from", "to", "lost", "worst deficit", "how it began", "to blame"])]

    @cached_property
    def _by_step(self) -> dict[int, list[Shortfall]]:
        found: dict[int, list[Shortfall]] = {}
        for each in self._replay.production.shortfalls if self._replay.production else ():
            for number in range(each.first_step, each.last_step + 1):
                found.setdefault(number, []).append(each)
        return found

    def _row(self, shortfall: Shortfall) -> list[str]:
        return [
            self._dial.instant(shortfall.start),
            self._end(shortfall),
            self._gauge.amount(shortfall.lost_production),
            self._gauge.flow(shortfall.greatest_deficit),
            shortfall.reason,
            listed(self._blamed(shortfall), _MOST_BLAMED) or "no component",
        ]

    def _blamed(self, shortfall: Shortfall) -> Iterator[str]:
        """Each with what kept it down when it was first to blame."""
        steps = self._replay.steps[shortfall.first_step : shortfall.last_step + 1]
        for name in shortfall.to_blame:
            step = next(step for step in steps if name in step.to_blame)
            why = step._spells[name].label if name in step._spells else ""
            why = why or f"in {step.states[name]}" * (name not in step.failed)
            yield f"{name} ({why})" if why else name

    def _end(self, shortfall: Shortfall) -> str:
        is_open = self._replay.production and shortfall.end == self._replay.production.end
        return "the end" if is_open else self._dial.instant(shortfall.end)

    def _flow(self, value: float | None) -> str:
        return "" if value is None else self._gauge.flow(value)
