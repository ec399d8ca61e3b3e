"""How often the 95% intervals of production and cost hold the exact value, on random plants.

python benchmarks/production_intervals.py [MODELS]
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Any

from harness import begin, report

import gbdmp
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY, Measures


def random_plant(random: Random) -> dict[str, Any]:
    """Trains with a crew and a stock, behind a unit that seldom fails, and is slow and dear to repair."""

    def spread(low: float, high: float) -> float:
        return float(f"{10 ** random.uniform(low, high):.3g}")

    trains = {
        f"T{number}": {
            "mttf": spread(3, 4.5),
            "mttr": spread(0.5, 2.3),
            "capacity": random.choice([40, 50, 60]),
        }
        | {"repair_cost": spread(2, 4), "crew": "fitters"}
        | random.choice([{}, {"part": "spares"}])
        for number in range(random.randint(2, 3))
    }
    common = {"mttf": spread(4.5, 8), "mttr": spread(1, 3), "repair_cost": spread(3, 6)}
    lead_time = {"law": "exponential", "mean": spread(2, 3)}
    return {
        "horizon": "2 years",
        "demand": random.choice([80, {"every": "1 month", "values": [80, 70, 40, 55]}]),
        "crews": {"fitters": {"size": 1, "cost": 50}},
        "stocks": {"spares": {"count": 1, "lead_time": lead_time, "cost": 900, "holding_cost": 0.02}},
        "components": trains | {"common": common},
        "gates": {"trains": {"parallel": list(trains)}, "plant": {"series": ["trains", "common"]}},
        "downtime_cost": spread(1, 3),
        "shortfall_cost": spread(-1, 1),
        "discount_rate": random.choice([0, 0.08]),
    }


def figures_of(result: Measures) -> Iterator[tuple[tuple[str, object], Estimate]]:
    yield from (((measure, None), getattr(result, measure)) for measure in ECONOMY)
    yield from ((("parts of the cost", kind), part) for kind, part in result.costs.items())
    yield from ((("levels", level.low), level.share) for level in result.output_levels)
    for year in result.years:
        yield from ((("years", (year.start, measure)), getattr(year, measure)) for measure in ECONOMY)
    yield from ((("shortfall_share", name), own.shortfall_share) for name, own in result.components.items())


def measure(models: int) -> None:
    tried: Counter[str] = Counter()
    held: Counter[str] = Counter()
    warned = 0
    for seed in range(models):
        random = Random(seed)
        model, runs = gbdmp.load(random_plant(random)), random.choice([1000, 5000, 20_000])
        exact = dict(figures_of(gbdmp.solve(model, details=True)))
        result = gbdmp.simulate(model, runs=runs, seed=seed, details=True)
        warned += any(note.startswith("WARNING: lost_production") for note in result.notes)
        for key, estimate in figures_of(result):
            if estimate.low != estimate.high:
                tried[key[0]] += 1
                held[key[0]] += estimate.low <= exact[key].value <= estimate.high
    for what, count in tried.items():
        share = held[what] / count
        report(f"{what}: intervals that hold", f"{share:.1%} of {count:,}", ">= 92%", share >= 0.92)
    report("models with a warning on lost_production", f"{warned / models:.1%}")


if __name__ == "__main__":
    begin()
    measure(int(sys.argv[1]) if sys.argv[1:] else 400)
