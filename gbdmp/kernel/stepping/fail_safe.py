"""In a model whose failures are for good: which nodes have failed, which never can, and which are open."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.stepping.gates import later_children, lost_children
from gbdmp.kernel.stepping.variables import state_row
from gbdmp.kernel.tables.layout import GATE, INDEX, NONE, PRIORITY_AND, PRIORITY_OR, SPARE, Tables, Work

OPEN, LOST, SAFE = range(3)


@inline
def _gate_is_safe(tables: Tables, work: Work, number: Any) -> bool:
    gate, memory = tables.elements[number], work.now[number].state
    safe = 0
    for link in range(gate.first_child, gate.end_child):
        is_safe = work.now[tables.links[link].element].fate == SAFE
        safe += is_safe and (gate.kind != SPARE or memory >> np.int64(link - gate.first_child) & 1 == 1)
    if gate.kind == GATE:
        return bool(np.int64(gate.end_child - gate.first_child) - safe < gate.threshold)
    if gate.kind != PRIORITY_AND and gate.kind != PRIORITY_OR:
        return bool(gate.kind == SPARE and safe > 0)
    too_early = (
        lost_children(tables, work, gate) & later_children(gate) & ~memory if gate.exclusive else memory
    )
    first_is_safe = work.now[tables.links[gate.first_child].element].fate == SAFE
    return bool(too_early != 0 or first_is_safe or (gate.kind == PRIORITY_AND and safe > 0))


@inner
def judge_fates(tables: Tables, work: Work) -> None:
    for number in range(len(tables.elements)):
        now = work.now[number]
        if now.failed:
            now.fate = LOST
        elif number < tables.components:
            now.fate = OPEN if state_row(tables, work, INDEX(number)).can_fail else SAFE
        else:
            now.fate = SAFE if _gate_is_safe(tables, work, INDEX(number)) else OPEN


@inline
def outcome_is_certain(tables: Tables, work: Work, thorough: Any) -> bool:
    """Unless `thorough`, it looks for a safe top only after a priority gate's order was broken."""
    if tables.non_repairable_top == NONE:
        return False
    if work.now[tables.non_repairable_top].failed:
        return True
    if not thorough and not work.registers[0].order_was_broken:
        return False
    work.registers[0].order_was_broken = False
    judge_fates(tables, work)
    return bool(work.now[tables.non_repairable_top].fate == SAFE)
