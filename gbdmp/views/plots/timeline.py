"""A replay as a timeline: a lane per component, coloured by state."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import capacities_of
from gbdmp.results.replays import Replay, Step
from gbdmp.views.plots.curves import label_axes, new_axes, time_label
from gbdmp.views.plots.output import draw_panels, panel_heights

T = TypeVar("T")


class _Style(NamedTuple):
    label: str
    colour: str
    hatch: str


# With its labels, the longest first.
_Look = tuple[_Style, tuple[str, ...]]

# The thesis's colours, by (failed, active). Hatching says the same for those who cannot tell them apart.
_STATES = {
    (False, False): _Style("inactive", "#d9d9d9", ""),
    (False, True): _Style("active", "#8fd19e", ""),
    (True, False): _Style("failed, inactive", "#fdb863", ".."),
    (True, True): _Style("failed, active", "#f0776c", "//"),
}
_WORKING = _STATES[False, True]
# By `Spell.kind`. A repair in hand keeps the style of its state.
_SPELLS = {
    "hidden": _Style("failed, hidden", "#c2a5dc", "xx"),
    "part": _Style("waiting for a part", "#d9a066", "||"),
    "crew": _Style("waiting for a crew", "#f4a6c8", "\\\\"),
    "planned": _Style("test or maintenance", "#8fc1f0", "--"),
    "due": _Style("in service, with work due", "#cfe8a9", "o"),
    "timed": _Style("grace or delay running", "#ffe066", "+"),
}
_REDUCED = _Style("below full capacity", "#e6e27a", "..")
_TICK = "#1f4e8c"
_DOWN = "#8b0000"
_MOST_LANES, _MOST_TIMERS = 40, 10
_LETTERS_ACROSS = 150
_MARGINS = 0.9  # inches, for the title and the axis


def timeline_size(replay: Replay) -> tuple[float, float]:
    return 10, _height(replay) + sum(panel_heights(replay))


def _height(replay: Replay) -> float:
    return max(1.9 + 0.28 * len(_lanes(replay)), 3.2 * bool(replay._model.plant_keys))


def draw_timeline(replay: Replay, ax: Axes | None) -> Axes:
    ax = ax or new_axes(timeline_size(replay))
    timed = all(step.time is not None for step in replay.steps) and bool(
        replay.horizon or replay.steps[-1].time
    )
    edges = (
        [step.time or 0.0 for step in replay.steps] if timed else list(map(float, range(len(replay.steps))))
    )
    edges.append(replay.horizon or 1.15 * edges[-1] if timed else len(edges))
    lanes = _lanes(replay)
    used: set[_Style] = set()
    for lane, name in enumerate(lanes, 1):
        looks = [_look(replay, step, name) for step in replay.steps]
        used |= {style for style, _ in filter(None, looks)}
        _draw_lane(ax, lane, _spells(looks, edges), bool(replay._model.demand))
        if ticks := [
            edge for step, edge in zip(replay.steps, edges, strict=False) if name in step._worked_on
        ]:
            ax.plot(ticks, [lane - 0.3] * len(ticks), "v", color=_TICK, markersize=3.5)
    for start, length, down in _spells(["down" if step.down else "" for step in replay.steps], edges):
        if down:
            # The edge keeps a very short outage in sight.
            ax.barh(0, length, 0.8, start, color=_DOWN, edgecolor=_DOWN, linewidth=0.8)
            ax.axvspan(start, start + length, facecolor="none", edgecolor=_DOWN, linestyle=":", linewidth=0.9)
    hidden = len(replay.steps[0].states.keys() - lanes)
    title = f"{replay.model}: {replay.target}" + f" ({hidden:,} more components not shown)" * bool(hidden)
    label_axes(ax, title, time_label(replay.time_unit) if timed else "Step", "")
    ax.set_yticks(range(len(lanes) + 1), ["system down", *lanes], parse_math=False, fontsize="small")
    ax.set_xlim(0, edges[-1])
    ax.set_ylim(len(lanes) + 0.6, -0.6)
    if not timed:
        ax.locator_params(axis="x", integer=True)
    styles = [*_STATES.values(), *(style for style in (_REDUCED, *_SPELLS.values()) if style in used)]
    legend: list[Patch | Line2D] = [
        Patch(facecolor=colour, hatch=hatch, edgecolor="white", label=label)
        for label, colour, hatch in styles
    ]
    if any(step._worked_on for step in replay.steps):
        legend.append(Line2D([], [], color=_TICK, marker="v", linestyle="", label="a test or a task ends"))
    ax.legend(handles=legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    if replay._model.demand:
        draw_panels(replay, ax, _height(replay) - _MARGINS, edges)
    return ax


def _lanes(replay: Replay) -> list[str]:
    """All the components or, if they are too many, those that changed; then graces and delays that ran."""
    first = replay.steps[0].states
    timers = dict.fromkeys(name for step in replay.steps for name in step._spells if name not in first)
    if len(first) <= _MOST_LANES:
        return [*first, *timers][: _MOST_LANES + _MOST_TIMERS]
    changed = [name for name, x in first.items() if any(step.states[name] != x for step in replay.steps)]
    return [*changed[:_MOST_LANES], *timers][: _MOST_LANES + _MOST_TIMERS]


def _look(replay: Replay, step: Step, name: str) -> _Look | None:
    spell = step._spells.get(name)
    if name not in step.states:
        return spell and (_SPELLS[spell.kind], (step.situations[name], spell.label))
    state, process = step.states[name], replay._model.components[name].process
    style = _STATES[state in process.failed, process.mode_of[state] > 0]
    if style == _WORKING and name in step.capacities:
        is_reduced = is_below(step.capacities[name], capacities_of(replay._model).full[name])
        style = _REDUCED if is_reduced else style
    if not spell:
        return style, (state,)
    return _SPELLS.get(spell.kind, style), (step.situations[name], spell.label, state)


def _spells(states: Sequence[T], edges: list[float]) -> list[tuple[float, float, T]]:
    """The start, length and state of each stretch without a change."""
    spells, first = [], 0
    for state, same in groupby(states):
        end = first + len(list(same))
        spells.append((edges[first], edges[end] - edges[first], state))
        first = end
    return spells


def _draw_lane(
    ax: Axes, lane: int, spells: list[tuple[float, float, _Look | None]], has_demand: bool
) -> None:
    width = spells[-1][0] + spells[-1][1]
    for look in dict.fromkeys(filter(None, (look for _, _, look in spells))):
        style, labels = look
        spans = [(start, length) for start, length, other in spells if other == look]
        ax.broken_barh(
            spans,
            (lane - 0.4, 0.8),
            facecolor=style.colour,
            hatch=style.hatch,
            edgecolor="white",
            linewidth=0.3,
        )
        if len(labels) > 1 or (has_demand and style != _WORKING):  # hours among years would not show
            starts = [start for start, length in spans if 0 < length < width / _LETTERS_ACROSS]
            ax.vlines(starts, lane - 0.4, lane + 0.4, color=style.colour, linewidth=1.2, zorder=1.5)
        for start, length in spans:
            if text := next((x for x in labels if length / width * _LETTERS_ACROSS > len(x) + 1), ""):
                ax.text(
                    start + length / 2, lane, text, ha="center", va="center", fontsize=7, parse_math=False
                )
