"""Expressions. What does not depend on time is computed at once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.model.expressions.parser import evaluate
from gbdmp.model.formulas import OPERATORS, TIME, Formula
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import Element
from gbdmp.readers.openpsa.units import LAWS, Quantity, Units, Value, unit_of

MAX_DEPTH = 150
_PAIRS = {"histogram": "bin", "switch": "case"}
# Arbre Analyste writes the parameter None for these arguments, where they are absent.
_OPTIONAL = {"GLM": (0, 1, 2), "Weibull": (2,)}


class Situation(NamedTuple):
    """On a path of an event tree: how it began, the states of functional events, and the parameters set."""

    initiating_event: str
    states: Mapping[str, str]
    parameters: Mapping[Definition, Quantity]


class Values:
    def __init__(self, definitions: Definitions, problems: Problems) -> None:
        self._definitions = definitions
        self._problems = problems
        self.units = Units(self.combined, problems)
        self.overrides: dict[Definition, Quantity] = {}
        # Counts each use of a parameter that the path has set, or of one that rests on such.
        self.settings_used = 0
        self._situation: Situation | None = None
        self._parameters: dict[Definition, Quantity] = {}
        self._resting_on_settings: set[Definition] = set()
        self._used: set[Definition] = set()
        self._absent: dict[str, Location] = {}
        self._first_units: dict[Definition, Element] = {}
        self._deviates: dict[str, Location] = {}
        self._depths: dict[Formula, int] = {}

    @property
    def has_time_units(self) -> bool:
        return self.units.are_stated

    def on_path(self, situation: Situation) -> Values:
        """Parameters are computed afresh there. Uses and warnings are shared."""
        other = copy(self)
        other._situation, other._parameters = situation, dict(situation.parameters)
        other._resting_on_settings = set(situation.parameters)
        return other

    def read(self, element: Element, scope: str) -> Value:
        """A probability or a factor."""
        return self.units.as_number(element, self.quantity(element, scope))

    def quantity(self, element: Element, scope: str) -> Quantity:
        return self._quantity(element, scope, 0)

    def of_parameter(self, parameter: Definition, depth: int = 0) -> Quantity:
        self._used.add(parameter)
        if parameter not in self._parameters:
            before, element = self.settings_used, parameter.element
            self._parameters[parameter] = self.overrides.get(parameter) or self.units.labelled(
                element, self._quantity(element.only_child("expression"), parameter.scope, depth + 1)
            )
            if self.settings_used > before:
                self._resting_on_settings.add(parameter)
        self.settings_used += parameter in self._resting_on_settings
        return self._parameters[parameter]

    @property
    def used(self) -> list[Definition]:
        return [each for each in self._definitions.parameters if each in self._used]

    def warn_of_unused(self) -> None:
        unused = (each for each in self._definitions.parameters if each not in self._used)
        self._problems.warn_of_all("the undefined parameter 'None' is taken as 0 in each ", self._absent)
        self._problems.warn_of_all("nothing uses the parameter ", {p.name: p.element.where for p in unused})
        self._problems.warn_of_all(
            "only the mean is used of each ", self._deviates, ", so its spread has no effect"
        )

    def _quantity(self, element: Element, scope: str, depth: int) -> Quantity:
        tag = element.tag
        if depth > MAX_DEPTH:
            raise element.error(
                f"this is nested past the limit of {MAX_DEPTH} levels; is a parameter defined by itself?"
            )
        if tag in ("float", "int"):
            try:
                number, dimension = evaluate(element.get("value"), {})
            except ModelError as error:
                raise element.error(error.problems[0].message) from None
            if dimension:
                raise element.error("a value holds no unit here: give it in the 'unit' attribute")
            return self.units.labelled(element, Quantity(number))
        if tag in ("bool", "constant"):
            return Quantity(float(truth_of(element)))
        if tag == TIME:
            return self.units.mission_time(element)
        if tag == "parameter":
            return self._parameter(element, scope, depth)
        if tag in ("test-initiating-event", "test-functional-event"):
            return Quantity(float(self._holds(element)))
        if tag == "extern-function":
            raise element.error("an <extern-function> is not supported: gbdmp runs no code from a model")
        if tag not in OPERATORS:
            raise element.error(f"<{tag}> is not supported in an expression{suggestion(tag, OPERATORS)}")
        children = []
        for child in element.children:
            if child.tag == _PAIRS.get(tag) and len(child.children) != 2:
                raise child.error(f"<{child.tag}> needs two expressions, but has {len(child.children)}")
            children += child.children if child.tag in _PAIRS.values() else [child]
        if len(children) not in OPERATORS[tag][1]:
            raise element.error(f"<{tag}> with {len(children)} arguments is not supported")
        if tag == "histogram":
            self._problems.warn(
                "this <histogram> is read as the standard says: the mean of the bins' second numbers, "
                "weighted by the bins' widths. SCRAM takes those numbers as weights, and gives another value",
                element.where,
            )
        elif tag.endswith("-deviate"):
            self._deviates.setdefault(tag, element.where)
        arguments = [
            Quantity(0.0)
            if self._is_absent(child, place, tag, scope)
            else self._quantity(child, scope, depth + 1)
            for place, child in enumerate(children)
        ]
        return self.units.applied(element, arguments)

    def _holds(self, test: Element) -> bool:
        if self._situation is None:
            raise test.error(f"<{test.tag}> has a value only in the instructions of an event tree")
        if test.tag == "test-initiating-event":
            return test.get("name") == self._situation.initiating_event
        return test.get("state") == self._situation.states.get(test.get("name"))

    def _is_absent(self, argument: Element, place: int, law: str, scope: str) -> bool:
        if place not in _OPTIONAL.get(law, ()) or argument.tag != "parameter":
            return False
        if argument.get("name") != "None" or self._definitions.lookup("None", scope, is_parameter=True):
            return False
        self._absent.setdefault(law, argument.where)
        return True

    def _parameter(self, reference: Element, scope: str, depth: int) -> Quantity:
        found = self._definitions.find(reference, scope)
        quantity = self.of_parameter(found, depth)
        if unit_of(reference):
            first = self._first_units.setdefault(
                found, found.element if unit_of(found.element) else reference
            )
            if unit_of(first) != unit_of(reference):
                raise reference.error(
                    f"the parameter {quoted(found.name)} has the unit {quoted(reference.get('unit'))} here, "
                    f"but {quoted(first.get('unit'))} at {first.where}"
                )
            if first is not found.element:
                return self.units.labelled(reference, quantity)
        return quantity

    def combined(self, element: Element, operator: str, *arguments: Value) -> Value:
        formula = Formula(operator, arguments)
        if operator in LAWS and any(isinstance(a, float) and a < 0 for a in arguments):
            raise element.error(f"<{operator}> takes no negative argument")
        if depths := [self._depths.get(a, 0) for a in arguments if isinstance(a, Formula)]:
            self._depths[formula] = max(depths) + 1
            if max(depths) > MAX_DEPTH:
                raise element.error(f"this is nested past the limit of {MAX_DEPTH} levels")
            return formula
        try:
            value = formula.value_at(0.0, {})
        except (ArithmeticError, ValueError) as error:
            raise element.error(f"this <{operator}> has no value: {error}") from None
        if not math.isfinite(value):
            raise element.error(f"this <{operator}> is not a finite number")
        return value


def truth_of(element: Element) -> bool:
    value = element.get("value").lower()
    if value not in ("true", "false", "1", "0"):
        raise element.error(f"expected true or false, not {quoted(value)}")
    return value in ("true", "1")
