"""The tables of `--details`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from gbdmp.views.pages.figures import WORDS, cell_of, has_economy, shown_as, with_interval
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.numbers import counted

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures

_MOST_COMPONENTS_SHOWN = 30
_MOST_RANKED_SHOWN = 15
_MOST_COMPARISONS_SHOWN = 60
_ONE_OF = {"components": "component", "groups": "group", "crews": "crew", "stocks": "stock"}


def detail_tables(result: Measures) -> Iterator[Table | str]:
    """A plant that has a demand or prices gets those of its groups too."""
    for table in (table for table in _ONE_OF if table in result.tables):
        if has_economy(result):
            yield from detail_table(result, table, _MOST_RANKED_SHOWN)
        elif table != "groups":
            yield from detail_table(result, table, _MOST_COMPONENTS_SHOWN)


def detail_table(result: Measures, table: str, most: int | None = None) -> Iterator[Table | str]:
    """`most` applies to those that are ranked."""
    parts: list[tuple[Any, Any]] = list(result._rows(table).figures.items())
    figures, unit = list(parts[0][1]), result.time_unit
    if table in ("crews", "stocks"):
        rows = [(name, *(_wide_cell(f, own[f], unit) for f in figures)) for (name,), own in parts]
        yield Table(rows, (_ONE_OF[table], *(WORDS.get(figure, figure) for figure in figures)))
        return
    times = [part for part in ("planned", "waiting") if any(own[part].value for _, own in parts)]
    words = WORDS | {"downtime": "own downtime", "failures": "failures" + " and stops" * ("planned" in times)}
    shares = [share for share in ("shortfall_share", "downtime_share") if share in figures]

    def of(columns: Sequence[str]) -> Table:
        cell = cell_of if has_economy(result) and columns is not shares else _wide_cell
        rows = [(name, *(cell(f, own[f], unit) for f in columns)) for (name,), own in parts[:most]]
        return Table(rows, (_ONE_OF[table], *(words.get(figure, figure) for figure in columns)))

    own_figures = ["failures", "downtime", *times]
    if not has_economy(result):
        yield of(shares + own_figures)
    else:  # side by side they would be too wide
        shares = [share for share in shares if any(own[share].value >= 0 for _, own in parts)]  # not NaN
        if shares:
            yield of(shares)
        if table == "components" or most is None or not shares:
            yield of(own_figures)
    if more := len(parts) - len(parts[:most]):
        whole = f"--table {table}" if has_economy(result) else "--json"
        yield f"{counted(more, 'more ' + _ONE_OF[table])} with smaller shares: {whole} has all."


def compared_details(simulated: Measures, solved: Measures) -> Iterator[Table | str]:
    """Of `validate`. A figure that is 0 on both sides has no row."""
    rows = []
    for section in (each for each in _ONE_OF if each != "groups" or has_economy(solved)):
        for name, part in (getattr(solved, section) or {}).items():
            for figure, exact in vars(part).items():
                sampled = getattr(getattr(simulated, section)[name], figure)
                if exact is not None and (exact.value > 0 or sampled.value > 0):
                    ours, theirs = (shown_as(figure, each, solved.time_unit) for each in (sampled, exact))
                    rows.append((f"{figure} of {name}", ours.value, ours.interval, theirs.value))
    if rows:
        yield Table(rows[:_MOST_COMPARISONS_SHOWN], ("detail", "simulated", "interval", "exact"))
    if (more := len(rows) - _MOST_COMPARISONS_SHOWN) > 0:
        yield f"{counted(more, 'more figure')} compared: --json has all."


def _wide_cell(figure: str, estimate: Estimate | None, time_unit: str) -> str:
    return with_interval(shown_as(figure, estimate, time_unit))
