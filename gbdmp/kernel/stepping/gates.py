"""Dynamic gates: the twin of semantics/gates.py. A gate's memory has a bit for each child."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.containers.queues import append
from gbdmp.kernel.stepping.variables import queue_upwards, set_failed, set_gate_memory
from gbdmp.kernel.tables.layout import MOVED, PRIORITY_AND, SEQUENCE, SPARE, Record, Tables, Work


@inline
def lost_children(tables: Tables, work: Work, gate: Record) -> int:
    lost = 0
    for link in range(gate.first_child, gate.end_child):
        now = work.now[tables.links[link].element]
        lost |= np.int64(now.failed or not now.required) << np.int64(link - gate.first_child)  # type: ignore[assignment]
    return lost


@inline
def later_children(gate: Record) -> int:
    return int((1 << np.int64(gate.end_child - gate.first_child)) - 2)


@inline
def _remember_order(gate: Record, lost: int, memory: int) -> int:
    before = lost << 1 if gate.kind == PRIORITY_AND else -(lost & 1)
    ahead, behind = (before, lost) if gate.exclusive else (lost, before)
    return ahead & (~behind | memory) & later_children(gate)


@inline
def _claim(tables: Tables, work: Work, gate: Record, lost: int, held: int, forgets: Any) -> int:
    kept = 0 if forgets else held & lost
    for place in range(gate.end_child - gate.first_child):
        bit = 1 << np.int64(place)
        if not lost & bit and work.now[tables.links[gate.first_child + place].element].holders == (
            held & bit > 0
        ):
            return int(kept | bit)
    return kept


@inline
def _wake_rivals(tables: Tables, work: Work, number: Any, released: int) -> None:
    """Gates that have had their turn in this round get the next."""
    gate = tables.elements[number]
    for place in range(gate.end_child - gate.first_child):
        child = tables.elements[tables.links[gate.first_child + place].element]
        if not released >> np.int64(place) & 1:
            continue
        for link in range(child.first_parent, child.first_reader):
            rival = tables.links[link].element
            if rival > number:
                queue_upwards(work, rival)
            elif rival < number and not work.now[rival].queued & MOVED:
                work.now[rival].queued |= MOVED
                append(work.moved, rival)


@inline
def _is_out_of_sequence(tables: Tables, work: Work, gate: Record) -> bool:
    all_lost = True
    for link in range(gate.first_child, gate.end_child):
        now = work.now[tables.links[link].element]
        if (now.failed or not now.required) and not all_lost:
            return True
        all_lost = now.failed or not now.required
    return False


@inline
def update_dynamic_gate(tables: Tables, work: Work, number: Any, stepping: Any) -> None:
    gate = tables.elements[number]
    if gate.kind == SEQUENCE:
        failed = _is_out_of_sequence(tables, work, gate)
    else:
        lost, memory = lost_children(tables, work, gate), int(work.now[number].state)
        if stepping:
            old = memory
            memory = (
                _claim(tables, work, gate, lost, old, gate.is_forgetful and not work.now[number].mode)
                if gate.kind == SPARE
                else _remember_order(gate, lost, old)
            )
            set_gate_memory(tables, work, number, np.int32(memory))
            if gate.kind == SPARE and old & ~memory:
                _wake_rivals(tables, work, number, old & ~memory)
        if gate.kind == SPARE:
            failed = memory & ~lost == 0
        else:
            in_order = memory == gate.exclusive * later_children(gate)
            failed = in_order and lost & 1 == 1 and work.now[number].lost >= gate.threshold
            work.registers[0].order_was_broken |= stepping and not in_order
    set_failed(tables, work, number, failed)
