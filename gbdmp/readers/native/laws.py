"""What times a transition: a rate, or a law with its clock."""

from __future__ import annotations

from collections.abc import Iterable

from gbdmp.common.errors import Problems, already_reported, quoted
from gbdmp.model.laws import LAWS, Law
from gbdmp.model.process import Transition
from gbdmp.model.units import PLAIN, RATE, TIME
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.numbers import Scope

_PARAMETERS = {"exponential": ("rate",), **LAWS}
_MAY_BE_ZERO = ("rate", "value", "low", "high", "sigma")
EXAMPLE = "a law, such as {law: fixed, value: 24}"


def read_timed(source: str, target: str, node: Node, scope: Scope, problems: Problems) -> Transition:
    """A transition from `{law: ..., clock: ...}`, or from a bare time."""
    if isinstance(node.value, str):
        return Transition(source, target, 0.0, Law("fixed", (scope.time(node),)))
    named = [value for key, (_, value) in node.entries(EXAMPLE).items() if key.lower() == "law"]
    if not named:
        raise node.error(f"expected {EXAMPLE}, but 'law' is missing")
    name = named[0].known(named[0].name().lower(), "law", _PARAMETERS)
    fields = node.fields(f"the {name} law", ("law", "clock", *_PARAMETERS[name]), problems)
    if missing := [key for key in _PARAMETERS[name] if key not in fields]:
        if len(fields) < len(node.entries()):
            raise already_reported()
        raise node.error(f"the {name} law needs {' and '.join(map(repr, missing))}")
    values = tuple(_parameter(key, fields[key], scope) for key in _PARAMETERS[name])
    if name == "uniform" and values[0] > values[1]:
        raise fields["low"].error(f"'low' ({values[0]:g}) cannot be more than 'high' ({values[1]:g})")
    clock = fields["clock"].name() if "clock" in fields else None
    if name == "exponential":
        return Transition(source, target, values[0], None, clock)
    return Transition(source, target, 0.0, Law(name, values), clock)


def _parameter(key: str, node: Node, scope: Scope) -> float:
    if key == "mu":
        return scope.number(node)
    dimension = {"rate": RATE, "shape": PLAIN, "sigma": PLAIN}.get(key, TIME)
    return (scope.amount if key in _MAY_BE_ZERO else scope.positive)(node, repr(key), dimension)


def check_clocks(written: Iterable[tuple[Transition, Node]]) -> None:
    """A clock holds one draw from one law, and can end only one transition of a state."""
    users: dict[str, list[Transition]] = {}
    for transition, node in written:
        if transition.clock is None:
            continue
        for other in users.setdefault(transition.clock, []):
            shares = f"{other.source} -> {other.target} shares the clock {quoted(transition.clock)}"
            if (other.rate, other.law) != (transition.rate, transition.law):
                raise node.error(f"{shares}, so the two need the same law")
            if other.source == transition.source:
                raise node.error(f"{shares} and leaves the same state, so this transition could never fire")
        users[transition.clock].append(transition)
