"""Finds the table of a condition matrix among the titles, comments and blank columns of a CSV file."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.common.tokens import normalised
from gbdmp.readers.located_tree import Node

DATA = ("reliability", "failure_rate")
INDIFFERENT = re.compile(r"'?[-‐‑‒–—―−]*")
STATE = re.compile(r"'?([01])([.,]0*)?([eE]\+?0+)?")

Row = list[Node]


def keyword_of(label: Node) -> str:
    return re.sub(r"[\s_-]+", "_", label.text().lower())


def read_table(text: str, source: str, problems: Problems) -> tuple[list[Row], list[Node]]:
    """The header and the rows below it, all of one width, and the comments.

    The delimiter is the one that gives the data's row its cells.
    """
    for delimiter in ";\t,|":
        rows = [row for row in _rows(text, source, delimiter) if row]
        margin = min((_indent(row) for row in rows if not _is_marked(row[_indent(row)])), default=0)
        rows = [row[min(margin, _indent(row)) :] for row in rows]
        if data := next((row for row in rows if keyword_of(row[0]) in DATA and len(row) > 1), None):
            first = _header(rows, data, problems)
            table, comments = [rows[first]], []
            for number, row in enumerate(rows):
                if number > first and _belongs(row, problems):
                    table.append(row)
                elif number != first:
                    _warn_if_data(row, problems)
                    comments.append(Node(delimiter.join(cell.text() for cell in row), row[0].where))
            return _named_columns(table, problems), comments
    raise ModelError("found no row labelled 'reliability' or 'failure_rate'", Location(source, 1, 1))


def _indent(row: Row) -> int:
    return next(column for column, cell in enumerate(row) if cell.value)


def _is_marked(label: Node) -> bool:
    return label.text().startswith("#")


def _has_only_states(row: Row) -> bool:
    return all(INDIFFERENT.fullmatch(cell.text()) or STATE.fullmatch(cell.text()) for cell in row[1:])


def _has_a_state(row: Row) -> bool:
    return any(STATE.fullmatch(cell.text()) for cell in row[1:])


def _header(rows: list[Row], data: Row, problems: Problems) -> int:
    """The first row with a name above each datum. One that begins with # may be a comment, so it yields."""
    columns = [column for column, cell in enumerate(data) if column and cell.value]
    marked = None
    for number, row in enumerate(rows):
        is_full = len(row) >= len(data) and all(row[column].value for column in columns)
        if _is_marked(row[0]):
            marked = number if is_full and not _has_only_states(row) and _has_plain_label(row) else marked
        elif row is data or (_has_only_states(row) and len(row) > (1 if marked is not None else 2)):
            if marked is not None:
                return marked
            what = "the data" if row is data else "a condition"
            raise row[0].error(f"this looks like {what}, but no header above it names every block")
        elif marked is not None and any(c.value and INDIFFERENT.fullmatch(c.text()) for c in row[1:]):
            return marked  # a dash names no block, so this is a condition with a slip in it
        elif is_full:
            if marked is not None and _has_a_state(row):
                message = (
                    f"the row {quoted(row[0].text())} is taken as the header, and not the # row above it"
                )
                problems.warn(message, row[0].where)
            return number
    raise AssertionError("the data's row ends the search")


def _has_plain_label(row: Row) -> bool:
    """Neither data that were put aside with #, nor an acknowledgement."""
    return keyword_of(row[0]).lstrip("#_") not in DATA and "acknowledge:" not in row[0].text().lower()


def _belongs(row: Row, problems: Problems) -> bool:
    """Below the header, # begins a comment, unless the cells are those of a condition."""
    if not _is_marked(row[0]):
        return True
    if is_condition := _has_a_state(row) and _has_only_states(row) and _has_plain_label(row):
        message = f"the row {quoted(row[0].text())} counts as a condition, and not as a comment"
        problems.warn(f"{message}; delete it if it should not", row[0].where)
    return is_condition


def _warn_if_data(row: Row, problems: Problems) -> None:
    if _has_a_state(row):
        what = "a comment" if _is_marked(row[0]) else "a title"
        problems.warn(f"the row {quoted(row[0].text())} is taken as {what}, and left out", row[0].where)


def _named_columns(table: list[Row], problems: Problems) -> list[Row]:
    header = table[0]
    named = dict.fromkeys(column for column, cell in enumerate(header) if cell.value or not column)
    for row in table:
        for column, cell in enumerate(row):
            if column not in named and not INDIFFERENT.fullmatch(cell.text()):
                place = "beyond the last block" if column >= len(header) else "in a column that has no name"
                problems.error(f"this cell lies {place}", cell.where)
    return [
        [row[column] if column < len(row) else Node("", row[0].where) for column in named] for row in table
    ]


def _rows(text: str, source: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(text.splitlines(keepends=True), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            row = [Node(normalised(c), Location(source, reader.line_num, i)) for i, c in enumerate(cells, 1)]
            while row and not row[-1].value:
                row.pop()
            yield row
    except csv.Error as error:
        raise ModelError(f"this is not valid CSV: {error}", Location(source, reader.line_num, 1)) from None
