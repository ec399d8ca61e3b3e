"""`check`."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping

from gbdmp.analyses.usable_part import model_for
from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.model.conditions import atoms
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.event_trees.paths import InitiatingEvent
from gbdmp.model.mission import find_target, trimming_warnings
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.summary import Summary


def check(
    model: ModelSource,
    *,
    target: str | None = None,
    explore: bool = False,
    never: Iterable[str] = (),
    max_states: int | None = None,
    progress: Progress = silent,
) -> Summary:
    """Summarise a model, which `load` has already validated.

    `explore` also searches up to `max_states` reachable states for faults in the strategies. The
    conditions in `never` must hold in none of them, and imply `explore`.
    """
    model = model_of(model)
    began = time.perf_counter()
    invariants = [never] if isinstance(never, str) else list(never)
    exploration = seconds = None
    _refuse_unreadable(model, target)
    if explore or invariants:
        from gbdmp.analyses.replay.inspection import inspect
        from gbdmp.kernel.compiling.jit import stopwatch  # a plain check does without Numba

        with stopwatch() as clock:
            exploration, seconds = (
                inspect(
                    model if invariants else model_for(model, target),
                    target,
                    invariants,
                    max_states,
                    progress,
                ),
                clock(),
            )
    elif max_states is not None:
        raise ModelError("--max-states is the budget of --explore, and has no use without it")
    chosen = None if target is None else find_target(model, target)
    notes = trimming_warnings(model, chosen) if chosen and not exploration else ()
    return Summary(
        model=model.name,
        description=model.description,
        components=len(model.components),
        gates=len(model.gates),
        switches=len(model.switches),
        triggers=len(model.triggers),
        target=chosen.name if chosen else model.top,
        targets=FrozenDict((name, str(condition)) for name, condition in model.targets.items()),
        horizon=model.horizon,
        time_unit=model.time_unit,
        parameters=model.parameters,
        warnings=(*map(str, model.warnings), *notes),
        exploration=exploration,
        event_trees=FrozenDict(
            (name, len({p.sequence for p in each.paths})) for name, each in _starts(model).items()
        ),
        seconds=seconds or time.perf_counter() - began,
        _parameter_data=model.parameter_data,
        _component_data=_data_with_units(model),
        _maintained=model
        if model.plant_keys or model.crews or model.stocks or model.production_keys or model.bdmp_keys
        else None,
    )


def _starts(model: Model) -> Mapping[str, InitiatingEvent]:
    return model.event_trees.initiating_events if model.event_trees else {}


def _refuse_unreadable(model: Model, target: str | None) -> None:
    """Loading only warns of errors that some target is free of. With no target, each of them counts."""
    if target is not None or model.top:
        model.refuse_unreadable(atom.name for atom in atoms(find_target(model, target).condition))
        return
    model.refuse_unreadable(model.components)
    if problems := [problem for each in _starts(model).values() for problem in each.problems]:
        raise ModelError(dict.fromkeys(problems))


def _data_with_units(model: Model) -> FrozenDict[str, DataSheet]:
    """What was converted, for its writer to check. The copies of one entry share a sheet, and appear once."""
    copies: dict[int, list[Component]] = {}
    for component in model.components.values():
        copies.setdefault(id(component.data), []).append(component)
    return FrozenDict(
        (first.name + f" and {len(others):,} more" * bool(others), sheet)
        for first, *others in copies.values()
        if (sheet := FrozenDict((key, datum) for key, datum in first.data.items() if datum.has_a_unit))
    )
