"""Laws of duration other than the exponential."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random

# Each law's parameters, in order.
LAWS = {
    "fixed": ("value",),
    "uniform": ("low", "high"),
    "weibull": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "gamma": ("shape", "scale"),
}


@dataclass(frozen=True, slots=True)
class Law:
    name: str
    parameters: tuple[float, ...]

    def draw(self, random: Random) -> float:
        first, last = self.parameters[0], self.parameters[-1]
        try:
            match self.name:
                case "uniform":
                    return random.uniform(first, last)
                case "weibull":
                    return random.weibullvariate(last, first)
                case "lognormal":
                    return random.lognormvariate(first, last)
                case "gamma":
                    return random.gammavariate(first, last)
                case _:
                    return first
        except OverflowError:
            return math.inf
