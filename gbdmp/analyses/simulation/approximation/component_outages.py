"""The kinds of outage that one component has on its own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.simulation.approximation.exponential import equivalent_rate, generator_of
from gbdmp.model.process import Process

# The state at this share of the mission stands for its mean: within a factor of 2 for t, t**2... t**5.
_TYPICAL_TIME = 0.7
# A law's tail is cut into bands, each ten times as rare as the last.
_BANDS = 10


class Outage(NamedTuple):
    """Its expected share of the mission, their expected number, and the chance that a history has any.

    None lasts longer than the share `longest`. Only a grace and a delay take note of that.
    """

    share: float
    number: float
    chance: float
    longest: float = math.inf

    @property
    def is_a_wait(self) -> bool:
        """For a switch: it is always there to be met, but ends the outage that meets it."""
        return self.share == 1 and not self.number and self.longest < math.inf

    def along_with(self, other: Outage) -> Outage:
        """The overlaps of two independent kinds."""
        count = self.number * other.share + other.number * self.share
        share, longest = self.share * other.share, min(self.longest, other.longest)
        if self.is_a_wait and other.is_a_wait:
            return self._replace(longest=longest)
        if self.is_a_wait or other.is_a_wait:
            share = min(share, count * longest)
        return Outage(share, count, min(count, self.chance, other.chance), longest)

    def or_else(self, other: Outage) -> Outage:
        chance = min(1.0, self.chance + other.chance)
        return Outage(
            self.share + other.share, self.number + other.number, chance, max(self.longest, other.longest)
        )

    def times(self, factor: float) -> Outage:
        return Outage(self.share * factor, self.number * factor, self.chance * factor, self.longest)

    def outlasting(self, graces: Sequence[float]) -> float:
        """The share of them that outlast a grace, which is one of these. They are taken as exponential."""
        rate = self.number / self.share
        return sum(math.exp(-rate * grace) * max(0.0, 1 - grace / self.longest) for grace in graces) / len(
            graces
        )


CERTAIN = Outage(1.0, 0.0, 1.0)


def outages_of(process: Process, states: frozenset[str], may_wait: bool, horizon: float) -> list[Outage]:
    """The stays in these states: in the worst of the active modes and, if it `may_wait`, from standby."""
    active = (list(in_mode(process, mode, states, horizon)) for mode in process.modes if mode)
    found = max(active, key=lambda outages: sum(outage.share for outage in outages), default=[])
    if may_wait and 0 in process.modes:
        found += [*in_mode(process, 0, states, horizon), *on_demand(process, states, horizon)]
    return [outage for outage in found if outage.share > 0 and outage.chance > 0]


def in_mode(process: Process, mode: int, states: frozenset[str], horizon: float) -> Iterator[Outage]:
    """The mission is given an exponential length, so that one inverse gives every stay and visit."""
    names, length = process.modes[mode], _TYPICAL_TIME * horizon
    generator = generator_of(process, mode, horizon)
    stays = np.linalg.inv(np.eye(len(names)) - length * generator)
    shares = sum(chance * stays[names.index(state)] for state, chance in process.initial[mode])
    for place, state in enumerate(names):
        if state not in states:
            continue
        share = float(np.asarray(shares)[place])
        count = share * float(1 - length * generator[place, place]) / _TYPICAL_TIME
        chance = min(1.0, share / float(stays[place, place]) / _TYPICAL_TIME)
        exits = process.exits[state]
        if len(exits) != 1 or (law := exits[0].law) is None:
            yield Outage(share, count, chance)
            continue
        for band in range(_BANDS):
            entries = 0.9 * count / 10**band
            duration = min(law.age_at_hazard((band + 0.4) * math.log(10)), length)
            longest = law.age_at_hazard((band + 1) * math.log(10)) / horizon
            yield Outage(entries * duration / horizon, entries, min(chance, entries), longest)


def on_demand(process: Process, states: frozenset[str], horizon: float) -> Iterator[Outage]:
    """As if the failure were there already, waiting for the demand."""
    for (source, _), law in process.transfers.items():
        for target, chance in law if process.mode_of[source] == 0 and source not in states else ():
            if target in states:
                leaving = sum(equivalent_rate(transition, horizon) for transition in process.exits[target])
                count = chance * (1 + leaving * horizon)
                yield Outage(chance, count, min(1.0, count))
