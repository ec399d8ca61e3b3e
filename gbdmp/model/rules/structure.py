"""The rules of well-formedness that tie a model's parts together.

A reader leaves out the parts that it found broken, so these rules pass over names that are missing.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise

from gbdmp.common.errors import Location, Problems, listed, quoted, suggestion
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Capacity, Condition, InState, atoms, spelled
from gbdmp.model.groups import not_one_node
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate, MachineSwitch, StrategySwitch
from gbdmp.model.production.shares import capacity_data, is_share
from gbdmp.model.rules.bdmp import check_bdmp
from gbdmp.model.rules.common_causes import check_common_causes
from gbdmp.model.rules.dynamic_gates import check_dynamic_gates

MAX_MODE = 1_000_000


def check_structure(model: Model, problems: Problems) -> None:
    _check_drivers(model, problems)
    _check_triggers(model, problems)
    _check_guards(model, problems)
    _check_negations(model, problems)
    check_common_causes(model, problems)
    check_bdmp(model, problems)
    _check_clocks_under_upkeep(model, problems)
    _warn_of_healing_transfers(model, problems)
    reads = model.reads
    try:  # without the components, which are many and lie on no cycle
        TopologicalSorter({name: [n for n in read if n in reads] for name, read in reads.items()}).prepare()
    except CycleError as error:
        _report_cycle(model, error.args[1][::-1], problems)
    else:
        _check_modes(model, problems)
        check_dynamic_gates(model, problems)


def check_condition(
    condition: Condition,
    model: Model,
    problems: Problems,
    where: Location | None,
    broken: Collection[str] = (),
) -> None:
    """Check that a condition speaks of the model's own names and states."""
    for atom in atoms(condition):
        name = atom.name
        if name in broken:
            continue
        if name in model.groups:
            problems.error(not_one_node(name, model.groups[name]), where)
        elif name not in model.parents and name not in model.switches:
            hint = suggestion(name, [*model.parents, *model.switches])
            problems.error(f"unknown name {quoted(name)}{hint}", where)
        elif isinstance(atom, InState):
            _check_states(atom, model, problems, where)
        elif name in model.switches:
            problems.error(f"{atom} needs a component or a gate, but {quoted(name)} is a switch", where)
        elif isinstance(atom, Capacity):
            _check_amount(atom, model, problems, where)


def _check_amount(atom: Capacity, model: Model, problems: Problems, where: Location | None) -> None:
    if not model.demand:
        problems.error(f"{atom} has no meaning, since nothing in the model has a 'capacity'", where)
    elif atom.is_share and atom.amount and (peak := model.demand.peak) > 1:
        parts: Iterable[Component | Gate] = chain(model.components.values(), model.gates.values())
        if not any(is_share(datum) for part in parts for datum in capacity_data(part)):
            share = f"{100 * atom.amount:g}%"
            problems.error(
                f"capacity({spelled(atom.name)}) is an amount, but is compared with {share}; "
                f"for that share of the demand, write {share} * {peak:g}",
                where,
            )


def _check_states(
    atom: InState, model: Model, problems: Problems, where: Location | None, context: str = ""
) -> None:
    name, switch = quoted(atom.name), model.switches.get(atom.name)
    states: Collection[str]
    if atom.name in model.components:
        states = model.components[atom.name].process.mode_of
    elif isinstance(switch, MachineSwitch):
        states = switch.machine.states
    else:
        kind, instead = ("strategy", "required(unit)") if switch else ("gate", "failed(gate)")
        problems.error(f"{context}the {kind} {name} has no named states; test {instead} instead", where)
        return
    for state in atom.states:
        if state not in states:
            problems.error(f"{context}{name} has no state {quoted(state)}{suggestion(state, states)}", where)


def _check_guards(model: Model, problems: Problems) -> None:
    for switch in model.switches.values():
        if isinstance(switch, StrategySwitch):
            continue
        for move in switch.moves:
            for atom in atoms(move.guard):
                if isinstance(atom, InState) and atom.name in model.parents:
                    _check_states(atom, model, problems, move.where, f"in switch {quoted(switch.name)}: ")


