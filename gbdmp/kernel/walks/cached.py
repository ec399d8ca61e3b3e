"""Histories over a cache of the states that they have visited.

The cache is a graph, filled as histories first cross each edge. A *stable node* is a header slot
and a slot for each spontaneous event. A *chance node* is a slot for each outcome of one draw in
the settling that follows. A hit draws the same numbers in the same order as the settling that it
stands for, so what the cache happens to hold never changes a history.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.containers.store import Store, clear, find_or_add, new_store
from gbdmp.kernel.ledger.blame import blame
from gbdmp.kernel.ledger.keeping import (
    advance,
    capacity_of_top,
    close_history,
    note_all,
    note_key,
    open_history,
)
from gbdmp.kernel.ledger.layout import REPAIRS, Ledger
from gbdmp.kernel.ledger.works import forget_works, note_event, pay, price_of_new_repairs
from gbdmp.kernel.sampling.streams import exponential, open_stream, uniform
from gbdmp.kernel.stepping.fail_safe import outcome_is_certain
from gbdmp.kernel.stepping.firing import fire, is_vetoed, start
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.stepping.variables import is_down, state_row
from gbdmp.kernel.tables.layout import DONE, INDEX, NONE, STOPPED, Array, Tables, Work, record
from gbdmp.kernel.walks.journal import Journal, write_step
from gbdmp.kernel.walks.observer import begin_path, end_history, end_path, is_followed_further, observe
from gbdmp.kernel.walks.tally import Tally

# An edge: the running sum of probabilities; where it leads (a stable node, minus a chance node, or
# UNKNOWN); its event. A header: the mean stay; whether the state is down; its number in the store.
SLOT = record(bound=np.float64, next=np.int32, subject=np.int32)
EVENT = record(rate=np.float64, component=INDEX, source=np.int32, target=np.int32)

UNKNOWN = 0
START = 0  # the slot of the edge into the first state; its `subject` counts the slots in use


@by_reference
class Cache(NamedTuple):
    slots: Array
    # Only with a ledger. For a header: the top's capacity. For an edge to one: the price of the repairs that
    # begin on the way. The last is that of the latest miss.
    marks: Array
    nodes: Array  # the header slot of each state in the store
    events: Array  # of the whole model, fastest first, so that a search of a node's slots ends early
    store: Store


def new_cache(tables: Tables, budget: int, with_ledger: bool = False) -> Cache:
    """A cache of about `budget` bytes, but with room for one state at least."""
    events = []
    firsts = sorted({*tables.elements["first_state"][: tables.components].tolist(), len(tables.states)})
    ends = dict(pairwise(firsts))
    for component, first in enumerate(tables.elements["first_state"][: tables.components].tolist()):
        for source, row in enumerate(tables.states[first : ends[first]]):
            exits = tables.branches[row["first_exit"] : row["end_exit"]].tolist()
            events += [(rate, component, source, target) for rate, _, target in exits]
    events.sort(key=lambda event: -event[0])
    words = len(tables.owners)
    states = max(1, budget // ((SLOT.itemsize + 8 * with_ledger) * (tables.components + 2) + 8 * words + 20))
    slots = np.zeros(states * (tables.components + 2) + len(events) + 2, SLOT)
    slots["subject"][START] = 1
    marks = np.zeros((len(slots) + 1) * with_ledger)
    return Cache(slots, marks, np.zeros(states, np.int32), np.array(events, EVENT), new_store(states, words))


@inline
def _empty(cache: Cache) -> None:
    cache.slots[START].next, cache.slots[START].subject = UNKNOWN, 1
    clear(cache.store)


@inner
def _stable_node(tables: Tables, work: Work, cache: Cache) -> int:
    """The node of the state that `work` is in, added if it is new."""
    known = cache.store.size[0]
    state = find_or_add(cache.store, work.key)
    if state < known:
        return int(cache.nodes[state])
    total, is_over = 0.0, outcome_is_certain(tables, work, np.bool_(True))
    for component in range(0 if is_over else tables.components):
        total += state_row(tables, work, INDEX(component)).rate
    node = last = cache.nodes[state] = cache.slots[START].subject
    running = 0.0
    for number in range(0 if is_over else len(cache.events)):
        event = cache.events[number]
        if work.now[event.component].state == event.source and not is_vetoed(
            tables, work, event.component, event.target
        ):
            running += event.rate
            last += 1
            edge = cache.slots[last]
            edge.bound, edge.next, edge.subject = running, UNKNOWN, number
    total = running if len(tables.restrictions) else total
    for slot in range(node + 1, last):
        cache.slots[slot].bound /= total
    header = cache.slots[node]
    header.bound, header.next, header.subject = 1 / total, is_down(tables, work), state
    cache.slots[last].bound = math.inf
    cache.slots[START].subject = last + 1
    return int(node)


@inner
def _link(tables: Tables, work: Work, cache: Cache, slot: int, node: int) -> None:
    """Lead an edge to a node, through a chance node for each draw that was made on the way."""
    slots = cache.slots
    for number in range(work.registers[0].draws):
        draw = work.draws[number]
        if slots[slot].next == UNKNOWN:
            slots[slot].next = -slots[START].subject
            for branch in range(draw.first, draw.end):
                edge = slots[slots[START].subject]
                edge.bound, edge.next = tables.branches[branch].bound, UNKNOWN
                slots[START].subject += 1
        slot = np.int64(draw.branch - draw.first) - slots[slot].next
    slots[slot].next = node
    if len(cache.marks):
        cache.marks[slot] = cache.marks[len(slots)]


@inner
def _miss(
    tables: Tables,
    work: Work,
    cache: Cache,
    journal: Journal,
    ledger: Ledger | None,
    node: int,
    slot: Any,
    time: float,
) -> int:
    """Cross an edge by settling. Returns the next node, or minus the status that prevented it."""
    component = state = NONE
    if slot == START:
        if ledger is not None:
            forget_works(ledger)
        status = start(tables, work)
    else:
        event = cache.events[cache.slots[slot].subject]
        component, state = event.component, event.target
        move_to(tables, work, cache.store.keys[cache.slots[node].subject])
        if ledger is not None:
            price_of_new_repairs(ledger, tables, work)
            note_event(ledger, tables, event.component, event.target)
        status = fire(tables, work, event.component, event.target)
    if len(journal.lines):
        write_step(journal, tables, work, time, component, state)
    if status != DONE:
        return -status
    draws, capacity = work.registers[0].draws, 0.0
    if ledger is not None:
        cache.marks[len(cache.slots)] = price_of_new_repairs(ledger, tables, work)
        capacity = capacity_of_top(ledger, work)
    room = len(cache.slots) - cache.slots[START].subject - len(cache.events) - 1
    for number in range(min(draws, len(work.draws))):
        room -= np.int64(work.draws[number].end - work.draws[number].first)
    full = room < 0 or cache.store.size[0] == len(cache.nodes)
    if full:
        _empty(cache)
    reached = _stable_node(tables, work, cache)
    if ledger is not None:
        cache.marks[reached] = capacity
    # A recording has to settle every event, so it leaves the edges unknown.
    if not full and not len(journal.lines) and draws <= len(work.draws):
        _link(tables, work, cache, slot, reached)
    return reached


@inline
def _choose(slots: Array, first: Any, u: float) -> Any:
    slot = INDEX(first)
    while u >= slots[slot].bound:
        slot = INDEX(slot + 1)
    return slot


@inline
def _pass_time(
    ledger: Ledger, tables: Tables, work: Work, cache: Cache, node: Any, until: float, down: Any
) -> None:
    state = INDEX(cache.slots[node].subject)
    if ledger.heading[0].has_details:
        note_key(ledger, tables, cache.store.keys[state])
    downtime, lost = advance(ledger, until, down, cache.marks[node])
    if downtime or lost:
        move_to(tables, work, cache.store.keys[state])
        blame(ledger, tables, work, downtime, lost)


@entry
def walk_cached(
    tables: Tables,
    work: Work,
    cache: Cache,
    tally: Tally,
    journal: Journal,
    ledger: Ledger | None,
    seed: Any,
    first: int,
    end: int,
    stop: Array,
) -> int:
    """Add the histories `first` to `end` - 1 to the tally."""
    path, history = tally.path[0], tally.progress[0]
    slots, stream, horizon, until_down = cache.slots, work.registers[0], history.horizon, history.until_down
    if ledger is not None:
        note_all(ledger, tables, work)
    for run in range(first, end):
        open_stream(stream, seed, run)
        node, slot, time, events, down = 0, INDEX(START), 0.0, 0, False
        begin_path(path)
        if ledger is not None:
            open_history(ledger)
        while True:
            subject, reached, last = slots[slot].subject, slots[slot].next, slot
            if reached <= UNKNOWN:
                before = stream.s0, stream.s1
                while reached < UNKNOWN:
                    last = _choose(slots, -reached, uniform(stream))
                    reached = slots[last].next
                if reached == UNKNOWN:
                    stream.s0, stream.s1 = before
                    reached = _miss(tables, work, cache, journal, ledger, node, np.int64(slot), time)
                    last = INDEX(len(slots))
                    if reached < 0:
                        return int(-reached)
            node = reached
            header = slots[INDEX(node)]
            if header.next != down:  # looking the component up at every event would cost a cache line
                component = np.int64(cache.events[subject].component) if events else NONE
                down = not down
                observe(tally, path, time, down, component, 1.0)
            if stop[0]:
                return STOPPED
            if until_down and not is_followed_further(history, time, events):
                break
            time += exponential(stream) * header.bound
            if ledger is not None:
                pay(ledger, REPAIRS, cache.marks[last])
                _pass_time(ledger, tables, work, cache, INDEX(node), time, down)
            if time > horizon:
                break
            slot = _choose(slots, node + 1, uniform(stream))
            events += 1
        end_path(tally, path, math.inf)
        end_history(tally, run, events)
        if ledger is not None:
            close_history(ledger)
    return DONE
