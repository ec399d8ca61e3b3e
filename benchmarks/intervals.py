"""How often the 95% intervals of `simulate` and `--rare` hold the truth, on random hard models.

python benchmarks/intervals.py [MODELS [FIRST_SEED [plants]]]

Half as many plants as other models are run. With `plants`, only they are.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Any

from hard_models import brief_trips, in_series, random_path
from hard_plants import random_plant_path
from harness import begin, report

import gbdmp

Case = tuple[dict[str, Any], dict[str, float], dict[str, Any]]


def plain_case(random: Random) -> Case:
    """A path that is often seen, beside some that are up to 100,000 times rarer."""
    common = random.choice(
        [brief_trips(random, "p0"), random_path(random, "p0", 10 ** random.uniform(-1.7, 0))]
    )
    rarer = [
        random_path(random, f"p{n}", 10 ** random.uniform(-5, -1)) for n in range(1, random.randint(2, 3))
    ]
    return *in_series([common, *rarer]), random.choice([{}, {"precision": 0.05}, {"runs": 100_000}])


def rare_case(random: Random) -> Case:
    """Paths within a factor of 100 of each other. In one model of three, the guide has 30 states at most."""
    level, count = random.uniform(-12, -6), random.randint(2, 3)
    paths = [random_path(random, f"p{n}", 10 ** (level + random.uniform(-1, 1))) for n in range(count)]
    states = random.choice([None, None, random.choice([1, 5, 30])])
    return *in_series(paths), {"rare": True, "precision": 0.07, "max_states": states}


def rare_plant_case(random: Random) -> Case:
    """Paths within a factor of 100 of each other, each with its own kind of maintenance."""
    level, count = random.uniform(-12, -6), random.randint(2, 3)
    paths = [random_plant_path(random, f"p{n}", 10 ** (level + random.uniform(-1, 1))) for n in range(count)]
    return *in_series(paths), {"rare": True, "precision": 0.07}


def measure(name: str, make: Callable[[Random], Case], seeds: range) -> None:
    counts: Counter[str] = Counter()
    for seed in seeds:
        document, truth, settings = make(Random(seed))
        result = gbdmp.simulate(gbdmp.load(document), seed=seed, **settings)
        warned = any(note.startswith("WARNING") or "went down" in note for note in result.notes)
        counts["cut short"] += any("cut short" in note for note in result.notes)
        for measure_name, value in truth.items():
            estimate = result.estimate(measure_name)
            low, high = estimate.low or 0.0, math.inf if estimate.high is None else estimate.high
            holds = low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
            far = not low / 2 <= value <= 2 * high
            counts.update(all=1, holds=holds, warned=warned, safe=holds or warned, far=far and not warned)
            if far and not warned:
                print(f"seed {seed}: {measure_name} is {value:.3g}, and not {estimate}")
    holds, warned, safe = (counts[key] / counts["all"] for key in ("holds", "warned", "safe"))
    report(f"{name}, {len(seeds)} models: intervals that hold", f"{holds:.1%} of {counts['all']}")
    report("  hold or carry a warning", f"{safe:.1%}", ">= 92%", safe >= 0.92)
    report("  carry a warning", f"{warned:.1%}", "< 10%", warned < 0.1)
    report("  miss by a factor of 2 in silence", str(counts["far"]), "0", not counts["far"])
    if counts["cut short"]:
        report("  models whose guide was cut short", str(counts["cut short"]))


if __name__ == "__main__":
    begin()
    models, first = (*map(int, sys.argv[1:3]), *(200, 0)[len(sys.argv) - 1 :])
    if "plants" not in sys.argv:
        measure("simulate", plain_case, range(first, first + models))
        measure("--rare", rare_case, range(first, first + models))
    measure("--rare on plants", rare_plant_case, range(first, first + models // 2))
