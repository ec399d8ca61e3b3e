"""Cuts the mission into periods, within which the importance of a state is taken as constant."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gbdmp.analyses.simulation.approximation.exponential import generator_of
from gbdmp.analyses.simulation.approximation.static_tree import InStates, Node, Vote
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.model.process import Process
from gbdmp.results.measures import MOST_TIMES_SHOWN

# A stay is slow if it lasts this share of the mission. After three such steps, the time left matters.
_SLOW, _FEWEST_SLOW_STEPS, _MOST_SLICES = 1 / 8, 3, 16
# An outage this much shorter than the mission seldom covers its end, and gets a window of so many stays.
_BRIEF, _STAYS_PER_WINDOW, _WINDOW_RATIO = 1 / 300, 8, 30
_MOST_DEADLINES = 3
# A period ends just after its deadline, so that the branches which were steered to it are counted.
_JUST_AFTER = 1 + 1e-9


@dataclass(frozen=True)
class Outlook:
    """What is still to come of the measures up to a `deadline`, seen from the start of a period.

    In a last window before the deadline, downtime counts `stress` times: it then stands for the
    unavailability at the deadline itself.
    """

    period: int
    deadline: float
    time_left: float
    stress: float


@dataclass(frozen=True)
class Periods:
    """`outlooks` are in order of period. `stays` are the mean stays of components that are not as new."""

    ends: tuple[float, ...]
    deadlines: tuple[float, ...]
    outlooks: tuple[Outlook, ...]
    stays: tuple[float, ...]


def plan_periods(
    model: Model, mission: Mission, tree: list[Node], more_stays: Iterable[float] = ()
) -> Periods:
    """The model's laws are exponential. `more_stays` are those that it lacks, as a stand-in."""
    processes = {id(c.process): c.process for c in model.components.values()}.values()
    stays = sorted(
        {stay for process in processes for mode in process.modes for stay in _stays(process, mode)}
        | {*more_stays}
    )
    steps = _slow_steps(model, tree, _SLOW * mission.horizon)
    slices = min(_MOST_SLICES, steps + 1) if steps >= _FEWEST_SLOW_STEPS else 1
    deadlines = _deadlines(mission, slices > 1)
    windows = {deadline: {deadline - w for w in _windows(stays, deadline)} for deadline in deadlines}
    edges = {0.0}
    for earlier, deadline in pairwise((0.0, *deadlines)):
        cuts = (deadline * part / slices for part in range(1, slices))
        edges |= {deadline, *(cut for cut in cuts if cut > 1.01 * earlier), *windows[deadline]}
    starts = sorted(edges)[:-1]
    outlooks = (
        Outlook(
            period,
            end,
            end - start,
            end / (end - start) / 2 if start >= min(windows[end], default=end) else 1,
        )
        for period, start in enumerate(starts)
        for end in deadlines
        if start < end
    )
    ends = (*(start * _JUST_AFTER for start in starts[1:]), math.inf)
    return Periods(ends, deadlines, tuple(outlooks), tuple(stays))


def _deadlines(mission: Mission, has_slow_paths: bool) -> tuple[float, ...]:
    """Early in a mission, the short ways of failing may outweigh the long ones that rule at its end."""
    if len(mission.times) > MOST_TIMES_SHOWN:
        return (mission.horizon / 10, mission.horizon) if has_slow_paths else (mission.horizon,)
    times = sorted({*mission.times, mission.horizon} - {0.0})
    wanted = np.geomspace(times[0], times[-1], _MOST_DEADLINES)
    return tuple(sorted({min(times, key=lambda time: abs(math.log(time / aim))) for aim in wanted}))


def _stays(process: Process, mode: int) -> Iterator[float]:
    new = {state for state, _ in process.initial[mode]} - process.failed
    for state, rate in zip(process.modes[mode], -generator_of(process, mode, 1.0).diagonal(), strict=True):
        if state not in new:
            yield 1 / float(rate) if rate else math.inf


def _slow_steps(model: Model, tree: list[Node], slow: float) -> int:
    """The most slow stays that one way of failing strings together."""
    steps: list[int] = []
    for node in tree:
        if isinstance(node, Vote):
            steps.append(sum(sorted(steps[child] for child in node.children)[-node.threshold :]))
        elif isinstance(node, InStates):
            process = model.components[node.component].process
            steps.append(max(sum(stay > slow for stay in _stays(process, mode)) for mode in process.modes))
        else:
            steps.append(0)
    return steps[-1] if steps else 0


def _windows(stays: list[float], deadline: float) -> Iterator[float]:
    longest = _BRIEF * deadline
    for stay in reversed(stays):
        if 1e-7 * deadline < stay < longest:
            longest = stay / _WINDOW_RATIO
            yield _STAYS_PER_WINDOW * stay
