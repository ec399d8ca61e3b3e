"""Conditions on a state: the guards of machines, and targets."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

COMPARISONS: Mapping[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def spelled(name: str) -> str:
    """A name as it is written in a condition, an arrow or an event."""
    if re.fullmatch(r"\w+", name):
        return name
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True, slots=True)
class Constant:
    value: bool

    def __str__(self) -> str:
        return "true" if self.value else "false"


@dataclass(frozen=True, slots=True)
class Failed:
    name: str

    def __str__(self) -> str:
        return f"failed({spelled(self.name)})"


@dataclass(frozen=True, slots=True)
class Required:
    name: str

    def __str__(self) -> str:
        return f"required({spelled(self.name)})"


@dataclass(frozen=True, slots=True)
class InState:
    name: str
    states: tuple[str, ...]

    def __str__(self) -> str:
        return self.written("==", "in")

    def written(self, for_one: str, for_several: str) -> str:
        states = ", ".join(map(spelled, self.states))
        test = f"{for_one} {states}" if len(self.states) == 1 else f"{for_several} [{states}]"
        return f"state({spelled(self.name)}) {test}"


@dataclass(frozen=True, slots=True)
class InMode:
    name: str
    comparison: str
    mode: int

    def __str__(self) -> str:
        return f"mode({spelled(self.name)}) {self.comparison} {self.mode}"


@dataclass(frozen=True, slots=True)
class Capacity:
    name: str
    comparison: str
    amount: float
    is_share: bool = field(default=False, compare=False, repr=False, kw_only=True)  # as it was written

    def __str__(self) -> str:
        return f"capacity({spelled(self.name)}) {self.comparison} {repr(self.amount).removesuffix('.0')}"


@dataclass(frozen=True, slots=True)
class Not:
    term: Condition

    def __str__(self) -> str:
        if isinstance(self.term, InState):
            return self.term.written("!=", "not in")
        return f"not {_grouped(self.term)}"


@dataclass(frozen=True, slots=True)
class And:
    terms: tuple[Condition, ...]

    def __str__(self) -> str:
        return " and ".join(map(_grouped, self.terms))


@dataclass(frozen=True, slots=True)
class Or:
    terms: tuple[Condition, ...]

    def __str__(self) -> str:
        return " or ".join(map(_grouped, self.terms))


Atom = Failed | Required | InState | InMode | Capacity
Condition = Atom | Constant | Not | And | Or


def _grouped(term: Condition) -> str:
    return f"({term})" if isinstance(term, And | Or) else str(term)


def atoms(condition: Condition) -> Iterator[Atom]:
    match condition:
        case Constant():
            pass
        case Not(term):
            yield from atoms(term)
        case And(terms) | Or(terms):
            for term in terms:
                yield from atoms(term)
        case _:
            yield condition


def mapped(condition: Condition, replacement: Callable[[Atom], Condition]) -> Condition:
    match condition:
        case Constant():
            return condition
        case Not(term):
            return Not(mapped(term, replacement))
        case And(terms) | Or(terms):
            return type(condition)(tuple(mapped(term, replacement) for term in terms))
        case _:
            return replacement(condition)


def renamed(condition: Condition, names: Mapping[str, str]) -> Condition:
    """The same condition about other names: a guard on ports becomes one on the nodes wired to them."""
    return mapped(condition, lambda atom: replace(atom, name=names[atom.name]))
