"""From the rows of a sheet to entries of the `components` section."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from gbdmp.common.errors import Location, ModelError, Problem, Problems, quoted
from gbdmp.model.expressions.parser import names_in
from gbdmp.model.units import PLAIN
from gbdmp.readers.equipment.columns import (
    INNER_KEYS,
    NAME_KEYS,
    TEXT_KEYS,
    is_header,
    key_and_unit,
    unit_suffix,
)
from gbdmp.readers.equipment.labels import KINDS, Labels, label_and_suffix, without_currency
from gbdmp.readers.equipment.numerals import PLAIN_NUMBER, Numerals
from gbdmp.readers.equipment.sheets import Cell, Row, Sheet, Spoilt, Stored
from gbdmp.readers.located_tree import Entry, Node, located, plain_data
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.yaml_tree import parse_yaml

_DASHES = frozenset("-‐‑‒–—―−")
_NAME_KEY = re.compile("|".join(NAME_KEYS))
_YAML = ("{", "[{")  # a law, a task or a list of tasks
_ERROR_VALUE = re.compile(r"#(?:N/A|NV|[A-ZÁÄÉÖÜ¡¿/0_]+[!?]|#+)|Err:\d+")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


@dataclass
class _Column:
    """`number` counts from 1. `known` has the expression for each text that was met in it."""

    number: int
    key: Node
    heading: str
    suffix: str = ""
    label: str = ""
    known: dict[str, str] = field(default_factory=dict)


@dataclass
class Setting:
    """What the tables of one model share. `scope` tells which parameters have a unit of their own."""

    scope: Scope
    has_a_demand: bool
    labels: Labels = field(default_factory=dict)


class Table:
    """The rows from one header to the next.

    `unused` are the columns that are no keys, and `lone_names` the rows that hold nothing but a name.
    """

    def __init__(
        self, sheet: Sheet, header: Row, rows: list[Row], setting: Setting, problems: Problems
    ) -> None:
        self.unused: dict[str, Location | None] = {}
        self.lone_names: set[Node] = set()
        self._sheet = sheet
        self._header = header
        self._rows = rows
        self._setting, self._scope = setting, setting.scope
        self._problems = problems
        self._columns = self._read_header()
        self._names = self._columns.pop(next(key for key in NAME_KEYS if key in self._columns))
        if other := self._columns.pop("name", None):
            self.unused[other.heading] = other.key.where
        self._has_inner_keys = not self._columns.keys().isdisjoint(INNER_KEYS)
        if rows and self._take_units(rows[0]):
            self._rows = rows[1:]
        self._leave_out_idle_columns()
        for key in filter(self._columns.__contains__, KINDS):
            self._note_label(key, self._columns[key].label, self._columns[key].key.where)
        self._numerals = Numerals(self._numbers_as_text(), sheet.delimiter)

    def components(self) -> Iterator[Entry]:
        headings = self._header[1]
        unnamed = [column for column, heading in enumerate(headings) if not heading]
        for number, cells in self._rows:
            if unnamed or len(cells) > len(headings):
                for column in (*unnamed, *range(len(headings), len(cells))):
                    if column < len(cells) and cells[column]:
                        self._note_stray(number, column + 1)
            try:
                if entry := self._component(number, cells):
                    yield entry
            except ModelError as error:
                self._problems.record(error)

    def _read_header(self) -> dict[str, _Column]:
        columns: dict[str, _Column] = {}
        for number, heading in enumerate(self._header[1], 1):
            where = self._sheet.place(self._header[0], number)
            if isinstance(heading, Spoilt) and not heading.shown:
                self._problems.error(heading.reason, where)
            heading = " ".join(
                (heading if isinstance(heading, str) else getattr(heading, "shown", "")).split()
            )
            if (found := key_and_unit(heading)) is None:
                self.unused |= {heading: where} if heading else {}
            elif (key := found[0]) in columns:
                both = f"{quoted(columns[key].heading)} and {quoted(heading)}"
                self._problems.error(f"the columns {both} both give {key!r}", where)
            else:
                columns[key] = _Column(number, Node(key, where), heading)
                self._set_unit(columns[key], found[1], where)
        return columns

    def _set_unit(self, column: _Column, unit: str, where: Location) -> None:
        suffix = unit_suffix(unit)
        if suffix is None and (own := self._scope.time_unit.lower().removesuffix("s")):  # such as cycles
            suffix = "" if re.fullmatch(rf"(1? ?/ ?|per )?{re.escape(own)}s?", unit.lower()) else None
        if suffix is None and column.key.text() in KINDS:
            column.label, suffix = label_and_suffix(unit)
        if suffix is None:
            known = "such as h, days, years, FIT, per year or %"
            self._problems.error(
                f"the column {quoted(column.heading)} has the unknown unit {quoted(unit)}; give one {known}",
                where,
            )
        elif column.suffix not in ("", suffix):
            self._problems.error(
                f"the column {quoted(column.heading)} has another unit in its heading", where
            )
        column.suffix = suffix or ""

    def _leave_out_idle_columns(self) -> None:
        """Many lists have such columns for other purposes."""
        if (column := self._columns.get("capacity")) and not self._setting.has_a_demand:
            cells = (cell for _, cells in self._rows if (cell := _at(cells, column)))
            if "%" not in column.suffix and not any(map(self._is_a_share, cells)):
                about = f"the column {quoted(self._columns.pop('capacity').heading)} is left out"
                self._problems.warn(f"{about}, since the model has no 'demand'", column.key.where)
        for outer in ("test", "maintenance"):
            if [key for key in self._columns if key.startswith(f"{outer}_")] == [f"{outer}_cost"]:
                column = self._columns.pop(f"{outer}_cost")
                self.unused[column.heading] = column.key.where

    def _is_a_share(self, cell: Cell) -> bool:
        text = str(plain_data(cell) if isinstance(cell, Node) else cell)
        values = (self._scope.values.get(name) for name in names_in(text))
        return "%" in text or any(value and value.dimension == PLAIN for value in values)

    def _note_label(self, key: str, label: str, where: Location) -> None:
        if label:
            self._setting.labels.setdefault(KINDS[key], {}).setdefault(label, where)

    def _take_units(self, row: Row) -> bool:
        """Whether this row, the first under the header, holds the columns' units."""
        number, cells = row
        units = {
            key: cell
            for key, column in self._columns.items()
            if (cell := _at(cells, column)) and cell != _at(self._header[1], column) and key not in TEXT_KEYS
        }
        name = _at(cells, self._names)
        is_label = isinstance(name, str) and name.lower().strip("-–[]():") in ("", "unit", "units")
        if not (is_label or name == _at(self._header[1], self._names)) or not units:
            return False
        if not all(isinstance(cell, str) and not PLAIN_NUMBER.fullmatch(cell) for cell in units.values()):
            return False
        for key, cell in units.items():
            self._set_unit(
                self._columns[key], str(cell), self._sheet.place(number, self._columns[key].number)
            )
        return True

    def _numbers_as_text(self) -> Iterator[str]:
        columns = [column for key, column in self._columns.items() if key not in TEXT_KEYS]
        cells = (_at(cells, column) for _, cells in self._rows for column in columns)
        texts = (cell for cell in cells if type(cell) is str and not cell.startswith(_YAML))
        has_prices = any(KINDS.get(key) == "prices" for key in self._columns)
        return (without_currency(text)[0] for text in texts) if has_prices else texts

    def _note_stray(self, row: int, column: int) -> None:
        where = self._sheet.place(row, column)
        if self._sheet.delimiter == "," and not any(self._header[1][column - 1 :]):
            self._problems.error(
                "this cell lies beyond the last heading; a number or a text with a comma needs quotes", where
            )
        else:
            self.unused.setdefault(f"column {column}", where)

    def _component(self, number: int, cells: Sequence[Cell]) -> Entry | None:
        fields: dict[str, Entry] = {}
        is_sound = True
        for key, column in self._columns.items():
            if (cell := _at(cells, column)) and not (isinstance(cell, str) and _DASHES.issuperset(cell)):
                where = self._sheet.place(number, column.number)
                if key not in TEXT_KEYS and isinstance(cell, str) and self._numerals.is_plain(cell):
                    fields[key] = column.key, Node(cell + column.suffix, where)
                    continue
                try:
                    fields[key] = column.key, self._value(cell, key, column, where)
                except ModelError as error:
                    is_sound = False
                    for problem in error.problems:
                        self._problems.error(problem.message, where)
        where = self._sheet.place(number, self._names.number)
        if not (cell := _at(cells, self._names)):
            if fields or not is_sound:
                raise ModelError(f"this row has data, but no {self._names.key.text()}", where)
            return None
        try:
            name = self._value(cell, "name", self._names, where)
        except ModelError as error:
            raise ModelError(Problem(problem.message, where) for problem in error.problems) from None
        name.name()
        if not fields and sum(map(bool, cells)) == 1:
            self.lone_names.add(name)
        return name, Node(_nested(fields) if self._has_inner_keys else fields, where)

    def _value(self, cell: Cell, key: str, column: _Column, where: Location) -> Node:
        if isinstance(cell, Node):
            if column.suffix:
                raise ModelError(
                    f"the unit of {quoted(column.heading)} cannot apply to a law; use a column without one"
                )
            return cell
        if key == "description":
            return Node(cell.shown if isinstance(cell, Spoilt) else str(cell), where)
        if isinstance(cell, Spoilt):
            raise ModelError(cell.reason)
        if key in TEXT_KEYS:
            return Node(_text(cell), where)
        if cell.startswith(_YAML):
            written = plain_data(parse_yaml(cell, "", inner := Problems()))
            inner.raise_errors()
            return self._value(located(written, where), key, column, where)
        if isinstance(cell, Stored):
            return Node(self._with_unit(str(cell), column.suffix, where), where)
        if cell not in column.known:
            text, label = without_currency(_text(cell)) if KINDS.get(key) == "prices" else (_text(cell), "")
            self._note_label(key, label, where)
            column.known[cell] = self._with_unit(self._numerals.expression(text), column.suffix, where)
        return Node(column.known[cell], where)

    def _with_unit(self, expression: str, suffix: str, where: Location) -> str:
        """The column's unit is for the cells that have none of their own."""
        if not suffix or PLAIN_NUMBER.fullmatch(expression):
            return expression + suffix
        with suppress(ModelError):
            has_unit = self._scope.quantity(Node(expression, where)).dimension is not None
            return expression if has_unit else f"({expression}){suffix}"
        # An override may yet give a parameter its value. Any other error is best shown as it was written.
        return (
            f"({expression}){suffix}"
            if any(n in self._scope.values for n in names_in(expression))
            else expression
        )


