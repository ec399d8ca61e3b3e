"""The outages of each component, and their sums in each group."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, push, take_last, take_lowest
from gbdmp.kernel.ledger.accounts import credit, first_account_of
from gbdmp.kernel.ledger.layout import (
    DOWNTIME,
    FAILURES,
    PER_COMPONENT,
    PLANNED,
    PLANNED_TIME,
    WAITING,
    WAITING_TIME,
    Ledger,
)
from gbdmp.kernel.tables.layout import INDEX


@inline
def _set_pending(ledger: Ledger, component: Any) -> None:
    if not ledger.components[component].is_pending:
        ledger.components[component].is_pending = True
        append(ledger.pending, component)


@inline
def note_outage(ledger: Ledger, component: Any, outage: Any) -> None:
    own = ledger.components[component]
    own.latest = outage
    if own.latest != own.outage:
        _set_pending(ledger, component)


@inline
def _change_outage(ledger: Ledger, component: Any, outage: Any) -> None:
    heading, own, first = ledger.heading[0], ledger.components[component], first_account_of(ledger, component)
    if own.outage:
        share = (heading.now - own.since) / heading.horizon
        credit(ledger, first + DOWNTIME, share)
        if own.outage & (PLANNED | WAITING):
            credit(ledger, first + (PLANNED_TIME if own.outage & PLANNED else WAITING_TIME), share)
        if not outage:
            last = take_last(ledger.down)
            ledger.down[own.place], ledger.components[last].place = last, own.place
    else:
        credit(ledger, first + FAILURES, 1.0 if heading.now else 0.0)
        append(ledger.down, component)
        own.place = ledger.down[0]
    own.outage, own.since = outage, heading.now


@inline
def end_step(ledger: Ledger) -> None:
    while ledger.pending[0]:
        component = take_last(ledger.pending)
        own = ledger.components[component]
        own.is_pending = False
        if own.latest != own.outage:
            _change_outage(ledger, component, own.latest)


@inline
def end_outages(ledger: Ledger) -> None:
    """Those that go on will begin again, at no cost in failures if the time is set back to 0."""
    while ledger.down[0]:
        component = ledger.down[ledger.down[0]]
        _change_outage(ledger, component, np.int8(0))
        _set_pending(ledger, component)


@inner
def sum_groups(ledger: Ledger) -> None:
    """In the order of the components. That of `touched` can depend on the history before."""
    for place in range(ledger.touched[0]):
        component = (
            ledger.touched[INDEX(place + 1)] - ledger.heading[0].first_of_components
        ) // PER_COMPONENT
        if 0 <= component < len(ledger.components):
            own = ledger.components[INDEX(component)]
            if own.first_group < own.end_group and not own.is_listed:
                own.is_listed = True
                push(ledger.members, INDEX(component))
    while ledger.members[0]:
        member = take_lowest(ledger.members)
        own, first = ledger.components[member], first_account_of(ledger, member)
        own.is_listed = False
        for membership in range(own.first_group, own.end_group):
            of_group = first_account_of(ledger, ledger.memberships[membership])
            for figure in range(PER_COMPONENT):
                credit(ledger, of_group + figure, ledger.accounts[INDEX(first + figure)].amount)
