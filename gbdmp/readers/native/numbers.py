"""The numbers of a model file: expressions over parameters, each of the dimension and range of its use."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problem, Problems, quoted
from gbdmp.model.data_sheet import Datum
from gbdmp.model.expressions.arguments import parameters_of
from gbdmp.model.expressions.parser import PARAMETER_NAME, Parameters, evaluate, names_in
from gbdmp.model.laws import Law
from gbdmp.model.model import Model
from gbdmp.model.units import (
    BARE,
    LARGEST,
    PLAIN,
    RATE,
    SMALLEST,
    TIME,
    Dimension,
    Quantity,
    dimension_name,
    with_dimension,
)
from gbdmp.readers.located_tree import Node, plain_data, tree_of
from gbdmp.readers.native.laws import dimension_of, read_uncertain, written_law
from gbdmp.readers.yaml_tree import parse_yaml

# What takes the place of a parameter's own expression: a value, or an expression to read in its place.
Overrides = Mapping[str, Quantity | Node | None]
_PERCENTAGE = re.compile(r"[\d.\s]+(%|percent)", re.IGNORECASE)


def with_law_parsed(override: Node) -> Node:
    """An override is kept as one line of text, even if it is a law."""
    if isinstance(override.value, str) and override.value.startswith("{"):
        return parse_yaml(override.value, str(override.where), Problems())
    return override


def in_place_of(model: Model, name: str, override: object) -> Any:
    """An override that has its parameter's dimension by itself, for where it replaces what gave that."""
    node = with_law_parsed(tree_of(override, "--set"))
    scope, dimension = Scope.of(model), model.dimensions.get(name)

    def keeping(node: Node, dimension: Dimension) -> Any:
        with suppress(ModelError):  # loading will say what is wrong
            if scope.quantity(node).dimension is None:
                return with_dimension(node.text(), dimension, model.time_unit)
        return plain_data(node)

    if not isinstance(node.value, dict):
        return keeping(node, dimension)
    return {
        key: keeping(value, dimension_of(key.lower(), dimension)) for key, (_, value) in node.value.items()
    }


