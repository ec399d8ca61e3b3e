"""Elasticities: the relative change of a measure over the relative change of a parameter or a datum."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeGuard

from gbdmp.analyses.studies.compare import evaluate_together
from gbdmp.analyses.studies.designs import Study
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress
from gbdmp.model.conditions import Capacity, atoms
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.maintenance import Task
from gbdmp.model.model import Model
from gbdmp.readers.load import with_parameters
from gbdmp.readers.own_data import Datum, data_of, with_scaled
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY, Measures, Simulation, Solution

# The factor by which an input is raised and lowered. Noise and bounds would swamp a small one.
_EXACT_STEP, _ROUGH_STEP = 1.001, 1.1
# For the components' own data, unless the user has said what each evaluation may cost.
MOST_MINUTES = 10

_PRICES = (
    "cost",
    "discount_rate",
    *(f"{of}_cost" for of in ("capital", "repair", "holding", "order", "downtime", "shortfall")),
)


@dataclass(frozen=True)
class Input:
    """`scaled` moves it by a factor. `growth` is how far that moves the logarithm of its value."""

    scaled: Callable[[float], Model]
    growth: Callable[[float], float] = math.log

    @classmethod
    def of_parameter(cls, model: Model, name: str) -> Input:
        return cls(lambda factor: with_parameters(model, {name: model.parameters[name] * factor}))

    @classmethod
    def of_datum(cls, model: Model, datum: Datum) -> Input:
        return cls(partial(with_scaled, model, datum), datum.growth)

    def moved(self, factor: float) -> Model | None:
        try:
            return self.scaled(factor)
        except ModelError:
            return None


def data_that_bear_on(study: Study, model: Model) -> dict[str, Datum]:
    """Prices move only the cost. Capacities and demand move nothing else but production, unless tested."""
    conditions = study.mission(model).target.condition, *model.acting_conditions
    idle = set() if study.measure == "cost" else set(_PRICES)
    if study.measure not in ECONOMY:
        is_tested = any(isinstance(atom, Capacity) for each in conditions for atom in atoms(each))
        idle |= {"demand", "storage"} | (set() if is_tested else {"capacity"})
    return {name: datum for name, datum in data_of(model).items() if datum.key not in idle}


def refuse_if_too_long(study: Study, model: Model, inputs: list[Input], base: Measures) -> None:
    if study.limits.runs or study.limits.max_seconds:
        return
    began = time.perf_counter()
    inputs[0].moved(_EXACT_STEP)
    minutes = 2 * len(inputs) * (base.seconds + time.perf_counter() - began) / 60
    if minutes > MOST_MINUTES:
        raise ModelError(
            f"--sensitivity evaluates the model twice for each of its {len(inputs):,} data, which would take "
            f"about {float(f'{minutes:.2g}'):,.0f} minutes; the limit is {MOST_MINUTES}. To go on, limit "
            "each evaluation with --max-seconds or --runs. Or write fewer data, with `parameters` or "
            "`count`; or rank the components with `gbdmp static --importance`",
            model.where,
        )


def elasticity(
    study: Study, model: Model, moving: Input, base: Measures, progress: Progress
) -> Estimate | None:
    """By a central difference of logarithms, which is exact for a power law.

    None where the measure is 0, infinite or left out, or the input cannot move, as a count of units cannot.
    None too for the unavailability at the horizon, if the input moves a date across it.
    """
    measure = study.measure
    if not 0 < base.estimate(measure).value < math.inf:
        return None
    step = _EXACT_STEP if isinstance(base, Solution) and base.exact else _ROUGH_STEP
    lower, upper = moving.moved(1 / step), moving.moved(step)
    if lower is None and upper is None:
        return None
    # A date that crosses the horizon brings a whole stop, or a whole saw tooth, however small the step.
    crossing = _tasks_that_cross_the_horizon(study, lower or model, upper or model)
    if crossing and measure == "unavailability":
        return None
    if step != _ROUGH_STEP and any(task.takes for task in crossing):
        step = _ROUGH_STEP
        lower, upper = moving.moved(1 / step), moving.moved(step)
    if lower == upper:  # it is 0, or nothing uses it
        return Estimate.exactly(0.0)
    if isinstance(base, Simulation) and study.method == "auto":
        study = replace(study, method="simulate")
    study = replace(study, with_economy=measure in ECONOMY)
    (before, after), (_, differences) = evaluate_together(study, [lower or model, upper or model], progress)
    if getattr(after, "stopped_by", None) == "interrupt":
        raise KeyboardInterrupt
    assert differences is not None
    change, start = differences[measure], before.estimate(measure)
    if not start.low or not after.estimate(measure).value or start.high is None:
        return None
    if not math.isfinite(change.value):
        return None
    span = moving.growth(step if upper else 1) - moving.growth(1 / step if lower else 1)

    def of(difference: float | None, level: float) -> float | None:
        return None if difference is None or difference <= -level else math.log1p(difference / level) / span

    lows, highs = (
        [of(limit, level) for level in (start.low, start.high)]
        for limit in ((change.low, change.high) if span > 0 else (change.high, change.low))
    )
    return Estimate(
        of(change.value, start.value) or 0.0,
        None if None in lows else min(filter(_is_known, lows)),
        None if None in highs else max(filter(_is_known, highs)),
    )


def _tasks_that_cross_the_horizon(study: Study, one: Model, other: Model) -> list[Task]:
    """The tasks and tests that do not have the same number of dates in the two missions."""

    def dates(model: Model) -> Iterator[tuple[Task, int]]:
        end = study.mission(model).horizon * (1 - SAME_INSTANT)
        for component in model.components.values():
            for task in component.upkeep.planned if component.upkeep else ():
                if task.calendar:
                    yield task, max(0, math.ceil((end - task.calendar.first) / task.calendar.every))

    return [task for (task, count), (_, its) in zip(dates(one), dates(other), strict=False) if count != its]


def _is_known(limit: float | None) -> TypeGuard[float]:
    return limit is not None
