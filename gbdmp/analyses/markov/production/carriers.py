"""Carries a law over pieces of time of one length, and sums the time in each state. No method subtracts.

A piece has its own `weights[figure, piece, class]` for each class of states. The sums come as
`[decay, figure, state]`, where a time t from the start of the first piece counts exp(-decay * t) times.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from gbdmp.analyses.markov.chain import Sparse
from gbdmp.analyses.markov.rewards import RewardChain, last_step, poisson_weights
from gbdmp.analyses.markov.squaring import MAX_STATES, NEGLIGIBLE, TERMS, first_transition, tidy
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.production.prices import discounted_time

MOST_CELLS = 50_000_000
_BLOCK_CELLS = 200_000
# Of uniformisation at one go: the steps that are expected, and the pieces.
_MOST_STEPS, _MOST_PIECES = 2048, 256
_STEPS_PER_LOOK = 128
_RESTING_ERROR, _NO_CHANCE = 1e-7, 1e-50
# Rough costs in seconds: of a call, of a term in a plain sum, and of one in a product of matrices.
_CALL, _BY_TERM, _BY_MATRIX = 6e-6, 1.2e-9, 4e-11

Meter = Callable[[float], None]


@dataclass(frozen=True)
class Problem:
    """`classes` has a number for each state, from 0."""

    chain: RewardChain
    horizon: float
    decays: tuple[float, ...]
    classes: Array

    @cached_property
    def class_count(self) -> int:
        return int(self.classes.max()) + 1

    @cached_property
    def step(self) -> Sparse:
        step = self.chain.step_matrix()
        return step.toarray() if step.shape[0] < 100 else step

    def stays_by_step(self, span: float, steps: int) -> Array:
        """For each decay, the expected time of a span that the uniformised chain spends after each step."""
        pace, step = self.chain.pace, np.arange(steps)
        paces = pace + np.array(self.decays)[:, None]
        return np.asarray((pace / paces) ** step * special.gammainc(step + 1, paces * span) / paces)

    def worths(self, span: float, pieces: int) -> Array:
        """For each decay, at the start of each piece."""
        return np.exp(-np.outer(self.decays, span * np.arange(pieces)))

    def by_state(self, by_class: Array) -> Array:
        return by_class if by_class.shape[-1] == 1 else by_class[..., self.classes]


class Usage(NamedTuple):
    """Of one length of piece, in the whole mission."""

    span: float
    pieces: int
    runs: int


class Crossing(NamedTuple):
    """If it `is_at_rest`, the law stays as it is until the next date."""

    end: Array
    sums: Array
    is_at_rest: bool = False


class Carrier(Protocol):
    """It cuts each piece into so many `parts`, and crosses at `most` so many of those at one go."""

    parts: int
    most: int

    def cross(self, law: Array, weights: Array, spend: Meter) -> Crossing:
        """`spend` is told of the work as it is done, in rough seconds."""


class AtRest:
    def __init__(self, problem: Problem, span: float) -> None:
        self._problem, self._span = problem, span
        self.parts, self.most = 1, max(1, _BLOCK_CELLS // problem.class_count)

    def cross(self, law: Array, weights: Array, spend: Meter) -> Crossing:
        problem, span = self._problem, self._span
        spend(10 * _CALL + 10 * _BY_TERM * (weights.size + len(law)))
        lengths = np.array([discounted_time(decay, 0.0, span) for decay in problem.decays])
        stays = lengths[:, None] * problem.worths(span, weights.shape[1])
        return Crossing(law, problem.by_state((stays @ weights).swapaxes(0, 1)) * law, True)


class ByUniformisation:
    """Short pieces share their steps, since each fresh start takes some dozens."""

    def __init__(self, problem: Problem, usage: Usage) -> None:
        chain, self._problem = problem.chain, problem
        self.parts = max(1, math.ceil(chain.pace * usage.span / _MOST_STEPS))
        self._span, count = usage.span / self.parts, usage.pieces * self.parts
        self._mean = chain.pace * self._span
        room = min(_MOST_PIECES, 10 * _BLOCK_CELLS / problem.class_count, _MOST_STEPS / (self._mean or 1))
        self.most = max(1, min(int(room), math.ceil(count / usage.runs)))
        terms = chain.rates.nnz + len(chain.initial) * (6 if problem.class_count == 1 else 20)
        self._seconds_per_step = 1.5 * _CALL + _BY_TERM * terms
        goes = max(usage.runs, count / self.most)
        self.seconds = goes * (last_step(self._mean * count / goes) * self._seconds_per_step + 20 * _CALL)

    def cross(self, law: Array, weights: Array, spend: Meter) -> Crossing:
        problem, (figures, pieces, _) = self._problem, weights.shape
        steps = last_step(self._mean * pieces) + 1
        chances, stays = _chances(self._mean * pieces, steps), self._stays[:, None, :steps, :pieces]
        end, sums = np.zeros(len(law)), np.zeros((len(problem.decays), figures, len(law)))
        block = np.empty((max(1, min(steps, _STEPS_PER_LOOK, _BLOCK_CELLS // len(law))), len(law)))
        for done in range(0, steps, len(block)):
            laws = block[: steps - done]
            for row in laws:
                row[:], law = law, problem.step @ law
            taken = slice(done, done + len(laws))
            end += chances[taken] @ laws
            sums += _summed(problem, stays[:, :, taken] @ weights, laws)
            spend(len(laws) * self._seconds_per_step)
            if self._is_at_rest(laws[-1], law):
                later = stays[:, :, taken.stop :].sum(axis=2, keepdims=True)
                sums += _summed(problem, later @ weights, law[None])
                end += chances[taken.stop :].sum() * law
                # `end` is a mixture of the laws after each step, and the early ones were not yet at rest.
                return Crossing(end, sums, self._is_at_rest(end, problem.step @ end))
        return Crossing(end, sums)

    def _is_at_rest(self, law: Array, next_law: Array) -> bool:
        """If no entry moves by more than a share in one step, none does in any later step, since the matrix
        is not negative (Collatz and Wielandt). And a chance that is too small to matter cannot grow."""
        share = _RESTING_ERROR / (1 + self._problem.chain.pace * self._problem.horizon) - 1e-16
        return bool((np.abs(next_law - law) <= share * law + _NO_CHANCE).all())

    @cached_property
    def _stays(self) -> Array:
        """`[decay, step, piece]`: some steps come before a piece, and the others within it."""
        problem, steps = self._problem, last_step(self._mean * self.most) + 1
        within = problem.stays_by_step(self._span, last_step(self._mean) + 1)
        stays = np.zeros((len(within), steps, self.most))
        stays[:, : within.shape[1], 0] = within
        for piece in range(1, self.most):
            before = _chances(self._mean * piece, steps)
            stays[:, :, piece] = [np.convolve(before, each)[:steps] for each in within]
        return np.asarray(stays * problem.worths(self._span, self.most)[:, None])


class BySquaring:
    """Dense matrices for the whole piece, from those of a short interval that is doubled.

    It is never given up for another method, so it spends nothing: it only lets progress be shown.
    """

    def __init__(self, problem: Problem, usage: Usage) -> None:
        chain, size, self._problem, self._span = problem.chain, len(problem.classes), problem, usage.span
        self._levels = max(0, math.frexp(2 * chain.pace * usage.span)[1])
        room = min(usage.pieces // usage.runs, _BLOCK_CELLS // size, _BLOCK_CELLS * 1000 // size**2)
        self._doublings = max(1, room).bit_length() - 1
        self.parts, self.most = 1, 2**self._doublings
        matrices = 1 + len(problem.decays)
        self.cells = (matrices + self._doublings) * size**2
        products = matrices * self._levels + self._doublings
        making = products * (3 * _CALL + size**3 * _BY_MATRIX)
        making += matrices * TERMS * (_CALL + size * (chain.rates.nnz + 2 * size) * _BY_TERM)
        per_go = 15 * _CALL + self.cells * _BY_TERM / 2
        per_piece = matrices * size**2 * _BY_MATRIX + 30 * size * _BY_TERM
        using = max(usage.runs, usage.pieces / self.most) * per_go + usage.pieces * per_piece
        self.seconds = making + using if size <= MAX_STATES else math.inf
        self._matrices: tuple[list[Array], Array] | None = None

    def cross(self, law: Array, weights: Array, spend: Meter) -> Crossing:
        problem, pieces, laws = self._problem, weights.shape[1], law[None]
        transitions, stays = self._matrices = self._matrices or self._made(spend)
        for transition in transitions[: (pieces - 1).bit_length()]:
            laws = np.concatenate([laws, laws[: pieces - len(laws)] @ transition.T])
        by_piece = laws @ stays.swapaxes(1, 2) * problem.worths(self._span, pieces)[:, :, None]
        spend(0.0)
        sums = np.einsum("fps,dps->dfs", problem.by_state(weights), by_piece)
        return Crossing(transitions[0] @ laws[-1], sums)

    def _made(self, spend: Meter) -> tuple[list[Array], Array]:
        """The transitions over 1, 2, 4... pieces, and the stays in one. Each takes a law as a column."""
        problem, size = self._problem, len(self._problem.classes)
        interval = math.ldexp(self._span, -self._levels)
        transition = tidy(first_transition(problem.chain, problem.step, interval))
        shares = np.zeros((len(problem.decays), size, size))
        for share, terms in zip(shares, problem.stays_by_step(interval, TERMS) / interval, strict=True):
            for term in terms[::-1]:
                share[:] = problem.step @ share
                share.flat[:: size + 1] += term
        for _ in range(self._levels):
            spend(0.0)
            for share, decay in zip(shares, problem.decays, strict=True):
                share[share < NEGLIGIBLE] = 0
                share[:] = (share + math.exp(-decay * interval) * (transition @ share)) / 2
            transition, interval = tidy(transition @ transition), 2 * interval
        transitions = [transition]
        for _ in range(1, self._doublings):
            transitions.append(tidy(transitions[-1] @ transitions[-1]))
        shares *= self._span
        return transitions, shares


def _summed(problem: Problem, weights: Array, laws: Array) -> Array:
    """Over the laws, with `weights[decay, figure, law, class]`."""
    if weights.shape[-1] == 1:
        return np.asarray(weights[..., 0] @ laws)
    return np.asarray(np.einsum("dfks,ks->dfs", problem.by_state(weights), laws))


def _chances(mean: float, steps: int) -> Array:
    """Of each number of steps below that."""
    first, weights = poisson_weights(mean, steps - 1)
    return np.pad(weights, (first, steps - first - len(weights)))
