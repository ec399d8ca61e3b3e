"""More paths for hard_models.py, with crews, stocks, tests, tasks, common causes and graces.

Those with fixed times leave out a second failure in one history, so they suit only chances below 1e-5.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
from hard_models import HORIZON, Array, Path, law_of_chain, tuned, voted


def crewed(
    name: str, needed: int, count: int, fitters: int, beta: float, failure: float, repair: float
) -> Path:
    rates = {(lost, lost + 1): (count - lost) * failure * (1 - beta) for lost in range(count)}
    rates |= {(lost + 1, lost): min(fitters, lost + 1) * repair for lost in range(count)}
    rates |= {(lost, count): rates.get((lost, count), 0.0) + beta * failure for lost in range(count)}
    units = [{"failure_rate": failure, "repair_rate": repair, "crew": f"{name}_crew"}] * count
    document = voted(name, needed, units, crews={f"{name}_crew": {"size": fitters}})
    return Path(_with_common_cause(name, document, beta), law_of_chain(rates, set(range(needed, count + 1))))


def stocked(name: str, count: int, parts: int, lead_time: float, failure: float, repair: float) -> Path:
    """Units in parallel. A state is the number in repair, and that of the orders which are out."""
    states = [(busy, out) for busy in range(count + 1) for out in range(parts + count - busy + 1)]
    working = {(busy, out): count - busy - max(0, out - parts) for busy, out in states}
    rates = {}
    for busy, out in states:
        rates[(busy, out), (busy + (out < parts), out + 1)] = working[busy, out] * failure
        rates[(busy, out), (busy - 1, out)] = busy * repair
        rates[(busy, out), (busy + (out > parts), out - 1)] = out / lead_time
    units = [{"failure_rate": failure, "repair_rate": repair, "part": f"{name}_parts"}] * count
    stock = {"count": parts, "lead_time": {"law": "exponential", "mean": lead_time}}
    law = law_of_chain(
        {move: rate for move, rate in rates.items() if rate}, {s for s in states if not working[s]}
    )
    return Path(voted(name, count, units, stocks={f"{name}_parts": stock}), law)


def started(name: str, spares: int, demand: float, beta: float, failure: float, repair: float) -> Path:
    """Cold spares that are all started when the main unit fails, and may fail to, alone or together."""
    own, rates = demand * (1 - beta) / (1 - beta * demand), defaultdict[Any, float](float)
    for lost in range(spares + 1):
        sound = spares - lost
        for more in range(sound + 1):
            alone = math.comb(sound, more) * own**more * (1 - own) ** (sound - more)
            rates[(0, lost), (1, lost + more)] += failure * (1 - beta * demand) * alone
        rates[(0, lost), (1, spares)] += failure * beta * demand
        rates[(1, lost), (0, lost)] = repair
        rates |= {((main, lost), (main, lost - 1)): lost * repair for main in (0, 1) if lost}
    units = [{"demand_failure": demand, "repair_rate": repair}] * spares
    document = _with_common_cause(name, voted(f"{name}_spares", spares, units), beta)
    document["components"][f"{name}_main"] = {"failure_rate": failure, "repair_rate": repair}
    document["gates"][name] = {"and": [f"{name}_main", f"{name}_spares"]}
    document["triggers"] = [f"{name}_main -> {name}_spares"]
    return Path(document, law_of_chain(rates, {(1, spares)}))


def tested(name: str, needed: int, count: int, beta: float, tests: int, failure: float) -> Path:
    """Hidden failures, mended at once when a test finds them."""
    interval, own = HORIZON / tests, failure * (1 - beta)

    def since_a_test(times: Array) -> tuple[Array, Array]:
        lost, spared = -np.expm1(-own * times), np.exp(-beta * failure * times)
        exactly = [math.comb(count, n) * lost**n * (1 - lost) ** (count - n) for n in range(count + 1)]
        down = -np.expm1(-beta * failure * times) + spared * sum(exactly[needed:])
        return down, beta * failure * (1 - down) + spared * exactly[needed - 1] * (count - needed + 1) * own

    def law(times: Array) -> Array:
        past = np.ceil(times / interval - 1e-12) - 1
        down, frequency = since_a_test(times - past * interval)
        return np.array([down, frequency, down + past * since_a_test(np.array(interval))[0]])

    unit = {"failure_rate": failure, "hidden": 1, "time_to_repair": "0 h", "test": {"every": interval}}
    document = _with_common_cause(name, voted(name, needed, [unit] * count), beta)
    return Path(document, law, tuple(interval * np.arange(1, tests)))


def graced(name: str, grace: float, failure: float, repair: float) -> Path:
    pace, outlasting = failure + repair, math.exp(-repair * grace)

    def law(times: Array) -> Array:
        earlier = np.maximum(times - grace, 0)
        down = failure / pace * -np.expm1(-pace * earlier)
        failures = failure * (repair * earlier + down) / pace
        return outlasting * np.array([down, failure * (1 - down) * (times > grace), failures])

    components = {f"{name}_0": {"failure_rate": failure, "repair_rate": repair}}
    return Path(
        {"components": components, "gates": {name: {"grace": grace, "of": f"{name}_0"}}}, law, (grace,)
    )


def overhauled(name: str, takes: float, failure: float, repair: float) -> Path:
    """A unit whose backup is out twice in the mission. It may fail before that, or meanwhile."""
    starts, pace = np.array([0.25, 0.75]) * HORIZON, failure + repair

    def law(times: Array) -> Array:
        since = times[:, None] - starts
        is_out = ((since >= 0) & (since < takes)).any(axis=1)
        failures = ((since >= 0) * (failure / pace + failure * np.clip(since, 0, takes))).sum(axis=1)
        return np.array([is_out * failure / pace, is_out * failure, failures])

    task = {"every": HORIZON / 2, "first": HORIZON / 4, "takes": takes}
    units = [{"failure_rate": failure, "repair_rate": repair}, {"maintenance": task}]
    return Path(voted(name, 2, units), law, (*starts, *starts + takes), 2 * failure / pace)


def _with_common_cause(name: str, document: dict[str, Any], beta: float) -> dict[str, Any]:
    causes = {f"{name}_cause": {"of": list(document["components"]), "beta": beta}}
    return document | {"common_causes": causes} if beta else document


def random_plant_path(random: Random, name: str, chance: float) -> Path:
    """Of a random kind, with this chance of failing in the mission."""
    return tuned(_random_kind(random, name), chance)


def _random_kind(random: Random, name: str) -> Callable[[float], Path]:
    def between(low: float, high: float) -> float:
        return float(10 ** random.uniform(low, high))

    repair, lead_time, demand, takes = between(-2, 0.5), between(1.5, 3), between(-4, -1.3), between(-0.5, 2)
    needed, few, more = random.randint(2, 3), random.randint(1, 2), random.randint(1, 3)
    count, beta = needed + random.randint(0, 1), random.choice([0, between(-5, -1)])
    tests, grace = random.choice([1, 4, 12]), random.uniform(0.1, 12) / repair
    return random.choice(
        [
            lambda rate: crewed(name, needed, count, few, beta, rate, repair),
            lambda rate: stocked(name, few, more, lead_time, rate, repair),
            lambda rate: started(name, needed, demand, beta, rate, repair),
            lambda rate: tested(name, needed, count, beta, tests, rate),
            lambda rate: graced(name, grace, rate, repair),
            lambda rate: overhauled(name, takes, rate, repair),
        ]
    )
