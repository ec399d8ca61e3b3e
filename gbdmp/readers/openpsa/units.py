"""The units of expressions. Laws get their rates and times in hours.

A value stays as it was written until it meets another unit, so what is consistent in years keeps its value.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from gbdmp.common.errors import Problems, quoted
from gbdmp.model.formulas import TIME, Formula
from gbdmp.readers.openpsa.elements import Element

Value = Formula | float

YEAR = 8760.0
# The power of time in each argument of a law, by the number of arguments.
LAWS: dict[str, dict[int, tuple[int, ...]]] = {
    "exponential": {2: (-1, 1)},
    "GLM": {4: (0, -1, -1, 1)},
    "Weibull": {4: (1, 0, 1, 1)},
    "periodic-test": {4: (-1, 1, 1, 1), 5: (-1, -1, 1, 1, 1), 11: (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1)},
}
# Each unit's power of time, and the factor that leads to hours.
_UNITS = {
    "hours": (1, 1.0),
    "years": (1, YEAR),
    "hours-1": (-1, 1.0),
    "years-1": (-1, 1 / YEAR),
    "fit": (-1, 1e-9),
    "demands": (0, 1.0),
}
_TYPES = ("", "bool", "int", "float")
_SPELLING = re.compile(r"(1?/|per )?(?:(h|hr|hour)|y|yr|year)s?(\^?-1)?")
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_ALIKE = ("add", "sub", "min", "max", "mean", "mod", "neg", "abs", "ceil", "floor")
_MOST_CONSTANTS = 8


@dataclass(frozen=True)
class Quantity:
    """`value` times `factor` is in hours to the `power`.

    A number without a unit may stand for a time or a rate, so the power of a product that holds one is not
    `certain`. `constants` are those numbers, as factors.
    """

    value: Value
    power: float = 0
    factor: float = 1.0
    certain: bool = False
    constants: tuple[float, ...] = ()

    @property
    def is_bare(self) -> bool:
        return not self.power and self.factor == 1 and not self.certain

    @property
    def is_in_years(self) -> bool:
        return 0 < abs(self.power) < 50 and math.isclose(self.factor, YEAR**self.power)

    def holds(self, factor: float) -> bool:
        """Whether one or two of its constants make this conversion. Some count a year as 8766 or 8784 h."""
        products = (*self.constants, *map(math.prod, combinations(self.constants, 2)))
        return factor != 1 and any(math.isclose(each, factor, rel_tol=3e-3) for each in products)


def unit_of(element: Element) -> str:
    """In the standard's spelling, or "" if it has none. `float` and the like are types, and say nothing."""
    unit = element.attributes.get("unit", "").strip().lower()
    if spelled := _SPELLING.fullmatch(unit):
        return ("hours" if spelled[2] else "years") + ("-1" if spelled[1] or spelled[3] else "")
    return "" if unit in _TYPES else unit


