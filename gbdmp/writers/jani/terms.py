"""Variables and expressions in JANI, and the layout of its JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from gbdmp.writers.equations.circuit import Circuit
from gbdmp.writers.equations.terms import Operation, Ref, Symbol, Term, Variable
from gbdmp.writers.spelling import Identifiers, in_quotes

_OPERATORS = {"and": "∧", "or": "∨", "==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_WIDTH = 160

Json = Any


class JaniTerms:
    """A variable is named `part_field`. No field has a `_`, so no two meet, and none is a reserved word."""

    def __init__(self, circuit: Circuit) -> None:
        self.names = Identifiers(circuit.model.order)
        self._numbers = {
            variable.ref.part: {state: number for number, state in enumerate(variable.domain)}
            for variable in circuit.states
            if isinstance(variable.domain, tuple)
        }

    def of(self, term: Term) -> Json:
        match term:
            case Ref(part, field):
                return f"{self.names.part(part)}_{field}"
            case Symbol(part, state):
                return self._numbers[part][state]
            case Operation("not", (inner,)):
                return {"op": "¬", "exp": self.of(inner)}
            case Operation("if", terms):
                return if_then_else(*map(self.of, terms))
            case Operation("count", terms):
                return joined("+", [if_then_else(self.of(inner), 1, 0) for inner in terms])
            case Operation(operator, terms):
                return joined(operator, [self.of(inner) for inner in terms])
            case _:
                return term

    def declaration(self, variable: Variable, initial: Term | None = None) -> Json:
        domain, comment = variable.domain, f"{variable.ref.field} of {in_quotes(variable.ref.part)}"
        if isinstance(domain, tuple) and initial is not None:
            comment += ": " + ", ".join(f"{number} {in_quotes(state)}" for number, state in enumerate(domain))
        lowest = False if domain is None else 0
        return {
            "name": self.of(variable.ref),
            "type": "bool" if domain is None else bounded(len(domain) - 1),
            "initial-value": lowest if initial is None else self.of(initial),
            "comment": comment,
        }


def bounded(highest: int) -> Json:
    return {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": max(highest, 1)}


def if_then_else(condition: Json, then: Json, otherwise: Json) -> Json:
    return {"op": "ite", "if": condition, "then": then, "else": otherwise}


def joined(operator: str, terms: Sequence[Json]) -> Json:
    """JANI's operators take two terms. The tree is balanced, so that a wide gate is not a deep one."""
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    left, right = joined(operator, terms[:half]), joined(operator, terms[half:])
    return {"op": _OPERATORS.get(operator, operator), "left": left, "right": right}


def laid_out(value: Json, indent: str = "") -> str:
    """JSON with about one line for each variable, edge and assignment."""
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    has_lists = isinstance(value, list) or (
        isinstance(value, dict) and any(isinstance(item, list) for item in value.values())
    )
    if len(line) <= _WIDTH or not has_lists:
        return line
    inner = indent + "  "
    if isinstance(value, list):
        items = [inner + laid_out(item, inner) for item in value]
    else:
        items = [f'{inner}"{key}": {laid_out(item, inner)}' for key, item in value.items()]
    return line[0] + "\n" + ",\n".join(items) + "\n" + indent + line[-1]
