"""The tables of `--details`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.numbers import counted
from gbdmp.views.pages.quantities import Shown, as_number, as_share, as_time

if TYPE_CHECKING:
    from gbdmp.results.details import ComponentDetails
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures

_MOST_COMPONENTS_SHOWN = 30
_MOST_COMPARISONS_SHOWN = 60


def detail_tables(result: Measures) -> Iterator[Table | str]:
    if result.components:
        yield from _components(result, dict(result.components))
    if result.crews:
        rows = [(name, _cell(as_share(crew.utilisation))) for name, crew in result.crews.items()]
        yield Table(rows, ("crew", "utilisation"))
    if result.stocks:
        stocks = result.stocks.items()
        cells = [(name, _cell(as_number(s.used)), _cell(as_number(s.stock_outs))) for name, s in stocks]
        yield Table(cells, ("stock", "parts used", "jobs that had to wait"))


def compared_details(simulated: Measures, solved: Measures) -> Iterator[Table | str]:
    """Of `validate`. A figure that is 0 on both sides has no row."""
    rows = []
    for section in ("components", "crews", "stocks"):
        for name, part in (getattr(solved, section) or {}).items():
            for figure, exact in vars(part).items():
                sampled = getattr(getattr(simulated, section)[name], figure)
                if exact is not None and (exact.value > 0 or sampled.value > 0):
                    ours, theirs = (_shown(figure, each, solved.time_unit) for each in (sampled, exact))
                    rows.append((f"{figure} of {name}", ours.value, ours.interval, theirs.value))
    if rows:
        yield Table(rows[:_MOST_COMPARISONS_SHOWN], ("detail", "simulated", "interval", "exact"))
    if (more := len(rows) - _MOST_COMPARISONS_SHOWN) > 0:
        yield f"{counted(more, 'more figure')} compared: --json has all."


def _shown(figure: str, estimate: Estimate, time_unit: str) -> Shown:
    if figure in ("downtime", "planned", "waiting"):
        return as_time(estimate, time_unit)
    return as_share(estimate) if figure.endswith(("share", "utilisation")) else as_number(estimate)


def _components(result: Measures, components: dict[str, ComponentDetails]) -> Iterator[Table | str]:
    def rank(name: str) -> tuple[float, float]:
        share = components[name].downtime_share.value
        return 0.0 if math.isnan(share) else -share, -components[name].downtime.value

    parts = [p for p in ("planned", "waiting") if any(getattr(c, p).value for c in components.values())]
    rows = []
    for name in sorted(components, key=rank)[:_MOST_COMPONENTS_SHOWN]:
        own = components[name]
        times = (as_time(getattr(own, part), result.time_unit) for part in ("downtime", *parts))
        rows.append((name, *map(_cell, (as_share(own.downtime_share), as_number(own.failures), *times))))
    stops = "failures and stops" if "planned" in parts else "failures"
    yield Table(rows, ("component", "share of downtime", stops, "own downtime", *parts))
    if (more := len(components) - len(rows)) > 0:
        yield f"{counted(more, 'more component')} with smaller shares: --json has all."


def _cell(shown: Shown) -> str:
    """A ± after a percentage would be read as points, so each has its interval."""
    return f"{shown.value} ({shown.interval})" if shown.precision else shown.value
