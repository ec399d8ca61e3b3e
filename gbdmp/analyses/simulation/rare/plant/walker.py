"""One thread's means of running branching histories of a plant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from gbdmp.analyses.simulation.rare.atlas import Atlas
from gbdmp.analyses.simulation.rare.plant.marks import Marks
from gbdmp.analyses.simulation.rare.plant_branches import BRANCH, COUNTERS, UNSTARTED, Branches, RareOutcomes
from gbdmp.analyses.simulation.rare.plant_race import RUNNER, Race
from gbdmp.analyses.simulation.rare.plant_walk import walk_plant_branching
from gbdmp.analyses.simulation.rare.tally import STACK_FULL, new_weighted_tally
from gbdmp.analyses.simulation.rare.totals import WeightedTotals
from gbdmp.common.errors import ModelError
from gbdmp.kernel.plant.builder import new_plant
from gbdmp.kernel.plant.layout import EXPONENTIAL, Plant
from gbdmp.kernel.sampling.durations import FIXED
from gbdmp.kernel.stepping.settling import ENDLESS_MESSAGE
from gbdmp.kernel.tables import layout
from gbdmp.kernel.tables.layout import Array, Tables, private
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.semantics.livelock import Livelock

UNLIMITED = 2**62

# The arrays of a `Work` and a `Plant` that a branch can do without: constants, scratch space, and the times
# drawn ahead, which no two branches should share.
_NOT_COPIED = {
    "visits",
    "trail",
    "draws",
    "known_cuts",
    "known_flows",
    "timers",
    "ahead",
    "stages",
    "claims",
    "signals",
    "tests",
    "guards",
    "turns",
}
# An outcome is rare below this chance; or below a lower one, where rare outcomes would come in crowds.
_RARE, _MOST_RARE_AT_ONCE = 0.2, 2.0
# A step of r draws then has about r**1.5 outcomes.
_EFFORT = 2.5
_MOST_BYTES = 2**30


class PlantWalker:
    def __init__(self, model: Model, mission: Mission, tables: Tables, period_ends: Sequence[float]) -> None:
        self._model, self._mission = model, mission
        core, plant, work = core_of(model), new_plant(model, tables), new_work(tables, sampling=True)
        marks = Marks(core, tables, plant, mission.horizon)
        stocks = [place for place, name in enumerate(core.queues) if core.helpers[name].kind == "stock"]
        most_exits = int((plant.stages["first_automatic"] - plant.stages["first_timer"]).max())
        self._race = Race(
            plant.timers.copy(),
            marks.watches,
            marks.times,
            marks.components,
            np.array(stocks, np.int64),
            np.array(period_ends, np.float64),
            private(most_exits * tables.components, RUNNER),
            private(len(work.key) + 1, np.uint64),
            private(1, np.uint64),
        )
        _leave_only_certain_times(plant, marks.watches["is_random"], mission.horizon)
        self._tables, effort = _without_rare_outcomes(model, tables)
        self._rare = RareOutcomes(effort, private(len(work.draws), np.int64), bool(effort.any()))
        own = [
            {name: field for name, field in each._asdict().items() if _is_copied(name, field)}
            for each in (work, plant)
        ]
        live, (of_work, of_plant, of_branch) = _in_one_block([*own, {"branch": np.zeros(1, BRANCH)}])
        self._work, self._plant = work._replace(**of_work), plant._replace(**of_plant)
        self._branches = _with_room(live, of_branch["branch"], live, 64)

    def run(
        self,
        atlas: Atlas,
        seed: int,
        runs: range,
        most_branching: int,
        stop: Array,
        most_events: int = UNLIMITED,
    ) -> WeightedTotals:
        """A history whose branches do not fit is run again with more room, and with the same draws."""
        tally, weighted = new_weighted_tally(self._mission, len(core_of(self._model).causes))
        while True:
            status = walk_plant_branching(
                self._tables,
                self._work,
                self._plant,
                self._race,
                self._rare,
                atlas,
                self._branches,
                tally,
                weighted,
                np.uint64(seed),
                runs.start + int(tally.progress["runs"][0]),
                runs.stop,
                most_events,
                most_branching,
                stop,
            )
            if status in (layout.DONE, layout.STOPPED):
                return WeightedTotals.of(tally, weighted)
            live, branch, saved, _, _ = self._branches
            if status != STACK_FULL or 4 * saved.nbytes > _MOST_BYTES:
                self._raise_fault(status)
            self._branches = _with_room(live, branch, saved[UNSTARTED], 4 * len(saved))

    def _raise_fault(self, status: int) -> NoReturn:
        if status == layout.LIVELOCK:
            message = "livelock in a history of --rare (`check --explore` looks for its events)"
            raise Livelock(message, self._model.where)
        messages = {
            layout.ZERO_DELAYS: "time stands still, in a loop of zero delays",
            layout.ENDLESS: ENDLESS_MESSAGE,
            layout.TOO_MANY_OUTCOMES: f"one step has more than the limit of {len(self._work.draws):,} draws",
            STACK_FULL: "one history has more branches than --rare can hold; simulate without it",
        }
        raise ModelError(messages[status], self._model.where)


def _leave_only_certain_times(plant: Plant, is_random: Array, horizon: float) -> None:
    has_clock = is_random & (plant.timers["law"] != EXPONENTIAL)
    plant.timers["first"][is_random] = 0
    plant.timers["first"][has_clock], plant.timers["law"][has_clock] = 2 * horizon, FIXED


def _without_rare_outcomes(model: Model, tables: Tables) -> tuple[Tables, Array]:
    """With the `effort` of each. A common outcome's weight becomes that of all the common ones together."""
    processes = [each.process for each in core_of(model).components.values()]
    drawing = sum(
        any(len(law) > 1 for law in (*p.initial.values(), *p.transfers.values())) for p in processes
    )
    limit = min(_RARE, _MOST_RARE_AT_ONCE / max(1, drawing + len(tables.coins)))
    branches, effort = tables.branches.copy(), np.zeros(len(tables.branches))
    for first, end in {(first, end) for first, end in tables.laws.tolist() if end - first > 1}:
        chances = tables.branches["weight"][first:end]
        is_rare = chances < min(limit, chances.max())
        bounds = np.cumsum(chances * ~is_rare)
        effort[first:end] = is_rare * _EFFORT / max(1, is_rare.sum())
        branches["weight"][first:end] = np.where(is_rare, chances, 1 - chances[is_rare].sum())
        branches["bound"][first:end] = np.where(bounds < bounds[-1], bounds / bounds[-1], np.inf)
    return tables._replace(branches=branches), effort


def _is_copied(name: str, field: Any) -> bool:
    return isinstance(field, np.ndarray) and name not in _NOT_COPIED


def _in_one_block(groups: list[dict[str, Array]]) -> tuple[Array, list[dict[str, Any]]]:
    """Copies of the arrays that lie side by side, so that one loop saves them all."""
    block = private(sum(-(-array.nbytes // 8) for group in groups for array in group.values()), np.uint64)
    offset, moved = 0, []
    for group in groups:
        views = {}
        for name, array in group.items():
            views[name] = np.ndarray(array.shape, array.dtype, block, offset)
            views[name][...] = array
            offset += -(-array.nbytes // 8) * 8
        moved.append(views)
    return block, moved


def _with_room(live: Array, branch: Array, unstarted: Array, rows: int) -> Branches:
    saved = private(rows * len(live), np.uint64).reshape(rows, len(live))
    saved[UNSTARTED] = unstarted
    return Branches(live, branch, saved, private(rows, np.int64), private(1, COUNTERS))
