"""Formulas, as the gates of a document of our own format."""

from __future__ import annotations

from collections import Counter
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import strong_components
from gbdmp.model.parts import Gate
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import REFERENCES, Element
from gbdmp.readers.openpsa.values import truth_of

MAX_DEPTH = 100
_CONNECTIVES = (
    "and",
    "or",
    "nand",
    "nor",
    "not",
    "xor",
    "iff",
    "imply",
    "atleast",
    "cardinality",
    "constant",
)

Entry = dict[str, Any]


class Gates:
    """What cannot be read becomes an event in `unreadable`, so that the rest keeps its shape."""

    def __init__(self, definitions: Definitions, problems: Problems) -> None:
        self.entries: dict[str, Entry] = {}
        self.places: dict[str, Location] = {}
        self.unreadable: dict[str, ModelError] = {}
        self.used: set[str] = set()
        self._definitions = definitions
        self._problems = problems
        self._made: Counter[str] = Counter()

    def define(self, gate: Definition) -> None:
        try:
            entry = self._entry(gate.element.only_child("formula"), gate, 0)
        except ModelError as error:
            entry = {"or": [self._stand_in(error, gate.element, gate)]}
        if clash := self._definitions.clashes.get(gate):
            entry = {"or": [self._stand_in(clash, gate.element, gate), *_children_of(entry)]}
        self.add(gate.name, entry, gate.element.where)

    def add(self, name: str, entry: Entry, where: Location) -> None:
        self.entries[name], self.places[name] = entry, where

    def node(self, formula: Element, owner: Definition, depth: int = 0) -> str:
        if formula.tag not in REFERENCES:
            return self._added(self._entry(formula, owner, depth), formula, owner)
        try:
            found = self._definitions.find(formula, owner.scope)
        except ModelError as error:
            return self._stand_in(error, formula, owner)
        self.used.add(found.name)
        return found.name

    @property
    def children(self) -> dict[str, list[str]]:
        return {name: _children_of(entry) for name, entry in self.entries.items()}

    def cut_cycles(self) -> None:
        children = self.children
        leaders = strong_components((g, c) for g, below in children.items() for c in below if c in children)
        for name, leader in leaders.items():
            if inside := [child for child in children[name] if leaders.get(child) == leader]:
                element = Element("define-gate", {}, self.places[name])
                error = element.error(f"{quoted(name)} depends on itself, through {quoted(inside[0])}")
                stand_in = self._stand_in(error, element, Definition(name, element, ""))
                self.entries[name] = {"or": [stand_in, *(c for c in children[name] if c not in inside)]}

    def taken_out(self, name: str) -> Gate:
        """As a part of a model, and no longer of the document."""
        entry = self.entries.pop(name)
        children = FrozenDict((child, 1) for child in _children_of(entry))
        count, word = len(children), next(iter(entry))
        least, most = {
            "constant": (int(not entry.get("constant")), count),
            "at_least": (entry.get("at_least", 0), entry.get("at_most", count)),
            "and": (count, count),
            "or": (1, count),
            "xor": (1, 1),
            "not": (0, 0),
            "nor": (0, 0),
            "nand": (0, count - 1),
        }[word]
        return Gate(name, least, children, at_most=most if most < count else None, where=self.places[name])

    def _entry(self, formula: Element, owner: Definition, depth: int) -> Entry:
        if depth > MAX_DEPTH:
            raise formula.error(f"this formula is nested past the limit of {MAX_DEPTH} levels")
        if formula.tag in REFERENCES:
            return {"or": [self.node(formula, owner)]}
        children = [
            self.node(child, owner, depth + 1) for child in formula.children * (formula.tag != "constant")
        ]
        try:
            return self._connected(formula, children, owner)
        except ModelError as error:
            return {"or": [self._stand_in(error, formula, owner), *dict.fromkeys(children)]}

    def _connected(self, formula: Element, children: list[str], owner: Definition) -> Entry:
        tag = formula.tag
        if tag == "constant":
            return {"constant": truth_of(formula)}
        if tag not in _CONNECTIVES:
            raise formula.error(f"<{tag}> is not supported in a formula{suggestion(tag, _CONNECTIVES)}")
        if not children or (tag in ("not", "imply") and len(children) != (1 if tag == "not" else 2)):
            raise formula.error(f"<{tag}> cannot have {len(children)} arguments")
        if tag in ("and", "or", "nand", "nor"):
            for child in (child for child, count in Counter(children).items() if count > 1):
                message = f"{quoted(owner.name)} lists {quoted(child)} twice, which counts once"
                self._problems.warn(message, formula.where)
            return {tag: list(dict.fromkeys(children))}
        if tag == "not":
            return {"not": children[0]}
        if tag == "imply":
            return {"or": [self._added({"not": children[0]}, formula, owner), children[1]]}
        least = _count(formula, "min", 0, len(children)) if tag in ("atleast", "cardinality") else None
        most = {"at_most": _count(formula, "max", least or 0, len(children))} if tag == "cardinality" else {}
        if len(set(children)) < len(children):  # a gate lists no child twice, but here each mention counts
            children = [self._added({"or": [child]}, formula, owner) for child in children]
        if least is not None:
            return {"at_least": least, **most, "of": children} if most or least else {"constant": True}
        parity = children[0]
        for child in children[1:]:
            parity = self._added({"xor": [parity, child]}, formula, owner)
        return {"not": parity} if tag == "iff" and len(children) % 2 == 0 else {"or": [parity]}

    def _added(self, entry: Entry, formula: Element, owner: Definition) -> str:
        """A nested formula becomes a gate, named after the one that holds it."""
        self.add(name := self.name_under(owner.name), entry, formula.where)
        return name

    def _stand_in(self, error: ModelError, element: Element, owner: Definition) -> str:
        name = self.name_under(owner.name)
        self.unreadable[name], self.places[name] = error, element.where
        return name

    def name_under(self, owner: str) -> str:
        self._made[owner] += 1
        name = f"{owner}/{self._made[owner]}"
        while name in self._definitions.events:
            name += "'"
        return name


def _children_of(entry: Entry) -> list[str]:
    below = next(reversed(entry.values()))
    return below if isinstance(below, list) else [below] if isinstance(below, str) else []


def _count(formula: Element, attribute: str, lowest: int, highest: int) -> int:
    text = formula.get(attribute)
    try:
        count = float(text)
    except ValueError:
        count = -1.0
    if not count.is_integer() or not lowest <= count <= highest:
        raise formula.error(
            f"{attribute!r} of this <{formula.tag}> must be a whole number from {lowest} to {highest}, "
            f"not {quoted(text)}"
        )
    return int(count)
