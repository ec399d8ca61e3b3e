"""Capacities, the demand, the storage and prices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from gbdmp.common.errors import ModelError, Problem, Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet, Datum
from gbdmp.model.expressions.parser import names_in
from gbdmp.model.parts import Component, Gate
from gbdmp.model.process import Process
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.prices import HOURS_IN_A_YEAR
from gbdmp.model.production.shares import capacity_data, is_share
from gbdmp.model.production.terms import NO_PRICES, Demand, Prices, Storage
from gbdmp.model.units import BARE, PLAIN, RATE, TIME, Dimension, exact_hours_in, unit_named, unit_symbol
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.numbers import Scope

MAX_DEMANDS = 250_000
PRICE_KEYS = ("downtime_cost", "shortfall_cost", "discount_rate")
PRODUCTION_KEYS = ("demand", "storage", *PRICE_KEYS)
OWN_KEYS = ("capacity", "capital_cost", "repair_cost")

_PLAIN_TIME = re.compile(r"[0-9.]+ ?[a-zA-Z]+")
_LABEL = re.compile(r"unknown unit|[$€£¥₹]")
_WORD = re.compile(r"[a-zA-Z]+")
# No unit is built to deliver this many times what is wanted.
_GREATEST_SHARE = 10


def price(fields: Mapping[str, Node], key: str, scope: Scope, per_time: bool = False) -> float:
    if key not in fields:
        return 0.0
    _dimension(fields[key], scope, "prices carry no currency, so write the number alone")
    return scope.amount(fields[key], repr(key), RATE if per_time else PLAIN)


def flow(node: Node, what: str, scope: Scope) -> float:
    """A number, a share, or an amount per time such as 1200/day."""
    dimension = _dimension(node, scope, f"{what} carries no unit but that of time: write 50, or 1200/day")
    return scope.amount(node, what, RATE if dimension == RATE else PLAIN)


def _dimension(node: Node, scope: Scope, advice: str) -> Dimension:
    """The `advice` is for a number such as 50 MW, where a list of the units of time would not help."""
    try:
        return scope.quantity(node).dimension
    except ModelError as error:
        raise ModelError(
            Problem(f"{p.message.split(';')[0]}; {advice}", p.where) if _LABEL.search(p.message) else p
            for p in error.problems
        ) from None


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
        if not node.value:
            raise node.error("this capacity names no state, so it would be 0 in all of them")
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
        _discount_rate(given["discount_rate"], scope) if "discount_rate" in given else 0.0,
        where=list(given.values())[-1].where,
        data=FrozenDict((key, scope.datum(node)) for key, node in given.items()),
    )


def _discount_rate(node: Node, scope: Scope) -> float:
    """It is per year, whether it says so or not."""
    value, dimension = scope.quantity(node)
    if dimension != RATE:
        return scope.probability(node, "'discount_rate', such as 5%,")
    if _units_of_time(node.text(), scope) != {HOURS_IN_A_YEAR}:
        raise node.error("'discount_rate' is per year: write it as 5%")
    yearly = value * float(HOURS_IN_A_YEAR / (exact_hours_in(scope.time_unit) or 1))
    return scope.probability(Node(f"{yearly:.15g}", node.where), "'discount_rate', such as 5%,")


def _units_of_time(text: str, scope: Scope) -> set[Fraction]:
    """In hours, those that an expression or its parameters name."""
    texts = [text, *(scope.data[name].text for name in names_in(text) if name in scope.data)]
    units = (unit_named(word) for each in texts for word in _WORD.findall(each) if word not in scope.values)
    return {unit.size for unit in units if unit and unit.dimension == TIME}


def read_demand(node: Node, scope: Scope, problems: Problems) -> Demand:
    if isinstance(node.value, list):
        raise node.error("a demand that changes is written {every: 1 h, values: [...]}")
    if isinstance(node.value, str) and node.value.lower().endswith(".csv"):
        raise node.error(f"a demand from a file is written {{every: 1 h, values: {node.value}}}")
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
    written: Demand | None, parts: Iterable[Component | Gate], scope: Scope, problems: Problems
) -> Demand | None:
    """It is 100% where all capacities are shares."""
    limited = [part for part in parts if part.capacity is not None]
    data = {datum: part for part in reversed(limited) for datum in capacity_data(part)}
    shares = [(datum, part) for datum, part in reversed(data.items()) if is_share(datum)]
    amount = next((part for datum, part in reversed(data.items()) if not is_share(datum)), None)
    if amount and not written:
        message = f"the capacity of {quoted(amount.name)} is not a share such as 50%"
        problems.error(f"{message}, so the model needs a 'demand'", amount.where)
    elif shares and amount:
        problems.warn(
            f"a capacity of {quoted(shares[0][1].name)} is a share, but one of {quoted(amount.name)} is not; "
            "100% counts as 1, and not as the demand",
            shares[0][1].where,
        )
    elif huge := next(((datum, part) for datum, part in shares if datum.value > _GREATEST_SHARE), None):
        datum, part = huge
        message = f"the capacity of {quoted(part.name)} is a share, so {datum.value:g} is {datum.value:.0%}"
        problems.warn(message, part.where)
    if written and (wanted := written.data.get("demand")):
        if amount and not shares and is_share(wanted) and max(datum.value for datum in data) > 1:
            problems.warn(
                f"the demand is a share, but the capacity of {quoted(amount.name)} is not; "
                "100% counts as 1, and not as the full capacity",
                written.where,
            )
        flows = {datum: f"the capacity of {quoted(part.name)}" for datum, part in data.items()}
        _warn_of_bare_flows(flows | {wanted: "the demand"}, written, scope, problems)
    if written or not limited:
        return written
    return Demand((1.0,), where=limited[0].where, data=FrozenDict({"demand": Datum("100%", 1.0, PLAIN)}))


def _warn_of_bare_flows(flows: Mapping[Datum, str], demand: Demand, scope: Scope, problems: Problems) -> None:
    """Beside 1200/day, a bare 1000 is likely to be meant per day too."""
    own = {exact_hours_in(scope.time_unit)}
    converted = next((d for d in flows if d.dimension == RATE and _units_of_time(d.text, scope) - own), None)
    if converted and (bare := next((datum for datum in flows if datum.dimension is None), None)):
        problems.warn(
            f"{flows[converted]} is {converted.text}, but {flows[bare]} has no unit, "
            f"so it is {bare.value:g} per {unit_symbol(scope.time_unit)}",
            demand.where,
        )


def read_storage(node: Node, demand: Demand | None, scope: Scope, problems: Problems) -> Storage:
    if isinstance(node.value, str) and node.value:
        raise node.error(f"the storage is written {{size: {node.value}}}")
    fields = node.fields("the storage", ("size", "initial"), problems)
    if "size" not in fields:
        raise node.error("the storage needs a 'size', in capacity times the unit of time")
    size = initial = _stored(fields["size"], "'size' of the storage", demand, scope, problems)
    item = fields.get("initial")
    if item and not _units_of_time(item.text("a number"), scope) and is_share(scope.datum(item)):
        initial = size * scope.probability(item, "'initial', as a share of the size,")
    elif item:
        initial = _stored(item, "'initial' of the storage", demand, scope, problems)
        if is_below(size, initial):
            raise item.error(f"the storage cannot start with more than its size, {size:g}")
    data = FrozenDict((key, scope.datum(item)) for key, item in fields.items())
    return Storage(size, min(size, initial), where=node.where, data=data)


def _stored(node: Node, what: str, demand: Demand | None, scope: Scope, problems: Problems) -> float:
    dimension = _dimension(node, scope, f"{what} is in capacity times time: write 500, or 100 * 5 h")
    amount = scope.amount(node, what, TIME if dimension == RATE else BARE)
    text = scope.data[node.text()].text if node.text() in scope.data else node.text()
    if demand and demand.peak != 1 and dimension == TIME and _PLAIN_TIME.fullmatch(text):
        problems.warn(
            f"{quoted(node.text())} is read as the amount {amount:g}; for what the demand takes "
            f"in that time, write {demand.peak:g} * {node.text()}",
            node.where,
        )
    elif text.endswith("%") and dimension == PLAIN:
        problems.warn(f"{quoted(text)} is read as the amount {amount:g}, in capacity times time", node.where)
    return amount
