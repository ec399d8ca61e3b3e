"""The keys of maintenance in a document, from resolved parts."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from gbdmp.model.conditions import Condition
from gbdmp.model.maintenance import Calendar, CommonCause, Crew, Duration, Stock, Task
from gbdmp.model.parts import Component
from gbdmp.writers.spelling import number_text


def duration_fields(time: Duration) -> dict[str, str]:
    numbers = time.law.named_parameters if time.law else {"rate": time.rate}
    name = time.law.name if time.law else "exponential"
    return {"law": name, **{key: number_text(value) for key, value in numbers.items()}}


def with_upkeep(component: Component, written: dict[str, Any]) -> dict[str, Any]:
    """`written` has the keys of its process."""
    if component.inputs:
        return written | {"inputs": dict(component.inputs)}
    if not (upkeep := component.upkeep):
        return written
    if "probability" in component.data and "initial" in written:  # only this is split by the hidden share
        written = {key: value for key, value in written.items() if key != "initial"}
        written["probability"] = number_text(component.data["probability"].value)
    own = {key: _value(getattr(upkeep, key)) for key in upkeep.keys if key != "standby_hidden"}
    if upkeep.standby_hidden != upkeep.hidden or (upkeep.test and not upkeep.hidden):
        own["standby_hidden"] = number_text(upkeep.standby_hidden)
    for task, keys in zip(upkeep.maintenance, own.get("maintenance", ()), strict=True):
        keys |= {"restores": number_text(task.restores), "coverage": number_text(task.coverage)}
    return written | own


def crew_fields(crew: Crew) -> dict[str, Any]:
    return _fields(crew)


def stock_fields(stock: Stock) -> dict[str, Any]:
    usual = ("reorder_at",) if stock.reorder_at == stock.count - 1 else ()
    return {key: value for key, value in _fields(stock).items() if key not in usual}


def cause_fields(cause: CommonCause) -> dict[str, Any]:
    own = _fields(cause)
    return {"of": own.pop("members"), **own} | ({"staggered": _value(cause.staggered)} if cause.alpha else {})


def _fields(part: Crew | Stock | Task | CommonCause) -> dict[str, Any]:
    """Their names are the keys of the format."""
    values = (
        (each, getattr(part, each.name)) for each in fields(part) if each.compare and each.name != "name"
    )
    return {each.name: _value(value) for each, value in values if value != each.default}


def _value(value: Any) -> Any:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return number_text(value)
        case tuple():
            return list(map(_value, value))
        case Duration():
            return duration_fields(value)
        case Calendar(first, every):
            return {"every": number_text(every)} | ({"first": number_text(first)} if first != every else {})
        case Task():
            own = _fields(value)
            return own.pop("calendar", {}) | own
    assert isinstance(value, str | Condition)
    return str(value)
