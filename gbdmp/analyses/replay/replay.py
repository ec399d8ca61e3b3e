"""`replay`."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike

from gbdmp.analyses.replay.player import Player, check_length
from gbdmp.analyses.replay.production import MOST_CHANGES_OF_DEMAND, Course, is_too_long
from gbdmp.analyses.replay.sources import scenario_of, steps_of_events, steps_of_history
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError, Problems
from gbdmp.model.conditions import Not
from gbdmp.model.expressions.arguments import checked_horizon
from gbdmp.model.mission import Target, define_mission
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, Written
from gbdmp.readers.load import ModelSource, Overrides, holds_a_scenario, load_scenario, model_of
from gbdmp.results.replays import Replay, Step


def replay(
    source: ModelSource,
    *,
    events: str | Iterable[str] | None = None,
    seed: int | None = None,
    run: int | None = None,
    target: str | None = None,
    horizon: float | str | None = None,
    parameters: Overrides | None = None,
    initial: Mapping[str, str] | None = None,
) -> Replay:
    """Play a scenario step by step, and explain each step.

    `source` is a scenario, as a file or a dict, with `parameters` and `initial` as for `load`. Or it
    is a model, or its file, with either `events`, such as "fail A, repair A", or the `seed` and `run`
    of a history that `simulate` drew. An expectation that fails makes `passed` false; an impossible
    event raises.
    """
    problems = Problems()
    simulated = seed is not None or run is not None
    if events is None and not simulated and isinstance(source, str | PathLike | Mapping):
        scenario, model = load_scenario(source, parameters, initial, problems)
    elif holds_a_scenario(source):
        raise ModelError("events, seed and run go with a model, not with a scenario")
    else:
        model = model_for(model_of(source, parameters, initial), target)
        if simulated == (events is not None):
            raise ModelError("to replay a model, give either --events, or --seed and --run")
        if events is not None:
            scenario = scenario_of(model, steps_of_events(model, events))
        else:
            scenario = _simulated(model, seed or 0, run or 0, target, horizon)
    if target is not None:
        scenario = replace(scenario, target=Written(target))
    if horizon is not None:
        scenario = replace(scenario, horizon=checked_horizon(horizon, model))
    return _played(model, scenario, problems)


def _simulated(
    model: Model, seed: int, run: int, target: str | None, horizon: float | str | None
) -> Scenario:
    from gbdmp.analyses.simulation.kernel_engine import KernelEngine  # other replays do without Numba

    mission = define_mission(model, target, horizon)
    seed, run = whole_number("the seed", seed, 0, 2**64 - 1), whole_number("the run", run, 0)
    history = KernelEngine.build(model, mission, seed).history(run)
    check_length(model, len(history))
    scenario = scenario_of(model, steps_of_history(model, history))
    return replace(scenario, horizon=mission.horizon, description=f"History {run} of seed {seed}")


def _played(model: Model, scenario: Scenario, problems: Problems) -> Replay:
    began = time.perf_counter()
    check_length(model, len(scenario.steps))
    for step in scenario.steps:
        if step.event and step.at and scenario.horizon and step.at > scenario.horizon:
            problems.error(
                f"the time {step.at:g} lies beyond the horizon, {scenario.horizon:g}", step.event.where
            )
    player = Player(model, scenario, problems)
    steps, production = tuple(player.play()), None
    times = [step.time or 0.0 for step in steps]
    end = scenario.horizon or times[-1]
    uncounted = _why_uncounted(model, steps, end) if model.demand else ""
    if model.demand and not uncounted:
        course = Course(model, steps, times, end)
        steps, production = tuple(course.steps()), course.production()
    elif model.demand and is_too_long(model, end):
        problems.warn(f"no amounts are counted, since {uncounted}", model.demand.where)
    return Replay(
        model=model.name,
        seconds=time.perf_counter() - began,
        description=scenario.description,
        target=player.target.name,
        time_unit=model.time_unit,
        horizon=scenario.horizon,
        passed=all(check.holds for step in steps for check in step.expectations),
        steps=steps,
        warnings=tuple(map(str, (*problems.warnings, *model.warnings))),
        _model=model,
        _scenario=pinned(scenario, steps, player.target),
        _shortest_fixed_time=player.dial.shortest,
        production=production,
        _uncounted=uncounted,
    )


def _why_uncounted(model: Model, steps: Sequence[Step], end: float) -> str:
    if untimed := [number for number, step in enumerate(steps) if step.time is None]:
        return (
            "the steps have no times" if len(untimed) == len(steps) - 1 else f"step {untimed[0]} has no time"
        )
    if is_too_long(model, end):
        return f"the demand changes more than the limit of {MOST_CHANGES_OF_DEMAND:,} times"
    return "" if end else "no time passes"


def pinned(scenario: Scenario, steps: Sequence[Step], target: Target) -> Scenario:
    """A scenario that expects nothing is given what happened to expect, so that it can serve as a test."""
    if any(step.expect for step in scenario.steps):
        return scenario
    written = list(scenario.steps)
    for number, step in enumerate(steps):
        if number == len(steps) - 1 or step.down != (number > 0 and steps[number - 1].down):
            expected = target.condition if step.down else Not(target.condition)
            written[number] = replace(written[number], expect=(Written(str(expected)),))
    return replace(scenario, steps=tuple(written))
