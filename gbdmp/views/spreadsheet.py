"""Results as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from gbdmp.results.base import stacked

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_of(result: Any, tables: Sequence[str] = ()) -> str:
    """Of a `Tabular` result, or of some of its `tables`."""
    columns = (
        stacked({name: result._rows(name).columns() for name in tables}) if tables else result._columns()
    )
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (columns, *zip(*columns.values(), strict=True)):
        writer.writerow(map(_inert, row))
    return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula. A leading apostrophe keeps it text."""
    if isinstance(cell, float) and math.isnan(cell):
        return None  # a value that was left out is an empty cell
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
