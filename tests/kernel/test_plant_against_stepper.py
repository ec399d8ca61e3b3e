"""On random plants the kernel does what the stepper and its clocks would, and keeps the rules of queues."""

import math
from collections import Counter
from random import Random

import numpy as np
import pytest

from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.common.errors import ModelError
from gbdmp.model.lowering.core import Claim
from gbdmp.model.mission import define_mission
from gbdmp.semantics.clocks import Clocks
from gbdmp.semantics.history import play
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.queues import claims
from gbdmp.semantics.stepper import Stepper
from tests.support.random_plants import HORIZON, random_plant

RUNS = 2


def is_fixed(transition):
    return transition.law is not None and transition.law.certain is not None


def fixed_time(component, transition, age):
    """A random time is left to the kernel, whose choice is checked as it comes."""
    return transition.draw(Random(0), age) if is_fixed(transition) else math.inf


def histories(seed, times):
    model = random_plant(seed, times)
    engine = KernelEngine.build(model, define_mission(model, "other"), seed)
    runner = engine.new_runner()
    for run in range(RUNS):
        try:
            totals = runner(range(run, run + 1), np.zeros(1, bool))
        except Livelock:  # the stepper has confirmed it
            return
        except ModelError as error:
            assert "time stands still" in str(error)
            check_that_time_stands_still(model, list(play(model, engine.history(run))))
            return
        yield model, totals, list(play(model, engine.history(run)))


def check_that_time_stands_still(model, steps):
    """The clocks ask for the same events, and one state comes again at one instant."""
    clocks = Clocks(Stepper(model), fixed_time, HORIZON)
    for step in steps:
        assert step.event is None or clocks.next_event() == (step.time, step.event)
        clocks.follow(step.rounds[-1].after, step.time, step.event)
    assert (steps[-1].time, steps[-1].rounds[-1].after) in [(s.time, s.rounds[-1].after) for s in steps[:-1]]


def observed_steps(model, steps):
    """Holds each event against the clocks, and gives those states that end a step."""
    stepper = Stepper(model)
    clocks = Clocks(stepper, fixed_time, HORIZON)
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        last = step.rounds[-1]
        clocks.follow(last.after, step.time, step.event)
        due, event = clocks.next_event() or (math.inf, None)
        if following is None:
            assert due > HORIZON
        elif following.event == event:
            assert following.time == pytest.approx(due, rel=1e-12)
        else:
            assert step.time < following.time < due
            assert not is_fixed(dict(stepper.enabled(last.after))[following.event])
        if not clocks.next_is_automatic():
            yield step.time, last.status


def check_queues(core, steps):
    delivered, spent, before = Counter(), Counter(), {}
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        state = step.rounds[-1].after
        if step.event and step.event.component in core.supplied_by:
            delivered[core.supplied_by[step.event.component]] += 1
        for name, queue in core.queues.items():
            now, free = claims(core, state, name), state.queues[name].free
            spent[name] += sum(
                new == Claim.SPENT != old for old, new in zip(before.get(name, now), now, strict=True)
            )
            before[name] = now
            assert free >= 0
            assert (
                free + now.count(Claim.HOLDS) + spent[name] == queue.size + delivered[name] * queue.order_size
            )
            if following is None or following.time > step.time:
                _check_at_rest(queue, now, free, sum(int(state.components[order]) for order in queue.orders))


def _check_at_rest(queue, claimed, free, orders):
    waiting, holding = (
        [job.priority for job, claim in zip(queue.jobs, claimed, strict=True) if claim == wanted]
        for wanted in (Claim.WAITS, Claim.HOLDS)
    )
    assert not (waiting and free)
    if queue.preemptive and waiting:
        assert max(waiting) <= min(holding)
    if queue.orders:
        assert free + orders * queue.order_size - len(waiting) > queue.reorder_at


@pytest.mark.parametrize(("times", "seeds"), [("fixed", range(60)), ("mixed", range(30))])
def test_same_history_and_the_rules_of_queues_hold(times, seeds):
    played = 0
    for seed in seeds:
        for model, totals, steps in histories(seed, times):
            core = Stepper(model).core
            target = core.lowered_target(model.targets["other"])
            moments, down = zip(*((t, s.holds(target)) for t, s in observed_steps(model, steps)), strict=True)
            failures = sum(t > 0 and b > a for t, a, b in zip(moments[1:], down, down[1:], strict=False))
            assert totals.sum(0) == pytest.approx(np.diff([*moments, HORIZON]) @ down / HORIZON, abs=1e-12)
            assert totals.sum(2) == failures
            check_queues(core, steps)
            played += 1
    assert played > len(seeds)
