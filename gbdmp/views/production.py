"""Capacities, the demand, the storage and prices, as they were written: for tables and diagrams."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.production.capacities import UNLIMITED, capacities_of, rule_of
from gbdmp.model.production.shares import flow_text
from gbdmp.model.units import unit_symbol
from gbdmp.views.as_written import short_number, written
from gbdmp.views.maintenance import merged_rows
from gbdmp.views.pages.layout import Table

_RULES = {"least": "the least", "sum": "the sum", "flow": "the maximum flow", "none": ""}
_MOST_STATES_IN_A_CAPTION = 3


def production_tables(model: Model, digits: int) -> Iterator[tuple[str, Table]]:
    """With their titles. Crews, stocks and tasks have their prices in their own tables."""
    if not model.production_keys:
        return
    sections = (
        ("Production and cost", "model", [(key, {"value": text}) for key, text in _terms(model, digits)]),
        (
            "Capacities and prices",
            "component",
            [_component(c, model, digits) for c in model.components.values()],
        ),
        ("Capacities of gates", "gate", list(_gates(model, digits))),
    )
    for title, subject, named in sections:
        rows = merged_rows(named) if subject != "model" else named
        used = {key for _, cells in rows for key, text in cells.items() if text}
        if keys := [key for key in (rows[0][1] if rows else ()) if key in used]:
            yield (
                title,
                Table(
                    [(name, *(cells[key] or "" for key in keys)) for name, cells in rows], (subject, *keys)
                ),
            )


def capacity_caption(part: Component | Gate, model: Model) -> str:
    """As in "capacity 50": its own or, since its inside may be closed, that of an instance at its best."""
    if isinstance(part.capacity, Mapping):
        levels = [flow_text(c, model) for c in sorted(set(part.capacity.values()) - {0}, reverse=True)]
        few = len(levels) <= _MOST_STATES_IN_A_CAPTION
        return f"capacity {' or '.join(levels or '0') if few else f'{levels[-1]} to {levels[0]}'}"
    if not model.demand or part.name not in (capacities := capacities_of(model)).limited:
        return ""
    if part.name in model.instances:
        return f"capacity {flow_text(capacities.full[part.name], model)}"
    datum = part.data.get("capacity")
    own = f"capacity {written(datum, model.time_unit, 6)}" if datum else ""
    looks_like_a_series = isinstance(part, Gate) and part.adds and part.threshold == 1 < len(part.children)
    return ", ".join(filter(None, (own, "adds capacities" * looks_like_a_series)))


def production_notes(model: Model) -> tuple[str, ...]:
    """For a diagram that shows the top."""
    leads = {"demand": f"Demand on {model.top}", "storage": "Storage"}
    return tuple(f"{leads[key]}: {text}." for key, text in _terms(model, 6) if key in leads)


def _as_written(data: DataSheet, key: str, model: Model, digits: int) -> str:
    return written(data[key], model.time_unit, digits, in_full=True) if key in data else ""


def _terms(model: Model, digits: int) -> Iterator[tuple[str, str]]:
    if (demand := model.demand) and demand.every:
        values, every = demand.values, _as_written(demand.data, "every", model, digits)
        low, mean, high = (
            flow_text(float(f"{x:.{digits}g}"), model)
            for x in (min(values), sum(values) / len(values), demand.peak)
        )
        yield "demand", f"{len(values):,} values, one every {every}: {low} to {high}, mean {mean}"
    elif demand:
        yield "demand", _as_written(demand.data, "demand", model, digits)
    if demand and model.top:
        yield "full capacity", flow_text(capacities_of(model).full[model.top], model) + f", of {model.top}"
    if storage := model.storage:
        size, initial = (short_number(amount, digits) for amount in (storage.size, storage.initial))
        start = "full" if storage.initial == storage.size else initial
        yield "storage", f"{size} (capacity × {unit_symbol(model.time_unit)}), {start} at the start"
    for key in model.prices.data:
        yield key, _as_written(model.prices.data, key, model, digits)


def _component(component: Component, model: Model, digits: int) -> tuple[str, Mapping[str, str | None]]:
    data = component.data
    cells = {
        key: _as_written(data, key, model, digits) for key in ("capacity", "capital_cost", "repair_cost")
    }
    if isinstance(component.capacity, Mapping):
        texts = ((s, _as_written(data, f"capacity in {s}", model, digits)) for s in component.capacity)
        cells["capacity"] = ", ".join(f"{text} in {state}" for state, text in texts)
    return component.name, cells


def _gates(model: Model, digits: int) -> Iterator[tuple[str, Mapping[str, str | None]]]:
    capacities = capacities_of(model) if model.demand else None
    for name, gate in model.gates.items():
        if capacities and name in capacities.limited and capacities.full[name] < UNLIMITED:
            yield (
                name,
                {
                    "takes": _RULES[rule_of(gate)],
                    "own capacity": _as_written(gate.data, "capacity", model, digits),
                    "full capacity": flow_text(capacities.full[name], model),
                },
            )
