"""The capacities that a tree gives, against SciPy's maximum flow and sums by hand."""

import math
from random import Random

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

import gbdmp
from gbdmp.model.production.capacities import capacities_of
from tests.support.networks import random_network

WIDE = 10**6


def flow_by_scipy(network, capacities):
    """Vertex i is the arc from 2i to 2i + 1. One arc feeds all the sources, so no sum overflows."""
    names = [*network.nodes, *network.junctions]
    size = 2 * len(names)
    arcs = np.zeros((size + 3, size + 3), np.int32)
    for i, name in enumerate(names):
        arcs[2 * i, 2 * i + 1] = capacities.get(name, WIDE)
        arcs[size + 1, 2 * i] = WIDE * (name in network.sources)
        arcs[2 * i + 1, size + 2] = WIDE * (name in network.sinks)
    for start, joint, end in network.links:
        for a, b in [(start, end), (end, start)][: 1 + (joint == "--")]:
            arcs[2 * names.index(a) + 1, 2 * names.index(b)] = WIDE
    arcs[size, size + 1] = WIDE
    flow = maximum_flow(sparse.csr_array(arcs), size, size + 2).flow_value
    return math.inf if flow == WIDE else flow


def test_a_network_carries_its_maximum_flow():
    flows = set()
    for seed in range(150):
        network, random = random_network(seed), Random(seed)
        own = {name: random.randint(1, 20) for name in network.nodes if random.random() < 0.9}
        keys = [{"capacity": own[name]} if name in own else {} for name in network.nodes]
        model = network.model(keys.__getitem__, demand=1)
        for _ in range(4):
            lost = {name for name in network.nodes if random.random() < 0.2}
            down = lost | ({"net"} if network.is_cut(lost) else set())
            expected = 0 if "net" in down else flow_by_scipy(network, own | dict.fromkeys(lost, 0))
            assert capacities_of(model).given(down.__contains__, lambda _: "W")["net"] == expected, seed
            flows.add(expected)
    assert {0, math.inf} < flows and len(flows) > 25


@pytest.mark.parametrize(
    ("gate", "full", "without_b"),
    [
        ({"series": ["A", "B", "C"]}, 10, 0),
        ({"parallel": ["A", "B", "C"]}, 70, 50),
        ({"and": ["A", "B", "C"], "capacity": 60}, 60, 50),
        ({"need": 2, "of": ["A", "B", "C"]}, 70, 50),
        ({"need": 3, "of": ["A", "B", "C"]}, 70, 0),
        ({"at_least": 1, "of": ["A", "B", "C"]}, 70, 0),
        ({"spare": ["A", "B", "C"]}, 10, 10),
    ],
)
def test_each_kind_of_gate(gate, full, without_b):
    def capacity(initial):
        components = {name: {"mttf": 9, "capacity": c} for name, c in zip("ABC", (10, 20, 40), strict=True)}
        stepper = gbdmp.Stepper(
            gbdmp.load({"demand": 1, "components": components, "gates": {"top": gate}}, initial=initial)
        )
        return stepper.status(stepper.settle(stepper.start())[-1].after).capacities["top"]

    assert (capacity({}), capacity({"B": "F1" if "spare" in gate else "F2"})) == (full, without_b)
