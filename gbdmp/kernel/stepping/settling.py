"""Rounds of settling: the twin of semantics/stepper.py, visiting only what an event changed."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, take_last, take_lowest
from gbdmp.kernel.sampling.streams import uniform
from gbdmp.kernel.stepping.demands import hold_back, wake_pending
from gbdmp.kernel.stepping.gates import update_dynamic_gate
from gbdmp.kernel.stepping.networks import is_cut
from gbdmp.kernel.stepping.switching import update_switch
from gbdmp.kernel.stepping.variables import (
    count_fails,
    note_changed,
    queue_downwards,
    queue_upwards,
    set_component_state,
    set_failed,
    state_row,
)
from gbdmp.kernel.tables.layout import (
    DONE,
    DOWNWARDS,
    ENDLESS,
    GATE,
    INDEX,
    LABEL_BITS,
    LIVELOCK,
    MACHINE,
    MOVED,
    NETWORK,
    NONE,
    REMEMBERED_ROUNDS,
    SPARED,
    STRUCK,
    UNTOSSED,
    UPWARDS,
    Record,
    Tables,
    Work,
)

# How far `settle` goes. Pass these as np.int64, or Numba compiles a copy for each.
NO_STEP, FIRST_STEP, ALL_ROUNDS = range(3)

MAX_ROUNDS = 1_000_000
ENDLESS_MESSAGE = f"a settling went on past the limit of {MAX_ROUNDS:,} rounds"


@inline
def update_upwards(tables: Tables, work: Work, stepping: bool) -> None:
    """Step 1 of a round: `F`, `U` and `R`."""
    while work.upwards[0]:
        number = take_lowest(work.upwards)
        element, now = tables.elements[number], work.now[number]
        now.queued &= ~UPWARDS
        if element.kind == GATE:
            set_failed(tables, work, number, count_fails(element, now.lost))
        elif element.kind == NETWORK:
            set_failed(tables, work, number, is_cut(tables, work, element))
        elif element.kind >= MACHINE:
            update_switch(tables, work, number, stepping)
        elif element.kind > GATE:
            update_dynamic_gate(tables, work, number, stepping)
        else:
            note_changed(work, number)  # a guard of this component reads what has changed


@inline
def update_downwards(tables: Tables, work: Work) -> None:
    """Step 2: `M`. Lists the components that are not in their mode, the last declared first."""
    while work.downwards[0]:
        node = INDEX(~take_lowest(work.downwards))
        element, now = tables.elements[node], work.now[node]
        now.queued &= ~DOWNWARDS
        mode: Any = 0
        if now.required and (
            element.origin == NONE or work.now[element.origin].failed != element.is_inverted
        ):
            mode = np.int64(element.is_root)
            for link in range(element.first_parent, element.first_reader):
                parent = tables.links[link]
                above = work.now[parent.element]
                factor = parent.factor if parent.factor >= 0 else above.state >> ~parent.factor & 1
                mode = max(mode, above.mode * factor)
        if element.kind < GATE:
            if state_row(tables, work, node).mode != mode:
                append(work.provoked, node)
        elif mode != now.mode:
            for link in range(element.first_child, element.end_child):
                queue_downwards(tables, work, tables.links[link].element)
        now.mode = mode


@inline
def draw(tables: Tables, work: Work, law: Record) -> Any:
    """The state that a law leads to. A real choice is noted in `work.draws`."""
    branch = law.first
    if law.end - law.first > 1:
        registers = work.registers[0]
        if registers.draws < registers.scripted:
            branch = work.draws[registers.draws].branch
        elif registers.sampling:
            u = uniform(registers)
            while u >= tables.branches[branch].bound:
                branch = INDEX(branch + 1)
        if registers.draws < len(work.draws):
            noted = work.draws[registers.draws]
            noted.first, noted.end, noted.branch = law.first, law.end, branch
        registers.draws += 1
        registers.chance *= tables.branches[branch].weight
    return tables.branches[branch].state


@inline
def label_of(work: Work, component: Any, state: Any) -> Any:
    """Of the event that would take a component to this state."""
    return (np.int64(component) << LABEL_BITS | work.now[component].state) << LABEL_BITS | state


@inline
def _note_failure(work: Work, label: Any) -> None:
    if work.failures[0] + 1 < len(work.failures):  # more are far beyond any length searched
        append(work.failures, label)


@inline
def note_if_failure(tables: Tables, work: Work, component: Any, state: Any) -> None:
    if not len(work.failures):
        return
    fails = (
        tables.states[tables.elements[component].first_state + state].failed
        and not work.now[component].failed
    )
    if fails:
        _note_failure(work, label_of(work, component, state))


@inline
def _is_activated(tables: Tables, work: Work, component: Any) -> bool:
    row = state_row(tables, work, component)
    return bool(row.mode == 0 and work.now[component].mode == 1 and not row.failed)


@inner
def _toss_coins(tables: Tables, work: Work) -> None:
    """Each once in a settling, when the first of its components is activated."""
    for place in range(work.provoked[0], 0, -1):
        component = work.provoked[place]
        element = tables.elements[component]
        for link in range(element.first_child, element.end_child):
            coin = tables.links[link].element
            if work.now[coin].side == UNTOSSED and _is_activated(tables, work, component):
                work.now[coin].side = SPARED + draw(tables, work, tables.laws[tables.elements[coin].program])
                work.registers[0].has_tossed = True
                if len(work.failures) and work.now[coin].side == STRUCK:
                    _note_failure(work, label_of(work, coin, STRUCK - SPARED))


@inner
def _is_struck(tables: Tables, work: Work, component: Any) -> bool:
    element, struck = tables.elements[component], False
    for link in range(element.first_child, element.end_child):
        struck |= work.now[tables.links[link].element].side == STRUCK
    return struck and _is_activated(tables, work, component)


@inline
def _provoke(tables: Tables, work: Work) -> None:
    """Step 3: provoked events. The modes are already fixed, so one cannot affect another."""
    if len(tables.coins):
        _toss_coins(tables, work)
    while work.provoked[0]:
        component = take_last(work.provoked)
        row = state_row(tables, work, component)
        if len(tables.coins) and _is_struck(tables, work, component):
            row = tables.states[tables.elements[component].first_state + row.forced]
        state = draw(tables, work, tables.laws[INDEX(row.first_transfer + work.now[component].mode)])
        note_if_failure(tables, work, component, state)
        set_component_state(tables, work, component, state)


@inline
def _is_at_landmark(work: Work) -> bool:
    word = 0
    while word < len(work.key) and work.key[word] == work.landmark[word]:
        word += 1
    return word == len(work.key)


@inline
def _set_landmark(tables: Tables, work: Work, writes: Any) -> None:
    """To the key as it was after so many writes."""
    for word in range(len(work.key)):
        work.landmark[word] = work.key[word]
    for later in range(writes, work.registers[0].writes):
        field = tables.variables[work.trail[later].variable]
        work.landmark[field.word] ^= np.uint64(work.trail[later].flipped) << np.uint64(field.shift)


@inline
def _has_been_here(tables: Tables, work: Work, rounds: int) -> bool:
    """Compare with each early round and, past those, with the last power of two (Brent).

    Only equal keys count. The hash spares the early rounds a copy of the key, and nearly every comparison.
    """
    registers = work.registers[0]
    if rounds <= REMEMBERED_ROUNDS and registers.writes <= len(work.trail):
        for earlier in range(rounds):
            if work.visits[earlier].hash == registers.hash:
                _set_landmark(tables, work, work.visits[earlier].writes)
                if _is_at_landmark(work):
                    return True
    if rounds < REMEMBERED_ROUNDS:
        work.visits[rounds].hash, work.visits[rounds].writes = registers.hash, registers.writes
    elif rounds > REMEMBERED_ROUNDS and _is_at_landmark(work):
        return True
    elif rounds & (rounds - 1) == 0:
        _set_landmark(tables, work, registers.writes)
    return False


@inner
def settle(tables: Tables, work: Work, extent: Any) -> int:
    """Run rounds until the state is stable; or only update `F`, `R` and `M`, with one step or none."""
    work.visits[0].hash, work.registers[0].writes = work.registers[0].hash, 0
    for rounds in range(1, MAX_ROUNDS):
        update_upwards(tables, work, extent != NO_STEP)
        update_downwards(tables, work)
        if len(tables.on_demand) and work.provoked[0] and extent == ALL_ROUNDS:
            hold_back(tables, work)
        if not work.moved[0] and not work.provoked[0]:
            return DONE  # a strategy or a gate that moved has no more to do until an input changes
        while work.moved[0]:
            moved = take_last(work.moved)
            work.now[moved].queued &= ~MOVED
            queue_upwards(work, moved)
        if extent != ALL_ROUNDS:
            work.provoked[0] = 0
            return DONE
        _provoke(tables, work)
        if len(tables.on_demand):
            wake_pending(tables, work)
        if not work.upwards[0] and not work.downwards[0]:
            return DONE
        if _has_been_here(tables, work, rounds):
            return LIVELOCK
    return ENDLESS


@inline
def forget_draws(work: Work) -> None:
    work.registers[0].draws = 0
    work.registers[0].chance = 1.0
    if len(work.failures):
        work.failures[0] = 0


@inline
def next_script(work: Work) -> bool:
    """Prepare the next combination of outcomes, as an odometer does; False after the last."""
    registers = work.registers[0]
    registers.scripted = registers.draws
    while registers.scripted:
        last = work.draws[registers.scripted - 1]
        last.branch += 1
        if last.branch < last.end:
            return True
        registers.scripted -= 1
    return False
