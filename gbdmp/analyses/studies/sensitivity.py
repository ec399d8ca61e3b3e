"""Elasticities: the relative change of a measure over the relative change of a parameter."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TypeGuard

from gbdmp.analyses.studies.compare import evaluate_together
from gbdmp.analyses.studies.designs import Study
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress
from gbdmp.model.model import Model
from gbdmp.readers.load import with_parameters
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import Measures, Simulation, Solution

# The factor by which a parameter is raised and lowered. Noise and bounds would swamp a small one.
_EXACT_STEP, _ROUGH_STEP = 1.001, 1.1


def elasticity(study: Study, model: Model, name: str, base: Measures, progress: Progress) -> Estimate | None:
    """By a central difference of logarithms, which is exact for a power law.

    None where the measure is 0 or was left out, or the parameter cannot move, as a count of units cannot.
    """
    measure, value = study.limits.measure, model.parameters[name]
    if not base.estimate(measure).value > 0:
        return None
    if value == 0:
        return Estimate.exactly(0.0)
    step = _EXACT_STEP if isinstance(base, Solution) and base.exact else _ROUGH_STEP
    sides = [_moved(model, name, value * factor) for factor in (1 / step, step)]
    if sides == [None, None]:
        return None
    lower, upper = (side or model for side in sides)
    if isinstance(base, Simulation) and study.method == "auto":
        study = replace(study, method="simulate")
    (before, after), (_, differences) = evaluate_together(study, [lower, upper], progress)
    if getattr(after, "stopped_by", None) == "interrupt":
        raise KeyboardInterrupt
    assert differences is not None
    change, start = differences[measure], before.estimate(measure)
    if not start.low or not after.estimate(measure).value or start.high is None or math.isnan(change.value):
        return None
    span = math.log(upper.parameters[name] / lower.parameters[name])

    def of(difference: float | None, level: float) -> float | None:
        return None if difference is None or difference <= -level else math.log1p(difference / level) / span

    lows, highs = (
        [of(limit, level) for level in (start.low, start.high)] for limit in (change.low, change.high)
    )
    return Estimate(
        of(change.value, start.value) or 0.0,
        None if None in lows else min(filter(_is_known, lows)),
        None if None in highs else max(filter(_is_known, highs)),
    )


def _is_known(limit: float | None) -> TypeGuard[float]:
    return limit is not None


def _moved(model: Model, name: str, value: float) -> Model | None:
    try:
        return with_parameters(model, {name: value})
    except ModelError:
        return None
