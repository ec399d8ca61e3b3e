"""Why a condition holds, or a capacity is low: the chain of causes down to components and switches."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from gbdmp.analyses.replay.chronicle import Chronicle
from gbdmp.common.errors import listed
from gbdmp.model.bdmp.leaves import Phase
from gbdmp.model.conditions import (
    And,
    Atom,
    Capacity,
    Condition,
    Constant,
    Failed,
    InState,
    Not,
    Or,
    Required,
)
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, MachineSwitch, Move, StrategySwitch
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import UNLIMITED, capacities_of, rule_of
from gbdmp.results.replays import Cause
from gbdmp.semantics.acts import situation_of
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.output import children_that_limit
from gbdmp.semantics.state import Status, switch_state_name
from gbdmp.semantics.wording import written_status
from gbdmp.views.bdmp import gate_caption
from gbdmp.views.gauge import Gauge

_MOST_TERMS = 12
_CAPACITY_RULES = {
    "least": "the least of {}",
    "sum": "the sum of {}",
    "flow": "the most that can flow through it",
}


def deciding_atoms(condition: Condition, status: Status) -> list[Atom]:
    """The tests that give a condition its present value, true or false."""
    match condition:
        case Constant():
            return []
        case Not(term):
            return deciding_atoms(term, status)
        case And(terms) | Or(terms):
            value = status.holds(condition)
            atoms = (
                atom for term in terms if status.holds(term) == value for atom in deciding_atoms(term, status)
            )
            return list(dict.fromkeys(atoms))
        case _:
            return [condition]


def facts_behind(model: Model, condition: Condition, status: Status) -> list[str]:
    return list(dict.fromkeys(_fact(model, atom, status) for atom in deciding_atoms(condition, status)))


def _fact(model: Model, atom: Atom, status: Status) -> str:
    name = atom.name
    if isinstance(atom, Capacity):
        return _capacity_words(model, name, status)
    if isinstance(atom, Failed):
        return f"{name} is {'failed' if status.failed[name] else 'not failed'}"
    if isinstance(atom, Required):
        return f"{name} is {'required' if status.required[name] else 'not required'}"
    if isinstance(atom, InState):
        return f"{name} is in {status.components.get(name) or status.switches[name]}"
    return f"{name} is in mode {status.modes[name]}"


def _capacity_words(model: Model, node: str, status: Status) -> str:
    gauge, now, full = Gauge(model), status.capacities[node], capacities_of(model).full[node]
    if is_below(now, full):
        return f"{node} has a capacity of {gauge.flow_of(now, full)}"
    return f"{node} has " + (f"its full capacity of {gauge.flow(now)}" if now < UNLIMITED else "no limit")


@dataclass(frozen=True)
class _Line:
    """A cause, with a way to find its own causes when they are wanted."""

    kind: str
    name: str
    text: str
    below: Callable[[], list[_Line]] | None = None


def causes_of(condition: Condition, now: Circumstances, chronicle: Chronicle) -> tuple[Cause, ...]:
    return _tree(_Explainer.of(now, chronicle).facts(condition, written_status(now.core, now.status)))


def limits_of(node: str, now: Circumstances, chronicle: Chronicle) -> tuple[Cause, ...]:
    """Why a node has no more capacity than it has."""
    return _tree([_Explainer.of(now, chronicle).capacity(node)])


def _tree(roots: list[_Line]) -> tuple[Cause, ...]:
    """Depth first. A cause that was already explained is only named."""
    causes, explained = [], set()
    pending = [(0, line) for line in reversed(roots)]
    while pending:
        depth, line = pending.pop()
        again = line.text in explained and line.below is not None
        causes.append(Cause(depth, line.kind, line.name, line.text + " (see above)" * again))
        if line.below and not again:
            explained.add(line.text)
            pending += [(depth + 1, below) for below in reversed(line.below())]
    return tuple(causes)


def _special_rule(gate: Gate, lost: list[str]) -> str:
    if gate.kind == "pand":
        return f"{listed(gate.children)} were lost in that order"
    if gate.kind == "then":
        first, second = gate.children
        return f"{second} was lost after {first}" + f", and that lasts {gate_caption(gate)}" * (
            gate.until != "any"
        )
    if gate.kind == "por":
        return f"{lost[0]} was lost first of {listed(gate.children)}"
    if gate.kind == "spare":
        return f"none of {listed(gate.children)} is left to it"
    span = f"{gate.threshold} to {gate.ceiling}" if gate.threshold < gate.ceiling else gate.threshold
    return f"it fails with {span} of {listed(gate.children)} lost, and has {len(lost)}"


@dataclass(frozen=True)
class _Explainer:
    """`status` is as gates and switches see it, without the latent failures."""

    model: Model
    status: Status
    chronicle: Chronicle
    now: Circumstances

    @classmethod
    def of(cls, now: Circumstances, chronicle: Chronicle) -> _Explainer:
        return cls(now.core.written, written_status(now.core, now.status, False), chronicle, now)

    def facts(self, condition: Condition, seen: Status | None = None) -> list[_Line]:
        status = seen or self.status
        lines = (self._line_of(atom, status) for atom in deciding_atoms(condition, status))
        return list({line.text: line for line in lines}.values())

    def capacity(self, node: str) -> _Line:
        """A node that is lost is explained as in an outage."""
        model, status = self.model, self.status
        if status.failed[node]:
            return self._failed(node)
        if not status.required[node]:
            return self._not_required(node)
        text = _capacity_words(model, node, status)
        if not is_below(status.capacities[node], capacities_of(model).full[node]):
            return _Line("fact", node, text)
        if node in model.components:
            return self._reduced_component(node, text)
        gate, children = model.gates[node], children_that_limit(model, status, node)
        count = len(gate.children)
        terms = listed(gate.children) if count <= _MOST_TERMS else f"its {count:,} children"
        text += ": " + _CAPACITY_RULES[rule_of(gate)].format(terms)
        return _Line("reduced", node, text, lambda: list(map(self.capacity, children)))

    def _reduced_component(self, name: str, text: str) -> _Line:
        state, since = self.status.components[name], self.chronicle.state.get(name, "from the start")
        situation = f": {self.now.parts[name]}" if name in self.now.parts else ""
        if self.status.modes[name]:
            return _Line("reduced", name, f"{text} in {state}, {since}{situation}")
        return _Line("fact", name, f"{name} is inactive, and so has no capacity, {since}{situation}")

    def _line_of(self, atom: Atom, status: Status) -> _Line:
        if isinstance(atom, Capacity):
            return self.capacity(atom.name)
        name, text = atom.name, _fact(self.model, atom, status)
        if isinstance(atom, Failed) and status.failed[name]:
            return self._failed(name)
        if isinstance(atom, Failed | InState) and self.now.parts.get(name, "").startswith("hidden"):
            return _Line("fact", name, f"{name} has a failure that is {self.now.parts[name]}")
        if isinstance(atom, Required) and not self.status.required[name]:
            return self._not_required(name)
        record = self.chronicle.failure if isinstance(atom, Failed) else self.chronicle.state
        if isinstance(atom, Failed | InState) and name in record:
            text = f"{name} works again" if isinstance(atom, Failed) else text
            text += f", {record[name]}"
        return _Line("fact", name, text)

    def _failed(self, node: str) -> _Line:
        if node in self.model.components:
            return self._failed_component(node)
        gate = self.model.gates[node]
        lost = [c for c in gate.children if self.status.failed[c] or not self.status.required[c]]
        taken = [c for c in gate.children if c not in lost and gate.kind == "spare"]
        if gate.network:
            rule = (
                f"no way is left from {listed(gate.network.sources)} to {listed(gate.network.cut_off(lost))}"
            )
            lost = gate.network.blocking(lost)
        elif gate.grace:
            rule = f"{lost[0]} has been lost for longer than its grace"
        elif gate.kind != "count" or gate.at_most is not None or not gate.threshold:
            rule = _special_rule(gate, lost)
        elif len(gate.children) == 1:
            rule = f"it needs {lost[0]} to work"
        elif gate.threshold == 1:
            rule = (
                f"it needs {'both' if len(gate.children) == 2 else 'all'} of {listed(gate.children)} to work"
            )
        else:
            rule = f"it needs {len(gate.children) - gate.threshold + 1} of {listed(gate.children)} to work"

        def below() -> list[_Line]:
            lines = [self._failed(c) if self.status.failed[c] else self._not_required(c) for c in lost]
            return lines + list(map(self._taken, taken))

        return _Line("failed", node, f"{node} is failed: {rule}", below)

    def _failed_component(self, name: str) -> _Line:
        now, since = self.now, self.chronicle.failure.get(name, "from the start")
        if isinstance(self.model.components[name].process, Phase):
            return _Line("failed", name, f"the phase {name} is in progress, {since}")
        situation = situation_of(now.core, name, now.state.components[name])
        text = f"{name} is {'out of service' if situation and not situation.is_broken else 'failed'}, {since}"
        text += f": {now.parts[name]}" if name in now.parts else ""
        stocks = [_Line("fact", stock, f"{stock}: {now.stocks[stock]}") for stock in now.awaited_stocks(name)]
        return _Line("failed", name, text, (lambda: stocks) if stocks else None)

    def _taken(self, spare: str) -> _Line:
        holder = next(gate for gate in self.model.rivals[spare] if spare in self.status.switches[gate])
        return _Line("fact", spare, f"{spare} is sound, but taken by {holder}")

    def _not_required(self, node: str) -> _Line:
        switch = self.model.switches[self.model.driver[node]]
        health = "failed and" if self.status.failed[node] else "sound but"
        state = switch_state_name(self.status.switches[switch.name])
        since = self.chronicle.state.get(switch.name, "from the start")
        if isinstance(switch, MachineSwitch):
            stands, below = f"is in {state}", partial(self._machine_holds_back, switch, node)
        else:
            stands, below = f"requires {state}", partial(self._strategy_holds_back, switch)
        if delay := self.now.parts.get(switch.name):
            below = partial(
                list, [_Line("switch", switch.name, f"{switch.name} wants to move, and is {delay}")]
            )
        text = f"{node} is {health} not required: switch {switch.name} {stands}, {since}"
        return _Line("not_required", node, text, below)

    def _strategy_holds_back(self, switch: StrategySwitch) -> list[_Line]:
        name, controller = switch.name, switch.controller
        if controller is not None and self.status.failed[controller]:
            text = f"{name} is frozen, because its controller {controller} is failed"
            return [_Line("switch", name, text, lambda: [self._failed(controller)])]
        working = sum(not self.status.failed[unit] for unit in switch.units)
        if working < switch.need:
            return [
                _Line("switch", name, f"{name} switches only when {switch.need} units work, and {working} do")
            ]
        return [_Line("switch", name, f"{name} has the {switch.need} that it needs without it")]

    def _machine_holds_back(self, switch: MachineSwitch, node: str) -> list[_Line]:
        """The transition that comes nearest to requiring the node, and what stops it."""
        name, output = switch.name, switch.outputs.index(node)
        moves = list(self._moves_from_here(switch))
        helpful = [move for move in moves if switch.machine.states[move.target][output]]
        if not helpful:
            return [
                _Line("switch", name, f"{name} has no transition from there to a state that requires {node}")
            ]
        best = min(helpful, key=self._distance)
        text = f"{name} would require it in {best.target}, on `{best.guard}`, but"
        if self.status.holds(best.guard):
            first = next(move for move in moves if self.status.holds(move.guard))
            return [_Line("switch", name, f"{text} `{first}` comes first", partial(self.facts, first.guard))]
        return [_Line("switch", name, f"{text} that does not hold", partial(self.facts, best.guard))]

    def _moves_from_here(self, switch: MachineSwitch) -> Iterator[Move]:
        return (move for move in switch.moves if move.source in (None, self.status.switches[switch.name]))

    def _distance(self, move: Move) -> int:
        return 0 if self.status.holds(move.guard) else len(deciding_atoms(move.guard, self.status)) or 1000
