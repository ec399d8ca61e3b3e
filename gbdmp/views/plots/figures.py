"""Whole figures, as image files. They are drawn without pyplot, so no window system is needed."""

from __future__ import annotations

import io
import warnings
from typing import Any

from matplotlib.figure import Figure

from gbdmp.results.measures import CURVES, Measures
from gbdmp.results.replays import Replay
from gbdmp.results.static import StaticAnalysis
from gbdmp.results.studies import Comparison
from gbdmp.results.validation import Validation
from gbdmp.views.plots.bars import BARS_SIZE
from gbdmp.views.plots.timeline import timeline_size


def image_of(result: Any, image_format: str) -> bytes:
    """Both curves side by side, or else the one plot that the result has."""
    if isinstance(result, StaticAnalysis):
        figure = Figure(figsize=(BARS_SIZE[0], 4 * len(result.tables)), layout="constrained")
        for ax, table in zip(
            figure.subplots(len(result.tables), squeeze=False).flat, result.tables, strict=True
        ):
            result.plot(ax, table)
        return rendered(figure, image_format)
    if not isinstance(result, Measures | Validation | Comparison):
        figure = Figure(
            figsize=timeline_size(result) if isinstance(result, Replay) else BARS_SIZE, layout="constrained"
        )
        result.plot(figure.subplots())
        return rendered(figure, image_format)
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    for ax, measure in zip(figure.subplots(1, 2), CURVES, strict=True):
        result.plot(ax, measure)
        figure.suptitle(ax.get_title(), parse_math=False)
        ax.set_title("")
    return rendered(figure, image_format)


def rendered(figure: Figure, image_format: str, dpi: float = 130) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()
