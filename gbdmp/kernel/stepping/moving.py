"""Puts `Work` in a given state."""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.stepping.capacities import update_capacities
from gbdmp.kernel.stepping.settling import NO_STEP, settle
from gbdmp.kernel.stepping.variables import (
    queue_upwards,
    set_component_state,
    set_gate_memory,
    set_machine_state,
    set_unit_required,
)
from gbdmp.kernel.tables.layout import (
    FREE,
    MACHINE,
    REQUIRED,
    Array,
    Tables,
    Work,
)


@inner
def move_to(tables: Tables, work: Work, key: Array) -> None:
    """Go to the state with this key, at a cost that follows the difference."""
    for word in range(len(key)):
        while work.key[word] != key[word]:
            field = tables.variables[tables.owners[word, trailing_zeros(work.key[word] ^ key[word])]]
            value = np.int32(key[word] >> np.uint64(field.shift) & field.mask)
            if field.holds >= FREE:
                work.key[word] ^= (work.key[word] ^ key[word]) & field.mask << np.uint64(field.shift)
            elif field.holds == REQUIRED:
                set_unit_required(tables, work, field.element, bool(value == 1))
            elif field.element < tables.components:
                set_component_state(tables, work, field.element, value)
            elif tables.elements[field.element].kind < MACHINE:
                set_gate_memory(tables, work, field.element, value)
                queue_upwards(work, field.element)
            else:
                set_machine_state(tables, work, field.element, value)
    settle(tables, work, np.int64(NO_STEP))
    update_capacities(tables, work)
