"""Networks: `static` on a grid and a ladder, and an event on a grid beside one on standby pairs."""

from __future__ import annotations

import sys
import time
from functools import partial

from harness import SCENARIOS, begin, best_of, report
from monte_carlo import standby_pairs

import gbdmp

sys.path.append(str(SCENARIOS.parent))
from tests.support.networks import grid


def measure_static() -> None:
    gbdmp.static(gbdmp.load(grid(2, 2, probability=0.1)))  # compiles
    for rows, columns in ((6, 6), (2, 100)):
        model = gbdmp.load(grid(rows, columns, probability=0.1))
        began = time.perf_counter()
        gbdmp.static(model)
        seconds = time.perf_counter() - began
        report(f"static on {rows} by {columns} junctions", f"{seconds:.2f} s", "2 s", seconds < 2)


def nanoseconds_per_event(model: gbdmp.Model) -> float:
    result = gbdmp.simulate(model, workers=1, max_seconds=1)
    return 1e9 * result.seconds / result.events


def measure_events() -> None:
    models = {"pairs": gbdmp.load(standby_pairs(333))}
    models |= {
        f"{share:.0%}": gbdmp.load(grid(10, 10, failure_rate=0.1 * share / (1 - share), repair_rate=0.1))
        for share in (0.01, 0.1, 0.4)
    }
    costs = best_of(3, {name: partial(nanoseconds_per_event, model) for name, model in models.items()})
    report("an event on 333 standby pairs", f"{costs['pairs']:.0f} ns")
    for name in list(models)[1:]:
        ratio = costs[name] / costs["pairs"]
        report(
            f"on a 10 by 10 grid, links {name} down",
            f"{costs[name]:.0f} ns, {ratio:.1f} times",
            "<= 5",
            ratio <= 5,
        )


if __name__ == "__main__":
    begin()
    measure_static()
    measure_events()
