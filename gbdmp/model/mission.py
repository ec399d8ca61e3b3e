"""The question put to a model: which target, over what time."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from gbdmp.common.arguments import list_of
from gbdmp.common.errors import ModelError, Problems, listed, quoted, suggestion
from gbdmp.common.tokens import normalised
from gbdmp.model.condition_parser import parse_condition
from gbdmp.model.conditions import Capacity, Condition, Failed, atoms, renamed
from gbdmp.model.expressions.arguments import checked_flow, checked_horizon, checked_time
from gbdmp.model.expressions.parser import split_list
from gbdmp.model.groups import not_one_node
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.saw_teeth import with_saw_teeth
from gbdmp.model.model import Model
from gbdmp.model.production.periods import refuse_endless_demand
from gbdmp.model.rules.production import check_gates_below
from gbdmp.model.rules.structure import check_condition

DEFAULT_POINTS = 101
MAX_POINTS = 100_001
MOST_TIMES_DUE = 100_000_000


@dataclass(frozen=True)
class Target:
    """The system is down while `condition` holds. `asked` is the user's text, or None for the model's top."""

    name: str
    condition: Condition
    asked: str | None = None


@dataclass(frozen=True)
class Mission:
    target: Target
    horizon: float
    times: tuple[float, ...]
    notes: tuple[str, ...] = ()
    details: bool = False

    def accounts(self, model: Model) -> Accounts | None:
        """None if nothing but the target's own downtime is asked for."""
        if not self.details and not model.production_keys:
            return None
        accounts = Accounts(core_of(model), self.target.condition, self.horizon, self.details)
        return accounts if self.details or accounts.periods else None


def define_mission(
    model: Model,
    target: str | None = None,
    horizon: float | str | None = None,
    times: Iterable[float | str] | None = None,
    static: bool = False,
    needs_horizon: bool = True,
) -> Mission:
    """Where no horizon is needed and none is given, it is 1, with a note."""
    if not static:
        model.require_processes()
    chosen = find_target(model, target)
    points = None if times is None else checked_times(times, model)
    last = points[-1] if points else None  # a last time of 0 makes no mission
    assumed = model.horizon_is_assumed and horizon is None and not last
    if horizon is None:
        horizon = last or model.horizon
    if horizon is None and (points or not needs_horizon):
        horizon, assumed = 1.0, True
    if horizon is None:
        raise ModelError("the model has no horizon: add one to it, or give --horizon", model.where)
    horizon = checked_horizon(horizon, model)
    _refuse_endless_work(model, horizon)
    refuse_endless_demand(model, horizon)
    if points is None:
        steps = DEFAULT_POINTS - 1
        points = (*(horizon * step / steps for step in range(steps)), horizon)
        points = with_saw_teeth(points, model) if model.plant_keys else points
    if points[-1] > horizon:
        raise ModelError(f"the time {points[-1]:g} lies beyond the horizon, {horizon:g}")
    note = f"The file gives no mission time, so it is {horizon:g}; --horizon sets another."
    notes = (note,) * assumed + model.event_tree_note("this result") + (() if static else _split_note(model))
    return Mission(chosen, horizon, points, notes + trimming_notes(model, chosen))


def _split_note(model: Model) -> tuple[str, ...]:
    """Open-PSA defines the probability of such an event at each time, and not its course."""
    split = [name for name, c in model.components.items() if c.formula and c.formula.operator == "mul"]
    note = (
        "As Open-PSA splits probabilities and not rates, each of these events follows its law with the "
        f"chance of its share, and otherwise never occurs: {listed(split, 4)}. So the unavailability is that "
        "of `gbdmp static`. The other measures depend on this reading; `common_causes` splits rates instead."
    )
    return (note,) * bool(split)


def trimming_notes(model: Model, target: Target) -> tuple[str, ...]:
    return tuple(f"WARNING: {warning}" for warning in trimming_warnings(model, target))


def warn_of_trimming(models: Iterable[Model], target: str | None) -> None:
    """For a result that has no place for notes."""
    trimmed = (model for model in models if model.bdmp.trims)
    for warning in dict.fromkeys(w for m in trimmed for w in trimming_warnings(m, find_target(m, target))):
        logging.getLogger("gbdmp").warning("warning: %s", warning)


