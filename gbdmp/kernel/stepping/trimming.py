"""Whether a node is relevant: the twin of semantics/trimming.py, searching from the node to the top.

Nothing is kept up to date, so a failure that makes a whole branch irrelevant costs no more than another.
"""

from __future__ import annotations

from typing import Any

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.queues import append, take_last
from gbdmp.kernel.stepping.variables import state_row
from gbdmp.kernel.tables.layout import BY_THE_ARTICLE, SOUGHT, Tables, Work


@inline
def _seek(work: Work, node: Any) -> None:
    if not work.now[node].queued & SOUGHT:
        work.now[node].queued |= SOUGHT
        append(work.sought, node)


@inner
def is_relevant(tables: Tables, work: Work, component: Any) -> bool:
    _seek(work, component)
    found, done = False, 0
    while not found and done < work.sought[0]:
        done += 1
        node = work.sought[done]
        element, found = tables.elements[node], tables.always_relevant[node]
        for link in range(element.first_parent, element.first_reader):
            if not work.now[tables.links[link].element].failed:
                _seek(work, tables.links[link].element)
        for link in range(element.first_triggered, element.first_child):
            if not work.now[tables.links[link].element].failed:
                _seek(work, tables.links[link].element)
                found |= tables.trimming == BY_THE_ARTICLE
    while work.sought[0]:
        work.now[take_last(work.sought)].queued &= ~SOUGHT
    return found


@inner
def is_trimmed(tables: Tables, work: Work, component: Any, state: Any) -> bool:
    after = tables.states[tables.elements[component].first_state + state]
    return after.damage > state_row(tables, work, component).damage and not is_relevant(
        tables, work, component
    )
