"""The kinds of outage of a standard component under maintenance: hidden, or waiting for a crew or a part."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise

from scipy import special

from gbdmp.analyses.simulation.approximation.component_outages import Outage, in_mode, on_demand
from gbdmp.analyses.simulation.approximation.exponential import equivalent_rate
from gbdmp.analyses.simulation.approximation.static_tree import Planned, Together
from gbdmp.model.maintenance import NO_UPKEEP, Task, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.process import Process, Transition

# An outage that never ends lasts this share of the mission.
_FOR_GOOD = 0.5

# The number of jobs, by their priority and their duration to a factor of 2.
Jobs = dict[tuple[float, float], float]


class MaintainedOutages:
    """Durations are shares of the mission here."""

    def __init__(self, model: Model, horizon: float, may_wait: dict[str, None]) -> None:
        self._model, self._horizon, self._may_wait = model, horizon, may_wait
        self._in_mode = cache(lambda process, mode: list(in_mode(process, mode, process.failed, horizon)))
        self._renewed = cache(_renewed)
        self._common: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for cause in model.common_causes.values():
            shares = cause.share(detected=True), cause.share()
            for member in cause.members:
                self._common[member] = [a + b for a, b in zip(self._common[member], shares, strict=True)]

    def concerns(self, name: str) -> bool:
        return bool(self._model.components[name].upkeep) or name in self._common

    def alone(self, name: str) -> list[Outage]:
        noticed, hidden = (max(0.0, 1 - share) for share in self._common.get(name, (0, 0)))
        return self._outages(name, self._process(name), noticed, hidden, name in self._may_wait)

    def together(self, leaf: Together) -> list[Outage]:
        """They last as long as those of the first member."""
        name, process = leaf.members[0], self._process(leaf.members[0])
        rate = self._model.common_causes[leaf.cause].rate
        if rate is None:
            return self._outages(name, process, leaf.noticed, leaf.hidden, name in self._may_wait)
        repairs = (t for t in process.transitions if t.source in process.failed)
        return self._outages(
            name, replace(process, transitions=(Transition("W", "F2", rate), *repairs)), 1, 1, False
        )

    def planned(self, leaf: Planned) -> list[Outage]:
        """Work that can be postponed does not begin upon another outage."""
        number, duration = (
            self._count(leaf.task),
            leaf.task.takes.mean / self._horizon if leaf.task.takes else 0,
        )
        longest = duration if leaf.task.takes and leaf.task.takes.law else math.inf
        return [Outage(min(1.0, number * duration), number * (not leaf.task.unless), 1.0, longest)]

    def _upkeep(self, name: str) -> Upkeep:
        return self._model.components[name].upkeep or NO_UPKEEP

    def _process(self, name: str) -> Process:
        ages = (_interval(task) / task.restores for task in self._upkeep(name).maintenance if task.restores)
        process, oldest = self._model.components[name].process, min(ages, default=math.inf)
        return self._renewed(process, oldest) if oldest < self._horizon else process

    def _count(self, task: Task) -> float:
        first = task.calendar.first if task.calendar else _interval(task)
        return max(0, math.ceil((self._horizon - first) / _interval(task)))

    def _outages(
        self, name: str, process: Process, noticed: float, hidden: float, may_wait: bool
    ) -> list[Outage]:
        """`noticed` and `hidden` are the shares of such failures that are meant."""
        upkeep, repairs, found = self._upkeep(name), [], list[Outage]()
        for mode, share in ((1, upkeep.hidden), (0, upkeep.standby_hidden))[: 1 + may_wait]:
            for outage in self._in_mode(process, mode):
                repairs.append(outage.times((1 - share) * noticed))
                for part, interval in self._depths(upkeep) if share else ():
                    repairs.append(_longer(outage.times(share * hidden * part), interval / 2, interval))
        if may_wait:
            found += (each.times(hidden) for each in on_demand(process, process.failed, self._horizon))
        if upkeep.crew and (delay := self._model.crews[upkeep.crew].delay):
            wait = delay.mean / self._horizon
            repairs = [
                _longer(each, wait, wait if delay.law and delay.law.certain else math.inf) for each in repairs
            ]
        found += repairs
        if failures := sum(each.number for each in repairs):
            found += [*self._without_a_part(upkeep, failures), *self._without_a_crew(name, failures)]
        crowding = 1 / max(1.0, sum(each.share for each in found))
        return [each.times(crowding) for each in found if each.share > 0 and each.chance > 0]

    def _depths(self, upkeep: Upkeep) -> Iterator[tuple[float, float]]:
        """Each class of hidden failures: its share, and the time between the tests that find it."""
        for start, end in pairwise(sorted({0.0, 1.0, *(task.coverage for task in upkeep.planned)})):
            intervals = (_interval(task) for task in upkeep.planned if task.coverage >= end)
            yield end - start, min(intervals, default=math.inf) / self._horizon

    def _without_a_part(self, upkeep: Upkeep, failures: float) -> Iterator[Outage]:
        """Parts are asked for at random instants."""
        if not upkeep.part:
            return
        stock, asked = self._model.stocks[upkeep.part], self._parts_asked[upkeep.part]
        if stock.lead_time:
            lead_time = min(1.0, stock.lead_time.mean / self._horizon)
            lacking = _at_least(stock.reorder_at + 1, asked * lead_time) / stock.order_size
            lacking, wait = (
                min(lacking, _at_least(stock.count, asked)),
                lead_time / max(1, stock.reorder_at + 1),
            )
        else:
            lacking, wait = _at_least(stock.count + 1, asked) / (asked or 1), 1 / (stock.count + 2)
        number = failures * lacking / (1 + failures * wait * bool(stock.lead_time))
        yield Outage(number * min(wait, _FOR_GOOD), number, min(1.0, number))

    def _without_a_crew(self, name: str, failures: float) -> Iterator[Outage]:
        """A failure that comes while every fitter is at another's job."""
        upkeep = self._upkeep(name)
        if not upkeep.crew or self._model.crews[upkeep.crew].size >= self._users[upkeep.crew]:
            return
        crew, own = self._model.crews[upkeep.crew], self._jobs(name, upkeep.crew)
        jobs = [
            (time, max(0.0, number - own[priority, time]))
            for (priority, time), number in self._jobs_by_crew[upkeep.crew].items()
            if priority >= upkeep.priority or not crew.preemptive
        ]
        rest_busy = _at_least(crew.size - 1, sum(time * number for time, number in jobs))
        for time, count in jobs:
            number = count * rest_busy * -math.expm1(-failures * time) / crew.size
            yield Outage(number * time / crew.size, number, min(1.0, number))

    def _repairs(self, name: str) -> list[Outage]:
        return self._in_mode(self._process(name), 1)

    def _jobs(self, name: str, crew: str) -> Jobs:
        upkeep = self._upkeep(name)
        jobs: Jobs = defaultdict(float)
        works = [
            (o.share / o.number, o.number) for o in self._repairs(name) if upkeep.crew == crew and o.number
        ]
        works += [
            (t.takes.mean / self._horizon, self._count(t))
            for t in upkeep.planned
            if t.crew == crew and t.takes
        ]
        for time, number in works:
            jobs[upkeep.priority, 2.0 ** round(math.log2(time or 1e-300))] += number
        return jobs

    @cached_property
    def _users(self) -> Counter[str]:
        return Counter(crew for name in self._model.components for crew in self._upkeep(name).crews)

    @cached_property
    def _jobs_by_crew(self) -> dict[str, Jobs]:
        jobs: dict[str, Jobs] = defaultdict(lambda: defaultdict(float))
        for name in self._model.components:
            for crew in self._upkeep(name).crews:
                for kind, number in self._jobs(name, crew).items():
                    jobs[crew][kind] += number
        return jobs

    @cached_property
    def _parts_asked(self) -> dict[str | None, float]:
        asked: dict[str | None, float] = defaultdict(float)
        for name in self._model.components:
            upkeep = self._upkeep(name)
            asked[upkeep.part] += sum(outage.number for outage in self._repairs(name)) if upkeep.part else 0
            for task in upkeep.maintenance:
                asked[task.part] += self._count(task)
        return asked


def _interval(task: Task) -> float:
    return task.calendar.every if task.calendar else task.at_age or math.inf


def _renewed(process: Process, oldest: float) -> Process:
    """Its lives have the rates that they have up to this age."""
    transitions = (
        t if t.source in process.failed else Transition(t.source, t.target, equivalent_rate(t, oldest))
        for t in process.transitions
    )
    return replace(process, transitions=tuple(transitions))


def _longer(outage: Outage, mean: float, most: float) -> Outage:
    """By a wait of this mean and at most this length. No history is down for longer than its mission."""
    share = min(outage.share + outage.number * mean, outage.number * _FOR_GOOD, outage.chance)
    return outage._replace(share=max(outage.share, share), longest=outage.longest + most)


def _at_least(count: int, mean: float) -> float:
    """Poisson's tail."""
    return float(special.gammainc(count, mean)) if count > 0 else 1.0
