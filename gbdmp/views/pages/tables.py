"""Any one of a result's tables in full, alone or simulated beside solved."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gbdmp.views.pages import production
from gbdmp.views.pages.details import detail_table
from gbdmp.views.pages.figures import WORDS, label_of, shown_as, with_interval
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.quantities import as_number

if TYPE_CHECKING:
    from gbdmp.results.measures import Measures

_ROW_HEADINGS = {"costs": "kind of cost", "output_levels": "output level"}


def whole_table(result: Measures, table: str) -> Iterator[Table | str]:
    if table == "curves":
        points: Any = result._rows(table).figures
        rows = [
            (label_of(table, key, result), *(with_interval(as_number(each)) for each in point.values()))
            for key, point in points.items()
        ]
        yield Table(rows, ("time", "unavailability", "unreliability"))
    elif table == "output_levels":
        yield from production.output_levels(result)
    elif table in _OF_PRODUCTION:
        yield _OF_PRODUCTION[table](result)
    else:
        yield from detail_table(result, table)


def compared_table(simulated: Measures, solved: Measures, table: str) -> Table:
    """A row for each figure, but for those that are 0 on both sides."""
    ours: Any = simulated._rows(table).figures
    theirs: Any = solved._rows(table)
    rows = []
    for key, figures in theirs.figures.items():
        for figure, exact in figures.items():
            sampled = ours.get(key, {}).get(figure)
            if exact.high != 0 or (sampled and sampled.value):
                kind = "cost" if table == "costs_by_year" else figure  # whose "downtime" is no time
                one, other = (shown_as(kind, each, solved.time_unit) for each in (sampled, exact))
                words = WORDS.get(figure, figure) * (len(figures) > 1)
                solution = other.value if solved.method == "exact" else other.interval
                rows.append((label_of(table, key, solved), words, *one[:2], solution))
    sides = "simulated", production.interval_heading(simulated), solved_heading(solved)
    return Table(
        rows, (_ROW_HEADINGS.get(table, theirs.headings[0]), "figure", *sides)
    ).without_empty_columns()


def solved_heading(solved: Measures) -> str:
    return "exact" if solved.method == "exact" else "guaranteed bounds"


_OF_PRODUCTION = {
    "production": production.headline,
    "production_by_year": production.production_by_year,
    "costs": production.costs_by_kind,
    "costs_by_year": production.costs_by_year,
}
