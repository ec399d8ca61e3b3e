"""What a whole chain is expected to put in the accounts of the periods and of the levels."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.analyses.markov.production.course import earned_along
from gbdmp.analyses.markov.production.prices import prices_of
from gbdmp.analyses.markov.transient import Transient
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.lowering.accounts import PER_PERIOD, Accounts, OfPeriod


class Production(NamedTuple):
    """`totals` are as in `ExactBalances`. `deficits` are the mean losses per time in each tangible state."""

    totals: Array
    deficits: Array


def production_of(folded: FoldedChain, accounts: Accounts, transient: Transient) -> Production:
    """Raises `TooSlow`."""
    prices = prices_of(folded, replace(accounts, details=False), transient.progress)
    earned, totals = earned_along(folded, accounts, prices, transient), np.zeros(accounts.count)
    years = np.zeros((len(earned.costs), PER_PERIOD))
    years[:, OfPeriod.COST :] = earned.costs
    years[:, OfPeriod.COST] = earned.costs.sum(axis=1)
    if demand := accounts.core.demand:
        years[:, OfPeriod.LOST], years[:, OfPeriod.SHORT] = earned.lost / demand.peak, earned.short
        levels = np.searchsorted([level.floor for level in accounts.levels], prices.capacities, "right") - 1
        totals[accounts.first_of_levels :] = np.bincount(levels, earned.stays, len(accounts.levels))
    periods = np.vstack([years.sum(axis=0), years])[: len(accounts.periods)]
    lengths = np.array([period.length for period in accounts.periods])
    periods[:, : OfPeriod.COST] *= accounts.horizon / lengths[:, None]
    totals[accounts.first_of_periods : accounts.first_of_levels] = periods.ravel()
    return Production(totals, earned.losses / np.where(earned.stays > 0, earned.stays, 1.0))
