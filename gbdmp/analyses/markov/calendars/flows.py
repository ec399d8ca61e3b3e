"""Carries a whole law over intervals of time, by the cheaper of two methods. Neither subtracts.

They are those of uniformisation.py and squaring.py, which give only rewards, and only from time 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from gbdmp.analyses.markov.calendars.peaks import search_grid
from gbdmp.analyses.markov.chain import Sparse
from gbdmp.analyses.markov.rewards import RewardChain, last_step, poisson_mixture, poisson_weights
from gbdmp.analyses.markov.squaring import TERMS, first_interval, first_transition, tidy
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

# Of the dense matrices that are kept, and of a block of laws.
_MOST_CELLS, _BLOCK_CELLS = 50_000_000, 1_000_000
_SETTLED = 1e-8
# Rough costs in seconds: of a call, and of a product in a matrix by a vector and by a matrix.
_CALL, _BY_VECTOR, _BY_MATRIX = 6e-6, 6e-10, 4e-11


class Passage(NamedTuple):
    """Over one interval. The two functions give the expected reward at times from its start."""

    end: Array
    stays: Array  # the expected time in each state
    curve: Callable[[Array], Array]
    on_grid: Callable[[int], Array]  # at the first so many of the flow's `grid`


class Flow(Protocol):
    """Of a chain with one reward."""

    grid: Array

    @property
    def seconds(self) -> float:
        """A rough cost of all the intervals."""

    def cross(self, law: Array, span: float) -> Passage: ...


def cheaper_flow(chain: RewardChain, spans: Array, progress: Progress) -> Flow:
    flows: list[Flow] = [Stepwise(chain, spans, progress), Doubling(chain, spans, progress)]
    return min(flows, key=lambda flow: flow.seconds)


class Stepwise:
    """Uniformisation, begun afresh in each interval."""

    def __init__(self, chain: RewardChain, spans: Array, progress: Progress) -> None:
        self._chain, self._spans, self._progress = chain, spans, progress
        self.grid = search_grid(chain.pace, spans.max())

    @cached_property
    def seconds(self) -> float:
        chain, (spans, counts) = self._chain, np.unique(self._spans, return_counts=True)
        steps = float(counts @ [float(last_step(chain.pace * span)) for span in spans])
        return float(steps * (1.5 * _CALL + 1.2e-9 * (chain.rates.nnz + 6 * len(chain.initial))))

    @cached_property
    def _step(self) -> Sparse:
        return self._chain.step_matrix()

    def cross(self, law: Array, span: float) -> Passage:
        pace, count = self._chain.pace, last_step(self._chain.pace * span) + 1
        first, weights = poisson_weights(pace * span, count - 1)
        chances = np.zeros(count + 1)
        chances[first : first + len(weights)] = weights
        # The time between step k and the next counts only if more than k steps fit in the span.
        mixture = np.array([chances[:-1], np.cumsum(chances[::-1])[-2::-1] / pace])
        sums, rewards = np.zeros((2, len(law))), np.empty(count)
        block = np.empty((max(1, min(count, 256, _BLOCK_CELLS // len(law))), len(law)))
        for done in range(0, count, len(block)):
            laws = block[: count - done]
            for row in laws:
                row[:], law = law, self._step @ law
            end = done + len(laws)
            sums += mixture[:, done:end] @ laws
            rewards[done:end] = laws @ self._chain.rewards[0]
            self._progress("Solving", end / count if len(self._spans) == 1 else None)
            # If no entry moves by more than this share in one step, none does in any later step, since
            # the matrix is not negative (Collatz and Wielandt).
            if (np.abs(law - laws[-1]) <= (_SETTLED / count / len(self._spans) - 1e-16) * laws[-1]).all():
                sums += mixture[:, end:].sum(axis=1)[:, None] * law
                rewards[end:] = law @ self._chain.rewards[0]
                break

        def curve(times: Array) -> Array:
            return poisson_mixture(rewards[:, None], pace, times).values[:, 0]

        return Passage(sums[0], sums[1], curve, lambda points: curve(self.grid[:points]))


class Doubling:
    """Dense matrices of intervals that double. A span that recurs often gets matrices of its own."""

    def __init__(self, chain: RewardChain, spans: Array, progress: Progress) -> None:
        self._chain, self._progress = chain, progress
        self.grid = search_grid(chain.pace, spans.max())
        self._interval = first_interval(chain)
        self._levels = max(0, math.frexp(spans.max() * (1 + 1e-9) / self._interval)[1])
        self._own: dict[float, tuple[Array, Array]] = {}
        size, (lengths, counts) = len(chain.initial), np.unique(spans, return_counts=True)
        products = 2 * (TERMS + self._levels)
        once, reused = products * _CALL + 2 * self._levels * size**2 * _BY_VECTOR, 2 * size**2 * _BY_VECTOR
        making = products * (_CALL + size**3 * _BY_MATRIX)
        room = max(0, _MOST_CELLS // size**2 - self._levels - TERMS) // 2
        recurring = np.argsort(-counts)[: min(room, int((counts * once > making + counts * reused).sum()))]
        self._recurring = set(lengths[recurring].tolist())
        others = len(spans) - counts[recurring].sum()
        seconds = (self._levels + 2) * size**3 * _BY_MATRIX + TERMS * size * chain.rates.nnz * 1e-9
        seconds += len(recurring) * making + others * once + len(spans) * (reused + 5 * _CALL)
        self.seconds = float(seconds) if (self._levels + 2) * size**2 <= _MOST_CELLS else math.inf

    def cross(self, law: Array, span: float) -> Passage:
        if span in self._recurring:
            if span not in self._own:
                self._own[span] = self._carried(np.eye(len(law)), span)
            end, stays = (matrix @ law for matrix in self._own[span])
        else:
            end, stays = self._carried(law, span)
        return Passage(end, stays, partial(self._curve, law), lambda count: self._ahead[:count] @ law)

    @cached_property
    def _step(self) -> Sparse:
        step = self._chain.step_matrix()
        return step.toarray() if step.shape[0] < 100 else step

    @cached_property
    def _transitions(self) -> list[Array]:
        """Each takes a law, as a column, twice as far as the one before."""
        transitions: list[Array] = []
        for level in range(self._levels):
            self._progress("Solving", None)
            last = transitions[-1] if level else first_transition(self._chain, self._step, self._interval)
            transitions.append(tidy(last @ last if level else last))
        return transitions

    def _carried(self, laws: Array, span: float) -> tuple[Array, Array]:
        """The laws at the end, and the stays. Those are the stays of one short interval from the sum of
        the laws with which all the short intervals begin, and then the stays of the remainder."""
        starts, whole = np.zeros_like(laws), int(span // self._interval)
        for level, transition in reversed(list(enumerate(self._transitions))):
            starts = starts + transition @ starts
            if whole >> level & 1:
                starts, laws = starts + laws, transition @ laws
        pace = self._chain.pace
        chances = _chances(pace * np.array([math.fmod(span, self._interval), self._interval]))
        lengths = np.cumsum(chances[:0:-1], axis=0)[::-1] / pace
        end, stays = np.zeros_like(laws), np.zeros_like(laws)
        for term in range(TERMS):
            end += chances[term, 0] * laws
            stays += lengths[term, 0] * laws + lengths[term, 1] * starts
            laws, starts = self._step @ laws, self._step @ starts
        return end, stays

    def _curve(self, law: Array, times: Array) -> Array:
        return np.asarray(self._spread(law, times, self._step, self._transitions) @ self._chain.rewards[0])

    @cached_property
    def _ahead(self) -> Array:
        """For each time of the grid, the expected reward then, from each state."""
        backwards = [transition.T for transition in self._transitions]
        return self._spread(self._chain.rewards[0], self.grid, self._step.T, backwards)

    def _spread(self, vector: Array, times: Array, step: Array, transitions: list[Array]) -> Array:
        """A row for each time."""
        powers = [vector]
        for _ in range(TERMS):
            powers.append(step @ powers[-1])
        rows = _chances(self._chain.pace * np.fmod(times, self._interval)).T @ np.array(powers)
        for level, transition in enumerate(transitions):
            chosen = times // (self._interval * 2.0**level) % 2 == 1
            rows[chosen] = rows[chosen] @ transition.T
        return np.asarray(rows)


def _chances(means: Array) -> Array:
    """Of 0 to TERMS steps, in a column for each mean, which is a half at most."""
    ratios = np.vstack([np.exp(-means), means / np.arange(1, TERMS + 1)[:, None]])
    return np.cumprod(ratios, axis=0)
