"""From `Accounts` to the arrays of a `Ledger`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gbdmp.kernel.containers.exact_sum import FEW_DIGITS
from gbdmp.kernel.ledger import layout
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.profiles import index_of
from gbdmp.kernel.tables.layout import INDEX, NONE, Array, Tables, private
from gbdmp.model.lowering.accounts import Accounts, OfPeriod, outage_in
from gbdmp.model.lowering.works import Works, works_in
from gbdmp.model.production.amounts import ALIKE, is_below
from gbdmp.model.production.capacities import capacities_of, rule_of
from gbdmp.model.production.prices import CostKind, decay_of

# A bin of the mission's losses is at most 0.1% wide, and one of a year's 1.6%.
MISSION_BIN_BITS, YEAR_BIN_BITS = 10, 6

_WORKS = frozenset({CostKind.REPAIRS, CostKind.MAINTENANCE, CostKind.TESTS})


def histograms_of(accounts: Accounts) -> Iterator[tuple[int, slice, int]]:
    """For each period of a model with a demand: the account of its loss, its bins, and their bits."""
    first = 0
    for period in range(len(accounts.periods) if accounts.levels else 0):
        bits = YEAR_BIN_BITS if period else MISSION_BIN_BITS
        end = first + (layout.OCTAVES << bits) + 1
        yield accounts.of_period(period, OfPeriod.LOST), slice(first, end), bits
        first = end


class LedgerPlan:
    """What is the same in all the ledgers of one question."""

    def __init__(self, accounts: Accounts, tables: Tables) -> None:
        self.accounts, self._core, self._model = accounts, accounts.core, accounts.core.written
        self._words = len(tables.owners)
        self._bins = max((bins.stop for _, bins, _ in histograms_of(accounts)), default=0)
        components, memberships = self._components()
        payers, prices = self._payers()
        self._own = {
            "heading": self._heading(),
            "accounts": self._accounts(),
            "queues": self._queues(),
            "components": components,
            "nodes": self._nodes(),
            "payers": payers,
        }
        self._shared = {
            "states": self._states(tables),
            "degradable": self._degradable(),
            "memberships": memberships,
            "periods": self._periods(),
            "prices": prices,
            "floors": self._floors(),
            **self._profile(),
        }

    def new_ledger(self, paired_runs: int = 0) -> Ledger:
        count, components = self.accounts.count, len(self.accounts.components)
        own = {name: private(len(rows), rows.dtype) for name, rows in self._own.items()}
        for name, rows in self._own.items():
            own[name][:] = rows
        sums = private(count * layout.SUMS_PER_ACCOUNT * FEW_DIGITS, np.int64)
        return Ledger(
            **own,
            **self._shared,
            **{name: private(components + 1, INDEX) for name in ("pending", "down", "members")},
            touched=private(count + 1, INDEX),
            sums=sums.reshape(-1, FEW_DIGITS),
            bins=private(self._bins, layout.BIN),
            outcomes=np.zeros(paired_runs, layout.OUTCOME),
            path=private(len(own["nodes"]) + 1, INDEX),
            key=private(self._words, np.uint64),
            spent=private(layout.KINDS, np.float64),
        )

    def _heading(self) -> Array:
        accounts, model = self.accounts, self._model
        fields: dict[str, Any] = {
            "horizon": accounts.horizon,
            "per_horizon": 1 / accounts.horizon,
            "top_level": len(accounts.levels) - 1,
            "has_details": accounts.details,
            "has_periods": bool(accounts.periods),
            "first_of_components": accounts.first_of_components,
            "first_of_periods": accounts.first_of_periods,
            "first_of_levels": accounts.first_of_levels,
            "downtime_price": model.prices.downtime_cost / accounts.cost_unit,
            "shortfall_price": model.prices.shortfall_cost / accounts.cost_unit,
            "decay": decay_of(model),
        }
        if model.demand:
            every = model.demand.every if min(model.demand.values) < model.demand.peak else None
            fields |= {"top": self._core.order.index(model.top), "peak": model.demand.peak}
            fields |= {"enough": model.demand.peak * (1 - ALIKE)}
            fields |= {"every": every or 0.0, "is_steady": not every and not model.storage}
        if model.storage:
            fields |= {"size": model.storage.size, "initial": model.storage.initial}
        heading = np.zeros(1, layout.HEADING)
        for name, value in fields.items():
            heading[name] = value
        return heading

    def _accounts(self) -> Array:
        rows, wholes = np.zeros(self.accounts.count, layout.ACCOUNT), self.accounts.wholes
        rows["whole"] = rows["first_bin"] = NONE
        rows["whole"][list(wholes)] = list(wholes.values())
        for account, bins, bits in histograms_of(self.accounts):
            rows["first_bin"][account], rows["bin_bits"][account] = bins.start, bits
        return rows

    def _states(self, tables: Tables) -> Array:
        """Components that share their rows share a written process too, and have as many tasks."""
        rows, written = np.zeros(len(tables.states), layout.STATE_ROW), self._model.components
        first_rows = tables.elements["first_state"][: len(written)].tolist()
        for first, name in dict(zip(first_rows, written, strict=True)).items():
            process, upkeep = self._core.components[name].process, written[name].upkeep
            for row, state in enumerate(process.states, first):
                works = works_in(self._core, name, state)
                places = (
                    1 + (works.task or 0),
                    1 + len(upkeep.maintenance if upkeep else ()) + (works.test or 0),
                )
                rows[row] = outage_in(process, state), _bits_of(works), *places
        return rows

    def _payers(self) -> tuple[Array, Array]:
        payers, prices, placed = [], list[float](), dict[tuple[float, ...], int]()
        for each in self._model.components.values() if self.accounts.priced & _WORKS else ():
            planned = (*each.upkeep.maintenance, *each.upkeep.test) if each.upkeep else ()
            own = each.repair_cost, *(work.cost for work in planned)
            if own not in placed:
                placed[own] = len(prices)
                prices += own
            payers.append((placed[own], 0))
        return np.array(payers, layout.PAYER), np.array(prices, np.float64) / self.accounts.cost_unit

    def _queues(self) -> Array:
        core, unit = self._core, self.accounts.cost_unit
        is_needed = self.accounts.details or self.accounts.priced & {CostKind.CREWS, CostKind.STOCKS}
        rows = np.zeros(len(core.queues) if is_needed else 0, layout.QUEUE)
        for row, (name, queue) in zip(rows, core.queues.items(), strict=False):
            helper = core.helpers[name]
            if helper.kind == "crew":
                row["kind"], row["per_fitter"] = layout.CREWS, core.crews[helper.name].cost / unit
                continue
            stock = core.stocks[helper.name]
            row["kind"], row["per_part_kept"] = layout.STOCKS, stock.holding_cost / unit
            row["per_part_taken"] = stock.cost / unit
            row["per_part_ordered"] = stock.order_cost / max(1, queue.order_size) / unit
        return rows

    def _components(self) -> tuple[Array, Array]:
        count = len(self.accounts.components)
        groups_of: list[list[int]] = [[] for _ in range(count)]
        for group, members in enumerate(self.accounts.groups.values(), count):
            for member in members:
                groups_of[member].append(group)
        rows = np.zeros(count, layout.COMPONENT)
        rows["end_group"] = np.cumsum([len(groups) for groups in groups_of])
        rows["first_group"][1:] = rows["end_group"][:-1]
        return rows, np.array([group for groups in groups_of for group in groups], INDEX)

    def _nodes(self) -> Array:
        order, gates = self._core.order if self.accounts.details else (), self._model.gates
        full, roots = capacities_of(self._model).full if self._model.demand else {}, set(self.accounts.roots)
        rows = np.zeros(len(order), layout.NODE)
        rows["full"] = [full.get(name, 0.0) for name in order]
        rows["is_root"] = [name in roots for name in order]
        rows["is_series"] = [name in gates and rule_of(gates[name]) == "least" for name in order]
        return rows

    def _degradable(self) -> Array:
        def can_degrade(name: str) -> bool:
            capacities, process = capacities_of(self._model), self._model.components[name].process
            running = (x for x in process.states if process.mode_of[x] and x not in process.failed)
            return any(is_below(capacities.in_state(name, x), capacities.full[name]) for x in running)

        names = self.accounts.components if self._model.demand else ()
        return np.array([number for number, name in enumerate(names) if can_degrade(name)], INDEX)

    def _periods(self) -> Array:
        decay = decay_of(self._model)
        return np.array(
            [(*each, math.exp(-decay * each.start)) for each in self.accounts.periods], layout.PERIOD
        )

    def _floors(self) -> Array:
        floors = [level.floor for level in self.accounts.levels]
        size = 2 ** (len(floors) - 1).bit_length() if floors else 0
        return np.array(floors + [np.nan] * (size - len(floors)), np.float64)

    def _profile(self) -> dict[str, Array]:
        model, every = self._model, float(self._own["heading"]["every"][0])
        demands = np.array(model.demand.values if model.demand and every else (), np.float64)
        decay = decay_of(model) if model.prices.shortfall_cost else 0.0
        return {"demands": demands, **index_of(demands[:0] if model.storage else demands, every, decay)}


def _bits_of(works: Works) -> int:
    planned = layout.TASK * (works.task is not None) | layout.TEST * (works.test is not None)
    return layout.REPAIR * works.repair | planned
