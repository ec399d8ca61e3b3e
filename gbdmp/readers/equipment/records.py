"""A table that is part of the model itself: a list of mappings, or from Python a data frame."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from typing import Any

from gbdmp.common.errors import Location
from gbdmp.readers.equipment.columns import key_and_unit
from gbdmp.readers.equipment.sheets import Cell, Row, Sheet
from gbdmp.readers.located_tree import Node, as_list


def with_plain_tables(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """A dict of a model, with its data frames as lists of mappings and its missing values as None."""
    return {k: _plain(v) if str(k).lower() == "equipment" else v for k, v in document.items()}


def record_sheet(records: list[Node]) -> Sheet:
    """Its header has every key, each at the place where it first comes."""
    headings: dict[str, Node] = {}
    for record in records:
        for heading, (key, _) in record.entries().items():
            headings.setdefault(heading, key)
    names = list(headings)

    def place(row: int, column: int) -> Location:
        if row == 1:
            return headings[names[column - 1]].where
        entry = records[row - 2].entries().get(names[column - 1])
        return (entry[1] if entry else records[row - 2]).where

    rows: list[Row] = [(1, names)]
    for number, record in enumerate(records, 2):
        entries = record.entries()
        rows.append((number, [_cell(entries[name][1]) if name in entries else "" for name in names]))
    return Sheet(rows, place)


def _cell(node: Node) -> Cell:
    return node if not isinstance(node.value, str) else "" if node.value in ("~", "null") else node.value


def _plain(table: Any) -> Any:
    if hasattr(table, "columns") and hasattr(table, "itertuples"):
        if any(name not in table.columns and key_and_unit(str(name)) for name in table.index.names):
            table = table.reset_index()
        headings = list(map(str, table.columns))
        # A mapping cannot hold a heading twice, but can hold it in another spelling, to be refused later.
        headings = [heading + ":" * headings[:i].count(heading) for i, heading in enumerate(headings)]
        table = [dict(zip(headings, row, strict=True)) for row in table.itertuples(index=False, name=None)]
    if isinstance(table, Mapping):
        return {heading: _value(value) for heading, value in table.items()}
    items = as_list(table)
    if items is None:
        return table
    return [item if isinstance(item, list | tuple) else _plain(item) for item in items]


def _value(value: Any) -> Any:
    if isinstance(value, float) or getattr(getattr(value, "dtype", None), "kind", "") == "f":
        # One missing value turns a whole column of tags into floats.
        if math.isnan(value):
            return None
        return int(value) if abs(value) < 1e15 and value == int(value) else value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    return str(value) if isinstance(value, datetime.date | datetime.time) else value
