"""Events per second beside floor.c, scaling with workers and with size, and memory. Needs `cc`."""

from __future__ import annotations

import ctypes
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from harness import GBDMP, SCENARIOS, begin, best_of, report, weigh_command
from scipy import sparse

import gbdmp
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.common.progress import silent
from gbdmp.kernel.walks.walker import Way
from gbdmp.model.mission import define_mission, find_target

NUCLEAR = SCENARIOS / "nuclear_cooling.yaml"


def standby_pairs(count: int) -> dict[str, Any]:
    """Copies of standby_latest.yaml under one `or` gate."""
    control = {"failure_rate": 1e-3, "repair_rate": 0.1}
    unit = control | {"standby_failure_rate": 5e-4, "demand_failure": 0.2}
    pairs = range(count)
    return {
        "horizon": 200,
        "components": {f"{x}{i}": control if x == "C" else unit for i in pairs for x in "ABC"},
        "gates": {"top": {"or": [f"G{i}" for i in pairs]}}
        | {f"G{i}": {"and": [f"A{i}", f"B{i}"]} for i in pairs},
        "switches": {
            f"S{i}": {"strategy": "latest", "units": [f"A{i}", f"B{i}"], "controller": f"C{i}"} for i in pairs
        },
    }


def floor_arrays(model: gbdmp.Model) -> list[np.ndarray]:
    """The chain nearest the start, with each row's likeliest exits first, as suits the floor best."""
    explorer = Explorer(model, find_target(model).condition)
    explorer.explore_breadth_first(1_000_000, silent)
    size = explorer.explored
    rates = sparse.csr_array(explorer.space.edges, shape=(size + 1, explorer.space.found))[1:, :size]
    rates = sparse.csr_array(rates + 1e-30 * sparse.eye_array(size))  # so that no row is empty
    rows = np.repeat(np.arange(size), np.diff(rates.indptr))
    order = np.lexsort((-rates.data, rows))
    totals = rates.sum(axis=1)
    running = np.cumsum(rates.data[order] / totals[rows]) - rows
    running[rates.indptr[1:] - 1] = 2
    down = explorer.space.down[:size].copy()
    return [rates.indptr.astype(np.int32), rates.indices[order].astype(np.int32), running, 1 / totals, down]


def floor_job(model: gbdmp.Model, folder: Path, runs: int) -> Callable[[], float]:
    library = folder / "floor.so"
    source = Path(__file__).with_name("floor.c")
    subprocess.run(
        ["cc", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True
    )
    walk = ctypes.CDLL(str(library)).walk
    walk.restype = ctypes.c_long
    arrays = floor_arrays(model)

    def job() -> float:
        began, downtime = time.perf_counter(), ctypes.c_double()
        pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]
        events = walk(*pointers, ctypes.c_double(model.horizon), ctypes.c_long(runs), ctypes.byref(downtime))
        return (time.perf_counter() - began) / events * 1e9

    return job


def kernel_job(model: gbdmp.Model, runs: int, workers: int) -> Callable[[], float]:
    def job() -> float:
        result = gbdmp.simulate(model, runs=runs, workers=workers)
        return result.seconds / result.events * 1e9

    return job


def measure_speed(folder: Path) -> None:
    nuclear = gbdmp.load(NUCLEAR)
    jobs = {
        "floor": floor_job(nuclear, folder, 20_000_000),
        "one": kernel_job(nuclear, 20_000_000, 1),
        "two": kernel_job(nuclear, 20_000_000, 2),
        "small": kernel_job(gbdmp.load(standby_pairs(33)), 300_000, 1),
        "large": kernel_job(gbdmp.load(standby_pairs(333)), 30_000, 1),
    }
    floor, one, two, small, large = best_of(3, jobs).values()
    report("floor.c on the nuclear chain", f"{1e3 / floor:.0f} M events/s")
    report(
        "nuclear, one worker",
        f"{1e3 / one:.0f} M events/s, {floor / one:.0%} of the floor",
        ">= 50%",
        one <= 2 * floor,
    )
    report(
        "nuclear, two workers",
        f"{1e3 / two:.0f} M events/s, {one / two:.2f} times one",
        ">= 1.7",
        one >= 1.7 * two,
    )
    report("33 standby pairs", f"{small:.0f} ns/event")
    report(
        "333 standby pairs", f"{large:.0f} ns/event, {large / small:.2f} times 33", "<= 2", large <= 2 * small
    )
    report("333 standby pairs", f"{large / floor:.1f} times the floor", "<= 20", large <= 20 * floor)


def measure_laws() -> None:
    """Feedwater with Weibull lives of shape 2 and the same means, against the original without its cache."""
    document = yaml.safe_load((SCENARIOS / "feedwater.yaml").read_text())
    exponential = gbdmp.load(document)
    keys = {"failure_rate": "time_to_failure", "standby_failure_rate": "standby_time_to_failure"}
    for name, rates in document["components"].items():
        laws = {
            keys[k]: {"law": "weibull", "shape": 2, "scale": f"1.1284 / {rates[k]}"}
            for k in keys
            if k in rates
        }
        document["components"][name] = laws | {"repair_rate": rates["repair_rate"]}

    def job(model: gbdmp.Model, way: Way) -> Callable[[], float]:
        runner = KernelEngine.build(model, define_mission(model), 0, way=way).new_runner()

        def cost() -> float:
            began = time.perf_counter()
            events = runner(range(300_000), np.zeros(1, bool)).events
            return (time.perf_counter() - began) / events * 1e9

        return cost

    plain, timed = best_of(
        3, {"plain": job(exponential, "incremental"), "timed": job(gbdmp.load(document), "timed")}
    ).values()
    report("feedwater, exponential, no cache", f"{plain:.0f} ns/event")
    report(
        "feedwater, Weibull",
        f"{timed:.0f} ns/event, {timed / plain:.2f} times that",
        "<= 5",
        timed <= 5 * plain,
    )


def measure_memory(folder: Path) -> None:
    pairs = folder / "pairs.json"
    pairs.write_text(json.dumps(standby_pairs(333)))
    for name, path, runs in (("333 standby pairs", pairs, 300_000), ("nuclear", NUCLEAR, 100_000_000)):
        seconds, megabytes, _ = weigh_command([*GBDMP, "simulate", path, "--runs", runs])
        report(
            f"{name}, {runs:,} runs, shell",
            f"{seconds:.1f} s, {megabytes:.0f} MB",
            "< 500 MB",
            megabytes < 500,
        )


if __name__ == "__main__":
    begin()
    with tempfile.TemporaryDirectory() as scratch:
        measure_speed(Path(scratch))
        measure_laws()
        measure_memory(Path(scratch))
