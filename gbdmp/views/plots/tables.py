"""The plots of production, of cost and of the details. A second result is the solved side of `validate`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gbdmp.results.measures import Measures
from gbdmp.views.pages.figures import WORDS, label_of, shown_as
from gbdmp.views.pages.production import kinds_of_cost
from gbdmp.views.pages.quantities import as_amount
from gbdmp.views.plots.axes import add_legend_in_a_row, add_legend_on_top, in_amounts, in_percent
from gbdmp.views.plots.bars import MOST_BARS, shortened
from gbdmp.views.plots.curves import BOUNDS, SIMULATED, SOLVED, label_axes, new_axes

# Okabe and Ito's colours, and a grey. A kind has the same in every plot.
_COLOUR_OF_COST = {
    "capital": "#999999",
    "repairs": "#0072b2",
    "maintenance": "#009e73",
    "tests": "#f0e442",
    "crews": "#56b4e9",
    "stocks": "#e69f00",
    "downtime": "#cc79a7",
    "shortfall": "#d55e00",
}
# For each table that is drawn as bars: its figures, and the words on its axes.
_BARS = {
    "output_levels": (("share",), "Share of the time", "Output level"),
    "costs": (("cost",), "Cost", ""),
    "components": (("shortfall_share", "downtime_share"), "Share, by component", ""),
    "groups": (("shortfall_share", "downtime_share"), "Share, by group or subsystem", ""),
    "crews": (("utilisation",), "Utilisation of crews", ""),
    "stocks": (("used", "stock_outs"), "Number in the mission, by stock", ""),
}
_MOST_MARKED_YEARS = 40
_LONGEST_NAME = 36
_FEWEST_ROWS = 3  # or a lone bar would fill the plot

_Rows = Mapping[tuple[Any, ...], Any]


def draw_table(sides: Sequence[Measures], table: str, ax: Axes | None) -> Axes:
    result = sides[0]
    rows, *solved = (side._rows(table).figures for side in sides)
    ax = ax or new_axes()
    if table in _BARS:
        x, y = _draw_bars(ax, result, table, rows, solved)
    elif table == "costs_by_year":
        x, y = _draw_costs_by_year(ax, result, rows, solved)
    else:
        x, y = _draw_production(ax, result, table, rows, solved)
    is_of_target = table in ("components", "groups")
    label_axes(ax, result.model + f": {result.target}" * is_of_target, x, y)
    ax.grid(axis="x" if table in _BARS else "y", alpha=0.25)
    ax.set_axisbelow(True)
    return ax


def _draw_production(
    ax: Axes, result: Measures, table: str, rows: _Rows, solved: Sequence[_Rows]
) -> tuple[str, str]:
    """The mission is drawn as one year is."""
    places = np.arange(1, len(rows) + 1)
    width, line = _widths(len(rows))
    if result.production_quantiles:
        low, median, high = np.array(
            [[row.get(q, math.nan) for row in rows.values()] for q in ("P10", "P50", "P90")]
        )
        ax.bar(places, high - low, width, low, color=SIMULATED, alpha=0.22, label="P10 to P90")
        ax.hlines(median, places - width / 2, places + width / 2, color=SIMULATED, label="P50")
    value, least, most = _arrays(rows, "production_availability")
    ax.plot(places, value, "o", color=BOUNDS, markersize=1 + 3 * line, label="mean")
    ax.vlines(places, least, most, color=BOUNDS, linewidth=line)
    for side in solved:
        _mark_solved(ax, places, _arrays(side, "production_availability")[0])
    if table == "production":
        ax.set_xticks(places, [label_of(table, key, result) for key in rows], parse_math=False)
        ax.set_xlim(-0.5, 2.5)
    else:
        _in_years(ax, len(rows))
    lowest, highest = ax.dataLim.intervaly
    if math.isfinite(lowest):
        ax.set_ylim(bottom=lowest - (0.06 * (highest - lowest) or 0.1 * (1 - lowest) or 0.01))
    in_percent(ax.yaxis)
    add_legend_on_top(ax)
    return "Mission" if table == "production" else "Year", "Production availability"


def _draw_costs_by_year(ax: Axes, result: Measures, rows: _Rows, solved: Sequence[_Rows]) -> tuple[str, str]:
    """Capital would dwarf the rest, so it is given in words unless it stands alone."""
    assert result.costs
    places, kinds = np.arange(1, len(rows) + 1), _kinds_drawn(result)
    drawn = [kind for kind in kinds if kind != "capital"] or kinds
    is_apart, top = drawn != kinds, np.zeros(len(rows))
    width, line = _widths(len(rows))
    for kind in drawn:
        cost = _arrays(rows, kind)[0]
        ax.bar(places, cost, width, top, color=_COLOUR_OF_COST[kind], label=kind)
        top = top + cost
    capital = _arrays(rows, "capital")[0] * is_apart
    ax.vlines(places, *(_arrays(rows, "total")[1:] - capital), color=SOLVED, linewidth=line)
    for side in solved:
        _mark_solved(ax, places, _arrays(side, "total")[0] - capital)
    _in_years(ax, len(rows))
    ax.set_ylim(bottom=0)
    in_amounts(ax.yaxis)
    add_legend_on_top(ax)
    return "Year" + f" (without the capital of {as_amount(result.costs['capital']).value})" * is_apart, "Cost"


def _draw_bars(
    ax: Axes, result: Measures, table: str, rows: _Rows, solved: Sequence[_Rows]
) -> tuple[str, str]:
    """A share of nothing, as of the downtime of a plant that was never down, has no bars."""
    figures, x, y = _BARS[table]
    figures = tuple(figure for figure in figures if not np.isnan(_arrays(rows, figure)[0]).all())
    if not figures:
        ax.text(0.5, 0.5, "Nothing was lost, and the target never held.", ha="center", transform=ax.transAxes)
        ax.set_yticks([])
        return x, y
    if table == "costs":
        rows = {(kind,): rows[kind,] for kind in _kinds_drawn(result)}
    is_ranked = table in ("components", "groups")
    keys = list(rows) if is_ranked else sorted(rows, key=lambda key: -rows[key][figures[0]].value)
    kept = set(keys[:MOST_BARS])
    shown = {key: rows[key] for key in (rows if table == "output_levels" else keys) if key in kept}
    thickness = 0.8 / len(figures)
    for number, figure in enumerate(figures):
        places = np.arange(len(shown)) + (number + 0.5) * thickness - 0.4
        colour = BOUNDS if figure in ("downtime_share", "stock_outs") else SIMULATED
        colours = [_COLOUR_OF_COST[kind] for (kind,) in shown] if table == "costs" else colour
        label = WORDS[figure] if is_ranked or len(figures) > 1 else None
        ax.barh(places, _arrays(shown, figure)[0], thickness, color=colours, label=label)
        _mark_values(ax, places, shown, figure)
        for side in solved:
            _mark_solved(
                ax, _arrays({key: side.get(key, {}) for key in shown}, figure)[0], places, number == 0
            )
    labels = [shortened(label_of(table, key, result), _LONGEST_NAME) for key in shown]
    ax.set_yticks(range(len(shown)), labels, parse_math=False, fontsize="small")
    _fit_bars(ax, _arrays(shown, figures[0])[0], may_be_logarithmic=table == "output_levels")
    (in_amounts if table in ("costs", "stocks") else in_percent)(ax.xaxis)
    return x + f" (the {len(shown)} largest of {len(rows):,})" * (len(shown) < len(rows)), y


def _mark_values(ax: Axes, places: Any, rows: _Rows, figure: str) -> None:
    """Each bar's interval, and its value in words."""
    value, low, high = _arrays(rows, figure)
    ax.hlines(places, low, high, color=SOLVED, linewidth=1)
    for place, end, row in zip(places, np.fmax(value, high), rows.values(), strict=True):
        text = shown_as(figure, row[figure], "").value
        ax.annotate(text, (end, place), (5, 0), textcoords="offset points", va="center", fontsize="x-small")