def trimming_warnings(model: Model, target: Target) -> tuple[str, ...]:
    if not model.bdmp.trims or target.condition == Failed(model.top or ""):
        return ()
    return (
        f"trimming stops the failures that do not matter to {model.top}, so what is found for "
        f"{target.name} can be far too hopeful. Make it the top, or turn trimming off.",
    )


def _refuse_endless_work(model: Model, horizon: float) -> None:
    """One history would take minutes or years, and a wrong unit is the likely cause."""
    if (demand := model.demand) and demand.every and horizon > MOST_TIMES_DUE * demand.every:
        raise ModelError(
            f"the demand would change more than the limit of {MOST_TIMES_DUE:,} times within the horizon; "
            "check its 'every'",
            demand.where,
        )
    for name, component in model.components.items() if model.plant_keys else ():
        for task in component.upkeep.planned if component.upkeep else ():
            first = task.calendar.first if task.calendar else task.at_age or 0.0
            if horizon - first > MOST_TIMES_DUE * task.interval:
                keys = "'every'" if task.calendar else "'at_age' and 'restores'"
                raise ModelError(
                    f"work on {quoted(name)} could fall due more than the limit of {MOST_TIMES_DUE:,} times "
                    f"within the horizon; check its {keys}",
                    task.where or component.where,
                )


def find_target(model: Model, text: str | None = None) -> Target:
    """A named target, a node or a condition; by default the model's top."""
    if text is None:
        if model.top is None and model.event_trees:
            raise ModelError(
                "the model has event trees and no single top gate: use `gbdmp static --event-trees`, or give "
                f"--target{': ' * bool(model.gates)}{listed(model.root_gates)}",
                model.where,
            )
        if model.top is None:
            roots = listed(model.root_gates or model.components)
            raise ModelError(
                f"the model has several roots ({roots}): set 'top', or give --target", model.where
            )
        return Target(model.top, Failed(model.top))
    text = normalised(str(text))
    if text in model.targets:
        return Target(text, model.targets[text], text)
    if (node := model.aliases.get(text, text)) in model.parents:
        return Target(node, Failed(node), text)
    if text in model.groups:
        raise ModelError(not_one_node(text, model.groups[text]))
    if not _reads_as_condition(text):
        hint = suggestion(text, [*model.targets, *model.gates, *model.components])
        raise ModelError(f"the target {quoted(text)} is not a node, a named target or a condition{hint}")
    return Target(text, condition_on(model, text), text)


def _reads_as_condition(text: str) -> bool:
    """Tell a condition from a misspelt name, which deserves a suggestion and not a syntax error."""
    words = set(text.lower().split())
    return "(" in text or (bool(words) and words <= {"true", "false", "not", "and", "or"})


def condition_on(model: Model, text: str) -> Condition:
    """Read a condition, and check it against the model."""
    condition = parse_condition(normalised(text), lambda amount: checked_flow(amount, model))
    condition = renamed(condition, {a.name: model.aliases.get(a.name, a.name) for a in atoms(condition)})
    problems = Problems()
    check_condition(condition, model, problems, None)
    problems.raise_errors()
    if measured := [atom.name for atom in atoms(condition) if isinstance(atom, Capacity)]:
        check_gates_below(measured, model, problems)
        problems.raise_errors()
    return condition


def listed_times(times: Iterable[float | str]) -> tuple[float | str, ...]:
    """Their units cannot be read until there is a model."""
    return tuple(
        split_list(times) if isinstance(times, str) else list_of("times", times, "a list of numbers")
    )


def checked_times(times: Iterable[float | str], model: Model) -> tuple[float, ...]:
    points = tuple(checked_time("a time", time, model) for time in listed_times(times))
    if not 1 <= len(points) <= MAX_POINTS:
        raise ModelError(f"give between 1 and {MAX_POINTS:,} times, not {len(points):,}")
    for earlier, later in pairwise(points):
        if later <= earlier:
            raise ModelError(f"times must rise, but {later:g} follows {earlier:g}")
    return points
