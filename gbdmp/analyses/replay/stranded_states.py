"""Down states that another setting of the switches would have up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, islice, product

import numpy as np

from gbdmp.analyses.markov.reachability import Explorer, unpacked
from gbdmp.kernel.tables.layout import REQUIRED, Array
from gbdmp.model.conditions import Capacity, Condition, InMode, atoms
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch, Switch
from gbdmp.model.process import likeliest
from gbdmp.model.production.capacities import capacities_of
from gbdmp.semantics.state import State, SwitchState
from gbdmp.semantics.stepper import Stepper

# States tested, each counted by the words of its key; a call into the kernel costs about 200.
_BUDGET = 20_000_000
_CALL, _NODE_IN_PYTHON = 200, 50


@dataclass(frozen=True)
class Stranding:
    state: int
    setting: dict[str, SwitchState]


def find_strandings(explorer: Explorer, target: Condition) -> tuple[list[Stranding], bool]:
    """The nearest state that each smallest set of switches could bring up, and whether all were tried.

    The components stay as they are: the provoked events of the other setting are not played. A state in
    which a switch is waiting out its delay is not stranded: the one after its move is judged instead.
    """
    space, switches = explorer.space, _switches_that_matter(explorer.model, target)
    states = np.flatnonzero(space.down)
    found: list[Stranding] = []
    budget, stepper = _BUDGET, Stepper(explorer.model)

    reads_capacities = any(isinstance(atom, Capacity) for atom in atoms(target))
    cost = _NODE_IN_PYTHON * len(stepper.core.order) if reads_capacities else space.keys.shape[1]

    def are_down(keys: Array) -> Array:
        if not reads_capacities:
            return explorer.holds(explorer.tables, keys)
        return np.array(
            [_holds_once_started(stepper, target, unpacked(explorer.packing, k)) for k in keys], bool
        )

    @cache
    def is_at_rest(state: int) -> bool:
        delays = stepper.core.delays
        failed = stepper.status(unpacked(explorer.packing, space.keys[state])).failed if delays else {}
        return not any(failed[switch] for switch in delays)

    for size in range(1, len(switches) + 1):
        rescued = np.zeros(len(states), np.bool_)
        for group in combinations(switches, size) if len(states) else ():
            nearest = None
            for setting in _settings(group):
                budget -= len(states) * cost + _CALL
                if budget < 0:
                    return found + ([nearest] if nearest else []), False
                up = ~are_down(_with_setting(explorer, space.keys[states], setting))
                rescued |= up
                state = next(filter(is_at_rest, map(int, states[up])), None)
                if state is not None and (nearest is None or state < nearest.state):
                    nearest = Stranding(state, setting)
            found += [nearest] if nearest else []
        states = states[~rescued]
    return found, True


def _holds_once_started(stepper: Stepper, target: Condition, state: State) -> bool:
    """A unit has no capacity in standby, so here each is put in the mode that it is asked for."""
    core, status = stepper.core, stepper.status(state)

    def state_of(name: str) -> str:
        now = core.as_written(name, state.components[name])
        law = core.written.components[name].process.transfers.get((now, status.modes[name]))
        return likeliest(law) if law else now

    def is_lost(node: str) -> bool:
        own = core.written.components.get(node)
        return (
            status.failed[node]
            or not status.required[node]
            or bool(own and state_of(node) in own.process.failed)
        )

    capacities = capacities_of(core.written).given(is_lost, state_of)
    return replace(status, capacities=capacities).holds(core.lowered_target(target))


def _switches_that_matter(model: Model, target: Condition) -> list[Switch]:
    if any(isinstance(atom, InMode | Capacity) for atom in atoms(target)):
        return list(model.switches.values())
    read = {atom.name for atom in atoms(target)}
    for name in reversed(model.order):
        if name in read and name in model.gates:
            read.update(model.gates[name].children)
    return [switch for name, switch in model.switches.items() if not read.isdisjoint((name, *switch.outputs))]


def _settings(group: tuple[Switch, ...]) -> Iterator[dict[str, SwitchState]]:
    def states(switch: Switch) -> Iterator[SwitchState]:
        if isinstance(switch, MachineSwitch):
            return iter(switch.machine.states)
        return islice(combinations(switch.units, switch.need), _BUDGET // _CALL + 1)

    for chosen in product(*map(states, group)):
        yield {switch.name: state for switch, state in zip(group, chosen, strict=True)}


def _with_setting(explorer: Explorer, keys: Array, setting: dict[str, SwitchState]) -> Array:
    packing = explorer.packing
    for name, state in setting.items():
        if isinstance(state, str):
            values = {packing.field(name): packing.state_names[name].index(state)}
        else:
            values = {
                packing.field(u, REQUIRED): int(u in state) for u in explorer.model.switches[name].outputs
            }
        for (word, shift, mask), value in values.items():
            keys[:, word] = keys[:, word] & ~np.uint64(mask << shift) | np.uint64(value << shift)
    return keys
