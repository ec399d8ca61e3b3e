"""Histories that branch towards failure. The package's docstring gives the method."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.analyses.simulation.rare.graph import Graph, Levels, empty, learn
from gbdmp.analyses.simulation.rare.tally import STACK_FULL, WeightedSums, end_weighted_history
from gbdmp.analyses.simulation.rare.tree_importance import TreeGuide
from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.sampling.hazards import fixed_delay, time_to_gain
from gbdmp.kernel.sampling.streams import exponential, open_stream, uniform
from gbdmp.kernel.stepping.clocks import Clocks
from gbdmp.kernel.tables.layout import (
    DONE,
    INDEX,
    NONE,
    STOPPED,
    ZERO_DELAYS,
    Array,
    Record,
    Tables,
    Work,
    private,
    record,
)
from gbdmp.kernel.walks.observer import begin_path, copy_path, end_path, observe
from gbdmp.kernel.walks.tally import PATH_FIELDS, Tally
from gbdmp.model.instants import SAME_INSTANT

BRANCH = record(time=np.float64, copies=np.int64, node=INDEX, at_once=np.int32, **PATH_FIELDS)
# The branches on the stack, and the events in this history.
COUNTERS = record(height=np.int64, events=np.int64)


class Branches(NamedTuple):
    """A stack. The top branch is the one that runs, and it has one copy."""

    stack: Array
    ages: Array  # of each branch's clocks
    counters: Array


def new_branches(capacity: int, clocks: int) -> Branches:
    return Branches(
        private(capacity, BRANCH),
        private(capacity * clocks, np.float64).reshape(capacity, clocks),
        private(1, COUNTERS),
    )


@inline
def _copy(branches: Branches, source: int, copy: int) -> Record:
    old, new = branches.stack[source], branches.stack[copy]
    new.time, new.node, new.at_once, new.copies = old.time, old.node, old.at_once, 1
    copy_path(old, new)
    for clock in range(branches.ages.shape[1]):
        branches.ages[copy, clock] = branches.ages[source, clock]
    return new


@inline
def _move(clocks: Clocks, graph: Graph, branches: Branches, tally: Tally, place: int, out: Record) -> None:
    branch, reached = branches.stack[place], graph.nodes[out.node]
    observe(tally, branch, branch.time, reached.down, out.component, branch.copies * reached.weight)
    branch.weight = reached.weight  # each copy goes on as a path of its own
    branch.node = out.node
    if branches.ages.shape[1] and out.component != NONE:
        for clock in range(clocks.owners[out.component].first, clocks.owners[out.component].end):
            branches.ages[place, clock] = 0


@inline
def _end_of_timer(graph: Graph, node: Record, first: Any) -> Any:
    """The outcomes of one transition stand together."""
    end, out = first + 1, graph.exits[first]
    while (
        end < node.end and graph.exits[end].timer == out.timer and graph.exits[end].component == out.component
    ):
        end += 1
    return end


@inner
def _race_timers(
    clocks: Clocks, graph: Graph, ages: Array, stream: Record, node: Record, now: float, limit: float
) -> tuple[float, Any, bool]:
    """The delay and the exit of the first timer due within `limit`, and whether its delay is fixed.

    A fixed delay gives the first of its exits. The running clocks are aged by the delay.
    """
    delay, winner, is_fixed = limit, np.int64(NONE), False
    first = np.int64(node.first_timed)
    while first < node.end:
        end, out = _end_of_timer(graph, node, first), graph.exits[first]
        timer = clocks.timers[out.timer]
        age = ages[clocks.owners[out.component].first + timer.clock]
        if fixed_delay(timer) >= 0:
            left = max(0.0, fixed_delay(timer) - age)
            if left < delay - is_fixed * SAME_INSTANT * (now + delay):  # a tie goes to the first declared
                delay, winner, is_fixed = left, first, True
        else:
            for outcome in range(first, end):
                boost = graph.exits[outcome].share * max(1.0, graph.exits[outcome].gain)
                left = time_to_gain(timer, age, exponential(stream) / boost, delay)
                if left < delay:
                    delay, winner, is_fixed = left, np.int64(outcome), False
        first = end
    first = np.int64(node.first_timed)
    while first < node.end:
        out = graph.exits[first]
        ages[clocks.owners[out.component].first + clocks.timers[out.timer].clock] += delay
        first = _end_of_timer(graph, node, first)
    return delay, winner, is_fixed


@inner
def _split(clocks: Clocks, graph: Graph, branches: Branches, tally: Tally, first: Any, u: float) -> int:
    """An event that is certain: the top branch gives way to the expected number of copies of each outcome."""
    top = place = branches.counters[0].height - 1
    end = _end_of_timer(graph, graph.nodes[branches.stack[top].node], first)
    end_path(tally, branches.stack[top], branches.stack[top].time)
    for outcome in range(first, end):
        u += graph.exits[outcome].share * graph.exits[outcome].gain
        if u >= 1:
            if place + 2 >= len(branches.stack):
                return STACK_FULL
            _copy(branches, place, place + 1)
            branches.stack[place].copies = int(u)
            _move(clocks, graph, branches, tally, place, graph.exits[outcome])
            u, place = u - int(u), place + 1
    branches.counters[0].height = place
    return DONE


@inline
def _step(clocks: Clocks, graph: Graph, branches: Branches, tally: Tally, stream: Record) -> int:
    """Take the top branch to its next event."""
    top = branches.counters[0].height - 1
    branch = branches.stack[top]
    node, horizon = graph.nodes[branch.node], tally.progress[0].horizon
    if branch.node == 0:
        return _split(clocks, graph, branches, tally, np.int64(node.first), uniform(stream))
    delay, chosen, is_fixed = exponential(stream) / node.rate, np.int64(NONE), False
    passes_on = branch.time + delay > node.until
    delay = max(0.0, node.until - branch.time) if passes_on else delay
    if node.first_timed < node.end:
        limit = min(delay, horizon * (1 + SAME_INSTANT) - branch.time)
        sooner, chosen, is_fixed = _race_timers(
            clocks, graph, branches.ages[top], stream, node, branch.time, limit
        )
        delay = delay if chosen == NONE else min(sooner, horizon - branch.time)
        branch.at_once = branch.at_once + 1 if is_fixed and delay <= SAME_INSTANT * branch.time else 0
        if branch.at_once > clocks.most_at_once:
            return ZERO_DELAYS
    if chosen == NONE and branch.time + delay > horizon:
        end_path(tally, branch, math.inf)
        branches.counters[0].height = top
        return DONE
    branch.time += delay
    branches.counters[0].events += 1
    if chosen == NONE and passes_on:
        chosen, is_fixed, branch.time = np.int64(node.end), True, node.until
    if is_fixed:
        return _split(clocks, graph, branches, tally, chosen, uniform(stream))
    if chosen == NONE:
        chosen, point = np.int64(node.first), uniform(stream) * node.rate
        while point > graph.exits[INDEX(chosen)].share:
            chosen += 1
    out = graph.exits[INDEX(chosen)]
    if out.gain < 1 and uniform(stream) > out.gain:
        end_path(tally, branch, branch.time)
        branches.counters[0].height = top
        return DONE
    if out.gain > 1 and uniform(stream) * out.gain > 1:  # an extra occurrence: this branch stays as it is
        top += 1
        _copy(branches, top - 1, top).weight = 0.0  # its past has been counted
        branches.counters[0].height = top + 1
    _move(clocks, graph, branches, tally, top, out)
    return DONE


@entry
def walk_branching(
    tables: Tables,
    work: Work,
    clocks: Clocks,
    levels: Levels,
    tree: TreeGuide,
    graph: Graph,
    branches: Branches,
    tally: Tally,
    weighted: WeightedSums,
    seed: Any,
    first: int,
    end: int,
    most_events: int,
    stop: Array,
) -> int:
    """Add the histories `first` to `end` - 1, or stop after so many events. A full graph is emptied."""
    stream, counters = work.registers[0], branches.counters[0]
    for run in range(first, end):
        open_stream(stream, seed, run)
        root, status = branches.stack[0], DONE
        root.time, root.copies, root.node, root.at_once = 0.0, 1, 0, 0
        begin_path(root)
        for clock in range(branches.ages.shape[1]):
            branches.ages[0, clock] = 0
        counters.height, counters.events = 1, 0
        while counters.height and status == DONE:
            top = branches.stack[counters.height - 1]
            if stop[0] or tally.progress[0].events + counters.events > most_events:
                status = STOPPED
            elif counters.height == len(branches.stack):
                status = STACK_FULL
            elif top.copies > 1:
                top.copies -= 1
                _copy(branches, counters.height - 1, counters.height)
                counters.height += 1
            elif not graph.nodes[top.node].known:
                status = learn(tables, work, clocks, levels, tree, graph, np.int64(top.node))
            else:
                status = _step(clocks, graph, branches, tally, stream)
        end_weighted_history(tally, weighted, run, counters.events, status == DONE)
        if status != DONE:
            empty(graph)
            return status
    return DONE
