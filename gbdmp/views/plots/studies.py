"""The plots of `compare` and `sweep`."""

from __future__ import annotations

import math
from itertools import cycle
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gbdmp.results.measures import ECONOMY, Measures
from gbdmp.results.studies import Comparison, Sweep
from gbdmp.views.pages.numbers import plain
from gbdmp.views.pages.quantities import scaled
from gbdmp.views.pages.studies import measure_label, measure_name
from gbdmp.views.plots.axes import add_legend, in_amounts, in_percent
from gbdmp.views.plots.bars import MOST_BARS, shortened
from gbdmp.views.plots.curves import (
    BOUNDS,
    SIMULATED,
    draw_band,
    finish_curves,
    label_axes,
    new_axes,
)

# Okabe and Ito's colours, with a dash each, so that print and colour blindness lose nothing.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_UNDECIDED = "#999999"
_LONGEST_DESIGN = 44


def draw_comparison(comparison: Comparison, measure: str, ax: Axes | None) -> Axes:
    ax = ax or new_axes()
    for label, result, colour, dash in zip(
        comparison.designs, comparison.results, cycle(_COLOURS), cycle(_DASHES)
    ):
        curve = getattr(result, measure)
        ax.plot(
            result.times, curve.value, dash, color=colour, marker="o" * (len(curve) <= 20), label=f" {label}"
        )
        draw_band(ax, result, curve, colour)
    return finish_curves(ax, comparison.results[0], measure, "Comparison of designs")


def draw_differences(comparison: Comparison, measure: str, ax: Axes | None) -> Axes:
    """Those from the first design: their intervals are narrower than the designs' own."""
    ax = ax or new_axes()
    ax.use_sticky_edges = False  # so that the line at 0 is seen
    factor = 100 if measure == "production_availability" else 1
    first, *others = (shortened(label, _LONGEST_DESIGN) for label in comparison.designs)
    for row, difference in enumerate(each[measure] for each in comparison.differences if each):
        size = scaled(difference, factor)
        is_better = (size.value > 0) == (measure == "production_availability")
        colour = (SIMULATED if is_better else BOUNDS) if difference.significant else _UNDECIDED
        ax.barh(row, size.value, 0.5, color=colour)
        if size.low is not None and size.high is not None:
            ax.hlines(row, size.low, size.high, color="black")
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(
        range(len(others)), [fill(label, 18) for label in others], parse_math=False, fontsize="small"
    )
    ax.set_ylim(len(others), -1)
    in_amounts(ax.xaxis)
    label = measure_label(comparison.results[0], measure) + " (points)" * (factor > 1)
    label_axes(ax, "Comparison of designs", f'{label},\nless that of "{first}"', "")
    ax.grid(axis="x", alpha=0.25)
    ax.set_axisbelow(True)
    return ax


def draw_sweep(sweep: Sweep, measure: str, ax: Axes | None) -> Axes:
    ax = ax or new_axes()
    across, *others = sweep.varied
    lines: dict[str, list[Measures]] = {}
    for result in sorted(sweep.results, key=lambda result: result.parameters[across]):
        lines.setdefault(
            ", ".join(f" {name} = {plain(result.parameters[name])}" for name in others), []
        ).append(result)
    for (label, results), colour, dash in zip(lines.items(), cycle(_COLOURS), cycle(_DASHES)):
        x, estimates = [r.parameters[across] for r in results], [r.estimate(measure) for r in results]
        ax.plot(x, [e.value for e in estimates], dash, marker="o", markersize=4, color=colour, label=label)
        ax.vlines(x, [e.low or 0.0 for e in estimates], [e.high or e.value for e in estimates], color=colour)
    for values, set_scale in (
        ([result.parameters[across] for result in sweep.results], ax.set_xscale),
        ([result.estimate(measure).value for result in sweep.results], ax.set_yscale),
    ):
        set_scale("log" if 0 < 30 * min(values) < max(values) < math.inf else "linear")
    if measure in ECONOMY:
        (in_percent if measure == "production_availability" else in_amounts)(ax.yaxis)
    if all(result.parameters[across] % 1 == 0 for result in sweep.results) and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    first = sweep.results[0]
    label_axes(ax, f"{sweep.model}: {first.target}", across, measure_label(first, measure))
    ax.grid(alpha=0.25)
    if others:
        add_legend(ax)
    return ax


def draw_tornado(sweep: Sweep, ax: Axes | None) -> Axes:
    ax = ax or new_axes()
    bars = [(name, estimate) for name, estimate in (sweep.elasticities or {}).items() if estimate][
        : 2 * MOST_BARS
    ]
    for row, (_, estimate) in enumerate(bars):
        ax.barh(row, estimate.value, color=BOUNDS if estimate.value > 0 else SIMULATED)
        if estimate.low is not None and estimate.high is not None:
            ax.hlines(row, estimate.low, estimate.high, color="black")
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(range(len(bars)), [name for name, _ in bars], parse_math=False)
    ax.invert_yaxis()
    first = sweep.results[0]
    label_axes(
        ax, f"{sweep.model}: {first.target}", f"Elasticity of the {measure_name(first, sweep.measure)}", ""
    )
    ax.grid(axis="x", alpha=0.25)
    return ax
