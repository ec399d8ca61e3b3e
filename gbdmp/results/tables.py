"""The tables of `simulate`, `solve` and `validate`: which there are, and what each holds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.production.periods import MOST_YEARS
from gbdmp.results.base import Columns
from gbdmp.results.details import ComponentDetails
from gbdmp.results.estimates import Estimate, estimate_columns
from gbdmp.results.production import Year

if TYPE_CHECKING:
    from gbdmp.results.measures import Measures

# For each table, what it cannot do without.
_NEEDS = {
    "production": ("demand",),
    "production_by_year": ("demand", "years"),
    "output_levels": ("demand",),
    "costs": ("prices",),
    "costs_by_year": ("prices", "years"),
    "components": ("details",),
    "groups": ("details", "groups"),
    "crews": ("details", "crews"),
    "stocks": ("details", "stocks"),
    "curves": (),
}
_WANTED = {
    "demand": "a model with a 'demand', or with capacities that are shares",
    "prices": "a model with a price, such as 'repair_cost'",
    "years": f"a mission of more than one year, and of {MOST_YEARS} at most",
    "details": "--details",
    "groups": "a model with a 'count', a 'group' or a subsystem",
    "crews": "a model with 'crews'",
    "stocks": "a model with 'stocks'",
}
_MAY_BE_LEFT_OUT = ("demand", "prices", "details")

Figures = Mapping[str, Estimate | float]


@dataclass(frozen=True)
class Rows:
    """Each row's figures, under its labels. `headings` name the labels."""

    headings: tuple[str, ...]
    figures: Mapping[tuple[Any, ...], Figures]

    def columns(self) -> Columns:
        columns: Columns = {h: [key[place] for key in self.figures] for place, h in enumerate(self.headings)}
        for name in dict.fromkeys(name for row in self.figures.values() for name in row):
            cells: list[Any] = [row.get(name) for row in self.figures.values()]
            has_limits = any(isinstance(cell, Estimate) for cell in cells)
            columns |= estimate_columns(name, cells) if has_limits else {name: cells}
        return columns


def tables_of(result: Measures) -> list[str]:
    present = _present_in(result)
    return [name for name, needs in _NEEDS.items() if present.issuperset(needs)]


def require_table(name: str, result: Measures) -> None:
    if lacking := [need for need in _needs_of(name) if need not in _present_in(result)]:
        start = "The details are left out" if lacking[0] == "details" else "Production and cost are left out"
        for note in (
            note for note in result.notes if note.startswith(start) and lacking[0] in _MAY_BE_LEFT_OUT
        ):
            raise ModelError(f"this result has no table {name!r}. {note}")
        raise _lacking(name, lacking[0], result.method == "importance-sampling")


def foresee_table(name: str, accounts: Accounts | None, is_rare: bool) -> None:
    """Before any work, refuse a table that an analysis with these accounts will not have."""
    present = set()
    if accounts and not is_rare:
        core = accounts.core
        found = {"demand": core.demand, "prices": accounts.priced, "years": accounts.periods[1:]}
        of_details = {"details": accounts.details, "groups": accounts.groups}
        queues = {"crews": core.crews, "stocks": core.stocks}
        present = {need for need, value in (found | of_details | queues).items() if value}
    for need in (need for need in _needs_of(name) if need not in present):
        raise _lacking(name, need, is_rare)


def rows_of(name: str, result: Measures) -> Rows:
    require_table(name, result)
    if name == "curves":
        down, failed = result.unavailability, result.unreliability
        points = enumerate(result.times)
        return Rows(
            ("time",), {(t,): {"unavailability": down[i], "unreliability": failed[i]} for i, t in points}
        )
    if name == "production":
        return Rows(("horizon",), {(result.horizon,): production_figures(result)})
    if name == "output_levels":
        levels = result.output_levels or ()
        return Rows(("low", "high"), {(each.low, each.high): {"share": each.share} for each in levels})
    if name == "costs":
        return Rows(("kind",), {(kind,): {"cost": cost} for kind, cost in _costs(result).items()})
    if name.endswith("_by_year"):
        figures = production_figures if name == "production_by_year" else _costs
        years = enumerate(result.years or (), 1)
        return Rows(("year", "start", "end"), {(n, y.start, y.end): figures(y) for n, y in years})
    parts = getattr(result, name).items()
    if name in ("components", "groups"):
        parts = sorted(parts, key=lambda part: _rank(part[1]))
    return Rows(("name",), {(n,): {f: e for f, e in vars(part).items() if e} for n, part in parts})


def side_by_side(sides: Mapping[str, Rows]) -> Rows:
    """In the order of the side that has most rows: a simulation may not have met every level."""
    longest: Sequence[Rows] = sorted(sides.values(), key=lambda rows: -len(rows.figures))

    def figures(key: tuple[Any, ...]) -> Iterator[tuple[str, Estimate | float]]:
        for side, rows in sides.items():
            yield from ((f"{side}_{name}", cell) for name, cell in rows.figures.get(key, {}).items())

    return Rows(longest[0].headings, {key: dict(figures(key)) for rows in longest for key in rows.figures})


def production_figures(period: Measures | Year) -> Figures:
    figures = {
        "production_availability": period.production_availability,
        **(period.production_quantiles or {}),
        "lost_production": period.lost_production,
        "shortfall_time": period.shortfall_time,
    }
    return {name: figure for name, figure in figures.items() if figure is not None}


def _costs(period: Measures | Year) -> Figures:
    assert period.costs and period.cost
    return {**period.costs, "total": period.cost}


def _rank(part: ComponentDetails) -> list[float]:
    figures = (each.value for each in (part.shortfall_share, part.downtime_share, part.downtime) if each)
    return [0.0 if math.isnan(value) else -value for value in figures]


def _present_in(result: Measures) -> set[str]:
    found = {"demand": result.lost_production, "prices": result.costs, "years": result.years}
    details = {"details": result.components, "groups": result.groups}
    queues = {"crews": result.crews, "stocks": result.stocks}
    return {need for need, value in (found | details | queues).items() if value}


def _needs_of(name: str) -> tuple[str, ...]:
    if not isinstance(name, str) or name not in _NEEDS:
        raise ModelError(f"unknown table {quoted(str(name))}{suggestion(str(name), _NEEDS)}")
    return _NEEDS[name]


def _lacking(name: str, need: str, is_rare: bool) -> ModelError:
    if is_rare:
        return ModelError(f"--rare steers histories for the target alone, so it has no table {name!r}")
    return ModelError(f"the table {name!r} needs {_WANTED[need]}")
