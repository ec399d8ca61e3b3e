"""The sheets of an Excel workbook."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from decimal import Decimal
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gbdmp.common.errors import CellLocation, Location, ModelError
from gbdmp.common.tokens import normalised
from gbdmp.readers.decoding import MAX_BYTES, read_bytes, without_odd_spaces
from gbdmp.readers.equipment.numerals import turned_into_a_date
from gbdmp.readers.equipment.sheets import Cell, Sheet, Spoilt, Stored

MAX_UNPACKED = 8 * MAX_BYTES

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_NO_STORED_VALUE = Spoilt(
    "this cell has a formula without a stored value; open the workbook in a spreadsheet program, "
    "let it calculate, and save it"
)


def workbook_sheets(path: Path) -> list[Sheet]:
    data, where = read_bytes(path), Location(str(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are of no use here
            return _Workbook(data, str(path)).sheets()
    except (ModelError, ImportError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library
        raise ModelError(
            f"this is not an .xlsx workbook, or it is damaged or has a password ({error})", where
        ) from None


class _Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self._data = data
        self._source = source
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if len(data) > MAX_BYTES or sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                limits = f"{MAX_BYTES // 2**20} MiB, or {MAX_UNPACKED // 2**20} MiB unpacked"
                raise ModelError(f"this workbook is larger than the limit of {limits}", Location(source))
            index = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
        # Some programs that cannot calculate store 0 for every formula, and ask the next one to do it.
        self._blanks = (None, 0) if _NEVER_CALCULATED.search(index) else (None,)

    def sheets(self) -> list[Sheet]:
        return [self._sheet(sheet) for sheet in self._opened(data_only=True).worksheets]

    def _opened(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
        return book

    def _sheet(self, sheet: Any) -> Sheet:
        # The quick way of reading tells neither of merged cells, nor whether there are formulas.
        with sheet._get_source() as file:
            markup = file.read()
        rows: dict[int, list[Cell]] = {}
        doubtful: set[tuple[int, int]] = set()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if cells:
                rows[number] = [_content(cell) for cell in cells]
                doubtful.update(
                    (number, column)
                    for column, cell in enumerate(cells)
                    if cell.value in self._blanks and cell.data_type == "n"
                )
        if doubtful and _FORMULA.search(markup):
            for number, cells in enumerate(self._opened(data_only=False)[sheet.title].iter_rows(), 1):
                for column, cell in enumerate(cells):
                    if cell.data_type == "f" and (number, column) in doubtful:
                        rows[number][column] = _NO_STORED_VALUE
        rows = {number: cells for number, cells in rows.items() if any(cells)}
        for merged in _MERGED.findall(markup):
            _fill_down(rows, merged.decode())
        place = partial(CellLocation, self._source, sheet=sheet.title)
        return Sheet(list(rows.items()), place, sheet.title, is_hidden=sheet.sheet_state != "visible")


def _fill_down(rows: dict[int, list[Cell]], merged: str) -> None:
    """A cell that is merged over several rows speaks for each of them."""
    from openpyxl.utils import range_boundaries

    column, first, _, last = range_boundaries(merged)
    if len(rows.get(first, ())) >= column:
        below = range(first + 1, last + 1)
        for number in rows.keys() & below if len(below) < len(rows) else [n for n in rows if n in below]:
            rows[number] += [""] * (column - len(rows[number]))
            rows[number][column - 1] = rows[first][column - 1]


def _content(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return normalised(value if value.isascii() else without_odd_spaces(value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        shown = str(value).removesuffix(" 00:00:00")
        return Spoilt(turned_into_a_date(shown), shown)
    digits, shape = repr(value).removesuffix(".0"), cell.number_format
    if _is_percentage(shape):
        return Stored(f"{Decimal(digits).scaleb(2):f}%")
    return Stored(digits.zfill(len(shape)) if not shape.strip("0") and digits.isdigit() else digits)


@lru_cache(maxsize=256)
def _is_percentage(number_format: str) -> bool:
    """A sign in quotes or after a backslash is only shown, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
