"""Random models that are hard to simulate, with answers that owe nothing to gbdmp.

Each is an `or` of independent paths. A path has a closed form, or a chain of a few states that is
written out here by hand.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

HORIZON = 8760.0
Array = np.ndarray


@dataclass(frozen=True)
class Path:
    """`law` gives the unavailability, the frequency of failing and the unreliability, at each time.

    It may jump at the `dates`, where so many more failures are expected `at_dates`. Its last gate is its top.
    """

    document: dict[str, Any]
    law: Callable[[Array], Array]
    dates: tuple[float, ...] = ()
    at_dates: float = 0.0


def law_of_chain(rates: dict[tuple[Any, Any], float], down: set[Any]) -> Callable[[Array], Array]:
    """It starts in the first state named. Only positive terms are added, so tiny chances stay accurate."""
    states = list(dict.fromkeys(state for pair in rates for state in pair))
    matrix = np.array([[rates.get((a, b), 0.0) for b in states] for a in states], np.longdouble)
    is_down = np.array([state in down for state in states])

    def from_the_start(matrix: Array, times: Array) -> Array:
        pace = matrix.sum(axis=1).max()
        squarings = 6 + max(0, math.ceil(math.log2(pace * times.max())))
        spans = times[:, None, None].astype(np.longdouble) / 2**squarings
        step = (matrix + np.diag(pace - matrix.sum(axis=1))) * spans
        power = sum(np.linalg.matrix_power(step, n) / math.factorial(n) for n in range(10))
        return np.linalg.matrix_power(power * np.exp(-pace * spans), 2**squarings)[:, 0]

    def law(times: Array) -> Array:
        stopped = matrix * ~is_down[:, None]
        now, ever = from_the_start(matrix, times), from_the_start(stopped, times)
        return np.array([now @ is_down, now @ (stopped @ is_down), ever @ is_down], np.float64)

    return law


def voted(name: str, needed: int, units: list[dict[str, Any]], **more: Any) -> dict[str, Any]:
    components = {f"{name}_{number}": unit for number, unit in enumerate(units)}
    return {"components": components, "gates": {name: {"at_least": needed, "of": list(components)}}, **more}


def vote(name: str, needed: int, count: int, failure: float, repair: float) -> Path:
    rates = {(lost, lost + 1): (count - lost) * failure for lost in range(count)}
    rates |= {(lost + 1, lost): (lost + 1) * repair for lost in range(count)}
    units = [{"failure_rate": failure, "repair_rate": repair}] * count
    return Path(voted(name, needed, units), law_of_chain(rates, set(range(needed, count + 1))))


def latent(name: str, flapping: float, repair: float, failure: float) -> Path:
    """A unit that often fails, behind a backup that is never repaired: failures come in bursts."""
    rates = {((0, b), (1, b)): flapping for b in (0, 1)} | {((1, b), (0, b)): repair for b in (0, 1)}
    rates |= {((m, 0), (m, 1)): failure for m in (0, 1)}
    units = [{"failure_rate": flapping, "repair_rate": repair}, {"failure_rate": failure}]
    return Path(voted(name, 2, units), law_of_chain(rates, {(1, 1)}))


def standby(name: str, failure: float, repair: float, demand: float) -> Path:
    """A cold spare that may fail to start."""
    rates = {((0, 0), (1, 0)): failure * (1 - demand), ((0, 0), (1, 1)): failure * demand}
    rates |= {((1, 0), (1, 1)): failure, ((0, 1), (1, 1)): failure}
    rates |= {((1, s), (0, s)): repair for s in (0, 1)} | {((m, 1), (m, 0)): repair for m in (0, 1)}
    unit = {"failure_rate": failure, "repair_rate": repair}
    document = voted(name, 2, [unit, unit | {"demand_failure": demand}], triggers=[f"{name}_0 -> {name}_1"])
    return Path(document, law_of_chain(rates, {(1, 1)}))


def worn(name: str, count: int, shape: float, rate: float) -> Path:
    """Weibull lives in parallel, never repaired."""

    def law(times: Array) -> Array:
        hazard = (rate * times) ** shape
        lost = -np.expm1(-hazard)
        frequency = count * lost ** (count - 1) * np.exp(-hazard) * shape * hazard / times
        return np.array([lost**count, frequency, lost**count])

    units = [{"time_to_failure": {"law": "weibull", "shape": shape, "scale": 1 / rate}}] * count
    return Path(voted(name, count, units), law)


def in_series(paths: list[Path]) -> tuple[dict[str, Any], dict[str, float]]:
    """The model, and the true value of each measure."""
    document: dict[str, Any] = {"horizon": HORIZON, "components": {}, "gates": {}, "triggers": []}
    for path in paths:
        for section in sorted(path.document.keys() - {"triggers"}):
            document[section] = document.get(section, {}) | path.document[section]
        document["triggers"] += path.document.get("triggers", [])
    document["gates"]["top"] = {"or": [list(path.document["gates"])[-1] for path in paths]}
    dates = [0, *(date for path in paths for date in path.dates)]
    edges = np.union1d(dates, np.geomspace(1e-7 * HORIZON, HORIZON, 30))
    points, weights = np.polynomial.legendre.leggauss(8)
    halves = np.diff(edges)[:, None] / 2
    times, weights = np.append(edges[:-1, None] + halves * (1 + points), HORIZON), (halves * weights).ravel()
    down, failing, failed = np.array([path.law(times) for path in paths]).transpose(1, 0, 2)
    up = np.log1p(-down).sum(axis=0)
    return document, {
        "mean_unavailability": float(-np.expm1(up[:-1]) @ weights / HORIZON),
        "failures": float((np.exp(up) * (failing / (1 - down)).sum(axis=0))[:-1] @ weights)
        + sum(path.at_dates for path in paths),
        "unavailability": float(-np.expm1(up[-1])),
        "unreliability": float(-np.expm1(np.log1p(-np.minimum(failed[:, -1], 1 - 1e-16)).sum())),
    }


def random_path(random: Random, name: str, chance: float) -> Path:
    """Of a random kind, with this chance of failing in the mission."""
    return tuned(_random_kind(random, name, 10 ** random.uniform(-4, 1.5)), chance)


def brief_trips(random: Random, name: str) -> Path:
    """Outages in nearly every history, which soon give a narrow interval."""
    return vote(name, 1, 1, 10 ** random.uniform(-3.5, -2), 10 ** random.uniform(0, 2))


def _random_kind(random: Random, name: str, repair: float) -> Callable[[float], Path]:
    """A path, but for its failure rate."""
    needed = random.randint(1, 4)
    flapping, demand, shape = (10 ** random.uniform(*span) for span in ((-3.5, -2), (-4, -1), (0, 0.5)))
    count, many = needed + random.randint(0, 3), random.randint(2, 12)
    return random.choice(
        [
            lambda rate: vote(name, 1, 1, rate, repair),
            lambda rate: vote(name, needed, count, rate, repair),
            lambda rate: vote(name, many, many + needed // 4, rate, 0.0),
            lambda rate: latent(name, flapping, max(repair, 0.1), rate),
            lambda rate: standby(name, rate, repair, demand),
            lambda rate: worn(name, needed, shape, rate),
        ]
    )


def tuned(kind: Callable[[float], Path], chance: float) -> Path:
    low, high = 1e-20, 0.02
    for _ in range(14):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if kind(middle).law(np.array([HORIZON]))[2, 0] < chance else (low, middle)
    return kind(low)
