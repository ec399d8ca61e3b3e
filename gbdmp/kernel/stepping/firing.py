"""Spontaneous events and the start, with the vetoes before them and the forced failures after."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.stepping.capacities import update_capacities
from gbdmp.kernel.stepping.demands import wake_pending
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.stepping.settling import ALL_ROUNDS, FIRST_STEP, draw, forget_draws, note_if_failure, settle
from gbdmp.kernel.stepping.trimming import is_trimmed
from gbdmp.kernel.stepping.variables import (
    queue_downwards,
    queue_upwards,
    run_program,
    set_component_state,
    state_row,
)
from gbdmp.kernel.tables.layout import DONE, GATE, INDEX, UNTOSSED, Tables, Work


@inline
def _broken_restrictions(tables: Tables, work: Work) -> int:
    broken = 0
    for restriction in tables.restrictions:
        broken += work.now[restriction].failed
    return broken


@inner
def _would_break(tables: Tables, work: Work, component: Any, state: Any) -> bool:
    before, flagged = _broken_restrictions(tables, work), work.registers[0].order_was_broken
    for word in range(len(work.key)):
        work.saved[word] = work.key[word]
    set_component_state(tables, work, component, state)
    settle(tables, work, np.int64(FIRST_STEP))
    after = _broken_restrictions(tables, work)
    move_to(tables, work, work.saved)
    work.registers[0].order_was_broken = flagged
    return after > before


@inline
def is_vetoed(tables: Tables, work: Work, component: Any, state: Any) -> bool:
    if not tables.elements[component].is_guarded:
        return False
    if tables.trimming:
        return is_trimmed(tables, work, INDEX(component), np.int32(state))
    return _would_break(tables, work, INDEX(component), np.int32(state))


@inner
def _force_failures(tables: Tables, work: Work) -> int:
    """One at a time, each the first that is due and not vetoed."""
    number: Any = 0
    while number < len(tables.forcings):
        component, program = tables.forcings[number].component, tables.forcings[number].program
        holds = run_program(tables, work, program)
        number = number + 1 if holds else np.int64(tables.forcings[number].end)
        if holds:
            state = state_row(tables, work, component).forced
            if state != work.now[component].state and not is_vetoed(tables, work, component, state):
                note_if_failure(tables, work, component, state)
                set_component_state(tables, work, component, state)
                status, number = settle(tables, work, np.int64(ALL_ROUNDS)), 0
                if status != DONE:
                    return status
                update_capacities(tables, work)
    return DONE


@inline
def settle_fully(tables: Tables, work: Work) -> int:
    if len(tables.on_demand):
        wake_pending(tables, work)
    status = settle(tables, work, np.int64(ALL_ROUNDS)) if work.upwards[0] or work.downwards[0] else DONE
    update_capacities(tables, work)
    if len(tables.forcings) and status == DONE:
        status = _force_failures(tables, work)
    if work.registers[0].has_tossed:
        work.registers[0].has_tossed = False
        for coin in tables.coins:
            work.now[coin].side = UNTOSSED
    return status


@inline
def fire(tables: Tables, work: Work, component: Any, state: Any) -> int:
    """A spontaneous event that is not vetoed, and all that follows from it."""
    forget_draws(work)
    set_component_state(tables, work, component, state)
    return settle_fully(tables, work)


@inline
def start(tables: Tables, work: Work) -> int:
    """Draw each component's state from its initial law, and settle."""
    forget_draws(work)
    for word in range(len(work.key)):
        if work.key[word] != work.origin[word]:
            move_to(tables, work, work.origin)
    status = DONE if work.registers[0].start_is_settled else _draw_the_start(tables, work)
    work.registers[0].order_was_broken = False  # what the history before left here must not touch this one
    return status


@inner
def _draw_the_start(tables: Tables, work: Work) -> int:
    registers = work.registers[0]
    move_to(tables, work, work.origin)  # a fresh `Work` has gates still to update
    for number in range(len(tables.elements)):
        element = INDEX(number)
        if number < tables.components:
            set_component_state(
                tables, work, element, draw(tables, work, tables.laws[work.start_laws[number]])
            )
            queue_downwards(tables, work, element)
        elif tables.elements[number].kind != GATE:
            queue_upwards(work, element)
    status = settle_fully(tables, work)
    if status == DONE and not registers.draws:
        registers.start_is_settled = True
        for word in range(len(work.key)):
            work.origin[word] = work.key[word]
    return status
