"""Expressions, in a form that is equal for two that differ only in order and in brackets.

KB3 puts brackets round each pair, so a gate of n sons is n deep. Hence the parser keeps its own stack.
"""

from __future__ import annotations

import operator
from dataclasses import dataclass
from typing import Any

from gbdmp.common.tokens import MAX_NESTING
from gbdmp.readers.figaro.cursor import NAME, NUMBER, VALUE, Cursor
from gbdmp.readers.figaro.words import ENGLISH_KEYWORDS, in_english

MAX_BRACKETS = 100_000

# A number, a value, TRUE or FALSE, or a tuple of an operator and its operands.
Term = float | str | tuple[Any, ...]
TRUE, FALSE = "TRUE", "FALSE"

_NEGATIVE = "negative"
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_BINARY = {"OR": 1, "AND": 2, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_BINDING = {"(": 0, "NOT": 3, _NEGATIVE: 7, **_BINARY}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(slots=True)
class _Junction:
    """An AND or an OR that can still take more terms."""

    word: str
    terms: set[Term]


def read_variable(cursor: Cursor) -> Term:
    attribute = in_english(cursor.take(NAME))
    cursor.take("OF")
    # The rules that we predict are in English, where the name of a French object may be a keyword.
    return "OF", attribute, cursor.take(cursor.kind if cursor.kind in ENGLISH_KEYWORDS else NAME)


def read_term(cursor: Cursor, depth: int = 0) -> Term:
    """`depth` is that of the lists of AT_LEAST round it."""
    operands: list[tuple[Term | _Junction, int]] = []
    pending: list[str] = []
    brackets = 0
    while True:
        while (kind := cursor.kind) in ("(", "NOT", "-"):
            brackets += kind == "("
            if brackets > MAX_BRACKETS:
                raise cursor.error(f"brackets are nested deeper than the limit of {MAX_BRACKETS:,}")
            pending.append(_NEGATIVE if kind == "-" else kind)
            cursor.position += 1
        operands.append((_operand(cursor, depth), depth))
        while brackets and cursor.accept(")"):
            _reduce(cursor, operands, pending, 1)
            pending.pop()
            brackets -= 1
        if cursor.kind not in _BINARY:
            break
        _reduce(cursor, operands, pending, _BINARY[cursor.kind])
        pending.append(cursor.kind)
        cursor.position += 1
    if brackets:
        raise cursor.unexpected(")")
    _reduce(cursor, operands, pending, 1)
    return _closed(operands[0][0])


def _operand(cursor: Cursor, depth: int) -> Term:
    kind = cursor.kind
    if kind == NAME:
        return read_variable(cursor)
    if kind == NUMBER:
        return float(cursor.take(NUMBER))
    if kind == VALUE:
        return in_english(cursor.take(VALUE)[1:-1])
    if cursor.accept(TRUE) or cursor.accept(FALSE):
        return kind
    if not cursor.accept("AT_LEAST"):
        raise cursor.unexpected("an expression")
    _check_depth(cursor, depth + 1)
    least = float(cursor.take(NUMBER))
    cursor.take("WITHIN")
    cursor.take("(")
    terms = [read_term(cursor, depth + 1)]
    while cursor.accept(","):
        terms.append(read_term(cursor, depth + 1))
    cursor.take(")")
    if least in (1, len(terms)):
        return _closed(_Junction("OR" if least == 1 else "AND", set(terms)))
    return "AT_LEAST", least, len(terms), frozenset(terms)


def _reduce(
    cursor: Cursor, operands: list[tuple[Term | _Junction, int]], pending: list[str], binding: int
) -> None:
    """Apply the pending operators that bind at least so tightly. Each operand has its depth."""
    while pending and _BINDING[pending[-1]] >= binding:
        word, (right, depth) = pending.pop(), operands.pop()
        left, left_depth = operands.pop() if word in _BINARY else (0.0, 0)
        result: Term | _Junction
        if word in ("AND", "OR"):
            sides = [(_junction(word, side), side, own) for side, own in ((left, left_depth), (right, depth))]
            depth = max(own + (junction is not side) for junction, side, own in sides)
            smaller, result = sorted((junction for junction, _, _ in sides), key=lambda each: len(each.terms))
            result.terms |= smaller.terms
        else:
            result, depth = _applied(word, _closed(left), _closed(right)), max(depth, left_depth) + 1
        _check_depth(cursor, depth)
        operands.append((result, depth))


def _check_depth(cursor: Cursor, depth: int) -> None:
    if depth > MAX_NESTING:
        raise cursor.error(f"this expression is nested deeper than the limit of {MAX_NESTING} levels")


def _junction(word: str, term: Term | _Junction) -> _Junction:
    if isinstance(term, _Junction) and term.word == word:
        return term
    term = _closed(term)
    return _Junction(word, set(term[1]) if isinstance(term, tuple) and term[0] == word else {term})


def _closed(term: Term | _Junction) -> Term:
    if not isinstance(term, _Junction):
        return term
    neutral, deciding = (TRUE, FALSE) if term.word == "AND" else (FALSE, TRUE)
    terms = frozenset(term.terms - {neutral})
    if deciding in terms:
        return deciding
    return (term.word, terms) if len(terms) > 1 else next(iter(terms), neutral)


def _applied(word: str, left: Term, right: Term) -> Term:
    if word == "NOT":
        return _negation(right)
    if word == "=" and right in (TRUE, FALSE):
        return left if right == TRUE else _negation(left)
    word = "-" if word == _NEGATIVE else word
    if (
        word in _ARITHMETIC
        and isinstance(left, float)
        and isinstance(right, float)
        and (right or word != "/")
    ):
        return float(_ARITHMETIC[word](left, right))
    return (word, right, left) if word in ("+", "*") and isinstance(right, float) else (word, left, right)


def _negation(term: Term) -> Term:
    if term in (TRUE, FALSE):
        return FALSE if term == TRUE else TRUE
    return term[1] if isinstance(term, tuple) and term[0] == "NOT" else ("NOT", term)
