"""Scenario files."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gbdmp.common.errors import Problems
from gbdmp.common.tokens import split_arrow
from gbdmp.model.conditions import spelled
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, ScenarioStep, Wishes, Written
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.document import check_format
from gbdmp.readers.native.numbers import Scope

_KEYS = (
    "format",
    "description",
    "model",
    "dialect",
    "set",
    "initial",
    "target",
    "horizon",
    "outcomes",
    "steps",
)
_STEP_KEYS = ("event", "at", "outcomes", "expect")

# Loads the model that a scenario names, with these overrides of its parameters and initial states.
ModelLoader = Callable[[Node, Node, Node], Model]


def is_scenario(root: Node) -> bool:
    keys = {key.lower() for key in root.value} if isinstance(root.value, dict) else set()
    return keys.isdisjoint(("components", "equipment", "include")) and not keys.isdisjoint(("model", "steps"))


def read_scenario(root: Node, load: ModelLoader, problems: Problems) -> tuple[Scenario, Model]:
    """The scenario and its model. Errors that leave the rest readable are only added to `problems`."""
    if isinstance(root.value, dict) and "components" in map(str.lower, root.value):
        raise root.error(
            "this is a model and not a scenario; `gbdmp replay` plays a model with --events or --run"
        )
    check_format(root, "a scenario")
    fields = root.fields("the scenario", _KEYS, problems)
    model = None
    with problems.caught():
        if "model" not in fields:
            raise root.error("a scenario needs 'model': the path of a model file, relative to this one")
        model = load(fields["model"], *(fields.get(key, Node("", root.where)) for key in ("set", "initial")))
    if model is None:
        problems.raise_errors()
    assert model is not None
    reader = _Reader(Scope.of(model), problems)
    scenario = Scenario(
        model.origin.absolute_path,
        reader.steps(fields),
        model.origin.overrides,
        model.origin.initial,
        dialect=model.origin.dialect,
    )
    readers: dict[str, Callable[[Node], Any]] = {
        "target": _written,
        "horizon": reader.horizon,
        "description": Node.text,
    }
    for key, read in readers.items():
        with problems.caught():
            if key in fields:
                scenario = replace(scenario, **{key: read(fields[key])})
    return scenario, model


def _written(node: Node) -> Written:
    if not node.text():
        raise node.error("expected text, but found nothing")
    return Written(node.text(), node.where)


@dataclass(frozen=True)
class _Reader:
    scope: Scope
    problems: Problems

    def horizon(self, node: Node) -> float:
        return self.scope.positive(node, "the horizon")

    def steps(self, fields: Mapping[str, Node]) -> tuple[ScenarioStep, ...]:
        steps = [ScenarioStep()]
        with self.problems.caught():
            steps[0] = ScenarioStep(outcomes=_wishes(fields.get("outcomes")))
        latest = 0.0
        with self.problems.caught():
            for item in fields["steps"].items("a list of steps") if "steps" in fields else ():
                with self.problems.caught():
                    step = self._step(item, latest)
                    latest = latest if step.at is None else step.at
                    if step.event:
                        steps.append(step)
                    else:
                        steps[-1] = replace(steps[-1], expect=steps[-1].expect + step.expect)
        return tuple(steps)

    def _step(self, item: Node, latest: float) -> ScenarioStep:
        if isinstance(item.value, str):
            return ScenarioStep(_written(item))
        entries = item.entries("an event, or a mapping with 'event' or 'expect'")
        for name, (_, value) in entries.items():
            # To YAML, `A: W -> F2` is a mapping.
            if len(entries) == 1 and name.lower() not in _STEP_KEYS and split_arrow(value.text()):
                return ScenarioStep(Written(f"{spelled(name)}: {value.text()}", item.where))
        fields = item.fields("a step", _STEP_KEYS, self.problems)
        if "event" not in fields and fields.keys() != {"expect"} and len(fields) == len(entries):
            raise item.error("a step without an 'event' holds an 'expect', and nothing else")
        at = self.scope.time(fields["at"]) if "at" in fields else None
        if at is not None and at < latest:
            raise fields["at"].error(f"the time {at:g} is earlier than the one before, {latest:g}")
        event = _written(fields["event"]) if "event" in fields else None
        expect = tuple(map(_written, _one_or_several(fields["expect"]))) if "expect" in fields else ()
        return ScenarioStep(event, at, _wishes(fields.get("outcomes")), expect)


def _one_or_several(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node]


def _wishes(node: Node | None) -> Wishes:
    entries = node.entries("a mapping of components to states").values() if node else ()
    return tuple(
        (_written(key), _written(state)) for key, states in entries for state in _one_or_several(states)
    )
