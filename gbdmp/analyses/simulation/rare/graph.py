"""The states that branches have visited, with their levels and their biased exits. One thread's cache."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.analyses.simulation.rare.tree_importance import (
    BEYOND_THE_CHAIN,
    WITHIN_THE_CHAIN,
    TreeGuide,
    tree_importance,
)
from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.store import Store, clear, find_or_add, new_store
from gbdmp.kernel.state_space.expansion import EVERY_EDGE, Edges, expand_state, new_edges
from gbdmp.kernel.stepping.clocks import Clocks
from gbdmp.kernel.tables.layout import (
    DONE,
    EDGES_FULL,
    INDEX,
    LABEL_BITS,
    LIVELOCK,
    NONE,
    Array,
    Tables,
    Work,
    private,
    record,
)

MAX_LEVEL = 400

# A state in one period. It has a slice of `exits`, the exponential ones first, and `rate` is their
# biased total. One more exit follows, into the next period. Node 0 is the start.
NODE = record(
    rate=np.float64,
    weight=np.float64,
    until=np.float64,
    state=np.int32,
    period=np.int32,
    first=INDEX,
    first_timed=INDEX,
    end=INDEX,
    down=np.bool_,
    known=np.bool_,
)
# `share` is the running sum of the biased rates or, for the outcomes of a timer, the true chance of
# each. `gain` is 2 ** (the levels gained).
EXIT = record(share=np.float64, gain=np.float64, node=INDEX, component=np.int32, timer=np.int32)

USED = record(nodes=np.int64, exits=np.int64, last_expanded=np.int64)


class Levels(NamedTuple):
    """Shared by all threads. The store is full, so looking a state up never adds it."""

    store: Store
    importance: Array  # by state and period
    ends: Array  # of the periods
    scale: float
    needs_tree: bool  # even for the states in the store


class Graph(NamedTuple):
    store: Store
    down: Array
    numbers: Array  # of the node of each state and period; 0 until it is needed
    nodes: Array
    exits: Array
    used: Array
    edges: Edges  # scratch space for one state


def new_graph(states: int, periods: int, exits: int, outcomes: int, words: int) -> Graph:
    edges = new_edges(outcomes, labelled=True, kept=EVERY_EDGE)._replace(
        labels=np.zeros(8 * outcomes, np.int64)
    )
    nodes, used = np.zeros(1 + exits, NODE), private(1, USED)
    nodes["weight"][0], nodes["state"][0], used["nodes"] = 1, NONE, 1
    numbers = np.zeros((states, periods), np.int32)
    return Graph(
        new_store(states, words), np.zeros(states, bool), numbers, nodes, np.zeros(exits, EXIT), used, edges
    )


@inline
def empty(graph: Graph) -> None:
    for number in range(1, graph.used[0].nodes):
        graph.numbers[graph.nodes[number].state, graph.nodes[number].period] = 0
    clear(graph.store)
    graph.used[0].nodes, graph.used[0].exits, graph.nodes[0].known = 1, 0, False


@inner
def _node_of(levels: Levels, tree: TreeGuide, graph: Graph, state: Any, period: Any) -> int:
    """Each new node comes with an exit into it, so there is room."""
    if not graph.numbers[state, period]:
        graph.numbers[state, period] = graph.used[0].nodes
        node, key = graph.nodes[graph.used[0].nodes], graph.store.keys[state]
        graph.used[0].nodes += 1
        guided = find_or_add(levels.store, key)
        importance = 0.0 if guided == NONE else levels.importance[guided, period]
        if guided == NONE or levels.needs_tree:
            side = BEYOND_THE_CHAIN if guided == NONE else WITHIN_THE_CHAIN
            importance = max(importance, tree_importance(tree, key, period, graph.down[state], side))
        level = int(min(MAX_LEVEL, math.log2(max(1.0, importance * levels.scale))))
        node.weight, node.until, node.down = math.ldexp(1.0, -level), levels.ends[period], graph.down[state]
        node.state, node.period, node.known = state, period, False
    return int(graph.numbers[state, period])


@inline
def _timer_of(tables: Tables, clocks: Clocks, label: Any) -> int:
    mask = 2**LABEL_BITS - 1
    span = clocks.spans[tables.elements[label >> 2 * LABEL_BITS].first_state + (label >> LABEL_BITS & mask)]
    for timer in range(np.int64(span.first), np.int64(span.end)):
        if clocks.timers[timer].state == label & mask:
            return timer
    return NONE


@inner
def learn(
    tables: Tables,
    work: Work,
    clocks: Clocks,
    levels: Levels,
    tree: TreeGuide,
    graph: Graph,
    number: Any,
) -> int:
    """Find the exits of a node. In `tables`, each transition that has a law has the rate 1."""
    edges, node, end = graph.edges, graph.nodes[number], graph.used[0].exits
    state, period = np.int64(node.state), np.int64(node.period)
    edges.header[0].count, graph.used[0].last_expanded = 0, state
    status = expand_state(tables, work, graph.store, graph.down, edges, state)
    if status != DONE or end + edges.header[0].count >= len(graph.exits):
        return status if status != DONE else EDGES_FULL
    node.first, node.rate = end, 0.0
    for timed in range(2):
        node.first_timed = end
        for edge in range(edges.header[0].count):
            if edges.targets[edge] == NONE:
                return LIVELOCK
            label = edges.labels[edges.label_ends[edge]]
            timer = _timer_of(tables, clocks, label) if number else 0
            if timed == (timer != NONE):
                out = graph.exits[end]
                out.node, out.timer = (
                    _node_of(levels, tree, graph, np.int64(edges.targets[edge]), period),
                    timer,
                )
                out.component = label >> 2 * LABEL_BITS if number else NONE
                out.gain = node.weight / graph.nodes[out.node].weight
                node.rate += 0.0 if timed else edges.rates[edge] * max(1.0, out.gain)
                out.share = edges.rates[edge] if timed else node.rate
                end += 1
    if number and period + 1 < len(levels.ends):
        out = graph.exits[end]
        out.node, out.component, out.share = _node_of(levels, tree, graph, state, period + 1), NONE, 1.0
        out.gain = node.weight / graph.nodes[out.node].weight
    node.end, node.known, graph.used[0].exits = end, True, end + 1
    return DONE
