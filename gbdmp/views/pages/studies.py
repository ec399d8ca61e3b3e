"""The pages of `compare` and `sweep`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gbdmp.views.pages.choices import as_difference, cheapest, conclusions, costs_of_designs
from gbdmp.views.pages.figures import WORDS, amount_unit, has_economy, shown_as, with_precision
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import bare_digits, interval_of, number, plain, with_unit
from gbdmp.views.pages.production import legend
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
_PERCENTAGES = ("mean_availability", "production_availability")


def comparison_page(comparison: Comparison) -> Page:
    measure, first = comparison.measure, comparison.results[0]
    is_long_run = measure in (*_TIMES, "steady_unavailability") and not has_economy(first)
    against = "Against" if is_long_run else f"Over {given_time(first.horizon, first.time_unit)}, against"
    subtitle = f"{against} the first. {_legend(comparison.results)}"
    *others, last = measures_shown(comparison.results, measure)
    tables = [
        *(_differences(comparison, each, False) for each in others),
        _differences(comparison, last, True),
    ]
    blocks: list[Table | str] = [
        conclusions(comparison),
        *tables,
        costs_of_designs(comparison),
        _units(comparison.results),
    ]
    return Page("Comparison of designs", subtitle, [*blocks, *_notes(comparison.designs, comparison.results)])


def measures_shown(results: Sequence[Measures], chosen: str) -> list[str]:
    """Cost and production come first, where any design has them."""
    economy = ("cost", "production_availability", "lost_production")
    return list(dict.fromkeys([*(m for m in economy if any(getattr(r, m) for r in results)), chosen]))


def _differences(comparison: Comparison, measure: str, with_method: bool) -> Table:
    first, rows = comparison.results[0], []
    for label, result, differences in zip(
        comparison.designs, comparison.results, comparison.differences, strict=True
    ):
        difference = differences.get(measure) if differences else None
        compared = _compared(difference, first, measure) if difference else ("", "", "")
        rows.append((label, result.method * with_method, *_cells(result, measure), *compared))
    header = ("design", "method", *_headings(first, measure), "change", "difference", "significant")
    return Table(rows, header).without_empty_columns()


def sweep_page(sweep: Sweep) -> Page:
    first = sweep.results[0]
    if sweep.elasticities is not None:
        written = sweep._written or {name: plain(value) for name, value in first.parameters.items()}
        places = _places_of_elasticities(first, sweep.measure)
        rows = [(name, written[name], *_elasticity(e, places)) for name, e in sweep.elasticities.items()]
        name, value = measure_name(first, sweep.measure), _shown(first, sweep.measure).value
        subtitle = f"Target {first.target}. The {name} is {value} ({first.method})."
        what = "datum" if sweep.data else "parameter"
        table = Table(rows, (what, "value", "elasticity", "interval")).without_empty_columns()
        return Page(
            sweep.model, subtitle, [table, f"An elasticity of 2: 1% more of the {what} gives 2% more."]
        )
    points = sweep._labels or [
        [plain(each.parameters[name]) for name in sweep.varied] for each in sweep.results
    ]
    labels = [", ".join(point) for point in points]
    measures = measures_shown(sweep.results, sweep.measure)
    if len(measures) > 1:  # so each gets one column
        header = [measure_name(first, measure) for measure in measures]
        figures = [
            [with_precision(_shown(each, m), each.estimate(m)) for m in measures] for each in sweep.results
        ]
    else:
        header = list(_headings(first, sweep.measure))
        figures = [list(_cells(each, sweep.measure)) for each in sweep.results]
    cells = [
        (*point, each.method, *own) for point, each, own in zip(points, sweep.results, figures, strict=True)
    ]
    table = Table(cells, (*sweep.varied, "method", *header)).without_empty_columns()
    blocks: list[Table | str] = [table, cheapest(sweep, points), _units(sweep.results)]
    subtitle = f"Target {first.target}. {_legend(sweep.results)}"
    return Page(sweep.model, subtitle, [*blocks, *_notes(labels, sweep.results)])


def measure_name(result: Measures, measure: str) -> str:
    if measure in ("unavailability", "unreliability"):
        return f"{measure} at {given_time(result.times[-1], result.time_unit)}"
    return (WORDS | _TIMES | {"failures": "expected failures"}).get(measure, measure.replace("_", " "))


def measure_label(result: Measures, measure: str) -> str:
    """For an axis, whose numbers are in the model's unit."""
    unit = result.time_unit * (measure in (*_TIMES, "shortfall_time"))
    unit = amount_unit(result) if measure == "lost_production" else unit
    return measure_name(result, measure).capitalize() + f" ({unit})" * bool(unit)


