"""From Open-PSA definitions to a document of our own format, with the files' locations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from gbdmp.common.errors import Problems, quoted, suggestion
from gbdmp.model.formulas import Formula
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.located_tree import Node, located
from gbdmp.readers.openpsa.common_causes import shares_by_size
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import REFERENCES, Element, XmlReader
from gbdmp.readers.openpsa.units import Value
from gbdmp.readers.openpsa.values import Values, component_of, truth_of

DEFAULT_HORIZON = 8760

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


def translate_openpsa(paths: Sequence[Path], problems: Problems) -> tuple[Node, dict[str, Formula]]:
    """Also returns the formulas of the events that no component can stand for."""
    definitions, reader = Definitions(problems), XmlReader(problems)
    roots = [reader.read(path) for path in paths]
    for root in roots:
        if root.tag != "opsa-mef":
            raise root.error(f"expected <opsa-mef>, but found <{root.tag}>")
        definitions.collect(root)
    translator = _Translator(definitions, problems)
    translator.translate()
    problems.raise_errors()
    reader.warn_of_unread()
    name = {"name": roots[0].attributes["name"]} if roots[0].attributes.get("name") else {}
    document = {
        **name,
        **({"time_unit": "h"} if translator.values.has_time_units else {}),
        **acknowledged_in(reader.comments),
        "horizon": DEFAULT_HORIZON,
        "components": translator.components,
        "gates": translator.gates,
    }
    return located(document, roots[0].where), translator.formulas


class _Translator:
    def __init__(self, definitions: Definitions, problems: Problems) -> None:
        self.components: dict[Node, Any] = {}
        self.gates: dict[Node, Any] = {}
        self.formulas: dict[str, Formula] = {}
        self._definitions = definitions
        self._problems = problems
        self.values = Values(definitions, problems)
        self._used: set[str] = set()
        self._made: dict[str, int] = {}

    def translate(self) -> None:
        """Events that no gate uses are left out, so that they are not taken for tops."""
        events = self._definitions.events.values()
        for gate in (each for each in events if each.element.tag == "define-gate"):
            with self._problems.caught():
                self.gates[_key(gate)] = self._gate(gate.element.only_child("formula"), gate)
        for event in (each for each in events if each.name in self._used):
            with self._problems.caught():
                element = event.element
                if element.tag == "define-house-event":
                    self.gates[_key(event)] = {
                        "constant": bool(element.children) and truth_of(element.only_child("constant"))
                    }
                elif element.tag == "define-basic-event":
                    self._add_event(
                        _key(event), self.values.read(element.only_child("probability"), event.scope)
                    )
        for group in self._definitions.groups:
            with self._problems.caught():
                self._expand(group)
        unused = (e for e in events if e.name not in self._used and e.element.tag != "define-gate")
        self._problems.warn_of_all("no gate reads ", {event.name: event.element.where for event in unused})
        self.values.warn_of_unused()

    def _gate(self, formula: Element, owner: Definition) -> dict[str, Any]:
        tag = formula.tag
        if tag in REFERENCES:
            return {"or": [self._node(formula, owner)]}
        if tag == "constant":
            return {"constant": truth_of(formula)}
        if tag not in _CONNECTIVES:
            raise formula.error(f"<{tag}> is not supported in a formula{suggestion(tag, _CONNECTIVES)}")
        children = [self._node(child, owner) for child in formula.children]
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
        if len(set(children)) < len(children):  # a gate lists no child twice, but here each mention counts
            children = [self._added({"or": [child]}, formula, owner) for child in children]
        if tag in ("atleast", "cardinality"):
            most = {"at_most": formula.get("max")} if tag == "cardinality" else {}
            return (
                {"at_least": formula.get("min"), **most, "of": children}
                if most or formula.get("min") != "0"
                else {"constant": True}
            )
        parity = children[0]
        for child in children[1:]:
            parity = self._added({"xor": [parity, child]}, formula, owner)
        return {"not": parity} if tag == "iff" and len(children) % 2 == 0 else {"or": [parity]}

    def _node(self, formula: Element, owner: Definition) -> str:
        if formula.tag not in REFERENCES:
            return self._added(self._gate(formula, owner), formula, owner)
        found = self._definitions.find(formula, owner.scope)
        kind = formula.attributes.get("type", formula.tag)
        if kind != "event" and not found.element.tag.endswith(kind):
            raise formula.error(f"{quoted(found.name)} is not a {kind}: see {found.element.where}")
        self._used.add(found.name)
        return found.name

    def _added(self, gate: dict[str, Any], formula: Element, owner: Definition) -> str:
        """A nested formula becomes a gate, named after the one that holds it."""
        self._made[owner.name] = self._made.get(owner.name, 0) + 1
        name = f"{owner.name}/{self._made[owner.name]}"
        while name in self._definitions.events:
            name += "'"
        self.gates[Node(name, formula.where)] = gate
        return name

    def _add_event(self, key: Node, value: Value) -> None:
        self.components[key] = component_of(value) or {}
        if isinstance(value, Formula) and not self.components[key]:
            self.formulas[key.text()] = value

    def _expand(self, group: Definition) -> None:
        """Each member becomes an `or` of the joint failures that it is part of, named as [A B]."""
        element, parts = group.element, {child.tag: child for child in group.element.children}
        if not {"members", "distribution"} <= parts.keys():
            raise element.error("a common-cause group needs <members>, a <distribution> and factors")
        members = [self._definitions.find(member, group.scope) for member in parts["members"].children]
        total = self.values.read(parts["distribution"].only_child("expression"), group.scope)
        written = (
            parts["factors"].children
            if "factors" in parts
            else [c for c in element.children if c.tag == "factor"]
        )
        read = {parts["members"], parts["distribution"], parts.get("factors"), *written}
        for child in (child for child in element.children if child not in read):
            self._problems.warn(
                f"this <{child.tag}> of the group {quoted(group.name)} is not read", child.where
            )
        factors = [
            (factor, self.values.read(factor.only_child("expression"), group.scope)) for factor in written
        ]
        if not all(isinstance(value, float) for _, value in factors):
            raise element.error("the factors of a common-cause group cannot depend on time")
        causes: dict[Definition, list[str]] = {member: [] for member in members if member.name in self._used}
        for size, share in shares_by_size(element, len(members), factors).items():  # type: ignore[arg-type]
            for together in combinations(members, size):
                name = f"[{' '.join(member.name for member in together)}]"
                if struck := [causes[member] for member in together if member in causes]:
                    self._add_event(
                        Node(name, element.where), self.values.combined(element, "mul", share, total)
                    )
                    for names in struck:
                        names.append(name)
        self.gates |= {_key(member): {"or": names} for member, names in causes.items()}


def _key(definition: Definition) -> Node:
    return Node(definition.name, definition.element.where)
