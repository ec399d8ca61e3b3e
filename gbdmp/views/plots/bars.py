"""Rankings, as horizontal bars."""

from __future__ import annotations

from matplotlib.axes import Axes

from gbdmp.common.errors import ModelError
from gbdmp.results.cut_sequences import Sequences
from gbdmp.views.pages.sequences import events_text
from gbdmp.views.plots.curves import SIMULATED, label_axes, new_axes

MOST_BARS = 15
BARS_SIZE = (10, 5)
_LONGEST_LABEL = 90


def draw_sequences(result: Sequences, ax: Axes | None) -> Axes:
    if any(sequence.probability is None for sequence in result.sequences):
        raise ModelError("these sequences have no probabilities to plot, because of the model's laws")
    bars = [(events_text(s), s.probability or 0.0) for s in result.sequences]
    return draw_ranking(bars, f"{result.model}: {result.target}", "Probability", ax)


def draw_ranking(bars: list[tuple[str, float]], title: str, quantity: str, ax: Axes | None) -> Axes:
    """The largest values, on a logarithmic scale if they span more than two decades."""
    ax = ax or new_axes(BARS_SIZE)
    shown = sorted(bars, key=lambda bar: -bar[1])[:MOST_BARS]
    values = [value for _, value in shown]
    ax.barh(range(len(shown)), values, color=SIMULATED, log=bool(values) and 0 < 100 * values[-1] < values[0])
    labels = [shortened(name, _LONGEST_LABEL) for name, _ in shown]
    ax.set_yticks(range(len(shown)), labels, parse_math=False, fontsize="small")
    ax.invert_yaxis()
    label_axes(ax, title, quantity, "")
    ax.grid(axis="x", alpha=0.25)
    return ax


def shortened(name: str, length: int) -> str:
    return name if len(name) <= length else name[:length] + "…"
