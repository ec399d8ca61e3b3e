"""A capacity can fall while nothing fails. No analysis may assume otherwise."""

import math
from itertools import product
from random import Random

import pytest
import yaml
from pytest import approx

import gbdmp
from gbdmp.analyses.markov.non_repairable.shapes import can_be_merged
from gbdmp.analyses.simulation.approximation.outages import kinds_of_outage
from gbdmp.analyses.simulation.approximation.static_tree import InStates, static_tree
from gbdmp.model.conditions import Failed
from gbdmp.model.mission import define_mission, find_target
from gbdmp.model.possibility import never_holds
from gbdmp.model.production.capacities import capacities_of
from tests.support.models import mean_unavailability
from tests.support.networks import random_network

LOW = "capacity(top) < 100"
# Nothing ever fails here.
FOULING = """
horizon: 100
demand: 100
parameters: {lam: 0.01}
processes: {p: {states: [clean, fouled], transitions: {clean -> fouled: lam, fouled -> clean: 0.5}}}
components: {X: {count: 3, process: p, capacity: {clean: 40, fouled: 25}}}
gates: {top: {parallel: [X]}}
"""
WEARING = {
    "states": ["new", "worn", "out"],
    "failed": ["out"],
    "transitions": {"new -> worn": 1, "worn -> out": 1},
}


def load(text, **parameters):
    return gbdmp.load(yaml.safe_load(text), parameters)


def two_fouled(lam, time=100):
    q = lam / (lam + 0.5) * -math.expm1(-(lam + 0.5) * time)
    return 3 * q**2 - 2 * q**3


def test_a_target_that_needs_no_failure():
    model = load(FOULING)
    assert never_holds(model, Failed("top")) and not never_holds(model, find_target(model, LOW).condition)
    assert gbdmp.solve(model, target=LOW).estimate("unavailability").value == approx(two_fouled(0.01))
    found = gbdmp.sequences(model, target=LOW)
    assert dict(found.counts) == {2: 6}
    assert "These keys play no part in these sequences: 'demand'." in found.notes


def test_a_rare_fall_of_capacity():
    found = gbdmp.simulate(load(FOULING, lam=1e-6), target=LOW, rare=True, runs=4000, seed=1)
    # Each of three pairs is fouled for this share, once the start is forgotten, which takes 3 h.
    assert found.mean_unavailability.value == approx(3 * (1e-6 / 0.5) ** 2 * 0.97, rel=0.15)


def test_a_fall_of_capacity_is_among_the_outages_that_a_sample_may_have_missed():
    model = load(FOULING, lam=1e-5)
    kinds = kinds_of_outage(model, define_mission(model, LOW))
    assert sum(kind.outage.share for kind in kinds) == approx(two_fouled(1e-5), rel=0.1)


def test_static_refuses_the_condition_and_names_the_keys_that_it_leaves_aside():
    model = load("horizon: 9\ndowntime_cost: 5\ncomponents: {top: {mttf: 9, capacity: 100%}}")
    note = "These keys play no part in a static tree: 'capacity', 'downtime_cost', 'demand'."
    assert note in gbdmp.static(model).notes
    assert "'capacity', 'downtime_cost', 'demand'" in gbdmp.sequences(model).notes[-1]
    with pytest.raises(gbdmp.ModelError, match=r"and not capacity\(top\) < 1; use `gbdmp solve`"):
        gbdmp.static(model, target="capacity(top) < 100%")


@pytest.mark.parametrize("watched", ["A", "feed"])
def test_a_dependency_on_a_capacity_is_not_merged_away(watched):
    """A and B differ only in their capacities. The pump trips as A wears, but not as B does."""
    components = {
        "A": {"process": "p", "capacity": {"new": 9, "worn": 4}},
        "B": {"process": "p", "capacity": {"new": 9, "worn": 9}},
        "pump": {"failure_rate": 0.5},
    }
    gates = {"feed": {"series": ["A", "B"]}, "top": {"series": ["feed", "pump"]}}
    gates["trip"] = {"fdep": f"capacity({watched}) < 5", "dependents": ["pump"]}
    model = gbdmp.load(
        {"horizon": 1, "demand": 9, "processes": {"p": WEARING}, "components": components, "gates": gates}
    )
    assert not can_be_merged(model, Failed("top"))
    assert gbdmp.solve(model).estimate("unreliability").value == approx(1 - 2 * math.exp(-2.5))


