"""The amounts of the history under way, and their sums over the histories."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.containers.exact_sum import add_in_few_digits
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.ledger.layout import PER_COMPONENT, PRODUCTS, SQUARES, SUMS_PER_ACCOUNT, TOTAL, Ledger
from gbdmp.kernel.tables.layout import INDEX, NONE, Array


@inline
def credit(ledger: Ledger, account: Any, amount: float) -> None:
    """The amount must not be negative."""
    row = ledger.accounts[INDEX(account)]
    if not row.amount and amount:
        append(ledger.touched, INDEX(account))
    row.amount += amount


@inline
def first_account_of(ledger: Ledger, component: Any) -> Any:
    return ledger.heading[0].first_of_components + PER_COMPONENT * np.int64(component)


@inline
def sum_up(ledger: Ledger) -> None:
    """Adds the amounts of a history to the sums, and empties the accounts."""
    for place in range(ledger.touched[0]):
        account = ledger.touched[INDEX(place + 1)]
        row, first = ledger.accounts[account], SUMS_PER_ACCOUNT * np.int64(account)
        row.histories += 1
        add_in_few_digits(ledger.sums, first + TOTAL, row.amount)
        add_in_few_digits(ledger.sums, first + SQUARES, row.amount * row.amount)
        if row.whole != NONE:
            add_in_few_digits(ledger.sums, first + PRODUCTS, row.amount * ledger.accounts[row.whole].amount)
    while ledger.touched[0]:
        ledger.accounts[take_last(ledger.touched)].amount = 0.0


@entry
def add_amounts(ledger: Ledger, amounts: Array) -> None:
    """Those of one history of another engine, for each account."""
    for account in range(len(amounts)):
        credit(ledger, account, amounts[account])
    sum_up(ledger)
