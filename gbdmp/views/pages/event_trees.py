"""The page of `static` for event trees."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.results.event_trees import EventTreeAnalysis
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import LEFT_OUT, counted, number, plain
from gbdmp.views.pages.quantities import given_time
from gbdmp.views.pages.static import family_blocks

_MOST_TIMES_SHOWN = 6


def event_tree_page(result: EventTreeAnalysis) -> Page:
    blocks = [block for start in result.event_trees for block in _initiating_event(result, start)]
    count = counted(sum(map(len, result.event_trees.values())), "sequence")
    subtitle = (
        f"Event trees at {given_time(result.horizon, result.time_unit)}: {count}, in {result.seconds:.2f} s."
    )
    return Page(result.model, subtitle, [*blocks, *result.notes])


def _initiating_event(result: EventTreeAnalysis, start: str) -> Iterator[str | Table]:
    values, paths = result.event_trees[start], result.paths[start]
    columns = {"sequence": list(values), "probability": list(map(_shown, values.values()))}
    heading = f"Initiating event {start}"
    if start in result.frequencies:
        per = f" per {result.frequency_units[start]}" if start in result.frequency_units else ""
        heading += f", with the frequency {plain(result.initiating_frequencies[start])}{per}"
        columns[f"frequency{per}"] = list(map(_shown, result.frequencies[start].values()))
    if result.probabilities and len(result.times) <= _MOST_TIMES_SHOWN:
        curves = result.probabilities[start].values()
        for place, time in enumerate(result.times):
            columns[f"at {given_time(time, result.time_unit)}"] = [
                _shown(c[place] if c else None) for c in curves
            ]
    if max(paths.values()) > 1:
        columns["paths"] = [f"{count:,}" for count in paths.values()]
    yield f"{heading}."
    yield Table(list(zip(*columns.values(), strict=True)), list(columns))
    for name, family in result.cut_sets[start].items() if result.cut_sets else ():
        if family:
            summary, table = family_blocks(family, "minimal cut set", None)
            yield from (f"{name} has {summary}", table)


def _shown(value: float | None) -> str:
    return LEFT_OUT if value is None else number(value)
