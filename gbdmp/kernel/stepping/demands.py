"""On-demand leaves, which stay in mode 0 for as long as their demand is held back."""

from __future__ import annotations

from gbdmp.kernel.compiling.jit import inner
from gbdmp.kernel.containers.queues import append
from gbdmp.kernel.stepping.trimming import is_relevant
from gbdmp.kernel.stepping.variables import queue_downwards, run_program, state_row
from gbdmp.kernel.tables.layout import NONE, Tables, Work


@inner
def wake_pending(tables: Tables, work: Work) -> None:
    """Any change may have freed one, so the next round looks at them all again."""
    for leaf in tables.on_demand:
        if work.now[leaf].mode and not state_row(tables, work, leaf).mode:
            queue_downwards(tables, work, leaf)


@inner
def hold_back(tables: Tables, work: Work) -> None:
    """Takes those that must wait off the list of provoked components, and keeps its order."""
    count, work.provoked[0] = work.provoked[0], 0
    for place in range(1, count + 1):
        leaf = work.provoked[place]
        hold = tables.elements[leaf].program
        waits = (
            hold != NONE
            and work.now[leaf].mode == 1
            and (
                run_program(tables, work, hold) == 1
                or (tables.trimming != 0 and not is_relevant(tables, work, leaf))
            )
        )
        if not waits:
            append(work.provoked, leaf)
