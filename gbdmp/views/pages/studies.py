"""The pages of `compare` and `sweep`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import interval_of, number, plain, with_unit
from gbdmp.views.pages.quantities import (
    Shown,
    as_availability,
    as_number,
    as_time,
    as_yearly_downtime,
    given_time,
    has_years,
    scaled,
)

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures
    from gbdmp.results.studies import Comparison, Difference, Sweep

_TIMES = {"mttf": "mean time to failure", "mut": "mean up time", "mdt": "mean down time"}
# For each measure that is a share of the time: the unavailability behind it.
_SHARES = {name: name for name in ("mean_unavailability", "steady_unavailability")}
_SHARES["mean_availability"] = "mean_unavailability"


def comparison_page(comparison: Comparison) -> Page:
    measure, first = comparison.measure, comparison.results[0]
    rows = []
    for label, result, differences in zip(
        comparison.designs, comparison.results, comparison.differences, strict=True
    ):
        compared = _compared(differences[measure], first, measure) if differences else ("", "", "")
        rows.append((label, *_cells(result, measure), *compared))
    header = ("design", *_headings(first, measure), "change", "difference", "significant")
    is_long_run = measure in (*_TIMES, "steady_unavailability")
    against = "Against" if is_long_run else f"Over {given_time(first.horizon, first.time_unit)}, against"
    subtitle = f"{against} the first. {_legend(comparison.results)}"
    table = _without_empty_columns(rows, header)
    return Page("Comparison of designs", subtitle, [table, *_notes(comparison.designs, comparison.results)])


def sweep_page(sweep: Sweep) -> Page:
    first = sweep.results[0]
    if sweep.elasticities is not None:
        written = sweep._written or {name: plain(value) for name, value in first.parameters.items()}
        places = _places_of_elasticities(first, sweep.measure)
        rows = [(name, written[name], *_elasticity(e, places)) for name, e in sweep.elasticities.items()]
        name, value = measure_name(first, sweep.measure), _shown(first, sweep.measure).value
        subtitle = f"Target {first.target}. The {name} is {value} ({first.method})."
        what = "datum" if sweep.data else "parameter"
        table = _without_empty_columns(rows, (what, "value", "elasticity", "interval"))
        return Page(
            sweep.model, subtitle, [table, f"An elasticity of 2: 1% more of the {what} gives 2% more."]
        )
    points = sweep._labels or [
        [plain(each.parameters[name]) for name in sweep.varied] for each in sweep.results
    ]
    cells = [
        (*point, *_cells(result, sweep.measure)) for point, result in zip(points, sweep.results, strict=True)
    ]
    table = _without_empty_columns(cells, (*sweep.varied, *_headings(first, sweep.measure)))
    notes = _notes([", ".join(point) for point in points], sweep.results)
    return Page(sweep.model, f"Target {first.target}. {_legend(sweep.results)}", [table, *notes])


def measure_name(result: Measures, measure: str) -> str:
    if measure in ("unavailability", "unreliability"):
        return f"{measure} at {given_time(result.times[-1], result.time_unit)}"
    return "expected failures" if measure == "failures" else _TIMES.get(measure, measure.replace("_", " "))


def measure_label(result: Measures, measure: str) -> str:
    """For an axis, whose numbers are in the model's unit."""
    unit = f" ({result.time_unit})" * bool(measure in _TIMES and result.time_unit)
    return measure_name(result, measure).capitalize() + unit


def _shown(result: Measures, measure: str) -> Shown:
    if measure == "mean_availability":
        return as_availability(result.mean_unavailability)
    estimate = result.estimate(measure)
    return as_time(estimate, result.time_unit) if measure in _TIMES else as_number(estimate)


def _headings(result: Measures, measure: str) -> tuple[str, ...]:
    spread = "interval" if measure == "mean_availability" else "precision"
    return "method", measure_name(result, measure), spread, "availability", "downtime per year"


def _cells(result: Measures, measure: str) -> tuple[str, ...]:
    shown, availability, downtime = _shown(result, measure), "", ""
    if measure in _SHARES:
        share = result.estimate(_SHARES[measure])
        availability = as_availability(share).value * (measure != "mean_availability")
        downtime = as_yearly_downtime(share).value * has_years(result.time_unit)
    loose = "" if result.estimate(_SHARES.get(measure, measure)).precision == 0 else shown.interval
    return result.method, shown.value, shown.precision or loose, availability, downtime


def _compared(difference: Difference, first: Measures, measure: str) -> tuple[str, str, str]:
    base, is_exact = first.estimate(measure).value, difference.low == difference.high
    is_known = base and math.isfinite(difference.value)
    change = f"{100 * difference.value / base:+.3g}%" if is_known else ""
    if measure in _TIMES:
        size = as_time(difference, first.time_unit, exact_digits=4).interval
    else:
        factor, unit = (100, "points") if measure == "mean_availability" else (1, "")
        size = number(factor * difference.value, 4) if is_exact else interval_of(scaled(difference, factor))
        size = with_unit(size, unit)
    return change, size, "yes" if difference.significant else "no"


def _places_of_elasticities(result: Measures, measure: str) -> int:
    """Those of an availability are smaller than those of its complement by about that complement."""
    share = result.mean_unavailability.value
    return 3 + (int(-math.log10(share)) if measure == "mean_availability" and share > 0 else 0)


def _elasticity(estimate: Estimate | None, places: int) -> tuple[str, str]:
    if estimate is None:
        return "undefined", ""
    is_exact, form = estimate.precision == 0, f"+z.{places}f"
    limits = ("?" if limit is None else format(limit, form) for limit in (estimate.low, estimate.high))
    return format(estimate.value, form), "" if is_exact else " to ".join(limits)


def _legend(results: Sequence[Measures]) -> str:
    levels = {getattr(result, "confidence", None) for result in results} - {None}
    return " ".join(f"Simulated intervals are at {100 * level:.10g}%." for level in levels if level)


def _without_empty_columns(rows: Sequence[Sequence[str]], header: Sequence[str]) -> Table:
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table([[row[column] for column in kept] for row in rows], [header[column] for column in kept])


def _notes(labels: Sequence[str], results: Sequence[Measures]) -> Iterator[str]:
    """Only those that bear on the measures over the mission."""
    for label, result in zip(labels, results, strict=True):
        notes = (
            result.notes
            if hasattr(result, "runs")
            else result.notes[: not getattr(result, "precision_met", True)]
        )
        yield from (f"{label}: {note}" for note in notes)
