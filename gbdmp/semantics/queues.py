"""Crews and stocks: who gets a fitter or a part.

A job's claim follows from its component's state. A `Line` adds only what that cannot tell: how many
fitters or parts are free, and the order of the jobs that wait or could be preempted. A job that waits
and has no turn yet is a newcomer. It gets one when the queue next allots, so that jobs which join at
one instant come as declared. But jobs that one delivery frees together go on to their crews in the
order in which they got their parts.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.core import ORDER, Claim, Core, Queue
from gbdmp.semantics.state import Line, State


def initial_lines(core: Core) -> FrozenDict[str, Line]:
    return FrozenDict((name, Line(queue.size)) for name, queue in core.queues.items())


def claims(core: Core, state: State, name: str) -> list[Claim]:
    """Of each of a queue's jobs."""
    return [core.claim(job, state.components[job.component]) for job in core.queues[name].jobs]


def moved(core: Core, state: State, changes: Mapping[str, str]) -> State:
    """With components in new states. A job whose claim changes loses its turn."""
    for component, target in changes.items() if core.queues else ():
        for name, number in core.jobs_of.get(component, ()):
            job, (free, turns) = core.queues[name].jobs[number], state.queues[name]
            old, new = core.claim(job, state.components[component]), core.claim(job, target)
            if new != old:
                free += old == Claim.HOLDS and new != Claim.SPENT
                state = _with_line(state, name, Line(free, tuple(n for n in turns if n != number)))
    return state.with_components(changes)


def delivered(core: Core, state: State, name: str) -> State:
    free, turns = state.queues[name]
    return _with_line(state, name, Line(free + core.queues[name].order_size, turns))


def is_due(core: Core, state: State, name: str) -> bool:
    return allotted(core, state, name) != state


def allotted(core: Core, state: State, name: str) -> State:
    """Serves the jobs in their turns, and then places orders."""
    queue, (free, turns), claim = core.queues[name], state.queues[name], claims(core, state, name)
    newcomers = [n for n, its in enumerate(claim) if its == Claim.WAITS and n not in turns]
    order = _by_priority(queue, (*turns, *newcomers))
    changes: dict[str, str] = {}

    def signal(component: str, what: str) -> str:
        changes[component] = core.signalled(
            component, changes.get(component, state.components[component]), what
        )
        return changes[component]

    for number in [n for n in order if claim[n] == Claim.WAITS]:
        job = queue.jobs[number]
        if not free:
            last = next((n for n in reversed(order) if claim[n] == Claim.HOLDS and _stays(queue, n)), None)
            if last is None or queue.jobs[last].priority >= job.priority:
                break
            signal(queue.jobs[last].component, queue.jobs[last].kind.preemption)
            claim[last], free = Claim.WAITS, 1
        claim[number], free = core.claim(job, signal(job.component, job.kind.grant)), free - 1
    while queue.orders:
        out = [int(changes.get(helper, state.components[helper])) for helper in queue.orders]
        if free + sum(out) * queue.order_size - claim.count(Claim.WAITS) > queue.reorder_at:
            break
        signal(queue.orders[out.index(min(out))], ORDER)
    line = Line(free, tuple(n for n in order if claim[n] == Claim.WAITS or _stays(queue, n)))
    after = _with_line(moved(core, state, changes), name, line)
    if min(state.queues[name].free, len(turns)) > 1:
        for component in changes:
            after = _with_turns_at_once(core, state, after, component)
    return after


def _with_turns_at_once(core: Core, before: State, state: State, component: str) -> State:
    for name, number in core.jobs_of.get(component, ()):
        jobs, (free, turns) = core.queues[name].jobs, state.queues[name]
        old, new = (core.claim(jobs[number], each.components[component]) for each in (before, state))
        if (old, new) == (Claim.NOTHING, Claim.WAITS):
            order = _by_priority(core.queues[name], (*turns, number))
            state = _with_line(state, name, Line(free, tuple(order)))
    return state


def _by_priority(queue: Queue, turns: tuple[int, ...]) -> list[int]:
    return sorted(turns, key=lambda number: -queue.jobs[number].priority)


def _stays(queue: Queue, number: int) -> bool:
    """Whether a job keeps its turn while it is served."""
    return queue.can_preempt(queue.jobs[number])


def _with_line(state: State, name: str, line: Line) -> State:
    return replace(state, queues=FrozenDict({**state.queues, name: line}))
