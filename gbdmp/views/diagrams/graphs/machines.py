"""The Moore machine of a switch."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, permutations

from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.model.conditions import And, Condition, Constant, Failed, Not
from gbdmp.model.model import Model
from gbdmp.model.parts import Machine, MachineSwitch, Move, StrategySwitch
from gbdmp.semantics.state import SwitchState, switch_state_name
from gbdmp.views.diagrams.graphs.graph import ANY, START, Graph, Link, Vertex
from gbdmp.views.diagrams.graphs.trees import switch_rule_and_delay

# A strategy with more choices of units than this is drawn as its units.
_MOST_CHOICES = {"earliest": 6, "latest": 3}
_RULES = {
    "earliest": "It requires the first units that work.",
    "latest": "It replaces failed units, and only when enough work.",
}


def machine_graph(model: Model, name: str) -> Graph:
    """For a switch, its machine on the nodes that it is wired to. For a machine, on its own ports."""
    machines = {s.machine.name: s.machine for s in model.switches.values() if isinstance(s, MachineSwitch)}
    if (switch := model.switches.get(name)) is None:
        if name not in machines:
            hint = suggestion(name, [*machines, *model.switches])
            raise ModelError(f"{quoted(name)} is no switch, nor the machine of one{hint}")
        machine = machines[name]
        captions = {state: str([int(on) for on in outputs]) for state, outputs in machine.states.items()}
        return _of_machine(name, machine, machine.moves, captions)
    title = f"{name} ({switch_rule_and_delay(switch, model)})"
    if isinstance(switch, MachineSwitch):
        captions = {
            state: _requires(node for node, on in zip(switch.outputs, outputs, strict=True) if on)
            for state, outputs in switch.machine.states.items()
        }
        return _of_machine(title, switch.machine, switch.moves, captions)
    if not _is_small(switch):
        frozen = f" It is frozen while {switch.controller} is failed." * bool(switch.controller)
        units = (Vertex(u, "state", "sound", caption=f"unit {n}") for n, u in enumerate(switch.units, 1))
        return Graph("machine", title, tuple(units), (), _RULES[switch.strategy] + frozen)
    choices = list(combinations(switch.units, switch.need))
    captions = {switch_state_name(choice): _requires(choice) for choice in choices}
    links = [Link(m.source or ANY, m.target, "transition", str(m.guard)) for m in strategy_moves(switch)]
    return _graph(title, captions, switch_state_name(choices[0]), links)


def current_vertices(switch: MachineSwitch | StrategySwitch, state: SwitchState) -> list[str]:
    """Those of `machine_graph` that stand for a state of the switch."""
    return [switch_state_name(state)] if isinstance(switch, MachineSwitch) or _is_small(switch) else [*state]


def strategy_moves(switch: StrategySwitch) -> Iterator[Move]:
    """A built-in strategy, written out. No two of its guards hold together."""
    units, choices = switch.units, list(combinations(switch.units, switch.need))

    def before_last(some: Collection[str]) -> Sequence[str]:
        return units[: max(map(units.index, some), default=0)]

    def guard(working: Collection[str], failed: Collection[str]) -> Condition:
        terms = [Not(Failed(switch.controller))] if switch.controller else []
        tests = [Failed(u) if u in failed else Not(Failed(u)) for u in units if u in (*working, *failed)]
        return And((*terms, *tests)) if terms or tests else Constant(True)

    for new in choices if switch.strategy == "earliest" else ():
        others = [unit for unit in units if unit not in new]
        working, failed = set(new) & set(before_last(others)), set(others) & set(before_last(new))
        yield Move(None, switch_state_name(new), guard(working, failed))
    for old, new in permutations(choices, 2) if switch.strategy == "latest" else ():
        passed_over = {*old, *before_last(set(new) - set(old))} - set(new)
        yield Move(switch_state_name(old), switch_state_name(new), guard(new, passed_over))


def _is_small(switch: StrategySwitch) -> bool:
    return math.comb(len(switch.units), switch.need) <= _MOST_CHOICES[switch.strategy]


def _requires(nodes: Iterable[str]) -> str:
    return f"requires {listed(nodes, 6) or 'nothing'}"


def _of_machine(title: str, machine: Machine, moves: Sequence[Move], captions: dict[str, str]) -> Graph:
    sources = [move.source for move in moves]
    compete = len(moves) > 1 and (None in sources or len(set(sources)) < len(sources))
    links = [
        Link(move.source or ANY, move.target, "transition", f"{rank}. " * compete + str(move.guard))
        for rank, move in enumerate(moves, 1)
    ]
    return _graph(title, captions, machine.initial, links, "The first guard that holds wins." * compete)


def _graph(title: str, captions: dict[str, str], initial: str, links: list[Link], note: str = "") -> Graph:
    vertices = [Vertex(state, "state", "sound", caption=caption) for state, caption in captions.items()]
    vertices.append(Vertex(START, "pointer", "start"))
    vertices += [Vertex(ANY, "pointer", "any", "any state")] * any(link.source == ANY for link in links)
    return Graph("machine", title, tuple(vertices), (Link(START, initial, "transition"), *links), note)
