"""Arithmetic over parameters and units, computed as it is parsed and never run as Python."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal
from functools import lru_cache

from gbdmp.common.errors import ModelError, already_reported, quoted, suggestion
from gbdmp.common.tokens import Tokens
from gbdmp.model.units import (
    BARE,
    PLAIN,
    Dimension,
    Quantity,
    dimension_name,
    exact_hours_in,
    unit_named,
)

# A parameter whose own expression is broken has the value None.
Parameters = Mapping[str, Quantity | None]

PARAMETER_NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{PARAMETER_NAME.pattern}|\*\*|,\s|\S")
_NUMBER_AND_UNIT = re.compile(rf"((?>{_NUMBER.pattern}))(?: ([a-zA-Z]+))?")
_FACTOR_AND_NAME = re.compile(rf"(?:({_NUMBER.pattern}) ?\* ?)?({PARAMETER_NAME.pattern})")
_TYPOGRAPHY = str.maketrans("−–×", "--*")
_NOT_FINITE = re.compile(r"[-+]?\.?(inf|infinity|nan)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"\d,\d")
_FUNCTIONS = ("log", "exp", "sqrt", "min", "max")
_SOME_UNITS = ("s", "min", "h", "days", "weeks", "months", "years", "FIT", "%")
_DECIMALS = Context(prec=40)


def evaluate(
    text: str,
    parameters: Parameters,
    time_unit: str = "",
    *,
    later: Collection[str] = (),
    logarithm: bool = False,
) -> Quantity:
    """The finite value of an expression, in `time_unit`.

    `later` are parameters that have no value yet, and still hide the units of their names. Only an
    expression that stands for a `logarithm` may take that of a time.
    """
    if plain := _plain_quantity(text, time_unit) or _multiple(text, parameters):
        return plain
    if _NOT_FINITE.fullmatch(text) and text not in parameters:
        raise ModelError(f"{quoted(text)} is not a finite number")
    try:
        value, dimension = _Parser(text, parameters, time_unit, later, logarithm).whole()
    except ZeroDivisionError:
        raise ModelError(f"{quoted(text)} divides by zero") from None
    except ArithmeticError:
        raise ModelError(f"{quoted(text)} is not a finite number, or is too small to hold") from None
    return Quantity(value + 0.0, dimension)  # turns -0.0 into 0.0


@lru_cache(maxsize=1024)
def _plain_quantity(text: str, time_unit: str) -> Quantity | None:
    """A number of ordinary size, alone or before a unit, without the cost of parsing: for long tables."""
    if not (match := _NUMBER_AND_UNIT.fullmatch(text)):
        return None
    digits, unit = match.groups()
    if not 1e-100 < (value := float(digits)) < 1e100:
        return None
    if not unit:
        return Quantity(value)
    if not unit_named(unit):
        return None
    whole, _, decimals = digits.partition(".")
    if len(digits) > 30 or not (figures := whole + decimals).isdigit():
        return _converted(digits, unit, time_unit)
    numerator, denominator, dimension = _conversion(unit, time_unit)
    # A quotient of integers is rounded only once.
    return Quantity(int(figures) * numerator / (10 ** len(decimals) * denominator), dimension)


def _multiple(text: str, parameters: Parameters) -> Quantity | None:
    """A parameter, alone or after a factor, likewise: for many instances of a subsystem."""
    if not (match := _FACTOR_AND_NAME.fullmatch(text)) or not (known := parameters.get(match[2])):
        return None
    if not 1e-100 < (value := float(match[1] or 1) * known.value) < 1e100:
        return None
    return Quantity(value, _product_of(BARE, known.dimension, 1) if match[1] else known.dimension)


def _converted(digits: str, unit: str, time_unit: str) -> Quantity:
    """In decimals, so that `0.7%` is the same number as `0.007`."""
    numerator, denominator, dimension = _conversion(unit, time_unit)
    exact = _DECIMALS.divide(_DECIMALS.multiply(Decimal(digits), numerator), denominator)
    value = float(exact)
    if exact and not value:
        raise FloatingPointError
    return Quantity(_finite(value), dimension)


@lru_cache(maxsize=1024)
def names_in(text: str) -> tuple[str, ...]:
    """The words that stand where a parameter can."""
    if _NUMBER_AND_UNIT.fullmatch(text):
        return ()
    tokens, names = _TOKEN.findall(text.translate(_TYPOGRAPHY)), []
    expects_operand, after_per = True, False
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        is_name = bool(PARAMETER_NAME.fullmatch(token))
        if is_name and expects_operand and following != "(" and not (after_per and unit_named(token)):
            names.append(token)
        after_per = not expects_operand and token.lower() == "per"
        expects_operand = after_per or not (is_name or token in ")%" or _NUMBER.fullmatch(token))
    return tuple(names)


def split_list(text: str) -> list[str]:
    """The items between the commas that lie outside any parentheses."""
    items, depth, start = [], 0, 0
    for mark in re.finditer(r"[(),]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == "," and depth <= 0:
            items.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*items, text[start:].strip()]


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return value


@lru_cache(maxsize=256)
def _conversion(name: str, time_unit: str) -> tuple[int, int, float]:
    """A unit's size in the model's unit of time, as a numerator and a denominator, and its dimension."""
    unit, hours = unit_named(name), exact_hours_in(time_unit)
    assert unit is not None
    if hours is None and unit.dimension != PLAIN:
        raise ModelError(f"the unit {quoted(name)} cannot be converted to the time_unit, {quoted(time_unit)}")
    size = unit.size / hours ** int(unit.dimension) if hours else unit.size
    return size.numerator, size.denominator, unit.dimension


def _product_of(left: Dimension, right: Dimension, sign: int) -> Dimension:
    """Beside a unit, a bare number is a factor. Beside a share it stays bare, as in `10% * 1e-4`."""
    if left is None or right is None:
        return (left or 0) + sign * (right or 0) or BARE
    return round(left + sign * right, 9) + 0.0


class _Parser:
    def __init__(
        self, text: str, parameters: Parameters, time_unit: str, later: Collection[str], logarithm: bool
    ) -> None:
        self._text = text
        self._tokens = Tokens(text if text.isascii() else text.translate(_TYPOGRAPHY), _TOKEN, "expression")
        self._parameters = parameters
        self._time_unit = time_unit
        self._later = later
        self._logarithm = logarithm

    def whole(self) -> Quantity:
        if _DECIMAL_COMMA.search(self._text) and not re.search(r"(?i)(min|max)\s*\(", self._text):
            raise self._comma()
        result = self._sum()
        word = self._tokens.peek()
        if word == "," and _DECIMAL_COMMA.search(self._text):
            raise self._comma()
        if PARAMETER_NAME.fullmatch(word) and word not in self._parameters and not unit_named(word):
            hint = "; write min or months" if word.lower() == "m" else suggestion(word, _SOME_UNITS)
            raise self._error(f"unknown unit {quoted(word)}{hint}")
        self._tokens.expect_end("one of + - * / **")
        return result

    def _error(self, message: str) -> ModelError:
        return ModelError(f"in the expression {quoted(self._text)}: {message}")

    def _comma(self) -> ModelError:
        return ModelError(
            f"{quoted(self._text)} has a comma: write a decimal point, and no thousands separator"
        )

    def _shared(self, left: Dimension, right: Dimension, verb: str) -> Dimension:
        if left is not None and right is not None and left != right:
            raise self._error(f"cannot {verb} {dimension_name(left)} and {dimension_name(right)}")
        return right if left is None else left

    def _sum(self) -> Quantity:
        value, dimension = self._product()
        while self._tokens.peek() in ("+", "-"):
            sign = 1 if self._tokens.take() == "+" else -1
            term = self._product()
            value, dimension = value + sign * term.value, self._shared(dimension, term.dimension, "add")
        return Quantity(_finite(value), dimension)

    def _product(self) -> Quantity:
        value, dimension = self._power()
        while (operator := self._tokens.peek().lower()) in ("*", "/", "per"):
            self._tokens.take()
            if operator == "*":
                factor = self._power()
                value, dimension = value * factor.value, _product_of(dimension, factor.dimension, 1)
            else:
                divisor = self._with_unit("1") if self._lone_unit_follows(operator) else self._power()
                value, dimension = value / divisor.value, _product_of(dimension, divisor.dimension, -1)
        return Quantity(value, dimension)

    def _lone_unit_follows(self, operator: str) -> bool:
        """After `/` a parameter wins, and so does a slip in its letter case: that one gets an error."""
        word = self._tokens.peek()
        unit = unit_named(word)
        if unit is None or unit.dimension == PLAIN or self._tokens.peek(1) == "(":
            return False
        spellings = {word} if word.islower() else {word, word.lower()}
        return operator == "per" or not any(s in self._parameters or s in self._later for s in spellings)

    def _power(self) -> Quantity:
        tokens = self._tokens
        if tokens.peek() in ("+", "-"):
            with tokens.nested():
                sign = 1 if tokens.take() == "+" else -1
                value, dimension = self._power()
            return Quantity(sign * value, dimension)
        base = self._operand()
        if not tokens.accept("**"):
            return base
        with tokens.nested():
            exponent = self._plain(self._power(), "an exponent")
        return _raised(base, exponent, base.value**exponent)

    def _plain(self, quantity: Quantity, what: str) -> float:
        if quantity.dimension:
            raise self._error(f"{what} is a plain number, but this is {dimension_name(quantity.dimension)}")
        return quantity.value

    def _operand(self) -> Quantity:
        tokens = self._tokens
        if _NUMBER.fullmatch(tokens.peek()):
            digits = tokens.take()
            value = _finite(float(digits))
            if value == 0 and re.match(r"[0._]*[1-9]", digits):
                raise FloatingPointError
            return self._with_unit(digits if value else "0") if unit_named(tokens.peek()) else Quantity(value)
        if tokens.accept("("):
            with tokens.nested():
                operand = self._sum()
            tokens.expect(")")
        elif not PARAMETER_NAME.fullmatch(tokens.peek()):
            raise tokens.unexpected("a number or a parameter")
        else:
            operand = self._call() if tokens.peek(1) == "(" else self._parameter()
        if unit_named(tokens.peek()):
            return self._with_unit(repr(self._plain(operand, "what stands before a unit")))
        return operand

    def _with_unit(self, digits: str) -> Quantity:
        name = self._tokens.take()
        quantity = _converted(digits, name, self._time_unit)
        if self._tokens.peek() in ("**", "^"):  # 1e-6 h**-1 would be 1e6/h
            raise self._error(f"a unit takes no power: write a rate as 2/{name}, or use parentheses")
        return quantity

    def _parameter(self) -> Quantity:
        name = self._tokens.take()
        if name not in self._parameters:
            hint = suggestion(name, self._parameters)
            if name in self._later:
                hint = "; a parameter can use only those before it"
            elif unit_named(name) and "did you mean" not in hint:
                hint = f"; a unit follows its number, as in '2 {name}'"
            raise ModelError(f"unknown parameter {quoted(name)}{hint}")
        known = self._parameters[name]
        if known is None:
            raise already_reported()
        return known

    def _call(self) -> Quantity:
        written = self._tokens.take()
        name = written.lower()
        if name not in _FUNCTIONS:
            hint = "; write * to multiply" if written in self._parameters else suggestion(name, _FUNCTIONS)
            raise self._error(f"unknown function {quoted(written)}{hint}")
        with self._tokens.nested():
            first, *others = self._arguments()
        if bool(others) != (name in ("min", "max")):
            raise self._error(f"{name} takes {'one argument' if others else 'two arguments or more'}")
        if others:
            value, dimension = first
            for other in others:
                value = (min if name == "min" else max)(value, other.value)
                dimension = self._shared(dimension, other.dimension, "compare")
            return Quantity(value, dimension)
        if name == "exp":
            return Quantity(math.exp(self._plain(first, "the argument of exp")))
        if first.value < 0 or (name == "log" and first.value == 0):
            raise self._error(f"{first.value:g} has no {'logarithm' if name == 'log' else 'square root'}")
        if name == "sqrt":
            return _raised(first, 0.5, math.sqrt(first.value))
        return Quantity(
            math.log(first.value if self._logarithm else self._plain(first, "the argument of log"))
        )

    def _arguments(self) -> list[Quantity]:
        tokens = self._tokens
        tokens.expect("(")
        arguments, spaced, before_digit = [self._sum()], False, False
        while tokens.peek().startswith(","):
            tight = tokens.take() == ","
            spaced, before_digit = (
                spaced or not tight,
                before_digit or (tight and tokens.peek()[:1].isdigit()),
            )
            arguments.append(self._sum())
        if spaced and before_digit:  # max(0,5, x)
            raise self._comma()
        if not tokens.accept(")"):
            hint = "" if tokens.peek() else "; inside {...}, an expression with a comma needs quotes"
            raise tokens.unexpected("')'", hint)
        return arguments


def _raised(base: Quantity, exponent: float, power: float | complex) -> Quantity:
    if isinstance(power, complex):
        raise ModelError("a negative number has no fractional power")
    return Quantity(power, BARE if base.dimension is None else round(base.dimension * exponent, 9) + 0.0)
