"""The plots of `static`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from gbdmp.common.errors import ModelError
from gbdmp.results.event_trees import EventTreeAnalysis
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
    if result.probability is None:
        raise ModelError("there is nothing to plot, since some events have no probability")
    if table in _QUANTITIES:
        column, label = _QUANTITIES[table]
        return draw_ranking(
            [(n, v or 0.0) for n, v in zip(columns["name"], columns[column], strict=True)], title, label, ax
        )
    return draw_probability(result, ax or new_axes())


def draw_event_trees(result: EventTreeAnalysis, ax: Axes | None) -> Axes:
    """By frequency, if every initiating event has one in the same unit."""
    units = {result.frequency_units.get(start) for start in result.event_trees}
    by_frequency = result.frequencies.keys() == result.event_trees.keys() and len(units) == 1
    values = result.frequencies if by_frequency else result.event_trees
    bars = [(f"{start}: {name}", v) for start, own in values.items() for name, v in own.items() if v]
    per = "".join(f" per {unit}" for unit in units if unit)
    quantity = f"Frequency{per}" if by_frequency else "Probability, given the initiating event"
    return draw_ranking(bars, result.model, quantity, ax)


def draw_probability(result: StaticAnalysis, ax: Axes) -> Axes:
    title = f"{result.model}: {result.target}"
    ax.plot(result.times, result.probabilities, color=SIMULATED, marker="o" * (len(result.times) <= 20))
    label_axes(ax, title, time_label(time_axis(ax, result.horizon, result.time_unit)), "Probability")
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.25)
    return ax
