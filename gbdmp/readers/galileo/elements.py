"""The events and gates of a tree, as its statements define them."""

from __future__ import annotations

import re
from collections.abc import Collection

from gbdmp.common.errors import quoted, suggestion
from gbdmp.common.graph_searches import closure
from gbdmp.readers.galileo.events import BasicEvent
from gbdmp.readers.galileo.inspections import INSPECTION
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.located_tree import Node

VOTE = re.compile(r"vot(\d{1,9})|(\d{1,9})of(\d{1,9})")
# These act on their children, and never fail.
CONSTRAINTS = ("seq", "mutex", "fdep", "inspection")

_KINDS = {kind: kind for kind in ("and", "or", "seq", "mutex", "fdep")}
_KINDS |= dict.fromkeys(("csp", "wsp", "hsp", "spare"), "spare")
_KINDS |= {kind + suffix: kind for kind in ("pand", "por") for suffix in ("", "-incl", "<=", "-excl", "<")}
_UNSUPPORTED = {
    r"ru(_f|_p|_nd)?": "a repair unit of DFTCalc, which is not supported; YAML models have 'crews'",
    r"\d+rep[\d.].*": "a replacement of DFTCalc, which is not supported; YAML models have 'maintenance'",
    r"sand": "a sequential 'and' of DFTCalc, which is not supported; write 'seq', with --dialect dftcalc",
    r"insp": "an inspection without times: write 2insp4 for two phases of rate 4, or insp3 for a period of 3",
}


class Elements:
    def __init__(self) -> None:
        self.top: Node | None = None
        self.statements: dict[str, Statement] = {}
        self.events: dict[str, BasicEvent] = {}
        self.kinds: dict[str, str] = {}

    def define(self, statement: Statement) -> None:
        name = statement.name.name()
        if name in self.statements:
            first = self.statements[name].name.where.line
            raise statement.name.error(f"{quoted(name)} is already defined on line {first}")
        self.redefine(statement)

    def redefine(self, statement: Statement) -> None:
        name = statement.name.name()
        self.statements[name] = statement
        if statement.attributes.keys() == {"pdep"}:
            self.kinds[name] = "fdep"
        elif statement.attributes or not statement.words:
            self.events[name] = BasicEvent.read(statement)
        else:
            self.kinds[name] = _kind_of(statement.words[0])

    def new_name(self, name: str, near: Node) -> Node:
        while name in self.statements:
            name += "'"
        return Node(name, near.where)

    def of_kind(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def listed(self, name: str) -> list[Node]:
        statement = self.statements[name]
        return statement.words if statement.attributes else statement.words[1:]

    def children(self, name: str) -> list[Node]:
        """Files may hang a dependency or a restriction under a gate, just to draw it there."""
        children = [child for child in self.listed(name) if self.kinds.get(child.text()) not in CONSTRAINTS]
        if self.kinds[name] == "fdep":
            return children[:1] + _once(children[1:])
        return _once(children) if self.kinds[name] in ("and", "or") else children

    def names_below(self, gates: Collection[str]) -> dict[str, list[str]]:
        return {name: [child.text() for child in self.children(name)] for name in gates}

    def tree(self) -> dict[str, list[str]]:
        """The children of each gate that can fail."""
        return self.names_below([name for name, kind in self.kinds.items() if kind not in CONSTRAINTS])

    def dependents(self) -> set[str]:
        return {node for below in self.names_below(self.of_kind("fdep")).values() for node in below[1:]}

    def roots(self) -> list[Node]:
        tree = self.tree()
        below = {child for children in tree.values() for child in children}
        return [self.statements[name].name for name in tree if name not in below]

    def failing_the_top(self) -> Collection[str]:
        """Some of the nodes whose failure is enough."""
        return closure([self.top.text()] if self.top else [], self.names_below(self.of_kind("or")))


def _once(children: list[Node]) -> list[Node]:
    return list({child.text(): child for child in reversed(children)}.values())[::-1]


def _kind_of(word: Node) -> str:
    spelling = word.text().lower()
    if spelling in _KINDS or VOTE.fullmatch(spelling):
        return _KINDS.get(spelling, "at_least")
    if INSPECTION.fullmatch(spelling):
        return "inspection"
    for pattern, what in _UNSUPPORTED.items():
        if re.fullmatch(pattern, spelling):
            raise word.error(f"{quoted(spelling)} is {what}")
    raise word.error(f"unknown gate {quoted(spelling)}{suggestion(spelling, [*_KINDS, 'vot2', '2of3'])}")
