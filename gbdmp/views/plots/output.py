"""The panels under a replay's timeline: capacity, demand and output, and the storage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.gridspec import GridSpec
from matplotlib.patches import Patch
from numpy.typing import NDArray

from gbdmp.results.replays import Replay
from gbdmp.views.gauge import Gauge
from gbdmp.views.plots.curves import label_axes

_Floats = NDArray[np.float64]

_OUTPUT_INCHES, _STORAGE_INCHES = 1.8, 1.1
_CAPACITY, _DEMAND, _OUTPUT, _STORAGE, _SHORT = "#0072b2", "#1a1a1a", "#cfe8d5", "#7b5aa6", "#e8483f"
# More changes than this would be a smear. They are drawn as their range, in so many strips.
_MOST_CHANGES, _STRIPS = 600, 360


def panel_heights(replay: Replay) -> list[float]:
    if not replay._model.demand:
        return []
    return [_OUTPUT_INCHES] + [_STORAGE_INCHES] * bool(replay._model.storage and replay.production)


def draw_panels(replay: Replay, ax: Axes, inches: float, edges: Sequence[float]) -> None:
    """They take their room from `ax`, which keeps the share of `inches`. Steps last from edge to edge."""
    output, *storage = panels = _split(ax, [inches, *panel_heights(replay)])
    label = ax.get_xlabel()
    _draw_output(replay, output, edges)
    for panel in storage:
        _draw_storage(replay, panel)
    for panel in panels:
        panel.grid(axis="y", alpha=0.25)
        panel.tick_params(axis="y", labelsize="small")
        panel.ticklabel_format(axis="y", useOffset=False)
    for upper in (ax, *panels[:-1]):
        upper.set_xlabel("")
        upper.tick_params(labelbottom=False)
    panels[-1].set_xlabel(label, parse_math=False)


def _split(ax: Axes, heights: list[float]) -> list[Axes]:
    if whole := ax.get_subplotspec():
        first, *others = iter(whole.subgridspec(len(heights), 1, height_ratios=heights))
    else:  # it was placed by hand
        left, bottom, right, top = ax.get_position().extents
        grid = GridSpec(len(heights), 1, ax.figure.figure, left, bottom, right, top, height_ratios=heights)
        first, *others = iter(grid)
    ax.set_subplotspec(first)
    return [ax.figure.add_subplot(place, sharex=ax) for place in others]


def _draw_output(replay: Replay, ax: Axes, edges: Sequence[float]) -> None:
    model, gauge = replay._model, Gauge(replay._model)
    assert model.top and model.demand
    scale = 100 if gauge.is_in_shares else 1
    capacity = np.array([step.capacities[model.top] for step in replay.steps]) * scale
    is_limited = np.isfinite(capacity)
    label = "capacity" + " (unlimited in gaps)" * (not is_limited.all())
    _stairs(ax, edges, np.where(is_limited, capacity, np.nan), color=_CAPACITY, linewidth=1.4, label=label)
    if replay.production:
        periods = replay.production.periods
        edges = [*(period.start for period in periods), periods[-1].end]
        flows: list[tuple[float | None, float | None]] = [(each.demand, each.output) for each in periods]
    else:
        flows = [(step.demand, step.output) for step in replay.steps]
    demand, output = np.array(flows, float).T * scale
    _draw_demand(ax, np.array(edges), demand, output, model.demand.peak * scale)
    # The edge keeps a very short shortfall in sight.
    short = np.flatnonzero(output < demand).tolist()
    corners = (0, output), (0, demand), (1, demand), (1, output)
    boxes = [[(edges[n + side], flow[n]) for side, flow in corners] for n in short]
    ax.add_collection(PolyCollection(boxes, color=_SHORT, linewidth=0.8, zorder=1.8))
    highest = max(model.demand.peak * scale, capacity[is_limited].max(initial=0))
    ax.set_ylim(-0.03 * highest, 1.12 * highest)
    if shortfalls := replay.production.shortfalls if replay.production else ():
        starts = [each.start for each in shortfalls]
        ax.plot(starts, [1.07 * highest] * len(starts), "v", color=_SHORT, ms=4, label="a shortfall begins")
    unit = gauge.flow_unit.replace("/", "per ")
    label_axes(ax, "", "", f"Output ({unit})" if unit else "Output")
    handles = ax.get_legend_handles_labels()[0] + [Patch(color=_SHORT, label="not delivered")] * bool(boxes)
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _draw_demand(ax: Axes, edges: _Floats, demand: _Floats, output: _Floats, peak: float) -> None:
    """With the output, where that is known."""
    if np.isnan(demand).all():
        ax.axhline(peak, color=_DEMAND, linewidth=1, linestyle="--", label="peak demand")
    elif np.count_nonzero(np.diff(demand)) > _MOST_CHANGES:
        strips, low, high = _ranges(edges, demand, demand)
        ax.stairs(
            high, strips, baseline=low, fill=True, color=_DEMAND, alpha=0.3, label="demand, low to high"
        )
        ax.stairs(_ranges(edges, output, output)[1], strips, fill=True, color=_OUTPUT, label="least output")
    else:
        _stairs(ax, edges, demand, color=_DEMAND, linewidth=1, linestyle="--", label="demand")
        if not np.isnan(output).all():
            ax.fill_between(
                np.repeat(edges, 2)[1:-1], np.repeat(output, 2), color=_OUTPUT, linewidth=0, label="output"
            )


def _draw_storage(replay: Replay, ax: Axes) -> None:
    assert replay.production and replay._model.storage
    periods, size = replay.production.periods, replay._model.storage.size
    times = np.array([(period.start, period.end) for period in periods])
    levels = np.array([(period.stored_at_start, period.stored_at_end) for period in periods])
    if np.count_nonzero(np.diff(np.sign(np.diff(levels).ravel()))) > _MOST_CHANGES:
        strips, low, high = _ranges(np.append(times[:, 0], times[-1, 1]), levels.min(1), levels.max(1))
        ax.stairs(low, strips, fill=True, color=_STORAGE, alpha=0.18)
        ax.stairs(high, strips, baseline=low, fill=True, color=_STORAGE, linewidth=1)
    else:
        ax.fill_between(times.ravel(), levels.ravel(), color=_STORAGE, alpha=0.18, linewidth=0)
        ax.plot(times.ravel(), levels.ravel(), color=_STORAGE, linewidth=1.3)
    ax.set_ylim(-0.04 * (size or 1), 1.08 * (size or 1))
    unit = Gauge(replay._model).amount_unit
    label_axes(ax, "", "", f"Storage\n({unit})" if unit else "Storage")


def _stairs(ax: Axes, edges: Sequence[float] | _Floats, values: _Floats, **style: Any) -> None:
    ax.plot(np.repeat(edges, 2)[1:-1], np.repeat(values, 2), **style)


def _ranges(edges: _Floats, lows: _Floats, highs: _Floats) -> tuple[_Floats, _Floats, _Floats]:
    """The edges of strips of about one width, each of whole periods, and the extremes in each."""
    firsts = np.unique(
        np.searchsorted(edges, np.linspace(0, edges[-1], _STRIPS, endpoint=False), "right") - 1
    )
    strips = np.append(edges[firsts], edges[-1])
    return strips, np.minimum.reduceat(lows, firsts), np.maximum.reduceat(highs, firsts)
