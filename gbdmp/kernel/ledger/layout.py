"""The arrays of a `Ledger`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.tables.layout import INDEX, Array, record

# As in model/lowering/accounts.py and model/production/prices.py, which compiled code must not depend on.
DOWN, PLANNED, WAITING = 1, 2, 4
FAILURES, DOWNTIME, PLANNED_TIME, WAITING_TIME, BLAME, LOSS, PER_COMPONENT = range(7)
BUSY, USED, STOCK_OUTS, PER_QUEUE = range(4)
SYSTEM_DOWNTIME, UNBLAMED, SYSTEM_LOSS, UNBLAMED_LOSS, FIRST_OF_QUEUES = range(5)
LOST, SHORT, COST = range(3)
REPAIRS, MAINTENANCE, TESTS, CREWS, STOCKS, DOWNTIME_COST, SHORTFALL_COST, KINDS = range(1, 9)
PER_PERIOD = COST + KINDS

# The rows of `Ledger.sums` for each account. The last is of its product with its `whole`.
TOTAL, SQUARES, PRODUCTS, SUMS_PER_ACCOUNT = range(4)

# The bits of the work that is in hand.
REPAIR, TASK, TEST = 1, 2, 4

# A histogram of losses has bins for so many powers of 2 below 1. Its first takes all that are smaller.
OCTAVES = 24

# Prices are in `Accounts.cost_unit`. In a *paid time*, each instant counts as much as a cost then does.
HEADING = record(
    now=np.float64,  # the accounts are kept up to this time
    horizon=np.float64,
    per_horizon=np.float64,
    has_details=np.bool_,
    has_periods=np.bool_,
    is_steady=np.bool_,  # the demand is constant, and there is no storage
    top=INDEX,
    search=np.int64,  # the number of the present search for whom to blame
    first_of_components=np.int64,
    first_of_periods=np.int64,
    first_of_levels=np.int64,
    histories=np.int64,
    in_hand=np.int64,  # the components that have any work
    top_level=np.int64,  # NONE without a demand
    peak=np.float64,
    enough=np.float64,  # the least capacity that meets the peak
    every=np.float64,  # the length of a step of the demand; 0 if it is constant
    size=np.float64,  # of the storage
    initial=np.float64,
    stored=np.float64,
    downtime_price=np.float64,
    shortfall_price=np.float64,
    decay=np.float64,
    discounted_to=np.float64,  # the time of `worth` and `paid_time`
    worth=np.float64,  # of a cost of 1
    # The period under way: a year, or the mission if it has no years.
    period=np.int64,
    start=np.float64,
    turns_at=np.float64,  # infinite in the last
    worth_at_start=np.float64,
    paid_time=np.float64,
    paid_downtime=np.float64,
    paid_loss=np.float64,
    lost=np.float64,
    short=np.float64,
    time_at_peak=np.float64,
    # While the plant is up, with storage full and at least this capacity, there is only time to count.
    calm_from=np.float64,
    calm_since=np.float64,
)
ACCOUNT = record(
    amount=np.float64,
    histories=np.int64,  # that had an amount in it
    whole=np.int32,
    first_bin=np.int32,  # if it has a histogram
    bin_bits=np.int8,  # each octave has 2 to the power of this many bins
    is_touched=np.bool_,
)
# The bits of floats, which rise as those do. `least` is kept as its distance below 2, so as to start at 0.
BIN = record(count=np.int64, least=np.int64, most=np.int64)
BITS_OF_ONE, BITS_OF_TWO = 1023 << 52, 1024 << 52
PERIOD = record(start=np.float64, end=np.float64, worth=np.float64)  # at its start
OUTCOME = record(lost=np.float64, short=np.float64, cost=np.float64)

# `task` and `test` are places among a payer's prices, of which that of a repair is the first.
STATE_ROW = record(outage=np.int8, works=np.int8, task=INDEX, test=INDEX)
PAYER = record(first_price=INDEX, works=np.int8)
COMPONENT = record(
    since=np.float64,
    place=INDEX,  # in `down`
    first_group=INDEX,  # in `memberships`
    end_group=INDEX,
    outage=np.int8,  # since then
    latest=np.int8,  # that of its state, which counts once the step has ended
    is_pending=np.bool_,
    is_listed=np.bool_,  # in `members`
)
QUEUE = record(
    since=np.float64,
    paid_time=np.float64,  # then
    rate=np.float64,  # of its cost since then
    free=np.int64,
    taken=np.int64,
    ordered=np.int64,  # parts
    kind=np.int64,  # of its cost
    per_fitter=np.float64,
    per_part_kept=np.float64,
    per_part_taken=np.float64,
    per_part_ordered=np.float64,
)
NODE = record(
    full=np.float64,  # capacity
    search=np.int64,
    link=INDEX,
    is_root=np.bool_,
    is_series=np.bool_,
    is_reached=np.bool_,
)
# Running sums over some of the steps of a demand: see profiles.py.
RUNNING_SUM = record(time=np.float64, demand=np.float64)


@by_reference
class Ledger(NamedTuple):
    """Each list keeps its length at index 0. What the question does not need is empty."""

    heading: Array
    accounts: Array
    touched: Array  # a list of the accounts that have an amount
    sums: Array  # over the histories
    bins: Array
    outcomes: Array  # for pairing designs: one for each history; or none
    states: Array  # for each row of `Tables.states`
    queues: Array
    # For the details.
    components: Array  # the written ones
    pending: Array  # a list of the components whose outage may have changed
    down: Array  # a list of the components that are down
    degradable: Array  # the components that can run below their full capacity
    memberships: Array  # groups, numbered after the components
    members: Array  # scratch space: a heap of components
    nodes: Array  # for each element: scratch space of blame.py, as is `path`
    path: Array
    key: Array  # of the state that a cached walk was in before
    # For production and cost.
    periods: Array
    spent: Array  # in the period under way, by kind
    payers: Array  # the written components
    prices: Array
    floors: Array  # of the levels, made up to a power of 2
    demands: Array
    distinct_demands: Array
    zeros: Array
    running_sums: Array
