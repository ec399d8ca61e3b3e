"""The arrays of a `Plant`: one thread's guards, clocks, signals and queues, with their present state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.sampling.durations import LAW_NAMES
from gbdmp.kernel.tables.layout import INDEX, Array, record

# The laws of timers beyond `LAW_NAMES`, and their names. Those before AT_AGE have a clock.
NEVER, AT_AGE, DATES, EXPONENTIAL, AUTOMATIC = range(len(LAW_NAMES), len(LAW_NAMES) + 5)
TIMER_LAWS = (*LAW_NAMES, "never", "at_age", "dates", "exponential", "automatic")

NOTHING, WAITS, HOLDS, SPENT = range(4)

UNDRAWN = -1.0
RACE = -2  # in place of a timer: one of a component's exponential ones

# A transition. Components that share a process share these, so `clock` and `guard` count from the
# component's first.
TIMER = record(
    first=np.float64,  # the law's parameters in order, or the rate
    second=np.float64,
    third=np.float64,
    restores=np.float64,  # negative unless it ends some work
    law=np.int32,
    clock=INDEX,
    ahead=INDEX,  # its law's place in `ahead`, if it has one
    guard=np.int32,
    state=np.int32,
    since_work=np.bool_,
    restart=np.bool_,
)
# For each row of `Tables.states`. Its timers have the automatic ones last.
STAGE = record(
    kept=np.int64,  # a bit for each clock; all are set unless the process is staged
    first_timer=INDEX,
    first_automatic=INDEX,
    end_timer=INDEX,
    first_claim=INDEX,  # in `claims`, one for each of the component's jobs
    first_signal=INDEX,  # in `signals`: the state that each leads to
    only_waits=np.int32,  # with this of the component's jobs, if it has no timers; or NONE
)
OWNER = record(
    since=np.float64,  # when its clocks were last followed
    dates_past=np.int64,
    drawn_clocks=np.int32,  # at most
    next_timer=np.int32,  # the one that is due soonest
    first_clock=INDEX,
    end_aged=INDEX,  # the clocks with an age come first, and the first of them is the life
    end_clock=INDEX,
    first_guard=INDEX,  # in `guards`
    first_job=INDEX,
    end_job=INDEX,
    first_send=INDEX,
    end_send=INDEX,
    allots=np.int32,  # a queue
    supplies=np.int32,  # a queue
    cause=np.int32,  # in `Core.causes`
    is_staged=np.bool_,
    is_woken=np.bool_,
)
CLOCK = record(
    reading=np.float64,  # when it is due, if it is running; else what it has left, or UNDRAWN
    age=np.float64,
    age_after_work=np.float64,
    is_running=np.bool_,
    restart=np.bool_,
)
SEND = record(component=INDEX, signal=INDEX, unless=np.int32, is_stopped=np.bool_)

# The jobs of one priority in a queue form a ring, in their turns, with a further row as its head.
# Those that could be preempted stay in it while they are served, and so come before `first_waiting`.
JOB = record(
    joined=np.int64,  # it is a newcomer while this is its queue's `allotments`
    component=INDEX,
    queue=INDEX,
    head=INDEX,
    before=INDEX,
    after=INDEX,
    first_waiting=INDEX,  # of a head; itself if none waits
    grant=INDEX,  # signals
    preemption=INDEX,
    variable=INDEX,  # of its turn
    claim=np.int8,
    stays=np.bool_,
)
QUEUE = record(
    size=np.int64,
    reorder_at=np.int64,
    order_size=np.int64,
    free=np.int64,
    on_order=np.int64,  # parts
    waiting=np.int64,
    newcomers=np.int64,
    allotments=np.int64,
    taken=np.int64,  # less those that were given back
    kept_waiting=np.int64,  # newcomers that an allotment left with nothing
    helper=INDEX,
    first_head=INDEX,  # in `jobs`, the highest priority first
    end_head=INDEX,
    first_order=INDEX,  # components
    end_order=INDEX,
    variable=INDEX,  # of `free`
    preemptive=np.bool_,
)


@by_reference
class Plant(NamedTuple):
    timers: Array
    stages: Array
    claims: Array
    signals: Array
    tests: Array  # as `Tables.tests`
    guards: Array  # in `tests`
    sends: Array
    restless: Array  # components whose guards read what has no list of readers
    delayed: Array  # switches
    owners: Array  # for each component
    clocks: Array
    ahead: Array  # times drawn ahead
    soonest: Array  # a due tree
    woken: Array  # a heap of the components that may have an automatic event
    jobs: Array
    queues: Array
    turns: Array  # scratch space: a job for each turn
    most_at_once: int
