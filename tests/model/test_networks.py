"""A network means its truth table, in every analysis."""

import math
import pickle

import numpy as np
import pytest

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.model.fingerprint import fingerprint
from gbdmp.model.mission import define_mission
from gbdmp.model.network_forms.cuts import small_cuts
from gbdmp.semantics.history import play
from tests.support.data import close
from tests.support.laws import fixed, within
from tests.support.models import unavailability
from tests.support.networks import random_network

BRIDGE = {
    "network": ["s -- A -- m -- C -- t", "s -- B -- n -- D -- t", "m -- E -- n"],
    "junctions": ["s", "m", "n", "t"],
    "from": "s",
    "to": "t",
}


def repaired(number):
    return {"failure_rate": 0.1 + 0.07 * number, "repair_rate": 0.6}


def bridge(gate=BRIDGE, unit=None, **more):
    components = dict.fromkeys("ABCDE", unit or repaired(0))
    return gbdmp.load({"horizon": 3, "components": components, "gates": {"supply": gate}, **more})


def bridge_fails(q):
    return 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5


@pytest.mark.parametrize("seed", range(120))
def test_against_the_truth_table(seed):
    network = random_network(seed)
    model, cuts = network.model(repaired), set(network.cuts())
    down = {name: unavailability(*repaired(n).values(), 3) for n, name in enumerate(network.nodes)}
    analysis = gbdmp.static(model, cut_sets=True, limit=1000, times=[3])
    assert analysis.probability == close(network.probability(down), 1e-9)
    assert {frozenset(each) for each in analysis.cut_sets.sets} == network.minimal_cuts()
    assert gbdmp.solve(model, times=[3]).unavailability[-1].value == close(network.probability(down))
    chain, stepper = gbdmp.markov_chain(model), gbdmp.Stepper(model)
    assert len(chain.labels) == 2 ** len(network.nodes)
    for label, in_the_kernel in zip(chain.labels, chain.down, strict=True):
        in_the_stepper = stepper.status(stepper.start().with_components(label)).failed["net"]
        assert in_the_kernel == in_the_stepper == ({n for n in label if label[n] == "F2"} in cuts)


@pytest.mark.parametrize("seed", range(60))
def test_small_cuts_are_cuts_and_hold_the_minimal_ones(seed):
    network = random_network(seed)
    found = set(map(frozenset, small_cuts(network.model(repaired).gates["net"].network)))
    assert network.minimal_cuts() <= found <= set(network.cuts())


@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
@pytest.mark.parametrize("seed", range(8))
def test_histories_with_a_switch_are_those_of_the_stepper(seed, way):
    network = random_network(seed)
    switch = {"strategy": "latest", "units": network.nodes[:2]}
    repair = {"time_to_repair": fixed(0.4)} if way == "timed" else {"repair_rate": 2}
    model = network.model(
        lambda n: {"failure_rate": 0.5, "demand_failure": 0.2, **repair}, switches={"S": switch}
    )
    engine = KernelEngine.build(model, define_mission(model), seed, way=way)
    failures = 0
    for run in range(10):
        statuses = [played.rounds[-1].status for played in play(model, engine.history(run))]
        downs = [
            network.is_cut([n for n in network.nodes if s.failed[n] or not s.required[n]]) for s in statuses
        ]
        failures += int((np.diff(np.array(downs, int)) == 1).sum())
    assert engine.new_runner()(range(10), np.zeros(1, bool)).causes.sum() == failures


def test_networks_within_and_beside_each_other():
    outer = {"network": ["a -- supply -- b", "a -- X -- b"], "junctions": ["a", "b"], "from": "a", "to": "b"}
    components = {name: {"probability": 0.1} for name in "ABCDEXY"}
    gates = {"supply": BRIDGE, "outer": outer, "top": {"or": ["Y", "outer"]}}
    model = gbdmp.load({"horizon": 1, "components": components, "gates": gates})
    expected = close(1 - 0.9 * (1 - 0.1 * bridge_fails(0.1)))
    assert gbdmp.static(model).probability == expected
    assert gbdmp.solve(model).unavailability[-1].value == expected


def test_without_repair():
    assert gbdmp.solve(bridge(unit={"failure_rate": 0.1})).mttf.value == close(49 / 60 / 0.1)


def test_rare_failures_are_steered_by_the_cuts():
    model = bridge(unit={"failure_rate": 1e-6, "repair_rate": 0.6})
    result = gbdmp.simulate(model, rare=True, max_states=1, runs=20_000, confidence=0.999)
    assert within(result.unavailability[-1], bridge_fails(unavailability(1e-6, 0.6, 3)))
    assert result.unavailability[-1].precision < 0.2


def test_an_explanation_names_only_what_blocks():
    text = gbdmp.replay(bridge(), events="fail C, fail A, fail B").explain()
    assert "supply is failed: no way is left from s to t" in text
    assert ["A is failed" in text, "B is failed" in text, "C is failed" in text] == [True, True, False]


def test_cut_sequences():
    found = gbdmp.sequences(bridge(), max_length=2).sequences
    assert {"".join(event[0] for event in each.events) for each in found} == {"AB", "BA", "CD", "DC"}


@pytest.mark.parametrize("joint", ["->", "-->", "→", "–>"])
def test_spellings_of_links(joint):
    links = [f"s{joint}A – m--C <-> t", "t — D ↔ n -- 'B'<-s", f"m {joint} E {joint} n"]
    network = bridge(BRIDGE | {"network": links}).gates["supply"].network
    assert [str(link) for link in network.links if not link.both_ways] == [
        "s -> A",
        "s -> B",
        "m -> E",
        "E -> n",
    ]
    assert len(network.links) == 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"junctions": ["s", "m", "t"]}, "unknown vertex .*junctions.* 'n'"),
        ({"junctions": ["s", "m", "n", "t", "A"]}, "junction 'A' has the name of"),
        ({"network": ["s -> A -> m", "t -> B -> m"]}, "no way leads from s to t, even when all works"),
        ({"network": ["s -- A --"]}, "expected links such as"),
        ({"network": ["s - A - t"]}, "expected links such as"),
        ({"network": ["s -- A -- A -- t"]}, "linked to itself"),
        ({"network": ["s -- t"]}, "only junctions"),
        ({"network": ["s -- supply -- t"]}, "depends on itself"),
        ({"to": []}, "'to' of the network 'supply' is empty"),
        ({"to": "x"}, "unknown vertex"),
    ],
)
def test_bad_networks(change, message):
    with pytest.raises(gbdmp.ModelError, match=message):
        bridge(BRIDGE | change)


def test_a_vertex_on_no_way_is_warned_of():
    model = bridge(BRIDGE | {"network": ["s -- A -- m -- B -- t", "m -- C -- n", "t -> D", "s -- E -- t"]})
    (warning,) = model.warnings
    assert warning.message.endswith("passes through 'C', 'n', 'D'")
    assert not bridge().warnings


def test_it_survives_export_and_pickling(write):
    model = bridge()
    assert gbdmp.load(write(gbdmp.export(model, "yaml"))) == model == pickle.loads(pickle.dumps(model))
    one_way = bridge(BRIDGE | {"network": [*BRIDGE["network"][:2], "m -> E -> n"]})
    assert fingerprint(one_way) != fingerprint(model)
    assert not math.isclose(gbdmp.static(one_way).probability, gbdmp.static(model).probability)
