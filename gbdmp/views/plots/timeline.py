"""A replay as a timeline: a lane per component, coloured by state."""

from __future__ import annotations

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from gbdmp.model.process import Process
from gbdmp.results.replays import Replay
from gbdmp.views.plots.curves import label_axes, new_axes, time_label

# The thesis's colours, by (failed, active). Hatching says the same for those who cannot tell them apart.
_STYLES = {
    (False, False): ("inactive", "#d9d9d9", ""),
    (False, True): ("active", "#8fd19e", ""),
    (True, False): ("failed, inactive", "#fdb863", ".."),
    (True, True): ("failed, active", "#f0776c", "//"),
}
_DOWN = "#8b0000"
_MOST_LANES = 40
_LETTERS_ACROSS = 150


def timeline_size(replay: Replay) -> tuple[float, float]:
    return 10, 1.9 + 0.28 * len(_lanes(replay))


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
    for lane, name in enumerate(lanes, 1):
        _draw_lane(ax, lane, _spells([step.states[name] for step in replay.steps], edges), replay, name)
    for start, length, down in _spells(["down" if step.down else "" for step in replay.steps], edges):
        if down:
            # The edge keeps a very short outage in sight.
            ax.barh(0, length, 0.8, start, color=_DOWN, edgecolor=_DOWN, linewidth=0.8)
            ax.axvspan(start, start + length, facecolor="none", edgecolor=_DOWN, linestyle=":", linewidth=0.9)
    hidden = len(replay.steps[0].states) - len(lanes)
    title = f"{replay.model}: {replay.target}" + f" ({hidden:,} more components not shown)" * bool(hidden)
    label_axes(ax, title, time_label(replay.time_unit) if timed else "Step", "")
    ax.set_yticks(range(len(lanes) + 1), ["system down", *lanes], parse_math=False, fontsize="small")
    ax.set_xlim(0, edges[-1])
    ax.set_ylim(len(lanes) + 0.6, -0.6)
    if not timed:
        ax.locator_params(axis="x", integer=True)
    legend = [Patch(facecolor=c, hatch=h, edgecolor="white", label=label) for label, c, h in _STYLES.values()]
    ax.legend(handles=legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax


def _lanes(replay: Replay) -> list[str]:
    """All the components or, if they are too many, those that changed."""
    first = replay.steps[0].states
    if len(first) <= _MOST_LANES:
        return list(first)
    changed = [name for name, x in first.items() if any(step.states[name] != x for step in replay.steps)]
    return changed[:_MOST_LANES]


def _spells(states: list[str], edges: list[float]) -> list[tuple[float, float, str]]:
    """The start, length and state of each stretch without a change."""
    spells, first = [], 0
    for state, same in groupby(states):
        end = first + len(list(same))
        spells.append((edges[first], edges[end] - edges[first], state))
        first = end
    return spells


def _draw_lane(
    ax: Axes, lane: int, spells: list[tuple[float, float, str]], replay: Replay, name: str
) -> None:
    process: Process = replay._model.components[name].process
    width = spells[-1][0] + spells[-1][1]
    for state in dict.fromkeys(state for _, _, state in spells):
        _, colour, hatch = _STYLES[state in process.failed, process.mode_of[state] > 0]
        spans = [(start, length) for start, length, other in spells if other == state]
        ax.broken_barh(
            spans, (lane - 0.4, 0.8), facecolor=colour, hatch=hatch, edgecolor="white", linewidth=0.3
        )
        for start, length in spans:
            if length / width * _LETTERS_ACROSS > len(state) + 1:
                ax.text(
                    start + length / 2, lane, state, ha="center", va="center", fontsize=7, parse_math=False
                )