def _shown(result: Measures, measure: str) -> Shown:
    if measure == "mean_availability":
        return as_availability(result.mean_unavailability)
    if measure in WORDS:
        return shown_as(measure, getattr(result, measure), result.time_unit)
    estimate = result.estimate(measure)
    return as_time(estimate, result.time_unit) if measure in _TIMES else as_number(estimate)


def _headings(result: Measures, measure: str) -> tuple[str, ...]:
    spread = "interval" if measure in _PERCENTAGES else "precision"
    return measure_name(result, measure), spread, "availability", "downtime per year"


def _cells(result: Measures, measure: str) -> tuple[str, ...]:
    shown, availability, downtime = _shown(result, measure), "", ""
    if measure in _SHARES:
        share = result.estimate(_SHARES[measure])
        availability = as_availability(share).value * (measure != "mean_availability")
        downtime = as_yearly_downtime(share).value * has_years(result.time_unit)
    loose = "" if result.estimate(_SHARES.get(measure, measure)).precision == 0 else shown.interval
    return shown.value, shown.precision or loose, availability, downtime


def _compared(difference: Difference, first: Measures, measure: str) -> tuple[str, str, str]:
    base, is_exact = first.estimate(measure).value, difference.low == difference.high
    is_known = base and math.isfinite(difference.value) and measure != "production_availability"
    digits = bare_digits(difference) if has_economy(first) else 3
    change = f"{float(f'{100 * difference.value / base:.{digits}g}'):+.3g}%" if is_known else ""
    if measure in (*_TIMES, "shortfall_time"):
        size = as_time(difference, first.time_unit, exact_digits=4).interval
    elif measure in ("cost", "lost_production"):
        size = as_difference(difference).interval
    else:
        factor, unit = (100, "points") if measure in _PERCENTAGES else (1, "")
        size = number(factor * difference.value, 4) if is_exact else interval_of(scaled(difference, factor))
        size = with_unit(size, unit)
    return change, size, "yes" if difference.significant else "no"


def _units(results: Sequence[Measures]) -> str:
    return max((legend(result, with_quantiles=False) for result in results), key=len)


def _places_of_elasticities(result: Measures, measure: str) -> int:
    """Those of an availability are smaller than those of its complement by about that complement."""
    share = (
        result.mean_unavailability.value
        if measure == "mean_availability"
        else 1 - result.estimate(measure).value
    )
    return 3 + (int(-math.log10(share)) if measure in _PERCENTAGES and share > 0 else 0)


def _elasticity(estimate: Estimate | None, places: int) -> tuple[str, str]:
    if estimate is None:
        return "undefined", ""
    is_exact, form = estimate.precision == 0, f"+z.{places}f"
    limits = ("?" if limit is None else format(limit, form) for limit in (estimate.low, estimate.high))
    return format(estimate.value, form), "" if is_exact else " to ".join(limits)


def _legend(results: Sequence[Measures]) -> str:
    levels = {getattr(result, "confidence", None) for result in results} - {None}
    return " ".join(f"Simulated intervals are at {100 * level:.10g}%." for level in levels if level)


def _notes(labels: Sequence[str], results: Sequence[Measures]) -> Iterator[str]:
    """Only those that bear on the measures over the mission."""
    for label, result in zip(labels, results, strict=True):
        notes = (
            result.notes
            if hasattr(result, "runs")
            else result.notes[: not getattr(result, "precision_met", True)]
        )
        left_out = (note for note in result.notes if note.startswith("Production and cost"))
        yield from (f"{label}: {note}" for note in dict.fromkeys((*notes, *left_out)))
