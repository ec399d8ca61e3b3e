"""Pays for repairs, tasks and tests as they begin."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.ledger.discount import discount_to_now
from gbdmp.kernel.ledger.layout import MAINTENANCE, REPAIR, REPAIRS, TASK, TEST, TESTS, Ledger
from gbdmp.kernel.tables.layout import INDEX, Record, Tables, Work


@inline
def row_of(ledger: Ledger, tables: Tables, component: Any, state: Any) -> Record:
    return ledger.states[INDEX(tables.elements[component].first_state + state)]


@inline
def _take_in_hand(ledger: Ledger, payer: Record, works: Any) -> Any:
    """Gives those that begin."""
    begun = works & ~payer.works
    ledger.heading[0].in_hand += np.int64(works != 0) - (payer.works != 0)
    payer.works = works
    return begun


@inline
def pay(ledger: Ledger, kind: Any, price: float) -> None:
    if price:
        discount_to_now(ledger.heading[0])
        ledger.spent[kind] += price * ledger.heading[0].worth


@inner
def _pay_for_planned_work(ledger: Ledger, payer: Record, row: Record, begun: Any) -> None:
    if begun & TASK:
        pay(ledger, MAINTENANCE, ledger.prices[INDEX(payer.first_price + row.task)])
    if begun & TEST:
        pay(ledger, TESTS, ledger.prices[INDEX(payer.first_price + row.test)])


@inline
def note_works(ledger: Ledger, component: Any, row: Record) -> None:
    payer = ledger.payers[component]
    if row.works == payer.works:
        return
    begun = _take_in_hand(ledger, payer, row.works)
    if begun & REPAIR:
        pay(ledger, REPAIRS, ledger.prices[payer.first_price])
    if begun & (TASK | TEST):
        _pay_for_planned_work(ledger, payer, row, begun)


@inline
def note_event(ledger: Ledger, tables: Tables, component: Any, state: Any) -> None:
    """To be told before the settling, in which a repair that this event ends can be followed by another."""
    if component < len(ledger.payers):
        payer = ledger.payers[component]
        _take_in_hand(ledger, payer, payer.works & row_of(ledger, tables, component, state).works)


@inline
def forget_works(ledger: Ledger) -> None:
    for component in range(len(ledger.payers) if ledger.heading[0].in_hand else 0):
        ledger.payers[component].works = 0
    ledger.heading[0].in_hand = 0


@inner
def price_of_new_repairs(ledger: Ledger, tables: Tables, work: Work) -> float:
    """Takes in the state of every component, for a walk that has no tasks or tests."""
    price = 0.0
    for component in range(len(ledger.payers)):
        payer = ledger.payers[component]
        begun = _take_in_hand(
            ledger, payer, row_of(ledger, tables, component, work.now[component].state).works
        )
        price += ledger.prices[payer.first_price] * (begun & REPAIR)
    return price


@inline
def pay_for_the_start(ledger: Ledger, tables: Tables, work: Work) -> None:
    """For a walk that has told only how its first state differs from the last of the history before."""
    ledger.spent[REPAIRS] = 0.0
    if ledger.heading[0].in_hand:
        forget_works(ledger)
        ledger.spent[REPAIRS] = price_of_new_repairs(ledger, tables, work)
