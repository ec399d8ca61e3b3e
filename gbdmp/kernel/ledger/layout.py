"""The arrays of a `Ledger`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.containers.exact_sum import FEW_DIGITS
from gbdmp.kernel.tables.layout import INDEX, NONE, Array, Tables, private, record
from gbdmp.model.lowering.accounts import Accounts, outage_in

# As in model/lowering/accounts.py, which compiled code must not depend on.
DOWN, PLANNED, WAITING = 1, 2, 4
FAILURES, DOWNTIME, PLANNED_TIME, WAITING_TIME, BLAME, PER_COMPONENT = range(6)
BUSY, USED, STOCK_OUTS, PER_QUEUE = range(4)
SYSTEM_DOWNTIME, UNBLAMED, FIRST_OF_QUEUES = range(3)

# The rows of `Ledger.sums` for each account. The last is of its product with its `whole`.
TOTAL, SQUARES, PRODUCTS, SUMS_PER_ACCOUNT = range(4)

HEADING = record(
    now=np.float64,  # the accounts are kept up to this time
    horizon=np.float64,
    search=np.int64,  # the number of the present search for whom to blame
    first_of_components=np.int64,
)
ACCOUNT = record(amount=np.float64, histories=np.int64, whole=np.int32)  # that had an amount in it
COMPONENT = record(
    since=np.float64,
    place=INDEX,  # in `down`
    outage=np.int8,  # since then
    latest=np.int8,  # that of its state, which counts once the step has ended
    is_pending=np.bool_,
)
QUEUE = record(since=np.float64, free=np.int64)
NODE = record(search=np.int64, link=INDEX, is_root=np.bool_, is_reached=np.bool_)


@by_reference
class Ledger(NamedTuple):
    """Each list keeps its length at index 0."""

    heading: Array
    accounts: Array
    touched: Array  # a list of the accounts that have an amount
    sums: Array  # over the histories
    outages: Array  # for each row of `Tables.states`
    components: Array  # the written ones
    pending: Array  # a list of the components whose outage may have changed
    down: Array  # a list of the components that are down
    queues: Array
    nodes: Array  # for each element: scratch space of blame.py, as is `path`
    path: Array
    key: Array  # of the state that a cached walk was in before


class LedgerPlan:
    """What is the same in all the ledgers of one question."""

    def __init__(self, accounts: Accounts, tables: Tables, horizon: float) -> None:
        core = accounts.core
        self.accounts, self._words = accounts, len(tables.owners)
        self._heading = 0.0, horizon, 0, accounts.first_of_components
        self._wholes = np.full(accounts.count, NONE)
        self._wholes[list(accounts.wholes)] = list(accounts.wholes.values())
        self._outages = np.zeros(len(tables.states), np.int8)
        first_rows = tables.elements["first_state"][: tables.components].tolist()
        processes = dict(zip(first_rows, (c.process for c in core.components.values()), strict=True))
        for first, process in processes.items():
            self._outages[first : first + len(process.states)] = [
                outage_in(process, x) for x in process.states
            ]
        roots = set(accounts.roots)
        self._is_root = np.array([name in roots for name in core.order])

    def new_ledger(self) -> Ledger:
        count, components = self.accounts.count, len(self.accounts.core.written.components)
        ledger = Ledger(
            heading=private(1, HEADING),
            accounts=private(count, ACCOUNT),
            touched=private(count + 1, INDEX),
            sums=private(count * SUMS_PER_ACCOUNT * FEW_DIGITS, np.int64).reshape(-1, FEW_DIGITS),
            outages=self._outages,
            components=private(components, COMPONENT),
            pending=private(components + 1, INDEX),
            down=private(components + 1, INDEX),
            queues=private(len(self.accounts.core.queues), QUEUE),
            nodes=private(len(self._is_root), NODE),
            path=private(len(self._is_root) + 1, INDEX),
            key=private(self._words, np.uint64),
        )
        ledger.heading[0] = self._heading
        ledger.accounts["whole"], ledger.nodes["is_root"] = self._wholes, self._is_root
        return ledger
