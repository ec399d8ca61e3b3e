"""`validate`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from gbdmp.analyses.markov.solve import solve
from gbdmp.analyses.simulation.result import FEW_FAILURES, simulation_of
from gbdmp.analyses.simulation.sampler import Sampler, Sampling
from gbdmp.analyses.simulation.stopping import Limits
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.analyses.studies.verdict import can_tell_mttf, disagreements
from gbdmp.analyses.studies.verdict_on_accounts import disagreements_on_accounts
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.progress import Progress, silent
from gbdmp.model.lowering.accounts import OfPeriod
from gbdmp.model.mission import define_mission
from gbdmp.readers.load import ModelSource
from gbdmp.results.base import Interrupted
from gbdmp.results.measures import ECONOMY, PRODUCTION, Solution
from gbdmp.results.validation import Validation

# By default, run until about so many histories have gone down, within so many of simulate's budgets.
_WANTED_FAILURES = 200_000
_FEWEST_WANTED_FAILURES = 1000
_MOST_BUDGETS = 10
_BOUNDS_PRECISION = 0.01


def validate(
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
    max_states: int | None = None,
    progress: Progress = silent,
    details: bool = False,
) -> Validation:
    """Solve and simulate a model, and say whether the two agree.

    The limits are those of `simulate`. When both sides are right, the verdict is False at most
    once in 1,000 times. It is None when too few histories went down, or fell short, to tell. Production and
    cost are compared too, the MTTF if it is the `measure`, and with `details` each of their figures.
    """
    model = model_for(model, target)
    limits = Limits.checked(runs, precision, max_seconds, measure)
    mission = define_mission(model, target, horizon, times, needs_horizon=measure != "mttf")
    mission = replace(mission, details=bool(details))
    sampler = Sampler(model, mission, Sampling.checked(seed, confidence, workers))
    # Bounds need only be well within the simulation's own intervals.
    solution = solve(
        model,
        target=target,
        horizon=mission.horizon,
        times=mission.times,
        precision=min(_BOUNDS_PRECISION, limits.precision or 1.0),
        measure=measure if measure in ECONOMY else None,
        max_states=max_states,
        progress=progress,
        details=details,
    )
    if limits.are_default and measure is None:
        limits = replace(limits, runs=_enough_runs(sampler, solution))
    result = compare_with(solution, sampler, limits, progress)
    if result.simulation.stopped_by == "interrupt":
        raise Interrupted(result)
    return result


def compare_with(
    solution: Solution, sampler: Sampler, limits: Limits, progress: Progress = silent
) -> Validation:
    outcome = sampler.run(limits, progress)
    missed = disagreements(outcome.totals, solution, sampler.model)
    if accounts := sampler.mission.accounts(sampler.model):
        missed += disagreements_on_accounts(outcome.totals, solution, accounts)
    telling = _telling(solution, limits.measure if limits.is_chosen else None)
    too_few = max(_histories(sampler, outcome.totals, measure) for measure in telling) < FEW_FAILURES
    simulation = simulation_of(sampler, outcome, limits)
    if simulation.mttf:
        too_few = not can_tell_mttf(simulation.mttf, solution.mttf, simulation.runs)
    return Validation(
        model=solution.model,
        seconds=solution.seconds + outcome.seconds,
        agrees=False if missed else None if too_few else True,
        disagreements=missed,
        simulation=simulation,
        solution=solution,
    )


def _telling(solution: Solution, chosen: str | None) -> list[str]:
    """The measures of which one must show in enough histories. Cost tells only where nothing else can."""
    if chosen:
        return [chosen]
    measures = ["unreliability", *["lost_production"] * bool(solution.lost_production)]
    is_flawless = solution.exact and not any(solution.estimate(measure).value for measure in measures)
    return ["cost"] if is_flawless and solution.cost else measures


def _histories(sampler: Sampler, totals: Totals, measure: str) -> int:
    """Those that fell short, had a cost or, for any other measure, went down."""
    if measure not in ECONOMY:
        return totals.went_down
    assert sampler.accounts and totals.ledger
    figure = OfPeriod.LOST if measure in PRODUCTION else OfPeriod.COST
    return int(totals.ledger.histories[sampler.accounts.of_period(0, figure)])


def _enough_runs(sampler: Sampler, solution: Solution) -> int:
    """Fixed in advance, from the solution and from other histories, so that it biases nothing."""
    affordable = sampler.runs_per_budget()
    most = _MOST_BUDGETS * affordable
    chances = [_chance(sampler, solution, measure, affordable) for measure in _telling(solution, None)]
    # What even the most runs would seldom show is not pursued, if something else can tell.
    chance = min((each for each in chances if each * most >= FEW_FAILURES), default=max(chances))
    if chance == 0:
        return round(min(1000, affordable))
    runs = max(min(_WANTED_FAILURES / chance, affordable), _FEWEST_WANTED_FAILURES / chance)
    return int(float(f"{min(runs, most):.2g}"))


def _chance(sampler: Sampler, solution: Solution, measure: str, affordable: float) -> float:
    """Roughly, that a history shows the measure. The chain gives only a floor for a shortfall or a cost."""
    if measure not in ECONOMY:
        estimates = solution.unreliability[-1], solution.mean_unavailability
        return max((each.low or 0.0) if math.isnan(each.value) else each.value for each in estimates)
    other_seed = replace(sampler.sampling, seed=sampler.sampling.seed ^ 1)
    pilot = (
        replace(sampler, sampling=other_seed).run(Limits(runs=math.ceil(min(10_000, affordable / 20)))).totals
    )
    floor = solution.shortfall_time.value / solution.horizon if solution.shortfall_time else 0.0
    return max(floor, _histories(sampler, pilot, measure) / pilot.runs)
