"""What the structure rules out, and so is warned of, the stepper never reaches."""

from random import Random

import pytest

import gbdmp
from gbdmp.model.parts import MachineSwitch
from gbdmp.model.rules.reachable_states import machine_states, possible_modes, reachable_states
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.stepper import Stepper
from tests.support.random_models import random_document


def rounds_of_a_walk(model, random):
    def choose(component, outcomes):
        return random.choice(outcomes)[0]

    stepper = Stepper(model)
    state = stepper.start(choose)
    for _ in range(30):
        try:
            rounds = stepper.settle(state, choose)
        except Livelock:
            return
        yield from rounds
        if not (events := list(stepper.enabled(rounds[-1].after))):
            return
        state = stepper.fire(rounds[-1].after, random.choice(events)[0])


@pytest.mark.parametrize("dynamic", [False, True])
def test_random_walks_stay_within_reach(dynamic):
    ruled_out = 0
    for seed in range(30):
        model = gbdmp.load(random_document(Random(seed), dynamic=dynamic))
        modes = possible_modes(model)
        forced = {name for each in model.dependencies.values() for name in each.dependents}
        states = {
            name: reachable_states(c.process, modes[name] if c.process.switched else {1}, name in forced)
            for name, c in model.components.items()
        }
        ruled_out += sum(len(c.process.states) - len(states[name]) for name, c in model.components.items())
        for each in rounds_of_a_walk(model, Random(seed)):
            assert all(state in states[name] for name, state in each.before.components.items()), seed
            for name, switch in model.switches.items():
                if isinstance(switch, MachineSwitch):
                    assert each.after.switches[name] in machine_states(switch.machine), seed
    assert ruled_out > 10