class Scope:
    """The parameters that are visible at some place in a file.

    Of its own, `unused` are those not yet read, `data` are as written, and `laws` are those whose value
    is the mean of a law. `given_at` says where an instance gave a value to one.
    """

    def __init__(self, values: Parameters, outer: Scope | None = None, time_unit: str = "") -> None:
        self.values = values
        self.time_unit: str = outer.time_unit if outer else time_unit
        self.unused: dict[str, Location] = {}
        self.laws: dict[str, Law] = {}
        self.data: dict[str, Datum] = {}
        self.given_at: dict[str, Location] = {}
        self._declared: Collection[str] = ()
        self._later: Collection[str] = ()
        self._outer = outer
        self._sees_parameters = bool(values)
        self._outermost: Scope = outer._outermost if outer else self
        self.has_read_a_unit = False  # of time, here or in any scope within
        self._known: dict[str, Quantity] = {}

    @classmethod
    def of(cls, model: Model) -> Scope:
        """For the numbers that come with a model: those of a scenario, an option or an argument."""
        return cls(parameters_of(model), time_unit=model.time_unit)

    @property
    def unit_in_use(self) -> str:
        """Units were converted to hours if the model names none, so then its results are in hours."""
        return self.time_unit or "h" * self._outermost.has_read_a_unit

    def extended(
        self, declared: Node | None, overrides: Overrides, problems: Problems, arguments: Node | None = None
    ) -> Scope:
        """This scope and the `declared` parameters, each an expression over those before it.

        `arguments` is where an instance wrote the `overrides`.
        """
        own: dict[str, Quantity | None] = {}
        scope = Scope(ChainMap(own, self.values), self)  # type: ignore[arg-type]
        entries = declared.entries() if declared else {}
        scope._declared, scope._later = own, entries
        scope._sees_parameters |= bool(entries)
        if arguments:
            scope.given_at = {name: value.where for name, (_, value) in arguments.entries().items()}
        for name, (key, expression) in entries.items():
            value = None
            with problems.caught():
                if not PARAMETER_NAME.fullmatch(name):
                    raise key.error(f"the parameter {quoted(name)} needs a name of letters, digits and '_'")
                if name in overrides:
                    value = scope._overridden(key, expression, overrides[name], problems)
                else:
                    value = scope._parameter(key, expression, problems)
            own[name], scope.unused[name] = value, key.where
            scope._known.clear()
        return scope

    def _parameter(self, key: Node, node: Node, problems: Problems) -> Quantity:
        if not isinstance(node.value, dict):
            self.data[key.text()] = self.datum(node)
            return self.quantity(node)
        mean, self.laws[key.text()] = read_uncertain(node, self, problems)
        self.data[key.text()] = written_law(node, mean, self)
        if self._outer and self._outer._outer:
            about = f"only the mean of the parameter {quoted(key.text())} is used"
            problems.warn(f"{about}: to make it uncertain, declare it among the model's own", key.where)
        return mean

    def _overridden(
        self, key: Node, own: Node, override: Quantity | Node | None, problems: Problems
    ) -> Quantity | None:
        """A bare number takes the dimension that the parameter was declared with."""
        given = (
            self._parameter(key, with_law_parsed(override), problems)
            if isinstance(override, Node)
            else override
        )
        declared = BARE
        with suppress(ModelError):  # an override may fill a gap, such as `lam: to be measured`
            aside = Scope(self.values, time_unit=self.time_unit)  # notes no use, and keeps no law
            declared = aside._parameter(key, own, Problems()).dimension
        if given is None or declared is None:
            return given
        if given.dimension not in (BARE, declared):
            assert given.dimension is not None
            where = override.where if isinstance(override, Node) else self.given_at.get(key.text(), key.where)
            raise ModelError(
                f"the parameter {quoted(key.text())} is {dimension_name(declared)}, "
                f"but it is given {dimension_name(given.dimension)}",
                where,
            )
        if key.text() in self.data:
            self.data[key.text()] = self.data[key.text()]._replace(dimension=declared)
        return Quantity(given.value, declared)

    def note_uses(self, node: Node) -> None:
        if isinstance(node.value, dict):
            for _, value in node.value.values():
                self.note_uses(value)
        elif self._sees_parameters and isinstance(node.value, str):
            for name in names_in(node.value):
                self._home_of(name).unused.pop(name, None)

    def _home_of(self, name: str) -> Scope:
        scope = self
        while name not in scope._declared and scope._outer:
            scope = scope._outer
        return scope

    def _error(self, node: Node, message: str) -> ModelError:
        """A definition may serve many instances, so this points also at the one that gave the bad value."""
        for name in dict.fromkeys(names_in(node.text())):
            if where := self._home_of(name).given_at.get(name):
                message += f"; {quoted(name)} is given at {where}"
        return node.error(message)

    def quantity(self, node: Node, *, logarithm: bool = False) -> Quantity:
        """A number of any dimension."""
        text = node.text("a number")
        if known := self._known.get(text):
            return known
        if not text:
            raise node.error("expected a number, but found nothing")
        self.note_uses(node)
        try:
            quantity = evaluate(text, self.values, self.time_unit, later=self._later, logarithm=logarithm)
        except ModelError as error:
            raise ModelError(Problem(p.message, node.where) for p in error.problems) from None
        if quantity.dimension:
            self._outermost.has_read_a_unit = True
        if not logarithm:
            self._known[text] = quantity
        return quantity

    def datum(self, node: Node, *, logarithm: bool = False) -> Datum:
        value, dimension = self.quantity(node, logarithm=logarithm)
        return Datum(node.text(), value, dimension)

    def number(self, node: Node, dimension: Dimension = PLAIN) -> float:
        """A bare number, or one of this dimension. `BARE` asks for none."""
        value, found = self.quantity(node)
        if found is not None and dimension is not None and found != dimension:
            wanted = dimension_name(dimension) if dimension else "a plain number"
            bare = [n for n in names_in(node.text()) if (q := self.values.get(n)) and q.dimension is None]
            hint = f"; does the parameter {quoted(bare[0])} lack its unit?" if bare else ""
            raise self._error(
                node, f"expected {wanted}, but {quoted(node.text())} is {dimension_name(found)}{hint}"
            )
        return value

    def amount(self, node: Node, what: str, dimension: Dimension) -> float:
        value = self.number(node, dimension)
        if value < 0:
            raise self._error(node, f"{what} cannot be negative, but this is {value:g}")
        if value and not SMALLEST <= value <= LARGEST:
            raise self._error(
                node, f"{value:g} is outside the limits for {what}, {SMALLEST:g} to {LARGEST:g}"
            )
        return value

    def rate(self, node: Node, what: str = "a rate") -> float:
        return self.amount(node, what, RATE)

    def time(self, node: Node, what: str = "a time") -> float:
        return self.amount(node, what, TIME)

    def positive(self, node: Node, what: str, dimension: Dimension = TIME) -> float:
        value = self.amount(node, what, dimension)
        if value == 0:
            raise self._error(node, f"{what} must be more than 0")
        return value

    def probability(self, node: Node, what: str = "a probability") -> float:
        value = self.number(node)
        if not 0 <= value <= 1:
            raise self._error(node, f"{what} lies between 0 and 1, but this is {value:.15g}")
        return value

    def whole(self, node: Node, what: str, lowest: int, highest: int) -> int:
        value, text = self.number(node), node.text().strip()
        parameter = self._home_of(text).data.get(text)
        if _PERCENTAGE.fullmatch(
            parameter.text if parameter else text
        ):  # `need: 100%` would be 1, and not all
            raise node.error(f"{what} must be a whole number, and not a percentage")
        if not value.is_integer() or not lowest <= value <= highest:
            raise self._error(
                node, f"{what} must be a whole number from {lowest} to {highest:,}, not {value:g}"
            )
        return int(value)
