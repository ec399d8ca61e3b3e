"""Capacities, the demand, the storage and prices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet, Datum
from gbdmp.model.parts import Component, Gate
from gbdmp.model.process import Process
from gbdmp.model.production.terms import NO_PRICES, Demand, Prices, Storage
from gbdmp.model.units import BARE, PLAIN, RATE, TIME
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.numbers import Scope

MAX_DEMANDS = 250_000
PRICE_KEYS = ("downtime_cost", "shortfall_cost", "discount_rate")
PRODUCTION_KEYS = ("demand", "storage", *PRICE_KEYS)
OWN_KEYS = ("capacity", "capital_cost", "repair_cost")

_PLAIN_TIME = re.compile(r"[0-9.]+ ?[a-zA-Z]+")


def price(fields: Mapping[str, Node], key: str, scope: Scope, per_time: bool = False) -> float:
    return scope.amount(fields[key], repr(key), RATE if per_time else PLAIN) if key in fields else 0.0


def flow(node: Node, what: str, scope: Scope) -> float:
    """A number, a share, or an amount per time such as 1200/day."""
    return scope.amount(node, what, RATE if scope.quantity(node).dimension == RATE else PLAIN)


def read_own_keys(
    fields: Mapping[str, Node], process: Process, scope: Scope
) -> tuple[dict[str, Any], DataSheet]:
    """The fields that they give a `Component`, and its data as written."""
    own: dict[str, Any] = {key: price(fields, key, scope) for key in OWN_KEYS[1:] if key in fields}
    data = {key: scope.datum(fields[key]) for key in own}
    if (node := fields.get("capacity")) and isinstance(node.value, dict):
        if not process.name:
            raise node.error(
                "only a component with a 'process' has a capacity for each state; give one number"
            )
        states = {key.one_of("state", process.mode_of): value for key, value in node.entries().values()}
        own["capacity"] = FrozenDict((s, flow(value, "a capacity", scope)) for s, value in states.items())
        data |= {f"capacity in {state}": scope.datum(value) for state, value in states.items()}
    elif node:
        own["capacity"], data["capacity"] = flow(node, "a capacity", scope), scope.datum(node)
    return own, FrozenDict(data)


def read_prices(fields: Mapping[str, Node], scope: Scope) -> Prices:
    given = {key: fields[key] for key in PRICE_KEYS if key in fields}
    if not given:
        return NO_PRICES
    return Prices(
        price(given, "downtime_cost", scope, per_time=True),
        flow(given["shortfall_cost"], "'shortfall_cost'", scope) if "shortfall_cost" in given else 0.0,
        scope.probability(given["discount_rate"], "'discount_rate'") if "discount_rate" in given else 0.0,
        where=list(given.values())[-1].where,
        data=FrozenDict((key, scope.datum(node)) for key, node in given.items()),
    )


def read_demand(node: Node, scope: Scope, problems: Problems) -> Demand:
    if isinstance(node.value, list):
        raise node.error("a demand that changes is written {every: 1 h, values: [...]}")
    every, items, data = None, [node], {}
    if isinstance(node.value, dict):
        fields = node.fields("the demand", ("every", "values"), problems)
        if len(fields) < 2:
            raise node.error("a demand that changes needs 'every' and 'values'")
        every, data["every"] = scope.positive(fields["every"], "'every'"), scope.datum(fields["every"])
        items = fields["values"].items("a list of numbers, or a CSV file")
        if not 1 <= len(items) <= MAX_DEMANDS:
            raise node.error(f"a demand has from 1 to {MAX_DEMANDS:,} values, but this has {len(items):,}")
    values = tuple(flow(item, "a demand", scope) for item in items)
    if not any(values):
        raise node.error("the demand must be more than 0" + " at some time" * bool(every))
    data["demand"] = scope.datum(items[values.index(max(values))])
    if len(set(values)) == 1:
        values, every = values[:1], None
    return Demand(values, every, where=node.where, data=FrozenDict(data))


def demand_in_force(
    written: Demand | None, parts: Iterable[Component | Gate], problems: Problems
) -> Demand | None:
    """It is 100% where all capacities are shares."""
    limited = [part for part in parts if part.capacity is not None]
    share = next((part for part in limited if True in _are_shares(part)), None)
    amount = next((part for part in limited if False in _are_shares(part)), None)
    if amount and not written:
        message = f"the capacity of {quoted(amount.name)} is not a share such as 50%"
        problems.error(f"{message}, so the model needs a 'demand'", amount.where)
    elif share and amount:
        problems.warn(
            f"a capacity of {quoted(share.name)} is a share, but one of {quoted(amount.name)} is not; "
            "100% counts as 1, and not as the demand",
            share.where,
        )
    if written or not limited:
        return written
    return Demand((1.0,), where=limited[0].where, data=FrozenDict({"demand": Datum("100%", 1.0, PLAIN)}))


def _are_shares(part: Component | Gate) -> list[bool]:
    """For each of its capacities but 0, which is the same either way."""
    data = (datum for key, datum in part.data.items() if key.startswith("capacity") and " -> " not in key)
    return [datum.dimension == PLAIN for datum in data if datum.value]


def read_storage(node: Node, demand: Demand | None, scope: Scope, problems: Problems) -> Storage:
    fields = node.fields("the storage", ("size", "initial"), problems)
    if "size" not in fields:
        raise node.error("the storage needs a 'size', in capacity times the unit of time")
    amounts: dict[str, float] = {}
    for key, item in sorted(fields.items(), reverse=True):
        dimension = scope.quantity(item).dimension
        if key == "initial" and item.text().rstrip().endswith("%"):
            amounts[key] = amounts["size"] * scope.probability(item, "'initial'")
            continue
        amounts[key] = scope.amount(item, f"{key!r} of the storage", BARE if dimension != RATE else TIME)
        if demand and demand.peak != 1 and dimension == TIME and _PLAIN_TIME.fullmatch(item.text()):
            problems.warn(
                f"{quoted(item.text())} is read as the amount {amounts[key]:g}; for what the demand takes "
                f"in that time, write {demand.peak:g} * {item.text()}",
                item.where,
            )
    size = amounts["size"]
    if amounts.get("initial", 0) > size:
        raise fields["initial"].error(f"the storage cannot start with more than its size, {size:g}")
    data = FrozenDict((key, scope.datum(item)) for key, item in fields.items())
    return Storage(size, amounts.get("initial", size), where=node.where, data=data)
