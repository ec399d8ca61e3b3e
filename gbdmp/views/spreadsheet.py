"""Results as CSV."""

from __future__ import annotations

import csv
import io
import math

from gbdmp.results.base import Tabular

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_of(result: Tabular) -> str:
    columns = result._columns()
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