class Units:
    """`combine` applies an operator to values, for the element that is blamed if it cannot."""

    def __init__(self, combine: Callable[..., Value], problems: Problems) -> None:
        self.are_stated = False
        self._combine = combine
        self._problems = problems
        self._time = Formula(TIME)
        self._years = Formula("div", (self._time, YEAR))

    def mission_time(self, element: Element) -> Quantity:
        unit = unit_of(element)
        if unit not in ("", "hours", "years"):
            raise element.error(f"the mission time is in hours or years, not in {quoted(unit)}")
        self.are_stated |= bool(unit)
        return (
            Quantity(self._years, 1, YEAR, True)
            if unit == "years"
            else Quantity(self._time, 1, 1.0, bool(unit))
        )

    def labelled(self, element: Element, quantity: Quantity) -> Quantity:
        """The quantity in the unit that the element states."""
        unit = unit_of(element)
        if not unit:
            return quantity
        if unit not in _UNITS:
            message = f"the unit {quoted(unit)} is not one of {', '.join(_UNITS)}, so it is not converted"
            self._problems.warn(message, element.where)
        power, factor = _UNITS.get(unit, (0, 1.0))
        self.are_stated |= bool(power)
        if quantity.certain and quantity.power not in (0, power):
            raise element.error(
                f"this has the unit {quoted(unit)}, but its expression is {_kind(quantity.power)}"
            )
        if quantity.is_bare or quantity.holds(quantity.factor / factor):
            return Quantity(quantity.value, power, factor, True)
        [value] = self._converted(element, [quantity], [power], factor)
        return Quantity(value, power, factor, True)

    def as_number(self, element: Element, quantity: Quantity) -> Value:
        if quantity.certain and quantity.power:
            per = "years" if quantity.is_in_years else "hours"
            message = (
                f"this is {_kind(quantity.power)}, where a plain number belongs; its value in {per} is taken"
            )
            self._problems.warn(message, element.where)
            return (
                quantity.value
                if quantity.is_in_years
                else self._scaled(element, quantity.value, quantity.factor)
            )
        return self._converted(element, [quantity], [0])[0]

    def applied(self, element: Element, arguments: Sequence[Quantity]) -> Quantity:
        """The result of the element's operator."""
        tag, first = element.tag, arguments[0] if arguments else Quantity(0.0)
        if all(argument.is_bare for argument in arguments):
            return Quantity(self._combine(element, tag, *(argument.value for argument in arguments)))
        if tag in LAWS:
            return self._law(element, arguments)
        if tag in ("mul", "div", "gamma-deviate"):
            return self._product(element, arguments)
        exponent = (
            0.5 if tag == "sqrt" else arguments[1].value if tag == "pow" and arguments[1].is_bare else None
        )
        if first.power and isinstance(exponent, float):
            value = self._combine(element, tag, *(argument.value for argument in arguments))
            factor = self._combine(element, "pow", first.factor, exponent)
            assert isinstance(factor, float)
            return Quantity(value, first.power * exponent, factor, first.certain)
        alike = _alike(tag, len(arguments))
        unit, shared = self._in_one_unit(element, [arguments[place] for place in alike])
        placed = dict(zip(alike, shared, strict=True))
        values = [placed[i] if i in placed else self.as_number(element, a) for i, a in enumerate(arguments)]
        value = self._combine(element, tag, *values)
        return Quantity(value) if tag in _COMPARISONS else replace(unit, value=value)

    def _law(self, element: Element, arguments: Sequence[Quantity]) -> Quantity:
        powers = LAWS[element.tag][len(arguments)]
        timed = any(argument.power for argument in arguments)  # a law may also count demands
        for place, (argument, power) in enumerate(zip(arguments, powers, strict=True), 1):
            if timed and argument.certain and argument.power != power:
                raise element.error(
                    f"argument {place} of <{element.tag}> must be {_kind(power)}, "
                    f"but by its unit it is {_kind(argument.power)}"
                )
        *others, time = arguments
        for other in others:
            # The time, multiplied by hand into the unit of a rate or of another time.
            if abs(other.power) == 1 and time.factor == 1 and time.holds(other.factor**-other.power):
                self._warn_of_conversion(element)
                time = replace(time, factor=other.factor**other.power)
        return Quantity(
            self._combine(element, element.tag, *self._converted(element, [*others, time], powers))
        )

    def _product(self, element: Element, arguments: Sequence[Quantity]) -> Quantity:
        power, factor, constants = 0.0, 1.0, list[float]()
        for place, each in enumerate(arguments):
            divides = place > 0 and element.tag == "div"
            power += -each.power if divides else each.power
            factor = factor / each.factor if divides else factor * each.factor
            own = (each.value,) if each.is_bare and isinstance(each.value, float) else each.constants
            constants += [1 / constant if divides else constant for constant in own if constant]
        if not 0 < factor < math.inf:
            raise element.error(f"the unit of this <{element.tag}> is too large or too small to hold")
        product = Quantity(
            self._combine(element, element.tag, *(each.value for each in arguments)),
            power,
            1.0 if math.isclose(factor, 1) else factor,
            all(each.certain for each in arguments),
            tuple(constants[-_MOST_CONSTANTS:]),
        )
        if product.holds(product.factor):
            self._warn_of_conversion(element)
            return replace(product, factor=1.0, constants=())
        return product

    def _warn_of_conversion(self, element: Element) -> None:
        message = f"this <{element.tag}> seems to convert its units itself, so they are not converted again"
        self._problems.warn(message, element.where)

    def _in_one_unit(self, element: Element, terms: Sequence[Quantity]) -> tuple[Quantity, list[Value]]:
        """A quantity that has the unit, and the values of the terms in it."""
        stated = [term for term in terms if not term.is_bare]
        if len(powers := sorted({term.power for term in stated if term.certain})) > 1:
            raise element.error(f"this <{element.tag}> mixes {_kind(powers[0])} with {_kind(powers[1])}")
        if len({(term.power, term.factor) for term in stated}) <= 1:
            unit = stated[0] if stated else Quantity(0.0)
            if not unit.power and any(term.is_bare for term in terms):
                return Quantity(0.0), self._converted(element, terms, [0] * len(terms))
            if unit.factor != 1 and any(term.is_bare and term.value != 0 for term in terms):
                message = f"a number without a unit in this <{element.tag}> is given that of the others"
                self._problems.warn(message, element.where)
            return unit, [term.value for term in terms]
        power = powers[0] if powers else min((term.power for term in stated), key=abs)
        unit = Quantity(0.0, power, 1.0, all(term.certain for term in terms))
        return unit, self._converted(element, terms, [power] * len(terms))

    def _converted(
        self, element: Element, quantities: Sequence[Quantity], powers: Sequence[float], factor: float = 1.0
    ) -> list[Value]:
        """Each with its power of hours, over `factor`. Where a power is missing, a number had no unit."""
        years = [each.is_in_years for each in quantities if each.power]
        base, name = (YEAR, "years") if years and all(years) else (1.0, "hours")
        values = []
        for each, power in zip(quantities, powers, strict=True):
            if any(years) and power != each.power and each.value != 0:
                message = (
                    f"this <{element.tag}> has a time or a rate without a unit, which is taken in {name}"
                )
                self._problems.warn(message, element.where)
            values.append(
                self._scaled(element, each.value, each.factor * base ** (power - each.power) / factor)
            )
        return values

    def _scaled(self, element: Element, value: Value, factor: float) -> Value:
        if math.isclose(factor, 1):
            return value
        if value is self._years and math.isclose(factor, YEAR):
            return self._time  # so that the law can still become a component
        return self._combine(element, "mul", value, factor)


def _alike(tag: str, count: int) -> list[int]:
    """The places of the arguments that share one unit. The others are plain numbers."""
    if tag in (*_ALIKE, *_COMPARISONS, "uniform-deviate", "normal-deviate"):
        return list(range(count))
    if tag in ("ite", "switch"):
        return [*range(1, count, 2), count - 1]
    if tag == "histogram":
        return list(range(2, count, 2))
    return [0] if (tag, count) == ("lognormal-deviate", 3) else []


def _kind(power: float) -> str:
    kinds: dict[float, str] = {1: "a time", -1: "a rate", 0: "a plain number"}
    return kinds.get(power, f"a time to the power {power:g}")
