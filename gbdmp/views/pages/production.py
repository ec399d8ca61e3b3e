"""The tables of production and cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gbdmp.views.pages.figures import WORDS, amount_unit, cell_of, label_of, shown_as
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.numbers import LEFT_OUT, bare_digits, counted
from gbdmp.views.pages.quantities import (
    Shown,
    as_amount,
    as_share_of_time,
    quantile_texts,
    scaled,
    time_text,
    years_in,
)

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures
    from gbdmp.results.production import Year

_MOST_YEARS_SHOWN, _FIRST_YEARS, _LAST_YEARS = 30, 10, 5
_MOST_LEVELS_SHOWN = 12
# Of the loss: those that the bins of the quantiles resolve.
_DIGITS_IN_THE_MISSION, _DIGITS_IN_A_YEAR = 3, 2
_GAP = "..."


def production_blocks(result: Measures) -> Iterator[Table | str]:
    """All but the details. Long tables are cut."""
    yield headline(result)
    yield legend(result)
    if result.costs:
        yield costs_by_kind(result)
    if result.output_levels:
        yield from output_levels(result, _MOST_LEVELS_SHOWN)
    if result.years:
        yield from _years(result)
    if result.lost_production and not result.components:
        yield "--details ranks the equipment by the production that it loses."


def headline(result: Measures) -> Table:
    rows = [(label, *shown) for label, shown in headline_figures(result)]
    return _with_spread(result, rows, ("measure", "estimate"), "precision")


def headline_figures(result: Measures, with_quantiles: bool = True) -> Iterator[tuple[str, Shown]]:
    """A mission of a year or less has no figure per year, which would be a guess."""
    years = years_in(result.horizon, result.time_unit)
    for name in ("production_availability", "lost_production", "shortfall_time", "cost"):
        if (estimate := getattr(result, name)) is None:
            continue
        yield WORDS[name], shown_as(name, estimate, result.time_unit)
        if name == "production_availability":
            quantiles = _quantiles(result, result, _DIGITS_IN_THE_MISSION) if with_quantiles else {}
            yield from ((f"  {quantile}", Shown(text, "", "")) for quantile, text in quantiles.items())
        elif name != "cost" and years > 1:
            yield "  per year", shown_as(name, scaled(estimate, 1 / years), result.time_unit)


def legend(result: Measures, with_quantiles: bool = True) -> str:
    sentences = (
        (
            with_quantiles and result.production_quantiles,
            "One history in ten falls below P10, and one in ten is above P90.",
        ),
        (result.lost_production, f"Lost production is in {amount_unit(result)}."),
        (
            result.discount_rate,
            f"Costs are discounted to time 0, at {100 * (result.discount_rate or 0):g}% a year.",
        ),
    )
    return "\n".join(sentence for is_wanted, sentence in sentences if is_wanted)


def costs_by_kind(result: Measures) -> Table:
    assert result.costs and result.cost
    costs = result.costs
    kinds = sorted(kinds_of_cost([result]), key=lambda kind: -costs[kind].value)
    shares = _shares_of([costs[kind] for kind in kinds], result.cost)
    rows = [(kind, *as_amount(costs[kind])[:2], share) for kind, share in zip(kinds, shares, strict=True)]
    rows.append(("total", *as_amount(result.cost)[:2], ""))
    return _with_spread(result, rows, ("kind of cost", "estimate"), "share")


def kinds_of_cost(results: Sequence[Measures]) -> list[str]:
    """Those that have a price, though it may never have been paid."""
    parts = (part for result in results for part in (result.costs or {}).items())
    return list(dict.fromkeys(kind for kind, cost in parts if cost.high != 0))


def output_levels(result: Measures, most: int | None = None) -> Iterator[Table | str]:
    """If they are too many, the likeliest."""
    levels, peak, rows = result.output_levels or (), result.peak_demand, []
    years = years_in(result.horizon, result.time_unit)
    span = result.horizon / max(1.0, years)
    likeliest = sorted(levels, key=lambda level: -level.share.value)[:most]
    for level in (level for level in levels if level in likeliest):
        key = level.low, level.high
        shares = tuple(float(f"{100 * each / peak:.4g}") for each in key) if peak else ()
        of_peak = label_of("output_levels", shares, result) + "%" if shares else LEFT_OUT
        time = time_text(level.share.value * span, result.time_unit, bare_digits(level.share))
        share = as_share_of_time(level.share)[:2]
        rows.append((label_of("output_levels", key, result), of_peak, *share, time))
    yield _with_spread(
        result, rows, ("output level", "of peak demand", WORDS["share"]), "time" + " per year" * (years > 1)
    )
    if more := len(levels) - len(rows):
        yield f"{counted(more, 'rarer level')} not shown: --table output_levels has all."
    yield "A level is the top's capacity, up to the peak demand. Storage does not count in it."


def production_by_year(result: Measures) -> Table:
    return _by_year(result, ("production_availability", "lost_production", "shortfall_time"))


def costs_by_year(result: Measures) -> Table:
    kinds, rows = kinds_of_cost([result]), []
    for number, year in enumerate(result.years or (), 1):
        assert year.costs and year.cost
        cells = (cell_of("cost", cost, "") for cost in (*(year.costs[k] for k in kinds), year.cost))
        rows.append((label_of("costs_by_year", (number, year.start, year.end), result), *cells))
    return Table(rows, ("year", *kinds, "total"))


def interval_heading(result: Measures) -> str:
    confidence = getattr(result, "confidence", None)
    return f"{100 * confidence:.10g}% interval" if confidence else "guaranteed bounds"


def _years(result: Measures) -> Iterator[Table | str]:
    names = [name for name in ("production_availability", "lost_production", "cost") if getattr(result, name)]
    table = _by_year(result, names)
    if len(rows := table.rows) <= _MOST_YEARS_SHOWN:
        yield table
        return
    gap = [_GAP, *[""] * (len(table.header) - 1)]
    yield Table([*rows[:_FIRST_YEARS], gap, *rows[-_LAST_YEARS:]], table.header)
    whole = " ".join(f"--table {name}" for name in result.tables if name.endswith("_by_year"))
    yield f"{counted(len(rows) - _FIRST_YEARS - _LAST_YEARS, 'year')} not shown: {whole} has all."


def _by_year(result: Measures, names: Sequence[str]) -> Table:
    rows, quantiles = [], tuple(result.production_quantiles or ())
    for number, year in enumerate(result.years or (), 1):
        cells = [cell_of(name, getattr(year, name), result.time_unit) for name in names]
        texts = _quantiles(result, year, _DIGITS_IN_A_YEAR)
        label = label_of("production_by_year", (number, year.start, year.end), result)
        rows.append((label, cells[0], *(texts.get(name, LEFT_OUT) for name in quantiles), *cells[1:]))
    first, *others = (WORDS[name] for name in names)
    return Table(rows, ("year", first, *quantiles, *others))


def _quantiles(result: Measures, period: Measures | Year, digits: int) -> dict[str, str]:
    quantiles = period.production_quantiles
    return quantile_texts(quantiles, getattr(result, "runs", 1), digits) if quantiles else {}


def _shares_of(parts: Sequence[Estimate], total: Estimate) -> list[str]:
    """To a tenth of a point, if all are known that well."""
    if not 0 < total.value < math.inf:
        return [""] * len(parts)
    shares = [100 * part.value / total.value for part in parts]
    errors = (s * (part.precision + total.precision) for s, part in zip(shares, parts, strict=True) if s)
    places = int(all(error < 0.2 for error in errors))
    step = 10.0**-places
    return [f"under {step:g}%" if 0 < share < step else f"{share:.{places}f}%" for share in shares]


def _with_spread(
    result: Measures, rows: Sequence[Sequence[str]], before: Sequence[str], *after: str
) -> Table:
    """The intervals stand between the columns `before` and `after`. An exact result has none."""
    header, place = [*before, interval_heading(result), *after], len(before)
    if result.method == "exact":
        header = ["value" if heading == "estimate" else heading for heading in header]
        rows = [(*row[:place], "", *row[place + 1 :]) for row in rows]
    return Table(rows, header).without_empty_columns()
