"""Reads a condition by recursive descent: `or` binds loosest, then `and`, then `not`."""

from __future__ import annotations

import re
from collections.abc import Callable

from gbdmp.common.errors import ModelError, suggestion
from gbdmp.common.tokens import QUOTED_NAME, Tokens, unquoted
from gbdmp.model.conditions import (
    COMPARISONS,
    And,
    Capacity,
    Condition,
    Constant,
    Failed,
    InMode,
    InState,
    Not,
    Or,
    Required,
)
from gbdmp.model.expressions.arguments import checked_flow
from gbdmp.model.units import PLAIN, Quantity

_NAME = re.compile(rf"""{QUOTED_NAME}|[^\s()\[\],=!<>"'“‘]+""")
_TOKEN = re.compile(rf"{_NAME.pattern}|[=!<>]=|\S")
_OPENINGS = ("failed", "state", "required", "mode", "capacity", "not", "true", "false")
_QUOTING_HINT = "; a name with spaces or punctuation goes in quotes"


# Gives the value of what a capacity is compared with.
Amounts = Callable[[str], Quantity]


def parse_condition(text: str, amounts: Amounts = checked_flow) -> Condition:
    tokens = Tokens(text, _TOKEN, "condition")
    condition = _disjunction(tokens, amounts)
    tokens.expect_end("'and' or 'or'")
    return condition


def _disjunction(tokens: Tokens, amounts: Amounts) -> Condition:
    terms = [_conjunction(tokens, amounts)]
    while tokens.accept("or"):
        terms.append(_conjunction(tokens, amounts))
    return terms[0] if len(terms) == 1 else Or(tuple(terms))


def _conjunction(tokens: Tokens, amounts: Amounts) -> Condition:
    terms = [_term(tokens, amounts)]
    while tokens.accept("and"):
        terms.append(_term(tokens, amounts))
    return terms[0] if len(terms) == 1 else And(tuple(terms))


def _term(tokens: Tokens, amounts: Amounts) -> Condition:
    if tokens.accept("not"):
        with tokens.nested():
            return Not(_term(tokens, amounts))
    if tokens.accept("("):
        with tokens.nested():
            inner = _disjunction(tokens, amounts)
        tokens.expect(")")
        return inner
    if tokens.accept("true"):
        return Constant(True)
    if tokens.accept("false"):
        return Constant(False)
    if tokens.accept("failed"):
        return Failed(_subject(tokens))
    if tokens.accept("required"):
        return Required(_subject(tokens))
    if tokens.accept("state"):
        return _state_test(_subject(tokens), tokens)
    if tokens.accept("mode"):
        return _mode_test(_subject(tokens), tokens)
    if tokens.accept("capacity"):
        name, comparison = _subject(tokens), _comparison(tokens)
        amount, dimension = amounts(_expression(tokens))
        return Capacity(name, comparison, amount, is_share=dimension == PLAIN)
    raise tokens.unexpected("a test such as failed(name)", suggestion(tokens.peek(), _OPENINGS))


def _subject(tokens: Tokens) -> str:
    tokens.expect("(")
    name = _name(tokens)
    if not tokens.accept(")"):
        raise tokens.unexpected("')'", _QUOTING_HINT if tokens.peek() else "")
    return name


def _name(tokens: Tokens) -> str:
    if not _NAME.fullmatch(tokens.peek()):
        raise tokens.unexpected("a name")
    return unquoted(tokens.take())


def _state_test(name: str, tokens: Tokens) -> Condition:
    if tokens.accept("=="):
        return InState(name, (_name(tokens),))
    if tokens.accept("!="):
        return Not(InState(name, (_name(tokens),)))
    negated = tokens.accept("not")
    if not tokens.accept("in"):
        raise tokens.unexpected("'==', '!=', 'in' or 'not in'")
    tokens.expect("[")
    states = [_name(tokens)]
    while tokens.accept(","):
        states.append(_name(tokens))
    tokens.expect("]")
    test = InState(name, tuple(states))
    return Not(test) if negated else test


def _comparison(tokens: Tokens) -> str:
    if tokens.peek() not in COMPARISONS:
        raise tokens.unexpected("a comparison such as '==' or '>='")
    return tokens.take()


def _expression(tokens: Tokens) -> str:
    """Up to the end of the test."""
    words, depth = list[str](), 0
    while (word := tokens.peek()) and (depth or word.lower() not in (")", "and", "or")):
        if word == "(" and words[-1:] == ["capacity"]:
            raise ModelError("a capacity is compared with a number, and not with another capacity")
        depth += (word == "(") - (word == ")")
        words.append(tokens.take())
    if not words:
        raise tokens.unexpected("a number")
    return " ".join(words).replace(" ,", ",")


def _mode_test(name: str, tokens: Tokens) -> Condition:
    comparison = _comparison(tokens)
    if not re.fullmatch(r"[0-9]{1,9}", tokens.peek()):
        raise tokens.unexpected("the number of a mode")
    return InMode(name, comparison, int(tokens.take()))
