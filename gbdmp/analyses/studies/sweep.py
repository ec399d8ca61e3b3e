"""`sweep`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from gbdmp.analyses.studies.designs import Study
from gbdmp.analyses.studies.grids import MAX_POINTS, values_of
from gbdmp.analyses.studies.sensitivity import Input, data_that_bear_on, elasticity, refuse_if_too_long
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import list_of, mapping_of
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.mission import warn_of_trimming
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, with_parameters
from gbdmp.results.base import Interrupted
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import Measures
from gbdmp.results.studies import Sweep
from gbdmp.views.as_written import parameter_as_written


def sweep(
    model: ModelSource,
    vary: Mapping[str, str | Iterable[float | str]] | None = None,
    *,
    sensitivity: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> Sweep:
    """Evaluate a model over the grid of parameter values in `vary`, as `compare` does its designs.

    Values are numbers, or text as for `--vary`: "a,b,c", "low:high:count" or "low:high:count:log".
    `sensitivity` gives instead the elasticity of the measure to every parameter or, in a model that has
    none, to each of its components' own data. With a `scheduler`, the points are spread over the cluster.
    Ctrl-C raises `Interrupted` with the points so far.
    """
    model, vary = model_for(model, settings.get("target")), mapping_of("vary", vary)
    study = Study.checked(**settings)
    study.mission(model)
    if bool(vary) == sensitivity:
        raise ModelError("give either --vary or --sensitivity")
    # The data of an Open-PSA event are as the user wrote them, unless it has become a process of ours.
    by_events = model.origin.texts and not any(each.formula for each in model.components.values())
    data = data_that_bear_on(study, model) if sensitivity and (by_events or not model.parameters) else {}
    if not model.parameters and not data:
        raise ModelError(
            "the model has no parameters to vary" + ", and no data" * bool(sensitivity), model.where
        )
    inputs = {name: Input.of_datum(model, datum) for name, datum in data.items()}
    inputs |= {name: Input.of_parameter(model, name) for name in model.parameters if sensitivity and not data}
    axes = {name: _axis(model, name, values) for name, values in vary.items()}
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise ModelError(f"the grid has more than the limit of {MAX_POINTS:,} points")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    labels = []
    for point in points:  # a bad point is refused before any work is done
        study.mission(design := with_parameters(model, point))
        labels.append(tuple(parameter_as_written(design, name) for name in axes))
    warn_of_trimming([model], study.target)
    written = {name: data[name].text if data else parameter_as_written(model, name) for name in inputs}
    results: list[Measures] = []
    elasticities: dict[str, Estimate | None] = {}

    def so_far() -> Sweep:
        ranked = sorted(elasticities.items(), key=lambda item: -abs(item[1].value) if item[1] else 1)
        return Sweep(
            model=model.name,
            seconds=clock(),
            measure=study.measure,
            varied=tuple(axes),
            results=tuple(results),
            elasticities=FrozenDict(ranked) if sensitivity else None,
            data=FrozenDict((name, datum.value) for name, datum in data.items()) if data else None,
            _written=FrozenDict(written),
            _labels=tuple(labels[: len(results)]),
        )

    with stopwatch() as clock:
        try:
            for result in _evaluated(study, model, points, progress):
                results.append(result)
            if data:
                refuse_if_too_long(study, model, list(inputs.values()), results[0])
            for number, (name, moving) in enumerate(inputs.items()):
                part = _part_of(progress, name, number, len(inputs))
                elasticities[name] = elasticity(study, model, moving, results[0], part)
        except KeyboardInterrupt:
            if not results:
                raise KeyboardInterrupt from None
            raise Interrupted(so_far()) from None
        return so_far()


def _axis(model: Model, name: str, values: str | Iterable[float | str]) -> list[float | str]:
    if name not in model.parameters:
        raise ModelError(f"unknown parameter {quoted(str(name))}{suggestion(str(name), model.parameters)}")
    if isinstance(values, str):
        return values_of(name, values, model)
    given = np.ravel(values).tolist() if isinstance(values, np.ndarray) else values
    listed = list_of(f"the values of {name}", given) if isinstance(given, Iterable) else [given]
    numbers = values_of(name, listed, model)
    if not numbers:
        raise ModelError(f"{name} has no values to take")
    return numbers


def _evaluated(
    study: Study, model: Model, points: Sequence[Mapping[str, float | str]], progress: Progress
) -> Iterator[Measures]:
    scheduler = study.sampling.scheduler
    if scheduler is None or len(points) == 1:
        for number, point in enumerate(points):
            part = _part_of(progress, f"Point {number + 1} of {len(points)}", number, len(points))
            yield _evaluate_point(study, model, point, part)
        return
    from gbdmp.analyses.simulation.cluster import mapped

    on_a_worker = replace(study, sampling=replace(study.sampling, scheduler=None, workers=1))
    for number, result in enumerate(mapped(scheduler, _evaluate_point, (on_a_worker, model), points), 1):
        progress(f"{number} of {len(points)} points", number / len(points))
        yield result


def _evaluate_point(
    study: Study, model: Model, point: Mapping[str, float | str], progress: Progress = silent
) -> Measures:
    return study.evaluate(with_parameters(model, point), progress)


def _part_of(progress: Progress, name: str, done: int, parts: int) -> Progress:
    return lambda activity, share: progress(f"{name}: {activity}", done / parts)
