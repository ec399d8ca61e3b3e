"""Random BDMP, and their chains by the rules of EDF's knowledge base, with no code of the product's."""

import math
import random
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm


def random_bdmp(seed):
    """Triggers go anywhere, so relevance has cycles, and phases may run at the start."""
    rng = random.Random(seed)
    leaves = {f"c{i}": _random_leaf(rng) for i in range(rng.randint(3, 5))}
    on_demand = [name for name, leaf in leaves.items() if "on_demand" in leaf]
    for name in on_demand:
        if after := [other for other in on_demand if other != name and rng.random() < 0.5]:
            leaves[name] |= {"after": after, "waits_for_repair": rng.random() < 0.5}
    gates, nodes, unused = {}, list(leaves), list(leaves)
    for name in (f"g{i}" for i in range(rng.randint(1, 3))):
        children = rng.sample(unused if len(unused) > 1 and rng.random() < 0.7 else nodes, 2)
        gates[name] = {rng.choice(["and", "or", "then"]): children}
        if "then" in gates[name]:
            gates[name]["until_repair_of"] = rng.choice(["any", "first", "second", "both"])
        unused = [node for node in unused if node not in children] + [name]
        nodes.append(name)
    gates["top"] = {rng.choice(["and", "or"]): unused[-rng.randint(2, 3) :]}
    waiting = [
        n for n in nodes if rng.random() < (0.8 if {"on_demand", "phase"} & {*leaves.get(n, ())} else 0.3)
    ]
    kinds = ["plain", "plain", "inverted", "equal", "opposite"]
    always, never, relevant = ([node] * (rng.random() < 0.2) for node in rng.sample(nodes, 3))
    return {
        "top": "top",
        "trimming": rng.choice(["none", "article", "maximum"]),
        "always_required": always,
        "never_required": never,
        "always_relevant": relevant,
        "components": leaves,
        "gates": gates,
        "triggers": [{f"{rng.choice(nodes)} -> {node}": rng.choice(kinds)} for node in waiting],
    }


def _random_leaf(rng):
    rates = {"failure_rate": rng.choice([0.5, 1]), "repair_rate": rng.choice([0, 1, 2])}
    on_demand = {"on_demand": rng.choice([0.3, 0.5, 1]), "repair_rate": rates["repair_rate"]}
    phase = {"phase": {"law": "exponential", "mean": 0.8}, "in_progress": rng.random() < 0.6}
    multiple = rates | {"items": 2, "need": rng.randint(1, 2), "repairers": rng.randint(1, 2)}
    return rng.choice(
        [rates, rates, rates | {"standby_failure_rate": 0.25}, on_demand, on_demand, phase, multiple]
    )


class _State(NamedTuple):
    """`down` counts the failed items of each leaf. The others are sets of names, from the last update."""

    down: tuple
    armed: frozenset = frozenset()
    failed: frozenset = frozenset()
    required: frozenset = frozenset()
    relevant: frozenset = frozenset()


