"""The engine of `simulate --rare`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from gbdmp.analyses.markov.reachability import unpacked
from gbdmp.analyses.simulation.rare.graph import EXIT, NODE, Graph, Levels, new_graph
from gbdmp.analyses.simulation.rare.guide import Guide, build_guide
from gbdmp.analyses.simulation.rare.tally import STACK_FULL, WeightedSums, new_weighted_tally
from gbdmp.analyses.simulation.rare.totals import WeightedTotals
from gbdmp.analyses.simulation.rare.walk import new_branches, walk_branching
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress
from gbdmp.kernel.containers.store import Store, new_store
from gbdmp.kernel.state_space.expansion import TOO_MANY_OUTCOMES_MESSAGE, copy_states
from gbdmp.kernel.stepping.clocks import new_clocks
from gbdmp.kernel.stepping.settling import ENDLESS_MESSAGE
from gbdmp.kernel.tables import layout
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import Array, Tables
from gbdmp.kernel.tables.packing import Packing
from gbdmp.kernel.tables.work import new_work
from gbdmp.kernel.walks.tally import Tally
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.semantics.livelock import Livelock
from gbdmp.semantics.stepper import Stepper

_FULL = (layout.STORE_FULL, layout.EDGES_FULL, layout.LABELS_FULL)
_MOST_BYTES = 2**31
_UNLIMITED = 2**62
# The default budget, in events of a small exponential model within its guiding chain.
_BUDGET, _NEW_STATE_COST = 2e8, 15

_PILOT_SEED, _PILOT_RUNS = 2**63 + 1, 30
_PILOT_STEP = 16.0
# A branching history may cost so many times the events of a plain one, and so many more.
_MOST_BRANCHING, _SPARE_EVENTS = 30, 3000


@dataclass(frozen=True)
class RareEngine:
    model: Model
    mission: Mission
    seed: int
    cache_bytes: int
    tables: Tables
    guide: Guide
    states: Store
    scale: float = 1.0

    @classmethod
    def build(
        cls,
        model: Model,
        mission: Mission,
        seed: int,
        cache_bytes: int,
        max_states: int | None,
        progress: Progress,
    ) -> RareEngine:
        guide = build_guide(model, mission, max_states, progress)
        states = new_store(*guide.keys.shape)
        copy_states(Store(guide.keys, states.buckets, np.array([len(guide.keys)])), states)
        tables = build_tables(model.in_any_order(), mission.target.condition)
        engine = cls(model, mission, seed, cache_bytes, tables, guide, states)
        return engine._calibrated(progress) if engine._is_rough else engine

    @property
    def _is_rough(self) -> bool:
        return bool(self.model.first_timed_transition) or not self.guide.is_thorough

    def new_runner(self) -> _Runner:
        return _Runner(self)

    def effort(self, totals: WeightedTotals) -> float:
        """A new state costs an event and a forecast for each component. Most are new if the chain leaks."""
        per_component = 2 + _NEW_STATE_COST * self.guide.leak if self._is_rough else 0
        cost = 1 + per_component * len(self.model.components)
        return (totals.events + 5 * totals.runs) * cost / _BUDGET

    def _calibrated(self, progress: Progress) -> RareEngine:
        """A rough guide may make far too many branches. Lower the importances until it does not."""
        engine, go_on = replace(self, seed=_PILOT_SEED, scale=0.0), np.zeros(1, bool)
        plain = engine.new_runner().run(range(_PILOT_RUNS), go_on, int(_BUDGET / 200))
        allowed, scale = _MOST_BRANCHING * plain.events + _SPARE_EVENTS * plain.runs, 1.0
        while (
            scale
            and replace(engine, scale=scale).new_runner().run(range(plain.runs), go_on, allowed).runs
            < plain.runs
        ):
            progress("Calibrating", None)
            scale /= _PILOT_STEP
        return replace(self, scale=scale)


class _Runner:
    """Runs a history again, with more room, if it does not fit. That changes none of its draws."""

    def __init__(self, engine: RareEngine) -> None:
        self._engine = engine
        tables, guide = engine.tables, engine.guide
        self._work = new_work(tables, sampling=False, labelled=True)
        self._clocks = new_clocks(engine.model, tables)
        ends = np.array(guide.periods.ends)
        self._levels = Levels(engine.states, guide.importance, ends, engine.scale, not guide.is_thorough)
        self._tree = guide.tree.for_one_thread()
        self._branches = new_branches(64, len(self._clocks.readings))
        self._bytes, self._outcomes = engine.cache_bytes, 16 * tables.components
        self._graph = self._new_graph()

    def __call__(self, runs: range, stop: Array) -> WeightedTotals | None:
        totals = self.run(runs, stop, _UNLIMITED)
        return totals if totals.runs == len(runs) else None

    def run(self, runs: range, stop: Array, most_events: int) -> WeightedTotals:
        engine = self._engine
        tally, weighted = new_weighted_tally(engine.mission, engine.tables.components)
        failed_at = None
        while (status := self._walk(tally, weighted, runs, stop, most_events)) not in (
            layout.DONE,
            layout.STOPPED,
        ):
            if status == STACK_FULL:
                self._branches = new_branches(4 * len(self._branches.stack), len(self._clocks.readings))
            elif status not in _FULL:
                self._raise_fault(status)
            elif failed_at == tally.progress["runs"][0]:  # even in an empty graph
                self._grow_graph()
            failed_at = tally.progress["runs"][0] if status in _FULL else None
        return WeightedTotals.of(tally, weighted)

    def _walk(self, tally: Tally, weighted: WeightedSums, runs: range, stop: Array, most_events: int) -> int:
        span = runs.start + int(tally.progress["runs"][0]), runs.stop, most_events
        known = self._clocks, self._levels, self._tree, self._graph
        return walk_branching(
            self._engine.tables,
            self._work,
            *known,
            self._branches,
            tally,
            weighted,
            np.uint64(self._engine.seed),
            *span,
            stop,
        )

    def _new_graph(self) -> Graph:
        words, periods = len(self._work.key), len(self._levels.ends)
        states = max(1, self._bytes // 3 // (8 * words + 16 + 4 * periods))
        exits = 1 + 2 * self._bytes // 3 // (NODE.itemsize + EXIT.itemsize)
        return new_graph(states, periods, exits, self._outcomes, words)

    def _grow_graph(self) -> None:
        edges = self._graph.edges
        count = edges.header["count"][0]
        if count == self._outcomes or 2 * edges.label_ends[count] >= len(edges.labels):
            self._outcomes *= 4
        elif self._bytes >= _MOST_BYTES:
            raise ModelError("one history visits more states than --rare can hold; shorten the horizon")
        else:
            self._bytes, self._outcomes = 2 * self._bytes + 1000, self._outcomes + self._outcomes // 2
        self._graph = self._new_graph()

    def _raise_fault(self, status: int) -> NoReturn:
        model = self._engine.model
        if status == layout.LIVELOCK:
            stepper, state = (
                Stepper(model),
                unpacked(Packing(model), self._graph.store.keys[self._graph.used["last_expanded"][0]]),
            )
            for event, _ in stepper.enabled(state):
                try:
                    stepper.outcomes(stepper.fire(state, event))
                except Livelock as livelock:
                    where = (
                        f"livelock after {event}, in a rare history (`check --explore` looks for its events)"
                    )
                    raise Livelock(f"{where}; {livelock.problems[0].message}", model.where) from None
        messages = {
            layout.ZERO_DELAYS: "time stands still, in a loop of zero delays",
            layout.ENDLESS: ENDLESS_MESSAGE,
        }
        raise ModelError(messages.get(status, TOO_MANY_OUTCOMES_MESSAGE), model.where)
