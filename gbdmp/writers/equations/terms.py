"""Variables and expressions, in no language in particular."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_CASES_PER_FLOW = 20


@dataclass(frozen=True, slots=True)
class Ref:
    """A variable of a component, a gate or a switch. `field` has only letters and digits."""

    part: str
    field: str


@dataclass(frozen=True, slots=True)
class Symbol:
    """A named state of a component or a machine."""

    part: str
    state: str


@dataclass(frozen=True, slots=True)
class Operation:
    """One of `and`, `or`, `not`, `if`, `count` (of true terms), `+`, `*`, `max`, or a comparison."""

    operator: str
    terms: tuple[Term, ...]


Term = bool | int | Ref | Symbol | Operation
# A truth value (None), a whole number, or a named state.
Domain = range | tuple[str, ...] | None


@dataclass(frozen=True, slots=True)
class Variable:
    """`value` is where a state variable starts, or what a flow equals.

    A `wired` flow belongs to the structure of the system; any other, to its part's own behaviour.
    """

    ref: Ref
    domain: Domain
    value: Term
    wired: bool = False


def apply(operator: str, *terms: Term) -> Term:
    return Operation(operator, terms)


def all_of(terms: Iterable[Term]) -> Term:
    return _joined("and", terms, True)


def any_of(terms: Iterable[Term]) -> Term:
    return _joined("or", terms, False)


def _joined(operator: str, terms: Iterable[Term], neutral: bool) -> Term:
    kept = [term for term in terms if term is not neutral]
    if len(kept) > 1:
        return Operation(operator, tuple(kept))
    return kept[0] if kept else neutral


def negated(term: Term) -> Term:
    return not term if isinstance(term, bool) else apply("not", term)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    if isinstance(condition, bool):
        return then if condition else otherwise
    return apply("if", condition, then, otherwise)


def among(ref: Ref, states: Iterable[str]) -> Term:
    return any_of(apply("==", ref, Symbol(ref.part, state)) for state in states)


def references(term: Term) -> Iterator[Ref]:
    if isinstance(term, Ref):
        yield term
    elif isinstance(term, Operation):
        for inner in term.terms:
            yield from references(inner)


def later_cases(field: str, start: int) -> str:
    return f"{field}From{start}"


def first_match(ref: Ref, domain: Domain, cases: list[tuple[Term, Term]], default: Term) -> list[Variable]:
    """Flows that give `ref` the value of the first case that holds. Each is shallow, for parsers' sake."""
    flows = []
    for start in reversed(range(0, len(cases) or 1, _CASES_PER_FLOW)):
        for condition, value in reversed(cases[start : start + _CASES_PER_FLOW]):
            default = choice(condition, value, default)
        flows.append(
            Variable(Ref(ref.part, later_cases(ref.field, start)) if start else ref, domain, default)
        )
        default = flows[-1].ref
    return flows
