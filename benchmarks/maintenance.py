"""Maintenance beside pumps.c and RePyability, and at plant size. Needs `cc`, and `repyability[fast]`."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import GBDMP, begin, best_of, report, run_command, weigh_command

import gbdmp

PUMPS = Path(__file__).with_name("pumps.yaml")
RUNS = 200_000


def floor_job(program: Path, fitters: int) -> Callable[[], float]:
    return lambda: float(run_command([program, fitters, RUNS])[1].split()[0])


def history_job(model: gbdmp.Model, runs: int, **options: Any) -> Callable[[], float]:
    return lambda: gbdmp.simulate(model, runs=runs, workers=1, **options).seconds / runs


def event_job(model: gbdmp.Model, runs: int, **options: Any) -> Callable[[], float]:
    def job() -> float:
        result = gbdmp.simulate(model, runs=runs, workers=1, **options)
        return result.seconds / result.events

    return job


def peer_job(diagram: Any, horizon: float, runs: int, **options: Any) -> Callable[[], float]:
    def job() -> float:
        began = time.perf_counter()
        plain = {"engine": "numba", "control_variate": False, "conditional": False, "n_jobs": 1}
        diagram.availability(horizon, mc_samples=runs, seed=1, **plain | options)
        return (time.perf_counter() - began) / runs

    return job


def peer_pumps(fitters: int) -> Any:
    import surpyval
    from repyability import RepairableRBD

    pump = {
        "reliability": surpyval.Weibull.from_params([1000, 1.5]),
        "repairability": surpyval.LogNormal.from_params([3, 0.5]),
    }
    edges = [edge for name in "ABC" for edge in (("in", name), (name, "out"))]
    return RepairableRBD(edges, dict.fromkeys("ABC", pump), k={"out": 2}, repair_crews=fitters)


def measure_pumps(folder: Path) -> None:
    program = folder / "pumps"
    subprocess.run(["cc", "-O2", PUMPS.with_suffix(".c"), "-o", program, "-lm"], check=True)
    for fitters in (1, 3):
        model = gbdmp.load(PUMPS).with_parameters(fitters=fitters)
        jobs = {"floor": floor_job(program, fitters), "ours": history_job(model, RUNS)}
        floor, ours, peer = best_of(
            5, jobs | {"peer": peer_job(peer_pumps(fitters), 8760, RUNS // 4)}
        ).values()
        what = f"pumps, {fitters} fitter" + "s" * (fitters > 1)
        report(f"{what}: pumps.c", f"{floor * 1e6:.2f} µs a history")
        report(f"{what}: gbdmp", f"{ours * 1e6:.2f} µs, {ours / floor:.2f} times", "<= 2", ours <= 2 * floor)
        target = (">= 3", peer >= 3 * ours) if fitters == 1 else ()
        report(f"{what}: RePyability", f"{peer * 1e6:.2f} µs, {peer / ours:.2f} times gbdmp", *target)


def plant(components: int) -> dict[str, Any]:
    """Pairs in series, with 5 crews, 20 stocks and yearly tasks. Crews and stocks grow with the plant."""
    each = components // 20
    unit = {
        "count": each,
        "time_to_failure": {"law": "weibull", "shape": 1.8, "scale": "1 year"},
        "time_to_repair": {"law": "lognormal", "mean": 24, "error_factor": 3},
    }
    task = {"every": "1 year", "takes": 8, "stagger": True, "restores": 0.5}
    pairs = {
        f"pair{kind}_{n}": {"parallel": [f"U{kind}.{n}", f"U{kind + 10}.{n % each + 1}"]}
        for kind in range(10)
        for n in range(1, each + 1)
    }
    return {
        "horizon": "10 years",
        "crews": {f"crew{n}": {"size": -(-components // 500)} for n in range(5)},
        "stocks": {f"stock{n}": {"count": 1 + each // 5, "lead_time": "4 weeks"} for n in range(20)},
        "components": {
            f"U{n}": unit
            | {"crew": f"crew{n % 5}", "part": f"stock{n}", "maintenance": task | {"crew": f"crew{n % 5}"}}
            for n in range(20)
        },
        "gates": {"plant": {"series": list(pairs)}} | pairs,
    }


def measure_size(folder: Path) -> None:
    jobs = {
        "small": event_job(gbdmp.load(plant(100)), 1000),
        "large": event_job(gbdmp.load(plant(1000)), 100),
    }
    small, large = best_of(5, jobs).values()
    report("100 maintained components", f"{small * 1e9:.0f} ns/event")
    report("1,000", f"{large * 1e9:.0f} ns/event, {large / small:.2f} times", "<= 2", large <= 2 * small)
    path = folder / "plant.yaml"
    path.write_text(json.dumps(plant(1000)))
    command = [*GBDMP, "simulate", path, "--details", "--runs"]
    run_command([*command, 2])  # compiles
    seconds, megabytes, _ = weigh_command([*command, 1000])
    report(
        "1,000 runs of it with --details", f"{seconds:.1f} s, {megabytes:.0f} MB", "< 500 MB", megabytes < 500
    )


if __name__ == "__main__":
    begin()
    with tempfile.TemporaryDirectory() as name:
        measure_pumps(Path(name))
        measure_size(Path(name))
