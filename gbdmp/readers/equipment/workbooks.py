"""The sheets of an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from gbdmp.common.errors import CellLocation, Location, ModelError
from gbdmp.common.tokens import normalised
from gbdmp.readers.decoding import MAX_BYTES, read_bytes, without_odd_spaces
from gbdmp.readers.equipment.numerals import turned_into_a_date
from gbdmp.readers.equipment.sheets import Cell, Row, Sheet, Spoilt, Stored

MAX_UNPACKED = 8 * MAX_BYTES

_DATA, _ROW, _VALUE, _FORMULA, _TEXT, _PRONUNCIATION, _MERGED = (
    "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}" + tag
    for tag in ("sheetData", "row", "v", "f", "t", "rPh", "mergeCell")
)
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_NO_STORED_VALUE = Spoilt(
    "this cell has a formula without a stored value; open the workbook in a spreadsheet program, "
    "let it calculate, and save it"
)


class _Format(NamedTuple):
    """How a number is shown. `width` is that to which a whole one is filled with zeros."""

    is_date: bool
    is_percentage: bool
    width: int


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
        self._is_calculated = not _NEVER_CALCULATED.search(index)

    def sheets(self) -> list[Sheet]:
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._data), read_only=True, keep_links=False)
        return [
            Sheet(
                _SheetReader(sheet, self._is_calculated).rows(),
                partial(CellLocation, self._source, sheet=sheet.title),
                sheet.title,
                is_hidden=sheet.sheet_state != "visible",
            )
            for sheet in book.worksheets
        ]


class _SheetReader:
    """openpyxl gives the texts and the formats, and the cells are read here.

    Its own quick reader shows a cell's formula or its value but not both, knows nothing of merged cells,
    and takes several times as long.
    """

    def __init__(self, sheet: Any, is_calculated: bool) -> None:
        self._sheet = sheet
        self._is_calculated = is_calculated
        self._number_format = cache(self._format_of)

    def rows(self) -> list[Row]:
        from openpyxl.utils import column_index_from_string

        rows: dict[int, list[Cell]] = {}
        merged, number = [], 0
        with self._sheet._get_source() as file:
            for element in _rows_and_merges(file):
                if element.tag == _MERGED:
                    merged.append(element.attrib["ref"])
                    continue
                number = int(element.get("r", number + 1))
                cells: list[Cell] = []
                for cell in element:
                    # A cell without an address follows the one before it.
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = column_index_from_string(letters) if letters else len(cells) + 1
                    if (content := self._content(cell) if len(cell) else "") or not letters:
                        if column == len(cells) + 1:
                            cells.append(content)
                        else:
                            cells += [""] * (column - len(cells))
                            cells[column - 1] = content
                if any(cells):
                    rows[number] = cells
        for cell_range in merged:
            _fill_down(rows, cell_range)
        return list(rows.items())

    def _content(self, cell: Element) -> Cell:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if cell.find(_FORMULA) is not None:
            is_missing = value is None or (not value and kind != "str")
            if is_missing or (value == "0" and not self._is_calculated):
                return _NO_STORED_VALUE
        if kind == "inlineStr":
            value = ""
            for written in cell:
                for run in written:
                    if run.tag != _PRONUNCIATION:
                        value += (run.text if run.tag == _TEXT else run.findtext(_TEXT)) or ""
        if not value:
            return ""
        if kind == "n":
            return self._number(value, self._number_format(cell.get("s")))
        if kind == "b":
            return "false" if value == "0" else "true"
        if kind == "d":
            return Spoilt(turned_into_a_date(value), value)
        text: str = self._sheet._shared_strings[int(value)] if kind == "s" else value
        text = text.replace("_x000D_", "")  # how Excel stores the first half of a pasted line break
        return normalised(text if text.isascii() else without_odd_spaces(text))

    def _number(self, value: str, shape: _Format) -> Cell:
        digits = value if value.isdigit() else repr(float(value)).removesuffix(".0")
        if shape.is_date:
            from openpyxl.utils.datetime import from_excel

            with suppress(OverflowError, ValueError):
                digits = str(from_excel(float(value), self._sheet.parent.epoch)).removesuffix(" 00:00:00")
            return Spoilt(turned_into_a_date(digits), digits)
        if shape.is_percentage:
            return Stored(f"{Decimal(digits).scaleb(2):f}%")
        return Stored(digits.zfill(shape.width) if digits.isdigit() else digits)

    def _format_of(self, style: str | None) -> _Format:
        from openpyxl.cell.read_only import ReadOnlyCell
        from openpyxl.styles.numbers import is_date_format

        code = ReadOnlyCell(self._sheet, 1, 1, None, style_id=int(style or 0)).number_format
        # A sign in quotes or after a backslash is only shown, and does not scale the number.
        is_percentage = "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)
        return _Format(is_date_format(code), is_percentage, 0 if code.strip("0") else len(code))


def _rows_and_merges(file: IO[bytes]) -> Iterator[Element]:
    """The tree is built piece by piece, and its finished rows are taken out. Events would cost much more."""
    builder = TreeBuilder()
    above, parser = builder.start("document", {}), XMLParser(target=builder)
    while piece := file.read(1 << 16):
        parser.feed(piece)
        for data in above.iterfind(f"*/{_DATA}"):
            yield from (row for row in data[:-1] if row.tag == _ROW)
            del data[:-1]
    parser.close()
    yield from above.iter(_ROW)
    yield from above.iter(_MERGED)


def _fill_down(rows: dict[int, list[Cell]], merged: str) -> None:
    """A cell that is merged over several rows speaks for each of them."""
    from openpyxl.utils import range_boundaries

    column, first, _, last = range_boundaries(merged)
    if len(rows.get(first, ())) >= column:
        below = range(first + 1, last + 1)
        for number in rows.keys() & below if len(below) < len(rows) else [n for n in rows if n in below]:
            rows[number] += [""] * (column - len(rows[number]))
            rows[number][column - 1] = rows[first][column - 1]
