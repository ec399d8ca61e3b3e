"""Splits the system's downtime and its lost production among the components that are to blame.

The searches go upwards, since few components are at fault and a gate may have many children.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.ledger.accounts import credit, first_account_of
from gbdmp.kernel.ledger.layout import (
    BLAME,
    LOSS,
    SYSTEM_DOWNTIME,
    SYSTEM_LOSS,
    UNBLAMED,
    UNBLAMED_LOSS,
    Ledger,
)
from gbdmp.kernel.stepping.capacities import is_lost
from gbdmp.kernel.stepping.variables import is_below, state_row
from gbdmp.kernel.tables.layout import INDEX, NONE, Tables, Work


@inline
def _capacity(tables: Tables, work: Work, node: Any) -> Any:
    """Below the top, only a node that is unlimited has no meter."""
    if tables.elements[node].meter != NONE:
        return work.gauges[node].capacity
    return 0.0 if is_lost(work, node) else math.inf


@inline
def _passes_up(ledger: Ledger, tables: Tables, work: Work, child: Any, gate: Any, of_loss: Any) -> bool:
    if not of_loss:
        return bool(work.now[child].failed and work.now[gate].failed)  # gates do not see a latent failure
    below, above = _capacity(tables, work, child), _capacity(tables, work, gate)
    are_short = is_below(below, ledger.nodes[child].full) and is_below(above, ledger.nodes[gate].full)
    return are_short and not (ledger.nodes[gate].is_series and is_below(above, below))


@inline
def _visit(ledger: Ledger, tables: Tables, work: Work, element: Any, of_loss: Any) -> None:
    node = ledger.nodes[element]
    node.search, node.link = ledger.heading[0].search, tables.elements[element].first_parent
    node.is_reached = node.is_root
    if of_loss:
        node.is_reached = element == ledger.heading[0].top and is_below(
            work.gauges[element].capacity, node.full
        )
    append(ledger.path, element)


@inline
def _is_reached(ledger: Ledger, tables: Tables, work: Work, component: Any, of_loss: Any) -> bool:
    _visit(ledger, tables, work, component, of_loss)
    while ledger.path[0]:
        element = ledger.path[ledger.path[0]]
        node = ledger.nodes[element]
        if node.is_reached or node.link == tables.elements[element].first_reader:
            take_last(ledger.path)
            continue
        gate = tables.links[node.link].element
        if _passes_up(ledger, tables, work, element, gate, of_loss):
            if ledger.nodes[gate].search != ledger.heading[0].search:
                _visit(ledger, tables, work, gate, of_loss)
                continue
            node.is_reached = ledger.nodes[gate].is_reached
        node.link += 1
    return bool(ledger.nodes[component].is_reached)


@inline
def _is_degraded(ledger: Ledger, tables: Tables, work: Work, component: Any) -> bool:
    """And not down."""
    number = tables.elements[component].meter
    if number == NONE or ledger.components[component].outage or not state_row(tables, work, component).mode:
        return False
    own = tables.amounts[INDEX(tables.meters[number].first_amount + work.now[component].state)]
    return is_below(own, ledger.nodes[component].full)


@inner
def _share(ledger: Ledger, tables: Tables, work: Work, amount: float, of_loss: Any) -> bool:
    """Whether anyone is to blame."""
    ledger.heading[0].search += 1
    for place in range(ledger.down[0]):
        if _is_reached(ledger, tables, work, ledger.down[INDEX(place + 1)], of_loss):
            append(ledger.members, ledger.down[INDEX(place + 1)])
    for place in range(len(ledger.degradable) if of_loss else 0):
        component = ledger.degradable[place]
        if _is_degraded(ledger, tables, work, component) and _is_reached(
            ledger, tables, work, component, of_loss
        ):
            append(ledger.members, component)
    count = ledger.members[0]
    while ledger.members[0]:
        first = first_account_of(ledger, take_last(ledger.members))
        credit(ledger, first + (LOSS if of_loss else BLAME), amount / count)
    return bool(count)


@inline
def blame(ledger: Ledger, tables: Tables, work: Work, downtime: float, lost: float) -> None:
    """Both have arisen in the state of `work`."""
    heading = ledger.heading[0]
    if downtime:
        share = downtime / heading.horizon
        credit(ledger, SYSTEM_DOWNTIME, share)
        credit(ledger, UNBLAMED, 0.0 if _share(ledger, tables, work, share, np.bool_(False)) else share)
    if lost:
        share = lost / (heading.peak * heading.horizon)
        credit(ledger, SYSTEM_LOSS, share)
        credit(ledger, UNBLAMED_LOSS, 0.0 if _share(ledger, tables, work, share, np.bool_(True)) else share)
