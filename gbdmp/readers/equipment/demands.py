"""A CSV file with one column of demands."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.readers.decoding import read_text
from gbdmp.readers.equipment.labels import label_and_suffix
from gbdmp.readers.equipment.numerals import PLAIN_NUMBER, Numerals
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.plant.production import MAX_DEMANDS

_NO_VALUE = re.compile(r"#[A-Z0-9/]+[!?]?|n/?a|n\.a\.|nan|null|none|inf|tb[cd]|[-–?]+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−(]*[.,]?\d(?![\d.]* +[^\W\d]{2,} +\w)")
_ENDS_IN_A_NUMBER = re.compile(r"(?<!\w)\d[\d.,]*$")
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]$|(%)$")
_QUOTED = re.compile(r'"([^"]*)"')
_COUNTED = re.compile(r"(\d+),")
_ONE_COLUMN = "the file of a demand has one column, but this row has more; remove the others"
# The hours of a day, a week and a year, and the days of a year.
_USUAL_LENGTHS = 24, 168, 365, 8736, 8760, 8784


class _Row(NamedTuple):
    where: Location
    text: str

    @property
    def cell(self) -> str:
        return self.text.strip('" ')


def read_demands(path: Path, problems: Problems) -> list[Node]:
    """A title and a heading may stand above the numbers. The heading may carry a unit, as in `Load (%)`."""
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise ModelError(
            "the values of a demand are read from CSV; save this sheet as that", Location(str(path))
        )
    lines = enumerate(read_text(path, problems).split("\n"), 1)
    texts = ((number, line.strip(" \t,;")) for number, line in lines)
    rows = [_Row(Location(str(path), number, 1), text) for number, text in texts if text not in ("", '""')]
    values = (i for i, row in enumerate(rows) if _NUMBER.match(row.cell) or _NO_VALUE.fullmatch(row.cell))
    first = next(values, len(rows))
    heading, rows = rows[max(0, first - 1) : first], rows[first:]
    if not rows:
        message = "found no row that begins with a number; the file of a demand has one column of them"
        raise ModelError(message, Location(str(path), 1, 1))
    if len(rows) > MAX_DEMANDS:
        message = f"a demand has up to {MAX_DEMANDS:,} values, but this file has {len(rows):,}"
        raise ModelError(message, rows[MAX_DEMANDS].where)
    if _has_two_columns([row.text for row in heading], [row.text for row in rows]):
        raise ModelError(_ONE_COLUMN, rows[0].where)
    _warn_of_shifts(heading, rows, problems)
    numerals, nodes = Numerals((row.cell for row in rows), ""), list[Node]()
    suffix = _suffix_of(heading[0].cell) if heading else ""
    for row in rows:
        with problems.caught(row.where):
            number = _number_in(row.text, numerals)
            nodes.append(Node(number + suffix * bool(suffix and PLAIN_NUMBER.fullmatch(number)), row.where))
    return nodes


def _number_in(text: str, numerals: Numerals) -> str:
    cell = (match[1] if (match := _QUOTED.fullmatch(text)) else text).strip()
    if re.search(r'[;\t|"]', cell):
        raise ModelError(_ONE_COLUMN)
    if _NO_VALUE.fullmatch(cell):
        raise ModelError(f"{quoted(cell)} is not a number, and each step of a demand needs one")
    return numerals.expression(cell)


def _suffix_of(heading: str) -> str:
    unit = (match[1] or match[2]) if (match := _UNIT.search(heading)) else ""
    return " %" if "%" in unit else label_and_suffix(unit)[1]


def _warn_of_shifts(heading: list[_Row], rows: list[_Row], problems: Problems) -> None:
    """A value that is lost or gained moves all those after it."""
    places = (row.where for row in (*heading, *rows))
    if gap := next((above for above, below in pairwise(places) if below.line > above.line + 1), None):
        message = "empty rows are left out, so the values below this one come earlier"
        problems.warn(message, Location(gap.source, gap.line + 1, 1))
    if heading and _ENDS_IN_A_NUMBER.search(heading[0].cell):
        problems.warn(
            f"{quoted(heading[0].cell)} is taken as a heading, and not as a value", heading[0].where
        )
    elif not heading and len(rows) - 1 in _USUAL_LENGTHS:
        message = f"there are {len(rows):,} values, since {quoted(rows[0].cell)} is not taken as a heading"
        problems.warn(message, rows[0].where)


def _has_two_columns(heading: list[str], rows: list[str]) -> bool:
    """A comma may be a decimal mark, but not if the heading has one, after a count, or in a lone row."""
    if not all("," in _QUOTED.sub("", row) for row in rows):
        return False
    counts = [int(match[1]) if (match := _COUNTED.match(row)) else -1 for row in rows]
    steps = [later - earlier for earlier, later in pairwise(counts)]
    is_a_count = bool(steps) and 2 * steps.count(steps[0]) > len(steps) and steps[0] > 0
    return is_a_count or not steps or any("," in _QUOTED.sub("", text) for text in heading)
