"""The `equipment` key: the tables that it names or holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

from gbdmp.common.errors import Location, ModelError, Problems, listed, quoted
from gbdmp.readers.decoding import read_text
from gbdmp.readers.equipment.columns import NAME_KEYS, key_and_unit
from gbdmp.readers.equipment.records import record_sheet
from gbdmp.readers.equipment.sheets import Sheet, csv_sheet
from gbdmp.readers.equipment.table import Setting, Table, tables_in
from gbdmp.readers.equipment.workbooks import workbook_sheets
from gbdmp.readers.located_tree import Entry, Node

_FILE_KEYS = ("file", "sheet")
_WORKBOOKS = (".xlsx", ".xlsm")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
_TOTAL = re.compile(r"(?:(?:grand |sub-? ?)?totals?|sum|average):?", re.IGNORECASE)
_LABELS = {"description", "group", "count"}


def read_equipment(
    node: Node,
    find: Callable[[Node], Path],
    setting: Setting,
    mentions: Callable[[str], bool],
    problems: Problems,
) -> Iterator[Entry]:
    """Its components. `find` gives the file that a node names; `mentions` says if the model has a name."""
    items = node.value if isinstance(node.value, list) else [node]
    records = [item for item in items if isinstance(item.value, dict) and not _names_a_file(item)]
    if records and records[0] is node:
        raise node.error("expected a file, {file: ..., sheet: ...}, or a list of files or of rows")
    for item in items:
        if not isinstance(item.value, dict) or _names_a_file(item):
            with problems.caught():
                sheets, where = _sheets(item, find, problems)
                yield from _components(sheets, where, setting, mentions, problems)
    if records:
        yield from _components([record_sheet(records)], node.where, setting, mentions, problems)


def _names_a_file(item: Node) -> bool:
    keys = {key.lower() for key in item.entries()}
    return "file" in keys and keys.isdisjoint(NAME_KEYS)


def _sheets(item: Node, find: Callable[[Node], Path], problems: Problems) -> tuple[list[Sheet], Location]:
    if isinstance(item.value, list):
        return [record_sheet(item.value)], item.where
    fields = (
        item.fields("'equipment'", _FILE_KEYS, problems) if isinstance(item.value, dict) else {"file": item}
    )
    path = find(fields["file"])
    suffix, where = path.suffix.lower(), Location(str(path), 1, 1)
    if suffix in _OTHER_WORKBOOKS:
        raise fields["file"].error(f"a {suffix} file cannot be read; save it as .xlsx or as CSV")
    if suffix not in _WORKBOOKS:
        if "sheet" in fields:
            raise fields["sheet"].error("only an .xlsx workbook has sheets")
        return [csv_sheet(read_text(path, problems), str(path))], where
    sheets = {sheet.name: sheet for sheet in workbook_sheets(path)}
    if "sheet" in fields:
        return [sheets[fields["sheet"].one_of("sheet", sheets)]], where
    hidden = {name: sheet.place(1, 1) for name, sheet in sheets.items() if sheet.is_hidden and sheet.rows}
    problems.warn_of_all("the hidden sheet ", hidden, " is left out")
    return [sheet for sheet in sheets.values() if not sheet.is_hidden], where


def _components(
    sheets: list[Sheet],
    where: Location,
    setting: Setting,
    mentions: Callable[[str], bool],
    problems: Problems,
) -> list[Entry]:
    tables: list[Table] = []
    others: dict[str, Location | None] = {}
    for sheet in sheets:
        found = list(tables_in(sheet, setting, problems))
        tables += found
        others |= {sheet.name: sheet.place(sheet.rows[0][0], 1)} if sheet.rows and not found else {}
    if not tables:
        raise _no_header(sheets, where)
    problems.warn_of_all("no header with a 'name' or 'tag' column and data was found in the sheet ", others)
    unused: dict[str, Location | None] = {}
    notes: dict[str, Location | None] = {}
    entries: list[Entry] = []
    for table in tables:
        for name, fields in table.components():
            is_total = "group" not in fields.entries() and _TOTAL.fullmatch(name.text())
            if (is_total or name in table.lone_names) and not mentions(name.text()):
                notes[name.text()] = name.where
            else:
                entries.append((name, fields))
        unused |= {heading: place for heading, place in table.unused.items() if heading not in unused}
    if not entries:
        problems.warn("the equipment table has no rows", where)
    _check_spellings(entries, mentions, problems)
    empty = {name.text(): name.where for name, fields in entries if _LABELS.issuperset(fields.entries())}
    problems.warn_of_all("these columns are not keys of a component, and are left out: ", unused)
    problems.warn_of_all("the table has no data for ", empty, ", which therefore never fails")
    problems.warn_of_all("the row ", notes, " is taken as a note or a total, and left out")
    return entries


def _check_spellings(entries: list[Entry], mentions: Callable[[str], bool], problems: Problems) -> None:
    """A slip in the name of a group would take a row out of it."""
    groups: dict[str, Node] = {}
    for _, fields in entries:
        if entry := fields.entries().get("group"):
            groups.setdefault(entry[1].text(), entry[1])
    first_alike: dict[str, str] = {}
    for name, cell in groups.items():
        folded = re.sub(r"(?<!\d)[\W_]|[\W_](?!\d)", "", unicodedata.normalize("NFKC", name).casefold())
        if (other := first_alike.setdefault(folded, name)) != name and not (
            mentions(name) and mentions(other)
        ):
            message = f"the group {quoted(name)} is spelt {quoted(other)} at {groups[other].where}"
            problems.error(message, cell.where)


def _no_header(sheets: list[Sheet], where: Location) -> ModelError:
    """Blames the row that comes nearest to one."""
    for sheet in sheets:
        for number, cells in sheet.rows[:100]:
            headings = [re.sub(r"\s+", " ", cell) for cell in cells if isinstance(cell, str) and cell]
            keys = {found[0] for heading in headings if (found := key_and_unit(heading))}
            if keys and (len(headings) > 1 or len(sheet.rows) > 1):
                lacking = (
                    "a 'name' or 'tag' column"
                    if keys.isdisjoint(NAME_KEYS)
                    else "a column of data, such as 'failure_rate' or 'MTTF (years)'"
                )
                message = f"the equipment table needs {lacking}, but has {listed(map(quoted, headings))}"
                return ModelError(message, sheet.place(number, 1))
    return ModelError("found no header with a 'name' or 'tag' column and a column of data", where)
