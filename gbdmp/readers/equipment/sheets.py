"""A grid of cells, whatever it came from, and the one that a CSV file holds."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from gbdmp.common.errors import Location, ModelError
from gbdmp.common.tokens import normalised
from gbdmp.readers.equipment.columns import is_header
from gbdmp.readers.located_tree import Node

_DELIMITERS = ";\t,|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[ \t,;]*\n', re.IGNORECASE)


class Stored(str):
    """A number that was stored as one, so its point is a decimal point."""


@dataclass(frozen=True)
class Spoilt:
    """A cell that cannot be used, which matters only if its column is. `shown` serves as a description."""

    reason: str
    shown: str = ""


Cell = str | Spoilt | Node
# With its number. Rows and columns are counted from 1.
Row = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    place: Callable[[int, int], Location]
    name: str = ""
    delimiter: str = ""
    is_hidden: bool = False


def csv_sheet(text: str, source: str) -> Sheet:
    """The delimiter is the one that reveals a header."""
    delimiters = _DELIMITERS
    if declared := _DECLARED_DELIMITER.match(text):
        delimiters, text = declared[1], text[declared.end() - 1 :]
    chosen = max(delimiters, key=text.count)
    for delimiter in sorted(delimiters, key=text.count, reverse=True):
        if any(is_header(cells) for _, cells in _rows(text, source, delimiter, strict=False)):
            chosen = delimiter
            break
    return Sheet(list(_rows(text, source, chosen, strict=True)), partial(Location, source), delimiter=chosen)


def _rows(text: str, source: str, delimiter: str, strict: bool) -> Iterator[Row]:
    """Only the `strict` reading complains, since another delimiter may be the right one."""
    # The extra line shows whether a quote was left open, and has swallowed the rows after it.
    lines = io.StringIO(text + "\n\0")
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"]:
                    raise csv.Error("a quote in this row is never closed")
            elif any(cells := [normalised(cell) for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ModelError(f"this is not valid CSV: {error}", Location(source, line, 1)) from None