def test_a_capacity_that_falls_with_a_mode_stops_a_component():
    model = load("""
        horizon: 100
        demand: 5
        top: B
        components:
          A: {failure_rate: 0.02, repair_rate: 0.1}
          B: {capacity: 5}
          C: {failure_rate: 0.01, stops_when: capacity(B) == 0}
        triggers: [A -> B]
    """)
    idle = gbdmp.solve(model, target="capacity(B) == 0").mean_unavailability.value
    assert idle == approx(1 - mean_unavailability(0.02, 0.1, 100))
    # C fails only while A is failed. The chain of A, killed at that rate, has these eigenvalues.
    fast, slow = ((-0.13 + sign * math.sqrt(0.13**2 - 4 * 0.02 * 0.01)) / 2 for sign in (-1, 1))
    sound = (slow * math.exp(100 * fast) - fast * math.exp(100 * slow)) / (slow - fast)
    assert gbdmp.solve(model, target="C").estimate("unreliability").value == approx(1 - sound)


@pytest.mark.parametrize(("spare", "is_stranded"), [(100, True), (50, False)])
def test_a_unit_in_standby_could_bring_the_capacity_back(spare, is_stranded):
    model = gbdmp.load(
        {
            "demand": 100,
            "processes": {"p": WEARING},
            "components": {
                "A": {"process": "p", "capacity": {"new": 100, "worn": 60}},
                "B": {"capacity": spare},
            },
            "gates": {"top": {"parallel": ["A", "B"]}},
            "switches": {"s": {"strategy": "earliest", "units": ["A", "B"]}},
        }
    )
    findings = gbdmp.check(model, target=LOW, explore=True).exploration.findings
    assert [len(f.events) for f in findings if f.kind == "stranded"] == [1] * is_stranded


def random_plant(seed):
    """A network, or a sum of a series, a sum and a unit. Some units are alike, and some degrade."""
    random = Random(seed)

    def unit(_):
        full = random.choice([2, 2, 3, 5])
        by_state = {"process": "p", "capacity": {"new": full, "worn": 1}}
        return by_state if random.random() < 0.25 else {"mttf": 1, "capacity": full}

    more = {"demand": 1, "processes": {"p": WEARING}}
    if seed % 2 and len((network := random_network(seed, most_nodes=5)).sinks) == 1:
        return network.model(unit, **more)
    gates = {
        "line": {"series": ["a", "b"]},
        "pair": {"parallel": ["c", "d"], "capacity": random.choice([4, 20])},
    }
    gates["top"] = {"need": random.randint(1, 2), "of": ["line", "pair", "e"]}
    return gbdmp.load({"components": {name: unit(name) for name in "abcde"}, "gates": gates, **more})


def holds_in(tree, states):
    values = []
    for node in tree:
        is_leaf = isinstance(node, InStates)
        values.append(
            states[node.component] in node.states
            if is_leaf
            else sum(values[c] for c in node.children) >= node.threshold
        )
    return bool(values) and values[-1]


def test_the_tree_that_guides_a_simulation_has_the_truth_table_of_a_small_plant():
    verdicts = []
    for seed in range(40):
        model = random_plant(seed)
        stepper, full = gbdmp.Stepper(model), capacities_of(model).full[model.top]
        if full == math.inf:
            continue
        comparison = Random(seed).choice(["capacity({}) < {}", "not capacity({}) > {} - 1"])
        target = find_target(
            model, comparison.format(model.top, Random(seed).randint(1, int(full)))
        ).condition
        tree, start = static_tree(model, target), stepper.start()
        for row in product(*(c.process.modes[1] for c in model.components.values())):
            states = dict(zip(model.components, row, strict=True))
            verdicts.append(stepper.status(start.with_components(states)).holds(target))
            assert holds_in(tree, states) == verdicts[-1], (seed, states)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.9


def test_a_sum_of_many_unlike_units_becomes_a_vote():
    components = {f"G{n}": {"mttf": 9, "capacity": 1000 + n} for n in range(60)}
    model = gbdmp.load(
        {"demand": 1, "components": components, "gates": {"top": {"parallel": list(components)}}}
    )
    tree = static_tree(model, find_target(model, "capacity(top) < 58000").condition)
    lost = [
        holds_in(tree, {name: "F2" if i < n else "W" for i, name in enumerate(components)}) for n in (3, 4)
    ]
    assert (lost, len(tree) < 70) == ([False, True], True)
