"""Guards, delays and maintenance under their writer's keys: as tables, and as notes to a diagram."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import renamed
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.maintenance import CommonCause, Crew, Stock, Task, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.views.as_written import written
from gbdmp.views.diagrams.graphs.folding import in_runs
from gbdmp.views.pages.layout import Table

_MOST_NOTES = 12
_UPKEEP_NUMBERS = ("priority", "repair_restores", "kijima", "hidden", "standby_hidden")
_TASK_KEYS = (
    "every",
    "first",
    "stagger",
    "at_age",
    "takes",
    "restores",
    "coverage",
    "crew",
    "part",
    "unless",
    "cost",
)

_Cells = Mapping[str, str | None]


class _Section(NamedTuple):
    """`lead` comes before the names in a note; None where a picture shows it. `keys` orders the columns."""

    title: str
    subject: str
    lead: str | None
    rows: list[tuple[str, _Cells]]
    keys: tuple[str, ...] = ()


def maintenance_tables(model: Model, digits: int) -> Iterator[tuple[str, Table]]:
    """With their titles. Columns that would be empty are left out."""
    for section in _Writer(model, digits).sections():
        used = dict.fromkeys(key for _, cells in section.rows for key, text in cells.items() if text)
        keys = [key for key in dict.fromkeys((*section.keys, *used)) if key in used]
        rows = [(names, *(cells.get(key) or "" for key in keys)) for names, cells in section.rows]
        yield section.title, Table(rows, (section.subject, *keys))


def maintenance_notes(model: Model, drawn: Iterable[str]) -> tuple[str, ...]:
    """What acts on the nodes that are drawn, or on the parts of those, and has no link in a picture."""
    if not model.plant_keys:
        return ()
    nodes = {part for name in drawn for part in (name, *_parts_of(model, name))}
    notes = [
        f"{section.lead}{names}: {', '.join(f'{key} {text}' for key, text in cells.items() if text)}."
        for section in _Writer(model, 4, nodes).sections()
        if section.lead is not None
        for names, cells in section.rows
    ]
    more = [f"And {len(notes) - _MOST_NOTES:,} more such notes: a report has them all."]
    return (*notes[:_MOST_NOTES], *more * (len(notes) > _MOST_NOTES))


def time_of(data: DataSheet, key: str, model: Model) -> str:
    """As in "grace 15 min"."""
    return f"{key} {written(data[key], model.time_unit, 4)}" if key in data else key


def _parts_of(model: Model, name: str) -> Iterable[str]:
    return model.instances[name].parts if name in model.instances else ()


class _Writer:
    """With `nodes`, it keeps to what concerns those."""

    def __init__(self, model: Model, digits: int, nodes: Collection[str] | None = None) -> None:
        self._model, self._digits, self._nodes = model, digits, nodes

    def sections(self) -> Iterator[_Section]:
        model = self._model
        components = [each for each in model.components.values() if self._shows(each.name)]
        kept = [(each, each.upkeep) for each in components if each.upkeep]
        crews = {name for _, upkeep in kept for name in upkeep.crews}
        stocks = {name for _, upkeep in kept for name in upkeep.stocks}
        whole = self._nodes is None
        causes = (each for each in model.common_causes.values() if any(map(self._shows, each.members)))
        graces = (each for each in model.gates.values() if each.grace)
        delays = (each for each in model.switches.values() if each.delay)
        sections = (
            _Section("Common causes", "common cause", "Common cause ", [*map(self._cause, causes)]),
            _Section("Guards", "component", "Guard of ", merged_rows(self._guards(components))),
            _Section(
                "Grace times",
                "gate",
                None,
                merged_rows(
                    (g.name, {"grace": self._data(g.data).get("grace"), "of": ", ".join(g.children)})
                    for g in graces
                ),
            ),
            _Section("Delays", "switch", None, merged_rows((s.name, self._data(s.data)) for s in delays)),
            _Section("Upkeep", "component", "", merged_rows((c.name, self._upkeep(c, u)) for c, u in kept)),
            _Section(
                "Maintenance",
                "maintenance of",
                "Maintenance of ",
                merged_rows((c.name, self._task(task)) for c, u in kept for task in u.maintenance),
                _TASK_KEYS,
            ),
            _Section(
                "Tests",
                "test of",
                "Test of ",
                merged_rows((c.name, self._task(task)) for c, u in kept for task in u.test),
                _TASK_KEYS,
            ),
            _Section(
                "Crews",
                "crew",
                "Crew ",
                [self._crew(c) for n, c in model.crews.items() if whole or n in crews],
            ),
            _Section(
                "Stocks",
                "stock",
                "Stock ",
                [self._stock(s) for n, s in model.stocks.items() if whole or n in stocks],
            ),
        )
        return (section for section in sections if section.rows)

    def _shows(self, name: str) -> bool:
        return self._nodes is None or name in self._nodes

    def _data(self, data: DataSheet) -> dict[str, str | None]:
        unit = self._model.time_unit
        return {key: written(datum, unit, self._digits, in_full=True) for key, datum in data.items()}

    def _cause(self, cause: CommonCause) -> tuple[str, _Cells]:
        cells: dict[str, str | None] = {"of": in_runs(cause.members)}
        for key, text in self._data(cause.data).items():
            key = key.split()[0]  # "mgl 2" is an item of the list `mgl`
            cells[key] = f"{cells[key]}, {text}" if key in cells else text
        return cause.name, cells | {"staggered": str(cause.staggered).lower() * bool(cause.alpha)}

    def _guards(self, components: Iterable[Component]) -> Iterator[tuple[str, _Cells]]:
        for component in (each for each in components if each.process.guards or each.process.restarts):
            for each in (each for each in component.process.transitions if each.when or each.restart):
                when = str(renamed(each.when, component.inputs)) if each.when else None
                arrow = f"{each.source} → {each.target}"
                yield component.name, {"transition": arrow, "when": when, "restart": "true" * each.restart}

    def _upkeep(self, component: Component, upkeep: Upkeep) -> _Cells:
        numbers = FrozenDict((key, component.data[key]) for key in _UPKEEP_NUMBERS if key in component.data)
        stops = str(upkeep.stops_when or "")
        return {"crew": upkeep.crew, "part": upkeep.part, **self._data(numbers), "stops_when": stops}

    def _task(self, task: Task) -> _Cells:
        words = {"stagger": "true" * task.is_staggered, "crew": task.crew, "part": task.part}
        return self._data(task.data) | words | {"unless": str(task.unless or "")}

    def _crew(self, crew: Crew) -> tuple[str, _Cells]:
        return crew.name, {
            "size": str(crew.size),
            **self._data(crew.data),
            "preemptive": "true" * crew.preemptive,
        }

    def _stock(self, stock: Stock) -> tuple[str, _Cells]:
        orders = {"reorder_at": str(stock.reorder_at), "order_size": str(stock.order_size)}
        defaults = {"count": str(stock.count), **(orders if stock.lead_time else {}), "lead_time": "none"}
        return stock.name, defaults | self._data(stock.data)


def merged_rows(rows: Iterable[tuple[str, _Cells]]) -> list[tuple[str, _Cells]]:
    """One row for all the names that have the same cells."""
    names: dict[tuple[tuple[str, str | None], ...], dict[str, None]] = {}
    for name, cells in rows:
        if any(cells.values()):
            names.setdefault(tuple(cells.items()), {})[name] = None
    return [(in_runs(alike), dict(cells)) for cells, alike in names.items()]
