"""One round of settling as equations, for the exports to other languages.

The state variables are `X` and `U`. The flows follow from them: `F`, `R`, `M`, each switch's next
state, and whether a part is `moving` in this round. Every flow has a name and is defined once, so the
size is linear in the model however much its subtrees are shared.
"""

from __future__ import annotations

from gbdmp.common.errors import ModelError
from gbdmp.model.conditions import (
    And,
    Capacity,
    Condition,
    Constant,
    Failed,
    InMode,
    InState,
    Not,
    Or,
    Required,
)
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, MachineSwitch, Switch
from gbdmp.model.process import Process
from gbdmp.semantics.stepper import Stepper
from gbdmp.writers.equations.switches import SwitchCircuit, machine_circuit, strategy_circuit
from gbdmp.writers.equations.terms import (
    Ref,
    Symbol,
    Term,
    Variable,
    all_of,
    among,
    any_of,
    apply,
    choice,
    negated,
)


class Circuit:
    """`flows` are in dependency order. `modes` holds every mode that a node can be in, and maybe more."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.starts = Stepper(model).initial_laws()
        self.states: list[Variable] = []
        self.flows: list[Variable] = []
        self.switches: dict[str, SwitchCircuit] = {}
        self.modes: dict[str, range] = {}
        for name in model.order:
            if name in model.components:
                self._add_component(name, model.components[name].process)
            elif name in model.gates:
                self._add_gate(model.gates[name])
            else:
                self._add_switch(model.switches[name])
        for name in reversed(model.order):
            if name not in model.switches:
                self._add_mode(name)
        self.switched = [name for name, component in model.components.items() if component.process.switched]
        for name in self.switched:
            self._add_moving(name, model.components[name].process)
        self.settled = negated(any_of(Ref(name, "moving") for name in (*self.switched, *self.switches)))

    def term(self, condition: Condition) -> Term:
        match condition:
            case Constant(value):
                return value
            case Failed(name):
                return Ref(name, "F")
            case Required(name):
                return self._required(name)
            case InState(name, states):
                return among(Ref(name, "X" if name in self.model.components else "U"), states)
            case InMode(name, comparison, mode):
                return apply(comparison, Ref(name, "M"), mode)
            case Capacity():
                raise ModelError(f"the JANI and AltaRica exports cannot take {condition}; --to yaml can")
            case Not(term):
                return negated(self.term(term))
            case And(terms):
                return all_of(map(self.term, terms))
            case Or(terms):
                return any_of(map(self.term, terms))

    def _required(self, node: str) -> Term:
        return Ref(node, "R") if node in self.model.driver else True

    def _add_component(self, name: str, process: Process) -> None:
        state = Ref(name, "X")
        self.states.append(Variable(state, process.states, Symbol(name, self.starts[name][0][0])))
        failed = among(state, (x for x in process.states if x in process.failed))
        self.flows.append(Variable(Ref(name, "F"), None, failed))

    def _add_gate(self, gate: Gate) -> None:
        lost = [any_of([Ref(child, "F"), negated(self._required(child))]) for child in gate.children]
        if gate.threshold == 1:
            failed = any_of(lost)
        elif gate.threshold == len(lost):
            failed = all_of(lost)
        else:
            failed = apply(">=", apply("count", *lost), gate.threshold)
        self.flows.append(Variable(Ref(gate.name, "F"), None, failed, wired=True))

    def _add_switch(self, switch: Switch) -> None:
        own = (
            machine_circuit(switch, self.term)
            if isinstance(switch, MachineSwitch)
            else strategy_circuit(switch)
        )
        self.switches[switch.name] = own
        self.states += own.states
        moving = any_of(apply("!=", now, then) for now, then in own.updates.items())
        self.flows += [*own.flows, Variable(Ref(switch.name, "moving"), None, moving)]
        for node, output in zip(switch.outputs, own.outputs, strict=True):
            self.flows.append(Variable(Ref(node, "R"), None, output, wired=True))

    def _add_mode(self, node: str) -> None:
        component, origin = self.model.components.get(node), self.model.trigger_origin.get(node)
        active: Term = True
        parents: tuple[tuple[str, int], ...] = ()
        if component is None or component.process.switched:
            active = all_of([self._required(node), True if origin is None else Ref(origin, "F")])
            parents = self.model.parents[node]
        asked = [Ref(gate, "M") if k == 1 else apply("*", Ref(gate, "M"), k) for gate, k in parents] or [1]
        lowest = max((self.modes[gate][0] * factor for gate, factor in parents), default=1)
        highest = max((self.modes[gate][-1] * factor for gate, factor in parents), default=1)
        self.modes[node] = range(lowest if active is True else 0, highest + 1)
        mode = choice(active, apply("max", *asked) if len(asked) > 1 else asked[0], 0)
        self.flows.append(Variable(Ref(node, "M"), range(max(highest, 1) + 1), mode, wired=True))

    def _add_moving(self, name: str, process: Process) -> None:
        moving = any_of(
            all_of([among(Ref(name, "X"), states), apply("!=", Ref(name, "M"), mode)])
            for mode, states in process.modes.items()
        )
        self.flows.append(Variable(Ref(name, "moving"), None, moving))
