"""What the steps of a history deliver over time, and the shortfalls in that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.model import Model
from gbdmp.model.production.amounts import ALIKE, is_below
from gbdmp.results.replays import Period, Production, Shortfall, Step
from gbdmp.semantics.output import Output
from gbdmp.views.gauge import Gauge

MOST_CHANGES_OF_DEMAND = 500_000


def depends_on_time(model: Model) -> bool:
    """Whether the output can change between two events."""
    return bool(model.storage or (model.demand and model.demand.every))


def is_too_long(model: Model, end: float) -> bool:
    return bool(model.demand and model.demand.every and end > MOST_CHANGES_OF_DEMAND * model.demand.every)


def top_capacity(model: Model, step: Step) -> float:
    assert model.top
    return step.capacities[model.top]


def without_time(model: Model, step: Step) -> Step:
    """The step, with as much of its demand and its output as holds at any time."""
    assert model.demand
    if model.demand.every:
        return step
    demand, capacity = model.demand.peak, top_capacity(model, step)
    short = None if model.storage else capacity
    return replace(step, demand=demand, output=short if is_below(capacity, demand) else demand)


class Course:
    """The output from time 0 to `end`. Each of the steps lasts from its time to that of the next."""

    def __init__(self, model: Model, steps: Sequence[Step], times: Sequence[float], end: float) -> None:
        self._model, self._steps, self._times, self._end = model, steps, times, end
        self._output = Output(model)
        self._stored: list[float] = []  # at each step
        self.periods: list[Period] = []
        for number, (start, until) in enumerate(zip(times, (*times[1:], end), strict=True)):
            self._stored.append(self._level(self._output.stored))
            self.periods += self._periods(number, start, until)

    @property
    def lost(self) -> float:
        return math.fsum(period.lost for period in self.periods)

    def at_the_end(self) -> Step:
        """The last step, with the demand, the output and the storage as they are by then."""
        return self._read(self._steps[-1], self._end, self._level(self._output.stored))

    def steps(self) -> Iterator[Step]:
        lost = [0.0] * len(self._steps)
        for period in self.periods:
            lost[period.step] += period.lost
        for step, time, stored, amount in zip(self._steps, self._times, self._stored, lost, strict=True):
            yield replace(self._read(step, time, stored), lost_production=amount)

    def production(self) -> Production:
        demanded = math.fsum(period.demand * (period.end - period.start) for period in self.periods)
        shortfalls, lost = tuple(self._shortfalls()), self.lost
        return Production(
            end=self._end,
            demanded=demanded,
            production_availability=max(0.0, 1 - lost / demanded) if demanded else 1.0,
            lost_production=lost,
            shortfall_time=math.fsum(each.end - each.start for each in shortfalls),
            shortfalls=shortfalls,
            periods=tuple(self.periods),
        )

    def _level(self, stored: float) -> float:
        """Without what rounding leaves in an empty storage."""
        return stored if self._model.storage and stored > self._model.storage.size * ALIKE else 0.0

    def _periods(self, number: int, start: float, end: float) -> Iterator[Period]:
        """One that lasts for an instant is left out: it lies between 0.3 and 3 * 0.1, say."""
        capacity, before = top_capacity(self._model, self._steps[number]), self._stored[number]
        for spell in self._output.spells(start, end, capacity):
            after = self._level(spell.stored)
            if spell.end - spell.start > spell.end * SAME_INSTANT:
                yield Period(
                    spell.start, spell.end, number, capacity, spell.demand, spell.delivered, before, after
                )
            before = after

    def _read(self, step: Step, time: float, stored: float) -> Step:
        model = self._model
        assert model.demand
        every, capacity = model.demand.every, top_capacity(model, step)
        demand = model.demand.at(math.floor(time / every * (1 + SAME_INSTANT)) if every else 0)
        output = capacity if is_below(capacity, demand) and not stored else demand
        return replace(step, demand=demand, output=output, stored=stored if model.storage else None)

    def _shortfalls(self) -> Iterator[Shortfall]:
        before = None
        for is_short, group in groupby(self.periods, lambda period: period.output < period.demand):
            periods = list(group)
            if is_short:
                yield self._shortfall(before, periods)
            before = periods[-1]

    def _shortfall(self, before: Period | None, periods: list[Period]) -> Shortfall:
        blame: dict[str, float] = {}
        for number, group in groupby(periods, lambda period: period.step):
            names, lost = self._steps[number].to_blame, math.fsum(period.lost for period in group)
            blame |= {name: blame.get(name, 0.0) + lost / len(names) for name in names}
        first = periods[0]
        onset, reason = self._onset(before, first)
        return Shortfall(
            start=first.start,
            end=periods[-1].end,
            first_step=first.step,
            last_step=periods[-1].step,
            lost_production=math.fsum(period.lost for period in periods),
            greatest_deficit=max(period.demand - period.output for period in periods),
            onset=onset,
            reason=reason,
            to_blame=FrozenDict(sorted(blame.items(), key=lambda each: -each[1])),
            causes=self._steps[first.step].limits,
        )

    def _onset(self, before: Period | None, first: Period) -> tuple[str, str]:
        """Where an event and the demand come together, it is the event unless the demand did it alone."""
        model, gauge = self._model, Gauge(self._model)
        if before and is_below(before.capacity, before.demand):
            return "storage", "the storage ran empty"
        empty = ", with the storage empty" * bool(model.storage)
        capacity = before.capacity if before else top_capacity(model, self._steps[0])
        if before and is_below(capacity, first.demand):
            rise = f"to {gauge.flow(first.demand)}, above the capacity of {gauge.flow(first.capacity)}"
            return "demand", f"the demand rose {rise}{empty}"
        if is_below(capacity, first.demand):
            return "start", f"short from the start{empty}"
        number = first.step
        while is_below(top_capacity(model, self._steps[number - 1]), first.demand):
            number -= 1
        return "event", f"{self._steps[number].event} (step {number}){empty}"
