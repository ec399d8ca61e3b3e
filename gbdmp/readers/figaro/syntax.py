"""The objects of a Figaro 0 text, whatever its knowledge base."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from gbdmp.common.errors import Location, ModelError, quoted
from gbdmp.readers.figaro.cursor import END, LABEL, NAME, VALUE, Cursor
from gbdmp.readers.figaro.terms import TRUE, Term, read_term, read_variable
from gbdmp.readers.figaro.words import in_english
from gbdmp.readers.located_tree import Node

_SECTIONS = ("INTERFACE", "CONSTANT", "ATTRIBUTE", "INTERACTION", "OCCURRENCE")

Actions = frozenset[tuple[Term, Term]]


class Setting(NamedTuple):
    """A constant or an attribute, by the file's own `name`. `is_reset` says that each update resets it."""

    name: str
    value: Term
    is_reset: bool
    where: Location


class Outcome(NamedTuple):
    """One event of a rule. Its rate or its probability is a number times `factor`."""

    law: str
    factor: Term
    actions: Actions


class Rule(NamedTuple):
    """An interaction has a `step`, and an occurrence has the number of each of its `outcomes`."""

    name: str
    where: Location
    condition: Term
    step: str = ""
    actions: Actions = frozenset()
    otherwise: Actions = frozenset()
    outcomes: tuple[tuple[Outcome, float], ...] = ()


@dataclass
class Object:
    """The names of the knowledge base are in English."""

    name: Node
    type: str
    interfaces: dict[str, list[Node]] = field(default_factory=dict)
    constants: dict[str, Setting] = field(default_factory=dict)
    attributes: dict[str, Setting] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)


def read_objects(cursor: Cursor) -> tuple[list[str], dict[str, Object]]:
    """The steps in their order, and the objects by name."""
    cursor.take("STEPS_ORDER")
    steps = _names(cursor)
    if cursor.accept("GROUP_NAMES"):
        _names(cursor)
    objects: dict[str, Object] = {}
    while cursor.kind != END:
        cursor.take("OBJECT")
        each = _object(cursor)
        if (first := objects.setdefault(each.name.text(), each)) is not each:
            raise each.name.error(
                f"the object {quoted(each.name.text())} is already defined on line {first.name.where.line}"
            )
    return steps, objects


def read_rule(cursor: Cursor) -> Rule:
    where, name = cursor.where(), cursor.take(NAME)
    if cursor.accept("GROUP"):
        cursor.take(NAME)
    step = in_english(cursor.take(NAME)) if cursor.accept("STEP") else ""
    condition = read_term(cursor) if cursor.accept("IF") else TRUE
    if step:
        cursor.take("THEN")
        actions = _actions(cursor)
        return Rule(
            name, where, condition, step, actions, _actions(cursor) if cursor.accept("ELSE") else frozenset()
        )
    cursor.take("MAY_OCCUR")
    outcomes = [_outcome(cursor)]
    while cursor.accept("OR_ELSE"):
        outcomes.append(_outcome(cursor))
    return Rule(name, where, condition, outcomes=tuple(outcomes))


def _names(cursor: Cursor) -> list[str]:
    names = []
    while cursor.kind == NAME:
        names.append(in_english(cursor.take(NAME)))
        cursor.take(";")
    return names


def _node(cursor: Cursor) -> Node:
    where = cursor.where()
    return Node(cursor.take(NAME), where)


def _object(cursor: Cursor) -> Object:
    name = _node(cursor)
    cursor.take("IS_A")
    found = Object(name, in_english(cursor.take(NAME)))
    cursor.take(";")
    while (section := cursor.kind) in _SECTIONS:
        cursor.take(section)
        while cursor.kind == NAME:
            if section == "INTERFACE":
                _add_interface(cursor, found)
            elif section in ("CONSTANT", "ATTRIBUTE"):
                _add_setting(cursor, found.constants if section == "CONSTANT" else found.attributes)
            else:
                found.rules.append(read_rule(cursor))
            cursor.take(";")
    return found


def _add_interface(cursor: Cursor, owner: Object) -> None:
    key = _node(cursor)
    if in_english(key.text()) in owner.interfaces:
        raise key.error(f"{quoted(key.text())} is repeated")
    members = owner.interfaces[in_english(key.text())] = []
    cursor.take("=")
    while cursor.kind == NAME:
        members.append(_node(cursor))


def _add_setting(cursor: Cursor, settings: dict[str, Setting]) -> None:
    where, name = cursor.where(), cursor.take(NAME)
    if in_english(name) in settings:
        raise ModelError(f"{quoted(name)} is repeated", where)
    if cursor.accept("LABEL"):
        cursor.take(LABEL)
    cursor.take("DOMAIN")
    cursor.take("BOOLEAN", "INTEGER", "REAL", VALUE)
    while cursor.accept(VALUE):
        pass
    is_reset = cursor.take("=", "REINITIALISATION") != "="
    settings[in_english(name)] = Setting(name, read_term(cursor), is_reset, where)


def _outcome(cursor: Cursor) -> tuple[Outcome, float]:
    cursor.take("FAULT", "REPAIR", "TRANSITION")
    cursor.take(NAME)
    if cursor.accept("LABEL"):
        cursor.take(LABEL)
    cursor.take("DIST")
    law = cursor.take(NAME)
    cursor.take("(")
    value = read_term(cursor)
    cursor.take(")")
    actions = _actions(cursor) if cursor.accept("INDUCING") else frozenset()
    match value:
        case float():
            return Outcome(law, 1.0, actions), value
        case ("*", float(number), factor):
            return Outcome(law, factor, actions), number
    return Outcome(law, value, actions), 1.0


def _actions(cursor: Cursor) -> Actions:
    actions: dict[Term, Term] = {}
    while not actions or cursor.accept(","):
        variable = read_variable(cursor)
        cursor.take("<--")
        actions[variable] = read_term(cursor)
    return frozenset(actions.items())
