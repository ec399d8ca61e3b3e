"""`report`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gbdmp._version import __version__
from gbdmp.analyses.command_line import command_line
from gbdmp.analyses.economy import economy_measures
from gbdmp.analyses.markov.solve import solve
from gbdmp.analyses.sequences.sequences import DEFAULT_LENGTH, MAX_LENGTH, sequences
from gbdmp.analyses.static.static import MAX_LIMIT, static
from gbdmp.analyses.studies.designs import METHODS, Study
from gbdmp.analyses.studies.validate import validate
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.progress import Progress, silent
from gbdmp.model.conditions import Failed, atoms
from gbdmp.model.mission import checked_times, find_target
from gbdmp.model.model import Model
from gbdmp.readers.formats import format_of
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.cut_sequences import Sequences
from gbdmp.results.measures import Simulation, Solution
from gbdmp.results.reports import Headline, Report
from gbdmp.results.static import StaticAnalysis
from gbdmp.results.validation import Validation

DEFAULT_LIMIT = 20

_METHODS = (*METHODS, "validate", "static")
_SECONDS_FOR_SEQUENCES = 30


def report(
    model: ModelSource,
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
    max_length: int | None = None,
    limit: int | None = None,
    progress: Progress = silent,
) -> Report:
    """Analyse a model, for a page that holds its diagram, its data, its measures and its leading cuts.

    `method` is "solve", "simulate", "rare", "validate" or "static". "auto" simulates if given `runs`,
    takes Open-PSA files, matrices and trees of fixed probabilities as static, and otherwise solves where
    that meets the precision. A model with a demand or prices also gets the details, as does a plain
    simulation of one with maintenance.

    The `limit` (20) likeliest cut sets are listed or, if the model is not a static tree or `max_length`
    is given, the likeliest cut sequences.
    """
    model = model_of(model)
    if method not in _METHODS:
        raise ModelError(f"unknown method {quoted(str(method))}{suggestion(str(method), _METHODS)}")
    most = DEFAULT_LIMIT if limit is None else whole_number("--limit", limit, 0, MAX_LIMIT)
    length = None if max_length is None else whole_number("--max-length", max_length, 0, MAX_LENGTH)
    seed = whole_number("the seed", seed, 0, 2**64 - 1)
    mission: dict[str, Any] = {
        "horizon": horizon,
        "times": None if times is None else checked_times(times, model),
    }
    limits: dict[str, Any] = {"runs": runs, "precision": precision, "measure": measure}
    limits |= {"max_seconds": max_seconds, "max_states": max_states}
    asked = {"target": target, **mission}

    def cut_sets() -> StaticAnalysis:
        return static(model, event_trees=False, cut_sets=True, limit=most, progress=progress, **asked)

    if method == "auto":
        unlimited = workers is None and all(value is None for value in limits.values())
        if runs is not None:
            method = "simulate"
        elif _is_meant_as_static(model) or (unlimited and _is_timeless(model, target)):
            method = "static"
    measures: Headline
    if method == "static":
        for name in (name for name, value in (limits | {"workers": workers}).items() if value is not None):
            raise ModelError(f"{_flag(name)} has no use in a static analysis; choose another --method")
        measures = cut_sets()
    else:
        model = model_for(model, target)
        sampling = {"seed": seed, "confidence": confidence, "workers": workers}
        measures = _measures(model, method, asked | limits | sampling, progress)
    cuts: Sequences | StaticAnalysis | None = None
    if length is None and isinstance(measures, StaticAnalysis):
        cuts = measures
    elif length is None and _is_a_static_tree(model):
        with suppress(ModelError):  # its laws, its target or its size
            cuts = cut_sets()
    cuts = cuts or sequences(
        model,
        target=target,
        max_length=DEFAULT_LENGTH if length is None else length,
        max_seconds=_SECONDS_FOR_SEQUENCES,
        progress=progress,
    )
    options = mission | _pinned(method, limits, confidence, measures) | {"seed": seed}
    options |= {"max_length": length, "limit": limit, "output": "report.html"}
    return Report(
        model=model.name,
        seconds=measures.seconds + cuts.seconds * (cuts is not measures),
        measures=measures,
        cuts=cuts,
        version=__version__,
        seed=seed,
        command=command_line("report", model, target, {_flag(k): _typed(v) for k, v in options.items()}),
        _model=model,
        _target=target,
        _limit=most,
    )


def _is_a_static_tree(model: Model) -> bool:
    return not (model.is_dynamic or model.reconfigures or model.plant_keys)


def _is_meant_as_static(model: Model) -> bool:
    from_open_psa = format_of(model.origin) == "openpsa"
    lacks_data = any(each.lacks_a_process for each in model.components.values())
    return not model.is_dynamic and (from_open_psa or lacks_data or model.is_matrix or not model.components)


def _is_timeless(model: Model, target: str | None) -> bool:
    return (
        _is_a_static_tree(model)
        and not any(component.process.transitions for component in model.components.values())
        and all(isinstance(atom, Failed) for atom in atoms(find_target(model, target).condition))
    )


def _measures(model: Model, method: str, settings: dict[str, Any], progress: Progress) -> Headline:
    has_economy = bool(economy_measures(model))
    details = (bool(model.plant_keys) or has_economy) and method != "rare"
    if method == "validate":
        return validate(model, progress=progress, details=details, **settings)
    measures = replace(Study.checked(method=method, **settings), details=details).evaluate(model, progress)
    if isinstance(measures, Solution) and measures.exact and has_economy:
        # A study solves without the details, and they hold the ranking of the equipment.
        same = {name: settings[name] for name in ("target", "horizon", "times", "max_states", "max_seconds")}
        with suppress(ModelError):  # they may take too long
            detailed = solve(model, details=True, progress=progress, **same)
            measures = detailed if detailed.exact else measures
    assert isinstance(measures, Simulation | Solution)
    return measures


def _pinned(
    method: str, limits: dict[str, Any], confidence: float | str, measures: Headline
) -> dict[str, Any]:
    """The options that give these digits again. A simulation goes by its runs, and not by the clock."""
    sample = measures.simulation if isinstance(measures, Validation) else measures
    if not isinstance(sample, Simulation):
        return {"method": None if method == "auto" else method, **limits}
    pinned = {"method": method, **limits, "runs": sample.runs, "max_seconds": None, "confidence": confidence}
    if method == "auto":
        pinned |= {"method": "simulate", "max_states": None}
    return pinned if limits["precision"] or sample.mttf else pinned | {"measure": None}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _typed(value: Any) -> str | None:
    if isinstance(value, tuple):
        return ",".join(str(_typed(item)) for item in value)
    return None if value is None else str(value).removesuffix(".0")
