"""The levels of output that a study tells apart."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

from gbdmp.model.model import Model
from gbdmp.model.production.amounts import ALIKE, is_below
from gbdmp.model.production.capacities import capacities_of, rule_of

MOST_LEVELS = 100
BANDS = 20


class Level(NamedTuple):
    """One capacity or, if `high` is greater than `low`, a band that holds neither `high` nor 0."""

    low: float
    high: float

    @property
    def floor(self) -> float:
        """The least capacity that counts as this level."""
        return self.low * (1 - ALIKE) or (math.ulp(0.0) if self.high else 0.0)


def levels_of(model: Model) -> tuple[Level, ...]:
    """Of the top's capacity, cut off at the peak demand, from 0 upwards. Some may never occur."""
    assert model.demand
    peak = model.demand.peak
    if (possible := _possible_capacities(model, peak)) is not None:
        return tuple(Level(each, each) for each in (float(f"{value:.12g}") for value in possible))
    edges = (float(f"{peak * band / BANDS:.12g}") for band in range(BANDS + 1))
    return Level(0.0, 0.0), *(Level(*band) for band in pairwise(edges)), Level(peak, peak)


def _possible_capacities(model: Model, peak: float) -> list[float] | None:
    """None if they are too many. A flow equals that across some cut, so it is one of the sums too."""
    assert model.top
    capacities, possible = capacities_of(model), dict[str, list[float]]()
    needed = capacities.below([model.top])
    for name in (name for name in capacities.nodes if name in needed):
        most, gate = min(peak, capacities.full[name]), model.gates.get(name)
        if not gate:
            values = [capacities.in_state(name, state) for state in model.components[name].process.states]
        elif rule_of(gate) in ("least", "none"):
            values = [value for child in gate.children for value in possible[child]]
        else:
            values = [0.0]
            for child in gate.children:
                values = _distinct([a + b for a in values for b in possible[child]], most)
                if len(values) > MOST_LEVELS:
                    return None
        possible[name] = _distinct(values, most)
        if len(possible[name]) > MOST_LEVELS:
            return None
    return possible[model.top]


def _distinct(values: list[float], most: float) -> list[float]:
    """With 0 and `most`, and nothing above that."""
    kept = [most]
    for value in sorted({0.0, *values}, reverse=True):
        if is_below(value, kept[-1]):
            kept.append(value)
    return kept[::-1]
