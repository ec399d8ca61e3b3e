"""From accounts to the details of a result, whichever engine filled them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from operator import or_
from typing import Any

from gbdmp.analyses.balances import Balances
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.accounts import Accounts, OfComponent, OfQueue, OfSystem, Outage, outage_in
from gbdmp.model.lowering.core import Helper
from gbdmp.model.process import Process
from gbdmp.results.details import ComponentDetails, CrewDetails, StockDetails
from gbdmp.results.estimates import Estimate

_ZERO = Estimate.exactly(0)


def details_of(accounts: Accounts, balances: Balances) -> dict[str, Any]:
    """The fields of `Measures`."""
    core = accounts.core
    queues = {core.helpers[name]: number for number, name in enumerate(core.queues)}

    def crew(name: str) -> CrewDetails:
        if (number := queues.get(Helper("crew", name))) is None:
            return CrewDetails(_ZERO)
        return CrewDetails(balances.time(accounts.of_queue(number, OfQueue.BUSY), 1.0))

    def stock(name: str) -> StockDetails:
        if (number := queues.get(Helper("stock", name))) is None:
            return StockDetails(_ZERO, _ZERO)
        figures = OfQueue.USED, OfQueue.STOCK_OUTS
        return StockDetails(*(balances.count(accounts.of_queue(number, figure)) for figure in figures))

    parts = list(_components_and_groups(accounts, balances))
    return {
        "components": FrozenDict(parts[: len(accounts.components)]),
        "groups": FrozenDict(parts[len(accounts.components) :]) or None,
        "crews": FrozenDict((name, crew(name)) for name in core.crews) or None,
        "stocks": FrozenDict((name, stock(name)) for name in core.stocks) or None,
    }


def notes_on_details(balances: Balances) -> Iterator[str]:
    if (unblamed := balances.share(OfSystem.UNBLAMED, OfSystem.DOWNTIME).value) > 0:
        yield (
            f"The shares of the downtime leave out {100 * unblamed:.3g}% of it, "
            "in which no failed component is reached from the target."
        )
    if (unblamed := balances.share(OfSystem.UNBLAMED_LOSS, OfSystem.LOSS).value) > 0:
        yield (
            f"The shares of the lost production leave out {100 * unblamed:.3g}% of it, "
            "which no component that is down or degraded accounts for."
        )


def _components_and_groups(accounts: Accounts, balances: Balances) -> Iterator[tuple[str, ComponentDetails]]:
    processes = {id(c.process): c.process for c in accounts.core.components.values()}
    outages_of = cache(lambda key: _possible_outages(processes[key]))
    outages = [outages_of(id(accounts.core.components[name].process)) for name in accounts.components]
    alone = ((name, (number,)) for number, name in enumerate(accounts.components))
    for number, (name, members) in enumerate((*alone, *accounts.groups.items())):
        first = accounts.of_component(number, OfComponent.FAILURES)
        possible = reduce(or_, (outages[member] for member in members))
        times = (
            balances.time(first + figure, accounts.horizon, len(members)) if outage in possible else _ZERO
            for figure, outage in (
                (OfComponent.DOWNTIME, Outage.DOWN),
                (OfComponent.PLANNED, Outage.PLANNED),
                (OfComponent.WAITING, Outage.WAITING),
            )
        )
        downtime, planned, waiting = times
        blame = balances.share(first + OfComponent.BLAME, OfSystem.DOWNTIME)
        loss = balances.share(first + OfComponent.LOSS, OfSystem.LOSS) if accounts.core.demand else None
        yield name, ComponentDetails(balances.count(first), downtime, planned, waiting, blame, loss)


def _possible_outages(process: Process) -> Outage:
    return reduce(or_, (outage_in(process, state) for state in process.states))
