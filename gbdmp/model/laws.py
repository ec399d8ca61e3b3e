"""Laws of durations and of uncertain parameters, each with all its mathematics.

Compiled code has its own copies: draws in kernel/sampling/durations.py, and cumulative hazards in
kernel/sampling/hazards.py. SciPy is imported late, since loading a model needs only means.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

# The chances of having ended by some age, and of lasting beyond it. Each keeps its digits when it is small.
Tails = tuple[float, float]


def _special() -> Any:
    from scipy import special

    return special


def _exp(x: float) -> float:
    return math.inf if x > 709 else math.exp(x)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):  # the second, for 0 to a negative power
        return math.inf


def _below(score: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-score / math.sqrt(2)) / 2


def _bell(score: float) -> float:
    return math.exp(-score * score / 2) / math.sqrt(2 * math.pi)


def _score(ended: float, lasting: float) -> float:
    return float(_special().ndtri(ended) if ended < lasting else -_special().ndtri(lasting))


class _Uniform(NamedTuple):
    low: float
    high: float

    def expected(self) -> float:
        return (self.low + self.high) / 2

    def tails(self, age: float) -> Tails:
        age = min(max(age, self.low), self.high)
        return (age - self.low) / (self.high - self.low), (self.high - age) / (self.high - self.low)

    def density(self, age: float) -> float:
        return (self.low <= age <= self.high) / (self.high - self.low)

    def age_at(self, ended: float, lasting: float) -> float:
        return self.low + (self.high - self.low) * ended

    def draw(self, random: Random) -> float:
        return random.uniform(self.low, self.high)


class _Triangular(NamedTuple):
    low: float
    mode: float
    high: float

    def expected(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def tails(self, age: float) -> Tails:
        low, mode, high = self
        if not low < age < high:
            return float(age > low), float(age <= low)
        # Each tail is a sum of areas on the two sides of the mode, so nothing cancels.
        rise, fall = mode - low, high - mode
        if age <= mode:
            ended, lasting = (age - low) ** 2 / rise, fall + (mode - age) * (1 + (age - low) / rise)
        else:
            ended, lasting = rise + (age - mode) * (1 + (high - age) / fall), (high - age) ** 2 / fall
        return ended / (high - low), lasting / (high - low)

    def density(self, age: float) -> float:
        low, mode, high = self
        if not low <= age <= high:
            return 0.0
        end = low if age < mode else high
        return 2 / (high - low) * (1.0 if age == mode else (age - end) / (mode - end))

    def age_at(self, ended: float, lasting: float) -> float:
        low, mode, high = self
        if ended * (high - low) <= mode - low:
            return low + math.sqrt(ended * (high - low) * (mode - low))
        return high - math.sqrt(lasting * (high - low) * (high - mode))

    def draw(self, random: Random) -> float:
        return random.triangular(self.low, self.high, self.mode)


class _Weibull(NamedTuple):
    shape: float
    scale: float
    location: float = 0.0

    def expected(self) -> float:
        return self.location + self.scale * _exp(math.lgamma(1 + 1 / self.shape))

    def tails(self, age: float) -> Tails:
        hazard = _power(max(0.0, age - self.location) / self.scale, self.shape)
        return -math.expm1(-hazard), math.exp(-hazard)

    def density(self, age: float) -> float:
        if age < self.location or not (lasting := self.tails(age)[1]):
            return 0.0
        return self.shape / self.scale * _power((age - self.location) / self.scale, self.shape - 1) * lasting

    def age_at(self, ended: float, lasting: float) -> float:
        hazard = -math.log1p(-ended) if ended < lasting else -math.log(lasting) if lasting else math.inf
        return self.location + self.scale * _power(hazard, 1 / self.shape)

    def draw(self, random: Random) -> float:
        return self.location + random.weibullvariate(self.scale, self.shape)


class _Lognormal(NamedTuple):
    mu: float
    sigma: float

    def expected(self) -> float:
        return _exp(self.mu + self.sigma**2 / 2)

    def tails(self, age: float) -> Tails:
        score = (math.log(age) - self.mu) / self.sigma if age else -math.inf
        return _below(score), _below(-score)

    def density(self, age: float) -> float:
        return _bell((math.log(age) - self.mu) / self.sigma) / self.sigma / age if age else 0.0

    def age_at(self, ended: float, lasting: float) -> float:
        return _exp(self.mu + self.sigma * _score(ended, lasting))

    def draw(self, random: Random) -> float:
        return random.lognormvariate(self.mu, self.sigma)


class _Normal(NamedTuple):
    """Drawn again while negative. `mean` and `sd` are those before that cut, and `mean` is at least 0."""

    mean: float
    sd: float

    @property
    def kept(self) -> float:
        return _below(self.mean / self.sd)

    def expected(self) -> float:
        return self.mean + self.sd * _bell(self.mean / self.sd) / self.kept

    def tails(self, age: float) -> Tails:
        cut, score = -self.mean / self.sd, (age - self.mean) / self.sd
        if age / self.sd * (1 - cut) < 1e-5:  # the difference would cancel, and the midpoint rule is exact
            return age * self.density(age / 2), _below(-score) / self.kept
        return (_below(score) - _below(cut)) / self.kept, _below(-score) / self.kept

    def density(self, age: float) -> float:
        return _bell((age - self.mean) / self.sd) / self.sd / self.kept

    def age_at(self, ended: float, lasting: float) -> float:
        if ended < 1e-8 * (slope := self.density(0.0)) * self.sd:  # too near the cut for the score to tell
            return ended / slope
        score = _score(_below(-self.mean / self.sd) + ended * self.kept, lasting * self.kept)
        return max(0.0, self.mean + self.sd * score)

    def draw(self, random: Random) -> float:
        while (duration := random.normalvariate(self.mean, self.sd)) < 0:
            pass
        return duration


class _Gamma(NamedTuple):
    shape: float
    scale: float

    def expected(self) -> float:
        return self.shape * self.scale

    def tails(self, age: float) -> Tails:
        x = age / self.scale
        return float(_special().gammainc(self.shape, x)), float(_special().gammaincc(self.shape, x))

    def density(self, age: float) -> float:
        x = age / self.scale
        return _exp(_special().xlogy(self.shape - 1, x) - x - math.lgamma(self.shape)) / self.scale

    def age_at(self, ended: float, lasting: float) -> float:
        inverse = _special().gammaincinv if ended < lasting else _special().gammainccinv
        return self.scale * float(inverse(self.shape, min(ended, lasting)))

    def draw(self, random: Random) -> float:
        return random.gammavariate(self.shape, self.scale)


class _Beta(NamedTuple):
    """Only a parameter has this law."""

    a: float
    b: float

    def expected(self) -> float:
        return self.a / (self.a + self.b)

    def age_at(self, ended: float, lasting: float) -> float:
        return float(_special().betaincinv(self.a, self.b, ended))

    def draw(self, random: Random) -> float:
        return random.betavariate(self.a, self.b)


_FAMILIES: dict[str, Any] = {
    "uniform": _Uniform,
    "weibull": _Weibull,
    "lognormal": _Lognormal,
    "gamma": _Gamma,
    "normal": _Normal,
    "triangular": _Triangular,
    "beta": _Beta,
}
# Each law's parameters, in order.
LAWS: dict[str, tuple[str, ...]] = {"fixed": ("value",)} | {n: f._fields for n, f in _FAMILIES.items()}


@dataclass(frozen=True, slots=True)
class Law:
    """A Weibull law without a location has two parameters, as fingerprints and pickles hold it."""

    name: str
    parameters: tuple[float, ...]

    @property
    def named_parameters(self) -> dict[str, float]:
        return dict(zip(LAWS[self.name], self.parameters, strict=False))

    @property
    def certain(self) -> float | None:
        """The one value of a law that leaves nothing to chance."""
        first, last = self.parameters[0], self.parameters[-1]
        if self.name == "lognormal" and last == 0:
            return _exp(first)
        return first if self.name in ("fixed", "uniform") and first == last else None

    @property
    def mean(self) -> float:
        return float(self._family.expected()) if self.certain is None else self.certain

    def quantile(self, chance: float) -> float:
        return self._age_at(chance, 1 - chance)

    def age_at_hazard(self, hazard: float) -> float:
        """The inverse of the cumulative hazard."""
        return self._age_at(-math.expm1(-hazard), math.exp(-hazard))

    def tails(self, age: float) -> Tails:
        if (certain := self.certain) is not None:
            return float(age >= certain), float(age < certain)
        ended, lasting = self._family.tails(age)
        return ended, lasting

    def cumulative_hazard(self, age: float) -> float:
        ended, lasting = self.tails(age)
        return -math.log1p(-ended) if ended < lasting else -math.log(lasting) if lasting else math.inf

    def hazard_rate(self, age: float) -> float | None:
        """None for a law without a density, and 0 at an age that nothing reaches."""
        if self.certain is not None:
            return None
        lasting = self.tails(age)[1]
        return float(self._family.density(age) / lasting) if lasting else 0.0

    def draw(self, random: Random) -> float:
        try:
            return self.parameters[0] if self.name == "fixed" else float(self._family.draw(random))
        except OverflowError:
            return math.inf

    @property
    def _family(self) -> Any:
        return _FAMILIES[self.name](*self.parameters)

    def _age_at(self, ended: float, lasting: float) -> float:
        return float(self._family.age_at(ended, lasting)) if self.certain is None else self.certain
