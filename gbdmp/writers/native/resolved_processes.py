"""The `components` and `processes` sections of a document, from resolved processes."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gbdmp.common.errors import ModelError, Problems
from gbdmp.model.conditions import atoms, spelled
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.model.maintenance import Duration
from gbdmp.model.process import ROUNDING, Process, Transition, first_states
from gbdmp.readers.located_tree import tree_of
from gbdmp.readers.native.components import read_component
from gbdmp.readers.native.numbers import Scope
from gbdmp.writers.native.resolved_maintenance import duration_fields
from gbdmp.writers.spelling import UniqueNames, number_text

# The keys of the standard component for a rate and for a law, by the state that is left.
_STANDARD_KEYS = {
    "W": ("failure_rate", "time_to_failure"),
    "F2": ("repair_rate", "time_to_repair"),
    "S": ("standby_failure_rate", "standby_time_to_failure"),
    "F1": ("standby_repair_rate", "standby_time_to_repair"),
}


def arrow(source: str, target: str) -> str:
    return f"{spelled(source)} -> {spelled(target)}"


class Processes:
    """Writes components, and gathers in `section` the processes that they name, each once."""

    def __init__(self) -> None:
        self.section: dict[str, Any] = {}
        self._names = UniqueNames()
        self._fields: dict[tuple[Process, bool], dict[str, Any]] = {}

    def component(self, process: Process, needs_a_name: bool = False) -> dict[str, Any]:
        shared = replace(process, initial=first_states(process.modes))
        if (key := (shared, needs_a_name)) not in self._fields:
            standard = None if needs_a_name else _standard_fields(shared)
            self._fields[key] = {"process": self._declare(shared)} if standard is None else standard
        initial = {
            state: number_text(probability)
            for mode, law in process.initial.items()
            if law != shared.initial[mode]
            for state, probability in law
        }
        if not initial:
            return dict(self._fields[key])
        return self._fields[key] | {
            "initial": next(iter(initial)) if [*initial.values()] == ["1"] else initial
        }

    def _declare(self, process: Process) -> str:
        name = self._names.of(process, process.name or "process")
        fields = {
            "modes": {str(mode): list(states) for mode, states in process.modes.items() if process.switched},
            "states": [] if process.switched else list(process.states),
            "inputs": list(dict.fromkeys(atom.name for guard in process.guards for atom in atoms(guard))),
            "failed": [state for state in process.states if state in process.failed],
            "transitions": {arrow(t.source, t.target): _timing(t) for t in process.transitions},
            "transfers": _transfers(process),
        }
        self.section[name] = {key: value for key, value in fields.items() if value}
        return name


def _standard_fields(process: Process) -> dict[str, Any] | None:
    """The fewest short keys that read back as this process; None if it is not a standard component."""
    if process.states != ("S", "F1", "W", "F2"):
        return None
    timings = {t.source: _timing(t) for t in process.transitions}
    implied = {source: timing for source, timing in timings.items() if source != "F1"}
    unclocked = {t.source: _timing(replace(t, clock=None)) for t in process.transitions if t.source == "F2"}
    demand_failure = dict(process.transfers.get(("S", 1), ())).get("F2")
    for candidate in (implied | unclocked, implied, timings | {"F1": timings.get("F1", "0")}):
        fields = {_STANDARD_KEYS[s][isinstance(timing, dict)]: timing for s, timing in candidate.items()}
        fields |= {"demand_failure": number_text(demand_failure)} if demand_failure else {}
        with suppress(ModelError):
            if read_component("", tree_of(fields, "component"), {}, Scope({}), Problems())[0] == process:
                return fields
    return None


def _timing(transition: Transition) -> Any:
    if transition.law == AUTOMATIC:
        return {"at_once": str(transition.when)}
    words = {
        "clock": transition.clock,
        "when": str(transition.when or ""),
        "restart": "true" * transition.restart,
    }
    others = {key: text for key, text in words.items() if text}
    if transition.law or others:
        return duration_fields(Duration(transition.rate, transition.law)) | others
    return number_text(transition.rate)


def _transfers(process: Process) -> dict[str, str]:
    """The share of the state at the same position is left out, if the reader finds it to the last digit."""
    position = {state: index for states in process.modes.values() for index, state in enumerate(states)}
    written: dict[str, str] = {}
    for (source, _), outcomes in process.transfers.items():
        law = dict(outcomes)
        others = {state: p for state, p in outcomes if position[state] != position[source]}
        total = math.fsum(others.values())
        if total < 1 - ROUNDING and [law[state] for state in law.keys() - others] == [1 - total]:
            law = others
        written |= {arrow(source, state): number_text(p) for state, p in law.items()}
    return written
