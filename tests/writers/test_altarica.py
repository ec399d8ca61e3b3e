"""The exported AltaRica, run by an interpreter of our own, against the stepper and closed forms."""

import logging
import math
import random
import re

import pytest

import gbdmp
from gbdmp.analyses.export import export
from gbdmp.model.mission import find_target
from gbdmp.model.parts import MachineSwitch
from gbdmp.writers.equations.networks import without_networks
from tests.support.altarica import System
from tests.support.data import close, scenario
from tests.support.exports import (
    RANDOM_START,
    SMALL_SCENARIOS,
    awkward_models,
    bank,
    long_machine,
    settling_models,
)
from tests.support.models import one_process
from tests.support.networks import random_network
from tests.support.reference import stepper_chain


def labeller(system, model):
    """Instances and symbols are declared in the model's order, which tells whose they are."""
    parts = [*model.components, *without_networks(model).gates, *model.switches]
    instance = dict(zip(parts, system.instances, strict=True))

    def label(state):
        values, found = system.values(state), {}

        def named(variable, states):
            return list(states)[system.type_of[variable].index(values[variable])]

        for name, component in model.components.items():
            found[name] = named(f"{instance[name]}.X", component.process.states)
        for name, switch in model.switches.items():
            if isinstance(switch, MachineSwitch):
                found[name] = named(f"{instance[name]}.U", switch.machine.states)
            else:
                found[name] = "+".join(
                    u for i, u in enumerate(switch.units) if values[f"{instance[name]}.U{i}"]
                )
        return frozenset(found.items())

    return label


def check_chain(model, target=None):
    system = System(export(model, "altarica", target=target))
    label = labeller(system, model)
    initial, rates, states = system.chain()
    our_initial, our_rates, down = stepper_chain(model, find_target(model, target).condition)
    assert len(states) == len(down), model.name
    assert {label(state): system.observed(state, "down") for state in states} == down
    assert {label(state): p for state, p in initial.items()} == close(our_initial, 1e-12)
    assert {(label(a), label(b)): rate for (a, b), rate in rates.items()} == close(our_rates, 1e-12)


def history(model, horizon, seed=0, **options):
    return System(export(model, "altarica", **options)).history(random.Random(seed), horizon)


def fixed(value):
    return {"law": "fixed", "value": value}


@pytest.mark.parametrize("name", SMALL_SCENARIOS)
def test_bundled_scenarios(name):
    check_chain(scenario(name))


def test_random_models():
    models = settling_models(range(100, 150))
    assert len(models) > 35
    for model in models:
        check_chain(model, "other")


@pytest.mark.parametrize("strategy", ["earliest", "latest"])
def test_a_bank_of_units(strategy):
    check_chain(bank(strategy, 4, 2, demand_failure=0.1))


@pytest.mark.parametrize("first", [{"W": 0.7, "F2": 0.3}, {"W": 0.1, "F2": 0.9}])
def test_random_start(first):
    components = RANDOM_START["components"] | {"A": {"failure_rate": 0.5, "repair_rate": 1, "initial": first}}
    check_chain(gbdmp.load(RANDOM_START | {"components": components}))


def test_nothing_is_drawn_before_the_start_is_known():
    # Until A has a state it is not failed, and that must not pass for a demand on B.
    follow = {
        "inputs": ["a"],
        "states": {"off": [0], "on": [1]},
        "transitions": {"off -> on": "not failed(a)"},
    }
    switch = {"machine": "follow", "inputs": ["A"], "outputs": ["B"]}
    check_chain(
        gbdmp.load(RANDOM_START | {"triggers": [], "machines": {"follow": follow}, "switches": {"S": switch}})
    )


def test_awkward_names():
    for model in awkward_models():
        check_chain(model, next(iter(model.targets)))


def test_names_stay_in_comments():
    for model in awkward_models():
        lines = export(model, "altarica").splitlines()  # at any kind of line break
        assert all(line.partition("//")[0].isascii() for line in lines)
    text = export(gbdmp.load({"components": {"pompe à eau": {}, "end": {}}, "top": "end"}), "altarica")
    assert 'pompe_a_eau (X.init = W); // "pompe à eau"\n' in text
    assert 'end_2 (X.init = W); // "end"\n' in text


def test_the_observer_ignores_unstable_states():
    model = long_machine(45)
    check_chain(model)
    # The top holds while the machine counts, so an observer of every state would change three times.
    assert len(history(model, 1000)) == 1


