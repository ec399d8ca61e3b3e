"""The pages of `compare` and `sweep`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import interval_of, number, plain, precision_of, value_of, with_unit

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures
    from gbdmp.results.studies import Comparison, Difference, Sweep


def comparison_page(comparison: Comparison) -> Page:
    measure, first = comparison.measure, comparison.results[0]
    rows = []
    for label, result, differences in zip(
        comparison.designs, comparison.results, comparison.differences, strict=True
    ):
        compared = _compared(differences[measure], first.estimate(measure)) if differences else ("", "", "")
        rows.append((label, *_cells(result, measure), *compared))
    header = (
        "design",
        "method",
        measure_name(first, measure),
        "precision",
        "change",
        "difference",
        "significant",
    )
    horizon = with_unit(plain(first.horizon), first.time_unit)
    subtitle = f"Over {horizon}, against the first. {_legend(comparison.results)}"
    table = _without_empty_columns(rows, header)
    return Page("Comparison of designs", subtitle, [table, *_notes(comparison.designs, comparison.results)])


def sweep_page(sweep: Sweep) -> Page:
    first = sweep.results[0]
    name = measure_name(first, sweep.measure)
    if sweep.elasticities is not None:
        rows = [
            (parameter, plain(first.parameters[parameter]), *_elasticity(estimate))
            for parameter, estimate in sweep.elasticities.items()
        ]
        value = value_of(first.estimate(sweep.measure))
        subtitle = f"Target {first.target}. The {name} is {value} ({first.method})."
        table = _without_empty_columns(rows, ("parameter", "value", "elasticity", "interval"))
        return Page(
            sweep.model, subtitle, [table, "An elasticity of 2: 1% more of the parameter gives 2% more."]
        )
    points = [[plain(result.parameters[parameter]) for parameter in sweep.varied] for result in sweep.results]
    cells = [
        (*point, *_cells(result, sweep.measure)) for point, result in zip(points, sweep.results, strict=True)
    ]
    table = _without_empty_columns(cells, (*sweep.varied, "method", name, "precision"))
    notes = _notes([", ".join(point) for point in points], sweep.results)
    return Page(sweep.model, f"Target {first.target}. {_legend(sweep.results)}", [table, *notes])


def measure_name(result: Measures, measure: str) -> str:
    if measure in ("unavailability", "unreliability"):
        return f"{measure} at {with_unit(plain(result.times[-1]), result.time_unit)}"
    return "expected failures" if measure == "failures" else "mean unavailability"


def _cells(result: Measures, measure: str) -> tuple[str, str, str]:
    estimate = result.estimate(measure)
    loose = "" if estimate.precision == 0 else interval_of(estimate)
    return result.method, value_of(estimate), precision_of(estimate) or loose


def _compared(difference: Difference, first: Estimate) -> tuple[str, str, str]:
    is_known = first.value and not math.isnan(difference.value)
    change = f"{100 * difference.value / first.value:+.3g}%" if is_known else ""
    size = number(difference.value, 4) if difference.low == difference.high else interval_of(difference)
    return change, size, "yes" if difference.significant else "no"


def _elasticity(estimate: Estimate | None) -> tuple[str, str]:
    if estimate is None:
        return "undefined", ""
    limits = ("?" if limit is None else f"{limit:+.3f}" for limit in (estimate.low, estimate.high))
    return f"{estimate.value:+.3f}", "" if estimate.precision == 0 else " to ".join(limits)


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
