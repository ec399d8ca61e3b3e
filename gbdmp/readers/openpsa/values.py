"""Expressions. What does not depend on time is computed at once."""

from __future__ import annotations

import math
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.model.expressions.parser import evaluate
from gbdmp.model.formulas import OPERATORS, TIME, Formula
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import Element
from gbdmp.readers.openpsa.units import LAWS, Quantity, Units, Value, unit_of

MAX_DEPTH = 150
_PAIRS = {"histogram": "bin", "switch": "case"}


class Values:
    def __init__(self, definitions: Definitions, problems: Problems) -> None:
        self._definitions = definitions
        self._problems = problems
        self._units = Units(self.combined, problems)
        self._parameters: dict[Definition, Quantity] = {}
        self._first_units: dict[Definition, Element] = {}
        self._deviates: dict[str, Location] = {}
        self._depths: dict[Formula, int] = {}

    @property
    def has_time_units(self) -> bool:
        return self._units.are_stated

    def read(self, element: Element, scope: str) -> Value:
        """A probability or a factor."""
        return self._units.as_number(element, self._quantity(element, scope, 0))

    def warn_of_unused(self) -> None:
        unused = (each for each in self._definitions.parameters if each not in self._parameters)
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
            return self._units.labelled(element, Quantity(number))
        if tag in ("bool", "constant"):
            return Quantity(float(truth_of(element)))
        if tag == TIME:
            return self._units.mission_time(element)
        if tag == "parameter":
            return self._parameter(element, scope, depth)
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
        return self._units.applied(element, [self._quantity(child, scope, depth + 1) for child in children])

    def _parameter(self, reference: Element, scope: str, depth: int) -> Quantity:
        found = self._definitions.find(reference, scope)
        if found not in self._parameters:
            quantity = self._quantity(found.element.only_child("expression"), found.scope, depth + 1)
            self._parameters[found] = self._units.labelled(found.element, quantity)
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
                return self._units.labelled(reference, self._parameters[found])
        return self._parameters[found]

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


def component_of(value: Value) -> dict[str, Any] | None:
    """The component whose unavailability this is, if there is one."""
    if isinstance(value, float):
        return {"probability": value}
    *numbers, time = value.arguments or [0.0]
    if not isinstance(time, Formula) or time.operator != TIME or any(isinstance(n, Formula) for n in numbers):
        return None
    if value.operator == "exponential":
        return {"failure_rate": numbers[0]}
    if value.operator == "GLM":
        return dict(zip(("probability", "failure_rate", "repair_rate"), numbers, strict=True))
    if value.operator == "Weibull" and numbers[2] == 0:
        return {"time_to_failure": {"law": "weibull", "scale": numbers[0], "shape": numbers[1]}}
    return None
