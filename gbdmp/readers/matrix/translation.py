"""A condition matrix from CSV, as a document of our own format. A row is one way to work."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.located_tree import Node, located
from gbdmp.readers.matrix.table import DATA, INDIFFERENT, STATE, Row, keyword_of, read_table
from gbdmp.readers.native.numbers import Scope


def translate_matrix(text: str, source: str, problems: Problems) -> Node:
    """The column of a location is the number of the cell."""
    start = Location(source, 1, 1)
    data, conditions = list[tuple[Node, Row]](), list[tuple[Node, Row]]()
    (header, *rows), comments = read_table(text, source, problems)
    blocks = header[1:]
    Node(list(blocks), start).distinct_names()
    for label, *cells in rows:
        if [cell.value for cell in cells] != [block.value for block in blocks]:  # a header may be repeated
            (data if keyword_of(label) in DATA else conditions).append((label, cells))
    if len(data) != 1 or not conditions:
        raise ModelError(
            "a matrix needs conditions, and one row labelled 'reliability' or 'failure_rate'", start
        )
    names = {block.text() for block in blocks}
    components: dict[Node, Any] = {}
    for block, cell in zip(blocks, data[0][1], strict=True):
        with problems.caught():
            components[block] = _component(keyword_of(data[0][0]), cell)
    top, gates = _fresh("system", names), dict[Any, Any]()
    negations = {block.text(): _fresh(f"not {block.text()}", names) for block in blocks}
    row_names = []
    for label, cells in conditions:
        children = []
        for block, cell in zip(blocks, cells, strict=True):
            if state := STATE.fullmatch(cell.text()):
                children.append(block.text() if state[1] == "1" else negations[block.text()])
                gates |= {children[-1]: {"not": block.text()}} if state[1] == "0" else {}
            elif not INDIFFERENT.fullmatch(cell.text()):
                problems.error(
                    f"expected 1, 0 or a dash for {quoted(block.text())}, not {quoted(cell.text())}",
                    cell.where,
                )
        if all(INDIFFERENT.fullmatch(cell.text()) for cell in cells):
            problems.error("this row asks nothing of any block, so the system could never fail", label.where)
        row_names.append(_fresh(label.text() or f"row {label.where.line}", names))
        gates[Node(row_names[-1], label.where)] = {"or": children}
    problems.raise_errors()
    horizon = {"horizon": 1} if keyword_of(data[0][0]) == "reliability" else {}
    document = {**horizon, "top": top, "components": components, "gates": {top: {"and": row_names}, **gates}}
    return located(document | acknowledged_in(comments), start)


def _fresh(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def _component(kind: str, cell: Node) -> dict[str, Any]:
    text = cell.text().removeprefix("'").replace(",", ".")
    value = Node(f"({text[:-1]}) / 100" if text.endswith("%") else text, cell.where)
    if kind == "failure_rate":
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell.text()):
            raise cell.error(
                f"{quoted(cell.text())} may have a decimal comma or a thousands separator; use a point"
            )
        return {"failure_rate": value}
    reliability = Scope({}).probability(value)
    return {"probability": float(1 - Decimal(repr(reliability)))}
