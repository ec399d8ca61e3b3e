"""Whole figures, as image files. They are drawn without pyplot, so no window system is needed."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from gbdmp.results.measures import CURVES, ECONOMY, WithTables
from gbdmp.results.replays import Replay
from gbdmp.results.static import StaticAnalysis
from gbdmp.results.studies import Comparison, Sweep
from gbdmp.views.pages.studies import measures_shown
from gbdmp.views.plots.bars import BARS_SIZE
from gbdmp.views.plots.timeline import timeline_size

_Panel = dict[str, str]  # the arguments of a result's `plot`


def image_of(result: Any, image_format: str, tables: Sequence[str] = ()) -> bytes:
    """Those `tables`, or else the main plots of the result: for most, both curves side by side."""
    if isinstance(result, StaticAnalysis):
        figure = Figure(figsize=(BARS_SIZE[0], 4 * len(result.tables)), layout="constrained")
        for ax, table in zip(
            figure.subplots(len(result.tables), squeeze=False).flat, result.tables, strict=True
        ):
            result.plot(ax, table)
        return rendered(figure, image_format)
    if panels := _panels(result, tables):
        return rendered(_sheet(result, panels), image_format)
    figure = Figure(
        figsize=timeline_size(result) if isinstance(result, Replay) else BARS_SIZE, layout="constrained"
    )
    result.plot(figure.subplots())
    return rendered(figure, image_format)


def tables_of_economy(result: WithTables) -> list[str]:
    """Those that give an overview. There are none without a demand or a price."""
    tables = result.tables
    if "production" not in tables and "costs" not in tables:
        return []
    left_out = {"curves", "crews", "stocks", *["production"] * ("production_by_year" in tables)}
    return [table for table in tables if table not in left_out]


def _panels(result: Any, tables: Sequence[str]) -> list[Sequence[_Panel]]:
    """In rows. There are none for a result that has one plot."""
    curves = [{"measure": measure} for measure in CURVES]
    if isinstance(result, WithTables):
        tables = tables or [*tables_of_economy(result), "curves"]
        others = _in_pairs([{"table": table} for table in tables if table != "curves"])
        return others + [curves] * ("curves" in tables)
    if isinstance(result, Comparison) or (isinstance(result, Sweep) and result.elasticities is None):
        shown = measures_shown(result.results, result.measure)
        economy = [
            {"measure": m} for m in shown if m in ECONOMY and all(getattr(r, m) for r in result.results)
        ]
        if isinstance(result, Comparison):
            return _in_pairs(economy + curves[: 2 - len(economy) % 2])
        return _in_pairs(
            economy + [{"measure": result.measure}] * (bool(economy) and result.measure not in ECONOMY)
        )
    return []


def _in_pairs(panels: Sequence[_Panel]) -> list[Sequence[_Panel]]:
    return [panels[first : first + 2] for first in range(0, len(panels), 2)]


def _sheet(result: Any, rows: Sequence[Sequence[_Panel]]) -> Figure:
    """Under one title."""
    is_alone = sum(map(len, rows)) == 1
    figure = Figure(figsize=BARS_SIZE if is_alone else (10, 0.5 + 3.4 * len(rows)), layout="constrained")
    grid = figure.add_gridspec(len(rows), 2)
    for row, panels in enumerate(rows):
        for column, panel in enumerate(panels):
            ax = result.plot(figure.add_subplot(grid[row, column] if panels[1:] else grid[row, :]), **panel)
            figure.suptitle(ax.get_title(), parse_math=False)
            ax.set_title("")
    return figure


def rendered(figure: Figure, image_format: str, dpi: float = 130) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()
