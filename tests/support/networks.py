"""Networks with their truth tables, from powers of the adjacency matrix."""

import math
from dataclasses import dataclass
from itertools import product
from random import Random

import numpy as np

import gbdmp


@dataclass
class RandomNetwork:
    nodes: list
    junctions: list
    links: list  # (start, joint, end)
    sources: list
    sinks: list

    def is_cut(self, lost):
        names = [*self.nodes, *self.junctions]
        arcs = np.eye(len(names), dtype=int)
        for start, joint, end in self.links:
            arcs[names.index(start), names.index(end)] = 1
            arcs[names.index(end), names.index(start)] |= joint == "--"
        passable = np.array([name not in lost for name in names])
        ways = np.linalg.matrix_power((arcs * passable * passable[:, None]).astype(float), len(names))
        return not all(any(ways[names.index(a), names.index(b)] for a in self.sources) for b in self.sinks)

    def cuts(self):
        subsets = ({n for n, bit in zip(self.nodes, bits, strict=True) if bit} for bits in self.rows())
        return [frozenset(lost) for lost in subsets if self.is_cut(lost)]

    def minimal_cuts(self):
        cuts = set(self.cuts())
        return {cut for cut in cuts if not any(cut - {node} in cuts for node in cut)}

    def rows(self):
        return product((False, True), repeat=len(self.nodes))

    def probability(self, down):
        return sum(math.prod(down[n] if n in cut else 1 - down[n] for n in self.nodes) for cut in self.cuts())

    def model(self, component, **more):
        gate = {"network": [" ".join(link) for link in self.links], "junctions": self.junctions}
        gate |= {"from": self.sources, "to": self.sinks}
        components = {name: component(number) for number, name in enumerate(self.nodes)}
        return gbdmp.load(
            {"horizon": 3, "top": "net", "components": components, "gates": {"net": gate}, **more}
        )


def random_network(seed, most_nodes=8):
    """With loops, one-way links, several terminals, and terminals that can fail."""
    random = Random(seed)
    while True:
        nodes = [f"P-{n}" for n in range(random.randint(2, most_nodes))]
        junctions = [f"j{n}" for n in range(random.randint(0, 4))]
        names = nodes + junctions
        pairs = [
            random.sample([node, random.choice([n for n in names if n != node])], 2) for node in nodes * 2
        ]
        pairs += [random.sample(names, 2) for _ in range(random.randint(0, 3))]
        links = [(start, random.choice(["--", "--", "->"]), end) for start, end in pairs]
        ends = [
            random.sample(junctions if len(junctions) > 2 else names, random.choice([1, 1, 2])) for _ in "ab"
        ]
        network = RandomNetwork(nodes, junctions, links, *ends)
        if not network.is_cut(()) and network.is_cut(nodes):
            return network


def grid(rows, columns, **component):
    """A component on each link, between opposite corners."""
    ends = [((r, c), (r + 1, c)) for r in range(rows - 1) for c in range(columns)]
    ends += [((r, c), (r, c + 1)) for r in range(rows) for c in range(columns - 1)]
    gate = {
        "network": [f"n{a}_{b} -- L{n} -- n{c}_{d}" for n, ((a, b), (c, d)) in enumerate(ends)],
        "junctions": [f"n{r}_{c}" for r in range(rows) for c in range(columns)],
        "from": "n0_0",
        "to": f"n{rows - 1}_{columns - 1}",
    }
    return {
        "horizon": 1000,
        "components": {f"L{n}": component for n in range(len(ends))},
        "gates": {"grid": gate},
    }
