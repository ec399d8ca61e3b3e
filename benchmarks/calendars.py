"""Calendars: `solve` on tested safety functions."""

from __future__ import annotations

import time

from harness import SCENARIOS, begin, best_of, report

import gbdmp

MODELS = SCENARIOS.parent / "tests/data/maintenance"
MOST_SECONDS = 0.2


def measure_two_out_of_three() -> None:
    path = MODELS / "pfd_2oo3.yaml"
    gbdmp.solve(path)  # compiles

    def whole_call() -> float:
        began = time.perf_counter()
        gbdmp.solve(path)
        return time.perf_counter() - began

    jobs = {"the analysis": lambda: gbdmp.solve(path).seconds, "with loading": whole_call}
    for what, seconds in best_of(5, jobs).items():
        report(f"2oo3 over 10 years, {what}", f"{seconds:.3f} s", f"{MOST_SECONDS} s", seconds < MOST_SECONDS)


def measure_larger_functions() -> None:
    for path in (MODELS / "hipps.yaml", SCENARIOS / "safety_function.yaml"):
        result = gbdmp.solve(path)
        report(f"{path.name}, {result.states:,} states", f"{result.seconds:.2f} s")


if __name__ == "__main__":
    begin()
    measure_two_out_of_three()
    measure_larger_functions()
