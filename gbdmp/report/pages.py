"""The page that each kind of result shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from gbdmp.report import measure_pages, model_pages, replay_pages, sequence_pages, static_pages, study_pages
from gbdmp.report.layout import Page
from gbdmp.results.base import Result

# By name, so that showing a summary does not import NumPy for the other kinds.
_PAGES: dict[str, Callable[[Any], Page]] = {
    "Simulation": measure_pages.simulation_page,
    "Solution": measure_pages.solution_page,
    "Validation": measure_pages.validation_page,
    "Replay": replay_pages.replay_page,
    "Sequences": sequence_pages.sequences_page,
    "Comparison": study_pages.comparison_page,
    "Sweep": study_pages.sweep_page,
    "StaticAnalysis": static_pages.static_page,
    "Report": lambda report: page_of(report.measures),
    "Summary": model_pages.summary_page,
}


def page_of(result: Result) -> Page:
    return _PAGES[type(result).__name__](result)
