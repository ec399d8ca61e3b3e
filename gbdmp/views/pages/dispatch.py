"""The page that each kind of result shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from gbdmp.results.base import Result
from gbdmp.views.pages import event_trees, measures, models, replays, sequences, static, studies
from gbdmp.views.pages.layout import Page

# By name, so that showing a summary does not import NumPy for the other kinds.
_PAGES: dict[str, Callable[[Any], Page]] = {
    "Simulation": measures.simulation_page,
    "Solution": measures.solution_page,
    "Validation": measures.validation_page,
    "Replay": replays.replay_page,
    "Sequences": sequences.sequences_page,
    "Comparison": studies.comparison_page,
    "Sweep": studies.sweep_page,
    "StaticAnalysis": static.static_page,
    "EventTreeAnalysis": event_trees.event_tree_page,
    "Report": lambda report: page_of(report.measures),
    "Summary": models.summary_page,
}


def page_of(result: Result) -> Page:
    return _PAGES[type(result).__name__](result)
