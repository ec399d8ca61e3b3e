"""Arithmetic over parameters, computed as it is parsed and never run as Python."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from gbdmp.common.errors import ModelError, already_reported, quoted, suggestion
from gbdmp.common.tokens import Tokens

# A parameter whose own expression is broken has the value None.
Parameters = Mapping[str, float | None]

PARAMETER_NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{PARAMETER_NAME.pattern}|\*\*|\S")
_TYPOGRAPHY = str.maketrans("−–×", "--*")
_NOT_FINITE = re.compile(r"[-+]?\.?(inf|infinity|nan)", re.IGNORECASE)


def evaluate(text: str, parameters: Parameters) -> float:
    """The finite value of an expression."""
    if _NOT_FINITE.fullmatch(text) and text not in parameters:
        raise ModelError(f"{quoted(text)} is not a finite number")
    if re.search(r"\d,\d", text):
        raise ModelError(f"{quoted(text)} has a comma: write a decimal point, and no thousands separator")
    tokens = Tokens(text.translate(_TYPOGRAPHY), _TOKEN, "expression")
    try:
        value = _sum(tokens, parameters)
    except ZeroDivisionError:
        raise ModelError(f"{quoted(text)} divides by zero") from None
    except ArithmeticError:
        raise ModelError(f"{quoted(text)} is not a finite number, or is too small to hold") from None
    tokens.expect_end("one of + - * / **")
    return value + 0.0  # turns -0.0 into 0.0


def names_in(text: str) -> list[str]:
    return [token for token in _TOKEN.findall(text) if PARAMETER_NAME.fullmatch(token)]


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return value


def _sum(tokens: Tokens, parameters: Parameters) -> float:
    value = _product(tokens, parameters)
    while tokens.peek() in ("+", "-"):
        sign = 1 if tokens.take() == "+" else -1
        value += sign * _product(tokens, parameters)
    return _finite(value)


def _product(tokens: Tokens, parameters: Parameters) -> float:
    value = _power(tokens, parameters)
    while tokens.peek() in ("*", "/"):
        if tokens.take() == "*":
            value *= _power(tokens, parameters)
        else:
            value /= _power(tokens, parameters)
    return value


def _power(tokens: Tokens, parameters: Parameters) -> float:
    if tokens.peek() in ("+", "-"):
        with tokens.nested():
            return (1 if tokens.take() == "+" else -1) * _power(tokens, parameters)
    base = _operand(tokens, parameters)
    if not tokens.accept("**"):
        return base
    with tokens.nested():
        power = base ** _power(tokens, parameters)
    if isinstance(power, complex):
        raise ModelError("a negative number has no fractional power")
    return float(power)


def _operand(tokens: Tokens, parameters: Parameters) -> float:
    if tokens.accept("("):
        with tokens.nested():
            value = _sum(tokens, parameters)
        tokens.expect(")")
        return value
    if _NUMBER.fullmatch(tokens.peek()):
        digits = tokens.take()
        if float(digits) == 0 and re.match(r"[0._]*[1-9]", digits):
            raise FloatingPointError
        return _finite(float(digits))
    if not PARAMETER_NAME.fullmatch(tokens.peek()):
        raise tokens.unexpected("a number or a parameter")
    name = tokens.take()
    if name not in parameters:
        raise ModelError(f"unknown parameter {quoted(name)}{suggestion(name, parameters)}")
    known = parameters[name]
    if known is None:
        raise already_reported()
    return known
