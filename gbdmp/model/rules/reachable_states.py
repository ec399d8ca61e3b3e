"""The modes and states that can come about, from the structure alone.

Guards and timing are not followed, so these sets may be too large but are never too small: what is
missing from them is certainly never reached.
"""

from __future__ import annotations

from collections.abc import Collection

from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Constant
from gbdmp.model.model import Model
from gbdmp.model.parts import Machine, Move, StrategySwitch
from gbdmp.model.process import Process


def live_moves(machine: Machine) -> list[Move]:
    """Without those that are never true, or that come after one that always takes their turn."""
    moves, taken = [], set[tuple[str | None, object]]()
    for move in machine.moves:
        earlier = {
            (source, guard) for source in (None, move.source) for guard in (move.guard, Constant(True))
        }
        if move.guard != Constant(False) and taken.isdisjoint(earlier):
            moves.append(move)
        taken.add((move.source, move.guard))
    return moves


def machine_states(machine: Machine) -> Collection[str]:
    steps: dict[str, list[str]] = {}
    for move in live_moves(machine):
        steps.setdefault(move.source or machine.initial, []).append(move.target)
    return closure([machine.initial], steps)


def possible_modes(model: Model) -> dict[str, frozenset[int]]:
    """The modes that each node can be asked for."""
    if not model.reconfigures and not model.is_dynamic:  # then nothing asks for another mode than 1
        return dict.fromkeys((*model.components, *model.gates), frozenset({1}))
    required, modes = _requirements(model), dict[str, frozenset[int]]()
    for node in (node for node in reversed(model.order) if node not in model.switches):
        offers = [
            {mode * factor for mode in modes[gate] for factor in _factors(model, gate, node, written)}
            for gate, written in model.activators[node]
        ] or [{1}]
        least = max(map(min, offers))  # a node takes the highest mode that its parents ask for
        asked = {mode for offer in offers for mode in offer if mode >= least}
        if node in model.never_active or True not in required.get(node, {True}):
            asked = {0}
        elif node in model.trigger_origin or False in required.get(node, ()):
            asked.add(0)
        modes[node] = frozenset(asked)
    return modes


def _factors(model: Model, gate: str, child: str, written: int | None) -> tuple[int, ...]:
    """A spare gate holds a primary of its own from the start, and takes it back as soon as it is repaired."""
    if written is not None:
        return (written,)
    is_own_primary = child == model.children[gate][0] and child not in model.rivals
    return (1,) if is_own_primary and child in model.components and child not in model.driver else (0, 1)


def _requirements(model: Model) -> dict[str, set[bool]]:
    required: dict[str, set[bool]] = {}
    for switch in model.switches.values():
        if isinstance(switch, StrategySwitch):
            required |= {unit: {True, switch.need == len(switch.units)} for unit in switch.units}
        else:
            outputs = [switch.machine.states[state] for state in machine_states(switch.machine)]
            required |= {node: {each[i] for each in outputs} for i, node in enumerate(switch.outputs)}
    return required


def reachable_states(process: Process, modes: Collection[int], forced: bool) -> Collection[str]:
    """Of a component that has only these modes. A `forced` one is a dependent."""
    steps = {state: [each.target for each in exits] for state, exits in process.exits.items()}
    for (source, mode), law in process.transfers.items():
        steps[source] += [target for target, _ in law if mode in modes]
    for state in steps if forced else ():
        steps[state].append(process.forced_state(state))
    return closure((state for mode in modes for state, _ in process.initial[mode]), steps)
