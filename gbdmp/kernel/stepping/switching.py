"""One step of a switch: the twin of semantics/switching.py."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append
from gbdmp.kernel.stepping.variables import run_program, set_failed, set_machine_state, set_unit_required
from gbdmp.kernel.tables.layout import LATEST, MACHINE, NONE, Record, Tables, Work


@inline
def _trace_moves(tables: Tables, work: Work, switch: Record) -> None:
    winner = NONE
    for move in range(switch.first_move, switch.end_move):
        if run_program(tables, work, tables.moves[move]):
            winner = move if winner == NONE else winner
            if work.winners[move] != move:
                work.winners[move] = winner


@inline
def _next_state(tables: Tables, work: Work, machine: Any) -> Any:
    state = np.int32(run_program(tables, work, tables.elements[machine].program) - 1)
    return work.now[machine].state if state == NONE else state


@inline
def _step_machine(tables: Tables, work: Work, switch: Any) -> None:
    if len(tables.moves):
        _trace_moves(tables, work, tables.elements[switch])
    state = _next_state(tables, work, switch)
    if state != work.now[switch].state:
        set_machine_state(tables, work, switch, state)
        append(work.moved, switch)


@inline
def _step_strategy(tables: Tables, work: Work, switch: Record, moving: Any) -> bool:
    """Unless it is `moving`, it only says whether it would."""
    if switch.origin != NONE and work.now[switch.origin].failed:
        return False
    latest = switch.kind == LATEST
    working = kept = 0
    for link in range(switch.first_child, switch.end_child):
        now = work.now[tables.links[link].element]
        working += not now.failed
        kept += latest and now.required and not now.failed
    if latest and (working < switch.threshold or kept == switch.threshold):
        return False
    vacancies = switch.threshold - kept
    # So many failed units, from the front of the list, are not needed to make up the number.
    surplus = np.int64(switch.end_child - switch.first_child) - max(working, switch.threshold)
    for link in range(switch.first_child, switch.end_child):
        unit = tables.links[link].element
        if work.now[unit].failed:
            surplus -= 1
            required = bool(surplus < 0)
        elif latest and work.now[unit].required:
            required = True
        else:
            vacancies -= 1
            required = vacancies >= 0
        if moving:
            set_unit_required(tables, work, unit, required)
        elif required != work.now[unit].required:
            return True
    return False


@inner
def _note_if_it_wants_to_move(tables: Tables, work: Work, number: Any) -> None:
    switch = tables.elements[number]
    if switch.kind == MACHINE:
        wants_to = _next_state(tables, work, number) != work.now[number].state
    else:
        wants_to = _step_strategy(tables, work, switch, np.bool_(False))
    set_failed(tables, work, number, wants_to)


@inline
def update_switch(tables: Tables, work: Work, number: Any, stepping: Any) -> None:
    switch = tables.elements[number]
    if stepping and (switch.delay == NONE or work.now[switch.delay].failed):
        if switch.kind == MACHINE:
            _step_machine(tables, work, number)
        else:
            _step_strategy(tables, work, switch, np.bool_(True))
    if switch.delay != NONE:
        _note_if_it_wants_to_move(tables, work, number)
