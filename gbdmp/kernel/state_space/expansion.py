"""The exits of stable states, with the rounds of settling folded into their rates."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.containers.store import Store, find_or_add
from gbdmp.kernel.stepping.firing import fire, is_vetoed, start
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.stepping.settling import label_of, next_script
from gbdmp.kernel.stepping.variables import is_down, state_row
from gbdmp.kernel.tables.layout import (
    DONE,
    EDGES_FULL,
    ENDLESS,
    INDEX,
    LABELS_FULL,
    LIVELOCK,
    NONE,
    STORE_FULL,
    TOO_MANY_OUTCOMES,
    Array,
    Tables,
    Work,
    record,
)

MAX_OUTCOMES = 2**20
TOO_MANY_OUTCOMES_MESSAGE = f"a settling passes the limit of {MAX_OUTCOMES:,} outcomes; use plain `simulate`"

# Which edges are kept.
ALL_BUT_LOOPS, INTO_DOWN_STATES, EVERY_EDGE = range(3)

# The rows and the edges so far, and which edges are kept.
HEADER = record(rows=np.int64, count=np.int64, kept=np.int64)


@by_reference
class Edges(NamedTuple):
    """A sparse matrix that grows by rows, one for each state expanded. A livelock leads to NONE."""

    row_ends: Array
    row_rates: Array  # of all the events of each row, whether their edges are kept or not
    targets: Array
    rates: Array
    label_ends: Array  # of each edge; empty unless edges list their events
    labels: Array
    header: Array  # one HEADER


def new_edges(capacity: int, labelled: bool, kept: int = ALL_BUT_LOOPS) -> Edges:
    return Edges(
        row_ends=np.zeros(1, np.int64),
        row_rates=np.zeros(1),
        targets=np.zeros(capacity, np.int32),
        rates=np.zeros(capacity),
        label_ends=np.zeros((capacity + 1) * labelled, np.int64),
        labels=np.zeros(capacity * labelled, np.int64),
        header=np.array([(0, 0, kept)], HEADER),
    )


@inline
def _add_edge(work: Work, edges: Edges, target: int, rate: float, event: int) -> int:
    edge = edges.header[0].count
    if edge == len(edges.targets):
        return EDGES_FULL
    if len(edges.labels):
        end = edges.label_ends[edge]
        if end + work.failures[0] >= len(edges.labels):
            return LABELS_FULL
        edges.labels[end] = event
        end += event != NONE
        for failure in range(work.failures[0]):
            edges.labels[end + failure] = work.failures[failure + 1]
        edges.label_ends[edge + 1] = end + work.failures[0]
    edges.targets[edge], edges.rates[edge] = target, rate * work.registers[0].chance
    edges.header[0].count += 1
    return DONE


@inline
def add_outcome(
    tables: Tables,
    work: Work,
    store: Store,
    down: Array,
    edges: Edges,
    source: int,
    settled: int,
    rate: float,
    event: int,
) -> int:
    """The edge to the state that `work` is in, after a settling that ended with the status `settled`."""
    if settled == ENDLESS:
        return ENDLESS
    if work.registers[0].draws > len(work.draws):
        return TOO_MANY_OUTCOMES
    target, goes_down, kept = NONE, is_down(tables, work), edges.header[0].kept
    if settled == DONE and (goes_down or kept != INTO_DOWN_STATES):
        target = find_or_add(store, work.key)
        if target == NONE:
            return STORE_FULL
        down[target] = goes_down
    if settled == LIVELOCK or (target != NONE and (target != source or kept == EVERY_EDGE)):
        return _add_edge(work, edges, target, rate, event)
    return DONE


@inline
def end_row(edges: Edges, status: int) -> None:
    """A row that met a fault is taken back."""
    header = edges.header[0]
    if status == DONE:
        header.rows += 1
        edges.row_ends[header.rows] = header.count
    else:
        header.count = edges.row_ends[header.rows]


@inner
def _add_outcomes(
    tables: Tables,
    work: Work,
    store: Store,
    down: Array,
    edges: Edges,
    source: int,
    component: int,
    branch: int,
) -> int:
    """An edge for each way in which settling can go after one event, or after the start."""
    work.registers[0].scripted = 0
    for _ in range(MAX_OUTCOMES):
        if source == NONE:
            event, rate, settled = NONE, 1.0, start(tables, work)
        else:
            rate, state = tables.branches[branch].weight, tables.branches[branch].state
            event, settled = label_of(work, component, state), fire(tables, work, INDEX(component), state)
        status = add_outcome(tables, work, store, down, edges, source, settled, rate, event)
        if source != NONE:
            move_to(tables, work, store.keys[source])
        if status != DONE or settled == LIVELOCK or not next_script(work):
            return status
    return TOO_MANY_OUTCOMES


@inner
def expand_state(tables: Tables, work: Work, store: Store, down: Array, edges: Edges, source: Any) -> int:
    """Add the edges out of a state; those of NONE are the initial law."""
    edges.row_rates[edges.header[0].rows] = source == NONE
    if source == NONE:
        return _add_outcomes(tables, work, store, down, edges, source, source, source)
    move_to(tables, work, store.keys[source])
    for component in range(tables.components):
        row = state_row(tables, work, INDEX(component))
        for branch in range(np.int64(row.first_exit), np.int64(row.end_exit)):
            if is_vetoed(tables, work, component, tables.branches[branch].state):
                continue
            edges.row_rates[edges.header[0].rows] += tables.branches[branch].weight
            status = _add_outcomes(tables, work, store, down, edges, source, component, branch)
            if status != DONE:
                return status
    return DONE


@entry
def expand(tables: Tables, work: Work, store: Store, down: Array, edges: Edges, states: Array) -> int:
    """Add a row for each state. Stops between rows at a fault."""
    for source in states:
        status = expand_state(tables, work, store, down, edges, np.int64(source))
        end_row(edges, status)
        if status != DONE:
            return status
    return DONE


@entry
def evaluate_target(tables: Tables, work: Work, keys: Array, holds: Array) -> None:
    """Whether the target holds in each of these states, as they stand."""
    for state in range(len(keys)):
        move_to(tables, work, keys[state])
        holds[state] = is_down(tables, work)


@entry
def copy_states(old: Store, new: Store) -> None:
    for state in range(old.size[0]):
        find_or_add(new, old.keys[state])
