import math
import runpy

import pytest
import simpy

import gbdmp
from tests.support.data import SCENARIOS
from tests.support.models import RETRYING

PAIR = {
    "components": {name: {"time_to_failure": {"law": "fixed", "value": 10}, "mttr": 1} for name in "AB"},
    "gates": {"top": {"and": ["A", "B"]}},
    "switches": {"S": {"strategy": "latest", "units": ["A", "B"]}},
}


def test_processes_wait_read_and_fire():
    env = simpy.Environment(initial_time=100)
    system = gbdmp.SimPySystem(env, gbdmp.load(PAIR), manual=["repair A", "repair B"])
    log = []

    def operator():
        event = yield system.changed("S")
        log.append((env.now, str(event), system.state("S"), system.state("B"), system.down))
        yield system.until("top")
        yield system.until("failed(A)")
        log.append((env.now, system.down))
        yield env.timeout(50)
        system.fire("repair A")
        log.append((system.down, system.holds("mode(A) == 1")))
        yield system.changed("top")
        log.append(env.now)

    env.run(env.process(operator()))
    assert log == [(110, "A: W -> F2", "B", "W", False), (120, True), (False, True), 180]


def test_firing_an_event_overtakes_its_clock():
    env = simpy.Environment()
    system = gbdmp.SimPySystem(env, gbdmp.load(PAIR), manual=["repair A", "repair B"])
    env.run(until=4)
    system.fire("fail A")
    env.run(system.until("top"))
    assert env.now == 14


def test_mistakes_are_explained():
    system = gbdmp.SimPySystem(simpy.Environment(), gbdmp.load(PAIR))
    with pytest.raises(gbdmp.ModelError, match="possible events are: fail A"):
        system.fire("repair A")
    with pytest.raises(gbdmp.ModelError, match="did you mean 'A'"):
        system.changed("a")
    with pytest.raises(gbdmp.ModelError, match="no such transition"):
        gbdmp.SimPySystem(simpy.Environment(), gbdmp.load(RETRYING), manual=["repair A"])


def test_the_example_against_the_closed_form_of_one_crew():
    """Two pumps in parallel and one crew are a birth-death chain, whose outages are exponential."""
    study = runpy.run_path(str(SCENARIOS / "shared_crew.py"))["study"]
    pump = {"failure_rate": 0.25, "repair_rate": 1}
    model = gbdmp.load({"components": {"A": pump, "B": pump}, "gates": {"top": {"and": ["A", "B"]}}})
    down, dry = study(model, crews=1, capacity=0.2, hours=40_000)
    assert down == pytest.approx(0.125 / 1.625, rel=0.06)
    # A full tank would cover the first 0.2 h of each outage, and it is seldom short of full.
    assert math.exp(-0.2) - 0.01 < dry / down < math.exp(-0.2) + 0.03
    assert study(model, crews=2, capacity=0.2, hours=40_000)[0] == pytest.approx(0.2**2, rel=0.06)


def test_a_repair_renews_a_clock_that_is_called_life():
    life = {"law": "fixed", "value": 9, "clock": "life"}
    model = {"horizon": 30, "components": {"A": {"time_to_failure": life, "time_to_repair": 1}}}
    assert gbdmp.simulate(model, engine="simpy", runs=2).mean_unavailability.value == pytest.approx(0.1)