class KnowledgeBase:
    def __init__(self, document):
        self.document, self.leaves = document, document["components"]
        self.sons = {name: next(iter(gate.values())) for name, gate in document["gates"].items()}
        self.nodes = [*self.leaves, *self.sons]
        self.fathers = {node: [g for g, sons in self.sons.items() if node in sons] for node in self.nodes}
        arrows = (next(iter(trigger.items())) for trigger in document["triggers"])
        self.triggers = {arrow.split()[2]: (arrow.split()[0], kind) for arrow, kind in arrows}

    def measures(self, time):
        """The unavailability and the unreliability."""
        start = self.settled(_State(tuple(int(leaf.get("in_progress", 0)) for leaf in self.leaves.values())))
        states, rates = list(start), Counter()
        numbers = {state: number for number, state in enumerate(states)}
        for state in states:
            for after, rate in self.events(state):
                for reached, chance in self.settled(after).items():
                    if numbers.setdefault(reached, len(states)) == len(states):
                        states.append(reached)
                    rates[numbers[state], numbers[reached]] += rate * chance
        generator = np.zeros((len(states),) * 2)
        for (source, target), rate in rates.items():
            generator[source, target] += rate
            generator[source, source] -= rate
        initial, down = np.array([start[s] for s in states]), np.array(["top" in s.failed for s in states])
        return [initial @ expm(each * time) @ down for each in (generator, generator * ~down[:, None])]

    def events(self, state):
        for place, (name, leaf) in enumerate(self.leaves.items()):
            down, up = state.down[place], leaf.get("items", 1) - state.down[place]
            failing = leaf.get("failure_rate" if name in state.required else "standby_failure_rate", 0)
            mending = 1 / leaf["phase"]["mean"] if "phase" in leaf else leaf["repair_rate"]
            moves = {
                1: up * failing * (name in state.relevant),
                -1: min(down, leaf.get("repairers", 1)) * mending,
            }
            yield from ((_moved(state, {place: step}), rate) for step, rate in moves.items() if rate)

    def settled(self, before):
        state, draws = self.updated(before), {}
        pending = state.armed & state.required
        for place, (name, leaf) in enumerate(self.leaves.items()):
            ahead = pending if leaf.get("waits_for_repair") else pending - state.failed
            if name in (pending & state.relevant) - state.failed and ahead.isdisjoint(leaf.get("after", ())):
                draws[place] = [(1, leaf["on_demand"]), (0, 1 - leaf["on_demand"])]
            if "phase" in leaf and name in before.required - state.required - state.failed:
                draws[place] = [(1, 1)]
        if not draws:
            return Counter({state: 1})
        ends, state = Counter(), state._replace(armed=state.armed - {self.nodes[place] for place in draws})
        for outcomes in product(*draws.values()):
            if chance := math.prod(p for _, p in outcomes):
                after = _moved(state, {place: step for place, (step, _) in zip(draws, outcomes, strict=True)})
                ends.update({end: chance * p for end, p in self.settled(after).items()})
        return ends

    def updated(self, state):
        failed = {
            name
            for (name, leaf), down in zip(self.leaves.items(), state.down, strict=True)
            if leaf.get("items", 1) - down < leaf.get("need", 1)
        }
        for name in self.sons:
            failed |= {name} if self.is_failed(name, failed, state.failed) else set()
        required, relevant = set(), set()
        for node in reversed(self.nodes):
            required |= {node} if self.is_required(node, failed, required) else set()
        for _ in self.nodes:
            relevant |= {node for node in self.nodes if self.is_relevant(node, failed, relevant)}
        armed = state.armed | {
            n for n, leaf in self.leaves.items() if "on_demand" in leaf and n not in required
        }
        return _State(state.down, armed, *map(frozenset, (failed, required, relevant)))

    def is_failed(self, name, failed, before):
        gate, sons = self.document["gates"][name], [son in failed for son in self.sons[name]]
        if "then" not in gate:
            return all(sons) if "and" in gate else any(sons)
        first, second = gate["then"]
        lasts = {"any": all(sons), "first": sons[0], "second": sons[1], "both": any(sons)}
        begins = all(sons) and first in before and second not in before
        return begins or (name in before and lasts[gate["until_repair_of"]])

    def is_required(self, node, failed, required):
        if node in self.document["always_required"] + self.document["never_required"]:
            return node in self.document["always_required"]
        origin, kind = self.triggers.get(node, (None, "plain"))
        by_fathers = not self.fathers[node] or not required.isdisjoint(self.fathers[node])
        by_trigger = not origin or (origin in failed) == (kind in ("plain", "equal"))
        return by_trigger and (by_fathers or kind in ("equal", "opposite"))

    def is_relevant(self, node, failed, relevant):
        trimming = self.document["trimming"]
        triggered = {each for each, (origin, _) in self.triggers.items() if origin == node} - failed
        return (
            trimming == "none"
            or node in ("top", *self.document["always_relevant"])
            or any(father in relevant - failed for father in self.fathers[node])
            or bool(triggered if trimming == "article" else triggered & relevant)
        )


def _moved(state, steps):
    return state._replace(down=tuple(down + steps.get(place, 0) for place, down in enumerate(state.down)))
