"""A probability as a formula of time, for events that are no standard component. `static` evaluates it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problem
from gbdmp.model.periodic_tests import periodic_test

TIME = "system-mission-time"
# The operator of an event that has no probability.
NO_DATA = "no data"


def _glm(demand: float, failure: float, repair: float, time: float) -> float:
    total = failure + repair
    return demand * math.exp(-total * time) - failure * math.expm1(-total * time) / (total or 1)


def _glm_complement(demand: float, failure: float, repair: float, time: float) -> float:
    return _glm(1 - demand, repair, failure, time)


def _weibull_hazard(scale: float, shape: float, shift: float, time: float) -> float:
    return math.pow(max(0, time - shift) / scale, shape)


def _histogram(lowest: float, *bins: float) -> float:
    """The standard's mean: a bin is an upper bound and a value, which counts by the bin's width."""
    bounds, values = (lowest, *bins[::2]), bins[1::2]
    widths = [upper - lower for lower, upper in pairwise(bounds)]
    if min(widths) <= 0:
        raise ValueError("the bounds of its bins must increase")
    return sum(map(operator.mul, widths, values)) / (bounds[-1] - lowest)


def _switch(*cases: float) -> float:
    return next((value for holds, value in zip(cases[:-1:2], cases[1::2], strict=True) if holds), cases[-1])


_MANY = range(1, 10**9)
_UNARY = (
    "acos",
    "asin",
    "atan",
    "cos",
    "cosh",
    "exp",
    "log",
    "log10",
    "sin",
    "sinh",
    "tan",
    "tanh",
    "sqrt",
    "ceil",
    "floor",
)
_COMPARISONS = {
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}

# The Open-PSA operators, with the numbers of arguments that each takes. A deviate stands for its mean.
OPERATORS: Mapping[str, tuple[Callable[..., Any], Any]] = {
    **{name: (getattr(math, name), (1,)) for name in _UNARY},
    **{name: (comparison, (2,)) for name, comparison in _COMPARISONS.items()},
    "pi": (lambda: math.pi, (0,)),
    "neg": (operator.neg, (1,)),
    "abs": (abs, (1,)),
    "not": (operator.not_, (1,)),
    "mod": (math.fmod, (2,)),
    "pow": (math.pow, (2,)),
    "add": (lambda *terms: sum(terms), _MANY),
    "sub": (lambda *terms: reduce(operator.sub, terms), _MANY),
    "mul": (lambda *terms: math.prod(terms), _MANY),
    "div": (lambda *terms: reduce(operator.truediv, terms), _MANY),
    "min": (lambda *terms: min(terms), _MANY),
    "max": (lambda *terms: max(terms), _MANY),
    "mean": (lambda *terms: sum(terms) / len(terms), _MANY),
    "and": (lambda *terms: all(terms), _MANY),
    "or": (lambda *terms: any(terms), _MANY),
    "ite": (_switch, (3,)),
    "switch": (_switch, _MANY[::2]),
    "exponential": (lambda rate, time: -math.expm1(-rate * time), (2,)),
    "GLM": (_glm, (4,)),
    "Weibull": (lambda *arguments: -math.expm1(-_weibull_hazard(*arguments)), (4,)),
    "periodic-test": (periodic_test, (4, 5, 11)),
    "uniform-deviate": (lambda low, high: (low + high) / 2, (2,)),
    "normal-deviate": (lambda mean, sigma: mean, (2,)),
    "lognormal-deviate": (
        lambda first, second, *level: first if level else math.exp(first + second**2 / 2),
        (2, 3),
    ),
    "gamma-deviate": (operator.mul, (2,)),
    "beta-deviate": (lambda a, b: a / (a + b), (2,)),
    "histogram": (_histogram, _MANY[2::2]),
}

# 1 less the value of a law, without the subtraction.
_COMPLEMENTS: Mapping[str, Callable[..., float]] = {
    "exponential": lambda rate, time: math.exp(-rate * time),
    "GLM": _glm_complement,
    "Weibull": lambda *arguments: math.exp(-_weibull_hazard(*arguments)),
}


@dataclass(frozen=True, eq=False)
class Formula:
    """With `has_process`, its component's process has this very unavailability, and any analysis may use it.

    An event that could not be read has `problems`, which refuse each target that it lies under.
    """

    operator: str
    arguments: tuple[Formula | float, ...] = ()
    has_process: bool = False
    problems: tuple[Problem, ...] = ()

    def value_at(self, time: float, known: dict[int, float]) -> float:
        """`known` spares a parameter that is used many times over from being computed again."""
        if self.operator == TIME:
            return time
        if id(self) not in known:
            values = self._arguments_at(time, known)
            known[id(self)] = float(OPERATORS[self.operator][0](*values))
        return known[id(self)]

    def probability_at(self, time: float, where: Location | None) -> float:
        try:
            value = self.value_at(time, {})
        except (ArithmeticError, ValueError) as error:
            raise ModelError(
                f"this <{self.operator}> has no value at time {time:g}: {error}", where
            ) from None
        if not 0 <= value <= 1:
            raise ModelError(
                f"a probability lies between 0 and 1, but this is {value:g} at time {time:g}", where
            )
        return value

    def complement_at(self, time: float, where: Location | None) -> float:
        """1 less the probability. That of a law keeps its digits when the probability is near 1."""
        probability = self.probability_at(time, where)
        if probability <= 0.5 or self.operator not in _COMPLEMENTS:
            return 1 - probability
        return max(0.0, _COMPLEMENTS[self.operator](*self._arguments_at(time, {})))

    def _arguments_at(self, time: float, known: dict[int, float]) -> Iterator[float]:
        return (a.value_at(time, known) if isinstance(a, Formula) else a for a in self.arguments)


# That of an event which was written without data.
BLANK = Formula(NO_DATA)
