"""The pilot histories that make a plant's guide. They have a seed of their own, and count in no estimate."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gbdmp.analyses.simulation.approximation.exponential import with_equivalent_rates
from gbdmp.analyses.simulation.approximation.static_tree import static_tree
from gbdmp.analyses.simulation.rare import atlas as layout
from gbdmp.analyses.simulation.rare.atlas import START, Atlas
from gbdmp.analyses.simulation.rare.guarantees import Guarantee
from gbdmp.analyses.simulation.rare.periods import Periods, plan_periods
from gbdmp.analyses.simulation.rare.plant.marks import stays_of
from gbdmp.analyses.simulation.rare.plant.measured_chain import importance_of_places, outcomes_of
from gbdmp.analyses.simulation.rare.plant.walker import UNLIMITED, PlantWalker
from gbdmp.analyses.simulation.rare.totals import WeightedTotals
from gbdmp.common.progress import Progress
from gbdmp.kernel.containers.store import Store, new_store
from gbdmp.kernel.tables.layout import Array, Tables
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model

_SEED = 2**63 + 1
_DEFAULT_PLACES, _WAYS_OUT_PER_PLACE, _MOST_WAYS_OUT = 100_000, 40, 4_000_000
# Shares of the default budget: for all the exploring, and for each pass of learning.
_EXPLORING, _LEARNING, _PASSES = 2.0, 0.02, 2
# A round has many histories while they are cheap. Each goes a step deeper than the last.
_FEWEST_RUNS, _MOST_RUNS, _EVENTS_PER_ROUND = 12, 128, 4000
_STEP, _LEAST_WEIGHT = 16, 2.0**-120
# It has gone far enough when what it has not followed could add these shares: to the unreliability if all
# of it failed, and to the downtime if it were then down for the longest outage. Far beyond them, it warns.
_OF_FAILURES, _OF_DOWNTIME, _TOO_SHORT = 0.01, 0.2, 10
_FEW_VISITS = 4
# With more, a pass would add little to each, and weighing them again would take seconds.
_MOST_PLACES_TO_LEARN = 20_000
# So many branches in a history, and so many more for each of its own events, go where the chain sees no
# need of them. They meet what the pilot has missed.
_SCOUTS, _SCOUTS_PER_EVENT = 8, 0.25
_MOST_IMPORTANCE = 1 / _LEAST_WEIGHT
# Importances are scaled by the first of these with which a history costs no more than so many times the
# events of a plain one, and so many more.
_SCALES = ((64, 4, 100), (16, 4, 100), (4, 4, 100), *((16.0**-power, 30, 3000) for power in range(8)))
_CALIBRATING_RUNS, _LEARNING_RUNS = 30, 1000


def events_per_budget(tables: Tables) -> float:
    """Each event copies the whole state, and races every component."""
    return 1e8 / (10 + tables.components)


@dataclass(frozen=True)
class PlantGuide:
    """A measured chain guarantees nothing."""

    periods: Periods
    atlas: Atlas = field(repr=False)
    most_branching: int
    cautions: tuple[str, ...]
    guarantees: dict[str, Guarantee] = field(default_factory=dict)


def survey(
    model: Model, mission: Mission, tables: Tables, max_states: int | None, progress: Progress
) -> PlantGuide:
    return _Survey(model, mission, tables, max_states or _DEFAULT_PLACES, progress).guide()


class _Survey:
    def __init__(
        self, model: Model, mission: Mission, tables: Tables, places: int, progress: Progress
    ) -> None:
        self._horizon, self._progress = mission.horizon, progress
        stand_in = with_equivalent_rates(model.without_plant_keys(), mission.horizon)
        tree = static_tree(stand_in, mission.target.condition)
        self._periods = plan_periods(stand_in, mission, tree, stays_of(core_of(model)))
        self._longest = min(mission.horizon, max([*self._periods.stays, *_long_waits(model)], default=np.inf))
        self._walker = PlantWalker(model, mission, tables, self._periods.ends)
        self._budget = events_per_budget(tables)
        self._atlas = _new_atlas(1 + min(places, _MOST_WAYS_OUT), len(tables.owners) + 1)
        self._runs = 0
        # For each history, as last measured.
        self._flux_of_places, self._flux_of_ways_out = np.zeros(0), np.zeros(0)

    def guide(self) -> PlantGuide:
        plain = self._run(self._steered_by(np.ones((0, 1)), np.ones((0, 1))), _CALIBRATING_RUNS, _LEARNING)
        events = plain.events / plain.runs if plain.runs else self._budget
        shortfall = self._explore()
        for _ in range(_PASSES if self._atlas.keys.size[0] < _MOST_PLACES_TO_LEARN else 0):
            atlas = self._weighed(events)
            self._run(atlas, _LEARNING_RUNS, _LEARNING, layout.LEARNING, _most_branching(events))
            self._keep_fluxes(only_new=True)
        cautions = tuple(self._cautions(shortfall))
        return PlantGuide(self._periods, self._weighed(events), _most_branching(events), cautions)

    def _run(
        self,
        atlas: Atlas,
        runs: int,
        effort: float,
        stage: int = layout.SETTLED,
        most_branching: int = UNLIMITED,
    ) -> WeightedTotals:
        if stage != layout.SETTLED:
            atlas = self._atlas._replace(of_places=atlas.of_places, of_ways_out=atlas.of_ways_out)
            atlas.survey["stage"], atlas.survey["histories"], atlas.survey["unplaced"] = stage, 0, 0
            atlas.places["flux"][: atlas.keys.size[0]] = 0
            atlas.ways_out["flux"][: atlas.survey["ways_out"][0]] = 0
        self._runs += runs
        span, go_on = range(self._runs - runs, self._runs), np.zeros(1, bool)
        return self._walker.run(atlas, _SEED, span, most_branching, go_on, int(effort * self._budget))

    def _explore(self) -> float:
        """Ever rarer places, until the rest cannot matter. Gives what is left, over what may be."""
        atlas, effort, least, shortfall = self._atlas, _EXPLORING, 1.0, np.inf
        runs, tolerable = _MOST_RUNS, 0.0
        while shortfall > 1 and least > _LEAST_WEIGHT:
            self._progress(f"Exploring: {atlas.keys.size[0]:,} states", None)
            least = atlas.survey["least_weight"] = least / _STEP
            totals = self._run(atlas, runs, effort, layout.EXPLORING)
            effort -= totals.events / self._budget
            self._keep_fluxes(only_new=totals.runs < runs)
            if not totals.runs:
                break
            if totals.went_down:
                tolerable = self._tolerable(totals)
            unplaced = float(atlas.survey["unplaced"][0]) / totals.runs
            shortfall = (self._leak() + unplaced + least / totals.runs) / tolerable if tolerable else np.inf
            if totals.runs < runs or unplaced > tolerable:
                break
            runs = max(_FEWEST_RUNS, min(runs, runs * _EVENTS_PER_ROUND // (1 + totals.events)))
        # One that never goes down is for the effective sample size to warn of.
        return shortfall if least > _LEAST_WEIGHT or atlas.places["down"].any() else 0.0

    def _tolerable(self, totals: WeightedTotals) -> float:
        failed, share = (totals.estimate(m, 0.5).value for m in ("unreliability", "mean_unavailability"))
        return min(_OF_FAILURES * failed, _OF_DOWNTIME * share * self._horizon / self._longest or np.inf)

    def _leak(self) -> float:
        """The flux into ways out that were never taken, and into places that were hardly followed."""
        visits = self._atlas.places["visits"][: len(self._flux_of_places)]
        untried = self._atlas.ways_out["tries"][: len(self._flux_of_ways_out)] == 0
        return float(
            self._flux_of_ways_out @ untried + self._flux_of_places @ ((visits < _FEW_VISITS) / (1 + visits))
        )

    def _keep_fluxes(self, only_new: bool) -> None:
        """What a round happens not to reach keeps its flux, and so still counts if it was left unfollowed."""
        atlas = self._atlas

        def merged(old: Array, rows: Array) -> Array:
            old, new = (
                np.pad(old, (0, len(rows) - len(old))),
                rows["flux"] / max(1, atlas.survey["histories"][0]),
            )
            return np.where(old > 0, old, new) if only_new else np.where(new > 0, new, old)

        self._flux_of_places = merged(self._flux_of_places, atlas.places[: atlas.keys.size[0]])
        self._flux_of_ways_out = merged(self._flux_of_ways_out, atlas.ways_out[: atlas.survey["ways_out"][0]])

    def _weighed(self, plain_events: float) -> Atlas:
        outcomes = outcomes_of(self._atlas)
        importance = importance_of_places(self._atlas, outcomes, self._periods, self._horizon, self._progress)
        down = self._atlas.places["down"][: len(importance)]
        ceiling = float(importance[down, 0].min()) if importance[down, 0].any() else _MOST_IMPORTANCE
        share = _scouting_share(self._flux_of_ways_out * ceiling, _SCOUTS + _SCOUTS_PER_EVENT * plain_events)
        with np.errstate(divide="ignore", over="ignore"):
            for_places, for_ways_out = (
                np.where(flux > 0, np.minimum(ceiling, share / flux), 0.0)[:, None]
                for flux in (self._flux_of_places, self._flux_of_ways_out)
            )
        for scale, times, more in _SCALES:
            self._progress("Calibrating", None)
            # The places that plain histories are in stay as they are.
            scaled = importance * np.minimum(scale, np.maximum(1, importance / 2))
            of_ways_out = np.maximum(outcomes @ scaled, min(1, scale) * for_ways_out)
            atlas = self._steered_by(np.maximum(scaled, min(1, scale) * for_places), of_ways_out)
            allowed = (times * plain_events + more) / self._budget
            runs = max(1, min(_CALIBRATING_RUNS, int(_LEARNING / allowed)))
            if self._run(atlas, runs, runs * allowed).runs == runs:
                break
        return atlas

    def _steered_by(self, of_places: Array, of_ways_out: Array) -> Atlas:
        """A copy that has no room for more."""
        atlas, size = self._atlas, int(self._atlas.keys.size[0])
        keys = Store(atlas.keys.keys[:size].copy(), atlas.keys.buckets.copy(), atlas.keys.size.copy())
        weights = (np.clip(each, 1, _MOST_IMPORTANCE).astype(np.float32) for each in (of_places, of_ways_out))
        settled = np.zeros(1, layout.SURVEY)
        settled["stage"] = layout.SETTLED
        nothing = np.zeros(1, layout.WAY_OUT), new_store(1, 1), np.zeros(1)
        return Atlas(keys, atlas.places[:size].copy(), *nothing, settled, *weights)

    def _cautions(self, shortfall: float) -> list[str]:
        cut = (
            f"The pilot histories that guide --rare were cut short at {self._atlas.keys.size[0] - 1:,} states"
        )
        if shortfall > _TOO_SHORT:
            return [
                f"WARNING: the figures may be too low, by more than their intervals. {cut}, and the ways of "
                "failing that lie beyond those were not steered for. Try `gbdmp solve`, a smaller model, "
                "or a run without --rare."
            ]
        return [f"{cut}. A way of failing that lies beyond those may have been missed."] * (shortfall > 1)


def _most_branching(plain_events: float) -> int:
    return int(100 * plain_events) + 200_000


def _long_waits(model: Model) -> list[float]:
    """Beyond the stays of its laws: for a part that may never come, and for a test that finds all."""
    waits = [np.inf for stock in model.stocks.values() if not stock.lead_time]
    for upkeep in (each.upkeep for each in model.components.values() if each.upkeep):
        if upkeep.hidden or upkeep.standby_hidden:
            calendars = (task.calendar for task in upkeep.planned if task.coverage == 1 and task.calendar)
            waits.append(min((max(each.first, each.every) for each in calendars), default=np.inf))
    return waits


def _scouting_share(most: Array, scouts: float) -> float:
    """How often in a history each way out can be taken, if none is more often than its `most`."""
    share = 1.0
    while np.minimum(most, share).sum() > scouts:
        share /= 2
    return share


def _new_atlas(places: int, words: int) -> Atlas:
    ways_out = min(_MOST_WAYS_OUT, 10_000 + _WAYS_OUT_PER_PLACE * places)
    atlas = Atlas(
        new_store(places, words),
        np.zeros(places, layout.PLACE),
        np.zeros(ways_out, layout.WAY_OUT),
        new_store(ways_out, 1),
        np.zeros(ways_out),
        np.zeros(1, layout.SURVEY),
        np.ones((0, 1), np.float32),
        np.ones((0, 1), np.float32),
    )
    atlas.keys.size[0] = atlas.survey["ways_out"] = atlas.places["end"][START] = 1  # no key leads to `START`
    return atlas
