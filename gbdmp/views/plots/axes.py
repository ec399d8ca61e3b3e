"""Axes of time, of percentages and of amounts, and a legend that covers nothing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, FuncFormatter, MaxNLocator, ScalarFormatter

from gbdmp.views.pages.quantities import years_in

_FEWEST_YEARS = 2
_LETTERS_AN_INCH = 13
_MOST_LEGEND_SHARE = 0.6


class _YearLocator(MaxNLocator):
    def __init__(self, year: float) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self._year = year

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick * self._year for tick in super().tick_values(vmin / self._year, vmax / self._year)]


class _ShareLocator(AutoLocator):
    """Room for a legend may lie above 1, where no tick belongs."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick for tick in super().tick_values(vmin, vmax) if -1e-12 <= tick <= 1 + 1e-12]


class _Percent(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{Decimal(f'{100 * x:z.12g}'):f}%" if x <= 1 + 1e-12 else ""

    def get_offset(self) -> str:
        return ""


def time_axis(ax: Axes, horizon: float, time_unit: str) -> str:
    """The unit of its ticks: years, for a long mission. The data stay in the model's unit."""
    years = years_in(horizon, time_unit)
    if years < _FEWEST_YEARS:
        return time_unit
    year = horizon / years
    ax.xaxis.set_major_locator(_YearLocator(year))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time / year:,.10g}"))
    return "years"


def in_shares(axis: Axis) -> None:
    axis.set_major_locator(_ShareLocator())


def in_percent(axis: Axis) -> None:
    if axis.get_scale() == "linear":
        in_shares(axis)
    axis.set_major_formatter(_Percent())


def in_amounts(axis: Axis) -> None:
    """With separators, and with no factor or offset in a corner."""
    axis.set_major_formatter(FuncFormatter(lambda amount, _: f"{amount:z,.15g}".replace("-", "−")))
    if axis.axes.xaxis is axis and axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))


def add_legend(ax: Axes, **options: Any) -> None:
    """Begin a user's label with a space: Matplotlib hides one that begins with an underscore."""
    for text in ax.legend(frameon=False, **options).get_texts():
        text.set(parse_math=False, text=text.get_text().lstrip())


def add_legend_in_a_row(ax: Axes, columns: int = 3) -> None:
    add_legend(ax, loc="upper left", ncols=columns, fontsize="small", columnspacing=1.0, handlelength=1.4)


def add_legend_on_top(ax: Axes) -> None:
    """In room that is made for it above the data, on a linear scale. Saw teeth leave no free corner."""
    labels = ax.get_legend_handles_labels()[1]
    width, height = (size / ax.figure.dpi for size in ax.bbox.size)
    columns = max(1, min(len(labels), int(width * _LETTERS_AN_INCH / (max(map(len, labels)) + 3))))
    rows = math.ceil(len(labels) / columns)
    add_legend_in_a_row(ax, columns)
    bottom, highest = ax.get_ylim()[0], ax.dataLim.y1
    if bottom < highest < math.inf:
        share = min(_MOST_LEGEND_SHARE, (0.19 * rows + 0.16) / height)
        ax.set_ylim(top=bottom + (highest - bottom) / (1 - share))
