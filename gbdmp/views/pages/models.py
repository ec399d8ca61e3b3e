"""The page of `check`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from gbdmp.model.data_sheet import DataSheet, Datum
from gbdmp.results.summary import Exploration, Finding, Summary
from gbdmp.views.as_written import short_number, with_its_unit, written
from gbdmp.views.bdmp import bdmp_tables
from gbdmp.views.maintenance import maintenance_tables
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted, plain, with_unit
from gbdmp.views.production import production_tables

_DIGITS = 6
_MOST_DATA = 20


def summary_page(summary: Summary) -> Page:
    sizes = (
        counted(summary.components, "component"),
        counted(summary.gates, "gate"),
        counted(summary.switches, "switch", "switches"),
        counted(summary.triggers, "trigger"),
    )
    horizon = "none" if summary.horizon is None else with_unit(plain(summary.horizon), summary.time_unit)
    warnings = f", with {counted(len(summary.warnings), 'warning')}" if summary.warnings else ""
    values = {name: plain(value) for name, value in summary.parameters.items()}
    return Page(
        summary.model,
        summary.description,
        [
            Table([("parts", ", ".join(sizes)), ("target", summary.target or "none"), ("horizon", horizon)]),
            Table(list(summary.targets.items()), ("named target", "condition")),
            Table(
                [(name, f"{n:,}") for name, n in summary.event_trees.items()],
                ("initiating event", "sequences"),
            ),
            parameter_table(values, summary._parameter_data, summary.time_unit, _DIGITS),
            *_conversions(summary),
            *_maintenance(summary),
            f"The model is valid{warnings}.",
            *(_search(summary.exploration) if summary.exploration else ()),
        ],
    )


def parameter_table(values: Mapping[str, str], data: DataSheet, time_unit: str, digits: int) -> Table:
    """`values` serve where nothing was converted."""
    if not any(datum.has_a_unit or datum.parts for datum in data.values()):
        return Table(list(values.items()), ("parameter", "value"))
    rows = [(name, *_conversion(datum, time_unit, digits)) for name, datum in data.items()]
    return Table(rows, ("parameter", "as written", "value"))


def _conversions(summary: Summary) -> Iterator[Table | str]:
    data = [(name, *entry) for name, sheet in summary._component_data.items() for entry in sheet.items()]
    rows = [
        (name, key, *_conversion(datum, summary.time_unit, _DIGITS)) for name, key, datum in data[:_MOST_DATA]
    ]
    yield Table(rows, ("component", "key", "as written", "value"))
    if len(data) > _MOST_DATA:
        yield f"These are the first {_MOST_DATA} of {len(data):,} data with a unit."


def _maintenance(summary: Summary) -> Iterator[Table | str]:
    model = summary._maintained
    for _, table in (
        (*maintenance_tables(model, _DIGITS), *production_tables(model, _DIGITS), *bdmp_tables(model))
        if model
        else ()
    ):
        yield Table(table.rows[:_MOST_DATA], table.header)
        if len(table.rows) > _MOST_DATA:
            yield f"These are the first {_MOST_DATA} of {len(table.rows):,} rows; a report has them all."


def _conversion(datum: Datum, time_unit: str, digits: int) -> tuple[str, str]:
    value = with_its_unit(short_number(datum.value, digits), datum, time_unit)
    return (written(datum, time_unit, digits), f"mean {value}") if datum.parts else (datum.text, value)


def _search(exploration: Exploration) -> Iterator[str]:
    states = counted(exploration.states, "stable state")
    if exploration.complete:
        yield f"The search was complete: it covered all {states}."
    elif exploration.depth is None:
        yield f"The search covered all {states} that it could reach, but is not proven to be complete."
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
