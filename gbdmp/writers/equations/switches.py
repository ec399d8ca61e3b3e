"""One step of a switch as equations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from gbdmp.model.conditions import And, Atom, Condition, Constant, Not, Or, atoms, renamed
from gbdmp.model.parts import MachineSwitch, StrategySwitch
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
    first_match,
    negated,
)


@dataclass(frozen=True)
class SwitchCircuit:
    """`updates` pairs each state variable with its next value, which `outputs` already follow."""

    states: list[Variable]
    flows: list[Variable]
    updates: dict[Ref, Ref]
    outputs: list[Ref]


def machine_circuit(switch: MachineSwitch, term_of: Callable[[Condition], Term]) -> SwitchCircuit:
    """Each test of a port is one Boolean input, so the logic is the same however the machine is wired."""
    name, machine = switch.name, switch.machine
    state, following, domain = Ref(name, "U"), Ref(name, "nextU"), tuple(machine.states)
    tests = dict.fromkeys(atom for move in machine.moves for atom in atoms(move.guard))
    inputs = {atom: Ref(name, f"I{index}") for index, atom in enumerate(tests)}
    wiring = dict(zip(machine.ports, switch.inputs, strict=True))
    flows = [Variable(ref, None, term_of(renamed(atom, wiring)), wired=True) for atom, ref in inputs.items()]
    cases: list[tuple[Term, Term]] = []
    for move in machine.moves:
        leaves = True if move.source is None else among(state, [move.source])
        cases.append((all_of([leaves, _guard(move.guard, inputs)]), Symbol(name, move.target)))
    flows += first_match(following, domain, cases, state)
    outputs = [Ref(name, f"O{index}") for index in range(len(switch.outputs))]
    for index, output in enumerate(outputs):
        flows.append(
            Variable(output, None, among(following, (u for u in domain if machine.states[u][index])))
        )
    initial = Variable(state, domain, Symbol(name, machine.initial))
    return SwitchCircuit([initial], flows, {state: following}, outputs)


def _guard(condition: Condition, inputs: dict[Atom, Ref]) -> Term:
    match condition:
        case Constant(value):
            return value
        case Not(term):
            return negated(_guard(term, inputs))
        case And(terms):
            return all_of(_guard(term, inputs) for term in terms)
        case Or(terms):
            return any_of(_guard(term, inputs) for term in terms)
        case _:
            return inputs[condition]


def strategy_circuit(switch: StrategySwitch) -> SwitchCircuit:
    """One Boolean for each unit, and a running count of the working units that are `ahead` of it."""
    name, need, size = switch.name, switch.need, len(switch.units)
    latest = switch.strategy == "latest"
    inputs = [Ref(name, f"I{index}") for index in range(len(switch.inputs))]
    current = [Ref(name, f"U{index}") for index in range(size)]
    following = [Ref(name, f"nextU{index}") for index in range(size)]
    ahead = [Ref(name, f"ahead{index}") for index in range(size + 1)]
    working = [negated(failed) for failed in inputs[:size]]
    flows = [
        Variable(ref, None, Ref(node, "F"), wired=True)
        for ref, node in zip(inputs, switch.inputs, strict=True)
    ]

    # Under `latest`, the working units that are in service go ahead of all the others.
    kept = apply("count", *map(all_of, zip(working, current, strict=True))) if latest else 0
    flows.append(Variable(ahead[0], range(size + 1), kept))
    for index in range(size):
        queues = all_of([working[index], negated(current[index]) if latest else True])
        flows.append(
            Variable(ahead[index + 1], range(size + 1), apply("+", ahead[index], choice(queues, 1, 0)))
        )

    frozen = any_of([*inputs[size:], apply("<", ahead[size], need) if latest else False])
    for index in range(size):
        has_room = apply("<", ahead[index], need)
        if latest:
            chosen = all_of([working[index], any_of([current[index], has_room])])
        else:  # a failed unit also comes after every unit that is later in the list
            chosen = choice(
                working[index], has_room, apply("<", apply("+", ahead[index], size - 1 - index), need)
            )
        flows.append(Variable(following[index], None, choice(frozen, current[index], chosen)))
    states = [Variable(ref, None, index < need) for index, ref in enumerate(current)]
    return SwitchCircuit(states, flows, dict(zip(current, following, strict=True)), following)
