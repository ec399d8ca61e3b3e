"""Explores the stable states of a model with the kernel, and explains the faults that it meets."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gbdmp.analyses.markov.non_repairable.merging import MergedSpace
from gbdmp.analyses.markov.non_repairable.shapes import can_be_merged
from gbdmp.common.errors import ModelError
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress
from gbdmp.kernel.state_space.expansion import MAX_OUTCOMES, TOO_MANY_OUTCOMES_MESSAGE, evaluate_target
from gbdmp.kernel.state_space.space import PlantSpace, StateSpace
from gbdmp.kernel.stepping.settling import ENDLESS_MESSAGE
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import DONE, ENDLESS, NONE, Array, Tables, Work
from gbdmp.kernel.tables.packing import Packing
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.conditions import Condition
from gbdmp.model.model import Model
from gbdmp.semantics.history import history_along, raise_livelock
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.state import Line, State

# The states and edges take this much at most. Solving them takes up to five times as much in all.
MAX_BYTES = 640 * 2**20

# The kernel returns after about so many events, so that Ctrl-C and the limits are noticed.
_EVENTS_PER_CALL = 200_000


class TooManyOutcomes(ModelError):
    pass


class _Probe(NamedTuple):
    tables: Tables
    work: Work


class Explorer:
    """A livelock is an error, unless the search is an `inspection` of the strategies.

    `merged` allows states with the same future to be taken as one, where the model lends itself to that.
    """

    def __init__(
        self,
        model: Model,
        target: Condition,
        inspection: bool = False,
        labelled: bool = False,
        merged: bool = False,
    ) -> None:
        self.model = model
        self.packing = Packing(model)
        self.tables = build_tables(model, target, traced=inspection)
        merged = merged and can_be_merged(model, target)
        self.space: StateSpace
        if model.plant_keys or model.first_timed_transition:
            self.space = PlantSpace(model, self.tables, labelled)
        else:
            self.space = MergedSpace(model, self.tables) if merged else StateSpace(self.tables, labelled)
        self._inspection = inspection
        self._probe: _Probe | None = None
        self._has_shared_dates = False
        self.chunk = max(1, _EVENTS_PER_CALL // len(model.components) // (1 + len(model.components) // 200))
        self._refuse_too_many_starts()
        self.explore(np.array([NONE]))

    @property
    def explored(self) -> int:
        return len(self.space.explored_states)

    @property
    def is_complete(self) -> bool:
        return self.explored == self.space.found

    @property
    def is_out_of_memory(self) -> bool:
        return self.space.bytes_used > MAX_BYTES

    def explore_breadth_first(self, max_states: int, progress: Progress, strictly: bool = True) -> None:
        """Explore up to so many states or, `strictly`, only until it is plain that there are more."""
        while not self.is_complete and self.explored < max_states and not self.is_out_of_memory:
            if strictly and self.space.found > max_states:
                return
            end = min(self.space.found, self.explored + self.chunk, max_states)
            self.explore(np.arange(self.explored, end))
            progress(f"Exploring: {self.explored:,} states", None)

    def holds(self, tables: Tables, keys: Array) -> Array:
        """Whether the target of these tables, which are of the same model, holds in each state."""
        if self._probe is None or self._probe.tables is not tables:
            self._probe = _Probe(tables, new_work(tables, sampling=False))
        holds = np.zeros(len(keys), np.bool_)
        evaluate_target(*self._probe, keys, holds)
        return holds

    def livelocked_states(self) -> Array:
        """The states in which an event can lead to a livelock; NONE for the start."""
        _, targets, ends = self.space.edges
        return np.unique(
            self.space.sources[np.searchsorted(ends, np.flatnonzero(targets == NONE), "right") - 1]
        )

    def shortest_paths(self) -> Callable[[int], list[State]]:
        """Gives the fewest stable states that lead from the start to a state, itself included."""
        space = self.space
        _, targets, ends = space.edges
        # Numbered one higher, so that the start (NONE) is a vertex too.
        edges = np.repeat(space.sources + 1, np.diff(ends)), targets + 1
        graph = sparse.csr_array((np.ones(len(targets)), edges), shape=(space.found + 1,) * 2)
        _, predecessors = csgraph.breadth_first_order(graph, 0)

        def path_to(state: int) -> list[State]:
            path = []
            while state != NONE:
                path.append(unpacked(self.packing, space.keys[state]))
                state = predecessors[state + 1] - 1
            return path[::-1]

        return path_to

    def _refuse_too_many_starts(self) -> None:
        """The kernel would take seconds to come to the same limit."""
        ways = [count for count in self.space.ways_to_start.tolist() if count > 1]
        if math.prod(ways[:64]) > MAX_OUTCOMES:
            raise TooManyOutcomes(
                f"the start passes the limit of {MAX_OUTCOMES:,} outcomes, since {len(ways):,} components "
                "begin in a random state; use plain `simulate`",
                self.model.where,
            )

    def explore(self, states: Array, calendars: Sequence[int] = ()) -> None:
        """At most `chunk` states at a time. With `calendars`, the rows are those of their date."""
        known = len(self.space.edges.targets)
        if calendars:
            assert isinstance(self.space, PlantSpace)
            status = self.space.explore_jump(states, calendars)
            self._has_shared_dates |= len(calendars) > 1
        else:
            status = self.space.explore(states)
        if not self._inspection and (self.space.edges.targets[known:] == NONE).any():
            if self._has_shared_dates:  # the stepper takes them one by one, so it cannot follow the path
                reason = "livelock after a date of its calendars: settling can go round a loop"
                raise Livelock(f"{reason}; `gbdmp check --explore` looks for the way there", self.model.where)
            path = self.shortest_paths()(self.livelocked_states()[0])
            raise_livelock(self.model, history_along(self.model, path, into_livelock=True))
        if status == ENDLESS:
            raise ModelError(ENDLESS_MESSAGE, self.model.where)
        if status != DONE:
            raise TooManyOutcomes(TOO_MANY_OUTCOMES_MESSAGE, self.model.where)


def unpacked(packing: Packing, key: Array) -> State:
    components, switches = packing.unpack(key)
    lines = FrozenDict((name, Line(*line)) for name, line in packing.lines(key).items())
    return State(FrozenDict(components), FrozenDict(switches), lines)
