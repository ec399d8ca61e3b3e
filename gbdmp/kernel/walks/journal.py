"""Records one history, so that the stepper can play it again."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.tables.layout import NONE, Array, Tables, Work, private, record

# A spontaneous event of a component or, with the component NONE, the outcome of a draw.
LINE = record(time=np.float64, component=np.int32, state=np.int32)


@by_reference
class Journal(NamedTuple):
    lines: Array  # empty when nothing is to be recorded
    length: Array  # counts on past the end of `lines`, so that the caller can make room


def new_journal(capacity: int) -> Journal:
    return Journal(np.zeros(capacity, LINE), private(1, np.int64))


@inner
def _write(journal: Journal, time: float, component: Any, state: Any) -> None:
    if journal.length[0] < len(journal.lines):
        line = journal.lines[journal.length[0]]
        line.time, line.component, line.state = time, component, state
    journal.length[0] += 1


@inner
def write_step(journal: Journal, tables: Tables, work: Work, time: float, component: Any, state: Any) -> None:
    """An event (the start, if the component is NONE) and the draws of the settling after it."""
    if component != NONE:
        _write(journal, time, component, state)
    for draw in range(min(work.registers[0].draws, len(work.draws))):
        _write(journal, time, np.int64(NONE), np.int64(tables.branches[work.draws[draw].branch].state))
