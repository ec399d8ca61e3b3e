"""Scenarios as files."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import yaml

from gbdmp.common.errors import Location, ModelError
from gbdmp.common.files import write_atomically
from gbdmp.model.scenario import Scenario, ScenarioStep, Wishes
from gbdmp.readers.native.document import FORMAT


def scenario_document(scenario: Scenario, model_path: str | None) -> dict[str, Any]:
    """The scenario in the shape of its file."""
    start, *others = scenario.steps
    document = {
        "format": FORMAT,
        "description": scenario.description,
        "model": model_path,
        "dialect": scenario.dialect,
        "set": dict(scenario.parameters),
        "initial": dict(scenario.initial),
        "target": scenario.target.text if scenario.target else None,
        "horizon": scenario.horizon,
        "outcomes": _outcomes(start.outcomes),
    }
    steps = ([ScenarioStep(expect=start.expect)] if start.expect else []) + others
    return {key: value for key, value in document.items() if value} | {
        "steps": list(map(_step_document, steps))
    }


def save_scenario(scenario: Scenario, path: Path) -> None:
    write_atomically(path, scenario_text(scenario, path))


def scenario_text(scenario: Scenario, path: Path | None) -> str:
    """For a file at `path`. If that is not known, the model goes by its full path."""
    if scenario.model is None:
        raise ModelError(
            "a scenario names its model's file, but this model came from a dict or from several files"
        )
    if path and scenario.model == path.resolve():
        raise ModelError("the scenario would overwrite its own model", Location(str(path)))
    try:
        model_path = Path(os.path.relpath(scenario.model, path.parent.resolve())) if path else scenario.model
    except ValueError:  # on another drive
        model_path = scenario.model
    document = scenario_document(scenario, model_path.as_posix())
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=1000)


def _step_document(step: ScenarioStep) -> Any:
    entries = {
        "event": step.event.text if step.event else None,
        "at": step.at,
        "outcomes": _outcomes(step.outcomes) or None,
        "expect": _unlisted([check.text for check in step.expect]) or None,
    }
    given = {key: value for key, value in entries.items() if value is not None}
    return given["event"] if given.keys() == {"event"} else given


def _outcomes(wishes: Wishes) -> dict[str, Any]:
    states: dict[str, list[str]] = {}
    for component, state in wishes:
        states.setdefault(component.text, []).append(state.text)
    return {component: _unlisted(wished) for component, wished in states.items()}


def _unlisted(items: list[str]) -> Any:
    return items[0] if len(items) == 1 else items
