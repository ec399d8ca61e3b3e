"""The flat arrays that describe a model (`Tables`) and its present state (`Work`).

An *element* is a component, a gate or a switch. Elements are numbered in `Model.order`, so rising
numbers go upwards through the tree. A `first_x`, `end_x` pair is a slice of another table.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gbdmp.kernel.compiling.references import by_reference

Array = NDArray[Any]
Record = Any  # one row of a structured array, with its fields as attributes

# Unsigned, because Numba tests every signed index for wrapping round.
INDEX = np.uint32


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# Kinds of element.
FIXED_COMPONENT, SWITCHED_COMPONENT, GATE, PRIORITY_AND, PRIORITY_OR, SPARE, SEQUENCE, NETWORK = range(8)
MACHINE, EARLIEST, LATEST = range(8, 11)

# What a test looks at.
STATE, FAILED, REQUIRED, MODE, CAPACITY = range(5)
# A variable of the key holds STATE, REQUIRED, what a queue has free or, from TURN up, the turn of each job.
FREE, TURN = 4, 5

# How a kernel call ended.
DONE, STOPPED, LIVELOCK, ENDLESS, ZERO_DELAYS, TOO_MANY_OUTCOMES, STORE_FULL, EDGES_FULL, LABELS_FULL = range(
    9
)

NO_TRIMMING, BY_THE_ARTICLE, MAXIMUM = range(3)

NONE = -1

ELEMENT = record(
    kind=np.int32,
    threshold=np.int32,  # a gate's k, or a strategy's need
    ceiling=np.int32,  # the most lost children with which a gate is failed
    is_forgetful=np.bool_,  # a spare gate that holds no lost child while it is dormant
    exclusive=np.bool_,
    is_root=np.bool_,  # no parent gives it its mode
    is_guarded=np.bool_,  # a restriction, or trimming, may veto its events
    is_inverted=np.bool_,  # its trigger activates it while the origin is not failed
    # Slices of `links`.
    first_parent=INDEX,
    first_reader=INDEX,  # switches and guarded components that read it; those that read its state first
    end_state_reader=INDEX,
    first_triggered=INDEX,
    first_child=INDEX,  # for a switch, the nodes that it drives; for a component, the coins tossed for it
    end_child=INDEX,
    origin=np.int32,  # of the trigger that points here; for a strategy, its controller
    first_state=INDEX,  # a component's rows in `states`; a machine's in `outputs`
    first_initial=INDEX,  # a component's initial law in mode 0, in `laws`; a machine's initial state
    program=np.int32,  # a machine's guards or a component's hold, in `tests`; a coin's sides, in `laws`
    first_move=INDEX,  # a machine's slice of `moves`
    end_move=INDEX,
    delay=np.int32,  # the timer of a switch that has one
    network=INDEX,  # in `networks`
    meter=np.int32,  # if its capacity is followed
    state_variable=INDEX,
    required_variable=INDEX,  # only for the units of a strategy, whose state these bits are
)
# In a link to a parent, the factor ~n stands for 1 while that spare gate holds its child n, and else 0.
LINK = record(element=INDEX, factor=np.int32)
STATE_ROW = record(
    rate=np.float64,  # of all its exits together
    first_exit=INDEX,  # in `branches`
    end_exit=INDEX,
    first_transfer=INDEX,  # its transfer law to mode 0, in `laws`
    mode=np.int32,
    forced=np.int32,  # where a forced failure leads
    failed=np.bool_,
    can_fail=np.bool_,
    damage=np.int16,  # trimming vetoes the events that raise it
)
# A dependent with its trigger. `end` is where those of the next dependency begin.
FORCING = record(program=np.int32, component=INDEX, end=INDEX)
LAW = record(first=INDEX, end=INDEX)
# An exit with its rate, or an outcome with its probability. `bound` is the running sum of those
# weights, and infinite for the last, so that rounding can never step past it.
BRANCH = record(weight=np.float64, bound=np.float64, state=np.int32)
# One step of a condition: go to `then` if low <= value <= high. A negative step ~n is the result n.
# The value of a capacity is -1, 0 or 1, as it is below, like or above `amount`.
TEST = record(
    element=INDEX,
    looks_at=np.int32,
    low=np.int32,
    high=np.int32,
    then=np.int32,
    otherwise=np.int32,
    amount=np.float64,
)
# A field of the bit-packed key. Salts make a hash that follows the state, and tells most states apart.
VARIABLE = record(mask=np.uint64, salt=np.uint64, word=INDEX, shift=INDEX, element=INDEX, holds=np.int32)

# A slice of `vertices`, whose first is the supply: it leads to the sources. And one of `Work.known_cuts`.
NETWORK_ROW = record(first_vertex=INDEX, end_vertex=INDEX, sinks=INDEX, first_known=INDEX, end_known=INDEX)
# Its element, or NONE for a junction; and its slice of `arcs`, each of which is the vertex that it leads to.
VERTEX = record(node=np.int32, first_arc=INDEX, end_arc=INDEX, is_sink=np.bool_)

# How a meter works out its capacity. A running sum follows the changes of feeds that are never unlimited.
BY_STATE, LEAST, SUM, RUNNING_SUM, FLOW = range(5)
METER = record(
    limit=np.float64,
    rule=np.int32,
    element=np.int32,  # whose loss makes it 0; NONE for a part of a wide gate
    gauge=INDEX,  # where its capacity is kept: that of an element has the element's number
    first_feed=INDEX,
    end_feed=INDEX,
    first_outlet=INDEX,  # the meters that it feeds
    end_outlet=INDEX,
    sole_outlet=np.int32,  # if it has just one
    first_amount=INDEX,  # a component's, by its state, in `amounts`; a network's in `Work.known_flows`
    end_amount=INDEX,
    first_point=INDEX,
    end_point=INDEX,
)
FEED = record(full=np.float64, gauge=INDEX, pipe=INDEX)  # only a network uses the first and the last
PIPE = record(end=INDEX, back=INDEX, is_forwards=np.bool_)  # to a point; `back` is its opposite


@by_reference
class Tables(NamedTuple):
    elements: Array
    links: Array
    states: Array
    laws: Array
    branches: Array
    tests: Array
    moves: Array  # a program for each transition of each machine; empty unless their use is traced
    outputs: Array
    forcings: Array
    restrictions: Array  # the gates for whose sake events are vetoed; under trimming, the top
    always_relevant: Array  # for each element; empty without trimming
    on_demand: Array  # the components that have a hold
    coins: Array
    networks: Array
    vertices: Array
    arcs: Array
    meters: Array
    feeds: Array
    outlets: Array
    amounts: Array
    pipes: Array
    points: Array  # where the pipes from each begin, and where those of the last end
    variables: Array
    owners: Array  # the variable of each bit of each word of the key
    components: int
    trimming: int
    target: int  # in `tests`
    non_repairable_top: int  # the node whose failure is the target, if no failure is ever undone; else NONE


NOW = record(
    state=np.int32,  # X or U
    mode=np.int32,  # M
    lost=np.int32,  # a gate's children that are failed or not required
    failed=np.bool_,  # F
    required=np.bool_,  # R
    holders=np.int8,  # the spare gates that hold it
    fate=np.int8,  # scratch space of fail_safe.py
    side=np.int8,  # that a coin has shown in this settling
    queued=np.uint8,  # a bit for each list of `Work` that holds this element
)
UPWARDS, DOWNWARDS, CHANGED, MOVED, SOUGHT = 1, 2, 4, 8, 16
UNTOSSED, SPARED, STRUCK = range(3)
DRAW = record(first=INDEX, end=INDEX, branch=INDEX)
REGISTERS = record(
    s0=np.uint64,  # the random stream
    s1=np.uint64,
    hash=np.uint64,
    writes=np.int64,  # to the key, since this settling began
    chance=np.float64,  # of the outcomes drawn since the last spontaneous event
    draws=np.int64,  # their number
    scripted=np.int64,  # so many draws repeat the outcomes that stand in `Work.draws`
    stale_shift=np.uint8,  # a block of `Work.stale` has 2 to the power of this many words
    sampling=np.bool_,  # further draws are random, or else take the first outcome
    has_tossed=np.bool_,  # a coin, in this settling
    order_was_broken=np.bool_,  # at some priority gate, since fail_safe.py last looked
    start_is_settled=np.bool_,  # the start is certain, and `Work.origin` is the stable state after it
)

REMEMBERED_ROUNDS = 64
VISIT = record(hash=np.uint64, writes=np.int64)  # the registers, after a round
WRITE = record(variable=INDEX, flipped=np.uint32)

# For each network, and for each vertex: see stepping/networks.py. `queue` and `witness` are lists.
WITNESS = record(size=INDEX, is_known=np.bool_, is_cut=np.bool_)
SEARCHED = record(before=np.int32, queue=INDEX, witness=INDEX)
# Only a running sum reads its `total`. A network's `flow` is that in its pipes, or infinite if none is.
GAUGE = record(capacity=np.float64, total=np.float64, flow=np.float64)
REACHED = record(back=np.int32, queue=INDEX)  # for each point: see stepping/flows.py


@by_reference
class Work(NamedTuple):
    """One thread's state. Each list keeps its length at index 0."""

    now: Array
    key: Array
    origin: Array  # the key at the start
    saved: Array  # the key before a trial of an event
    start_laws: Array
    upwards: Array  # a heap of the gates and switches to update
    downwards: Array  # a heap of the nodes whose mode to update
    moved: Array  # a list of the machines and gates to step again in the next round
    provoked: Array  # a list of the components that are not in their mode
    changed: Array  # a list of the components whose state or guards changed, for the caller to empty
    sought: Array  # a list of the nodes that a search for relevance has met
    visits: Array  # the states that this settling went through
    trail: Array  # its writes to the key, by which those states can be had again
    landmark: Array  # the key of an earlier round
    draws: Array
    winners: Array  # for each of `moves`: the move taken while it could be, itself if ever; else NONE
    failures: Array  # a list of the provoked failures of this settling, as labels; empty unless wanted
    witnesses: Array
    searched: Array
    known_cuts: Array  # 0 where unknown, and else 1 + whether the network is cut
    gauges: Array
    stale: Array  # a bit for each meter to read again, after a word that has a bit for each block of words
    rooms: Array  # in each pipe
    reached: Array
    known_flows: Array  # negative where unknown
    registers: Array


# A label packs an event into one number: component, source state and target state.
LABEL_BITS = 21


def event_of_label(label: int) -> tuple[int, int, int]:
    return label >> 2 * LABEL_BITS, label >> LABEL_BITS & (2**LABEL_BITS - 1), label & (2**LABEL_BITS - 1)


def private(length: int, dtype: Any) -> Array:
    """Zeros that share no cache line with another thread's arrays."""
    margin = 128 // np.dtype(dtype).itemsize + 1
    return np.zeros(length + 2 * margin, dtype)[margin : margin + length]
