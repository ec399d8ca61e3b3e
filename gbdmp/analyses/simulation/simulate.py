"""`simulate`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gbdmp.analyses.simulation.result import simulation_of
from gbdmp.analyses.simulation.sampler import PLAIN, RARE, SIMPY, Sampler, Sampling
from gbdmp.analyses.simulation.stopping import Limits
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import checked_max_states
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.progress import Progress, silent
from gbdmp.model.mission import define_mission
from gbdmp.readers.load import ModelSource
from gbdmp.results.base import Interrupted
from gbdmp.results.measures import Simulation

_ENGINES = {"kernel": PLAIN, "simpy": SIMPY}


def simulate(
    model: ModelSource,
    *,
    target: str | None = None,
    horizon: float | str | None = None,
    times: Iterable[float | str] | None = None,
    runs: int | None = None,
    precision: float | str | None = None,
    measure: str | None = None,
    max_seconds: float | str | None = None,
    seed: int = 0,
    confidence: float | str = 0.95,
    workers: int | None = None,
    engine: str = "kernel",
    rare: bool = False,
    max_states: int | None = None,
    scheduler: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
    details: bool = False,
) -> Simulation:
    """Estimate the measures of a target by Monte Carlo.

    It stops at the first limit reached among `runs`, `precision` (the half-width over the value of
    `measure`) and `max_seconds`. With none, it aims at 1% within a fixed budget of a few seconds'
    work. The digits depend on the seed and the number of runs, never on where they ran.

    The precision of "mean_availability" is that of the downtime. With the measure "mttf", each history
    also runs on until it first goes down, or for a million events; past those, `mttf` is a lower bound.

    `rare` steers histories towards failure, guided by a chain of up to `max_states`. The `engine`
    "simpy" runs the stepper under SimPy in place of the kernel. `scheduler` is the address of a Dask
    cluster, or a `distributed.Client`. Progress is saved to `checkpoint`, and resumed from it.
    `details` adds figures for each component, crew and stock.

    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    model = model_for(model, target)
    limits = Limits.checked(runs, precision, max_seconds, measure)
    mission = define_mission(model, target, horizon, times, needs_horizon=measure != "mttf")
    mission = replace(mission, details=bool(details))
    if rare and details:
        raise ModelError("--rare steers histories for the target alone, so it cannot give --details")
    if engine not in _ENGINES:
        raise ModelError(f"unknown engine {quoted(str(engine))}{suggestion(str(engine), _ENGINES)}")
    if rare and engine != "kernel":
        raise ModelError("--rare runs on the kernel, and not on SimPy")
    sampling = Sampling.checked(seed, confidence, workers, RARE if rare else _ENGINES[engine], scheduler)
    if max_states is not None:
        if not rare:
            raise ModelError(
                "--max-states is the budget of the chain that guides --rare, and has no use without it"
            )
        sampling = replace(sampling, max_states=checked_max_states(max_states))
    sampler = Sampler(model, mission, sampling)
    outcome = sampler.run(limits, progress, None if checkpoint is None else Path(checkpoint))
    result = simulation_of(sampler, outcome, limits)
    if result.stopped_by == "interrupt":
        raise Interrupted(result)
    return result
