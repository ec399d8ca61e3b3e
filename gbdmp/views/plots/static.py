"""The plots of `static`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from gbdmp.results.static import StaticAnalysis
from gbdmp.views.plots.axes import time_axis
from gbdmp.views.plots.bars import draw_ranking
from gbdmp.views.plots.curves import SIMULATED, label_axes, new_axes, time_label

_QUANTITIES = {
    "importance": ("criticality", "Criticality importance"),
    "cut_sets": ("probability", "Probability of the cut set"),
    "path_sets": ("probability", "Probability of the path set"),
}


def draw_static(
    result: StaticAnalysis, table: str, columns: Mapping[str, Sequence[Any]], ax: Axes | None
) -> Axes:
    title = f"{result.model}: {result.target}"
    if table in _QUANTITIES:
        column, label = _QUANTITIES[table]
        return draw_ranking(
            [(n, v or 0.0) for n, v in zip(columns["name"], columns[column], strict=True)], title, label, ax
        )
    return draw_probability(result, ax or new_axes())


def draw_probability(result: StaticAnalysis, ax: Axes) -> Axes:
    title = f"{result.model}: {result.target}"
    ax.plot(result.times, result.probabilities, color=SIMULATED, marker="o" * (len(result.times) <= 20))
    label_axes(ax, title, time_label(time_axis(ax, result.horizon, result.time_unit)), "Probability")
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.25)
    return ax