def _check_drivers(model: Model, problems: Problems) -> None:
    drivers: dict[str, str] = {}
    for switch in model.switches.values():
        for node in switch.outputs:
            if drivers.setdefault(node, switch.name) != switch.name:
                problems.error(
                    f"{quoted(node)} is driven by both {quoted(drivers[node])} and {quoted(switch.name)}; "
                    "at most one switch may drive a node",
                    switch.where,
                )


def _check_triggers(model: Model, problems: Problems) -> None:
    origins: dict[str, str] = {}
    for trigger in model.triggers:
        if trigger.destination in origins:
            problems.error(
                f"a trigger from {quoted(origins[trigger.destination])} already points at "
                f"{quoted(trigger.destination)}; join the origins under one gate",
                trigger.where,
            )
        origins[trigger.destination] = trigger.origin


def _check_negations(model: Model, problems: Problems) -> None:
    """A node that is not required counts as lost, and to negate that means nothing."""
    negating = [gate for gate in model.gates.values() if gate.at_most is not None] if model.driver else []
    for node in closure((child for gate in negating for child in gate.children), model.children):
        if node in model.driver:
            message = f"a gate with negation lies above {quoted(node)}, which this switch drives"
            problems.error(message, model.switches[model.driver[node]].where)


def _check_clocks_under_upkeep(model: Model, problems: Problems) -> None:
    """There a life and a repair each keep their own clock through events."""
    members = {name for cause in model.common_causes.values() for name in cause.members}
    for name, component in model.components.items():
        process = component.process
        if (component.upkeep or name in members) and not process.name:
            timed = [each for each in process.transitions if each.law and each.clock]
            lives = {each.clock for each in timed if each.source not in process.failed}
            for clock in (each.clock for each in timed if each.source in process.failed):
                if clock and clock in lives:
                    problems.error(
                        f"a life and a repair of {quoted(name)} share the clock {quoted(clock)}, which has "
                        "no meaning with maintenance or a common cause",
                        component.where,
                    )


def _report_cycle(model: Model, cycle: list[str], problems: Problems) -> None:
    """`cycle` lists gates and switches, each reading the next, and ends where it began."""
    steps = []
    for reader, read in pairwise(cycle):
        if reader in model.switches:
            steps.append(f"switch {reader} reads {read}")
        elif read in model.switches:
            child = next(c for c in model.gates[reader].children if model.driver.get(c) == read)
            steps.append(f"{reader} has the child {child} which {read} drives")
        else:
            steps.append(f"{reader} has the child {read}")
    first = model.gates.get(cycle[0]) or model.switches[cycle[0]]
    problems.error(f"{quoted(first.name)} depends on itself: {listed(steps, 30)}", first.where)


def _check_modes(model: Model, problems: Problems) -> None:
    if all(factor <= 1 for gate in model.gates.values() for factor in gate.children.values()):
        return  # a switched process has the modes 0 and 1 at least
    highest: dict[str, int] = {}
    for node in reversed(model.order):
        if node in model.switches:
            continue
        asked = ((highest[gate] * (1 if f is None else f), gate) for gate, f in model.activators[node])
        mode, parent = max(asked, default=(1, node))
        highest[node] = mode
        component = model.components.get(node)
        if component is None and mode > MAX_MODE:
            message = f"the factors above {quoted(node)} multiply to more than the limit of {MAX_MODE:,}"
            problems.error(message, model.gates[node].where)
            return
        if component and component.process.switched and mode not in component.process.modes:
            problems.error(
                f"gate {quoted(parent)} can ask {quoted(node)} for mode {mode}, "
                f"but its highest mode is {max(component.process.modes)}",
                component.where,
            )


def _warn_of_healing_transfers(model: Model, problems: Problems) -> None:
    first_user = {id(c.process): c for c in reversed(model.components.values())}
    harmless = set()
    for component in reversed(first_user.values()):
        process = component.process
        if (laws := (id(process.transfers), process.failed)) in harmless:
            continue
        if not (healing := process.healing_transfers):
            harmless.add(laws)
        else:
            problems.warn(
                f"a change of mode takes {quoted(component.name)} from a failed state to a working one "
                f"({listed(healing)}); if that is meant, beware that it allows livelocks",
                component.where,
            )
