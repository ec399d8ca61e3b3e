"""Each figure of a result's tables: its words, and how it is written."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from gbdmp.views.pages.numbers import LEFT_OUT, plain
from gbdmp.views.pages.quantities import (
    Shown,
    as_amount,
    as_number,
    as_production_availability,
    as_share,
    as_share_of_time,
    as_time,
    given_time,
)

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures

MISSING = Shown(LEFT_OUT, "", "")
WORDS = {
    "production_availability": "production availability",
    "lost_production": "lost production",
    "shortfall_time": "time with a shortfall",
    "cost": "cost",
    "share": "share of the time",
    "shortfall_share": "share of lost production",
    "downtime_share": "share of downtime",
    "used": "parts used",
    "stock_outs": "jobs that had to wait",
}


def has_economy(result: Measures) -> bool:
    return bool(result.lost_production or result.cost)


def shown_as(figure: str, estimate: Estimate | None, time_unit: str) -> Shown:
    """Any figure that is not named here is an amount of production or of money."""
    if estimate is None:
        return MISSING
    if figure in ("downtime", "planned", "waiting", "shortfall_time"):
        return as_time(estimate, time_unit)
    if figure in ("failures", "used", "stock_outs", "unavailability", "unreliability"):
        return as_number(estimate)
    if figure in ("shortfall_share", "downtime_share", "utilisation"):
        return as_share(estimate)
    ways = {"production_availability": as_production_availability, "share": as_share_of_time}
    return ways.get(figure, as_amount)(estimate)


def with_interval(shown: Shown) -> str:
    """A ± after a percentage would be read as points, so each has its interval."""
    return f"{shown.value} ({shown.interval})" if shown.precision else shown.value


def cell_of(figure: str, estimate: Estimate | None, time_unit: str) -> str:
    return with_precision(shown_as(figure, estimate, time_unit), estimate) if estimate else LEFT_OUT


def with_precision(shown: Shown, estimate: Estimate) -> str:
    """Narrower than `with_interval`. Without a ±, the interval says what is not known."""
    if estimate.precision == 0 or shown.interval in ("", "unknown"):
        return shown.value
    is_even = shown.precision.startswith("±") and not shown.value.endswith("%")
    return f"{shown.value} {shown.precision}" if is_even else f"{shown.value} ({shown.interval})"


def label_of(table: str, key: tuple[Any, ...], result: Measures) -> str:
    """A row's labels, as one cell."""
    if table == "output_levels":
        low, high = (f"{float(f'{level:.6g}'):,.15g}" for level in key)
        return low if key[0] == key[1] else f"{low} to {high}" if key[0] else f"under {high}"
    if table.endswith("_by_year") and result.years:
        number, start, end = key
        part = (end - start) / result.years[0].end
        return f"{number} ({100 * part:.3g}% of it)" if float(plain(part)) < 1 else str(number)
    return given_time(key[0], result.time_unit) if table in ("curves", "production") else str(key[0])


def amount_unit(result: Measures) -> str:
    return f"capacity × {result.time_unit or 'time'}"
