"""From a model to the tables that the kernel interprets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from gbdmp.common.graph_searches import closure
from gbdmp.kernel.tables import layout
from gbdmp.kernel.tables.layout import NONE, REQUIRED, STATE, Tables
from gbdmp.kernel.tables.meters import MeterRows
from gbdmp.kernel.tables.networks import NetworkRows
from gbdmp.kernel.tables.packing import Packing
from gbdmp.kernel.tables.programs import Programs
from gbdmp.model.conditions import Capacity, Condition, Failed, InState, atoms
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import Core
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.model.process import Outcomes, Process
from gbdmp.model.rules.dynamic_gates import forgetful_gates

_GATE_KINDS = {
    "pand": layout.PRIORITY_AND,
    "por": layout.PRIORITY_OR,
    "spare": layout.SPARE,
    "seq": layout.SEQUENCE,
    "network": layout.NETWORK,
}
_TRIMMINGS = {"none": layout.NO_TRIMMING, "article": layout.BY_THE_ARTICLE, "maximum": layout.MAXIMUM}


def build_tables(model: Model, target: Condition, traced: bool = False, with_output: bool = False) -> Tables:
    """Laws are left to `Clocks`.

    With `traced`, the kernel notes which transitions of machines are taken. It follows the capacities that
    conditions test and, `with_output`, that of the top of a model that has a demand.
    """
    model.require_processes()
    core = core_of(model)
    conditions = target, *(core.written.acting_conditions if core.demand else ())
    metered = [atom.name for each in conditions for atom in atoms(each) if isinstance(atom, Capacity)]
    metered += [core.top] if with_output and core.demand and core.top else []
    return _Builder(core, traced, metered).build(core.lowered_target(target))


class _ProcessRows:
    """The rows of `states`, `laws` and `branches`. Equal components share them."""

    def __init__(self) -> None:
        self.states: list[tuple[float, int, int, int, int, int, bool, bool, int]] = []
        self.laws: list[tuple[int, int]] = []
        self.branches: list[tuple[float, float, int]] = []
        self._placed: dict[tuple[int, bool], dict[str, int]] = {}

    def place(self, process: Process, is_dependent: bool) -> dict[str, int]:
        key = id(process), is_dependent
        if key not in self._placed:
            number = {state: i for i, state in enumerate(process.states)}
            modes = range(max(process.modes) + 1)
            self._placed[key] = {"first_state": len(self.states), "first_initial": len(self.laws)}
            self.laws += [self._branches(process.initial.get(mode, ()), number) for mode in modes]
            for state, own_mode in process.mode_of.items():
                exits = tuple((t.target, t.rate) for t in process.exits[state] if t.rate)
                rate = sum(rate for _, rate in exits)
                first, end = self._branches(exits, number)
                forced = number[process.forced_state(state)]
                fates = (
                    state in process.failed,
                    is_dependent or state in process.can_fail_from,
                    process.damage[state],
                )
                self.states.append((rate, first, end, len(self.laws), own_mode, forced, *fates))
                self.laws += [self._branches(process.transfers.get((state, m), ()), number) for m in modes]
        return self._placed[key]

    def place_coin(self, process: Process, sides: Outcomes) -> int:
        self.laws.append(self._branches(sides, {side: i for i, side in enumerate(process.states)}))
        return len(self.laws) - 1

    def _branches(self, weighted: Outcomes, number: dict[str, int]) -> tuple[int, int]:
        first = len(self.branches)
        bounds = [*accumulate(weight for _, weight in weighted[:-1]), math.inf]
        self.branches += [(weight, bounds[i], number[state]) for i, (state, weight) in enumerate(weighted)]
        return first, len(self.branches)


class _Builder:
    def __init__(self, model: Core, traced: bool, metered: Iterable[str]) -> None:
        self._model = model
        self._traced = traced
        self._moves: list[int] = []
        self._numbers = {name: number for number, name in enumerate(model.order)}
        self._packing = Packing(model)
        self._states = self._packing.state_numbers
        self._programs = Programs(self._numbers, self._states)
        self._processes = _ProcessRows()
        self._networks = NetworkRows(self._numbers)
        self._meters = MeterRows(model, self._numbers, metered)
        self._links: list[tuple[int, int]] = []
        self._outputs: list[bool] = []
        self._forgetful = forgetful_gates(model)
        self._dependents = {
            name for dependency in model.dependencies.values() for name in dependency.dependents
        }
        self._restrictions = [name for name, gate in model.gates.items() if gate.is_restriction]
        # Through a switch or a shared spare, any event might reach a restriction.
        indirect = self._restrictions and (model.switches or model.rivals)
        self._guarded = model.components if indirect else closure(self._restrictions, model.children)
        if model.bdmp.trims and model.top:
            self._restrictions, self._guarded = [model.top], model.components
        self._triggered: dict[str, list[str]] = defaultdict(list)
        for trigger in model.triggers:
            self._triggered[trigger.origin].append(trigger.destination)
        self._state_readers: dict[str, list[str]] = defaultdict(list)
        self._other_readers: dict[str, list[str]] = defaultdict(list)
        for name, switch in model.switches.items():
            moves = switch.moves if isinstance(switch, MachineSwitch) else ()
            timer = [model.delays[name]] if name in model.delays else []
            self._add_reader(name, [*switch.inputs, *timer], [move.guard for move in moves])
        for name, guards in model.guards.items():
            read = [atom.name for guard in guards.values() for atom in atoms(guard)]
            self._add_reader(name, read, guards.values())

    def _add_reader(self, reader: str, read: Iterable[str], guards: Iterable[Condition]) -> None:
        watched = {atom.name for guard in guards for atom in atoms(guard) if isinstance(atom, InState)}
        for node in dict.fromkeys(read):
            (self._state_readers if node in watched else self._other_readers)[node].append(reader)

    def build(self, target: Condition) -> Tables:
        fields = layout.ELEMENT.names or ()
        rows = (self._wiring(name) | self._behaviour(name) for name in self._model.order)
        elements = np.array([tuple(row.get(field, 0) for field in fields) for row in rows], layout.ELEMENT)
        model, program = self._model, self._programs.condition(target)
        forcings: list[tuple[int, int, int]] = []
        for dependency in model.dependencies.values():
            trigger, end = (
                self._programs.condition(dependency.trigger),
                len(forcings) + len(dependency.dependents),
            )
            forcings += [(trigger, self._numbers[name], end) for name in dependency.dependents]
        always_relevant = set(model.always_relevant)
        return Tables(
            elements,
            np.array(self._links, layout.LINK),
            np.array(self._processes.states, layout.STATE_ROW),
            np.array(self._processes.laws, layout.LAW),
            np.array(self._processes.branches, layout.BRANCH),
            np.array(self._programs.rows, layout.TEST),
            np.array(self._moves, np.int32),
            np.array(self._outputs, np.bool_),
            np.array(forcings, layout.FORCING),
            np.array([self._numbers[name] for name in self._restrictions], layout.INDEX),
            np.array([name in always_relevant for name in model.order if model.bdmp.trims], np.bool_),
            np.array([self._numbers[name] for name in model.holds], layout.INDEX),
            np.array([self._numbers[name] for name in model.coins], layout.INDEX),
            *self._networks.tables(),
            *self._meters.tables(),
            *self._packing.tables(self._numbers),
            len(self._model.components),
            _TRIMMINGS[model.bdmp.trimming],
            program,
            self._numbers[target.name] if isinstance(target, Failed) and model.failures_last else NONE,
        )

    def _wiring(self, name: str) -> dict[str, int]:
        model = self._model
        first_parent = len(self._links)
        factors = dict(model.activators.get(name, ()))
        for gate, _ in model.parents.get(name, ()):
            factor = factors.get(gate, 0)
            self._links.append(
                (self._numbers[gate], ~model.children[gate].index(name) if factor is None else factor)
            )
        children = model.switches[name].outputs if name in model.switches else model.tossed_for.get(name, ())
        return {
            "is_root": not factors and name not in model.never_active,
            "is_guarded": name in self._guarded,
            "is_inverted": name in model.inverted,
            "first_parent": first_parent,
            "first_reader": self._link(self._state_readers.get(name, ())),
            "end_state_reader": self._link(self._other_readers.get(name, ())),
            "first_triggered": self._link(self._triggered.get(name, ())),
            "first_child": self._link(tuple(model.gates[name].children) if name in model.gates else children),
            "end_child": len(self._links),
            "origin": self._number_or_none(model.trigger_origin.get(name)),
            "delay": self._number_or_none(model.delays.get(name)),
            "meter": self._meters.numbers.get(name, NONE),
            "state_variable": self._packing.numbers.get((name, STATE), 0),
            "required_variable": self._packing.numbers.get((name, REQUIRED), 0),
        }

    def _behaviour(self, name: str) -> dict[str, int]:
        if component := self._model.components.get(name):
            kind = layout.SWITCHED_COMPONENT if component.process.switched else layout.FIXED_COMPONENT
            sides = self._model.coins.get(name)
            coin = {"program": self._processes.place_coin(component.process, sides)} if sides else {}
            hold = self._model.holds.get(name)
            return {
                "kind": kind,
                "program": self._programs.condition(hold) if hold else NONE,
                **self._processes.place(component.process, name in self._dependents),
                **coin,
            }
        if gate := self._model.gates.get(name):
            return {
                "kind": _GATE_KINDS.get(gate.kind, layout.GATE),
                "threshold": gate.threshold,
                "ceiling": gate.ceiling,
                "exclusive": gate.exclusive,
                "is_forgetful": name in self._forgetful,
                "network": self._networks.place(gate.network) if gate.network else 0,
            }
        switch = self._model.switches[name]
        if isinstance(switch, MachineSwitch):
            first = len(self._outputs)
            self._outputs += [output for outputs in switch.machine.states.values() for output in outputs]
            first_move = len(self._moves)
            self._moves += self._programs.moves(switch) if self._traced else []
            return {
                "kind": layout.MACHINE,
                "first_move": first_move,
                "end_move": len(self._moves),
                "first_state": first,
                "first_initial": self._states[name][switch.machine.initial],
                "program": self._programs.machine(switch),
            }
        kind = layout.LATEST if switch.strategy == "latest" else layout.EARLIEST
        return {"kind": kind, "threshold": switch.need, "origin": self._number_or_none(switch.controller)}

    def _link(self, names: Sequence[str]) -> int:
        """Append links, and return where they begin."""
        self._links += [(self._numbers[name], 0) for name in names]
        return len(self._links) - len(names)

    def _number_or_none(self, name: str | None) -> int:
        return NONE if name is None else self._numbers[name]
