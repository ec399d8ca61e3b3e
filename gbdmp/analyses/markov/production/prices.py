"""The capacities and the prices of a chain's tangible states, with those of the vanishing ones folded in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Sparse
from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.common.progress import Progress
from gbdmp.kernel.ledger.plan import LedgerPlan
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.state_space.prices import list_prices
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.production.prices import CostKind

_OF_STEPS = frozenset({CostKind.REPAIRS, CostKind.MAINTENANCE, CostKind.TESTS, CostKind.STOCKS})


class StatePrices(NamedTuple):
    """Prices are in `Accounts.cost_unit`, with a column for each kind. That of shortfall is left at 0."""

    capacities: Array
    at_start: Array
    per_time: Array
    on_dates: tuple[Sparse, ...]  # for each kind of date


def prices_of(folded: FoldedChain, accounts: Accounts, progress: Progress) -> StatePrices:
    explorer, folding, model = folded.explorer, folded.folding, accounts.core.written
    tables = build_tables(model, accounts.target, with_output=True)
    ledger = LedgerPlan(accounts, tables).new_ledger()
    kernel = tables, new_work(tables, sampling=False), new_plant(model, tables), ledger, explorer.space.keys
    steps_cost = bool(accounts.priced & _OF_STEPS)

    def listed(states: Array, calendars: Sequence[int] = ()) -> tuple[Array, Array]:
        prices, capacities = np.zeros((len(states), len(CostKind))), np.zeros(len(states))
        for first in range(0, len(states), explorer.chunk):
            progress("Pricing the states", first / len(states))
            rows, due = slice(first, first + explorer.chunk), np.array(calendars, np.int64)
            list_prices(*kernel, states[rows], due, steps_cost, prices[rows], capacities[rows])
        return prices, capacities

    onwards = folding.visits @ listed(folding.vanishing)[0]
    at_start = listed(np.array([NONE], np.int64))[0] + folded.start.entered @ onwards
    per_time, capacities = listed(folding.tangible)
    per_time += folded.exits.entered @ onwards
    per_time[:, CostKind.DOWNTIME] = folding.down * model.prices.downtime_cost / accounts.cost_unit
    on_dates = []
    for jump, calendars in zip(folded.jumps, folded.dates.kinds, strict=True):
        met, prices = np.flatnonzero(np.diff(jump.reached.indptr) * steps_cost), jump.entered @ onwards
        prices[met] += listed(folding.tangible[met], calendars)[0]
        on_dates.append(sparse.csr_array(prices))
    return StatePrices(capacities, at_start[0], per_time, tuple(on_dates))
