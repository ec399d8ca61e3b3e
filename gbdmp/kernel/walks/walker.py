"""One thread's means of running histories, and the choice between the ways of stepping."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gbdmp.kernel.containers.rate_tree import new_rate_tree
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.stepping.clocks import new_clocks
from gbdmp.kernel.tables.layout import Array, Tables
from gbdmp.kernel.tables.work import new_work
from gbdmp.kernel.walks.cached import new_cache, walk_cached
from gbdmp.kernel.walks.incremental import walk_incrementally
from gbdmp.kernel.walks.journal import Journal, new_journal
from gbdmp.kernel.walks.plant import walk_plant
from gbdmp.kernel.walks.tally import Tally
from gbdmp.kernel.walks.timed import walk_with_clocks
from gbdmp.model.model import Model
from gbdmp.model.parts import StrategySwitch
from gbdmp.model.process import Process

Way = Literal["cached", "incremental", "timed", "plant"]

_MOST_CACHED_COMPONENTS = 128
_CACHEABLE_SLOT_BITS = 20


def choose_way(model: Model) -> Way:
    """Cache where the states that histories commonly visit are likely to fit.

    The ways draw different histories, so the choice rests on the model alone.
    """
    if model.plant_keys:
        return "plant"
    if model.first_timed_transition:
        return "plant" if _suits_the_plant_walk(model) else "timed"
    if len(model.components) > _MOST_CACHED_COMPONENTS:
        return "incremental"
    bits = math.log2(len(model.components)) + sum(_spread(c.process) for c in model.components.values())
    for switch in model.switches.values():
        if isinstance(switch, StrategySwitch) and switch.strategy == "latest":
            bits += math.log2(math.comb(len(switch.units), switch.need))
    return "cached" if bits <= _CACHEABLE_SLOT_BITS else "incremental"


def _suits_the_plant_walk(model: Model) -> bool:
    """That walk is faster, but has no vetoes and no early end. A model of the first release keeps its own."""
    gates = model.gates.values()
    return (
        any(g.network for g in gates) and not any(g.is_restriction for g in gates) and not model.failures_last
    )


def _spread(process: Process) -> float:
    """Roughly log2 of the number of states that a component is commonly found in.

    It is the Renyi entropy, of order 1/2 to give the tail its due, of the mean stays in mode 1.
    """
    stays = {state: sum(transition.rate for transition in process.exits[state]) for state in process.modes[1]}
    stays = {state: 1 / rate for state, rate in stays.items() if rate}
    entered = {transition.target for state in stays for transition in process.exits[state]}
    entered |= {state for state, _ in process.initial[1]}
    weights = [*stays.values(), *[max(stays.values(), default=1.0)] * len(entered - stays.keys())]
    return 2 * math.log2(sum(math.sqrt(weight / sum(weights)) for weight in weights))


@dataclass(frozen=True)
class Stepping:
    """All that a walker needs to know of a model."""

    model: Model
    tables: Tables
    way: Way
    cache_bytes: int


class Walker:
    """It keeps a ledger in all its walks, or in none."""

    def __init__(self, stepping: Stepping, with_ledger: bool = False) -> None:
        self._with_ledger = with_ledger
        tables = self._tables = stepping.tables
        self._work = new_work(tables, sampling=True)
        self._walk: Any
        self._memory: Any
        if stepping.way == "cached":
            self._walk, self._memory = walk_cached, new_cache(tables, stepping.cache_bytes, with_ledger)
        elif stepping.way == "timed":
            self._walk, self._memory = walk_with_clocks, new_clocks(stepping.model, tables)
        elif stepping.way == "plant":
            self._walk, self._memory = walk_plant, new_plant(stepping.model, tables)
        else:
            self._walk, self._memory = walk_incrementally, new_rate_tree(tables.components)

    def walk(
        self,
        tally: Tally,
        seed: int,
        runs: range,
        stop: Array,
        journal: Journal | None = None,
        ledger: Ledger | None = None,
    ) -> int:
        """Add these histories to the tally, unless `stop[0]` is set. Returns the kernel's status."""
        assert self._with_ledger == (ledger is not None)
        books = tally, journal or new_journal(0), ledger
        span = runs.start, runs.stop
        return int(self._walk(self._tables, self._work, self._memory, *books, np.uint64(seed), *span, stop))
