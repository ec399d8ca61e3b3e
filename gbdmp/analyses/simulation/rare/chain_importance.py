"""The importance of the states of a chain: the largest share of any measure still to come from each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Chain
from gbdmp.analyses.simulation.rare.backward import Backward
from gbdmp.analyses.simulation.rare.periods import Outlook, Periods
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

_NEGLIGIBLE = 1e-200


class Expected(NamedTuple):
    """Up to a deadline: of one history, or as an array over the states."""

    downtime: float
    failures: float
    unreliability: float

    def worth(self, stress: float) -> tuple[float, ...]:
        """The importance of a unit of each. One that is never seen has none."""
        weights = zip((stress, 1, 1), self, strict=True)
        return tuple(weight / total if total > _NEGLIGIBLE else 0.0 for weight, total in weights)


def chain_importance(
    chain: Chain, periods: Periods, progress: Progress
) -> tuple[Array, dict[float, Expected]]:
    """A row for each explored state with a column for each period; and the totals up to each deadline."""
    size = chain.explored
    importance, totals = np.zeros((size, len(periods.ends))), {}
    initial, starts_down = chain.initial[:size], float(chain.initial[size:] @ chain.down[size:])
    for deadline in periods.deadlines:
        outlooks = [outlook for outlook in reversed(periods.outlooks) if outlook.deadline == deadline]
        to_come = list(_to_come(chain, outlooks, progress))
        downtime, failures, unreliability = map(float, initial @ to_come[-1])
        totals[deadline] = Expected(downtime, failures, unreliability + starts_down)
        for outlook, values in zip(outlooks, to_come, strict=True):
            shares = (values * totals[deadline].worth(outlook.stress)).max(axis=1)
            importance[:, outlook.period] = np.maximum(importance[:, outlook.period], shares)
    return importance, totals


def _to_come(chain: Chain, outlooks: list[Outlook], progress: Progress) -> Iterator[Array]:
    """The columns of `Expected`, back from the deadline. Ways out of the chain count only as failures."""
    size = chain.explored
    inner, down, failing = chain.rates[:size, :size], chain.down[:size], chain.failure_rates[:size]
    up = sparse.diags_array((~down).astype(np.float64))
    with_repair = Backward(inner, np.zeros(size), np.column_stack([down, failing]))
    until_down = Backward(sparse.csr_array(up @ inner @ up), failing, failing[:, None])
    sums, first, done = np.zeros((size, 2)), np.zeros((size, 1)), 0.0
    for outlook in outlooks:
        progress("Weighing the states", None)
        span, done = outlook.time_left - done, outlook.time_left
        if span > 0:
            sums, first = with_repair.earlier(sums, span), until_down.earlier(first, span)
        yield np.column_stack([sums, first + down[:, None]])
