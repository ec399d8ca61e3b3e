"""The instructions of an event tree, which change what a path has gathered so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import count
from typing import NamedTuple

from gbdmp.common.errors import Location, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.event_trees.paths import Collected, Factor, Settings, Turn
from gbdmp.readers.openpsa.components import checked_probability
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import SETTERS, Element
from gbdmp.readers.openpsa.gates import Gates
from gbdmp.readers.openpsa.units import Quantity, Value
from gbdmp.readers.openpsa.values import Situation, Values, truth_of

MAX_DEPTH, MAX_STEPS = 100, 500_000
INSTRUCTIONS = ("collect-formula", "collect-expression", *SETTERS, "if", "block", "rule", "event-tree")
_DIRECTIONS = ("forward", "backward", "both")
# One gate for each value, so that paths which set a house event alike share their fault trees.
_CONSTANTS = [Element("constant", {"value": value}, Location("")) for value in ("false", "true")]


class Gathered(NamedTuple):
    """`states` are those of the present tree's functional events. `links` wait to be followed."""

    initiating_event: str
    turns: tuple[Turn, ...] = ()
    states: FrozenDict[str, str] = FrozenDict()
    formulas: tuple[Collected, ...] = ()
    factors: tuple[Factor, ...] = ()
    settings: Settings = FrozenDict()
    parameters: FrozenDict[Definition, Quantity] = FrozenDict()
    links: tuple[Element, ...] = ()


class Instructions:
    """`rule_named` finds a rule. `basic_events` reads each basic event with the values that it is given."""

    def __init__(
        self,
        definitions: Definitions,
        values: Values,
        gates: Gates,
        rule_named: Callable[[Element], Element],
        basic_events: Callable[[Values], Mapping[str, Value]],
    ) -> None:
        self.nodes: dict[Element, str] = {}
        self._definitions, self._values, self._gates = definitions, values, gates
        self._rule_named, self._basic_events = rule_named, basic_events
        self._numbers, self._steps = count(), 0

    def step(self, element: Element, cost: int = 1) -> None:
        """Named branches, rules and links can make a short file unfold without end."""
        self._steps += cost
        if self._steps > MAX_STEPS:
            raise element.error(
                f"the event trees unfold past the limit of {MAX_STEPS:,} forks and instructions"
            )

    def run(
        self, elements: Iterable[Element], so_far: Gathered, owner: Definition, depth: int = 0
    ) -> Gathered:
        for element in elements:
            self.step(element, 1 + (len(so_far.formulas) + len(so_far.factors)) // 100)
            if depth > MAX_DEPTH:
                raise element.error(
                    f"this is nested past the limit of {MAX_DEPTH} levels; does a rule use itself?"
                )
            if element.tag in ("if", "block", "rule"):
                so_far = self.run(self._inside(element, so_far), so_far, owner, depth + 1)
            elif element.tag == "event-tree":
                so_far = so_far._replace(links=(*so_far.links, element))
            elif so_far.links:
                raise element.error("this follows a link to another event tree; put it before the link")
            else:
                so_far = self._after(element, so_far, owner)
        return so_far

    def collected(self, formula: Element, so_far: Gathered, owner: Definition) -> Gathered:
        return so_far._replace(
            formulas=(*so_far.formulas, Collected(self._node(formula, owner), so_far.settings))
        )

    def _inside(self, element: Element, so_far: Gathered) -> list[Element]:
        if element.tag != "if":
            return (element if element.tag == "block" else self._rule_named(element)).children
        if len(element.children) not in (2, 3):
            raise element.error("<if> needs a condition, and then one instruction or two")
        holds = self._on_path(so_far).read(element.children[0], "")
        if not isinstance(holds, float):
            raise element.error("the condition of an <if> cannot depend on the mission time")
        return element.children[1:2] if holds else element.children[2:]

    def _after(self, element: Element, so_far: Gathered, owner: Definition) -> Gathered:
        if element.tag == "collect-formula":
            return self.collected(element.only_child("formula"), so_far, owner)
        if element.tag == "collect-expression":
            value = self._on_path(so_far).read(element.only_child("expression"), "")
            if isinstance(value, float) and value < 0:
                raise element.error(f"a collected expression cannot be negative, but this is {value:g}")
            return so_far._replace(factors=(*so_far.factors, Factor(next(self._numbers), value)))
        if element.tag not in SETTERS:
            raise element.error(f"<{element.tag}> is no instruction{suggestion(element.tag, INSTRUCTIONS)}")
        return self._set(element, so_far, owner)

    def _set(self, element: Element, so_far: Gathered, owner: Definition) -> Gathered:
        direction = element.attributes.get("direction", "forward").strip()
        if direction not in _DIRECTIONS:
            raise element.error(f"unknown direction {quoted(direction)}{suggestion(direction, _DIRECTIONS)}")
        found, given = self._definitions.find(element, ""), element.only_child("value")
        changes: Mapping[str, str | Value]
        if element.tag == "set-parameter":
            if direction != "forward":
                raise element.error("a parameter can be set forward only")
            quantity = self._values.units.labelled(found.element, self._on_path(so_far).quantity(given, ""))
            so_far = so_far._replace(parameters=FrozenDict({**so_far.parameters, found: quantity}))
            self.step(element, len(self._definitions.events) // 10)
            changes = self._basic_events(self._on_path(so_far))
        elif element.tag == "set-basic-event":
            if found.element.tag != "define-basic-event":
                raise element.error(f"{quoted(found.name)} gets its probability from a common-cause group")
            value = self._on_path(so_far).read(given, "")
            changes = {
                found.name: checked_probability(value, given.where) if isinstance(value, float) else value
            }
        elif element.tag == "set-house-event":
            changes = {found.name: self._node(_CONSTANTS[truth_of(given)], owner)}
        else:
            changes = {found.name: self._node(given, owner)}
        if direction != "forward":
            earlier = (Collected(node, FrozenDict({**own, **changes})) for node, own in so_far.formulas)
            so_far = so_far._replace(formulas=tuple(earlier))
        self.step(element, len(so_far.settings) // 100)
        return (
            so_far
            if direction == "backward"
            else so_far._replace(settings=FrozenDict({**so_far.settings, **changes}))
        )

    def _node(self, formula: Element, owner: Definition) -> str:
        if formula not in self.nodes:
            self.nodes[formula] = self._gates.node(formula, owner)
        return self.nodes[formula]

    def _on_path(self, so_far: Gathered) -> Values:
        return self._values.on_path(Situation(so_far.initiating_event, so_far.states, so_far.parameters))
