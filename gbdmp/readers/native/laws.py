"""Laws as data sheets give them: those that time a transition, and those of uncertain parameters."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from gbdmp.common.errors import Problems, already_reported, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import DataSheet, Datum
from gbdmp.model.laws import Law
from gbdmp.model.maintenance import Duration
from gbdmp.model.process import Transition
from gbdmp.model.units import BARE, LARGEST, PLAIN, SMALLEST, TIME, Dimension, Quantity
from gbdmp.readers.located_tree import Node

if TYPE_CHECKING:
    from gbdmp.readers.native.numbers import Scope

# A law needs one key of each group.
FORMS: dict[str, tuple[tuple[str, ...], ...]] = {
    "exponential": (("rate", "mean"),),
    "fixed": (("value",),),
    "uniform": (("low",), ("high",)),
    "weibull": (("shape",), ("scale", "mean")),
    "lognormal": (("mu", "mean", "median"), ("sigma", "sd", "error_factor")),
    "gamma": (("shape",), ("scale", "mean")),
    "normal": (("mean",), ("sd",)),
    "triangular": (("low",), ("mode",), ("high",)),
    "beta": (("a",), ("b",)),
}
OPTIONAL_KEYS = {"weibull": ("location",)}
EXAMPLE = "a law, such as {law: fixed, value: 24}"

GUARD_KEYS = ("when", "restart")

_PLAIN_KEYS = ("shape", "sigma", "error_factor", "a", "b")
_WITHOUT_UNIT = ("law", "mu", *_PLAIN_KEYS)
_MAY_BE_ZERO = ("rate", "value", "low", "mode", "high", "sigma", "sd", "location")
_SCORE_OF_P95 = 1.6448536269514722


def read_timed(
    source: str,
    target: str,
    node: Node,
    scope: Scope,
    problems: Problems,
    other_keys: tuple[str, ...] = ("clock",),
) -> Transition:
    """A transition from `{law: ..., clock: ...}`, or from a bare time. It has no guard yet."""
    if isinstance(node.value, str):
        return Transition(source, target, 0.0, Law("fixed", (scope.time(node),)))
    name, fields = _form(node, other_keys, problems)
    if name == "beta":
        raise fields["law"].error(
            "a beta law lies between 0 and 1: it is for a parameter, and not for a time"
        )
    values = _values(name, fields, scope, TIME)
    clock = fields["clock"].name() if "clock" in fields else None
    if name == "exponential":
        return Transition(
            source, target, values["rate"] if "rate" in values else 1 / values["mean"], None, clock
        )
    return Transition(source, target, 0.0, _law(name, values, fields), clock)


def read_duration(node: Node, scope: Scope, problems: Problems) -> Duration | None:
    """None for a time of 0."""
    timed = read_timed("", "", node, scope, problems, ())
    if not timed.law and not timed.rate:
        raise node.error("with a rate of 0, this time would never end")
    duration = Duration(timed.rate, timed.law)
    return duration if duration.mean else None


def read_uncertain(node: Node, scope: Scope, problems: Problems) -> tuple[Quantity, Law]:
    """The mean of a parameter that is a law, and that law."""
    name, fields = _form(node, (), problems)
    dimension = BARE
    for key in fields:
        if dimension is None and key not in _WITHOUT_UNIT:
            dimension = dimension_of(key, scope.quantity(fields[key]).dimension)
    values = _values(name, fields, scope, dimension)
    if values.get("rate") == 0:
        raise fields["rate"].error("'rate' must be more than 0")
    law = _law(name, values, fields)
    # The mean as written has no rounding, but that of a normal law is the one before its cut at 0.
    mean = values["mean"] if "mean" in values and name != "normal" else law.mean
    if not math.isfinite(mean):
        raise node.error(f"the mean of this {name} law is too large to hold")
    return Quantity(mean, dimension), law


def dimension_of(key: str, drawn: Dimension) -> Dimension:
    """That of a key, from that of what its law draws; or the other way round."""
    if key in _WITHOUT_UNIT:
        return BARE
    return -drawn if drawn and key == "rate" else drawn


def written_timing(node: Node, transition: Transition, scope: Scope) -> Datum:
    """What `transition` was read from."""
    if isinstance(node.value, str):
        return scope.datum(node)
    mean = transition.law.mean if transition.law else 1 / transition.rate if transition.rate else math.inf
    return written_law(node, Quantity(mean, TIME), scope)


def written_data(fields: Mapping[str, Node], keys: Iterable[str], scope: Scope) -> DataSheet:
    """Of numbers and durations that have been read already."""

    def datum(node: Node) -> Datum:
        if isinstance(node.value, str):
            return scope.datum(node)
        return written_timing(node, read_timed("", "", node, scope, Problems(), ()), scope)

    return FrozenDict((key, datum(fields[key])) for key in keys if key in fields)


def written_law(node: Node, mean: Quantity, scope: Scope) -> Datum:
    fields = {key.lower(): value for key, (_, value) in node.entries().items()}
    name = fields["law"].text().lower()
    parts = ((key, scope.datum(fields[key], logarithm=key == "mu")) for key in _keys(name) if key in fields)
    return Datum(name, *mean, tuple(parts))


def _keys(name: str) -> tuple[str, ...]:
    return (*(key for group in FORMS[name] for key in group), *OPTIONAL_KEYS.get(name, ()))


def _form(node: Node, other_keys: tuple[str, ...], problems: Problems) -> tuple[str, dict[str, Node]]:
    """The name of a law, and its fields: one for each of its groups of keys."""
    named = [value for key, (_, value) in node.entries(EXAMPLE).items() if key.lower() == "law"]
    if not named:
        raise node.error(f"expected {EXAMPLE}, but 'law' is missing")
    name = named[0].known(named[0].name().lower(), "law", FORMS)
    fields = node.fields(f"the {name} law", ("law", *other_keys, *_keys(name)), problems)
    missing = []
    for group in FORMS[name]:
        given = [key for key in group if key in fields]
        if len(given) > 1:
            raise fields[given[1]].error(f"give either {given[0]!r} or {given[1]!r}, not both")
        if not given:
            missing.append(repr(group[0]) + f" (or {' or '.join(map(repr, group[1:]))})" * (len(group) > 1))
    if missing and len(fields) < len(node.entries()):
        raise already_reported()
    if missing:
        raise node.error(f"the {name} law needs {' and '.join(missing)}")
    return name, fields


def _values(name: str, fields: dict[str, Node], scope: Scope, dimension: Dimension) -> dict[str, float]:
    """`dimension` is that of what the law draws."""
    values = {}
    for key, node in fields.items():
        if key == "mu":
            values[key], found = scope.quantity(node, logarithm=True)
            if found:
                raise node.error("'mu' is a logarithm, and has no unit: write 'median', or log(...)")
        elif key not in ("law", "clock", *GUARD_KEYS):
            own = PLAIN if key in _PLAIN_KEYS else dimension_of(key, dimension)
            may_be_zero = key in _MAY_BE_ZERO or name == "normal"
            values[key] = (scope.amount if may_be_zero else scope.positive)(node, repr(key), own)
    return values


def _law(name: str, values: dict[str, float], fields: dict[str, Node]) -> Law:
    for lower, upper in (("low", "high"), ("low", "mode"), ("mode", "high")):
        if lower in values and upper in values and values[lower] > values[upper]:
            raise fields[lower].error(
                f"{lower!r} ({values[lower]:g}) cannot be more than {upper!r} ({values[upper]:g})"
            )
    if name == "exponential":
        return Law("weibull", (1.0, values.get("mean") or 1 / values["rate"]))
    if name == "lognormal":
        return Law(name, _lognormal(values, fields))
    if name in ("weibull", "gamma"):
        location = [values["location"]] if values.get("location") else []
        return Law(name, (values["shape"], values.get("scale") or _scale(name, values, fields), *location))
    parameters = tuple(values[key] for (key,) in FORMS[name])
    if (name, parameters[-1]) in (("normal", 0), ("triangular", parameters[0])):
        return Law("fixed", parameters[:1])
    return Law(name, parameters)


def _scale(name: str, values: dict[str, float], fields: dict[str, Node]) -> float:
    """The mean is that of the whole life, location included."""
    mean, location = values["mean"], values.get("location", 0.0)
    if mean <= location:
        raise fields["mean"].error(f"'mean' ({mean:g}) must be more than 'location' ({location:g})")
    scale = (mean - location) / Law(name, (values["shape"], 1.0)).mean
    if not SMALLEST <= scale <= LARGEST:
        raise fields["mean"].error(f"with this shape, the scale lies outside {SMALLEST:g} to {LARGEST:g}")
    return scale


def _lognormal(values: dict[str, float], fields: dict[str, Node]) -> tuple[float, float]:
    centre = values["mu"] if "mu" in values else math.log(values.get("mean") or values["median"])
    if "sigma" in values:
        sigma = values["sigma"]
    elif "error_factor" in values:
        if values["error_factor"] < 1:
            raise fields["error_factor"].error("'error_factor' is P95 over the median, so it is at least 1")
        sigma = math.log(values["error_factor"]) / _SCORE_OF_P95
    else:
        if values["sd"] and math.log(values["sd"]) - centre > math.log(LARGEST):
            raise fields["sd"].error(f"'sd' is more than {LARGEST:g} times the law's centre")
        ratio = values["sd"] and math.exp(2 * (math.log(values["sd"]) - centre))
        # With w = exp(sigma²): sd² = mean² (w - 1) = median² w (w - 1).
        sigma = math.sqrt(math.log1p(ratio if "mean" in values else ratio / (0.5 + math.sqrt(0.25 + ratio))))
    return centre - sigma**2 / 2 if "mean" in values else centre, sigma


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
            if other.restart != transition.restart:
                raise node.error(f"{shares}, so the two need the same 'restart'")
            if other.source == transition.source:
                raise node.error(f"{shares} and leaves the same state, so this transition could never fire")
        users[transition.clock].append(transition)
