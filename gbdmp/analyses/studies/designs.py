"""How one design of a study is evaluated: solved where that is precise enough, and simulated otherwise."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gbdmp.analyses.economy import economy_measures, require_measure
from gbdmp.analyses.markov.solve import EXACT_STATES, solution_of
from gbdmp.analyses.simulation.result import simulation_of
from gbdmp.analyses.simulation.sampler import PLAIN, RARE, Sampler, Sampling
from gbdmp.analyses.simulation.stopping import DEFAULT_PRECISION, Limits
from gbdmp.common.arguments import checked_max_states
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.progress import Progress, silent
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission, define_mission, listed_times
from gbdmp.model.model import Model
from gbdmp.results.estimates import UNKNOWN
from gbdmp.results.measures import LONG_RUN, Measures, Solution, checked_measure, judged_by
from gbdmp.semantics.livelock import Livelock

METHODS = ("auto", "solve", "simulate", "rare")

# Past this, simulating is likely to be the quicker way.
_MOST_SECONDS_TO_SOLVE = 60


@dataclass(frozen=True)
class Study:
    """`measure` is the one that is shown, and `limits.measure` the one that a precision is judged by."""

    target: str | None
    horizon: float | str | None
    times: tuple[float | str, ...] | None
    method: str
    limits: Limits
    sampling: Sampling
    max_states: int | None
    measure: str
    details: bool = False  # of a design that is simulated alone
    with_economy: bool = True  # whether a design that is solved gets its production and cost

    @classmethod
    def checked(
        cls,
        *,
        target: str | None = None,
        horizon: float | str | None = None,
        times: Iterable[float | str] | None = None,
        method: str = "auto",
        runs: int | None = None,
        precision: float | str | None = None,
        measure: str | None = None,
        max_seconds: float | str | None = None,
        seed: int = 0,
        confidence: float | str = 0.95,
        workers: int | None = None,
        max_states: int | None = None,
        scheduler: Any = None,
    ) -> Study:
        if method not in METHODS:
            raise ModelError(f"unknown method {quoted(str(method))}{suggestion(str(method), METHODS)}")
        if method == "solve" and runs is not None:
            raise ModelError("--runs has no use with --method solve")
        if method == "simulate" and max_states is not None:
            raise ModelError("--max-states has no use with --method simulate")
        states = None if max_states is None else checked_max_states(max_states)
        # In a study the measure is also the one shown, so it needs no precision.
        limits = replace(Limits.checked(runs, precision, max_seconds, None), is_chosen=measure is not None)
        measure = checked_measure(measure)
        limits = replace(limits, measure=judged_by(measure))
        if measure in LONG_RUN and measure != "mttf":
            if method in ("simulate", "rare") or runs is not None:
                raise ModelError(f"a simulation does not give {measure}; use --method solve, without --runs")
            method = "solve"
        sampling = Sampling.checked(seed, confidence, workers, RARE if method == "rare" else PLAIN, scheduler)
        sampling = replace(sampling, max_states=states) if method == "rare" else sampling
        sampling.check_measure(measure)
        points = None if times is None else listed_times(times)
        return cls(target, horizon, points, method, limits, sampling, states, measure)

    def mission(self, model: Model) -> Mission:
        require_measure(model, self.measure)
        needed = self.measure not in LONG_RUN
        return define_mission(model, self.target, self.horizon, self.times, needs_horizon=needed)

    def sampler(self, model: Model) -> Sampler:
        return Sampler(model, replace(self.mission(model), details=self.details), self.sampling)

    def evaluate(self, model: Model, progress: Progress = silent) -> Measures:
        """After Ctrl-C, nothing of this design is kept."""
        if solution := self.solution(model, progress):
            return solution
        sampler = self.sampler(model)
        outcome = sampler.run(self.limits, progress)
        if outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return simulation_of(sampler, outcome, self.limits)

    def solution(self, model: Model, progress: Progress) -> Solution | None:
        """None if the design is to be simulated."""
        solve = partial(
            solution_of, model, self.mission(model), progress=progress, with_economy=self.with_economy
        )
        measure, precision, seconds = self.limits.measure, self.limits.precision, self.limits.max_seconds
        if self.method == "solve":
            return solve(measure, precision, self.max_states, seconds)
        if self.method != "auto" or not core_of(model).is_markovian:
            return None
        if self.with_economy and not self.limits.is_chosen:
            # All is wanted, so a chain that could give only bounds is not worth the search for them.
            measure = next(iter(economy_measures(model)), measure)
        try:
            states = self.max_states or EXACT_STATES
            solution = solve(
                measure, precision or DEFAULT_PRECISION, states, seconds or _MOST_SECONDS_TO_SOLVE
            )
        except Livelock:
            raise
        except ModelError:  # its size, its stiffness or its storage
            return None
        return solution if solution.precision_met and solution.estimate(self.measure) is not UNKNOWN else None
