"""A CSV file with one column of demands."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path

from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.readers.decoding import read_text
from gbdmp.readers.equipment.numerals import Numerals
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.plant.production import MAX_DEMANDS

_VALUE = re.compile(r"[-+−(]*[.,]?\d|#[A-Z]+[/!?]|(n/?a|nan|null|inf|tb[cd]|[-?]+)$", re.IGNORECASE)
_QUOTED = re.compile(r'"([^"]*)"')
_COUNTED = re.compile(r"(\d+),")
_ONE_COLUMN = "the file of a demand has one column, but this row has more; remove the others"


def read_demands(path: Path, problems: Problems) -> list[Node]:
    """A title and a heading may stand above the numbers."""
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise ModelError(
            "the values of a demand are read from CSV; save this sheet as that", Location(str(path))
        )
    lines = enumerate(read_text(path, problems).split("\n"), 1)
    rows = [(number, text) for number, line in lines if (text := line.strip(" \t,;")) not in ("", '""')]
    first = next((i for i, (_, text) in enumerate(rows) if _VALUE.match(text.strip('" '))), len(rows))
    heading, rows = rows[max(0, first - 1) : first], rows[first:]
    if not 1 <= len(rows) <= MAX_DEMANDS:
        message = f"a demand has from 1 to {MAX_DEMANDS:,} values, but this file has {len(rows):,}"
        raise ModelError(message + ", or more than one column" * (not rows), Location(str(path), 1, 1))
    if _has_two_columns([text for _, text in heading], [text for _, text in rows]):
        raise ModelError(_ONE_COLUMN, Location(str(path), rows[0][0], 1))
    if gap := next((above for (above, _), (below, _) in pairwise(rows) if below > above + 1), None):
        message = "empty rows are left out, so the values below this one come earlier"
        problems.warn(message, Location(str(path), gap + 1, 1))
    cells = [(Location(str(path), number, 1), text) for number, text in rows]
    numerals, values = Numerals((text.strip('" ') for _, text in cells), ""), []
    for where, text in cells:
        with problems.caught(where):
            if re.search(r'[;\t|"]', cell := match[1] if (match := _QUOTED.fullmatch(text)) else text):
                raise ModelError(_ONE_COLUMN)
            values.append(Node(numerals.expression(cell.strip()), where))
    return values


def _has_two_columns(heading: list[str], rows: list[str]) -> bool:
    """A comma may also be a decimal mark: it is not if the heading has one, or if it follows a count."""
    if not all("," in _QUOTED.sub("", row) for row in rows):
        return False
    counts = [int(match[1]) if (match := _COUNTED.match(row)) else -1 for row in rows]
    steps = [later - earlier for earlier, later in pairwise(counts)]
    is_a_count = bool(steps) and 2 * steps.count(steps[0]) > len(steps) and steps[0] > 0
    return is_a_count or any("," in _QUOTED.sub("", text) for text in heading)