def tables_in(sheet: Sheet, setting: Setting, problems: Problems) -> Iterator[Table]:
    """What stands above the first header is a title. A header may come again, as on a new page."""
    starts = [i for i, (_, cells) in enumerate(sheet.rows) if _may_be_header(cells) and is_header(cells)]
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        yield Table(sheet, sheet.rows[start], sheet.rows[start + 1 : end], setting, problems)


def _nested(fields: dict[str, Entry]) -> dict[str, Entry]:
    """With such columns as `test every` and `test coverage` put together as one `test`."""
    inner: dict[str, dict[str, Entry]] = {}
    for column in [column for column in fields if column in INNER_KEYS]:
        (outer, key), (heading, value) = INNER_KEYS[column], fields.pop(column)
        if outer in fields:
            raise value.error(f"this row has its {outer!r} in one cell already, so {key!r} belongs there")
        inner.setdefault(outer, {})[key] = Node(key, heading.where), value
    for outer, entries in inner.items():
        heading, value = next(iter(entries.values()))
        fields[outer] = Node(outer, heading.where), Node(entries, value.where)
    return fields


def _may_be_header(cells: Sequence[Cell]) -> bool:
    """A quick test, since it is put to every row."""
    text = "".join([cell for cell in cells if isinstance(cell, str)]).lower()
    return bool(_NAME_KEY.search(text))


def _at(cells: Sequence[Cell], column: _Column) -> Cell:
    return cells[column.number - 1] if column.number <= len(cells) else ""


def _text(cell: str) -> str:
    if cell[0] == "#" and _ERROR_VALUE.fullmatch(cell):
        raise ModelError(f"this cell holds the spreadsheet's error {cell}")
    if kept := cell[0] == "=" and _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1].strip()
    # Tags of IEC 81346 begin with an equals sign too.
    if cell[0] == "=" and re.search(r"[(*/]", cell):
        raise ModelError(
            f"this cell has a formula without a stored value, {quoted(cell)}; save the values instead"
        )
    return str(cell)
