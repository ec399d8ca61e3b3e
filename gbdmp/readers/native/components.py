"""The `components` section."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.data_sheet import STANDARD_TRANSITIONS, DataSheet, Datum
from gbdmp.model.process import Outcomes, Process, Transition, complete_transfers
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native import bdmp
from gbdmp.readers.native.laws import GUARD_KEYS, check_clocks, read_timed, written_timing
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import OWN_KEYS
from gbdmp.readers.native.plant.upkeep import NUMBER_KEYS, UPKEEP_KEYS
from gbdmp.readers.native.processes import ProcessTemplate, find_template, started

STANDARD_MODES: FrozenDict[int, tuple[str, ...]] = FrozenDict({0: ("S", "F1"), 1: ("W", "F2")})

_FAILED = frozenset({"F1", "F2"})

# The two failure laws could have taken two of these names.
_REPAIR_CLOCKS = ("repair", "repair_2", "repair_3")
_STANDARD_KEYS = (
    *(key for _, _, keys in STANDARD_TRANSITIONS for key in keys),
    "demand_failure",
    "probability",
    *sorted(bdmp.LEAF_KEYS),
    *UPKEEP_KEYS,
)
COMPONENT_KEYS = (
    *_STANDARD_KEYS,
    "process",
    "parameters",
    "initial",
    "count",
    "group",
    "description",
    "subsystem",
    "inputs",
    *OWN_KEYS,
)
_KEYS = dict.fromkeys(COMPONENT_KEYS)


def read_component(
    name: str, node: Node, templates: Mapping[str, ProcessTemplate | None], scope: Scope, problems: Problems
) -> tuple[Process, DataSheet]:
    """The process of one component, and its data as written."""
    if guard := node.keywords().get("when"):
        raise guard.error(
            "'when' belongs to a transition of a process; for a component that rests while a condition "
            "holds, write 'stops_when'"
        )
    fields = node.fields(f"component {quoted(name)}", _KEYS, problems)
    if "process" in fields:
        for key in _STANDARD_KEYS:
            if key in fields:
                problems.error(f"a component that names a process takes no {key!r}", fields[key].where)
        process, data = find_template(fields["process"], templates).instance(fields.get("parameters"), scope)
    else:
        if "parameters" in fields:
            problems.error("'parameters' needs a 'process' to pass them to", fields["parameters"].where)
        if "inputs" in fields:
            problems.error("'inputs' needs a 'process' or a 'subsystem' to wire", fields["inputs"].where)
        read = _read_standard if bdmp.LEAF_KEYS.isdisjoint(fields) else _read_leaf
        process, data = read(fields, scope, problems)
    return started(process, fields["initial"], scope) if "initial" in fields else process, data


def _read_leaf(fields: dict[str, Node], scope: Scope, problems: Problems) -> tuple[Process, DataSheet]:
    """That of a BDMP. An on-demand leaf is a standard component whose activation can be held back."""
    bdmp.check_leaf_keys(fields)
    if "phase" in fields:
        return bdmp.read_phase(fields, scope, problems)
    if "items" in fields:
        return bdmp.read_multiple_leaf(fields, scope)
    process, data = _read_standard({**fields, "demand_failure": fields["on_demand"]}, scope, problems)
    return process, FrozenDict(
        (key.replace("demand_failure", "on_demand"), each) for key, each in data.items()
    )


def _read_standard(fields: dict[str, Node], scope: Scope, problems: Problems) -> tuple[Process, DataSheet]:
    written: list[tuple[Transition, Node]] = []
    transitions, data = {}, {}
    timings, numbers = _layout(tuple(fields))
    for source, target, key, rival in timings:
        node = fields[key]
        try:
            if rival:
                raise fields[rival].error(f"give either {key!r} or {rival!r}, not both")
            transition, data[key] = _transition(source, target, key, node, scope, problems)
            transitions[source] = transition
            if transition.clock is not None:
                written.append((transition, node))
        except ModelError as error:
            problems.record(error)
    if written:
        check_clocks(written)
    if "F2" in transitions and "F1" not in transitions:
        if (repair := transitions["F2"]).law and repair.clock is None:
            taken = {transition.clock for transition in transitions.values()}
            transitions["F2"] = repair = replace(
                repair, clock=next(c for c in _REPAIR_CLOCKS if c not in taken)
            )
        transitions["F1"] = Transition("F1", "S", repair.rate, repair.law, repair.clock)
    demand_failure = scope.probability(fields["demand_failure"]) if "demand_failure" in fields else 0.0
    at_start = scope.probability(fields["probability"]) if "probability" in fields else 0.0
    if "probability" in fields and "initial" in fields:
        raise fields["initial"].error("give either 'probability' or 'initial', not both")
    for key in numbers:
        data[key] = scope.datum(fields[key])
    timed = tuple([t for t in transitions.values() if t.rate or t.law])
    return _standard_process(timed, demand_failure, at_start), FrozenDict(data)


@lru_cache(maxsize=256)
def _layout(keys: tuple[str, ...]) -> tuple[list[tuple[str, str, str, str]], list[str]]:
    """The rows of a table have the same keys, so these are sorted out once.

    First each transition that they time, with its ends, its key and any rival key. Then the other numbers.
    """
    timings = []
    for source, target, words in STANDARD_TRANSITIONS:
        if given := [word for word in words if word in keys]:
            timings.append((source, target, given[0], given[1] if given[1:] else ""))
    return timings, [key for key in ("demand_failure", "probability", *NUMBER_KEYS) if key in keys]


def _transition(
    source: str, target: str, key: str, node: Node, scope: Scope, problems: Problems
) -> tuple[Transition, Datum]:
    if "time_to" in key:
        for word, value in node.keywords().items():
            if word in GUARD_KEYS:
                raise value.error(
                    f"{word!r} is for the transitions of a process; a standard component has 'stops_when'"
                )
        transition = read_timed(source, target, node, scope, problems)
        return transition, written_timing(node, transition, scope)
    rate = scope.rate(node) if key.endswith("rate") else 1 / scope.positive(node, "a mean time")
    return Transition(source, target, rate), scope.datum(node)


@lru_cache(maxsize=1024)
def _standard_process(transitions: tuple[Transition, ...], demand_failure: float, at_start: float) -> Process:
    """Cached, so that a large model shares one process among its equal components."""
    return Process(STANDARD_MODES, _FAILED, transitions, _transfers(demand_failure), _initial_laws(at_start))


@lru_cache(maxsize=1024)
def _transfers(demand_failure: float) -> FrozenDict[tuple[str, int], Outcomes]:
    return complete_transfers(STANDARD_MODES, {("S", "F2"): demand_failure})


@lru_cache(maxsize=1024)
def _initial_laws(at_start: float) -> FrozenDict[int, Outcomes]:
    return FrozenDict(
        (mode, tuple((state, p) for state, p in ((failed, at_start), (sound, 1 - at_start)) if p))
        for mode, (sound, failed) in STANDARD_MODES.items()
    )