def _fit_bars(ax: Axes, values: Any, may_be_logarithmic: bool) -> None:
    """With room for the words beside them, and for a legend above."""
    least, most, span = values.min(), ax.dataLim.x1, max(len(values), _FEWEST_ROWS)
    if may_be_logarithmic and 0 < 100 * least < most:
        ax.set_xscale("log")
        ax.set_xlim(least / 3, most * (3 * most / least) ** 0.2)
    else:
        ax.set_xlim(0, 1.2 * most if 0 < most < math.inf else 1)
    has_legend = bool(ax.get_legend_handles_labels()[1])
    ax.set_ylim(span - 0.5, -0.5 - 0.12 * span * has_legend)
    if has_legend:
        add_legend_in_a_row(ax)


def _arrays(rows: _Rows, figure: str) -> Any:
    """The values, the lower limits and the upper limits. What is unknown is NaN."""
    found = (row.get(figure) for row in rows.values())
    return np.array([(e.value, e.low, e.high) if e else (None,) * 3 for e in found], float).reshape(-1, 3).T


def _mark_solved(ax: Axes, x: Any, y: Any, is_named: bool = True) -> None:
    ax.plot(x, y, "x", color=SOLVED, markersize=5, label="solved" if is_named else None)


def _kinds_drawn(result: Measures) -> list[str]:
    """If nothing is ever paid, all of them show it."""
    return kinds_of_cost([result]) or list(_COLOUR_OF_COST)


def _widths(years: int) -> tuple[float, float]:
    """Of a year's bar, and of the line of its interval. Among many, gaps and thick lines would be a smear."""
    return (0.75, 1.0) if years <= _MOST_MARKED_YEARS else (1.0, 0.2)


def _in_years(ax: Axes, count: int) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlim(0.4, count + 0.6)
