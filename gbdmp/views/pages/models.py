"""The page of `check`."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.results.summary import Exploration, Finding, Summary
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted, plain, with_unit


def summary_page(summary: Summary) -> Page:
    sizes = (
        counted(summary.components, "component"),
        counted(summary.gates, "gate"),
        counted(summary.switches, "switch", "switches"),
        counted(summary.triggers, "trigger"),
    )
    horizon = "none" if summary.horizon is None else with_unit(plain(summary.horizon), summary.time_unit)
    warnings = f", with {counted(len(summary.warnings), 'warning')}" if summary.warnings else ""
    return Page(
        summary.model,
        summary.description,
        [
            Table([("parts", ", ".join(sizes)), ("target", summary.target or "none"), ("horizon", horizon)]),
            Table(list(summary.targets.items()), ("named target", "condition")),
            Table(
                [(name, plain(value)) for name, value in summary.parameters.items()], ("parameter", "value")
            ),
            f"The model is valid{warnings}.",
            *(_search(summary.exploration) if summary.exploration else ()),
        ],
    )


def _search(exploration: Exploration) -> Iterator[str]:
    states = counted(exploration.states, "stable state")
    if exploration.complete:
        yield f"The search was complete: it covered all {states}."
    else:
        yield (
            f"The search was not complete: it stopped after {states} (--max-states is "
            f"{exploration.max_states:,}), having tried every sequence of up to {exploration.depth} events."
        )
    yield from map(_finding, exploration.findings)
    yield from exploration.notes
    faults = len(exploration.faults)
    yield f"It found {counted(faults, 'fault')} and {counted(len(exploration.findings) - faults, 'warning')}."


def _finding(finding: Finding) -> str:
    lines = [f"{finding.severity}: {finding.message}" + (f" ({finding.where})" if finding.where else "")]
    if finding.events is not None:
        lines.append(f"  shortest scenario: {', '.join(finding.events) or 'the start'}")
    return "\n".join(lines + [f"  {finding.command}"] * bool(finding.command))
