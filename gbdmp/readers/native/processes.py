"""The `processes` section."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from gbdmp.common.errors import Location, Problems, already_reported, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import Condition, atoms
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.model.process import Process, Transition, complete_transfers, first_states
from gbdmp.model.rules.at_once import refuse_endless_steps
from gbdmp.model.units import TIME, Quantity
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.laws import GUARD_KEYS, check_clocks, read_timed, written_timing
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.upkeep import condition_in

MAX_TRANSFER_LAWS = 1_000_000
_KEYS = ("modes", "states", "failed", "parameters", "initial", "transitions", "transfers", "inputs")
_INITIAL_SLACK = 1e-9


class ProcessTemplate:
    """A process as written. Components instantiate it, each with its own parameters.

    `guards` has each guard with where it first stands, once there is an instance.
    """

    def __init__(self, name: str, node: Node, scope: Scope, problems: Problems) -> None:
        self._name = name
        self._node = node
        self._scope = scope
        self._problems = problems
        self._fields = node.fields(f"process {quoted(name)}", _KEYS, problems)
        self.unused_parameters: dict[str, Location] = {}
        self.inputs = self._fields["inputs"].distinct_names() if "inputs" in self._fields else {}
        self.guards: dict[Condition, Node] = {}
        self._modes = self._read_modes()
        self._mode_of = {state: mode for mode, states in self._modes.items() for state in states}
        self._instances: dict[tuple[tuple[str, Quantity], ...], tuple[Process, DataSheet]] = {}

    @property
    def unused_inputs(self) -> dict[str, Location]:
        """Known only once there is an instance."""
        tested = {atom.name for guard in self.guards for atom in atoms(guard)}
        return {
            name: item.where for name, item in self.inputs.items() if self._instances and name not in tested
        }

    def instance(
        self, arguments: Node | None = None, caller: Scope | None = None
    ) -> tuple[Process, DataSheet]:
        """The `arguments` are read in the scope of the `caller`, which may lie in a subsystem."""
        declared = self._fields.get("parameters")
        overrides: dict[str, Quantity] = {}
        for name, (key, value) in (arguments.entries() if arguments else {}).items():
            key.one_of(f"parameter of process {quoted(self._name)}:", declared.entries() if declared else ())
            overrides[name] = (caller or self._scope).quantity(value)
        signature = tuple(sorted(overrides.items()))
        if signature not in self._instances:
            scope = self._scope.extended(declared, overrides, self._problems, arguments)
            self._instances[signature] = self._build(scope)
            if not overrides:
                self.unused_parameters = scope.unused
        return self._instances[signature]

    def _read_modes(self) -> FrozenDict[int, tuple[str, ...]]:
        if ("modes" in self._fields) == ("states" in self._fields):
            raise self._node.error(f"process {quoted(self._name)} needs either 'modes' or 'states'")
        lists = {1: self._fields["states"]} if "states" in self._fields else self._numbered_lists()
        seen: set[str] = set()
        for states in lists.values():
            if not states.items("a list of states"):
                raise states.error("a mode needs at least one state")
            for state, item in states.distinct_names().items():
                if state in seen:
                    raise item.error(f"the state {quoted(state)} is in two modes; give each its own name")
                seen.add(state)
        if len(seen) * (len(lists) - 1) > MAX_TRANSFER_LAWS:
            raise self._node.error(f"states times modes pass the limit of {MAX_TRANSFER_LAWS:,}")
        return FrozenDict((mode, tuple(lists[mode].distinct_names())) for mode in sorted(lists))

    def _numbered_lists(self) -> dict[int, Node]:
        node = self._fields["modes"]
        lists = {}
        for number, (key, states) in node.entries("a mapping of mode numbers to states").items():
            if not re.fullmatch(r"0|[1-9][0-9]{0,6}", number):
                raise key.error(f"a mode is numbered 0, 1, 2 and so on, not {quoted(number)}")
            lists[int(number)] = states
        if sorted(lists) != (list(range(len(lists))) if len(lists) > 1 else [1]):
            raise node.error("several modes are numbered from 0 without gaps, and a lone mode is numbered 1")
        return lists

    def _build(self, scope: Scope) -> tuple[Process, DataSheet]:
        failed, (transitions, data) = self._failed(), self._transitions(scope)
        process = Process(self._modes, failed, transitions, FrozenDict(), first_states(self._modes))
        given, complete = self._transfers(scope)
        if complete:
            with self._problems.caught(self._fields.get("transfers", self._node).where):
                process = replace(process, transfers=complete_transfers(self._modes, given))
        with self._problems.caught(self._node.where):
            refuse_endless_steps(process)
        if "initial" in self._fields:
            with self._problems.caught():
                process = started(process, self._fields["initial"], scope)
        return replace(process, name=self._name), data

    def _failed(self) -> frozenset[str]:
        failed = set()
        for item in self._fields["failed"].items("a list of states") if "failed" in self._fields else ():
            with self._problems.caught():
                failed.add(item.one_of("state", self._mode_of))
        return frozenset(failed)

    def _arrows(self, section: str) -> Iterator[tuple[str, str, Node, Node]]:
        seen = set()
        node = self._fields.get(section)
        for key, value in node.entries("a mapping such as {a -> b: 0.1}").values() if node else ():
            with self._problems.caught():
                source, target = (key.known(end, "state", self._mode_of) for end in key.arrow())
                if (source, target) in seen:
                    raise key.error(f"{source} -> {target} is repeated")
                seen.add((source, target))
                yield source, target, key, value

    def _transitions(self, scope: Scope) -> tuple[tuple[Transition, ...], DataSheet]:
        written, at_once = [], []
        for source, target, key, value in self._arrows("transitions"):
            with self._problems.caught():
                if self._mode_of[source] != self._mode_of[target]:
                    raise key.error(f"{source} -> {target} changes the mode, so it belongs under 'transfers'")
                if "at_once" in value.keywords():
                    at_once.append((self._at_once(source, target, value, scope), value))
                elif isinstance(value.value, dict):
                    written.append(self._guarded(source, target, value, scope))
                elif scope.quantity(value).dimension == TIME:
                    written.append((read_timed(source, target, value, scope, self._problems), value))
                else:
                    written.append((Transition(source, target, scope.rate(value)), value))
        with self._problems.caught():
            check_clocks(written)
        data = FrozenDict(
            (f"{t.source} -> {t.target}", written_timing(node, t, scope)) for t, node in written
        )
        return tuple(t for t, _ in (*written, *at_once) if t.rate or t.law), data

    def _at_once(self, source: str, target: str, node: Node, scope: Scope) -> Transition:
        condition = node.fields("a transition 'at_once'", ("at_once",), self._problems)["at_once"]
        self.guards.setdefault(guard := condition_in(condition, scope), condition)
        return Transition(source, target, 0.0, AUTOMATIC, when=guard)

    def _guarded(self, source: str, target: str, node: Node, scope: Scope) -> tuple[Transition, Node]:
        """With the law that it was read from: a `rate` alone stands for an exponential one."""
        fields = node.keywords()
        if "rate" in fields and "law" not in fields:
            law = Node("law", node.where), Node("exponential", node.where)
            node = Node({"law": law, **node.entries()}, node.where)
        transition = read_timed(source, target, node, scope, self._problems, ("clock", *GUARD_KEYS))
        if "when" in fields:
            transition = replace(transition, when=(guard := condition_in(fields["when"], scope)))
            self.guards.setdefault(guard, fields["when"])
        return replace(transition, restart="restart" in fields and fields["restart"].is_true()), node

    def _transfers(self, scope: Scope) -> tuple[dict[tuple[str, str], float], bool]:
        """The probabilities given, and whether all of them could be read."""
        given = {}
        for source, target, key, value in self._arrows("transfers"):
            with self._problems.caught():
                if self._mode_of[source] == self._mode_of[target]:
                    raise key.error(f"{source} -> {target} keeps the mode, so it belongs under 'transitions'")
                given[source, target] = scope.probability(value)
        return given, "transfers" not in self._fields or len(given) == len(
            self._fields["transfers"].entries()
        )


def started(process: Process, initial: Node, scope: Scope) -> Process:
    """The process with `initial`, a state or a law, in place of its own initial laws."""
    laws: dict[int, dict[str, float]] = {}
    if isinstance(initial.value, str):
        state = initial.one_of("state", process.mode_of)
        laws[process.mode_of[state]] = {state: 1.0}
    else:
        for key, value in initial.entries("a state, or a mapping of states to probabilities").values():
            state = key.one_of("state", process.mode_of)
            laws.setdefault(process.mode_of[state], {})[state] = scope.probability(value)
    complete = dict(first_states(process.modes))
    for mode, law in laws.items():
        total = math.fsum(law.values())
        if abs(total - 1) > _INITIAL_SLACK:
            raise initial.error(f"the initial probabilities of mode {mode} sum to {total:.12g}, not to 1")
        complete[mode] = tuple(sorted((state, p) for state, p in law.items() if p > 0))
    return replace(process, initial=FrozenDict(complete))


def find_template(node: Node, templates: Mapping[str, ProcessTemplate | None]) -> ProcessTemplate:
    template = templates[node.one_of("process", templates)]
    if template is None:
        raise already_reported()
    return template
