"""The amounts of the history under way, and their sums over the histories."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.containers.exact_sum import add_in_few_digits
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.ledger.layout import (
    BITS_OF_ONE,
    BITS_OF_TWO,
    COST,
    LOST,
    OCTAVES,
    PER_COMPONENT,
    PRODUCTS,
    SHORT,
    SQUARES,
    SUMS_PER_ACCOUNT,
    TOTAL,
    Ledger,
)
from gbdmp.kernel.tables.layout import INDEX, NONE, Array, Record


@inline
def credit(ledger: Ledger, account: Any, amount: float) -> None:
    row = ledger.accounts[INDEX(account)]
    if not row.is_touched and amount:
        row.is_touched = True
        append(ledger.touched, INDEX(account))
    row.amount += amount


@inline
def empty(row: Record) -> None:
    row.amount, row.is_touched = 0.0, False


@inline
def first_account_of(ledger: Ledger, component: Any) -> Any:
    return ledger.heading[0].first_of_components + PER_COMPONENT * np.int64(component)


@inline
def _count_in_its_bin(ledger: Ledger, row: Record, amount: float) -> None:
    bits = np.float64(min(amount, 1.0)).view(np.int64)
    place = max(0, (bits - BITS_OF_ONE + (OCTAVES << 52)) >> (52 - row.bin_bits))
    own = ledger.bins[INDEX(row.first_bin + place)]
    own.count += 1
    own.least, own.most = max(own.least, BITS_OF_TWO - bits), max(own.most, bits)


@inline
def add_to_sums(ledger: Ledger, account: Any, amount: float) -> None:
    """All that a history has for this account."""
    if amount:
        row, first = ledger.accounts[INDEX(account)], SUMS_PER_ACCOUNT * np.int64(account)
        row.histories += 1
        add_in_few_digits(ledger.sums, first + TOTAL, amount)
        add_in_few_digits(ledger.sums, first + SQUARES, amount * amount)
        if row.whole != NONE:
            add_in_few_digits(
                ledger.sums, first + PRODUCTS, amount * ledger.accounts[INDEX(row.whole)].amount
            )
        if row.first_bin != NONE:
            _count_in_its_bin(ledger, row, amount)


@inline
def sum_up(ledger: Ledger) -> None:
    """Adds the amounts of a history to the sums, and empties the accounts."""
    heading = ledger.heading[0]
    if len(ledger.outcomes) and heading.has_periods:
        outcome, first = ledger.outcomes[heading.histories], heading.first_of_periods
        outcome.lost, outcome.short = (
            ledger.accounts[first + LOST].amount,
            ledger.accounts[first + SHORT].amount,
        )
        outcome.cost = ledger.accounts[first + COST].amount
    heading.histories += 1
    for place in range(ledger.touched[0]):
        account = ledger.touched[INDEX(place + 1)]
        add_to_sums(ledger, account, ledger.accounts[account].amount)
    while ledger.touched[0]:
        empty(ledger.accounts[take_last(ledger.touched)])


@entry
def add_amounts(ledger: Ledger, amounts: Array) -> None:
    """Those of one history of another engine, for each account."""
    for account in range(len(amounts)):
        credit(ledger, account, amounts[account])
    sum_up(ledger)
