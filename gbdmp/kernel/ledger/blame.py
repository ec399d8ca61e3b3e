"""Splits the system's downtime among the failed components that are reached through failed gates."""

from __future__ import annotations

from typing import Any

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.ledger.accounts import credit, first_account_of
from gbdmp.kernel.ledger.layout import BLAME, SYSTEM_DOWNTIME, UNBLAMED, Ledger
from gbdmp.kernel.tables.layout import INDEX, Tables, Work


@inline
def _visit(ledger: Ledger, tables: Tables, element: Any) -> None:
    node = ledger.nodes[element]
    node.search, node.link = ledger.heading[0].search, tables.elements[element].first_parent
    node.is_reached = node.is_root
    append(ledger.path, element)


@inline
def _is_reached(ledger: Ledger, tables: Tables, work: Work, component: Any) -> bool:
    """The search goes upwards, since few components are failed and a gate may have many children."""
    _visit(ledger, tables, component)
    while ledger.path[0]:
        element = ledger.path[ledger.path[0]]
        node = ledger.nodes[element]
        if node.is_reached or node.link == tables.elements[element].first_reader:
            take_last(ledger.path)
            continue
        gate = tables.links[node.link].element
        if work.now[element].failed and work.now[gate].failed:  # gates do not see a latent failure
            if ledger.nodes[gate].search != ledger.heading[0].search:
                _visit(ledger, tables, gate)
                continue
            node.is_reached = ledger.nodes[gate].is_reached
        node.link += 1
    return bool(ledger.nodes[component].is_reached)


@inner
def share_downtime(ledger: Ledger, tables: Tables, work: Work, share: float) -> None:
    """The system has been down, in the state of `work`, for this share of the horizon."""
    ledger.heading[0].search += 1
    reached = 0
    for place in range(ledger.down[0]):
        reached += _is_reached(ledger, tables, work, ledger.down[INDEX(place + 1)])
    for place in range(ledger.down[0]):
        component = ledger.down[INDEX(place + 1)]
        if ledger.nodes[component].is_reached:
            credit(ledger, first_account_of(ledger, component) + BLAME, share / reached)
    credit(ledger, SYSTEM_DOWNTIME, share)
    credit(ledger, UNBLAMED, share * (reached == 0))
