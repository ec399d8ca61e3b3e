"""`compare`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gbdmp.analyses.simulation.paired import PairedTotals, run_paired
from gbdmp.analyses.simulation.result import simulation_of
from gbdmp.analyses.simulation.sampler import Sampler
from gbdmp.analyses.simulation.stopping import MTTF_LIMIT
from gbdmp.analyses.studies.designs import Study
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import list_of
from gbdmp.common.errors import ModelError, listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.mission import warn_of_trimming
from gbdmp.model.model import Model
from gbdmp.model.units import hours_in
from gbdmp.readers.load import ModelSource
from gbdmp.results.base import Interrupted
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY, MEASURES, Measures, Solution
from gbdmp.results.studies import Comparison, Difference

# Exact solutions that are closer than this may differ by rounding alone.
_NUMERICAL_ERROR = 1e-7
# So may the amounts of one history in two designs, by this share of the most that they could be.
_ROUNDING = 1e-14


def compare(
    models: Iterable[ModelSource] | Mapping[str, ModelSource], *, progress: Progress = silent, **settings: Any
) -> Comparison:
    """Put designs side by side, with their differences from the first. A mapping gives them their labels.

    `settings` are those of `simulate` and `solve`, and `method`: "auto" solves each design where that
    meets the precision and simulates it otherwise; "solve", "simulate" and "rare" force the choice.
    """
    study = Study.checked(**settings)
    sources = list(models.values()) if isinstance(models, Mapping) else list_of("the designs", models)
    if len(sources) < 2:
        raise ModelError("a comparison needs two models or more")
    designs = [model_for(source, study.target) for source in sources]
    units = [model.time_unit for model in designs if model.time_unit]  # `h` and `hours` are one
    for what, values in (
        ("horizons", {f"{study.mission(model).horizon:.12g}" for model in designs}),
        ("time units", {*{hours_in(unit) or unit: unit for unit in units}.values()}),
    ):
        if len(values) > 1:
            advice = "; give --horizon" * (what == "horizons")
            raise ModelError(f"the models have different {what} ({listed(sorted(values))}){advice}")
    warn_of_trimming(designs, study.target)
    with stopwatch() as clock:
        results, differences = evaluate_together(study, designs, progress)
        comparison = Comparison(
            model=designs[0].name,
            seconds=clock(),
            measure=study.measure,
            designs=tuple(map(str, models)) if isinstance(models, Mapping) else _labels(designs),
            results=tuple(results),
            differences=tuple(differences),
        )
    if any(getattr(result, "stopped_by", None) == "interrupt" for result in results):
        raise Interrupted(comparison)
    return comparison


def evaluate_together(
    study: Study, models: Sequence[Model], progress: Progress
) -> tuple[list[Measures], list[FrozenDict[str, Difference] | None]]:
    """Each design's result and its differences from the first. Simulated ones share random numbers."""
    try:
        found: list[Measures | None] = [
            study.evaluate(model, progress) if study.method == "rare" else study.solution(model, progress)
            for model in models
        ]
    except Interrupted:
        raise KeyboardInterrupt from None  # the bounds of one design are no comparison
    simulated = [number for number, result in enumerate(found) if result is None]
    paired: PairedTotals | None = None
    if simulated:
        samplers = [study.sampler(models[number]) for number in simulated]
        outcome = run_paired(samplers, study.limits, progress)
        # A design whose MTTF is given up must not cut the others short, so then each runs alone.
        paired = None if outcome.stopped_by == MTTF_LIMIT else outcome.totals
        for number, sampler, totals in zip(simulated, samplers, outcome.totals.designs, strict=True):
            found[number] = (
                simulation_of(sampler, replace(outcome, totals=totals), study.limits)
                if paired
                else replace(study, method="simulate").evaluate(models[number], progress)
            )
    results = [result for result in found if result]

    def difference(number: int, measure: str) -> Difference:
        if measure == "mean_availability":  # by way of its complement, which has more digits
            return _negated(difference(number, "mean_unavailability"))
        place = simulated.index(number) if {0, number} <= set(simulated) else None
        if paired and place is not None and paired.is_paired(place, measure):
            if measure in ECONOMY:
                return _paired_in_economy(paired, samplers, place, measure)
            return _judged(paired.difference(place, measure, study.sampling.risk), 0.0)
        return _unpaired(results[number], results[0], measure)

    shared = (measure for measure in ECONOMY if all(getattr(result, measure) for result in results))
    measures = dict.fromkeys((*MEASURES, "mean_availability", *shared, study.measure))
    return results, [
        None,
        *(FrozenDict((m, difference(n, m)) for m in measures) for n in range(1, len(results))),
    ]


def _paired_in_economy(
    paired: PairedTotals, samplers: Sequence[Sampler], place: int, measure: str
) -> Difference:
    """A history that was not seen could differ by a whole mission's loss, or by all that a mission costs."""
    sizes, fixed = [], []
    for number in (0, place):
        sampler, economy = samplers[number], samplers[number].economy
        assert economy
        fixed.append(sum(economy.fixed_costs().values()) if measure == "cost" else 0.0)
        if measure == "cost":
            sizes.append((sampler.estimate(paired.designs[number], measure).high or 0.0) - fixed[-1])
        else:
            sizes.append(abs(economy.outcomes(1.0, 1.0, 0.0)[measure]))
    found, offset = (
        paired.difference(place, measure, samplers[0].sampling.risk, max(sizes)),
        fixed[1] - fixed[0],
    )
    low, high = (None if limit is None else limit + offset for limit in (found.low, found.high))
    return _judged(Estimate(found.value + offset, low, high), _ROUNDING * max(*sizes, *fixed))


def _negated(difference: Difference) -> Difference:
    low, high = (None if limit is None else 0.0 - limit for limit in (difference.high, difference.low))
    return Difference(0.0 - difference.value, low, high, difference.significant)


def _unpaired(design: Measures, first: Measures, measure: str) -> Difference:
    """The limits are subtracted crosswise, which holds however the two results depend on each other."""
    a, b = design.estimate(measure), first.estimate(measure)
    if math.inf in (a.low, b.low):
        return _with_an_infinite(a, b)
    low = None if b.high is None else (a.low or 0.0) - b.high
    high = None if a.high is None else a.high - (b.low or 0.0)
    solved = isinstance(design, Solution) or isinstance(first, Solution)
    size = max((each.low or 0.0) if math.isnan(each.value) else each.value for each in (a, b))
    return _judged(Estimate(a.value - b.value, low, high), solved * _NUMERICAL_ERROR * size)


def _with_an_infinite(a: Estimate, b: Estimate) -> Difference:
    """The difference is known only if the other one is known to be finite."""
    if any(each.high is not None and each.high < math.inf for each in (a, b)):
        infinite = math.inf if a.low == math.inf else -math.inf
        return Difference(infinite, infinite, infinite, True)
    return Difference(math.nan, None, None, False)


def _judged(estimate: Estimate, noise: float) -> Difference:
    low, high = estimate.low, estimate.high
    significant = (low is not None and low > noise) or (high is not None and high < -noise)
    return Difference(estimate.value, low, high, significant)


def _labels(models: Sequence[Model]) -> tuple[str, ...]:
    """Their names or, where those repeat, their files; failing that, numbers."""
    for labels in (
        [m.name for m in models],
        [m.origin.paths[0].stem if len(m.origin.paths) == 1 else m.name for m in models],
    ):
        if max(Counter(labels).values()) == 1:
            return tuple(labels)
    return tuple(f"{number}. {model.name}" for number, model in enumerate(models, 1))
