"""Curves of unavailability and unreliability."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes

from gbdmp.results.estimates import Curve
from gbdmp.results.measures import Measures, Simulation, Solution
from gbdmp.views.pages.numbers import counted
from gbdmp.views.plots.axes import add_legend_on_top, in_shares, time_axis

SIMULATED, SOLVED, BOUNDS = "#0072b2", "#1a1a1a", "#d55e00"
_MOST_MARKED_POINTS = 20


def new_axes(size: tuple[float, float] = (6.4, 4.0)) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def draw_curves(results: Sequence[Measures], measure: str, ax: Axes | None) -> Axes:
    ax = ax or new_axes()
    for result in results:
        curve: Curve = getattr(result, measure)
        marker = "o" if len(curve) <= _MOST_MARKED_POINTS else None
        if isinstance(result, Simulation):
            label = f"simulated, {counted(result.runs, 'history', 'histories')}"
            ax.plot(result.times, curve.value, color=SIMULATED, linewidth=1.2, marker=marker, label=label)
            draw_band(ax, result, curve, SIMULATED, f"{100 * result.confidence:.10g}% interval")
        elif isinstance(result, Solution):
            label = "exact" if result.exact else "partial chain"
            ax.plot(result.times, curve.value, "--", color=SOLVED, linewidth=1.3, marker=marker, label=label)
            if not result.exact:
                draw_band(ax, result, curve, BOUNDS, "guaranteed bounds")
    if measure == "unavailability" and (pfd := results[-1].pfd):
        ax.axhline(pfd.average.value, color=BOUNDS, linewidth=1, linestyle=":", label="PFDavg")
    return finish_curves(ax, results[0], measure, f"{results[0].model}: {results[0].target}")


def finish_curves(ax: Axes, first: Measures, measure: str, title: str) -> Axes:
    label_axes(ax, title, time_label(time_axis(ax, first.horizon, first.time_unit)), measure.capitalize())
    ax.set_xlim(0, first.horizon)
    ax.set_ylim(bottom=0)
    in_shares(ax.yaxis)
    ax.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)
    ax.grid(alpha=0.25)
    add_legend_on_top(ax)
    return ax


def time_label(unit: str) -> str:
    return f"Time ({unit})" if unit else "Time"


def label_axes(ax: Axes, title: str, x: str, y: str) -> None:
    """Users' text is never read as mathematics."""
    ax.set_title(title, parse_math=False, fontsize="medium")
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def draw_band(ax: Axes, result: Measures, curve: Curve, colour: str, label: str = "") -> None:
    if len(curve) > 1:
        ax.fill_between(
            result.times, curve.low, curve.high, color=colour, alpha=0.22, linewidth=0, label=label
        )
    else:
        ax.vlines(result.times, curve.low, curve.high, color=colour, alpha=0.4, linewidth=6, label=label)