def test_a_class_for_each_behaviour_and_one_round():
    text = export(scenario("standby_latest"), "altarica")
    system = System(text)
    assert system.instances == {
        "A": "Component",
        "B": "Component",
        "C": "Component_2",
        "system": "Node",
        "S": "latest",
    }
    assert re.findall(r"nextRound: (.*);", text) == [
        "!roundIsReady & ?S.update & ?A.update & ?B.update & ?C.update"
    ]


@pytest.mark.parametrize("name", ["feedwater", "nuclear_cooling"])
def test_large_scenarios_start_as_ours_do(name):
    model = scenario(name)
    system, stepper = System(export(model, "altarica", target=next(iter(model.gates)))), gbdmp.Stepper(model)
    [start] = system.settle(system.start)
    expected = stepper.settle(stepper.start())[-1].after.components
    assert expected.items() <= labeller(system, model)(start)


@pytest.mark.parametrize(
    ("law", "chance"),
    [
        ({"law": "weibull", "shape": 3, "scale": 2}, -math.expm1(-(0.75**3))),
        ({"law": "uniform", "low": 1, "high": 3}, 0.25),
    ],
)
def test_laws(law, chance):
    system = System(export(gbdmp.load({"components": {"A": {"time_to_failure": law}}}), "altarica"))
    rng, runs = random.Random(1), 2000
    failed = sum(bool(system.history(rng, 1.5)) for _ in range(runs))
    assert abs(failed / runs - chance) < 4 * math.sqrt(chance * (1 - chance) / runs)


def test_a_repair_goes_on_across_a_change_of_mode():
    # B changes mode at 3, 5 and 8, and its repair still ends at 9.
    components = {
        "A": {"time_to_failure": fixed(3), "time_to_repair": fixed(2)},
        "B": {"time_to_repair": fixed(9), "initial": "F1"},
    }
    model = gbdmp.load({"components": components, "triggers": ["A -> B"], "top": "B"})
    assert history(model, 20) == [0, 9]
    assert history(model, 12, target="mode(B) == 1") == [3, 5, 8, 10]


def test_events_of_one_instant_settle_one_at_a_time(caplog):
    # A and B fail together at 3. Between the two, in either order, there is a stable state.
    unit = {"time_to_failure": fixed(3), "standby_time_to_failure": fixed(3)}
    unit = {key: law | {"clock": "life"} for key, law in unit.items()}
    model = gbdmp.load(
        {
            "components": {"A": unit, "B": unit, "C": {}},
            "gates": {"either": {"or": ["A", "B"]}},
            "triggers": ["either -> C"],
        }
    )
    with caplog.at_level(logging.INFO, "gbdmp"):
        for seed in range(20):
            assert history(model, 9, seed, target="failed(either) and not (failed(A) and failed(B))") == [
                3,
                3,
            ]
    assert "random order" in caplog.text


def test_a_fixed_delay_starts_again_after_it_fires():
    model = one_process(["up", "down"], ["down"], {"up -> down": fixed(2), "down -> up": fixed(0)})
    assert history(model, 5) == [2, 2, 4, 4]


@pytest.mark.parametrize(
    ("component", "message"),
    [
        ({"time_to_repair": {"law": "gamma", "shape": 2, "scale": 1}}, "F2 -> W of 'B' has a gamma law"),
        ({"time_to_repair": {"law": "lognormal", "mu": 2, "sigma": 1}}, "F2 -> W of 'B' has a lognormal law"),
        ({"time_to_failure": fixed(2)}, "W -> F2 of 'B' has a clock that pauses"),
    ],
)
def test_what_altarica_cannot_hold_is_refused(component, message):
    model = gbdmp.load({"components": {"A": {}, "B": component}, "triggers": ["A -> B"], "top": "B"})
    with pytest.raises(gbdmp.ModelError, match=message):
        export(model, "altarica")


def test_a_clock_that_another_event_restarts_is_refused():
    model = one_process(["up", "down"], ["down"], {"up -> down": fixed(2), "up -> up": 1})
    with pytest.raises(gbdmp.ModelError, match="up -> down of 'c' has a clock that up -> up restarts"):
        export(model, "altarica")


def test_a_horizon_is_refused():
    with pytest.raises(gbdmp.ModelError, match="holds no horizon"):
        export(scenario("two_pumps"), "altarica", horizon=5)


@pytest.mark.parametrize("seed", range(6))
def test_networks(seed):
    unit = {"failure_rate": 0.2, "repair_rate": 1, "demand_failure": 0.1}
    check_chain(random_network(seed, 4).model(lambda _: unit, triggers=["P-0 -> P-1"]))
