"""The branches of a plant's history, each a copy of all its state; and the rare outcomes of a step."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.sampling.streams import uniform
from gbdmp.kernel.tables.layout import Array, Work, record
from gbdmp.kernel.walks.tally import PATH_FIELDS

BRANCH = record(
    time=np.float64,
    mass=np.float64,  # its weight: the observer keeps `weight` up to date only while it is down
    review=np.float64,  # when its place or its period changes, if nothing happens
    place=np.int64,
    period=np.int64,
    at_once=np.int64,
    **PATH_FIELDS,
)
COUNTERS = record(height=np.int64, events=np.int64)
# Rows of `saved`. The stack of branches that wait lies above them.
UNSTARTED, BEFORE_THE_STEP, BOTTOM = range(3)


class Branches(NamedTuple):
    """`live` is the memory of `branch`, and of all that changes in a `Work` and a `Plant`."""

    live: Array
    branch: Array
    saved: Array
    copies: Array  # of each row of `saved`
    counters: Array


class RareOutcomes(NamedTuple):
    """Settling draws only the common outcomes of a law. The rare ones are then tried in turn, by script.

    With r draws left in the step, each is tried with the chance `effort` / r, and divided by that. So a
    step of many draws has few outcomes, whose chances still sum to the right ones on average.
    """

    effort: Array  # for each of `Tables.branches`; 0 for a common one
    draws_left: Array  # scratch space, for each of `Work.draws`
    exist: bool


@inline
def save(branches: Branches, row: Any) -> None:
    copy = branches.saved[row]
    for word in range(len(branches.live)):
        copy[word] = branches.live[word]


@inline
def restore(branches: Branches, work: Work, row: Any) -> None:
    """The random stream goes on."""
    stream, copy = work.registers[0], branches.saved[row]
    s0, s1 = stream.s0, stream.s1
    for word in range(len(branches.live)):
        branches.live[word] = copy[word]
    stream.s0, stream.s1 = s0, s1


@inner
def push(branches: Branches, copies: Any) -> bool:
    """False if there is no room."""
    counters = branches.counters[0]
    if counters.height == len(branches.saved):
        return False
    save(branches, counters.height)
    branches.copies[counters.height] = copies
    counters.height += 1
    return True


@inline
def pop(branches: Branches, work: Work) -> None:
    top = branches.counters[0].height - 1
    restore(branches, work, top)
    branches.copies[top] -= 1
    branches.counters[0].height = top + (branches.copies[top] > 0)


@inline
def chance_of_outcome(work: Work, rare: RareOutcomes, scripted: Any) -> float:
    chance: float = work.registers[0].chance
    for draw in range(scripted):
        if rare.effort[work.draws[draw].branch]:
            chance *= max(1.0, rare.draws_left[draw] / rare.effort[work.draws[draw].branch])
    return chance


@inner
def next_rare_script(work: Work, rare: RareOutcomes, scripted: Any) -> Any:
    """How many draws the next outcome repeats, the last of them changed to a rare one; 0 if there is none."""
    registers = work.registers[0]
    for draw in range(scripted, registers.draws):
        rare.draws_left[draw] = registers.draws - draw
    for draw in range(registers.draws - 1, -1, -1):
        noted = work.draws[draw]
        first = np.int64(noted.branch) + 1 if rare.effort[noted.branch] else np.int64(noted.first)
        for branch in range(first, np.int64(noted.end)):
            if rare.effort[branch] and uniform(registers) * rare.draws_left[draw] < rare.effort[branch]:
                noted.branch = branch
                return np.int64(draw + 1)
    return np.int64(0)
