"""The measures of a tree from the laws of its independent modules."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.bounds import MissionMeasures
from gbdmp.analyses.markov.chain import Chain, whole_chain
from gbdmp.analyses.markov.long_run import absorbed_shares
from gbdmp.analyses.markov.non_repairable.modules import Vote
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.analyses.markov.transient import Transient
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.conditions import Failed
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate

_TOLERANCE = 1e-10
_MOST_HALVINGS = 8
_ROUGH_ORDER, _FINE_ORDER = 10, 16


class Chances(NamedTuple):
    """At each time. Neither is found as 1 less the other."""

    down: Array
    up: Array


Law = Callable[[Array], Chances]


class NotSeparable(Exception):
    """A module is too large, or the quadrature could not be trusted. The whole chain then serves."""


@dataclass(frozen=True)
class Combined:
    measures: MissionMeasures
    steady_unavailability: float
    mttf: float
    states: int
    transitions: int


def combine(vote: Vote, transient: Transient, max_states: int) -> Combined:
    modules = _Modules(transient, max_states)
    law, horizon = modules.law_of(vote), transient.times[-1]
    down = np.minimum(law(np.array([0.0, *transient.times, math.inf])).down, 1)
    down_at_start, down_at_times, (down_at_horizon, down_in_the_end) = down[0], down[1:-2], down[-2:]
    curve = Curve(*[down_at_times] * 3)
    shortest = 1 / modules.fastest if modules.fastest else horizon
    downtime = _integral(lambda times: law(times).down, horizon, shortest)
    up_at_start, up_at_horizon, up_in_the_end = law(np.array([0.0, horizon, math.inf])).up
    # Of the two differences that give the failures, the one between smaller numbers keeps more digits.
    failures = (
        down_at_horizon - down_at_start if down_at_horizon < up_at_start else up_at_start - up_at_horizon
    )
    mean = Estimate.exactly(min(1.0, downtime / horizon))
    return Combined(
        MissionMeasures(curve, curve, mean, Estimate.exactly(max(0.0, failures))),
        float(down_in_the_end),
        math.inf if up_in_the_end else _mean_life(law, shortest, modules.longest_life),
        modules.states,
        modules.transitions,
    )


class _Modules:
    """Builds each module's chain. Identical ones are solved once."""

    def __init__(self, transient: Transient, max_states: int) -> None:
        self._transient = transient
        self._max_states = max_states
        self._laws: dict[object, Law] = {}
        self.states = self.transitions = 0
        self.fastest = self.longest_life = 0.0

    def law_of(self, part: Vote | Model) -> Law:
        if isinstance(part, Vote):
            laws = [self.law_of(each) for each in part.parts]
            return lambda times: _voted(part.threshold, laws, times)
        if rate := _lone_rate(part):
            self._count(2, 1, np.array([rate]))
            return self._laws.setdefault(rate, lambda t: Chances(-np.expm1(-rate * t), np.exp(-rate * t)))
        chain = whole_chain(
            part,
            Failed(part.top or ""),
            self._max_states - self.states,
            self._transient.progress,
            merged=True,
        )
        if chain is None:
            raise NotSeparable
        self._count(len(chain.down), chain.rates.nnz, chain.rates.sum(axis=1))
        key = tuple(
            a.tobytes()
            for a in (chain.rates.data, chain.rates.indices, chain.rates.indptr, chain.initial, chain.down)
        )
        if key not in self._laws:
            self._laws[key] = self._law_of_chain(chain)
        return self._laws[key]

    def _count(self, states: int, transitions: int, exit_rates: Array) -> None:
        self.states, self.transitions = self.states + states, self.transitions + transitions
        self.fastest += exit_rates.max()
        self.longest_life += (1 / exit_rates[exit_rates > 0]).sum()

    def _law_of_chain(self, chain: Chain) -> Law:
        rewards = RewardChain(chain.rates, chain.initial, np.array([chain.down, ~chain.down], np.float64))
        in_the_end = absorbed_shares(chain, self._transient.progress)

        def law(times: Array) -> Chances:
            finite, places = np.unique(np.where(np.isinf(times), 0, times), return_inverse=True)
            values = replace(self._transient, times=finite).expected(rewards).values[places]
            return Chances(
                *np.where(np.isinf(times), np.array([[in_the_end.down], [in_the_end.up]]), values.T)
            )

        return law


def _lone_rate(part: Model) -> float | None:
    """The failure rate of a module that is just one exponential life."""
    if part.gates or part.dependencies:
        return None
    process = part.components[part.top or ""].process
    (state, _), *others = process.initial[1]
    exits = process.exits[state]
    simple = (
        not others and state not in process.failed and len(exits) == 1 and exits[0].target in process.failed
    )
    return exits[0].rate if simple else None


def _voted(threshold: int, laws: list[Law], times: Array) -> Chances:
    """Counts the parts that are down or, if that is quicker, those that are up."""
    values = {law: law(times) for law in dict.fromkeys(laws)}
    counts_up = len(laws) - threshold + 1 < threshold
    enough = len(laws) - threshold + 1 if counts_up else threshold
    counts = np.zeros((enough + 1, len(times)))
    counts[0] = 1
    for law in laws:
        down, up = values[law]
        moved = counts[:-1] * (up if counts_up else down)
        counts[:-1] *= down if counts_up else up
        counts[1:] += moved
    reached, missed = counts[-1].copy(), counts[:-1].sum(axis=0)
    return Chances(down=missed, up=reached) if counts_up else Chances(down=reached, up=missed)


def _integral(function: Callable[[Array], Array], end: float, shortest: float) -> float:
    """Gauss-Legendre on panels that double in length, halved until two orders agree."""
    first = min(shortest, end)
    edges = np.unique([0, *np.geomspace(first, end, 2 + int(math.log2(end / first)))])
    rough_nodes, rough_weights = np.polynomial.legendre.leggauss(_ROUGH_ORDER)
    fine_nodes, fine_weights = np.polynomial.legendre.leggauss(_FINE_ORDER)
    nodes = np.concatenate([rough_nodes, fine_nodes])
    for _ in range(_MOST_HALVINGS):
        middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        values = function((middles[:, None] + halves[:, None] * nodes).ravel()).reshape(len(halves), -1)
        rough, fine = (
            halves * (values[:, :_ROUGH_ORDER] @ rough_weights),
            halves * (values[:, _ROUGH_ORDER:] @ fine_weights),
        )
        if np.abs(fine - rough).sum() <= 100 * _TOLERANCE * fine.sum():
            return float(fine.sum())
        edges = np.sort(np.concatenate([edges, middles]))
    raise NotSeparable


def _mean_life(law: Law, shortest: float, longest: float) -> float:
    """From any state, the mean life left is at most `longest`. That bounds the tail."""
    end, negligible = 64 * shortest, _TOLERANCE * shortest * law(np.array([shortest])).up.item()
    while law(np.array([end])).up.item() * longest > negligible:
        end *= 4
    return _integral(lambda times: law(times).up, end, shortest)
